"""A workbook's sheets as grids.

Calamine reads the values quickly, but gives an error cell or an unsaved formula as empty, 2% as 0.02, and no word
of what is hidden. So a sheet that holds any of these is also scanned for them.
"""

import io
import posixpath
import re
import zipfile
import zlib
from dataclasses import dataclass, field
from typing import Any
from xml.etree import ElementTree

import pandas as pd

from corrofleet.errors import InputError, quote, suggest
from corrofleet.tables.cells import ERRORS, UNSAVED, Money, Typed
from corrofleet.tables.grid import MOST_BYTES, Grid, most_cells
from corrofleet.tables.measures import kind_of, known_unit
from corrofleet.tables.sheet_reader import TooLarge, Unreadable, read_sheets

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_WORTH_A_SCAN = re.compile(rb"""hidden=["'](?:1|true)|t=["']e["']|<(?:\w+:)?f[ >/]""")
# The standard's built-in number formats, by their ids.
_BUILT_IN = {"9": "0%", "10": "0.00%", "20": "h:mm", "21": "h:mm:ss", "46": "[h]:mm:ss"}
_CURRENCY = re.compile(r"[$€£¥￥元]|(?<=[ \"])(?![DMYHS]{3})[A-Z]{3}(?=[ \"])")
_TRUE = ("1", "true")
_COLUMNS = 16_384
_PACKS_AT_MOST = 200  # times; real sheets pack some ten times, and deflate can reach a thousand
_SMALL = 20_000_000  # bytes unpacked, however tightly they were packed
# RuntimeError is a password or an unknown way of packing.
_DAMAGE = (
    Unreadable,
    zipfile.BadZipFile,
    zlib.error,
    ElementTree.ParseError,
    ArithmeticError,
    EOFError,
    LookupError,
    OSError,
    RuntimeError,
    ValueError,
)


@dataclass
class _Marks:
    """What Calamine leaves out. `cells` is by row and column, both from 0."""

    cells: dict[tuple[int, int], Any] = field(default_factory=dict)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)


def read_workbook(data: bytes, name: str, sheet: str | None) -> tuple[list[Grid], list[str]]:
    """The sheets that hold anything, and notes on what could not be seen."""
    package = None
    try:
        package = _Package(data, name) if data.startswith(b"PK") else None
        room = most_cells(package.size if package else len(data))
        titles, pages = read_sheets(data, sheet, room)
        if sheet is not None and sheet not in titles:
            raise InputError(f"{name}: there is no sheet {quote(sheet)}; {suggest(sheet, titles)}")
        grids = [_grid(package.marks(page["title"]) if package else _Marks(), room, **page) for page in pages]
    except InputError:
        raise
    except TooLarge as error:
        raise InputError(f"{name}: {_too_large(error.args[0], package)}") from None
    except _DAMAGE as error:
        raise InputError(
            f"{name}: cannot be opened as a workbook ({error}); save it again as xlsx or CSV"
        ) from None
    if not (grids := [grid for grid in grids if len(grid.cells)]):
        raise InputError(f"{name}: the workbook is empty")
    unseen = f"{name} is not xlsx, so hidden rows, error cells and percent formats in it cannot be seen."
    return grids, [] if package and package.sheets else [unseen]


def _too_large(title: str | None, package: "_Package | None") -> str:
    if title is None:
        return (
            "is damaged, or spans too many cells to read; copy the table to a new workbook, or save it as CSV"
        )
    corner = package and package.corner(title)
    return (
        f"the sheet {quote(title)} spans too many cells to read{f', out to {corner}' if corner else ''}; delete "
        "any stray cells far from the table (Ctrl+End goes there), or choose another sheet with --sheet NAME "
        "(in a scenario, sheet: NAME)"
    )


