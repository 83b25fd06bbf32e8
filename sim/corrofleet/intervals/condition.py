"""Periodic inspection with replacement at a share of the limit, by numerical integration.

A life is followed from visit to visit. It ends at the first visit that finds it failed or past the threshold.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import gammainc, gammaincinv, roots_legendre

from corrofleet.models.lives import Array, Fatigue, Gamma, LifeModel, Wiener, passage_survival

Wear = Callable[[Array], Array]
_MOST_NODES = 2000
_MOST_VISITS = 20_000
_MOST_WORK = 2e8
_SPENT = 1e-10


class TooFine(ArithmeticError):
    """The visits are so many, or the noise between them so slight, that the integral is out of reach."""


@dataclass(frozen=True)
class Cycle:
    """Means over one life."""

    visits: float
    failures: float
    down_hours: float


def _nodes(count: int) -> tuple[Array, Array]:
    points, weights = roots_legendre(count)
    return (points + 1) / 2, weights / 2


# Quadrature nodes within an interval, followed by the interval's end, which has no weight in the integral.
_MOMENTS, _MOMENT_WEIGHTS = (np.append(values, end) for values, end in zip(_nodes(48), (1, 0), strict=True))


def wear_curve(model: LifeModel, speed: float, load: float) -> Wear:
    if isinstance(model, Fatigue):
        return lambda hours: model.load(hours, speed, load)
    return lambda hours: (speed * hours) ** model.power


def cycle(model: LifeModel, wear: Wear, interval: float, share: float) -> Cycle:
    if isinstance(model, Wiener) and model.sigma > 0:
        drifts, weights = model.drifts()
        kept = weights > 1e-8
        totals = weights[kept] @ [_wiener(model, drift, wear, interval, share) for drift in drifts[kept]]
    elif isinstance(model, Gamma) and model.scale_cv > 0:
        scales, weights = _few(*model.scales())
        alike = [model.model_copy(update={"scale": scale, "scale_cv": 0.0}) for scale in scales]
        totals = weights @ [_rising(each, wear, interval, share) for each in alike]
    else:
        totals = _rising(model, wear, interval, share)
    return Cycle(totals[0], totals[1], totals[2] * interval)


def _few(values: Array, weights: Array) -> tuple[Array, Array]:
    kept = weights > 1e-6
    return values[kept], weights[kept] / weights[kept].sum()


def _totals(entering: float, failed: Array) -> Array:
    """A cycle's means, from the expected number of intervals that a part begins, and of failures by each node."""
    return np.array([entering, failed[-1], failed @ _MOMENT_WEIGHTS])


def _rising(model: LifeModel, wear: Wear, interval: float, share: float) -> Array:
    """A level that never falls has passed every earlier visit if it passes this one."""
    starts = wear(interval * np.arange(_MOST_VISITS))
    if isinstance(model, Gamma):
        entering = gammainc(np.maximum(model.shape * starts, 1e-300), share * model.limit / model.scale)
    else:
        entering = model.wear_survival(starts / share)
    if entering[-1] > 1e-6:
        raise TooFine
    visits = np.flatnonzero(entering > _SPENT)
    entering, starts = entering[visits, None], starts[visits, None]
    later = wear(interval * (visits[:, None] + _MOMENTS))
    if isinstance(model, Gamma):
        points, weights = _nodes(96)
        # Squaring crowds the points toward the threshold, where the failures come from.
        levels = gammaincinv(np.maximum(model.shape * starts, 1e-300), entering * (1 - points**2))
        gaps = model.limit / model.scale - np.nan_to_num(levels)[:, None, :]
        alive = entering * (
            gammainc(model.shape * (later - starts)[..., None], gaps) @ (2 * points * weights)
        )
    else:
        alive = np.minimum(entering, model.wear_survival(later))
    return _totals(entering.sum(), (entering - alive).sum(axis=0))


def _wiener(model: Wiener, drift: float, wear: Wear, interval: float, share: float) -> Array:
    """Carry the density of the level from visit to visit, on Gauss's nodes.

    The method of images removes the paths that have touched the limit.
    """
    sigma, limit = model.sigma, model.limit
    edges = wear(interval * np.arange(_MOST_VISITS + 1.0))
    mean, deepest = limit / drift, 10 * sigma**2 / drift
    steps = np.diff(edges)[edges[:-1] < 2 * mean]
    span = share * limit + deepest
    count = int(2.5 * span / (sigma * math.sqrt(steps.min()))) + 24
    if count > _MOST_NODES or (model.exponent != 1 and count**2 * len(steps) > _MOST_WORK):
        raise TooFine
    points, weights = _nodes(32 * math.ceil(count / 32))
    levels, weights = span * points - deepest, span * weights

    def moves(start: Array, step: float) -> Array:
        variance, start = sigma**2 * step, start[:, None]
        free = np.exp(-((levels - start - drift * step) ** 2) / (2 * variance)) / math.sqrt(
            2 * math.pi * variance
        )
        return weights * free * -np.expm1(-2 * (limit - start) * (limit - levels) / variance)

    def visit(number: int, start: Array, mass: Array) -> Array:
        extra = wear(interval * (number + _MOMENTS)) - edges[number]
        return _totals(mass.sum(), mass @ (1 - passage_survival(extra, drift, sigma, limit - start[:, None])))

    totals, mass = visit(0, np.zeros(1), np.ones(1)), moves(np.zeros(1), edges[1])[0]
    if model.exponent == 1:  # every interval is alike, so the sum over visits is a geometric series
        return totals + visit(
            1, levels, np.linalg.solve(np.eye(len(levels)) - moves(levels, edges[1]).T, mass)
        )
    for number in range(1, _MOST_VISITS):
        if mass.sum() < _SPENT:
            return totals
        totals, mass = (
            totals + visit(number, levels, mass),
            mass @ moves(levels, edges[number + 1] - edges[number]),
        )
    raise TooFine
