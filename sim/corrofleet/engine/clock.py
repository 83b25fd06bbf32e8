"""Clocks that run at a different rate in each phase: exposure, fatigue load and the visit calendar."""

import math

import numpy as np

from corrofleet.engine.jit import inlined, rule
from corrofleet.engine.state import Record, Table

TICK = 2.0**-20  # hours; about 3 ms


@inlined
def snap(time: float) -> float:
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
    return segment.start + (value - segment.value) / segment.rate if segment.rate > 0 else math.inf


@rule
def carry_load(
    segments: Table, clock: Record, beta: float, since: float, until: float, most: float
) -> tuple[float, float]:
    """Add up usage × exp(−beta × exposure) from `since` until a time or an amount; give the time and the sum."""
    index, time, total = segment_at(segments, clock, since), since, 0.0
    origin = value_at(segments, clock, since)
    while time < until:
        segment = segments[index]
        end = until if index == clock.last else min(segments[index + 1].start, until)
        if segment.load > 0:
            exposure = segment.value + segment.rate * (time - segment.start) - origin
            rate, growth = segment.load * math.exp(min(-beta * exposure, 600.0)), -beta * segment.rate
            gain = rate * (math.expm1(growth * (end - time)) / growth if growth > 0 else end - time)
            if total + gain >= most:
                hours = (most - total) / rate
                return time + (math.log1p(growth * hours) / growth if growth > 0 else hours), most
            total += gain
        index, time = index + 1, end
    return math.inf, total
