"""Exponentials that may overflow. Compiled code would give infinity, but plain Python would raise an error."""

import math
import sys

from corrofleet.engine._numba.jit import inlined

_LARGEST = math.log(sys.float_info.max)


@inlined
def exp(x: float) -> float:
    return math.inf if x >= _LARGEST else math.exp(x)


@inlined
def expm1(x: float) -> float:
    return math.inf if x >= _LARGEST else math.expm1(x)
