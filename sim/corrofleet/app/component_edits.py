"""Giving a component the keys of a fit or of a parts list, without spoiling those that it keeps."""

from typing import Any

import numpy as np

from corrofleet.app.draft import value_at
from corrofleet.app.yaml_edits import Edit
from corrofleet.environment.spec import stress_factor
from corrofleet.errors import InputError
from corrofleet.scenario.document import Keys
from corrofleet.scenario.part_cells import LEVEL_KEYS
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


def paces_of(checked: Any, name: str, exponent: float = 1.0) -> dict[str, float]:
    """How fast the scenario ages a component in each place and on each schedule, without its own local factor.

    `checked` is the answer of `check`, and `exponent` is that of the model to come.
    """
    if name not in checked.scenario.components:
        return {}
    laws, places, lives = (
        checked.scenario.components[name].acceleration,
        checked.scenario.environments,
        checked.lives,
    )
    factors = {
        row.environment: row.factor * stress_factor(laws, places[row.environment], exponent)
        for row in lives[lives.component == name].itertuples()
    }
    found = {f"At {place}": factor for place, factor in factors.items()}
    for kind, asset in checked.scenario.assets.items():
        if name in asset.components and (
            phases := [own for own in asset.schedule or () if own.environment in factors]
        ):
            mean = np.average(
                [factors[own.environment] for own in phases], weights=[own.duration for own in phases]
            )
            found = {f"In service, on the schedule of {kind}": float(mean)} | found
    return {f"{words} (factor {pace:.3g})": pace for words, pace in found.items() if pace > 0}
