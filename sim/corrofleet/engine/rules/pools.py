"""The logbooks of crews and spares. The queues themselves belong to the engines."""

import math

from corrofleet.engine._numba.jit import inlined, rule
from corrofleet.engine.rules.clock import segment_at, snap, time_at, value_at
from corrofleet.engine.rules.ledger import present_hours, spread_over
from corrofleet.engine.state import (
    BUSY_HOURS,
    CREW_COST,
    EARLY_WAIT_HOURS,
    HOLDING_COST,
    LATE_WAIT_HOURS,
    NONE,
    PRESENT_VALUE,
    WAIT_HOURS,
    World,
)


@rule
def change(w: World, index: int, now: float, free: int, waiting: int) -> None:
    """Count the time since the last change, then add to the units free and the jobs waiting."""
    pool, settings = w.pools[index], w.settings[0]
    since, row = pool.since, pool.row
    if now > since:
        if pool.waiting > 0:
            quarter = settings.horizon / 4
            w.tally[row, WAIT_HOURS] += pool.waiting * (now - since)
            w.tally[row, EARLY_WAIT_HOURS] += pool.waiting * max(
                min(now, 2 * quarter) - max(since, quarter), 0.0
            )
            w.tally[row, LATE_WAIT_HOURS] += pool.waiting * max(now - max(since, 3 * quarter), 0.0)
        if not pool.is_crew:
            _pay(w, row, HOLDING_COST, pool.cost * pool.free, since, now)
        elif pool.free < pool.size:
            hours = value_at(w.segments, pool.shift, now) - value_at(w.segments, pool.shift, since)
            w.tally[row, BUSY_HOURS] += (1 - pool.free / pool.size) * hours
    pool.since = now
    pool.free += free
    pool.waiting += waiting


@inlined
def _pay(w: World, row: int, column: int, rate: float, start: float, end: float) -> None:
    if rate > 0:
        w.tally[row, column] += rate * (end - start)
        w.tally[row, PRESENT_VALUE] += rate * present_hours(w.settings[0], start, end)
        spread_over(w.cost_series, w.settings[0].year_hours, start, end, rate)


@inlined
def deliver(w: World, index: int, now: float) -> None:
    w.pools[index].on_order -= 1
    change(w, index, now, 1, 0)


@inlined
def next_opening(w: World, index: int, now: float) -> float:
    """Crews take up jobs only on shift."""
    shift = w.pools[index].shift
    segment = segment_at(w.segments, shift, now)
    if w.segments[segment].rate > 0:
        return now
    return w.segments[segment + 1].start if segment < shift.last else math.inf


@inlined
def finish_time(w: World, crew: int, now: float, hours: float) -> float:
    """A job pauses while its crew is off shift."""
    if crew == NONE or hours == 0:
        return snap(now + hours)
    shift = w.pools[crew].shift
    return max(snap(time_at(w.segments, shift, value_at(w.segments, shift, now) + snap(hours))), now)


@rule
def close_pools(w: World) -> None:
    horizon = w.settings[0].horizon
    for index in range(len(w.pools)):
        change(w, index, horizon, 0, 0)
        pool = w.pools[index]
        if pool.is_crew:
            _pay(w, pool.row, CREW_COST, pool.cost * pool.size, 0.0, horizon)
