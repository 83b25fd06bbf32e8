"""Durations and rates as planners write them. Inside the package all time is in hours."""

import math
import re
import unicodedata

from corrofleet.errors import InputError, quote

KELVIN = 273.15
DAY = 24.0
YEAR = 365.25 * DAY
HOURS = {"min": 1 / 60, "h": 1.0, "d": DAY, "w": 7 * DAY, "mo": YEAR / 12, "y": YEAR}
_SPELLINGS = {
    "min": "min mins minute minutes 分钟",
    "h": "h hr hrs hour hours 小时",
    "d": "d day days 天 日",
    "w": "w wk wks week weeks 周",
    "mo": "mo month months 月 个月",
    "y": "y yr yrs year years 年",
}
UNIT_OF_WORD = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
NUMBER = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
_UNIT_HELP = "use min, h, d, w, mo or y"


def find_unit(word: str) -> str | None:
    """The short name of a unit of time, or None if the word is not one."""
    return UNIT_OF_WORD.get(word.strip().casefold())


def parse_unit(word: object) -> str:
    if unit := find_unit(str(word)):
        return unit
    raise InputError(f"{quote(word)} is not a unit of time; {_UNIT_HELP}")


def parse_duration(value: object) -> float:
    """Hours in a duration.

    >>> parse_duration("1.5 d")
    36.0
    """
    number, unit = _split(value, r"\s*", "90 d")
    return _finite(number * HOURS[unit], value)


def parse_rate(value: object) -> float:
    """Amount per hour in a rate.

    >>> parse_rate("48/d")
    2.0
    """
    number, unit = _split(value, r"\s*(?:/|per )\s*", "500/h or 240/y")
    return _finite(number / HOURS[unit], value)


def _split(value: object, separator: str, example: str) -> tuple[float, str]:
    text = unicodedata.normalize("NFKC", str(value)).strip()
    if re.fullmatch(NUMBER, text):
        if float(text) == 0:
            return 0.0, "h"
        raise InputError(f"{quote(value)} has no unit; write it like {example} ({_UNIT_HELP})")
    if match := re.fullmatch(f"({NUMBER}){separator}([^\\W\\d]+)", text):
        return float(match[1]), parse_unit(match[2])
    commas = "; use a point for decimals and no thousands separator" if "," in text else ""
    raise InputError(f"{quote(value)} is not a number with a unit; write it like {example}{commas}")


def _finite(number: float, value: object) -> float:
    if not math.isfinite(number):
        raise InputError(f"{quote(value)} is too large")
    return number


def write_duration(hours: float) -> str:
    """The shortest text that reads back as exactly this duration.

    >>> write_duration(4383.0), write_duration(2160.0)
    ('6 mo', '90 d')
    """
    texts = [f"{hours / HOURS[unit]:.12g} {unit}" for unit in ("y", "mo", "d", "h", "min")]
    exact = [text for text in texts if parse_duration(text) == hours]
    return min(exact, key=lambda text: len(text.split()[0]), default=f"{float(hours)!r} h")


def write_rate(per_hour: float) -> str:
    """The shortest text that reads back as exactly this rate."""
    texts = [f"{per_hour * HOURS[unit]:.12g}/{unit}" for unit in ("h", "d", "y", "mo")]
    exact = [text for text in texts if parse_rate(text) == per_hour]
    return min(exact, key=len, default=f"{float(per_hour)!r}/h")


def show_duration(hours: float) -> str:
    """A duration rounded for reading.

    >>> show_duration(15.848), show_duration(2160), show_duration(4383), show_duration(math.inf)
    ('15.85 h', '90 d', '6 mo', 'never')
    """
    if not math.isfinite(hours):
        return "never"
    if len((exact := write_duration(hours)).split()[0]) <= 3:
        return exact
    unit = "h" if hours < 3 * DAY else "d" if hours < 2 * YEAR else "y"
    return f"{hours / HOURS[unit]:.4g} {unit}"


def show_number(value: float, digits: int = 3) -> str:
    """A number rounded for reading, with thousands separated.

    >>> show_number(1234567.0), show_number(0.012345)
    ('1,230,000', '0.0123')
    """
    if not math.isfinite(value):
        return "?"
    rounded = float(f"{value:.{digits}g}") + 0.0
    return f"{rounded:,.0f}" if 10 ** (digits - 1) <= abs(rounded) < 1e15 else f"{rounded:,.{digits}g}"
