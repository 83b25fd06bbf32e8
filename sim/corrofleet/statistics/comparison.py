"""Looking up a run's estimates, and the difference between any two policies."""

import math
from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

from corrofleet.scenario.spec import Scenario
from corrofleet.statistics.metrics import HEADLINE

ROUNDING = 1e-9  # figures that differ by less than this share of themselves are equal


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

    def less(self, other: "Estimate") -> "Estimate":
        """A difference whose interval holds however the two are correlated."""
        return Estimate(
            self.mean - other.mean, self.se + other.se, self.low - other.high, self.high - other.low
        )


class Measure(NamedTuple):
    """A metric of the fleet, or of one asset type or component."""

    metric: str
    scope: str = "fleet"
    name: str = ""


COST = Measure("cost_per_year")
AVAILABILITY = Measure("availability")
FAILURES = Measure("failures_per_year")
Between = Callable[[int, int, str], Estimate]
_NOTHING = Estimate(0.0, 0.0, 0.0, 0.0)


class Comparison:
    """The policies of one run, by name."""

    def __init__(
        self, scenario: Scenario, estimates: pd.DataFrame, paired: pd.DataFrame, between: Between
    ) -> None:
        self.scenario, self.policies = scenario, list(scenario.policies)
        self.components = list(estimates.name[estimates.scope == "component"].unique())
        self._estimates, self._paired, self._between = _by_key(estimates), _by_key(paired), between
        self.priced = any(self.of(policy, COST).mean for policy in self.policies)

    def of(self, policy: str, measure: Measure) -> Estimate:
        return Estimate(*self._estimates[policy, *measure])

    def gap(self, policy: str, other: str, measure: Measure) -> Estimate:
        """One policy less another."""
        own, theirs = self.of(policy, measure), self.of(other, measure)
        if self._is_whole_fleet(measure):
            gap = self._between(self.policies.index(policy), self.policies.index(other), measure.metric)
        else:
            # Details are paired only with the baseline, so between two others take the narrower of two bounds.
            by_baseline = self._from_baseline(policy, measure).less(self._from_baseline(other, measure))
            gap = min(by_baseline, own.less(theirs), key=lambda bound: bound.high - bound.low)
        return _NOTHING if max(abs(gap.low), abs(gap.high)) <= ROUNDING * abs(own.mean) else gap

    def _is_whole_fleet(self, measure: Measure) -> bool:
        alone = len(self.components if measure.scope == "component" else self.scenario.assets) == 1
        return (measure.scope == "fleet" and measure.metric in HEADLINE) or (
            alone
            and (measure.metric, measure.scope) in (("availability", "asset"), (FAILURES.metric, "component"))
        )

    def _from_baseline(self, policy: str, measure: Measure) -> Estimate:
        return _NOTHING if policy == self.policies[0] else Estimate(*self._paired[policy, *measure])


def _by_key(table: pd.DataFrame) -> dict[tuple[str, ...], list[float]]:
    keys = zip(*(table[key].tolist() for key in ("policy", *Measure._fields)), strict=True)
    return dict(zip(keys, table[list(Estimate._fields)].to_numpy().tolist(), strict=True))
