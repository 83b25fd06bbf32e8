"""Tables as files that a spreadsheet opens safely."""

import datetime
import io
from typing import Any

import pandas as pd

from corrofleet.jsonable import records
from corrofleet.report.text.printable import printable
from corrofleet.scenario.parts_list import TEMPLATE

_DATE_COLUMNS = ("due_date", "last_read")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def _inert(value: Any) -> Any:
    return f"'{value}" if isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS) else value


def to_csv(table: pd.DataFrame) -> bytes:
    """UTF-8 with a mark, so that Excel reads Chinese. Text that would run as a formula gets an apostrophe."""
    safe = table.rename(columns=_inert).replace([float("inf")], float("nan"))
    for name, column in safe.items():
        if not pd.api.types.is_numeric_dtype(column):
            safe[name] = column.map(_inert)
    return printable(safe.to_csv(index=False, lineterminator="\n")).encode("utf-8-sig")


def to_xlsx(table: pd.DataFrame, title: str) -> bytes:
    """Text is stored as text, and columns of ISO dates as dates."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    book, buffer = Workbook(write_only=True), io.BytesIO()
    sheet = book.create_sheet(title)
    sheet.freeze_panes = "A2"
    for number in range(len(table.columns)):
        sheet.column_dimensions[get_column_letter(number + 1)].width = 16

    def cell(column: str, value: Any) -> Any:
        if not isinstance(value, str):
            return value
        if column in _DATE_COLUMNS:
            return datetime.date.fromisoformat(value)
        text = WriteOnlyCell(sheet, printable(value))
        text.data_type = "s"
        return text

    sheet.append([cell("", heading) for heading in table.columns])
    for row in records(table):
        sheet.append([cell(column, value) for column, value in row.items()])
    book.save(buffer)
    return buffer.getvalue()


def parts_template(suffix: str = ".xlsx") -> bytes:
    table = pd.DataFrame(TEMPLATE)
    return to_csv(table) if suffix.casefold() == ".csv" else to_xlsx(table, "Parts")
