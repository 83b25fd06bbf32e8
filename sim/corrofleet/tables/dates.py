"""Dates as people type them. Each function works on a column's distinct values."""

import datetime
import re
import unicodedata
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from corrofleet.errors import quote
from corrofleet.tables.cells import MISSING, BadCell, clean

_YEAR_FIRST = re.compile(r"(\d{4})[-/.年]\s*(\d\d?)[-/.月]\s*(\d\d?)日?(.*)")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])\s*(\d\d?)\2\s*(\d{4}|\d\d)\b(.*)")
_SERIAL = re.compile(r"[1-7]\d{4}(\.\d+)?")  # a spreadsheet's day number
_EXCEL_ZERO = datetime.datetime(1899, 12, 30)
_YEAR = r"((?:19|20|21)\d\d)"
_YEAR_ONLY = re.compile(rf"(?:[FC]Y ?)?{_YEAR}(\.\d+)?年?", re.IGNORECASE)
_MONTH_ONLY = re.compile(rf"{_YEAR}[-/年](0?[1-9]|1[0-2])月?|(0?[1-9]|1[0-2])[-/]{_YEAR}")
_RUN_TOGETHER = re.compile(r"(\d{4})(\d\d)(\d\d)(?:[:T _]?([0-2]\d)(?::?([0-5]\d)(?::?[0-5]\d)?)?Z?)?")
_MONTH_NAME = re.compile(
    r"(?i)(?<![a-z])(jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t|tember)?"
    r"|oct(ober)?|nov(ember)?|dec(ember)?)(?![a-z])"
)


def is_year(cell: Any) -> bool:
    return bool(_YEAR_ONLY.fullmatch(clean(cell)))


def looks_like_date(cell: Any) -> bool:
    if isinstance(cell, datetime.date):
        return True
    text = unicodedata.normalize("NFKC", clean(cell))
    named = re.search(r"\d", text) and _MONTH_NAME.search(text)
    return bool(named or any(form.fullmatch(text) for form in (_YEAR_LAST, _YEAR_FIRST, _MONTH_ONLY)))


def could_be_date(cell: Any) -> bool:
    """Also years, 20260403 and a spreadsheet's day numbers, which only a heading can prove to be dates."""
    text = clean(cell)
    return (
        looks_like_date(cell)
        or is_year(cell)
        or bool(_RUN_TOGETHER.fullmatch(text) or _SERIAL.fullmatch(text))
    )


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
    if match := _YEAR_ONLY.fullmatch(text):
        return datetime.datetime(int(match[1]), 1, 1) + datetime.timedelta(365.25 * float(match[2] or 0))
    if match := _MONTH_ONLY.fullmatch(text):
        return datetime.datetime(int(match[1] or match[4]), int(match[2] or match[3]), 1)
    if match := _YEAR_FIRST.fullmatch(text):
        year, month, day, rest = match.groups()
    elif match := _RUN_TOGETHER.fullmatch(text):
        year, month, day, rest = *match.groups()[:3], f" {match[4] or 0}:{match[5] or '00'}"
    elif match := _YEAR_LAST.fullmatch(text):
        day, month = (match[1], match[3]) if order == "dmy" else (match[3], match[1])
        year, rest = (
            match[4] if len(match[4]) == 4 else ("20" if match[4] < "69" else "19") + match[4],
            match[5],
        )
    elif _SERIAL.fullmatch(text):
        return _EXCEL_ZERO + datetime.timedelta(seconds=round(float(text) * 86400))
    elif looks_like_date(text) and re.search(r"\d\D+\d|\d{4}", text):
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
