"""From a file to a table: the sheet, the headings, and the rows that hold data."""

import os
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from corrofleet.errors import InputError, quote, suggest, within
from corrofleet.files import decode, read_bytes
from corrofleet.tables import cells, furniture, workbook
from corrofleet.tables.contents import MARKS, describe_rows
from corrofleet.tables.dialect import Advice, Dialect
from corrofleet.tables.grid import MOST_BYTES, Grid, delimited
from corrofleet.tables.header import find_header, take_header
from corrofleet.tables.headings import plain
from corrofleet.tables.table import Table

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame


def read_table(
    source: Source,
    dialect: Dialect = Dialect(),
    name: str | None = None,
    advice: Advice = Advice(),
    *,
    sections: bool = False,
) -> Table:
    """With `sections`, the file may hold other tables beside the longest, as weather files do."""
    if dialect.dates not in (None, "dmy", "mdy") or dialect.decimal not in MARKS:
        raise InputError(
            "dates must be dmy or mdy, and decimal must be point or comma",
            key="dates" if dialect.decimal in MARKS else "decimal",
        )
    if dialect.hidden not in (None, "read", "skip"):
        raise InputError(f"hidden must be read or skip, got {quote(dialect.hidden)}", key="hidden")
    if isinstance(source, pd.DataFrame):
        frame = source.astype(object).where(source.notna(), "").rename(columns=str)
        table = Table(
            name or "table", frame.set_axis(range(1, len(frame) + 1)), dialect, advice, is_file=False
        )
    else:
        name = name or os.fspath(source)
        with within(file=name):
            grids, notes = _grids(Path(source), name, dialect)
        table = Table(name, pd.DataFrame(), dialect, advice, notes)
        table.encoding_note = grids[0].encoding_note
        grid = _choose_sheet(table, grids)
        places = take_header(table, grid.cells, sections)
        _apply_hidden(table, grid, places)
    table.order = table.columns
    furniture.drop_summaries(table)
    _apply_dialect(table)
    return table


def choose_columns(table: Table, known: Collection[str]) -> None:
    """Look up the columns that the user named. `known` are the roles that this kind of table has."""
    for role, heading in table.dialect.columns:
        if (key := plain(role).replace(" ", "_").replace("-", "_")) not in known:
            raise table.fault(f"no column here can be the {quote(role)}; {suggest(role, known)}")
        table.chosen[key] = table.named(heading)


def _grids(path: Path, name: str, dialect: Dialect) -> tuple[list[Grid], list[str]]:
    data = read_bytes(path, MOST_BYTES)
    if data.startswith(workbook.SIGNATURES):
        return workbook.read_workbook(data, name, dialect.sheet)
    text, notes = decode(data, name, dialect.encoding)
    return [
        Grid(delimited(text.replace("\r\n", "\n").replace("\r", "\n"), name), encoding_note=" ".join(notes))
    ], notes


def _choose_sheet(table: Table, grids: list[Grid]) -> Grid:
    """The sheet that looks most like a table. A hidden one is read only if no other holds any."""
    wanted = [heading for _, heading in table.dialect.columns]
    found = {grid.title: find_header(grid.cells, wanted) for grid in grids}

    def merit(grid: Grid) -> tuple[bool, int, bool]:
        header = found[grid.title]
        return not grid.hidden and header.wide and header.has_data, header.known, header.wide

    best, *others = sorted(grids, key=merit, reverse=True)
    if others and merit(best) == merit(others[0]):
        raise table.fault(
            f"the sheets {quote(best.title)} and {quote(others[0].title)} both hold a table; "
            f"choose with {table.advice.setting('sheet', 'NAME')}"
        )
    titles = [quote(grid.title) + " (hidden)" * grid.hidden for grid in (best, *others)]
    if others or best.hidden:
        table.note(f"read the sheet {titles[0]}" + (f", and not {', '.join(titles[1:])}." if others else "."))
    return best


def _apply_hidden(table: Table, grid: Grid, places: dict[str, int]) -> None:
    """Rows are hidden by a filter as often as to strike them out, so the user is told and chooses."""
    rows = np.isin(table.rows, list(grid.hidden_rows))
    columns = [column for column in table.columns if places[column] in grid.hidden_columns]
    if table.dialect.hidden == "skip":
        table.skip(rows, "hidden in the sheet")
        table.ignored += columns
        return
    hidden = [describe_rows(table.rows[rows])] * bool(rows.any()) + [f"column {name}" for name in columns[:8]]
    if hidden:
        mend = (
            ""
            if table.dialect.hidden
            else f" To leave out what is hidden, set {table.advice.setting('hidden', 'skip')}."
        )
        table.note(f"hidden in the sheet, but read like the rest: {'; '.join(hidden)}.{mend}")


def _apply_dialect(table: Table) -> None:
    for name in table.dialect.ignore:
        names = [name] if table.match(name) else name.split(",")
        for each in names:
            if (column := table.match(each)) or not table.advice.keys:
                table.ignored.append(column or table.named(each))
            else:  # a scenario's list may outlive a column
                table.note(f"there is no column {quote(each)} to ignore.")
    for name, wanted in table.dialect.where:
        _keep(table, table.named(name), wanted)


def _keep(table: Table, column: str, wanted: str) -> None:
    kept = table.keys(column) == plain(wanted)
    if cells.is_plain_number(wanted) and table.holds_numbers(column):
        with np.errstate(invalid="ignore"), suppress(InputError, ValueError):  # 10 is also 10.0
            kept |= table.numbers(column) == float(wanted.replace(",", "."))
    if not kept.any():
        raise table.fault(
            f"no row has {quote(wanted)} in column {column}; "
            f"{suggest(wanted, np.unique(table.texts(column)))}",
            column,
        )
    table.filtered.append(table.frame[~kept])
    table.frame = table.frame[kept]
