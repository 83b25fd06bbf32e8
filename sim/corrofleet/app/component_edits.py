"""Giving a component the keys of a fit or of a parts list, without spoiling those that it keeps."""

from typing import Any, get_args

from corrofleet.app.draft import value_at
from corrofleet.app.yaml_edits import Edit
from corrofleet.errors import InputError
from corrofleet.scenario.component import Model
from corrofleet.scenario.document import Keys
from corrofleet.scenario.part_cells import LEVEL_KEYS
from corrofleet.tables.measures import ratio, unit_name

_JOBS = ("inspection", "preventive", "corrective")
_WITHOUT_A_LEVEL = [
    get_args(kind.model_fields["type"].annotation)[0]
    for kind in get_args(get_args(Model)[0])
    if not kind.has_level
]
_OF_THE_OLD_MODEL = ("uncertainty", "start_level")


def merged_into(here: Keys, old: Any, new: dict[str, Any]) -> list[Edit]:
    edits: list[Edit] = [((*here, *keys), None) for keys in _left_over(old, new)] if "model" in new else []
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


def _left_over(old: Any, new: dict[str, Any]) -> list[Keys]:
    """The keys that went with the old model, and would spoil the new one."""
    found: list[Keys] = [(key,) for key in _OF_THE_OLD_MODEL]
    if value_at(
        old, ("uncertainty",)
    ):  # it was fitted, so its local factor only undid the pace of its readings
        found.append(("local_factor",))
    if new["model"].get("type") in _WITHOUT_A_LEVEL:
        found += [("unit",), ("nominal",), ("repair",), ("inspection", "error")]
        found += [("inspection", "detection")] * isinstance(value_at(old, ("inspection", "detection")), dict)
    return [keys for keys in found if value_at(old, keys) is not None]
