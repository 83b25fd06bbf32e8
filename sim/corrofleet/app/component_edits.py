"""Giving a component the keys of a fit or of a parts list, without spoiling those that it keeps."""

from typing import Any

import numpy as np

from corrofleet.app.draft import value_at
from corrofleet.app.yaml_edits import Edit
from corrofleet.environment.spec import stress_factor
from corrofleet.errors import InputError
from corrofleet.scenario.document import Keys
from corrofleet.scenario.part_cells import LEVEL_KEYS
from corrofleet.scenario.resolved import ResolvedScenario
from corrofleet.tables.measures import ratio, unit_name

_JOBS = ("inspection", "preventive", "corrective")
_OF_THE_OLD_MODEL = ("uncertainty", "start_level")


def merged_into(here: Keys, old: Any, new: dict[str, Any]) -> list[Edit]:
    edits: list[Edit] = [((*here, key), None) for key in _OF_THE_OLD_MODEL if "model" in new]
    edits += _converted(here, old, new)
    for key, value in new.items():
        is_job = key in _JOBS and isinstance(value, dict)
        edits += [((*here, key, own), value[own]) for own in value] if is_job else [((*here, key), value)]
    return edits


def _converted(here: Keys, old: Any, new: dict[str, Any]) -> list[Edit]:
    """Levels that are kept, such as a reading's error, go over to the new unit."""
    before, after = value_at(old, ("unit",)), new.get("unit")
    replaced = ("model", *_OF_THE_OLD_MODEL) if "model" in new else ()
    paths = [path for key in LEVEL_KEYS if (path := tuple(key.split(".")))[0] not in replaced]
    kept = {
        path: own
        for path in paths
        if isinstance(own := value_at(old, path), int | float) and value_at(new, path) is None
    }
    if (
        not (before and after and kept)
        or (factor := ratio(unit_name(str(before)), unit_name(str(after)))) == 1
    ):
        return []
    if factor is None or (not replaced and value_at(old, ("model", "limit")) is not None):
        raise InputError(
            f"{here[-1]} has levels in {before}, but these are in {after}; use one unit for both"
        )
    return [((*here, *path), float(f"{own * factor:.6g}")) for path, own in kept.items()]


def paces_of(scenario: ResolvedScenario, name: str, exponent: float = 1.0) -> dict[str, float]:
    """How fast a component has aged in each place and on each schedule, without its own local factor.

    Readings come from before the start, so any change that the scenario makes from then on is left out. `exponent`
    is that of the model to come.
    """
    past = scenario.before or scenario
    if not (component := past.components.get(name)):
        return {}
    factors = {
        place: (past.places[place].factor_for(component.material) or 0.0)
        * stress_factor(component.acceleration, environment, exponent)
        for place, environment in past.environments.items()
        if all(law.stress in environment.stress for law in component.acceleration)
    }
    found = {f"At {place}": factor for place, factor in factors.items()}
    for kind, asset in past.assets.items():
        if name in asset.components and (phases := asset.schedule):
            mean = np.average(
                [factors[own.environment] for own in phases], weights=[own.duration for own in phases]
            )
            found = {f"In service, on the schedule of {kind}": float(mean)} | found
    return {f"{words} (factor {pace:.3g})": pace for words, pace in found.items() if pace > 0}
