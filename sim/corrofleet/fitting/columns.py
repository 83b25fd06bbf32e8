"""Columns that every kind of fit reads alike: times and counts."""

from typing import Any

import numpy as np

from corrofleet.errors import InputError, quote
from corrofleet.fitting.options import Options
from corrofleet.models.lives import Array
from corrofleet.tables import roles
from corrofleet.tables.headings import parse
from corrofleet.tables.measures import kind_of, known_unit, ratio
from corrofleet.tables.table import Table
from corrofleet.tables.times import read_ages
from corrofleet.tables.unused import Doubt

Clock = dict[str, Any]  # a model's time_unit or clock
_MOST_REPEATED = 5_000_000


def _asked_unit(options: Options) -> str:
    unit = known_unit(options.time_unit or "") or ""
    if options.time_unit and kind_of(unit) not in ("time", "usage"):
        raise InputError(
            f"{quote(options.time_unit)} is not a unit of time; use min, h, d, w, mo or y, or a usage such as cycles",
            key="time_unit",
        )
    return unit


def _clock(unit: str) -> Clock:
    return {"clock": unit} if kind_of(unit) == "usage" else {"time_unit": unit or None}


def ages_of(
    table: Table, column: str, options: Options, role: str = "time", unit: str = ""
) -> tuple[Array, Clock]:
    """With --time-scale the user does the converting. Without it, --time-unit is the unit to convert to."""
    asked, by_hand = _asked_unit(options), options.time_scale != 1
    ages = read_ages(table, column, role, unit, scaled=not by_hand)
    factor = options.time_scale
    if asked and ages.unit and asked != ages.unit and not by_hand:
        if ages.unit.endswith("hours") and kind_of(asked) == "time" and asked != "h":
            raise table.fault(
                f"column {column} is in {ages.unit}, which are not a share of the calendar; "
                "remove --time-unit, or name a column of dates or ages with --time",
                column,
            )
        factor = ratio(ages.unit, asked) or 1.0
        table.use(column, role, note=f"converted to {asked}" if factor != 1 else f"taken as {asked}")
    elif by_hand or (asked and not ages.unit):
        table.use(column, role, None if by_hand else asked, f"times {factor:g}" if by_hand else None)
    return ages.values * factor, _clock(asked or ages.unit)


def spans_of(spans: Array, by_year: bool, options: Options) -> tuple[Array, Clock]:
    """Spans between dates as numbers: days, or years where the file gives only years."""
    if kind_of(unit := _asked_unit(options) or ("y" if by_year else "d")) != "time":
        raise InputError(
            f"--time-unit {options.time_unit} cannot be worked out from dates; name a column with --time",
            key="time_unit",
        )
    days = spans / np.timedelta64(1, "D")
    if options.time_scale != 1:
        return days * options.time_scale, _clock(_asked_unit(options) or "d")
    if by_year:  # leap days would make equal years unequal
        days = np.round(days / 365.25, 2) * 365.25
    return days * (ratio("d", unit) or 1.0), _clock(unit)


def time_label(clock: Clock) -> str:
    return f"Time ({next(iter(clock.values())) or 'unit not given'})"


def is_serial(values: Array) -> bool:
    """Whether numbers look like names: all different, and either running on or alike in length."""
    ordered = np.sort(values)
    runs_on, alike = (np.diff(ordered) == 1).all(), ordered[0] >= 100 and ordered[-1] < 3 * ordered[0]
    return len(values) > 2 and bool((np.diff(ordered) > 0).all() and (runs_on or alike))


def take_counts(table: Table, loosely: bool = True) -> Array:
    """How many like parts each row stands for."""
    column = table.find("count", loosely)
    if column and "count" not in table.chosen:
        is_vague = parse(column).name in ("n", "number", "num", "units")
        if (
            not table.holds_numbers(column)
            or (is_vague and is_serial(table.numbers(column)))
            or (parse(column).unit and kind_of(parse(column).unit))
            or parse(column).unit.casefold() == "hz"
        ):
            column = None
    if column is None:
        return np.ones(len(table.frame))
    return whole_counts(table, table.use(column, "count"))


def whole_counts(table: Table, column: str, blank: float | None = None) -> Array:
    counts = table.needed(column) if blank is None else np.nan_to_num(table.numbers(column), nan=blank)
    mend = f"if it is not a count, set {table.advice.ignore(column)}"
    table.refuse(
        (counts < 0) | (counts % 1 != 0) | (counts > 1e12), column, f"is not a whole number of parts; {mend}"
    )
    return counts


def repeat_rows(table: Table) -> None:
    """For fits that need a row for each part: write counted rows out."""
    counts = take_counts(table, loosely=False)
    if counts.sum() > _MOST_REPEATED:
        raise table.fault(f"the counts add up to over the limit of {_MOST_REPEATED:,}")
    if (counts != 1).any():
        table.frame = table.frame.iloc[np.repeat(np.arange(len(counts)), counts.astype(int))]
        table.skip(False, "a count of zero")


def could_count(table: Table, column: str) -> bool:
    """Whether an unused column could say how many parts each row stands for."""
    if not table.holds_numbers(column) or table.holds_years(column) or kind_of(table.heading(column).unit):
        return False
    values = table.peek_numbers(column)
    if (
        np.isnan(values).all()
        or np.nanmin(values) < 0
        or np.nansum(values % 1)
        or (values[~np.isnan(values)] == 1).all()
    ):
        return False
    if roles.suggests(column, "count"):
        return parse(column).name == "n" or not is_serial(values)
    known = roles.suggests(
        column, "remark", "time", "life", "item", "asset", "position", "component", "level", "size"
    )
    return not known and not roles.is_derived(column) and not is_serial(values) and table.varies(column)


def counts_rows(table: Table, column: str) -> Doubt | None:
    """The doubt about an unused column that is headed as a count."""
    if roles.suggests(column, "count") and could_count(table, column):
        return Doubt("could count the parts in each row", table.advice.column("count", column))
    return None
