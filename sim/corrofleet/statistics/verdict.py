"""The decision in one plain sentence."""

import math
from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

from corrofleet.units import show_number


class Estimate(NamedTuple):
    mean: float
    se: float
    low: float
    high: float

    @property
    def clear(self) -> bool:
        """Whether the interval leaves out zero."""
        return self.low > 0 or self.high < 0

    @property
    def digits(self) -> int:
        """Enough significant digits to show the width of the interval."""
        width = self.high - self.low
        return (
            min(max(math.ceil(math.log10(abs(self.mean) / width)) + 2, 3), 6)
            if width > 0 and self.mean
            else 3
        )


Between = Callable[[int, int, str], Estimate]


def money(amount: float, currency: str, digits: int = 3) -> str:
    return f"{show_number(amount, digits)} {currency}".strip()


def points(gap: Estimate) -> str:
    """A difference in availability, in words."""
    if not gap.clear:
        return "no clear change in availability"
    return (
        f"availability {show_number(abs(gap.mean) * 100, 2)} points {'higher' if gap.mean > 0 else 'lower'}"
    )


def decide(estimates: pd.DataFrame, between: Between, currency: str) -> tuple[str | None, str]:
    """The clear winner, if there is one, and the sentence. Cost decides; without costs, availability does."""
    fleet = estimates[estimates.scope == "fleet"]
    costs, uptimes = (fleet[fleet.metric == metric] for metric in ("cost_per_year", "availability"))
    names, cost, uptime = list(costs.policy), costs["mean"].to_numpy(), uptimes["mean"].to_numpy()
    if len(names) == 1:
        return None, (
            f"{names[0]} gives {uptime[0]:.2%} availability at {money(cost[0], currency)} a year; "
            "add a second policy to compare it with."
        )
    metric, measure = ("cost_per_year", "cost") if cost.any() else ("availability", "availability")
    best, *others = map(int, (cost if cost.any() else -uptime).argsort(kind="stable"))
    rival = others[0] if best == 0 else 0
    if close := [other for other in others if not between(best, other, metric).clear]:
        tied = ", ".join(names[n] for n in [best, *close[:-1]]) + f" and {names[close[-1]]}"
        sentence = f"This run cannot tell {tied} apart on {measure}"
        if cost.any() and rival not in close:
            sentence += f", but {names[best]} {_saving(best, rival, names, cost[rival], between, currency)}"
        return None, sentence + "."
    if cost.any():
        return names[
            best
        ], f"{names[best]} wins: it {_saving(best, rival, names, cost[rival], between, currency)}."
    gap = between(best, rival, metric)
    return names[best], (
        f"{names[best]} wins, with {points(gap)} than {names[rival]} (95% interval "
        f"{show_number(gap.low * 100, 2)} to {show_number(gap.high * 100, 2)}); no costs were given."
    )


def _saving(best: int, rival: int, names: list[str], cost: float, between: Between, currency: str) -> str:
    saving = between(rival, best, "cost_per_year")
    digits = saving.digits
    return (
        f"costs {money(saving.mean, currency, digits)} a year ({show_number(100 * saving.mean / cost, 2)}%) less than "
        f"{names[rival]} (95% interval {show_number(saving.low, digits)} to {show_number(saving.high, digits)}), "
        f"with {points(between(best, rival, 'availability'))}"
    )
