"""The laws of chance that the risk rule works with."""

import math

from corrofleet.engine._numba.jit import inlined, rule
from corrofleet.engine.codes import EXPONENTIAL_TIME, FIXED_TIME, LOGNORMAL_TIME
from corrofleet.engine.state import Duration, Installation

_ROOT_TWO_PI = math.sqrt(2 * math.pi)
_LARGE_SHAPE = 20.0  # from here on, the first term of Temme's expansion gives a gamma tail to four digits
_CLOSE = 1e-12


@inlined
def normal_tail(score: float) -> float:
    return math.erfc(score / math.sqrt(2)) / 2


@inlined
def detection(installation: Installation, level: float) -> float:
    if installation.detection_spread == 0:
        return installation.detection
    score = (
        (math.log(level) - installation.log_a50) / installation.detection_spread if level > 0 else -math.inf
    )
    return normal_tail(-score)


@rule
def outlasts(time: Duration, length: float) -> float:
    """The chance that a duration is longer than this."""
    if time.law == FIXED_TIME:
        return 1.0 if length < time.typical else 0.0
    if length <= time.low:
        return 1.0
    if time.law == EXPONENTIAL_TIME:
        return math.exp(-length / time.typical)
    if time.law == LOGNORMAL_TIME:
        return normal_tail(math.log(length / time.typical) / max(time.spread, _CLOSE))
    if length >= time.high:
        return 0.0
    if length < time.typical:
        return 1 - (length - time.low) ** 2 / ((time.high - time.low) * (time.typical - time.low))
    return (time.high - length) ** 2 / ((time.high - time.low) * (time.high - time.typical))


@inlined
def crossed_and_returned(score: float, mirrored: float) -> float:
    """The chance that a Wiener path has been over a limit that it is now below: the inverse Gaussian's second term.

    The limit is `score` standard deviations above the path's mean, and `mirrored` below that of its reflection.
    """
    if mirrored < 25:
        return math.exp((mirrored * mirrored - score * score) / 2) * normal_tail(mirrored)
    return math.exp(-score * score / 2) / (_ROOT_TWO_PI * (mirrored + 1 / mirrored))


@rule
def gamma_tail(shape: float, x: float) -> float:
    """The chance that a gamma variable of unit scale exceeds x."""
    if x <= 0:
        return 1.0
    if shape > _LARGE_SHAPE:
        return _nearly_normal_tail(shape, x / shape - 1)
    front = math.exp(shape * math.log(x) - x - math.lgamma(shape))
    return 1 - front * _series(shape, x) if x < shape + 3 else front * _fraction(shape, x)


@inlined
def _nearly_normal_tail(shape: float, excess: float) -> float:
    if abs(excess) < 1e-4:
        eta, skew = excess * (1 - excess / 3), -1 / 3
    else:
        eta = math.copysign(math.sqrt(2 * (excess - math.log1p(max(excess, _CLOSE - 1)))), excess)
        skew = 1 / excess - 1 / eta
    score = eta * math.sqrt(shape)
    return normal_tail(score) + skew * math.exp(-score * score / 2) / (_ROOT_TWO_PI * math.sqrt(shape))


@inlined
def _series(shape: float, x: float) -> float:
    term = total = 1 / shape
    while term > total * 1e-15:
        shape += 1
        term *= x / shape
        total += term
    return total


@inlined
def _fraction(shape: float, x: float) -> float:
    """Legendre's continued fraction, from the bottom up. It settles sooner the further out x is."""
    rest = 0.0
    for n in range(5 + int(shape / 2 + 50 / x), 0, -1):
        rest = n * (shape - n) / (x + 2 * n + 1 - shape + rest)
    return 1 / (x + 1 - shape + rest)
