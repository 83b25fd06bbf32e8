"""A workbook's sheets as grids.

Calamine reads the values quickly, but gives an error cell or an unsaved formula as empty, 2% as 0.02, and no word
of what is hidden. So a sheet that holds any of these is also scanned for them.
"""

import io
import posixpath
import re
import zipfile
from dataclasses import dataclass, field
from typing import Any
from xml.etree import ElementTree

import pandas as pd

from corrofleet.errors import InputError, quote, suggest
from corrofleet.tables.cells import ERRORS, UNSAVED, Typed
from corrofleet.tables.grid import MOST_BYTES, Grid
from corrofleet.tables.measures import kind_of, known_unit

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_WORTH_A_SCAN = re.compile(rb"""hidden=["'](?:1|true)|t=["']e["']|<(?:\w+:)?f[ >/]""")
# The standard's built-in number formats, by their ids.
_BUILT_IN = {"9": "0%", "10": "0.00%", "20": "h:mm", "21": "h:mm:ss", "46": "[h]:mm:ss"}
_TRUE = ("1", "true")


@dataclass
class _Marks:
    """What Calamine leaves out. `cells` is by row and column, both from 0."""

    cells: dict[tuple[int, int], Any] = field(default_factory=dict)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)


def read_workbook(data: bytes, name: str, sheet: str | None) -> tuple[list[Grid], list[str]]:
    """The sheets that hold anything, and notes on what could not be seen."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    try:
        package = _Package(data, name) if data.startswith(b"PK") else None
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        if sheet is not None and sheet not in book.sheet_names:
            raise InputError(f"{name}: there is no sheet {quote(sheet)}; {suggest(sheet, book.sheet_names)}")
        grids = [
            _grid(
                book.get_sheet_by_name(about.name),
                package.marks(about.name) if package else _Marks(),
                about.visible != SheetVisibleEnum.Visible,
            )
            for about in book.sheets_metadata
            if sheet in (None, about.name)
        ]
    except (CalamineError, zipfile.BadZipFile, ElementTree.ParseError, KeyError) as error:
        raise InputError(
            f"{name}: cannot be opened as a workbook ({error}); save it again as xlsx or CSV"
        ) from None
    if not (grids := [grid for grid in grids if len(grid.cells)]):
        raise InputError(f"{name}: the workbook is empty")
    unseen = f"{name} is not xlsx, so hidden rows, error cells and percent formats in it cannot be seen."
    return grids, [] if package and package.sheets else [unseen]


def _grid(page: Any, marks: _Marks, hidden: bool) -> Grid:
    rows = page.to_python(skip_empty_area=False) if page.height else []
    for (row, column), value in marks.cells.items():
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = value
    cells = pd.DataFrame(rows, dtype=object)
    cells = cells.where(cells.notna(), "")
    for (top, left), (bottom, _) in page.merged_cell_ranges or []:
        if top < cells.shape[0] and left < cells.shape[1]:  # a cell merged downward stands for every row
            cells.iloc[top : bottom + 1, left] = cells.iat[top, left]
    hidden_rows = frozenset(row + 1 for row in marks.hidden_rows)
    return Grid(
        cells.set_axis(cells.index + 1), page.name, hidden, hidden_rows, frozenset(marks.hidden_columns)
    )


class _Package:
    """The XML inside an xlsx file. Other zipped workbooks show no sheets."""

    def __init__(self, data: bytes, name: str) -> None:
        self.archive = zipfile.ZipFile(io.BytesIO(data))
        if sum(entry.file_size for entry in self.archive.infolist()) > 2 * MOST_BYTES:
            raise InputError(f"{name}: unpacks to more than the limit of {2 * MOST_BYTES / 1e6:g} MB")
        book = self._part("xl/workbook.xml")
        paths = {link.get("Id"): link.get("Target", "") for link in self._part("xl/_rels/workbook.xml.rels")}
        self.sheets = {
            sheet.get("name"): posixpath.normpath(posixpath.join("/xl", paths[value])).lstrip("/")
            for sheet in book.iterfind("{*}sheets/{*}sheet")
            for key, value in sheet.items()
            if key.endswith("}id")
        }
        self.never_calculated = any(tag.get("fullCalcOnLoad") in _TRUE for tag in book.iterfind("{*}calcPr"))
        styles = self._part("xl/styles.xml")
        codes = _BUILT_IN | {
            form.get("numFmtId", ""): form.get("formatCode", "")
            for form in styles.iterfind("{*}numFmts/{*}numFmt")
        }
        self.styles = {
            str(number): kind
            for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
            if (kind := _shown_as(codes.get(style.get("numFmtId", ""), "")))
        }

    def _part(self, path: str) -> ElementTree.Element:
        present = path in self.archive.namelist()
        return ElementTree.fromstring(self.archive.read(path) if present else "<none/>")

    def marks(self, title: str) -> _Marks:
        marks, xml = _Marks(), self.archive.read(self.sheets[title]) if title in self.sheets else b""
        if not (xml and (self.styles or _WORTH_A_SCAN.search(xml))):
            return marks
        row, formulas = -1, dict[tuple[int, int], str]()
        for _, element in ElementTree.iterparse(io.BytesIO(xml)):
            tag, hidden = element.tag.rpartition("}")[2], element.get("hidden") in _TRUE
            if tag == "col" and hidden:
                marks.hidden_columns.update(range(int(element.attrib["min"]) - 1, int(element.attrib["max"])))
            elif tag == "row":
                row = int(element.get("r", row + 2)) - 1
                marks.hidden_rows.update([row] * hidden)
                self._mark_row(element, row, marks, formulas)
                element.clear()
        # Some programs save 0 for every formula, and ask the spreadsheet to work them out on opening.
        if self.never_calculated and set(formulas.values()) == {"0"}:
            marks.cells |= dict.fromkeys(formulas, UNSAVED)
        return marks

    def _mark_row(
        self, element: ElementTree.Element, row: int, marks: _Marks, formulas: dict[tuple[int, int], str]
    ) -> None:
        column, space = -1, element.tag.removesuffix("row")
        for cell in element:
            column = _column_of(cell.get("r", ""), column + 1)
            value, kind = cell.findtext(f"{space}v") or "", cell.get("t", "n")
            if cell.find(f"{space}f") is not None:
                formulas[row, column] = value
                if not value and kind not in ("str", "inlineStr"):
                    marks.cells[row, column] = UNSAVED
            if kind == "e" and value:
                marks.cells[row, column] = value if value in ERRORS else "#ERROR!"
            elif kind == "n" and value and (shown := self.styles.get(cell.get("s", "0"))):
                marks.cells[row, column] = _as_shown(float(value), shown)


def _column_of(reference: str, otherwise: int) -> int:
    number = 0
    for letter in reference.rstrip("0123456789"):
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1 if number else otherwise


def _shown_as(code: str) -> str | None:
    """Percent, hours, or a unit of length that the format writes after the number."""
    literal = "".join(a or b for a, b in re.findall(r'"([^"]*)"|\\(.)', code.partition(";")[0]))
    if kind_of(unit := known_unit(literal) or "") == "length":
        return unit
    bare = re.sub(r'"[^"]*"|\\.|\[[^hH\]][^\]]*\]', "", code).casefold()
    return "percent" if "%" in bare else "hours" if "h" in bare and not re.search("[dy]", bare) else None


def _as_shown(value: float, shown: str) -> Any:
    if shown == "percent":
        return Typed(float(f"{100 * value:.12g}"), "%")
    if shown != "hours":
        return Typed(value, shown)
    minutes, seconds = divmod(round(value * 86400), 60)
    if value > 20_000:  # a date, of which only the time of day is shown
        return str(pd.Timestamp("1899-12-30") + pd.Timedelta(minutes=minutes, seconds=seconds))
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
