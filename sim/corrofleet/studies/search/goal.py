"""What the search aims at: the least cost, within the requirements."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from corrofleet.engine.records import Array
from corrofleet.scenario.spec import Scenario
from corrofleet.statistics import requirements
from corrofleet.statistics.comparison import AVAILABILITY, Measure

# The figures of a trial are its long-run cost a year, its share of down time, and then one for each limit.
COST, DOWN, FIRST_LIMIT = range(3)
TARGET = "min_availability"
_STIFFNESS = 2.0  # missing a limit by a factor of e adds half this many times the cost
_STRICT = 200.0  # times the cost, for each log of a miss, once misses are no longer allowed
_LARGEST_UPDATE = 0.5  # in the log of a miss
_SOFTENING = 0.02  # of a limit; it lets a figure of zero have a log
_Z_FINAL, _Z_LUCK, _WIDEST_MARGIN = 1.96, 1.5, 0.5


class Limit(NamedTuple):
    """Every limit is held as a most. For availability and readiness, that is the share of time without them."""

    name: str
    measure: Measure
    most: float


def limits_of(scenario: Scenario, min_availability: float | None) -> list[Limit]:
    given = [(TARGET, AVAILABILITY, min_availability)] if min_availability else []
    given += [
        (requirements.name_of(measure), measure, limit) for measure, limit in requirements.limits(scenario)
    ]
    return [
        Limit(name, measure, 1 - limit if requirements.is_share(measure.metric) else limit)
        for name, measure, limit in given
    ]


@dataclass(frozen=True)
class Outcome:
    """The figures of a design, with the variance of one replication's, and that of their means."""

    means: Array
    variances: Array
    errors: Array

    def __add__(self, other: "Outcome") -> "Outcome":
        return Outcome(self.means + other.means, self.variances + other.variances, self.errors + other.errors)


@dataclass(frozen=True)
class Goal:
    """An augmented Lagrangian in the logs of the limited figures. Its prices are in money for each log."""

    limits: list[Limit]
    final_replications: int
    least_scale: float  # a cost to go by where a design costs next to nothing
    heeded: Array
    prices: Array
    aims: Array
    scale: float
    strict: bool = False
    down_price: float = 0.0  # what down time is worth, over and above the scenario's own cost

    @classmethod
    def of_least_cost(cls, limits: list[Limit], final_replications: int, scale: float) -> Self:
        mosts = np.array([limit.most for limit in limits])
        return cls(limits, final_replications, scale, np.zeros(len(limits), bool), 0 * mosts, mosts, scale)

    def heeding(self, heeded: Array | list[bool]) -> Self:
        return replace(self, heeded=np.array(heeded, bool))

    def tightened(self, factors: Sequence[float]) -> Self:
        pairs = zip(self.limits, factors, strict=True)
        return replace(self, limits=[limit._replace(most=limit.most * factor) for limit, factor in pairs])

    def near(self, outcome: Outcome) -> Self:
        """Aimed inside each limit by enough that a fresh run is likely to show that it is met."""
        mosts = np.array([limit.most for limit in self.limits])
        variances, errors = outcome.variances[FIRST_LIMIT:], outcome.errors[FIRST_LIMIT:]
        # Far from a limit, the scatter is scaled to what it would be there.
        nearness = np.minimum(mosts / np.maximum(outcome.means[FIRST_LIMIT:], 1e-300), 1)
        final = variances * nearness / self.final_replications
        must_be_clear = np.array([limit.name != TARGET for limit in self.limits])
        margins = _Z_FINAL * np.sqrt(final) * must_be_clear + _Z_LUCK * np.sqrt(final + errors * nearness)
        aims = mosts - np.minimum(margins, _WIDEST_MARGIN * mosts)
        return replace(self, aims=aims, scale=max(float(outcome.means[COST]), self.least_scale))

    def misses(self, means: Array) -> Array:
        """The log of each figure over its aim. Here and below, `means` may have a row for each of several designs."""
        floor = _SOFTENING * self.aims + 1e-9
        return np.log((np.maximum(means[..., FIRST_LIMIT:], 0) + floor) / (self.aims + floor))

    def is_met(self, outcome: Outcome) -> Array:
        return self.near(outcome).misses(outcome.means) <= 1e-9

    def merit(self, means: Array) -> Array:
        misses, stiffness = self.misses(means), _STIFFNESS * self.scale
        if self.strict:
            penalties = self.scale * (_STRICT * np.maximum(misses, 0) + (misses > 1e-9))
        else:
            penalties = np.maximum(self.prices + stiffness * misses, 0) ** 2 / (2 * stiffness)
        return means[..., COST] + self.down_price * means[..., DOWN] + penalties @ self.heeded

    def slopes(self, means: Array) -> Array:
        """What one more of each limited figure is worth, near these."""
        prices = np.maximum(self.prices + _STIFFNESS * self.scale * self.misses(means), self.prices)
        return (
            self.heeded
            * np.maximum(prices, 0.1 * self.scale)
            / np.maximum(means[FIRST_LIMIT:], self.aims + 1e-9)
        )

    def repriced(self, outcome: Outcome) -> Self:
        misses = self.misses(outcome.means).clip(-_LARGEST_UPDATE, _LARGEST_UPDATE)
        return replace(
            self, prices=np.maximum(self.prices + _STIFFNESS * self.scale * misses, 0) * self.heeded
        )
