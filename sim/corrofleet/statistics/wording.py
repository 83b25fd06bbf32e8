"""Figures and lists as a verdict gives them."""

from collections.abc import Callable, Sequence

from corrofleet.statistics.comparison import Estimate
from corrofleet.units import show_number


def money(amount: float, currency: str, digits: int = 3) -> str:
    return f"{show_number(amount, digits)} {currency}".strip()


def percent(share: float, digits: int = 3) -> str:
    return f"{show_number(100 * share, digits)}%"


def points(gap: Estimate) -> str:
    """A difference in availability, in words."""
    if not gap.clear:
        return "no clear change in availability"
    return (
        f"availability {show_number(abs(gap.mean) * 100, 2)} points {'higher' if gap.mean > 0 else 'lower'}"
    )


def digits_apart(value: float, limit: float, show: Callable[[float, int], str]) -> int:
    """Enough significant digits that a figure does not look equal to a limit that it misses.

    >>> digits_apart(0.94996, 0.95, percent)
    5
    """
    return next((digits for digits in range(3, 10) if show(value, digits) != show(limit, digits)), 3)


def listed(items: Sequence[str], most: int | None = None, word: str = "and") -> str:
    """Items as in a sentence.

    >>> listed(["a", "b", "c"]), listed(["a", "b", "c", "d"], 2)
    ('a, b and c', 'a, b and 2 more')
    """
    if most is not None and len(items) > most + 1:
        items = [*items[:most], f"{len(items) - most} more"]
    return f"{', '.join(items[:-1])} {word} {items[-1]}" if len(items) > 1 else "".join(items)


def bullets(heading: str, lines: Sequence[str], most: int | None = None) -> list[str]:
    """A heading over a list, or nothing if the list is empty."""
    if most is not None and len(lines) > most + 1:
        lines = [*lines[:most], f"The tables have the other {len(lines) - most}."]
    return [heading, *(f"- {line}" for line in lines)] if lines else []
