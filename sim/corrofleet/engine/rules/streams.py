"""Random numbers without state: each draw is a function of a key that says what it is for.

A key is built from the seed, replication, asset, component, position, life and purpose. So every policy
meets the same parts, and nothing depends on the order in which draws are made.

A draw that needs several random numbers takes them from `branch(key, 0)`, `branch(key, 1)` and so on. Those small
numbers mean nothing, except that two uses of one key must not share one.
"""

import hashlib
import math
from typing import NewType

import numpy as np

from corrofleet.engine._numba.jit import inlined, rule
from corrofleet.engine.codes import EXPONENTIAL_TIME, FIXED_TIME, LOGNORMAL_TIME
from corrofleet.engine.records import Floats, Key
from corrofleet.engine.rules.arithmetic import exp
from corrofleet.engine.state import Duration

Purpose = NewType("Purpose", int)
AMPLITUDE, LIFE, PATH, DURATION, COATING, LEAD_TIME, DETECTION, ERROR, FALSE_CALL, ALERT, TRACE, RARE = map(
    Purpose, range(12)
)
_PURPOSES = 16  # with room for more, so that adding one leaves the other keys alone
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_SQUEEZE = 0.0331  # Marsaglia and Tsang's bound, under which a gamma draw is sure to be accepted
_MIX = (np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB))
_SPARE_BITS = 11  # of a key's 64, once a float has taken the 53 that it can hold
# A ziggurat covers a density with layers of equal area, and the spare bits pick the layer. Each tail begins
# where the layers then come out even (Marsaglia and Tsang, 2000).
_LAYERS = 256
_EXPONENTIAL_TAIL, _NORMAL_TAIL = 7.697117470131050, 3.6541528853610088


def name_key(*names: object) -> Key:
    """A key from names, so that adding to a scenario leaves the draws of the rest alone."""
    return np.uint64(int.from_bytes(hashlib.blake2b(repr(names).encode(), digest_size=8).digest(), "big"))


@inlined
def branch(key: Key, index: int) -> Key:
    """The index-th key under a key: SplitMix64 (Steele, Lea and Flood, 2014)."""
    bits = key + (np.uint64(index) + np.uint64(1)) * _GOLDEN
    bits = (bits ^ (bits >> np.uint64(30))) * _MIX[0]
    bits = (bits ^ (bits >> np.uint64(27))) * _MIX[1]
    return bits ^ (bits >> np.uint64(31))


@inlined
def key_for(key: Key, purpose: Purpose, count: int) -> Key:
    return branch(key, purpose + _PURPOSES * count)


@inlined
def uniform(key: Key) -> float:
    """Strictly between 0 and 1."""
    return float(np.int64(key >> np.uint64(_SPARE_BITS)) | 1) * 2.0**-53


def _exponential_edges(tail: float) -> Floats:
    area, edges = (tail + 1) * math.exp(-tail), [tail + 1, tail]
    while len(edges) < _LAYERS:
        edges.append(-math.log(area / edges[-1] + math.exp(-edges[-1])))
    return np.array([*edges, 0.0])


_WIDTHS = _exponential_edges(_EXPONENTIAL_TAIL)


@inlined
def exponential(key: Key) -> float:
    """With a mean of 1."""
    layer = int(np.int64(key & np.uint64(_LAYERS - 1)))
    x = uniform(key) * _WIDTHS[layer]
    return x if x < _WIDTHS[layer + 1] else _exponential_at_edge(key, layer, x)


@rule
def _exponential_at_edge(key: Key, layer: int, x: float) -> float:
    """An exponential has no memory, so a draw from its tail is the tail's start plus a fresh draw.

    The same fresh draw replaces a point that falls above the curve.
    """
    fresh = -math.log(uniform(branch(key, 7)))
    if layer == 0:
        return _WIDTHS[1] + fresh
    low, high = math.exp(-_WIDTHS[layer]), math.exp(-_WIDTHS[layer + 1])
    return x if low + uniform(branch(key, 6)) * (high - low) < math.exp(-x) else fresh


def _normal_edges(tail: float) -> Floats:
    height = math.exp(-tail * tail / 2)
    area = tail * height + math.sqrt(math.pi / 2) * math.erfc(tail / math.sqrt(2))
    edges = [area / height, tail]
    while len(edges) < _LAYERS:
        edges.append(math.sqrt(-2 * math.log(area / edges[-1] + math.exp(-(edges[-1] ** 2) / 2))))
    return np.array([*edges, 0.0])


