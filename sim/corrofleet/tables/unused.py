"""Columns that no reader took. One that could change the answer is refused, with the options that settle it.

A heading may give a column away. Where it does not, its cells may: they name a replacement, or split a part's
readings into smoother series, or sort the parts into fast and slow.
"""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from corrofleet.tables import cells, events, roles
from corrofleet.tables.contents import describe_rows
from corrofleet.tables.measures import kind_of
from corrofleet.tables.table import Table

BEYOND_CHANCE = 1e-3  # the p-value under which a column's groups are taken to differ
_STRESS_UNITS = {"mpa", "ksi", "psi", "kn", "kv", "v", "bar", "m/s", "%rh"}
_PLACE_WORDS = re.compile(
    r"\b(wing|tail|fin|nose|root|tip|lh|rh|left|right|port|stbd|starboard|fwd|forward|aft|upper|lower|inboard|"
    r"outboard|top|bottom|front|rear|north|south|east|west)\b|[翼左右]"
)
_DATED_EVENT = re.compile(
    r"\b(fail(ed|ure)|repair(ed)?|blended|remov(ed|al)|renewed|replace(d|ment)|scrapped)\b|失效|故障|修理|更换|拆"
)
_ACCOUNTED_FOR = ("remark", "date", "time", "installed", "removed", "level", "nominal", "minimum", "limit")


class Doubt(NamedTuple):
    could_be: str
    mend: str


Test = Callable[[Table, str], Doubt | None]


def settle(table: Table, *tests: Test) -> None:
    """Refuse the first unused column that any test has doubts about."""
    for column in table.free:
        if doubts := [doubt for test in tests if (doubt := test(table, column))]:
            could_be, mends = (dict.fromkeys(words) for words in zip(*doubts, strict=True))
            raise table.fault(
                f"column {column} is not used, but {', or '.join(could_be)}. Use it with "
                f"{' or '.join(mends)}; or, if it has no bearing, set it aside with {table.advice.ignore(column)}",
                column,
            )


def one_value(table: Table, column: str) -> str:
    """The option that keeps the rows with a column's first value."""
    first = next(filter(None, map(cells.clean, table.frame[column])), "VALUE")
    return table.advice.where(column, first)


def is_unknown(column: str) -> bool:
    return not roles.suggests(column, *_ACCOUNTED_FOR) and not roles.is_derived(column)


def is_stress(table: Table, column: str) -> bool:
    unit = table.heading(column).unit
    by_unit = kind_of(unit) == "temperature" or unit.casefold().replace(" ", "") in _STRESS_UNITS
    return (roles.suggests(column, "stress") or by_unit) and table.holds_numbers(column)


def holds_actions(known: Any = False) -> Test:
    """`known` marks the rows whose part is already taken as failed."""

    def test(table: Table, column: str) -> Doubt | None:
        if table.holds_numbers(column):
            return None
        words = table.peek(column)
        meant = (
            pd.Series(words, dtype=object)
            .map(events.VOCABULARY | table.meanings([events.REPLACED]))
            .to_numpy()
        )
        replaced = (meant == events.REPLACED) & ~np.isin(words, ["new", "installed", "fitted", "changed"])
        mentioned = events.speaks_of_replacing(words)
        if (repaired := events.speaks_of_repairing(words)).any():
            table.note(
                f"column {column} is not used, but speaks of a repair in {describe_rows(table.rows[repaired])}. "
                "If a part was repaired, say so in a column of events."
            )
        if roles.suggests(column, "remark") and not replaced.any():
            if mentioned.any():
                table.note(
                    f"column {column} is not used, but speaks of a replacement in "
                    f"{describe_rows(table.rows[mentioned])}. "
                    "If a part was replaced, say so in a column of events."
                )
            return None
        if (told := replaced | mentioned | ((meant == events.FAILED) & ~np.asarray(known))).any():
            what = f"row {table.rows[told.argmax()]} says {words[told.argmax()]!r}"
            return Doubt(f"could say what happened to a part: {what}", table.advice.column("event", column))
        return None

    return test


def dates_events(known: Any) -> Test:
    """A column such as Date failed. `known` marks the rows that have an event already."""

    def test(table: Table, column: str) -> Doubt | None:
        is_headed = _DATED_EVENT.search(table.heading(column).words) and not roles.is_derived(column)
        if is_headed and table.holds_dates(column) and (table.peek(column) != "")[~np.asarray(known)].any():
            return Doubt(
                "could say when a part failed or had work", "a row for each such date, in a column of events"
            )
        return None

    return test


def names_kinds(table: Table, column: str) -> Doubt | None:
    """A column such as Measurement may say that some rows are thicknesses and others pit depths."""
    kinds = set(map(cells.clean, table.sample(column)))
    if len(kinds) <= 4 and {roles.sense(kind) for kind in kinds} == {"loss", "thickness"}:
        return Doubt("says that the rows hold different kinds of reading", one_value(table, column))
    return None


def splits_parts(parts: Any, times: Any, levels: Any, mend: Callable[[str], str]) -> Test:
    """Whether a column tells apart places whose readings would otherwise be run together as one part's."""

    def test(table: Table, column: str) -> Doubt | None:
        headed = roles.suggests(column, "position", "item", "component", "asset")
        if not (headed or is_unknown(column) or roles.suggests(column, "remark")):
            return None
        values = table.peek(column)
        series = pd.DataFrame({"part": parts, "value": values, "time": times, "level": levels})
        series = series[(series.value != "") & series.level.notna()]
        if series.empty or series.groupby("part").value.nunique().max() < 2:
            return None
        is_place = roles.suggests(column, "position") or (
            is_unknown(column) and all(_PLACE_WORDS.search(value) for value in series.value.unique()[:50])
        )
        is_place = is_place and not any(
            roles.rank(c, "position") == 0 or c == table.chosen.get("position") for c in table.uses
        )
        if is_place or _smoother_apart(series, strict=not is_unknown(column) or table.holds_numbers(column)):
            return Doubt("could tell apart places whose readings would be run together", mend(column))
        return None

    return test


def _smoother_apart(series: pd.DataFrame, strict: bool) -> bool:
    """A zigzag that the column removes. With `strict`, the parts of it must be series, and not lone readings."""
    series = series.sort_values("time", kind="stable")
    together, apart = (
        series.groupby(keys)[["time", "level"]].diff().dropna() for keys in (["part"], ["part", "value"])
    )
    direction = np.sign(apart.level.sum()) or 1.0
    if 3 * len(apart) < len(together):
        sudden = together.level < -0.5 * series.level.abs().max()
        return not strict and bool((together.time == 0).any() or sudden.any())
    falls = [np.sum(np.minimum(direction * steps.level, 0) ** 2) / len(steps) for steps in (together, apart)]
    if (together.time == 0).any() and not (apart.time == 0).any():
        return True
    return len(apart) > strict and falls[0] > 9 * falls[1] + (0.5 * apart.level.abs().mean()) ** 2


def differ(groups: Any, values: Any) -> bool:
    """Whether values differ between groups beyond chance, by an F test."""
    frame = pd.DataFrame({"group": groups, "value": values}).dropna()
    count, size = frame.group.nunique(), len(frame)
    if not 2 <= count <= size / 2:
        return False
    within = np.sum((frame.value - frame.groupby("group").value.transform("mean")) ** 2)
    between = frame.value.var(ddof=0) * size - within
    statistic = between / (count - 1) / max(within / (size - count), 1e-300)
    return bool(
        between > 1e-12 * np.sum(frame.value**2) and fdtrc(count - 1, size - count, statistic) < BEYOND_CHANCE
    )
