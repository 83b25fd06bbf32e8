"""Numbers and dates as people type them. Each function works on a column's distinct values."""

import datetime
import re
import unicodedata
import warnings
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from corrofleet.errors import quote

MISSING = {"", "na", "n/a", "n.a.", "nan", "null", "none", "-", "--", "—", "–", "?", "#n/a", "无"}
YES, NO = {"1", "1.0", "yes", "y", "true", "是"}, {"0", "0.0", "no", "n", "false", "否"}
RENEWED = {"replaced", "replacement", "replace", "installed", "fitted", "new", "更换", "安装"}


def _proof_of(mark: str, group: str) -> re.Pattern[str]:
    """Numbers that make sense only with this decimal mark."""
    grouped = rf"\d{{1,3}}(?:\{group}\d{{3}})"
    forms = [
        rf"\d*\{mark}(?:\d\d?|\d{{4,}}|\d+[eE].*)",
        rf"(?:0|\d{{4,}})?\{mark}\d+",
        rf"{grouped}+\{mark}\d+",
        grouped + "{2,}",
    ]
    return re.compile(f"[-+]?(?:{'|'.join(forms)})")


_PROOFS = {",": _proof_of(",", "."), ".": _proof_of(".", ",")}
_NUMBER = re.compile(r"([-+]?[\d.,]*\d[.,]?(?:[eE][-+]?\d+)?)\s*([^\d\s.,+*?<>-][^\d]*)?")
_YEAR_FIRST = re.compile(r"(\d{4})[-/.年]\s*(\d\d?)[-/.月]\s*(\d\d?)日?(.*)|(\d{4})(\d\d)(\d\d)()")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])\s*(\d\d?)\2\s*(\d{4}|\d\d)\b(.*)")
_EXCEL_ZERO = datetime.datetime(1899, 12, 30)


class BadCell(ValueError):
    def __init__(self, index: int, message: str) -> None:
        super().__init__(message)
        self.index = index


def clean(cell: Any) -> str:
    """A cell as trimmed text. A spreadsheet's 7.0 is the 7 that was typed."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    text = str(cell)
    if not text.isascii():
        text = (
            unicodedata.normalize("NFC", text)
            .replace("\u200b", "")
            .replace("\ufeff", "")
            .replace("\xa0", " ")
        )
    text = text.strip()
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text.removeprefix("'")


def _numeral(cell: Any) -> str:
    text = clean(cell)
    if text.isascii() and " " not in text and "'" not in text:
        return text
    text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("–", "-")
    return re.sub(r"(?<=\d)[ '’](?=\d{3}\b)", "", text)


def decimal_mark(cells: Iterable[Any]) -> str | None:
    """The mark that these cells prove, if they prove one."""
    texts = [
        match[1] for cell in cells if isinstance(cell, str) and (match := _NUMBER.fullmatch(_numeral(cell)))
    ]
    marks = [mark for mark, sure in _PROOFS.items() if any(map(sure.fullmatch, texts))]
    return marks[0] if len(marks) == 1 else None


def parse_numbers(cells: Sequence[Any], mark: str | None, fallback: str | None) -> tuple[Any, str]:
    """Values, with NaN for blanks, and the unit typed after them. `fallback` is the rest of the file's mark."""
    mark = mark or decimal_mark(cells[:2000]) or fallback
    if mark != ",":
        try:
            values = np.array(cells, dtype=object).astype(float)
            if np.isfinite(values).all():
                return values, ""
        except (ValueError, TypeError):
            pass
    values, units = np.full(len(cells), np.nan), {}
    for index, cell in enumerate(cells):
        try:
            values[index], unit = _number(cell, mark)
        except ValueError as error:
            raise BadCell(index, f"{quote(clean(cell))} {error}") from None
        if unit:
            units[unit] = index
        if len(units) > 1:
            raise BadCell(index, f"mixes the units {' and '.join(units)}; use one")
    if units and (
        bare := [
            n
            for n, cell in enumerate(cells)
            if values[n] and not np.isnan(values[n]) and not _number(cell, mark)[1]
        ]
    ):
        unit, index = next(iter(units.items()))
        raise BadCell(
            index,
            f"{quote(clean(cells[index]))} has {quote(unit)} after it, and "
            f"{quote(clean(cells[bare[0]]))} has not; write them alike",
        )
    return values, next(iter(units), "")


