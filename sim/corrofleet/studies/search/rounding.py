"""Keeping the search's numbers short, and finding the round ones that a planner would choose."""

import math
from collections.abc import Callable, Iterator
from typing import Any

from corrofleet.scenario.policy import ByReading
from corrofleet.scenario.timing import TIME, Amount, When
from corrofleet.units import DAY, HOURS, YEAR, parse_duration, write_duration

_ROUND = {
    "h": (1, 2, 3, 4, 6, 8, 12, 16, 36),
    "d": (1, 2, 3, 4, 5, 7, 10, 14, 21, 45),
    "mo": (1, 2, 3, 4, 5, 6, 8, 9, 18, 30),
    "y": (1, 2, 3, 4, 5, 6, 8, 10, 12, 15, 20),
}
_ROUND_HOURS = sorted(count * HOURS[unit] for unit, counts in _ROUND.items() for count in counts)
DIGITS = 3
LEAST_SHARE, MOST_SHARE = 0.02, 0.999
_FINE_FROM = 0.95  # a share above this has three decimals
_WHOLE = 1e-9
Rounder = Callable[[float], int]


def short(number: float, digits: int = DIGITS, how: Rounder = round) -> float:
    step = 10.0 ** (math.floor(math.log10(number)) + 1 - digits)
    return float(f"{how(round(number / step, 9)) * step:.10g}")


def short_hours(hours: float, digits: int = DIGITS, how: Rounder = round) -> float:
    unit = 1.0 if hours < 10 * DAY else DAY if hours < 2 * YEAR else YEAR
    return short(hours / unit, digits, how) * unit


def short_amount(number: float, measure: str) -> float:
    return short_hours(number) if measure == TIME else short(number)


def short_share(share: float) -> float:
    return min(max(round(share, 3 if share > _FINE_FROM else 2), LEAST_SHARE), MOST_SHARE)


def whole_multiple(number: float, base: float) -> int:
    """Zero if it is not one."""
    ratio = number / base
    return round(ratio) if abs(ratio - round(ratio)) < _WHOLE else 0


def times(multiple: float, base: float, measure: str = TIME) -> float:
    """The product, without the last-digit noise that would make it long to write."""
    if measure != TIME:
        return float(f"{multiple * base:.12g}")
    number, unit = min(map(write_duration, (base, short_hours(base, 10))), key=_digits).split()
    return parse_duration(f"{multiple * float(number):.12g} {unit}")


def _digits(duration: str) -> int:
    return len(duration.split()[0].replace(".", "").strip("0"))


def round_hours(hours: float) -> list[float]:
    """Rounder durations on either side."""
    below, above = [h for h in _ROUND_HOURS if h <= hours], [h for h in _ROUND_HOURS if h > hours]
    month = HOURS["mo"] if hours < 4 * YEAR else YEAR
    whole = [month * count for count in (math.floor(hours / month), math.ceil(hours / month)) if count >= 3]
    two_digits = [short_hours(hours, 2, how) for how in (math.floor, math.ceil)]
    return list(dict.fromkeys([*(whole or below[-1:] + above[:1]), *two_digits]))


def round_numbers(number: float) -> list[float]:
    return [short(number, digits, how) for digits in (1, 2) for how in (math.floor, math.ceil)]


def round_shares(share: float) -> list[float]:
    return [near for how in (math.floor, math.ceil) if 0 < (near := how(round(share * 20, 9)) / 20) < 1]


def untidiness(value: Any) -> float:
    """Roughly how many digits a planner must remember."""
    if isinstance(value, float) and 0 < value < 1:
        return 1 + (not whole_multiple(value, 0.05))
    texts = [
        write_duration(number) if measure == TIME else f"{number:f}" for number, measure in leaves(value)
    ]
    return max(sum(map(_digits, texts)), 1)


def leaves(when: When) -> Iterator[tuple[float, str]]:
    """Each number in an interval of any form, with its measure."""
    if isinstance(when, float):
        yield when, TIME
    elif isinstance(when, Amount):
        yield when.number, when.usage
    elif isinstance(when, ByReading):
        yield from leaves(when.by_reading)
    elif isinstance(when, list | dict):
        for item in when.values() if isinstance(when, dict) else when:
            yield from leaves(item)


def with_leaves(when: When, change: Callable[[float, str], float]) -> When:
    if isinstance(when, float):
        return change(when, TIME)
    if isinstance(when, Amount):
        return Amount(change(when.number, when.usage), when.usage)
    if isinstance(when, ByReading):
        return when.model_copy(update={"by_reading": with_leaves(when.by_reading, change)})
    if isinstance(when, dict):
        return {place: with_leaves(item, change) for place, item in when.items()}
    return [with_leaves(item, change) for item in when] if isinstance(when, list) else when
