"""The cheapest plans that act on readings, for one position in one steady environment."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from corrofleet.intervals import dynamic
from corrofleet.intervals.condition import TooFine
from corrofleet.intervals.costing import idle_cost, outcomes
from corrofleet.intervals.part import Part, Table, part_of
from corrofleet.intervals.tuning import (
    SHARES,
    Polisher,
    cheapest_interval,
    cheapest_share,
    with_a_round_share,
)
from corrofleet.scenario.fleet import Installation, Stay

_DOUBT = 0.02  # of a table's cost where several positions share it, which is only an estimate
_PAYS = 1 - 1e-3  # of the cost with no visits; a smaller saving is within the integral's error


class FixedPlan(NamedTuple):
    hours: float
    share: float
    cost_per_hour: float


class AdaptivePlan(NamedTuple):
    table: Table
    share: float
    cost_per_hour: float


class Threshold(NamedTuple):
    cost_per_hour: float
    share: float


def best_fixed(installation: Installation, stay: Stay, share: float | None = None) -> FixedPlan | None:
    """The cheapest interval and threshold, or the cheapest interval for the threshold given.

    There is none if the part has no level or does not age, if inspections are free or never pay, or if the
    integral is out of reach.
    """
    plan = fixed_plan(part_of(installation, stay.speed, stay.load), share)
    return plan if plan and 0 < plan.hours < math.inf else None


def best_adaptive(installation: Installation, stay: Stay, share: float | None = None) -> AdaptivePlan | None:
    """As `best_fixed`, with a table of waits by reading in place of the interval."""
    plan = adaptive_plan(part_of(installation, stay.speed, stay.load), share)
    return plan._replace(table=dict(plan.table)) if plan and 0 < plan.table[0] < math.inf else None


@lru_cache(maxsize=4096)
def fixed_plan(part: Part, share: float | None) -> FixedPlan | None:
    """Its hours are infinite if inspecting never pays, and zero if more often is always better."""
    if not part.model.has_level:
        return None
    if part.life == math.inf:
        return FixedPlan(math.inf, share or 1.0, 0.0)
    shares = np.array([share]) if share else SHARES
    try:
        hours = cheapest_interval(part, shares) if part.visit.cost else part.life / 50
        hours, best = (hours, share) if share else with_a_round_share(part, hours)
        cost, idle = _cost(part, hours, best), idle_cost(part)
    except TooFine:
        return None
    if cost >= _PAYS * idle:
        return FixedPlan(math.inf, share or 1.0, idle)
    return FixedPlan(hours if part.visit.cost else 0.0, best, cost)


@lru_cache(maxsize=4096)
def adaptive_plan(part: Part, share: float | None) -> AdaptivePlan | None:
    """As `fixed_plan`, which it falls back on where no table is found that costs less."""
    applies = part.model.has_level and part.life < math.inf and part.visit.cost > 0
    plan = _tabled(part, share) if applies else None
    if plan and _needs_no_polish(part):
        return plan
    fixed, doubt = fixed_plan(part, share), 1 + _DOUBT * (part.positions > 1)
    if fixed is None or (plan and len(plan.table) > 1 and doubt * plan.cost_per_hour < fixed.cost_per_hour):
        return plan
    return AdaptivePlan({0.0: fixed.hours}, fixed.share, fixed.cost_per_hour)


def _needs_no_polish(part: Part) -> bool:
    """With little noise, the cost turns on finer differences in a wait than the dynamic programme tries."""
    return dynamic.is_exact(part) and part.path.noise > 0.15


def _tabled(part: Part, share: float | None) -> AdaptivePlan | None:
    try:
        polisher = Polisher(part, dynamic.short_table(part, share), share)
        if not _needs_no_polish(part):
            polisher.improve()
        polisher.tidy()
        plan = AdaptivePlan(polisher.table, best := polisher.share, _cost(part, polisher.table, best))
        return plan if plan.cost_per_hour < _PAYS * idle_cost(part) else None
    except TooFine:
        return None


@lru_cache(maxsize=4096)
def best_share(part: Part, rows: tuple[tuple[float, float], ...] | float) -> Threshold | None:
    """The cheapest threshold for the rows of a table or for a fixed interval; None if it is out of reach."""
    if part.life == math.inf or rows == math.inf:
        return Threshold(0.0 if part.life == math.inf else part.downtime, 1.0)
    try:
        return Threshold(*cheapest_share(part, dict(rows) if isinstance(rows, tuple) else rows))
    except TooFine:
        return None


def _cost(part: Part, visits: Table | float, share: float) -> float:
    return float(outcomes(part, visits, np.array([share]), fine=True).cost_per_hour[0])
