"""Random numbers without state: each draw is a function of a key that says what it is for.

A key is built from the seed, replication, asset, component, position, life and purpose. So every policy
meets the same parts, and nothing depends on the order in which draws are made.
"""

import hashlib
import math

import numpy as np
from numpy.typing import NDArray

from corrofleet.engine.jit import inlined, rule
from corrofleet.engine.state import EXPONENTIAL_TIME, FIXED_TIME, LOGNORMAL_TIME, Record

Key = np.uint64
AMPLITUDE, LIFE, PATH, DURATION, COATING, LEAD_TIME, DETECTION, ERROR, FALSE_CALL = range(9)
_PURPOSES = 16
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_MIX = (np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB))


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
def key_for(key: Key, purpose: int, count: int) -> Key:
    return branch(key, purpose + _PURPOSES * count)


@inlined
def uniform(key: Key) -> float:
    """Strictly between 0 and 1."""
    return (float(np.int64(key >> np.uint64(12))) + 0.5) * 2.0**-52


@inlined
def exponential(key: Key) -> float:
    return -math.log(uniform(key))


def _ziggurat(tail: float) -> NDArray[np.float64]:
    """Edges of 256 layers of equal area under the normal curve (Marsaglia and Tsang, 2000)."""
    height = math.exp(-tail * tail / 2)
    area = tail * height + math.sqrt(math.pi / 2) * math.erfc(tail / math.sqrt(2))
    edges = [area / height, tail]
    while len(edges) < 256:
        edges.append(math.sqrt(-2 * math.log(area / edges[-1] + math.exp(-(edges[-1] ** 2) / 2))))
    return np.array([*edges, 0.0])


_TAIL = 3.6541528853610088
_EDGES = _ziggurat(_TAIL)
_HEIGHTS = np.exp(-(_EDGES**2) / 2)


@inlined
def _point(key: Key) -> tuple[int, float]:
    layer = int(np.int64(key & np.uint64(255)))
    return layer, (2 * uniform(key) - 1) * _EDGES[layer]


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
            return math.copysign(normal_beyond(key, _TAIL), x)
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
def root_ratio(key: Key, shape_over_mean: float) -> float:
    """The lower of the two values, over the mean, that an inverse Gaussian draw chooses between.

    The other is its reciprocal (Michael, Schucany and Haas, 1976). This form does not cancel.
    """
    half = normal(key) ** 2 / (2 * shape_over_mean)
    return 1 / (1 + half + math.sqrt(half * (2 + half)))


@inlined
def inverse_gaussian(key: Key, mean: float, shape: float) -> float:
    ratio = root_ratio(key, shape / mean)
    return mean * ratio if uniform(branch(key, 3)) * (1 + ratio) < 1 else mean / ratio


@rule
def log_gamma(key: Key, shape: float) -> float:
    """The log of a gamma draw (Marsaglia and Tsang, 2000). At tiny shapes the draw itself would underflow."""
    boost = 0.0
    if shape < 1:
        boost, shape = -exponential(branch(key, 4)) / shape, shape + 1
    d = shape - 1 / 3
    while True:
        x = normal(branch(key, 0))
        v = 1 + x / math.sqrt(9 * d)
        if v > 0:
            log_cube = 3 * math.log(v)
            if -exponential(branch(key, 1)) < x * x / 2 + d * (1 - v * v * v + log_cube):
                return math.log(d) + log_cube + boost
        key = branch(key, 2)


@inlined
def beta(key: Key, a: float, b: float) -> float:
    return 1 / (1 + math.exp(log_gamma(branch(key, 0), b) - log_gamma(branch(key, 1), a)))


@inlined
def duration(time: Record, key: Key, purpose: int, count: int) -> float:
    return time.a if time.law == FIXED_TIME else _random_duration(time, key_for(key, purpose, count))


@rule
def _random_duration(time: Record, key: Key) -> float:
    if time.law == EXPONENTIAL_TIME:
        return time.a * exponential(key)
    if time.law == LOGNORMAL_TIME:
        return time.a * math.exp(time.b * normal(key))
    share, width = uniform(key), time.c - time.a
    if share * width < time.b - time.a:
        return time.a + math.sqrt(share * width * (time.b - time.a))
    return time.c - math.sqrt((1 - share) * width * (time.c - time.b))