def _grid(
    marks: _Marks, room: int, title: str, hidden: bool, rows: list[list[Any]], merges: list[Any]
) -> Grid:
    height = max([len(rows), *(row + 1 for row, _ in marks.cells)])
    width = max([len(rows[0]) if rows else 0, *(column + 1 for _, column in marks.cells)])
    if height * width > room:
        raise TooLarge(title)
    for (row, column), value in marks.cells.items():
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = value
    cells = pd.DataFrame(rows, dtype=object)
    cells = cells.where(cells.notna(), "")
    for (top, left), (bottom, _) in merges:
        if top < cells.shape[0] and left < cells.shape[1]:  # a cell merged downward stands for every row
            cells.iloc[top : bottom + 1, left] = cells.iat[top, left]
    hidden_rows = frozenset(row + 1 for row in marks.hidden_rows)
    return Grid(cells.set_axis(cells.index + 1), title, hidden, hidden_rows, frozenset(marks.hidden_columns))


class _Package:
    """The XML inside an xlsx file. Other zipped workbooks show no sheets."""

    def __init__(self, data: bytes, name: str) -> None:
        self.archive = zipfile.ZipFile(io.BytesIO(data))
        self.size = sum(entry.file_size for entry in self.archive.infolist())
        if self.size > (most := min(2 * MOST_BYTES, max(_SMALL, _PACKS_AT_MOST * len(data)))):
            raise InputError(
                f"{name}: unpacks to more than the limit of {most / 1e6:.0f} MB for a file of its size; "
                "save the table as CSV"
            )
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

    def _read(self, path: str | None) -> bytes:
        """No more than the archive says is there, since that is what was checked against the limit."""
        if path is None or path not in self.archive.namelist():
            return b""
        with self.archive.open(path) as part:
            return part.read(self.archive.getinfo(path).file_size + 1)

    def _part(self, path: str) -> ElementTree.Element:
        return ElementTree.fromstring(self._read(path) or "<none/>")

    def corner(self, title: str) -> str:
        """The last column and row that a sheet's cells reach, such as XFD1048576."""
        try:
            places = re.findall(
                rb"""\br=["']([A-Z]{1,3})(\d{1,10})["']""", self._read(self.sheets.get(title))
            )
        except _DAMAGE:
            return ""
        columns, rows = ([(len(place[side]), place[side]) for place in places] for side in (0, 1))
        return (max(columns)[1] + max(rows)[1]).decode() if places else ""

    def marks(self, title: str) -> _Marks:
        marks, xml = _Marks(), self._read(self.sheets.get(title))
        if not (xml and (self.styles or _WORTH_A_SCAN.search(xml))):
            return marks
        row, formulas = -1, dict[tuple[int, int], str]()
        for _, element in ElementTree.iterparse(io.BytesIO(xml)):
            tag, hidden = element.tag.rpartition("}")[2], element.get("hidden") in _TRUE
            if tag == "col" and hidden:
                first, last = int(element.attrib["min"]), int(element.attrib["max"])
                marks.hidden_columns.update(range(max(first - 1, 0), min(last, _COLUMNS)))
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
    """Percent, hours, or a unit of length or a currency that the format writes beside the number."""
    literal = "".join(a or b for a, b in re.findall(r'"([^"]*)"|\\(.)', code.partition(";")[0]))
    if kind_of(unit := known_unit(literal) or "") == "length":
        return unit
    if money := _CURRENCY.search(
        re.sub(r"\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|_.", r" \1 ", code.partition(";")[0])
    ):
        return money[0]
    bare = re.sub(r'"[^"]*"|\\.|\[[^hH\]][^\]]*\]', "", code).casefold()
    return "percent" if "%" in bare else "hours" if "h" in bare and not re.search("[dy]", bare) else None


def _as_shown(value: float, shown: str) -> Any:
    if shown == "percent":
        return Typed(float(f"{100 * value:.12g}"), "%")
    if _CURRENCY.fullmatch(shown):
        money = Money(value)
        money.currency = shown
        return money
    if shown != "hours":
        return Typed(value, shown)
    minutes, seconds = divmod(round(value * 86400), 60)
    if value > 20_000:  # a date, of which only the time of day is shown
        return str(pd.Timestamp("1899-12-30") + pd.Timedelta(minutes=minutes, seconds=seconds))
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
