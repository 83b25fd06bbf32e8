"""Long-run cost and availability of periodic inspection for hidden failures, for any life."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from corrofleet.models.life import Life
from corrofleet.models.lives import Array

_TERMS = 300


@dataclass(frozen=True)
class Costs:
    inspection: float
    replacement: float
    downtime: float  # an hour


def visits_per_life(life: Life, interval: Array | float) -> Array:
    """N = Σ R(kT): terms one by one where R moves, and the smooth tail by Euler-Maclaurin."""
    step = np.asarray(interval, dtype=float)
    if life.certain:
        return np.ceil(life.last / step)
    sure = np.floor(life.first / step) + 1
    terms = life.survival((sure[..., None] + np.arange(_TERMS + 2)) * step[..., None])
    tail = (life.mean - life.time_alive((sure + _TERMS) * step)) / step
    tail += terms[..., -2] / 2 - (terms[..., -1] - terms[..., -3]) / 24
    return sure + terms[..., :_TERMS].sum(axis=-1) + tail


def availability(life: Life, interval: Array | float) -> Array:
    return life.mean / (visits_per_life(life, interval) * interval)


def cost_rate(life: Life, costs: Costs, interval: Array | float) -> Array:
    """Cost an hour."""
    visits = visits_per_life(life, interval)
    cycle = visits * interval
    return (costs.inspection * visits + costs.replacement + costs.downtime * (cycle - life.mean)) / cycle


def cost_optimal(life: Life, costs: Costs) -> float:
    """The cheapest interval: infinite if inspecting never pays, zero if more often is always better."""
    if life.endless or costs.downtime * life.mean <= costs.inspection + costs.replacement:
        return math.inf
    if life.certain:
        return _just_after(life)
    if costs.inspection == 0:
        return 0.0
    # Below this, the inspections alone cost more than the whole of a rough guess.
    guess = math.sqrt(2 * costs.inspection * life.mean / costs.downtime)
    shortest = costs.inspection / float(cost_rate(life, costs, guess))
    return global_minimum(lambda t: cost_rate(life, costs, t), _candidates(life, min(shortest, guess / 2)))


def first_order(life: Life, costs: Costs) -> float:
    """The published shortcut, with the failure rate taken as one over the mean life."""
    margin = costs.downtime - costs.replacement / life.mean
    return math.sqrt(costs.inspection * life.mean / margin) if margin > 0 and not life.endless else math.inf


def for_availability(life: Life, target: float) -> float:
    """The longest interval such that it and every shorter one meets the target."""
    if life.endless:
        return math.inf
    safe = life.mean * (1 / target - 1)  # a failure waits less than one interval
    if life.certain:
        # With n visits a life, availability is life / (n × interval), and falls toward (n − 1) / n as the interval
        # grows. The target is first missed at the largest n for which that is below it.
        visits = max(math.ceil(round(life.last / safe, 9)), 1)
        return life.last / (visits * target)
    grid = np.union1d(np.geomspace(safe / 2, 2 * life.mean / target, 400), _candidates(life, safe))
    short = int(np.argmax(availability(life, grid) < target))
    return brentq(lambda t: availability(life, t) - target, grid[short - 1], grid[short], rtol=1e-12)


def _just_after(life: Life) -> float:
    """When every life is the same, the best visit is just as it ends.

    The margin stops rounding from making it early.
    """
    return life.last * (1 + 1e-6)


def _candidates(life: Life, shortest: float) -> Array:
    """A grid that also resolves the dips which a narrow life makes near each whole fraction of itself."""
    grid = np.geomspace(shortest, max(2 * life.last, 4 * shortest), 200)
    if life.last < 20 * life.first:
        dips = np.linspace(life.first, life.last, 40)[:, None] / np.arange(1, 9)
        grid = np.union1d(grid, dips[dips > shortest])
    return grid


def global_minimum(cost: Callable[[Array], Array], grid: Array, tolerance: float = 1e-8) -> float:
    """Refine the lowest few local minima of a curve, and take the best."""
    values = cost(grid)
    padded = np.pad(values, 1, constant_values=np.inf)
    dips = np.flatnonzero((values <= padded[:-2]) & (values <= padded[2:]))
    found = [
        minimize_scalar(
            lambda t: float(cost(np.asarray(t))),
            bounds=(grid[max(dip - 1, 0)], grid[min(dip + 1, len(grid) - 1)]),
            options={"xatol": tolerance * grid[dip]},
        )
        for dip in dips[np.argsort(values[dips])[:4]]
    ]
    return float(min(found, key=lambda result: result.fun).x)
