"""Readings against time, from a long or a wide table."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from corrofleet.errors import InputError, quote
from corrofleet.fitting.result import Options
from corrofleet.models.lives import Array
from corrofleet.tables import cells, headings
from corrofleet.tables.table import Table
from corrofleet.units import find_unit, parse_unit

_USAGES = ("cycles", "megacycles", "kilocycles", "launches", "flighthours", "循环次数")


@dataclass(frozen=True)
class Readings:
    """`frame` has item (a number), time, level, row and stress, in order of item and time."""

    table: Table
    frame: pd.DataFrame
    items: list[str]
    clock: dict[str, Any]  # the model's time_unit or clock
    axes: tuple[str, str]
    dated: bool


def clock_of(table: Table, column: str | None, options: Options) -> dict[str, Any]:
    if options.time_unit:
        return {"time_unit": parse_unit(options.time_unit)}
    stem, unit = (headings.split_unit(column)[0], table.unit(column)) if column else ("", "")
    if known := find_unit(unit) or (not unit and len(stem) > 1 and find_unit(stem)):
        return {"time_unit": known}
    if usage := next((word for word in (stem, unit) if word in _USAGES), None):
        return {"clock": usage.replace("flighthours", "flight_hours")}
    table.notes.append(
        "The file does not give the unit of time. Set --time-unit, or fill in time_unit below."
    )
    return {"time_unit": None}


def time_label(clock: dict[str, Any]) -> str:
    return f"Time ({next(iter(clock.values())) or 'unit not given'})"


def numeric(table: Table, column: str) -> Array:
    values = table.numbers(column)
    table.refuse(np.isnan(values), column, "is not a number, and one is needed")
    return values


def leftover(table: Table, taken: list[str | None], what: str, option: str) -> str:
    """The one numeric column that has no other role."""
    rest = [column for column in table.columns if column not in taken and table.holds_numbers(column)]
    if len(rest) != 1:
        raise InputError(
            f"{table.name}: cannot tell which column holds the {what}; name it with {option}. The "
            f"columns are {', '.join(table.columns[:20])}"
        )
    return rest[0]


def read_readings(table: Table, options: Options) -> Readings:
    time = table.find("time", options.time) or table.find("date")
    if (
        sum(_is_time_heading(column) for column in table.columns[1:]) >= max(len(table.columns) - 2, 2)
        and not time
    ):
        return _one_row_an_item(table, options)
    value = table.find("level", options.value, [time]) if options.wide != "levels" else None
    item = None if options.wide else _item_columns(table, options, [time, value])
    numbers = [column for column in table.columns if table.holds_numbers(column)]
    if options.wide or (
        not item and not options.stress and len(numbers) > 2 and (time is None) != (value is None)
    ):
        return _one_column_an_item(table, options, time, value)
    return _long(table, options, time or table.require("time", option="--time"), value, item or [])


def _is_time_heading(heading: str) -> bool:
    return heading[:1].isdigit()


def _item_columns(table: Table, options: Options, taken: list[str | None]) -> list[str]:
    if options.item:
        return [table.named(name) for name in options.item.split(",")]
    part = [
        column for role in ("asset", "component", "position") if (column := table.find(role, None, taken))
    ]
    if len(part) > 1:
        if (component := table.find("component")) and len(set(table.keys(component))) > 1:
            raise InputError(
                f"{table.name}: holds several components; choose one with --where {component}=NAME"
            )
        return part
    return [column] if (column := table.find("item", None, taken)) else part


def _long(table: Table, options: Options, time: str, value: str | None, items: list[str]) -> Readings:
    stress = table.named(options.stress) if options.stress else None
    rest = [column for column in table.columns if column not in (time, stress, value)]
    if (
        not items
        and len(rest) == (1 if value else 2)
        and table.frame[time].duplicated().any()
        and not options.destructive
    ):
        # Of the unknown columns, the one that repeats itself names the items.
        items = [min(rest, key=lambda column: table.frame[column].nunique())]
        table.notes.append(f"Took the column {items[0]} as naming the items; --item chooses another.")
    value = value or leftover(table, [time, stress, *items], "readings", "--value")
    event = table.find("event", None, [time, value, *items])
    renewed = table.keys(event) if event else np.full(len(table.frame), "")
    renewed = np.isin(renewed, list(cells.RENEWED))
    levels = table.numbers(value)
    table.skip(blank := np.isnan(levels) & ~renewed, f"no reading in column {value}")
    dated = table.holds_dates(time) or time == table.find("date")
    frame = pd.DataFrame(
        {
            "time": _days(table, time) if dated else numeric(table, time),
            "level": levels[~blank],
            "row": table.rows,
        }
    )
    for column in items:
        table.refuse(table.texts(column) == "", column, "should name the item")
    names = pd.Series(
        [" ".join(parts) for parts in zip(*map(table.keys, items), strict=True)] if items else "", frame.index
    )
    if stress:
        frame["stress"] = numeric(table, stress)
        if frame.stress.groupby(names).nunique().max() > 1:
            names += " at " + frame.stress.map("{:g}".format)
    if renewed.any():
        names, frame = _split_lives(names, frame, renewed[~blank])
    clock = {"time_unit": "d"} if dated else clock_of(table, time, options)
    return _finish(table, options, frame, names, clock, value, dated)


def _split_lives(names: pd.Series, frame: pd.DataFrame, renewed: Array) -> tuple[pd.Series, pd.DataFrame]:
    """A replacement begins a new item. A level on its row belongs to the part that came out."""
    order = frame.assign(renewed=renewed).sort_values(["time", "renewed"])
    lives = order.renewed.groupby(names).cumsum() - order.renewed
    kept = frame.level.notna()
    return (names + ", life " + (lives + 1).astype(str))[kept], frame[kept]


def _days(table: Table, column: str) -> Array:
    dates = table.dates(column)
    table.refuse(np.isnat(dates), column, "is not a date, and one is needed")
    return (dates - dates.min()) / np.timedelta64(1, "D")


def _melt(table: Table, columns: list[str]) -> pd.DataFrame:
    grid = np.column_stack([table.numbers(column) for column in columns])
    rows, places = np.nonzero(~np.isnan(grid))
    if blanks := grid.size - len(rows):
        table.notes.append(f"{table.name}: {blanks:,} empty cell(s) hold no reading.")
    return pd.DataFrame({"cell": grid[rows, places], "down": rows, "across": places, "row": table.rows[rows]})


def _one_column_an_item(table: Table, options: Options, time: str | None, value: str | None) -> Readings:
    by_time = options.wide == "levels" or (options.wide is None and time is not None)
    shared = (time if by_time else value) or table.columns[0]
    columns = [column for column in table.columns if column != shared and table.holds_numbers(column)]
    table.notes.append(
        f"Read {len(columns)} columns as one item each, with {'levels' if by_time else 'times'} in the cells."
    )
    dated, long = table.holds_dates(shared), _melt(table, columns)
    axis = (_days(table, shared) if dated else numeric(table, shared))[long.down]
    frame = long[["row"]].assign(time=axis if by_time else long.cell, level=long.cell if by_time else axis)
    clock = {"time_unit": "d"} if dated else clock_of(table, shared if by_time else None, options)
    return _finish(
        table,
        options,
        frame,
        pd.Series(np.array(columns)[long.across]),
        clock,
        "Level" if by_time else shared,
        dated,
    )


def _one_row_an_item(table: Table, options: Options) -> Readings:
    columns = [column for column in table.columns if _is_time_heading(column)]
    heads = Table(
        f"{table.name} (headings)",
        pd.DataFrame({"time": columns}, dtype=object),
        table.dialect,
        notes=table.notes,
    )
    dated, long = heads.holds_dates("time"), _melt(table, columns)
    frame = long[["row"]].assign(
        time=(_days if dated else numeric)(heads, "time")[long.across], level=long.cell
    )
    if options.stress:
        frame["stress"] = numeric(table, table.named(options.stress))[long.down]
    clock = {"time_unit": "d"} if dated else clock_of(heads, "time", options)
    names = table.texts(table.find("item", options.item) or table.columns[0])[long.down]
    return _finish(table, options, frame, pd.Series(names), clock, "Level", dated)


def _finish(
    table: Table,
    options: Options,
    frame: pd.DataFrame,
    names: pd.Series,
    clock: dict[str, Any],
    label: str,
    dated: bool,
) -> Readings:
    if frame.empty:
        raise InputError(f"{table.name}: holds no readings")
    codes, items = pd.factorize(names, sort=True)
    frame = frame.assign(item=codes, time=frame.time * options.time_scale)
    if (frame.time < 0).any():
        raise table.error(frame.row[frame.time < 0].iloc[0], None, "the time is negative")
    frame = frame.iloc[np.lexsort((frame.time, frame.item))].reset_index(drop=True)
    twice = np.flatnonzero((np.diff(frame.item) == 0) & (np.diff(frame.time) == 0))
    if len(twice) and not options.destructive:
        item = items[frame.item[twice[0]]]
        mend = f"of {quote(item)}; keep one" if item else "; name the items with --item"
        message = (
            f"a second reading at the same time as row {frame.row[twice[0]]} {mend}, or use --destructive"
        )
        raise table.error(frame.row[twice[0] + 1], None, message.replace(" ;", ";"))
    return Readings(table, frame, list(items), clock, (time_label(clock), label), dated)
