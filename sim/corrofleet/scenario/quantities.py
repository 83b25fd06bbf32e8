"""Arithmetic on values as a scenario writes them: 4, `90 d`, `500/h`, `400 flight_hours`."""

import re
from typing import Any

import numpy as np

from corrofleet import units
from corrofleet.errors import InputError, quote
from corrofleet.scenario.document import parse_value
from corrofleet.scenario.names import setting_holds_text

_QUANTITY = re.compile(rf"({units.NUMBER})\s*(/?)\s*([^\W\d][^,/]*)")


def measure(value: Any) -> tuple[float, str] | None:
    """A value's number and unit; None if it is not a quantity."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value), ""
    if not isinstance(value, str) or not (match := _QUANTITY.fullmatch(value.strip())):
        return None
    number, per, word = match.groups()
    if unit := units.find_unit(word):
        return float(number), per + unit
    return None if per else (float(number), word)


def _kind(unit: str) -> str:
    """Units of time convert to each other, and so do rates. Each usage is a kind of its own."""
    return "/h" if unit.startswith("/") else "h" if unit in units.HOURS else unit


def label(value: Any) -> str:
    """Any value on one line, as a scenario would write it.

    >>> label(["2000 flight_hours", "5 y"]), label({"every": None, "stagger": True})
    ('[2000 flight_hours, 5 y]', '{every: null, stagger: true}')
    """
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {label(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(label, value))}]"
    return "null" if value is None else str(value).lower() if isinstance(value, bool) else str(value)


def write(number: float, unit: str) -> float | int | str:
    number = float(f"{number:.10g}")
    if not unit:
        return int(number) if number.is_integer() else number
    return f"{number:.10g}{'' if unit.startswith('/') else ' '}{unit}"


def in_one_unit(values: list[Any]) -> tuple[list[float], str] | None:
    """The values in the unit of the first; None unless all are quantities of one kind."""
    found = [pair for value in values if (pair := measure(value))]
    kinds = {_kind(unit) for _, unit in found}
    if len(found) < len(values) or len(kinds) != 1:
        return None
    sizes = [units.HOURS.get(unit.lstrip("/"), 1) ** (-1 if "/" in unit else 1) for _, unit in found]
    return [number * size / sizes[0] for (number, _), size in zip(found, sizes, strict=True)], found[0][1]


def scaled(value: Any, multiple: float) -> Any:
    """Every quantity in a value, multiplied."""
    if isinstance(value, dict):
        return {key: scaled(item, multiple) for key, item in value.items()}
    return write(found[0] * multiple, found[1]) if (found := measure(value)) else value


def parse_values(text: str, name: str, dotted: str = "") -> list[Any]:
    """A list, or a range written FROM:TO:COUNT, of values for a dotted key.

    >>> parse_values("1,2,4", "--vary"), parse_values("30d:90d:3", "--vary")
    ([1, 2, 4], ['30 d', '60 d', '90 d'])
    """
    if not (match := re.fullmatch(r"([^:,{]+):([^:,]+):([^:,]+)", text)):
        return parse_value(f"[{text}]", name, lambda keys: setting_holds_text(dotted, keys[1:]))
    *ends, count = (parse_value(word, name) for word in match.groups())
    if not (found := in_one_unit(ends)) or not isinstance(count, int) or not 2 <= count <= 1000:
        raise InputError(
            f"{name}: {quote(text)} is not a range; write FROM:TO:COUNT, such as 1:8:5 or 30d:180d:6, with "
            "both ends of one kind and a COUNT from 2 to 1000"
        )
    return [
        write(float(f"{number:.5g}"), found[1]) for number in np.linspace(found[0][0], found[0][1], count)
    ]
