"""A user's table: columns found by meaning, cells read on demand, and errors that name the row."""

import os
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from corrofleet.errors import InputError, quote, suggest
from corrofleet.tables import cells, headings
from corrofleet.tables.grid import read_grids

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame
_HEAD = 40
_MARKS = {"point": ".", "comma": ",", None: None}


@dataclass(frozen=True)
class Dialect:
    """What a file cannot always tell about itself."""

    sheet: str | None = None
    dates: str | None = None  # dmy or mdy
    decimal: str | None = None  # point or comma
    encoding: str | None = None


@dataclass
class Table:
    """`frame` holds the cells as they were, indexed by row number."""

    name: str
    frame: pd.DataFrame
    dialect: Dialect = Dialect()
    units: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    preamble: list[list[str]] = field(default_factory=list)

    @property
    def columns(self) -> list[str]:
        return list(self.frame.columns)

    @property
    def rows(self) -> Any:
        return self.frame.index.to_numpy()

    def error(self, row: int, column: str | None, message: str) -> InputError:
        return InputError(
            f"{self.name}, row {row}" + (f", column {column}" if column else "") + f": {message}"
        )

    def refuse(self, bad: Any, column: str, message: str) -> None:
        """Raise for the first bad row, quoting its cell."""
        if np.any(bad):
            row = self.rows[np.argmax(bad)]
            text = cells.clean(self.frame.at[row, column])
            raise self.error(row, column, f"{quote(text) if text else 'the empty cell'} {message}")

    def named(self, name: str) -> str:
        for same in (
            cells.clean,
            headings.plain,
            headings.squeeze,
            lambda text: headings.split_unit(text)[0],
        ):
            if found := [column for column in self.columns if same(column) == same(name)]:
                return self._only(found, name)
        raise InputError(f"{self.name}: there is no column {quote(name)}; {suggest(name, self.columns)}")

    def find(self, role: str, name: str | None = None, taken: Collection[str | None] = ()) -> str | None:
        """The column that was named, or else the one whose heading best says that it has this role."""
        if name is not None:
            return self.named(name)
        free = [(column, headings.split_unit(column)[0]) for column in self.columns if column not in taken]
        for word in headings.ROLES[role]:
            if found := [column for column, stem in free if stem == word]:
                return self._only(found, role)
        return None

    def require(
        self, role: str, name: str | None = None, taken: Collection[str | None] = (), option: str = ""
    ) -> str:
        if (column := self.find(role, name, taken)) is None:
            mend = f"name it with {option}" if option else f"head one column {quote(role.replace('_', ' '))}"
            raise InputError(
                f"{self.name}: cannot tell which column holds the {role.replace('_', ' ')}; {mend}. "
                f"The columns are {', '.join(self.columns[:20])}"
            )
        return column

    def _only(self, found: list[str], meaning: str) -> str:
        if any(not self.frame[found[0]].equals(self.frame[other]) for other in found[1:]):
            raise InputError(
                f"{self.name}: the columns {' and '.join(found)} could each be {quote(meaning)}; rename one"
            )
        return found[0]

    def unit(self, column: str) -> str:
        return self.units.get(column) or headings.split_unit(column)[1]

    def _parse(self, column: str, parse: Callable[[Sequence[Any]], Any]) -> Any:
        codes, distinct = pd.factorize(self.frame[column].to_numpy(object), use_na_sentinel=False)
        try:
            return parse(list(distinct))[codes]
        except cells.BadCell as error:
            raise self.error(self.rows[np.argmax(codes == error.index)], column, str(error)) from None

    def texts(self, column: str) -> Any:
        return self._parse(
            column, lambda distinct: np.array([cells.clean(cell) for cell in distinct], object)
        )

    def keys(self, column: str) -> Any:
        """Text to compare by, without regard to case or width."""
        return self._parse(
            column, lambda distinct: np.array([headings.plain(cells.clean(c)) for c in distinct], object)
        )

    def numbers(self, column: str) -> Any:
        def parse(distinct: Sequence[Any]) -> Any:
            elsewhere = cells.decimal_mark(self.frame.iloc[:300, :40].to_numpy().ravel())
            values, unit = cells.parse_numbers(distinct, _MARKS[self.dialect.decimal], elsewhere)
            if unit:
                self.units[column] = unit
            return values

        return self._parse(column, parse)

    def dates(self, column: str) -> Any:
        return self._parse(column, lambda distinct: cells.parse_dates(distinct, self.dialect.dates))

    def holds_dates(self, column: str) -> bool:
        return any(map(cells.looks_like_date, self.frame[column].iloc[:20]))

    def holds_numbers(self, column: str) -> bool:
        sample = [text for cell in self.frame[column].iloc[:200] if (text := cells.clean(cell))]
        return 2 * sum(text.lstrip("-−+.,<")[:1].isdigit() for text in sample) > len(
            sample
        ) and not self.holds_dates(column)

    def choices(self, column: str, known: Iterable[str], kind: str, blank: bool = False) -> Any:
        """Each cell as the known name it stands for."""
        names, texts = list(known), self.texts(column)
        lookup = {headings.squeeze(name): name for name in names} | {
            headings.plain(name): name for name in names
        }
        found = {}
        for text in pd.unique(texts):
            found[text] = (
                text
                if text in lookup.values()
                else lookup.get(headings.plain(text)) or lookup.get(headings.squeeze(text))
            )
            if found[text] is None and (text or not blank):
                self.refuse(texts == text, column, f"is not {kind}; {suggest(text, names[:5000])}")
        return pd.Series(texts).map(found).to_numpy(object)

    def skip(self, unwanted: Any, why: str) -> None:
        """Leave rows out, and say so."""
        if np.any(unwanted):
            self.notes.append(f"{self.name}: left out {describe_rows(self.rows[unwanted])}: {why}.")
            self.frame = self.frame[~unwanted]
        if self.frame.empty:
            raise InputError(
                f"{self.name}: "
                + (f"every row has {why}" if np.any(unwanted) else "has headings but no rows")
            )


