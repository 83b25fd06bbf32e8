"""Maximum likelihood, with intervals from the profile."""

from collections.abc import Callable, Collection, Mapping
from functools import cache, cached_property

import numpy as np
from scipy.optimize import brentq, minimize
from scipy.special import stdtrit

from corrofleet.models.lives import Array

Values = dict[str, float]
_FAR = 12.0  # how far a parameter may go from its first guess, in logs
_VERY_FAR = 300.0  # for a scale of life, which a few early failures leave very loose
_PROFILED_UP_TO = 20_000


class Likelihood:
    """Positive parameters are searched as logs, and `covariance` is on that scale. `signed` ones are not."""

    point: Array

    def __init__(
        self,
        log_likelihood: Callable[[Values], float],
        guess: Mapping[str, float],
        count: int,
        signed: Collection[str] = (),
        pilot: "Likelihood | None" = None,
        far: Collection[str] = (),
    ) -> None:
        self.function, self.names, self.count = log_likelihood, list(guess), count
        self.signed = np.array([name in signed for name in guess])
        start = np.array([value if name in signed else np.log(value) for name, value in guess.items()])
        reach = np.where(self.signed, 1e3, [_VERY_FAR if name in far else _FAR for name in guess])
        self.bounds = np.column_stack([start - reach, start + reach])
        if pilot:  # a fit to part of the data says where the maximum is, and how it curves
            start, curvature = pilot.point, pilot.curvature * count / pilot.count
            self.point, self.lowest = self._descend(self._cost, start, curvature, self.bounds)
        else:
            options = {"ftol": 1e-14, "gtol": 1e-8}
            found = minimize(
                self._cost, start, method="L-BFGS-B", jac="3-point", bounds=self.bounds, options=options
            )
            self.point, self.lowest = found.x, float(found.fun)
        self.values = self.at(self.point)
        self.maximum = -self.lowest * count

    @property
    def aic(self) -> float:
        return 2 * len(self.names) - 2 * self.maximum

    @property
    def on_bounds(self) -> list[str]:
        """The parameters that ran to the edge of the search, and so have no estimate."""
        reached = np.isclose(self.point[:, None], self.bounds, rtol=0, atol=1e-2).any(axis=1)
        return [name for name, stuck in zip(self.names, reached, strict=True) if stuck]

    def at(self, point: Array) -> Values:
        return dict(
            zip(
                self.names, np.where(self.signed, point, np.exp(np.minimum(point, 700))).tolist(), strict=True
            )
        )

    def _cost(self, point: Array) -> float:
        with np.errstate(all="ignore"):
            cost = -self.function(self.at(point)) / self.count
        return cost if np.isfinite(cost) else 1e10

    def _descend(
        self, cost: Callable[[Array], float], start: Array, curvature: Array, bounds: Array
    ) -> tuple[Array, float]:
        """Search in units of standard errors, in which a few steps are enough."""
        if not len(start):
            return start, cost(start)
        weights, axes = np.linalg.eigh(curvature)
        basis = axes / np.sqrt(np.maximum(weights, 1))

        def place(steps: Array) -> Array:
            return np.clip(start + basis @ steps, *bounds.T)

        options = {"gtol": 3e-3, "ftol": 1e-14, "eps": 1e-4}
        found = minimize(
            lambda steps: self.count * cost(place(steps)), 0 * start, method="L-BFGS-B", options=options
        )
        return place(found.x), float(found.fun) / self.count

    @cached_property
    def covariance(self) -> Array:
        """A direction with no curvature gets a huge variance."""
        weights, axes = np.linalg.eigh(self.curvature)
        return (axes / np.maximum(weights, 1e-4)) @ axes.T

    @cached_property
    def curvature(self) -> Array:
        size, step = len(self.point), 1e-3
        shifts = step * np.eye(size)

        def bend(shift: Array) -> float:
            return (
                self._cost(self.point + shift) + self._cost(self.point - shift) - 2 * self.lowest
            ) / step**2

        hessian = np.diag([bend(shift) for shift in shifts])
        for i in range(size):
            for j in range(i):
                hessian[i, j] = hessian[j, i] = (
                    bend(shifts[i] + shifts[j]) - hessian[i, i] - hessian[j, j]
                ) / 2
        return hessian * self.count

    def interval(self, name: str, count: float = np.inf, spent: int = 1) -> tuple[float, float, float]:
        """The estimate and its 95% bounds.

        With `count` observations, of which `spent` went on the mean, the drop in likelihood allowed is the one
        that makes the interval exact for a normal linear model.
        """
        index = self.names.index(name)
        if count <= spent:
            return self.values[name], np.nan, np.nan
        t = stdtrit(min(count - spent, 1e9), 0.975)
        deviance = t**2 if count == np.inf else count * np.log1p(t**2 / (count - spent))
        ends = [self._end(index, side, deviance) for side in (-1, 1)]
        low, high = ends if self.signed[index] else np.exp(ends)
        return self.values[name], float(low), float(high)

    def _end(self, index: int, side: int, deviance: float) -> float:
        """Where, on the scale searched, twice the drop in the profile reaches `deviance`."""
        centre, edge = self.point[index], self.bounds[index, (side + 1) // 2]
        step = np.sqrt(deviance * self.covariance[index, index])
        if self.count > _PROFILED_UP_TO:
            return centre + side * step if step < _FAR else side * np.inf
        others = np.arange(len(self.point)) != index
        slope = self.covariance[others, index] / self.covariance[index, index]

        @cache
        def excess(value: float) -> float:
            # Start where the covariance predicts, but never where a variance is near zero, since the likelihood is
            # flat there.
            guess = self.point[others] + (slope * (value - centre)).clip(-2, 2)
            guess = guess.clip(self.bounds[others, 0] + _FAR - 3, self.bounds[others, 1])
            curvature = self.curvature[np.ix_(others, others)]
            lowest = self._descend(
                lambda rest: self._cost(np.insert(rest, index, value)), guess, curvature, self.bounds[others]
            )[1]
            return np.sqrt(max(2 * self.count * (lowest - self.lowest), 0)) - np.sqrt(deviance)

        inside, step = centre, min(1.2 * step, 2.0)
        while excess(outside := np.clip(inside + side * step, *self.bounds[index])) < 0:
            if outside == edge:
                return side * np.inf
            inside, step = outside, 2 * step
        return brentq(
            lambda x: -np.sqrt(deviance) if x == centre else excess(x),
            inside,
            outside,
            xtol=1e-3 * step,
        )

    def _slopes(self, function: Callable[[Values], Array | float]) -> Array:
        shifts = 1e-5 * np.eye(len(self.point))
        changes = [
            np.subtract(function(self.at(self.point + s)), function(self.at(self.point - s))) for s in shifts
        ]
        return np.array(changes) / 2e-5

    def spread(self, function: Callable[[Values], Array | float]) -> Array:
        """The standard error of a function of the parameters, by the delta method."""
        slopes = self._slopes(function)
        return np.sqrt(np.maximum(np.einsum("i...,ij,j...->...", slopes, self.covariance, slopes), 0))

    def covariance_of(self, function: Callable[[Values], Array]) -> Array:
        slopes = self._slopes(function)
        return slopes.T @ self.covariance @ slopes
