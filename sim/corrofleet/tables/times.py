"""When each row was read: a date, a calendar year, or an age in some unit of time or usage."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from corrofleet.errors import InputError
from corrofleet.tables import roles
from corrofleet.tables.conversion import CLOCKS, in_one_unit, unit_column
from corrofleet.tables.measures import kind_of, known_unit
from corrofleet.tables.table import Table


@dataclass(frozen=True)
class Times:
    """`values` are dates if `dated`, and otherwise ages in `unit`, which is empty if the file does not give it."""

    column: str
    values: Any
    dated: bool = False
    by_year: bool = False
    unit: str = ""


def find_clock(table: Table) -> str | None:
    """The column of ages or, failing that, of dates."""
    if chosen := table.chosen.get("time") or table.chosen.get("date"):
        return chosen
    age, date = table.find("time", loosely=False), table.find("date", loosely=False)
    year = table.find("year")
    if year and table.holds_years(year) and not date and (not age or roles.suggests(age, "month", "day")):
        return year
    if age and date and (table.holds_years(age) or is_time_of_day(table, age)):
        return date
    calendar = date or (year if year and table.holds_years(year) else next(iter(table.hinted("date")), None))
    if age and calendar and calendar != age and not _runs_with(table, age, calendar):
        table.note(f"column {age} does not grow with column {calendar}, so it is not taken as the age.")
        return calendar
    return age or date or table.find("date") or table.find("time") or only_dates(table)


def only_dates(table: Table) -> str | None:
    """The one free column of dates, unless its heading says that they are not those of readings."""
    found = [column for column in table.free if table.holds_dates(column)]
    is_other = (
        len(found) != 1 or roles.suggests(found[0], "installed", "removed") or roles.is_derived(found[0])
    )
    return None if is_other else found[0]


def _runs_with(table: Table, age: str, calendar: str) -> bool:
    """Whether ages grow from date to date, as hours of labour would not."""
    try:
        frame = pd.DataFrame({"date": table.dates(calendar), "age": table.peek_numbers(age)})
    except InputError:
        return True
    naming = [
        table.peek(column)
        for column in table.columns
        if roles.suggests(column, "item", "asset", "component", "position")
    ]
    frame["part"] = frame.groupby(naming).ngroup() if naming else 0
    steps = frame.sort_values("date", kind="stable").groupby("part").diff().dropna()
    steps = steps[steps.date > pd.Timedelta(0)]
    return len(steps) < 3 or (not naming and frame.date.duplicated().any()) or (steps.age > 0).mean() > 0.75


def is_time_of_day(table: Table, column: str) -> bool:
    return bool(pd.Series(table.peek(column), dtype=object).str.fullmatch(r"([01]?\d|2[0-4]):\d\d.*|").all())


def is_dated(table: Table, column: str, unit: str | None = None) -> bool:
    """Years from 1900 on are calendar years, unless the heading or `unit` says that they are hours or the like."""
    if table.holds_dates(column) or column == table.chosen.get("date"):
        return True
    if table.holds_years(column):
        return (unit or unit_of(table, column)) in ("", "y")
    return (
        roles.suggests(column, "date") and not roles.suggests(column, "time") and table.may_hold_dates(column)
    )


def unit_of(table: Table, column: str) -> str:
    """The unit of time or usage that a heading gives."""
    heading = table.heading(column)
    words = heading.words.split()
    phrases = [" ".join(words[start : start + size]) for size in (2, 1) for start in range(len(words))]
    named = [unit for text in phrases if len(text) > 1 and kind_of(unit := known_unit(text) or "") in CLOCKS]
    usages = [unit for unit in named if kind_of(unit) == "usage"]
    if usages and heading.unit in ("", "h"):
        return usages[0]
    return heading.unit if kind_of(heading.unit) in CLOCKS else named[0] if named and not heading.unit else ""


def read_dates(table: Table, column: str, role: str = "date") -> Times:
    """A year may have a month and a day in columns beside it."""
    values, by_year = table.dates(column), table.holds_years(column)
    table.use(column, role)
    if by_year and role == "date" and (month := table.find("month")):
        months = values.astype("datetime64[M]") + whole_numbers(table, table.use(month, "month"), 1, 12) - 1
        days = whole_numbers(table, day, 1, 31) - 1 if (day := table.take("day")) else 0
        values, by_year = (months.astype("datetime64[D]") + days).astype("datetime64[s]"), False
    if by_year:
        table.use(column, role, note="calendar years, each taken as 1 January")
    return Times(column, values, True, by_year)


def whole_numbers(table: Table, column: str, least: int, most: int) -> Any:
    values = table.numbers(column)
    table.refuse(~((values >= least) & (values <= most)), column, f"must be from {least} to {most}")
    return values.astype(int)


def read_ages(table: Table, column: str, role: str = "time", unit: str = "", scaled: bool = True) -> Times:
    """Ages in one unit: `unit` if it is given and the file has its own, and otherwise the file's.

    Without `scaled`, a multiple in the heading, as in "hours (thousands)", is left to the caller.
    """
    table.refuse_logs(column)
    values, units = table.quantities(column)
    headed = unit_of(table, column)
    if (units == "h:mm").any():
        table.refuse(
            (units == "h:mm") & (headed not in ("", "h") and not headed.endswith("hours")),
            column,
            f"looks like hours and minutes, but the heading says {headed}; write it as a number",
        )
        units = np.where(units == "h:mm", headed or "h", units)
    if beside := unit_column(table, CLOCKS):
        units = np.where(units == "", [known_unit(text) or "" for text in table.texts(beside)], units)
    if scaled and (multiple := table.heading(column).multiple) != 1:
        values = values * multiple
        table.use(column, role, note=f"each 1 in the file is {multiple:g}")
    units = np.where((units == "h") & headed.endswith("hours") | (units == ""), headed, units)
    values, unit = in_one_unit(table, column, values, units, unit or headed)
    if unit and kind_of(unit) not in CLOCKS:
        table.refuse(~np.isnan(values), column, "is not in a unit of time")
    table.use(column, role, unit)
    return Times(column, values, unit=unit)
