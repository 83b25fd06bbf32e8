"""Delimited text as a grid of cells, with rows numbered as a spreadsheet would number them."""

import csv
import io
import re
from collections import Counter
from dataclasses import dataclass

import pandas as pd

from corrofleet.errors import InputError

MOST_BYTES = 500_000_000
_SAMPLE = 200
_EMPTY_CELLS = 30_000_000  # enough for a stray space in the last row of column Z


@dataclass(frozen=True)
class Grid:
    """Rows count from 1 and columns from 0."""

    cells: pd.DataFrame
    title: str = ""
    hidden: bool = False
    hidden_rows: frozenset[int] = frozenset()
    hidden_columns: frozenset[int] = frozenset()
    encoding_note: str = ""  # if the encoding was guessed


def most_cells(size: int) -> int:
    """How large a grid a file of so many bytes may span. A cell that holds anything takes a byte at least."""
    return size + _EMPTY_CELLS


def delimited(text: str, name: str) -> pd.DataFrame:
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{name}, row {line}: holds a null byte; is this a table?", line=line)
    if not text.strip():
        raise InputError(f"{name}: the file is empty")
    if stated := re.match(r'"?sep=(.)"?\n', text):
        text = text[stated.end() - 1 :]
    lines = [line[:100_000] for line in text.split("\n", _SAMPLE)[:_SAMPLE]]
    try:
        separator = stated[1] if stated else _separator(lines)
        widths = [len(row) for row in csv.reader(lines, delimiter=separator, skipinitialspace=True)]
    except csv.Error:
        raise InputError(f'{name}: a quotation mark (") near the top is opened and never closed') from None
    if (width := max(widths)) * text.count("\n") > most_cells(8 * len(text)):
        raise InputError(
            f"{name}, row {widths.index(width) + 1}: has {width:,} cells, far more than the other rows; "
            "delete the stray ones"
        )
    try:
        grid = pd.read_csv(
            io.StringIO(text),
            sep=separator,
            header=None,
            names=range(width + 8),
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except pd.errors.ParserError as error:
        if match := re.search(r"in line (\d+)", str(error)):
            raise InputError(
                f"{name}, row {match[1]}: has more cells than the other rows", line=int(match[1])
            ) from None
        row = int(match[1]) + 1 if (match := re.search(r"at row (\d+)", str(error))) else None
        raise InputError(
            f'{name}, row {row or "?"}: a quotation mark (") is opened and never closed', line=row
        ) from None
    return grid.set_axis(grid.index + 1)


def _separator(lines: list[str]) -> str:
    """The first candidate that splits most lines alike. Commas come late, since they may be decimal marks."""
    lines = [line for line in lines if line.strip() and not line.startswith("#")] or lines
    for separator in "\t;|,":
        rows = list(csv.reader(lines, delimiter=separator, skipinitialspace=True))
        if sum(len(row) > 1 for row in rows) > len(rows) / 2:
            return separator
    width, count = Counter(len(line.split()) for line in lines).most_common(1)[0]
    return " " if width > 1 and count > 0.8 * len(lines) else ","
