"""Numbers as people type them. Each function works on a column's distinct values."""

import datetime
import re
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from corrofleet.errors import quote
from corrofleet.tables.measures import unit_name

MISSING = {"", "na", "n/a", "n.a.", "nan", "null", "none", "-", "--", "—", "–", "?", "*", "无"}
UNSAVED = "#FORMULA!"  # stands for a formula whose value is not in the file
ERRORS = {"#N/A", "#REF!", "#DIV/0!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!", "#ERROR!"}
YES, NO = {"1", "1.0", "yes", "y", "true", "是"}, {"0", "0.0", "no", "n", "false", "否"}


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
_NUMBER = re.compile(r"([-+]?[\d.,]*\d[.,]?(?:[eE][-+]?\d+)?)\s*([^\d\s.,+*?<>:/-][^\d]*[23]?)?")
_HOURS_AND_MINUTES = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")


class BadCell(ValueError):
    def __init__(self, index: int, message: str) -> None:
        super().__init__(message)
        self.index = index


@dataclass(frozen=True)
class Typed:
    """A spreadsheet's number whose format shows a unit. A cell that holds 0.02 and shows 2% is 2, in %."""

    shown: float
    unit: str

    def __str__(self) -> str:
        return f"{self.shown:.12g}{self.unit}"


class Money(float):
    """A spreadsheet's number whose format shows a currency. To any table but a parts list it is only a number."""

    currency = ""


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


def parse_numbers(cells: Sequence[Any], mark: str | None, fallback: str | None) -> tuple[Any, Any]:
    """Values, with NaN for blanks, and the unit typed after each. `fallback` is the rest of the file's mark."""
    mark, units = mark or decimal_mark(cells[:2000]) or fallback, np.full(len(cells), "", object)
    if mark != ",":
        with suppress(ValueError, TypeError):
            if np.isfinite(values := np.array(cells, dtype=object).astype(float)).all():
                return values, units
    values = np.full(len(cells), np.nan)
    for index, cell in enumerate(cells):
        try:
            values[index], units[index] = _number(cell, mark)
        except ValueError as error:
            raise BadCell(index, f"{quote(clean(cell))} {error}") from None
    return values, units


def looks_like_number(cell: Any) -> bool:
    if isinstance(cell, str):
        text = _numeral(cell).lstrip("<>≤≥ ").removesuffix("+")
        return bool(_NUMBER.fullmatch(text) or _HOURS_AND_MINUTES.fullmatch(text))
    return isinstance(cell, Real | Typed | datetime.timedelta) and not isinstance(cell, bool)


def is_plain_number(cell: Any) -> bool:
    """Whether a cell is a number with no word after it."""
    return looks_like_number(cell) and not any(map(str.isalpha, re.sub(r"(?<=\d)[eE]", "", clean(cell))))


def _number(cell: Any, mark: str | None) -> tuple[float, str]:
    if isinstance(cell, int | float) and not np.isinf(cell):
        return float(cell), ""
    if isinstance(cell, Typed):
        return cell.shown, cell.unit
    if isinstance(cell, datetime.timedelta):
        return cell / datetime.timedelta(hours=1), "h:mm"
    text = _numeral(cell)
    if text.casefold() in MISSING:
        return np.nan, ""
    if clock := _HOURS_AND_MINUTES.fullmatch(text):
        return int(clock[1]) + int(clock[2]) / 60 + float(clock[3] or 0) / 3600, "h:mm"
    if text[0] in "<>≤≥":
        raise ValueError("is a bound, not a measurement")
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
    return value, unit_name(match[2]) if match[2] else ""
