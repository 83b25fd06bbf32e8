"""Small tables of text, for the terminal and the report alike."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from corrofleet.units import show_number


@dataclass(frozen=True)
class Sheet:
    """The first `labels` columns hold names and the rest numbers."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    labels: int = 1


class Code(str):
    """Text to be copied, so never wrapped."""


Block = Sheet | str


def plus_minus(estimate: Any, scale: float = 1.0, sign: str = "") -> str:
    """A mean and the wider side of its interval, to the digits that the interval supports."""
    mean = estimate["mean"] * scale
    margin = max(estimate["high"] - estimate["mean"], estimate["mean"] - estimate["low"]) * scale
    if not margin > 1e-9 * abs(mean):
        return ("+" if sign and mean > 0 else "") + show_number(mean, 5)
    digits = min(1 - math.floor(math.log10(margin)), 6)
    mean, margin = round(mean, digits) + 0.0, round(margin, digits)
    return f"{mean:{sign},.{max(digits, 0)}f} ± {margin:,.{max(digits, 0)}f}"


def in_currency(words: str, currency: str) -> str:
    return f"{words}, {currency}" if currency else words


def notes(warnings: Sequence[str]) -> list[str]:
    return ["\n".join(f"Note: {warning}" for warning in warnings)] if warnings else []
