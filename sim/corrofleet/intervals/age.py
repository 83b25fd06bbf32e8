"""Replacement by age, for failures that show themselves."""

import math
from dataclasses import dataclass

import numpy as np

from corrofleet.intervals.renewal import global_minimum
from corrofleet.models.life import Life
from corrofleet.models.lives import Array


@dataclass(frozen=True)
class Renewal:
    """What one replacement costs, its down time included, and how long it takes."""

    cost: float
    hours: float = 0.0


def cost_rate(life: Life, planned: Renewal, failed: Renewal, age: Array | float) -> Array:
    """Cost an hour, when parts are replaced at this age or on failure."""
    age = np.asarray(age, dtype=float)
    alive = life.survival(age)
    cycle = life.time_alive(age) + alive * planned.hours + (1 - alive) * failed.hours
    return (alive * planned.cost + (1 - alive) * failed.cost) / cycle


def optimal_age(life: Life, planned: Renewal, failed: Renewal) -> float:
    """Infinite if no age beats running to failure; zero if sooner is always better."""
    if life.endless:
        return math.inf
    grid = (
        np.geomspace(life.first, life.last, 400) if not life.certain else np.array([life.last * (1 - 1e-6)])
    )
    best = (
        grid[0] if life.certain else global_minimum(lambda age: cost_rate(life, planned, failed, age), grid)
    )
    if cost_rate(life, planned, failed, best) >= (1 - 1e-6) * failed.cost / (life.mean + failed.hours):
        return math.inf
    return 0.0 if planned.cost == 0 and not life.certain else float(best)
