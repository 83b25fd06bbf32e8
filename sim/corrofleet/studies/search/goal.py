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
_PENALTY = 30.0  # times the usual cost, for each log by which a limit is missed
_SOFTENING = 0.02  # of a limit; it lets a figure of zero have a log
_Z_FINAL, _Z_LUCK, _WIDEST_MARGIN = 1.96, 1.0, 0.5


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
    """A design's merit is its cost, plus a steep penalty for missing any limit that is heeded. Less is better."""

    limits: list[Limit]
    final_replications: int
    usual_cost: float  # one to go by, since a design may itself cost next to nothing
    heeded: Array
    aims: Array
    down_price: float = 0.0  # what down time is worth, over and above the scenario's own cost

    @classmethod
    def of_least_cost(cls, limits: list[Limit], final_replications: int, usual_cost: float) -> Self:
        mosts = np.array([limit.most for limit in limits])
        return cls(limits, final_replications, usual_cost, np.zeros(len(limits), bool), mosts)

    @property
    def is_limited(self) -> bool:
        return bool(self.heeded.any())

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
        must_be_shown = np.array([limit.name != TARGET for limit in self.limits])
        final = must_be_shown * variances * nearness / self.final_replications
        margins = _Z_FINAL * np.sqrt(final) + _Z_LUCK * np.sqrt(final + errors * nearness)
        aims = mosts - np.minimum(margins, _WIDEST_MARGIN * mosts)
        return replace(self, aims=aims)

    def misses(self, means: Array) -> Array:
        """The log of each figure over its aim. Here and below, `means` may have a row for each of several designs."""
        floor = _SOFTENING * self.aims + 1e-9
        return np.log((np.maximum(means[..., FIRST_LIMIT:], 0) + floor) / (self.aims + floor))

    def is_met(self, outcome: Outcome) -> Array:
        return self.near(outcome).misses(outcome.means) <= 1e-9

    def merit(self, means: Array) -> Array:
        penalty = _PENALTY * self.usual_cost * np.maximum(self.misses(means), 0) @ self.heeded
        return means[..., COST] + self.down_price * means[..., DOWN] + penalty

    def prices(self, multiples: Array) -> Array:
        """What one more of each figure is worth, if a whole limit is worth these multiples of the usual cost."""
        return np.array(
            [1, self.down_price, *(multiples * self.heeded * self.usual_cost / (self.aims + 1e-9))]
        )
