"""When each row of a weather file was observed."""

import numpy as np
import pandas as pd

from corrofleet.errors import InputError
from corrofleet.models.lives import Array
from corrofleet.tables.table import Table
from corrofleet.tables.times import is_time_of_day, only_dates, whole_numbers

_HOUR = np.timedelta64(3600, "s")
_ANY_LEAP_YEAR = 2000


def read_moments(table: Table) -> tuple[Array, Array]:
    """Each row's moment, and the start of the hour that it describes."""
    date, clock = table.find("date", loosely=False), table.find("hour")
    if not clock and not (date and ":" in str(table.frame[date].iloc[-1])):
        clock = next(
            (column for column in table.free if is_time_of_day(table, column) and table.varies(column)), None
        )
    if not date and table.find("month") and table.find("day"):
        moments = _from_month_and_day(table)
    elif not date and (day := table.find("day_of_year") or table.find("day")):
        days = whole_numbers(table, table.use(day, "day_of_year"), 1, 366) - 1
        moments = (_years(table).astype("datetime64[Y]").astype("datetime64[D]") + days).astype(
            "datetime64[s]"
        )
    else:
        date = date or next((column for column in table.hinted("date") if column != clock), None)
        date, clock = (date, clock) if date else (clock or only_dates(table), None)
        moments = _from_dates(table, table.require("date", date))
    if clock:
        moments = moments.astype("datetime64[D]") + _time_of_day(table, table.use(clock, "hour"))
    return moments, moments.astype("datetime64[h]").astype("datetime64[s]")


def _years(table: Table) -> Array:
    """Counted from 1970, as NumPy counts them."""
    year = table.take("year")
    return (whole_numbers(table, year, 0, 9999) if year else np.full(len(table.frame), _ANY_LEAP_YEAR)) - 1970


def _from_month_and_day(table: Table) -> Array:
    months = (_years(table) * 12 + whole_numbers(table, table.require("month"), 1, 12) - 1).astype(
        "datetime64[M]"
    )
    days = months.astype("datetime64[D]") + whole_numbers(table, table.require("day"), 1, 31) - 1
    # A typical year may carry 29 February under a year that had none.
    return np.minimum(days.astype("datetime64[s]"), (months + 1).astype("datetime64[s]") - 24 * _HOUR)


def _from_dates(table: Table, column: str) -> Array:
    """Ten digits are a date and an hour if they all can be, and otherwise Unix seconds."""
    texts = pd.Series(table.texts(column), dtype=object)
    is_counted = texts.str.fullmatch(r"-?\d{1,13}").all() and (texts.str.len().max() > 8)
    try:
        moments = table.dates(column)
    except InputError:
        if not is_counted or texts.str.fullmatch(r"(19|20)\d\d[01]\d[0-3]\d[0-2]\d(\d\d)?").all():
            raise
        seconds = texts.astype("int64").to_numpy()
        table.use(column, "date", note="Unix time")
        return (seconds // 1000 if abs(seconds).max() > 2e10 else seconds).astype("datetime64[s]")
    table.refuse(np.isnat(moments), column, "is not a date, and one is needed")
    return moments


def _time_of_day(table: Table, column: str) -> Array:
    """Where hours run from 1 to 24, they name the hour's end. 1300 is 13:00 in a column that has such values."""
    texts = pd.Series(table.keys(column), dtype=object)
    if texts.str.fullmatch(r"\d{1,4}").all() and texts.astype(int).max() >= 100:
        texts = texts.str.zfill(4).str.replace(r"(\d\d)$", r":\1", regex=True)
    parts = texts.str.extract(r"^(\d\d?)(?::(\d\d)(?::\d\d)?)? ?([ap]m)?$")
    hours, minutes = (pd.to_numeric(parts[place]).to_numpy(float) for place in (0, 1))
    table.refuse(~(hours <= 24), column, "is not a time of day")
    hours = np.where(parts[2].notna(), hours % 12 + 12 * (parts[2] == "pm"), hours).astype(int)
    hours -= hours.max() == 24 and hours.min() > 0
    return hours * _HOUR + np.nan_to_num(minutes).astype(int) * np.timedelta64(60, "s")
