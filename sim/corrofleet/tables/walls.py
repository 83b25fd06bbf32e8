"""The columns beside the readings that say how thick each position was made, and how thin it may get."""

import re
from typing import Any

import numpy as np
import pandas as pd

from corrofleet.tables import furniture, roles
from corrofleet.tables.headings import parse
from corrofleet.tables.table import Table
from corrofleet.tables.unused import Doubt, Test, is_stress

_MEASURED_LEAST = re.compile(r"min(imum)?( thickness| thk| wall)?")


def take_beside(
    table: Table, level: str | None, sense: str | None, has_nominal: bool, takes_limit: bool
) -> dict[str, str]:
    """The column for each of nominal, minimum and limit that the table has."""
    found = {"nominal": table.take("nominal")}
    says_wall = sense == "thickness" or any(
        roles.sense(column) == "thickness" for column in table.hinted("minimum")
    )
    is_wall = has_nominal or bool(found["nominal"]) or says_wall
    if minimum := table.find("minimum", loosely=is_wall or bool(table.lifted)):
        _require_a_threshold(table, minimum, level)
    limit = table.find("limit", loosely=bool(table.lifted) or (is_wall and sense != "loss" and not minimum))
    if limit and not minimum and is_wall and sense != "loss" and "limit" not in table.chosen:
        # Beside thicknesses, a limit is the least that may be left, unless it says that it is what may be lost.
        minimum, limit = (None, limit) if re.search("(?i)allowance|loss|裕量", limit) else (limit, None)
    elif not (takes_limit or "limit" in table.chosen):
        limit = None
    found |= {"minimum": minimum, "limit": limit}
    return {role: table.use(column, role) for role, column in found.items() if column}


def _require_a_threshold(table: Table, minimum: str, level: str | None) -> None:
    """Beside Avg or Max, Min is as likely the least that was measured."""
    siblings = [
        c
        for c in [*table.free, *filter(None, [level])]
        if re.match(r"(avg|average|mean|max)", parse(c).words)
    ]
    if "minimum" not in table.chosen and _MEASURED_LEAST.fullmatch(parse(minimum).words) and siblings:
        raise table.fault(
            f"column {minimum} could be the least that was measured, or the least that is allowed; "
            f"say which with {table.advice.column('level', minimum)} or {table.advice.column('minimum', minimum)}",
            minimum,
        )


def fill_by_part(frame: pd.DataFrame, parts: Any) -> pd.DataFrame:
    """A position's nominal and minimum may be written on one of its rows only."""
    for role in ("nominal", "minimum", "limit"):
        if frame[role].notna().any():
            own = frame[role].groupby(np.asarray(parts))
            frame = frame.assign(**{role: own.ffill().fillna(own.bfill())})
    return frame


def require_steady(table: Table, frame: pd.DataFrame, parts: Any) -> None:
    """A minimum that changes at every visit is more likely the least that was measured."""
    for column, use in table.uses.items():
        role = str(use["role"])
        is_guessed = role in ("nominal", "minimum", "limit") and role not in table.chosen
        if is_guessed and (frame[role].groupby(np.asarray(parts)).nunique() > 2).mean() > 0.5:
            raise table.fault(
                f"column {column} changes from reading to reading, so it may not be the {role}. "
                f"If it is, say so with {table.advice.column(role, column)}; if not, {table.advice.ignore(column)}",
                column,
            )


def could_bound(readings: Any, parts: Any, are_left: Any, expected: dict[str, Any]) -> Test:
    """Whether an unused column of numbers could be a nominal, a minimum or a limit.

    `readings` are as the file has them. `expected` gives, for each role, the values that are in force without it.
    """

    def test(table: Table, column: str) -> Doubt | None:
        taken = {use["role"] for use in table.uses.values()}
        is_other = roles.suggests(column, "remark", "time", "date", "item", "asset", "position", "count")
        if (
            is_other
            or not table.holds_numbers(column)
            or is_stress(table, column)
            or roles.is_derived(column)
        ):
            return None
        values = table.peek_numbers(column)
        if (
            not (known := ~np.isnan(values + readings)).any()
            or pd.Series(values).groupby(parts).nunique().mean() > 1.5
        ):
            return None
        shares = np.where(known & are_left, values / np.where(readings > 0, readings, np.nan), np.nan)
        typical = np.nanmedian(shares) if not np.isnan(shares).all() else np.nan
        if roles.suggests(column, "limit") and not furniture.is_summary(column):
            role = "limit"
        else:
            role = "nominal" if 1 <= typical < 2.5 else "minimum" if 0.3 < typical < 1 else ""
        is_settled = role in taken or (role != "nominal" and taken & {"minimum", "limit"})
        if (
            not role
            or is_settled
            or np.allclose(values[known], np.broadcast_to(expected[role], len(values))[known])
        ):
            return None
        return Doubt(f"could give each position its {role}", table.advice.column(role, column))

    return test
