"""Clocks that run at a different rate in each phase: exposure, fatigue load and the visit calendar."""

import math

import numpy as np

from corrofleet.engine._numba.jit import inlined, rule
from corrofleet.engine.state import FATIGUE, Record, Table

TICK = 2.0**-20  # hours; about 3 ms


@inlined
def snap(time: Table) -> Table:
    """Times are whole ticks, so that events meant to coincide do, and sums of times are exact."""
    return np.floor(time * (1 / TICK) + 0.5) * TICK


@inlined
def segment_at(segments: Table, clock: Record, time: float) -> int:
    low, high = clock.first, clock.last
    while low < high:
        middle = (low + high + 1) >> 1
        if segments[middle].start <= time:
            low = middle
        else:
            high = middle - 1
    return low


@inlined
def value_at(segments: Table, clock: Record, time: float) -> float:
    segment = segments[segment_at(segments, clock, time)]
    return segment.value + segment.rate * (time - segment.start)


@inlined
def time_at(segments: Table, clock: Record, value: float) -> float:
    """When the clock first shows this value. Rounding must not push that past a phase in which it stands."""
    low, high = clock.first, clock.last
    while low < high:
        middle = (low + high + 1) >> 1
        if segments[middle].value < value * (1 - 1e-14):
            low = middle
        else:
            high = middle - 1
    segment = segments[low]
    return segment.start + (value - segment.value) * (1 / segment.rate) if segment.rate > 0 else math.inf


@inlined
def exposure_at(segments: Table, clock: Record, start: Record, time: float) -> float:
    return start.exposure + (value_at(segments, clock, time) - value_at(segments, clock, start.time))


@inlined
def wear_at(segments: Table, clock: Record, model: Record, start: Record, time: float) -> float:
    """Wear is exposure to the model's exponent or, for fatigue, usage weighted by corrosion."""
    if model.kind == FATIGUE:
        return _carry_load(segments, clock, model.beta, start, time, math.inf)[1]
    exposure = max(exposure_at(segments, clock, start, time), 0.0)
    return exposure if model.exponent == 1 else exposure**model.exponent


@inlined
def time_of_wear(segments: Table, clock: Record, model: Record, start: Record, wear: float) -> float:
    if model.kind == FATIGUE:
        return _carry_load(segments, clock, model.beta, start, math.inf, wear)[0]
    exposure = wear if model.exponent == 1 else wear ** (1 / model.exponent)
    if exposure <= start.exposure:
        return start.time
    return time_at(segments, clock, value_at(segments, clock, start.time) + (exposure - start.exposure))


@rule
def set_back(segments: Table, clock: Record, model: Record, start: Record, now: float, kept: float) -> float:
    """Make a repaired part as young as one with that share of its wear. Gives its wear then."""
    wear, exposure = (
        wear_at(segments, clock, model, start, now) * kept,
        exposure_at(segments, clock, start, now),
    )
    start.exposure = exposure * kept ** (1 / model.exponent) if exposure > 0 else exposure
    start.time, start.load = now, wear
    return wear


@rule
def _carry_load(
    segments: Table, clock: Record, beta: float, start: Record, until: float, most: float
) -> tuple[float, float]:
    """Add up usage × exp(−beta × exposure) until a time or an amount; give the time and the sum."""
    index, time, total = segment_at(segments, clock, start.time), start.time, start.load
    origin = value_at(segments, clock, time) - start.exposure
    bare_from = time_at(segments, clock, origin) if start.exposure < 0 else time
    while time < until and total < most:
        segment = segments[index]
        boundary = math.inf if index == clock.last else segments[index + 1].start
        end, rate, growth = min(boundary, until), segment.load, 0.0
        if time < bare_from:
            end = min(end, bare_from)
        else:
            exposure = segment.value + segment.rate * (time - segment.start) - origin
            rate, growth = rate * math.exp(min(-beta * exposure, 600.0)), -beta * segment.rate
        if rate > 0:
            gain = rate * (math.expm1(growth * (end - time)) / growth if growth > 0 else end - time)
            if total + gain >= most:
                hours = (most - total) / rate
                return time + (math.log1p(growth * hours) / growth if growth > 0 else hours), most
            total += gain
        index, time = index + (end == boundary), end
    return time, total
