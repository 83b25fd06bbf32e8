"""Clocks that run at a different rate in each phase: exposure, fatigue load and the visit calendar."""

import math
from typing import TypeVar

import numpy as np

from corrofleet.engine._numba.jit import inlined, rule
from corrofleet.engine.codes import FATIGUE
from corrofleet.engine.records import Floats, Records
from corrofleet.engine.rules.arithmetic import expm1
from corrofleet.engine.state import Anchor, Clock, Model, Segment

TICK = 2.0**-20  # hours; about 3 ms
_ROUNDING = 1e-14  # the relative error that a clock's value may have gathered
_STEEPEST = (
    600.0  # a cap on the log of corrosion's effect on fatigue, which leaves room to multiply it by usage
)
Times = TypeVar("Times", float, Floats)


@inlined
def snap(time: Times) -> Times:
    """Times are whole ticks, so that events meant to coincide do, and sums of times are exact."""
    return np.floor(time * (1 / TICK) + 0.5) * TICK


@inlined
def segment_at(segments: Records[Segment], clock: Clock, time: float) -> int:
    low, high = clock.first, clock.last
    while low < high:
        middle = (low + high + 1) >> 1
        if segments[middle].start <= time:
            low = middle
        else:
            high = middle - 1
    return low


@inlined
def value_at(segments: Records[Segment], clock: Clock, time: float) -> float:
    segment = segments[segment_at(segments, clock, time)]
    return segment.value + segment.rate * (time - segment.start)


@inlined
def time_at(segments: Records[Segment], clock: Clock, value: float) -> float:
    """When the clock first shows this value.

    A clock may reach the value just as it stops for a phase. Rounding must not delay the answer until it restarts.
    """
    low, high = clock.first, clock.last
    while low < high:
        middle = (low + high + 1) >> 1
        if segments[middle].value < value * (1 - _ROUNDING):
            low = middle
        else:
            high = middle - 1
    segment = segments[low]
    return segment.start + (value - segment.value) * (1 / segment.rate) if segment.rate > 0 else math.inf


@inlined
def is_running(segments: Records[Segment], clock: Clock, time: float) -> tuple[bool, float]:
    """For a clock that only runs or stands: whether it runs, and when that next changes."""
    index = segment_at(segments, clock, time)
    return segments[index].rate > 0, segments[index + 1].start if index < clock.last else math.inf


@inlined
def exposure_at(segments: Records[Segment], clock: Clock, start: Anchor, time: float) -> float:
    return start.exposure + (value_at(segments, clock, time) - value_at(segments, clock, start.time))


@inlined
def wear_at(segments: Records[Segment], clock: Clock, model: Model, start: Anchor, time: float) -> float:
    """Wear is exposure to the model's exponent or, for fatigue, usage weighted by corrosion."""
    if model.kind == FATIGUE:
        return _accumulate_load(segments, clock, model.beta, start, time, math.inf)[1]
    exposure = max(exposure_at(segments, clock, start, time), start.floor)
    return exposure if model.exponent == 1 else exposure**model.exponent


@inlined
def time_of_wear(segments: Records[Segment], clock: Clock, model: Model, start: Anchor, wear: float) -> float:
    if model.kind == FATIGUE:
        return _accumulate_load(segments, clock, model.beta, start, math.inf, wear)[0]
    exposure = wear if model.exponent == 1 else wear ** (1 / model.exponent)
    if exposure <= start.exposure:
        return start.time
    return time_at(segments, clock, value_at(segments, clock, start.time) + (exposure - start.exposure))


@rule
def rejuvenate(
    segments: Records[Segment], clock: Clock, model: Model, start: Anchor, now: float, kept: float
) -> float:
    """Move a repaired part's anchor to now, with only the share `kept` of its wear left. Gives that wear."""
    wear, exposure = (
        wear_at(segments, clock, model, start, now) * kept,
        exposure_at(segments, clock, start, now),
    )
    coating = max(start.floor - exposure, 0.0)
    left = max(exposure, start.floor) * kept ** (1 / model.exponent)
    start.time, start.load = now, wear
    start.exposure, start.floor = left - coating, left if coating > 0 else 0.0
    return wear


@rule
def advance(
    segments: Records[Segment], clock: Clock, model: Model, start: Anchor, now: float, in_use: bool
) -> None:
    """Move the anchor of a part that ages by usage to now, given whether its asset has been in use meanwhile."""
    if model.kind == FATIGUE and in_use:
        start.load = wear_at(segments, clock, model, start, now)
    if model.kind == FATIGUE or in_use:  # a fatigue part corrodes by time
        start.exposure = exposure_at(segments, clock, start, now)
    start.time = now


@rule
def _accumulate_load(
    segments: Records[Segment], clock: Clock, beta: float, start: Anchor, until: float, most: float
) -> tuple[float, float]:
    """Add up usage × exp(−beta × exposure) until the time `until` or the total `most`, whichever comes first.

    Gives the time and the total then. While a coating holds, the exposure stands still.
    """
    index, time, total = segment_at(segments, clock, start.time), start.time, start.load
    origin = value_at(segments, clock, time) - start.exposure
    bare_from = time_at(segments, clock, origin + start.floor) if start.exposure < start.floor else time
    while time < until and total < most:
        segment = segments[index]
        boundary = math.inf if index == clock.last else segments[index + 1].start
        end, rate, growth = min(boundary, until), segment.load, 0.0
        if time < bare_from:
            end, rate = min(end, bare_from), rate * math.exp(min(-beta * start.floor, _STEEPEST))
        else:
            exposure = segment.value + segment.rate * (time - segment.start) - origin
            rate, growth = rate * math.exp(min(-beta * exposure, _STEEPEST)), -beta * segment.rate
        if rate > 0:
            gain = rate * (expm1(growth * (end - time)) / growth if growth > 0 else end - time)
            if total + gain >= most:
                hours = (most - total) / rate
                return time + (math.log1p(growth * hours) / growth if growth > 0 else hours), most
            total += gain
        index, time = index + (end == boundary), end
    return time, total
