"""A life in calendar hours under steady conditions: what the interval formulas work on."""

import math
from collections.abc import Callable
from functools import cached_property, lru_cache

import numpy as np
from scipy.interpolate import CubicSpline

from corrofleet.models.durations import Time, time_nodes
from corrofleet.models.lives import Array, Fatigue, LifeModel

NEGLIGIBLE = 1e-12
_LOG_RANGE = (-60.0, 90.0)


class Life:
    """A survival curve, tabulated finely enough to sum and integrate to about eight digits."""

    def __init__(self, survival: Callable[[Array], Array]) -> None:
        self._exact = survival
        self.first, self.last = (float(t) for t in self.time_at(np.array([1 - NEGLIGIBLE, NEGLIGIBLE])))

    def time_at(self, reliability: Array) -> Array:
        """The times at which survival falls to these levels."""
        low, high = (np.full(np.shape(reliability), bound) for bound in _LOG_RANGE)
        with np.errstate(over="ignore", invalid="ignore"):
            for _ in range(56):
                middle = (low + high) / 2
                alive = self._exact(np.exp(middle)) > reliability
                low, high = np.where(alive, middle, low), np.where(alive, high, middle)
        return np.exp(high)

    @property
    def endless(self) -> bool:
        return self.last > math.exp(_LOG_RANGE[1] - 1)

    @property
    def certain(self) -> bool:
        """Whether every part lives the same time."""
        return self.last <= self.first * (1 + 1e-9)

    @cached_property
    def _curve(self) -> CubicSpline:
        times = np.geomspace(self.first, self.last, 6000)
        with np.errstate(over="ignore"):
            return CubicSpline(times, self._exact(times))

    @cached_property
    def _area(self) -> Callable[[Array], Array]:
        return self._curve.antiderivative()

    def survival(self, hours: Array) -> Array:
        if self.certain:
            return (hours < self.last).astype(float)
        return np.where(hours < self.last, self._curve(np.clip(hours, self.first, self.last)), 0.0)

    def time_alive(self, hours: Array) -> Array:
        """The integral of survival from zero to these times."""
        if self.certain:
            return np.minimum(hours, self.last)
        return np.minimum(hours, self.first) + self._area(np.clip(hours, self.first, self.last))

    @cached_property
    def mean(self) -> float:
        return math.inf if self.endless else float(self.time_alive(np.array(self.last)))


@lru_cache(maxsize=256)
def steady_life(model: LifeModel, speed: float, usage: float = 0.0, coating: Time = 0.0) -> Life:
    """The life of a part whose clock runs at `speed` units an hour, under `usage` an hour of fatigue load."""
    exposures, weights = time_nodes(coating)
    delays = exposures / model.unit_hours / max(speed, 1e-100)

    def survival(hours: Array) -> Array:
        hours = np.asarray(hours)[..., None]
        bare = np.maximum(hours - delays, 0)
        if isinstance(model, Fatigue):
            return model.wear_survival(usage * (hours - bare) + model.load(bare, speed, usage)) @ weights
        return (bare_life.survival(bare) if bare_life else model.survival(speed * bare)) @ weights

    # A table of the uncoated life makes the many shifted copies of it cheap.
    bare_life = steady_life(model, speed, usage) if len(delays) > 1 and speed > 0 else None
    return Life(survival)
