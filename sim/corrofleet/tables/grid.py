"""A file as a grid of cells, with rows numbered as a spreadsheet would number them."""

import csv
import io
import re
import zipfile
from collections import Counter
from pathlib import Path

import pandas as pd

from corrofleet.errors import InputError, quote, suggest
from corrofleet.files import decode, read_bytes

MOST_BYTES = 500_000_000
_SAMPLE = 200
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_grids(
    path: Path, name: str, sheet: str | None, encoding: str | None
) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """The sheets that hold anything, by name, and notes on how the file was read."""
    data = read_bytes(path, MOST_BYTES)
    if data.startswith(_WORKBOOKS):
        return _workbook(data, name, sheet), []
    text, notes = decode(data, name, encoding)
    return {"": delimited(text.replace("\r\n", "\n").replace("\r", "\n"), name)}, notes


def delimited(text: str, name: str) -> pd.DataFrame:
    if "\0" in text:
        raise InputError(
            f"{name}, row {text.count(chr(10), 0, text.index(chr(0))) + 1}: holds a null byte; is this a table?"
        )
    if not text.strip():
        raise InputError(f"{name}: the file is empty")
    if stated := re.match(r'"?sep=(.)"?\n', text):
        text = text[stated.end() - 1 :]
    lines = [line[:100_000] for line in text.split("\n", _SAMPLE)[:_SAMPLE]]
    separator = stated[1] if stated else _separator(lines)
    width = max(len(row) for row in csv.reader(lines, delimiter=separator, skipinitialspace=True))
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
            raise InputError(f"{name}, row {match[1]}: has more cells than the other rows") from None
        row = int(match[1]) + 1 if (match := re.search(r"at row (\d+)", str(error))) else "?"
        raise InputError(f'{name}, row {row}: a quotation mark (") is opened and never closed') from None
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


def _workbook(data: bytes, name: str, sheet: str | None) -> dict[str, pd.DataFrame]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if (
            data.startswith(b"PK")
            and sum(i.file_size for i in zipfile.ZipFile(io.BytesIO(data)).infolist()) > 2 * MOST_BYTES
        ):
            raise InputError(f"{name}: unpacks to more than the limit of {2 * MOST_BYTES / 1e6:g} MB")
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        if sheet is not None and sheet not in book.sheet_names:
            raise InputError(f"{name}: there is no sheet {quote(sheet)}; {suggest(sheet, book.sheet_names)}")
        pages = {title: book.get_sheet_by_name(title) for title in ([sheet] if sheet else book.sheet_names)}
    except (CalamineError, zipfile.BadZipFile) as error:
        raise InputError(
            f"{name}: cannot be opened as a workbook ({error}); save it again as xlsx or CSV"
        ) from None
    grids = {}
    for title, page in pages.items():
        if page.height:
            grid = pd.DataFrame(page.to_python(skip_empty_area=False), dtype=object)
            for (top, left), (bottom, _) in page.merged_cell_ranges or []:
                if (
                    top < grid.shape[0] and left < grid.shape[1]
                ):  # a cell merged downward stands for every row
                    grid.iloc[top : bottom + 1, left] = grid.iat[top, left]
            grids[title] = grid.set_axis(grid.index + 1)
    if not grids:
        raise InputError(f"{name}: the workbook is empty")
    return grids