def _number(cell: Any, mark: str | None) -> tuple[float, str]:
    if isinstance(cell, int | float) and not np.isinf(cell):
        return float(cell), ""
    text = _numeral(cell)
    if text.casefold() in MISSING:
        return np.nan, ""
    if text[0] in "<>≤≥":
        raise ValueError("is a bound, not a measurement; enter the value to use, or leave the cell empty")
    if not (match := _NUMBER.fullmatch(text)):
        raise ValueError("is not a number")
    digits, group = match[1], "." if mark == "," else ","
    if group in digits:
        if mark is None:
            raise ValueError("could have a decimal comma or a thousands comma; set decimal to point or comma")
        if not re.fullmatch(rf"[-+]?[1-9]\d?\d?(?:\{group}\d{{3}})+(?:\{mark}\d*)?", digits):
            raise ValueError(f"does not use the decimal mark of the other cells ({mark}); write them alike")
    try:
        value = float(digits.replace(group, "").replace(",", "."))
    except ValueError:
        raise ValueError("is not a number") from None
    if np.isinf(value):
        raise ValueError("is too large")
    return value, (match[2] or "").strip().casefold()


def looks_like_date(cell: Any) -> bool:
    if isinstance(cell, datetime.date):
        return True
    text = unicodedata.normalize("NFKC", clean(cell))
    named = re.search(r"\d", text) and re.search(
        r"(?i)\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)", text
    )
    return bool(named or _YEAR_LAST.fullmatch(text) or (_YEAR_FIRST.fullmatch(text) and not text.isdigit()))


def parse_dates(cells: Sequence[Any], order: str | None) -> Any:
    """Local times as datetime64, with NaT for blanks. `order` is dmy or mdy, where the column does not prove it."""
    texts = [unicodedata.normalize("NFKC", clean(cell)) for cell in cells]
    order = order or _order(texts)
    moments = []
    for index, text in enumerate(texts):
        try:
            moments.append(None if text.casefold() in MISSING else _date(text, order))
        except (ValueError, OverflowError):
            raise BadCell(index, f"{quote(text)} is not a date; write it like 2026-04-03") from None
    return np.array(moments, "datetime64[s]")


def _order(texts: list[str]) -> str:
    found = [(index, match) for index, text in enumerate(texts) if (match := _YEAR_LAST.fullmatch(text))]
    if any(int(match[1]) > 12 for _, match in found) or all(match[2] == "." for _, match in found):
        return "dmy"
    if any(int(match[3]) > 12 for _, match in found):
        return "mdy"
    for index, match in found:
        if int(match[1]) != int(match[3]):
            raise BadCell(
                index, f"{quote(texts[index])} could be day first or month first; set dates to dmy or mdy"
            )
    return "dmy"


def _date(text: str, order: str) -> datetime.datetime:
    if match := _YEAR_FIRST.fullmatch(text):
        year, month, day, rest = (group for group in match.groups() if group is not None)
    elif match := _YEAR_LAST.fullmatch(text):
        day, month = (match[1], match[3]) if order == "dmy" else (match[3], match[1])
        year, rest = (
            match[4] if len(match[4]) == 4 else ("20" if match[4] < "69" else "19") + match[4],
            match[5],
        )
    elif re.fullmatch(r"[1-7]\d{4}(\.\d+)?", text):  # a spreadsheet's day number
        return _EXCEL_ZERO + datetime.timedelta(seconds=round(float(text) * 86400))
    elif looks_like_date(text) and len(re.findall(r"\d+", text)) >= 2:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return pd.to_datetime(text, dayfirst=True).tz_localize(None).to_pydatetime()
    else:
        raise ValueError(text)
    return datetime.datetime(int(year), int(month), int(day)) + _time_of_day(rest)


def _time_of_day(text: str) -> datetime.timedelta:
    if not text.strip():
        return datetime.timedelta()
    clock = (
        r"[T ,]+(\d\d?):([0-5]\d)(?::([0-5]\d)(?:[.,]\d+)?)?\s*([ap]m)?\s*(?:Z|UTC|GMT|[-+]\d\d:?(?:\d\d)?)?"
    )
    if not (match := re.fullmatch(clock, text, re.IGNORECASE)) or int(match[1]) > 24:
        raise ValueError(text)
    hour = int(match[1]) % 12 + 12 * (match[4].lower() == "pm") if match[4] else int(match[1])
    return datetime.timedelta(hours=hour, minutes=int(match[2]), seconds=int(match[3] or 0))