def describe_rows(rows: Sequence[int]) -> str:
    listed = ", ".join(map(str, rows[:8])) + (f" and {len(rows) - 8:,} more" if len(rows) > 8 else "")
    return f"row{'s' if len(rows) > 1 else ''} {listed}"


def read_table(source: Source, dialect: Dialect = Dialect(), name: str | None = None) -> Table:
    if dialect.dates not in (None, "dmy", "mdy") or dialect.decimal not in _MARKS:
        raise InputError("dates must be dmy or mdy, and decimal must be point or comma")
    if isinstance(source, pd.DataFrame):
        frame = source.astype(object).where(source.notna(), "").rename(columns=str)
        return Table(name or "table", frame.set_axis(range(1, len(frame) + 1)), dialect)
    name = name or os.fspath(source)
    grids, notes = read_grids(Path(source), name, dialect.sheet, dialect.encoding)
    headers = {title: _header(grid) for title, grid in grids.items()}
    title, *others = sorted(grids, key=lambda title: headers[title][0], reverse=True)
    if others and headers[title][0] == headers[others[0]][0]:
        raise InputError(
            f"{name}: the sheets {quote(title)} and {quote(others[0])} both hold a table; set sheet to one"
        )
    if others:
        notes.append(f"{name}: read the sheet {quote(title)}, and not {', '.join(map(quote, others))}.")
    table = Table(name, grids[title], dialect, notes=notes)
    _take_header(table, headers[title][1])
    return table


def _header(grid: pd.DataFrame) -> tuple[tuple[int, bool], int]:
    """The fullest row with the most known headings, and a score for choosing between sheets."""
    head = [[text for cell in row if (text := cells.clean(cell))] for row in grid.head(_HEAD).to_numpy()]
    head = [[] if row and row[0].startswith("# ") else row for row in head]
    widest = max(map(len, head))
    known = [len({text for text in row if len(text) > 1 and headings.is_known(text)}) for row in head]
    known = [
        count if count > 2 or len(row) >= 0.6 * widest else -1 for count, row in zip(known, head, strict=True)
    ]
    return (max(known), widest > 1), known.index(max(known))


def _take_header(table: Table, at: int) -> None:
    grid = table.frame
    names = [cells.clean(cell) for cell in grid.iloc[at]]
    table.preamble = [[cells.clean(cell) for cell in row] for row in grid.iloc[:at].to_numpy()]
    if all(cells.looks_like_date(name) or not any(map(str.isalpha, name)) for name in names):
        raise table.error(
            grid.index[at], None, "there are no column headings; add a row of them above the data"
        )
    if any(
        sum(any(map(str.isdigit, text)) for text in row) >= max(sum(map(bool, names)), 2)
        for row in table.preamble
    ):
        table.notes.append(
            f"{table.name}: took row {grid.index[at]} as the headings, and left out the rows above it."
        )
    body = grid.iloc[at + 1 :]
    filled = body.to_numpy() != ""
    last = max(index for index, name in enumerate(names) if name)
    if (beyond := filled[:, last + 1 :].any(axis=1)).any():
        raise table.error(
            body.index[beyond.argmax()], None, "has more cells than there are headings; is a comma unquoted?"
        )
    kept = [index for index in range(last + 1) if names[index] or filled[:, index].any()]
    table.frame = body.iloc[:, kept][filled.any(axis=1)].set_axis(
        _distinct([names[index] for index in kept]), axis=1
    )
    _drop_furniture(table, [names[index] for index in kept])


def _distinct(names: list[str]) -> list[str]:
    names = [name or f"column {index + 1}" for index, name in enumerate(names)]
    return [
        name if name not in names[:index] else f"{name} ({index + 1})" for index, name in enumerate(names)
    ]


def _drop_furniture(table: Table, names: list[str]) -> None:
    """Take out a row of units, headings printed again, comments, and rows of nothing but spaces."""
    if len(table.frame) > 1:
        first = [cells.clean(cell) for cell in table.frame.iloc[0]]
        if all(headings.is_unit(text) or not text or text.casefold() == "unit" for text in first):
            table.units = {
                column: headings.plain(text).strip("()[] ")
                for column, text in zip(table.columns, first, strict=True)
            }
            table.frame = table.frame.iloc[1:]
    starts = table.texts(table.columns[0])
    odd = np.flatnonzero(
        (starts == names[0])
        | (starts == "")
        | pd.Series(starts, dtype=object).str.startswith("# ").to_numpy(bool)
    )
    texts = [[cells.clean(cell) for cell in row] for row in table.frame.iloc[odd].to_numpy()]
    blank, furniture = np.zeros((2, len(starts)), bool)
    blank[odd] = [not any(row) for row in texts]
    furniture[odd] = [row == names or row[0].startswith("# ") for row in texts]
    table.frame = table.frame[~blank]
    table.skip(furniture[~blank], "headings or comments")
