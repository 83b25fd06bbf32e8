"""One component's readings as levels in its own unit, and whether those make sense."""

from typing import Any

import numpy as np
import pandas as pd

from corrofleet.scenario.component import Component
from corrofleet.tables import levels, roles, walls
from corrofleet.tables.contents import BLANK, describe_rows
from corrofleet.tables.levels import Levels
from corrofleet.tables.measures import in_words
from corrofleet.tables.table import Table


def as_levels(
    table: Table, found: Levels, rows: Any, parts: Any, name: str, component: Component
) -> pd.DataFrame:
    """One component's rows as level, nominal and limit, in its unit."""
    frame, unit = levels.convert(table, found, rows, component.unit or "", component.nominal)
    if not component.model.has_level:
        return pd.DataFrame({"level": frame.reading, "nominal": np.nan, "limit": np.nan, "is_left": False})
    frame = walls.fill_by_part(frame, parts[rows])
    walls.require_steady(table, frame, parts[rows])
    limit = component.model.failure_level
    if not component.unit and levels.are_shares(table, found, frame.reading, limit):
        frame["reading"] /= 100
    elif unit and not component.unit and component.model.type != "fatigue":
        table.note(
            f"its readings are in {in_words(unit)}, and {name} has no `unit`, so its limit of {limit:g} "
            "is taken to be in "
            f"{in_words(unit)} too. Give the component its unit, as in `unit: mm`, and readings are converted."
        )
    nominal = frame.nominal.fillna(np.nan if component.nominal is None else component.nominal)
    is_left = found.sense == "thickness" or (found.sense is None and nominal.notna().any())
    if is_left:
        lacking = _everywhere(rows, nominal.isna() & frame.reading.notna())
        table.refuse(
            lacking, found.column, f"is a thickness, and {_needs_nominal(table, name, found.column)}"
        )
        level = nominal - frame.reading
        table.use(found.column, "level", note="what is left: level = nominal − reading")
    else:
        level = frame.reading - (component.start_level or 0.0)
        frame["limit"] -= component.start_level or 0.0
        if component.nominal is not None:
            table.use(found.column, "level", note="what is lost, by its heading")
    is_impossible = (frame.reading < 0) if is_left else level < -2 * limit - 4 * component.inspection.error
    is_impossible |= frame.reading.isin([9999, 99999]) & (level.abs() > 5 * limit)
    table.refuse(
        _everywhere(rows, is_impossible & (not is_left or nominal.gt(0).all())),
        found.column,
        lambda word: f"cannot be a reading; if it stands for none, set {table.advice.word(word, BLANK)}",
    )
    limits = (nominal - frame.minimum).fillna(frame.limit)
    if "minimum" in found.beside:
        table.refuse(
            _everywhere(rows, limits <= 0), found.beside["minimum"][0], "is not below the nominal thickness"
        )
    if limits.notna().any() and component.model.type == "fatigue":
        raise table.fault(f"{name} fails by Miner's sum, so it can have no limit of its own")
    return pd.DataFrame(
        {
            "level": level.mask(found.undamaged[rows], 0.0),
            "nominal": frame.nominal,
            "limit": limits,
            "is_left": is_left,
        }
    )


def _everywhere(rows: Any, own: pd.Series) -> Any:
    marked = np.zeros(len(rows), bool)
    marked[rows] = own
    return marked


def _needs_nominal(table: Table, name: str, column: str) -> str:
    return (
        f"{name} has no `nominal` to take it from. Give the component `nominal:`, its thickness when new; or, "
        f"if the readings are what is lost, set {table.advice.column('loss', column)}"
    )


def check_sense(table: Table, name: str, component: Component, readings: pd.DataFrame) -> None:
    """Levels that only fall, or that all lie past the limit, were not read as they were meant."""
    steps = readings.groupby("series")["level"].diff().dropna()
    column = next(heading for heading, use in table.uses.items() if use["role"] == "level")
    is_left = readings.is_left.any()
    noise = 4 * component.inspection.error * np.sqrt(readings.series.nunique())
    if (steps < 0).sum() >= max(
        0.75 * (steps != 0).sum(), 1
    ) and -steps.sum() > 0.05 * readings.limit.mean() + noise:
        if is_left:
            cause = (
                "rise, though with a nominal they are what is left. If they are what is lost, set "
                f"{table.advice.column('loss', column)}"
            )
        else:
            cause = (
                f"only fall, as a thickness would. If they are what is left, give {name} `nominal:`, its "
                "thickness when new"
            )
        if len(steps) > 1 and roles.sense(column) is None and not {"loss", "thickness"} & table.chosen.keys():
            raise table.fault(f"the readings of {name} {cause}")
        table.note(f"the readings of {name} {cause}.")
    if (readings.level >= readings.limit).all():
        table.note(
            f"every reading of {name} ({describe_rows(list(readings.row))}) is past its limit. If those parts have "
            "not all failed, check `unit`, `limit` and `nominal`."
        )
    elif (far := readings.level < -0.25 * readings.limit - 4 * component.inspection.error).any():
        table.note(
            f"{describe_rows(list(readings.row[far]))}: "
            f"{'well over the nominal thickness' if is_left else 'the level is well below zero'}; check "
            "it and the unit."
        )
