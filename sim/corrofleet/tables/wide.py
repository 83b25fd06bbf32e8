"""Readings laid out with a column for each date, or for each item, made into one row a reading."""

import re
from collections.abc import Collection
from typing import Any, Literal

import numpy as np
import pandas as pd

from corrofleet.tables import cells, dates, furniture, roles
from corrofleet.tables.contents import CELL, HEADING, WHEN
from corrofleet.tables.headings import parse, squeeze
from corrofleet.tables.measures import kind_of, known_unit
from corrofleet.tables.table import Table
from corrofleet.tables.unused import Doubt

# What the headings of the melted columns give, and what their cells hold.
Layout = Literal["long", "times across", "items across", "items across, times in the cells"]
_NAMING = ("item", "asset", "component", "position")
_BESIDE = ("nominal", "minimum", "limit", "stress", "count", "base", "installed", "remark", "time", "date")
_DATE_IN_TEXT = re.compile(
    r"\d{4}[-/.年]\d\d?(?:[-/.月]\d\d?日?)?|\d\d?[-/.]\d\d?[-/.]\d{2,4}|(?:\d\d?[- ])?[A-Za-z]{3,9}[- ]\d{4}"
    r"|(?<![\d.])(?:19|20|21)\d\d(?![\d.])"
)
_AGE_IN_TEXT = re.compile(r"([^\W\d_]+)?[ _=]*(\d+(?:[.,]\d+)?)[ _]*([^\W\d_]+)?")


def lengthen(table: Table, wide: str | None = None, names: Collection[str] = ()) -> Layout:
    """`wide` is the user's word on what the cells hold. `names` are those that a column of readings may have."""
    one = table.chosen.get("loss") or table.chosen.get(
        "thickness"
    )  # naming one of the dates says what they all hold
    if "level" in table.chosen and not wide and not (one and time_in(one)):
        return "long"
    clock = table.find("time", loosely=False) or table.find("date", loosely=False)
    named = [column for column in table.free if roles.suggests(column, *_NAMING)]
    when = _timed_columns([column for column in table.columns if column in table.free or column == one])
    dated = len(when) > 1 and all(dates.could_be_date(found) for found in when.values())
    if len(when) > 1 and not wide and (not clock or (dated and named)):
        _melt(table, list(when))
        table.frame[WHEN] = table.frame[HEADING].map(when)
        table.chosen["time"] = WHEN
        table.use(CELL, "level", note=f"each heading gives the {'date' if dated else 'time'}")
        return "times across"
    if "level" in table.chosen and not wide:
        return "long"
    return _items_across(table, wide, clock, {squeeze(name) for name in [*names, *table.meanings(names)]})


def _timed_columns(columns: list[str]) -> dict[str, str]:
    """The headings that give a time, with that time. Loss 2024 is not one of a run of thicknesses."""
    when = {
        column: found for column in columns if not roles.is_derived(column) and (found := time_in(column))
    }
    senses = [roles.sense(column) == "loss" for column in when]
    return {
        column: when[column]
        for column, sense in zip(when, senses, strict=True)
        if sense == (2 * sum(senses) > len(senses))
    }


def holds_more_readings(table: Table, column: str) -> Doubt | None:
    """Beside columns of dates, one such as Latest may hold the newest reading."""
    is_known = roles.suggests(column, *_BESIDE, *_NAMING, "level") or roles.is_derived(column)
    if WHEN not in table.frame or is_known or furniture.is_summary(column) or not table.holds_numbers(column):
        return None
    own, rest = (np.nanmedian(np.append(abs(table.peek_numbers(name)), 0)) for name in (column, CELL))
    return (
        Doubt("could hold readings too", "a heading that gives their date")
        if rest / 5 <= own <= 5 * rest
        else None
    )


def time_in(heading: str) -> str | None:
    """The date or age that a heading gives.

    >>> [time_in(text) for text in ("UT 2015 (mm)", "Year 3", "250 h", "Depth after 6 months", "CML 2")]
    ['2015', '3 y', '250 h', '6 mo', None]
    """
    bare = re.sub(r"\s*[(\[][^\d)\]]*[)\]]", "", heading).strip()
    if dates.looks_like_date(bare) and len(bare.split()) <= 3 and not roles.suggests(bare, "level"):
        return bare
    for before, number, after in _AGE_IN_TEXT.findall(bare):
        unit = next(
            (
                found
                for word in (after, before)
                if kind_of(found := known_unit(word) or "") in ("time", "usage")
            ),
            None,
        )
        if unit and not (dates.is_year(number) and unit == "y"):
            return f"{number} {unit}"
    if len(re.findall(r"(?:19|20)\d\d", bare)) > 1:  # a change between two years
        return None
    if match := _DATE_IN_TEXT.search(bare):
        return match[0] if dates.could_be_date(match[0]) else match[0][-4:]
    return bare if cells.looks_like_number(bare) and bare[:1].isdigit() else None


