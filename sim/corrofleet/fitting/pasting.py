"""Making sure that the keys a fit gives are keys that a scenario accepts."""

from dataclasses import replace
from typing import Any

from pydantic import ValidationError

from corrofleet.fitting.result import Fit
from corrofleet.scenario.component import Component
from corrofleet.scenario.document import Document
from corrofleet.scenario.explain import explain

_LACKING = {
    "limit": (1.0, "--limit, the reading at which a part has failed"),
    "time_unit": ("h", "--time-unit, since the file does not give the unit of time"),
}
_ANY_MODEL = {"type": "power-law", "time_unit": "h", "coefficient": 1, "exponent": 1, "limit": 1}


def vetted(fit: Fit) -> Fit:
    """The fit, with `obstacles` to pasting its keys named. An uncertainty too wide to draw from is left out."""
    block, model = fit.block, fit.block.get("model", _ANY_MODEL)
    lacking = {key: _LACKING[key] for key, value in model.items() if value is None}
    whole = block | {"model": model | {key: stand_in for key, (stand_in, _) in lacking.items()}}
    certain, warnings = (
        {key: value for key, value in whole.items() if key != "uncertainty"},
        list(fit.warnings),
    )
    if not (fault := _fault(certain)) and _fault(whole):
        block = {key: value for key, value in block.items() if key != "uncertainty"}
        warnings.append(
            "The estimates are too unsure for a run to draw from, so the keys have no `uncertainty`."
        )
    if fault:
        warnings.append(f"A scenario cannot use this fit ({fault}). Try another model, or get more data.")
    obstacles = [f"add {option}" for _, option in lacking.values()] + ["use another model"] * bool(fault)
    return replace(fit, block=block, warnings=warnings, obstacles=obstacles)


def _fault(block: dict[str, Any]) -> str:
    try:
        Component.model_validate(block)
    except ValidationError as error:
        return str(explain(Document("", block), error)).splitlines()[0].lstrip(", ")
    return ""
