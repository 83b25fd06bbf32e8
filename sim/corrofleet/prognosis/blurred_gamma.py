"""A gamma rise that is seen through a normal error: how likely the sight is, and what the rise then was.

In units of the error, the rise t has the density t^(k−1)·exp(−(t−ν)²/2). Laplace's method in log t is close for a large
shape k or a large ν. A table, made once by integration, holds the small corrections that make it exact elsewhere.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.ndimage import map_coordinates
from scipy.special import gammaln

from corrofleet.models.lives import Array

LEAST_SHAPE = 1e-6
_LOG_SHAPES = np.linspace(np.log(LEAST_SHAPE), np.log(300), 60)
_CENTRES = np.linspace(-7.6, 7.6, 153)  # the inverse sinh of ν, which reaches to 1,000 either way
_NODES = 500


class Rise(NamedTuple):
    log_likelihood: Array  # leaving out the normal's constant, as a Kalman filter does
    mean: Array
    variance: Array


def _mode(shape: Array, centre: Array) -> Array:
    root = np.sqrt(centre * centre + 4 * shape)
    return np.where(centre > 0, (centre + root) / 2, 2 * shape / (root + np.abs(centre)))


@cache
def _corrections() -> Array:
    """To the log of the integral; to the mean, in Laplace's standard deviations; and the log of one to the variance."""
    shape, centre = np.exp(_LOG_SHAPES)[:, None, None], np.sinh(_CENTRES)[:, None]
    mode = _mode(shape, centre)
    least = np.where(centre > 12, mode - 10, 1e-4 / (1 + np.abs(centre)))
    logs = np.log(least) + np.log((mode + 10) / least) * (np.arange(_NODES) + 0.5) / _NODES
    rise, width = np.exp(logs), logs[..., 1:2] - logs[..., :1]
    weights = width * np.exp(shape * (logs - np.log(mode)) - (rise - mode) * (rise + mode - 2 * centre) / 2)
    # Below `least` the density is a pure power, and the rise is as good as zero.
    spike = np.exp(shape * np.log(least / mode) + mode * (mode - 2 * centre) / 2) / shape * (centre <= 12)
    total = spike + weights.sum(axis=-1, keepdims=True)
    mean = (weights * rise).sum(axis=-1, keepdims=True) / total
    variance = ((weights * (rise - mean) ** 2).sum(axis=-1, keepdims=True) + spike * mean**2) / total
    curvature = mode**2 + shape
    sd = mode / np.sqrt(curvature)
    found = [np.log(total * np.sqrt(curvature / (2 * np.pi))), (mean - mode) / sd, np.log(variance / sd**2)]
    return np.array(found)[..., 0]


def rise_given(seen: Array, shape: Array, scale: Array, blur: Array) -> Rise:
    """`blur` is the error's standard deviation."""
    centre = seen / blur - blur / scale
    mode = _mode(shape, centre)
    places = [
        (values - grid[0]) / (grid[1] - grid[0])
        for values, grid in zip(
            np.broadcast_arrays(np.log(shape), np.arcsinh(centre)), (_LOG_SHAPES, _CENTRES), strict=True
        )
    ]
    to_log, to_mean, to_variance = (
        map_coordinates(table, places, order=1, mode="nearest") for table in _corrections()
    )
    curvature, scaled = mode * mode + shape, mode * blur / scale
    sd = mode / np.sqrt(curvature)
    likelihood = shape * np.log(scaled) - gammaln(shape) - scaled - (mode - seen / blur) ** 2 / 2
    likelihood += to_log - np.log(blur * np.sqrt(curvature) / np.sqrt(2 * np.pi))
    return Rise(likelihood, blur * (mode + sd * to_mean), (blur * sd) ** 2 * np.exp(to_variance))


def deviance(seen: Array, shape: Array, scale: Array, blur: Array) -> Array:
    """The square of how many standard deviations out the sight lies, by the saddle-point rule."""
    mode = _mode(shape, seen / blur - blur / scale)
    ratio = mode * blur / (scale * shape)
    return (mode - seen / blur) ** 2 + 2 * shape * (ratio - 1 - np.log(ratio))