_EDGES = _normal_edges(_NORMAL_TAIL)
_STEPS = _EDGES * 2.0**-52
_HEIGHTS = np.exp(-(_EDGES**2) / 2)


@inlined
def _point(key: Key) -> tuple[int, float]:
    layer = int(np.int64(key & np.uint64(_LAYERS - 1)))
    return layer, float(np.int64(key) >> _SPARE_BITS) * _STEPS[layer]


@inlined
def normal(key: Key) -> float:
    layer, x = _point(key)
    return x if abs(x) < _EDGES[layer + 1] else _normal_at_edge(key)


@rule
def _normal_at_edge(key: Key) -> float:
    while True:
        layer, x = _point(key)
        if abs(x) < _EDGES[layer + 1]:
            return x
        if layer == 0:
            return math.copysign(normal_beyond(key, _NORMAL_TAIL), x)
        height = _HEIGHTS[layer] + uniform(branch(key, 0)) * (_HEIGHTS[layer + 1] - _HEIGHTS[layer])
        if height < math.exp(-x * x / 2):
            return x
        key = branch(key, 1)


@rule
def normal_beyond(key: Key, floor: float) -> float:
    """A normal number given that it exceeds a positive floor."""
    while True:
        excess = exponential(branch(key, 0)) / floor
        if 2 * exponential(branch(key, 1)) > excess * excess:
            return floor + excess
        key = branch(key, 2)


@inlined
def either(choice: bool, first: float, second: float) -> float:
    """`first if choice else second`, for finite numbers. A random choice is faster by arithmetic than by a branch."""
    return choice * first + (1 - choice) * second


@inlined
def upper_root(key: Key, mean_over_shape: float) -> float:
    """An inverse Gaussian draw is its mean times this root, or divided by it (Michael, Schucany and Haas, 1976).

    The usual formula finds the lower root by a subtraction, which loses precision.
    """
    half = normal(key) ** 2 * (0.5 * mean_over_shape)
    return 1 + half + math.sqrt(half * (2 + half))


@inlined
def inverse_gaussian(key: Key, mean: float, mean_over_shape: float) -> float:
    root = upper_root(key, mean_over_shape)
    return either(uniform(branch(key, 3)) * (1 + root) < root, mean / root, mean * root)


@inlined
def _large_gamma(key: Key, shape: float) -> float:
    """For a shape of 1 or more (Marsaglia and Tsang, 2000). The first test seldom fails, and saves two logs."""
    d = shape - 1 / 3
    step = 1 / math.sqrt(9 * d)
    while True:
        x = normal(branch(key, 0))
        v, u = 1 + x * step, uniform(branch(key, 1))
        cube, square = v * v * v, x * x
        if u < 1 - _SQUEEZE * square * square or (
            v > 0 and math.log(u) < square / 2 + d * (1 - cube + math.log(cube))
        ):
            return d * cube
        key = branch(key, 2)


@rule
def gamma(key: Key, shape: float) -> tuple[float, float]:
    """A gamma draw is the first of these times the exponential of the second. At tiny shapes that would underflow."""
    if shape >= 1:
        return _large_gamma(key, shape), 0.0
    return _large_gamma(key, shape + 1), -exponential(branch(key, 4)) / shape


@inlined
def beta(key: Key, a: float, b: float) -> float:
    (own, own_log), (other, other_log) = gamma(branch(key, 1), a), gamma(branch(key, 0), b)
    return own / (own + (other if own_log == other_log else other * exp(other_log - own_log)))


@inlined
def duration(time: Duration, key: Key, purpose: Purpose, count: int) -> float:
    return time.typical if time.law == FIXED_TIME else _random_duration(time, key_for(key, purpose, count))


@rule
def _random_duration(time: Duration, key: Key) -> float:
    if time.law == EXPONENTIAL_TIME:
        return time.typical * exponential(key)
    if time.law == LOGNORMAL_TIME:
        return time.typical * math.exp(time.spread * normal(key))
    share, width = uniform(key), time.high - time.low
    if share * width < time.typical - time.low:
        return time.low + math.sqrt(share * width * (time.typical - time.low))
    return time.high - math.sqrt((1 - share) * width * (time.high - time.typical))