def _items_across(table: Table, wide: str | None, clock: str | None, names: set[str]) -> Layout:
    level = None if wide == "levels" else table.find("level", loosely=False)
    columns = _item_columns(table, [clock, level], names)
    if not clock and not level:
        clock = next(iter(table.hinted("date") or table.hinted("time")), None)
        columns = [column for column in columns if column != clock]
    if not wide and not _looks_wide(table, columns, clock, level, names):
        return "long"
    by_time = wide == "levels" or (wide is None and clock is not None)
    shared = (clock if by_time else level) or table.columns[0]
    columns = [column for column in columns if column != shared]
    if not columns:
        raise table.fault(f"there is no column of numbers beside {shared}")
    for column in [c for c in columns if furniture.sums_up(table, c, [o for o in columns if o != c])]:
        table.note(f"left out column {column}: a total, a mean or the like.")
        columns.remove(column)
    _melt(table, columns)
    table.use(CELL, "level" if by_time else "time", note="each column is one part")
    if by_time:
        table.chosen.setdefault("time", shared)
        return "items across"
    table.chosen |= {"time": CELL, "level": shared}
    return "items across, times in the cells"


def _item_columns(table: Table, taken: list[str | None], names: set[str]) -> list[str]:
    """The columns of numbers whose headings claim no other role. Site 1 and Site 2 are items, though Site is not."""
    numeric = [column for column in table.free if column not in taken and table.holds_numbers(column)]
    stems = pd.Series([_stem(column) for column in numeric], dtype=object)

    def has_other_role(column: str) -> bool:
        if len(parse(column).name) == 1 and parse(column).name.isascii():
            return False
        if (
            len(column) <= 3
            and not roles.suggests(column, "nominal", "minimum", "stress")
            and np.nansum(table.peek_numbers(column) % 1)
        ):
            return False  # ID and Sn name specimens here, since names have no decimals
        exact = any(roles.rank(column, role) is not None for role in _NAMING)
        return (
            exact
            or roles.suggests(column, *_BESIDE)
            or (roles.is_derived(column) and not furniture.is_summary(column))
        )

    return [
        column
        for column, in_series in zip(numeric, stems.duplicated(keep=False), strict=True)
        if in_series or _is_one_of(column, names) or not has_other_role(column)
    ]


def _is_one_of(heading: str, names: set[str]) -> bool:
    return squeeze(heading) in names or parse(heading).name in names


def _stem(heading: str) -> str:
    sides = (
        r"\b(?:[a-z]|lh|rh|left|right|port|stbd|starboard|fwd|aft|upper|lower|top|bottom)\b|\d+|[左右前后]"
    )
    return re.sub(sides, "", parse(heading).words).strip()


def _looks_wide(
    table: Table, columns: list[str], clock: str | None, level: str | None, names: set[str]
) -> bool:
    items = [column for column in columns if not furniture.is_summary(column)]
    if len(items) < 2 or (clock is None) == (level is None) or {"item", "stress"} & table.chosen.keys():
        return False
    levels = [column for column in items if roles.hints(column, "level")]
    alike = len({_stem(column) for column in items}) == 1 or any(
        _is_one_of(column, names) for column in items
    )
    naming = [
        c for c in table.free if c not in columns and c not in (clock, level) and roles.suggests(c, *_NAMING)
    ]
    if alike:
        return not (naming and level)
    repeats = clock is not None and table.frame[clock].duplicated().any()
    return not naming and not repeats and (not levels or (len(levels) == len(items) and _one_sense(levels)))


def _one_sense(columns: list[str]) -> bool:
    return len({(roles.sense(column), kind_of(parse(column).unit)) for column in columns}) == 1 and all(
        set(parse(column).words.split()) & set(parse(columns[0]).words.split()) for column in columns
    )


def _lift_rows(table: Table, columns: list[str]) -> dict[str, dict[str, Any]]:
    """Take out rows such as Nominal and Tmin, which give a value for each column. Gives those, by label."""
    lifted, taken = {}, np.zeros(len(table.frame), bool)
    for other in [column for column in table.columns if column not in columns][:4]:
        for place, cell in enumerate(table.frame[other].iloc[:2000]):
            is_label = (
                isinstance(cell, str)
                and cell[:1].isalpha()
                and len(cell) < 30
                and not roles.suggests(other, "remark")
            )
            if (
                is_label
                and roles.suggests(cell, "nominal", "minimum", "limit")
                and cell not in table.columns
                and not furniture.is_summary(cell)
            ):
                lifted[cell], taken[place] = table.frame[columns].iloc[place].to_dict(), True
    if taken.sum() != len(lifted) or taken.all():
        return {}
    table.frame = table.frame[~taken]
    table.order += list(lifted)
    table.lifted = list(lifted)
    return lifted


def _melt(table: Table, columns: list[str]) -> None:
    lifted = _lift_rows(table, columns)
    grid = table.frame[columns].to_numpy(object)
    down, across = np.nonzero(grid != "")
    if not len(down):
        raise table.fault("holds no readings")
    if blanks := grid.size - len(down):
        table.note(f"{blanks:,} empty cell(s) hold no reading.")
    table.frame = table.frame.drop(columns=columns).iloc[down]
    table.frame = table.frame.assign(**{CELL: grid[down, across], HEADING: np.array(columns, object)[across]})
    for label, values in lifted.items():
        table.frame[label] = table.frame[HEADING].map(values).astype(object)
    table.melted, table.chosen["level"] = columns, CELL
