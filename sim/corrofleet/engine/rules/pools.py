"""The stock, waits and costs of crews and spares. The queues themselves belong to the engines."""

import math

from corrofleet.engine._numba.jit import inlined, rule
from corrofleet.engine.codes import (
    BUSY_HOURS,
    CREW_COST,
    EARLY_WAIT_HOURS,
    HOLDING_COST,
    LATE_WAIT_HOURS,
    NONE,
    PRESENT_VALUE,
    REQUESTS,
    WAIT_HOURS,
    YEAR_CASH,
)
from corrofleet.engine.rules.clock import snap, value_at
from corrofleet.engine.rules.ledger import present_hours, spread_over_years, year_at
from corrofleet.engine.state import Pool, Segment, World


@rule
def update(world: World, index: int, now: float, free: int, waiting: int) -> None:
    """Count the time since the last change, then add to the units free and the jobs waiting."""
    pool, settings = world.pools[index], world.settings[0]
    since, row = pool.since, pool.row
    if now > since:
        first_year, pool.year = pool.year, year_at(world, pool.year, now)
        if pool.waiting > 0:
            quarter = settings.horizon / 4
            world.tally[row, WAIT_HOURS] += pool.waiting * (now - since)
            world.tally[row, EARLY_WAIT_HOURS] += pool.waiting * max(
                min(now, 2 * quarter) - max(since, quarter), 0.0
            )
            world.tally[row, LATE_WAIT_HOURS] += pool.waiting * max(now - max(since, 3 * quarter), 0.0)
        if not pool.is_crew:
            _pay(world, pool, HOLDING_COST, pool.cost * pool.free, since, now)
        elif pool.series != NONE:
            _count_busy_hours(world, pool, first_year, now)
    pool.since = now
    pool.free += free
    pool.waiting += waiting


@inlined
def _segment_now(world: World, pool: Pool, now: float) -> Segment:
    """A pool's time only goes forward, so its shift need not be searched."""
    while pool.segment < pool.shift.last and world.segments[pool.segment + 1].start <= now:
        pool.segment += 1
    return world.segments[pool.segment]


@inlined
def _on_shift_by(world: World, pool: Pool, now: float) -> float:
    segment = _segment_now(world, pool, now)
    return segment.value + segment.rate * (now - segment.start)


@inlined
def _count_busy_hours(world: World, pool: Pool, first_year: int, now: float) -> None:
    share, last = 1 - pool.free / pool.capacity, pool.year
    for year in range(first_year, last + 1):
        by_then = (
            _on_shift_by(world, pool, now)
            if year == last
            else value_at(world.segments, pool.shift, world.year_ends[year])
        )
        hours, pool.on_shift = share * (by_then - pool.on_shift), by_then
        world.tally[pool.row, BUSY_HOURS] += hours
        world.years[pool.series, year] += hours


@inlined
def _pay(world: World, pool: Pool, column: int, rate: float, start: float, end: float) -> None:
    if rate > 0:
        world.tally[pool.row, column] += rate * (end - start)
        world.tally[pool.row, PRESENT_VALUE] += rate * present_hours(world.settings[0], start, end)
        spread_over_years(world, YEAR_CASH, pool.year, start, end, rate)


@inlined
def count_request(world: World, index: int, now: float, change: int) -> None:
    """Count work into a queue or, with a change of -1, out of it unserved."""
    update(world, index, now, 0, change)
    world.tally[world.pools[index].row, REQUESTS] += change


@inlined
def deliver(world: World, index: int, now: float) -> None:
    world.pools[index].on_order -= 1
    update(world, index, now, 1, 0)


@inlined
def next_opening(world: World, index: int, now: float) -> float:
    """Crews take up jobs only on shift."""
    pool = world.pools[index]
    if _segment_now(world, pool, now).rate > 0:
        return now
    return world.segments[pool.segment + 1].start if pool.segment < pool.shift.last else math.inf


@inlined
def finish_time(world: World, crew: int, now: float, hours: float) -> float:
    """A job pauses while its crew is off shift."""
    if crew == NONE or hours == 0:
        return snap(now + hours)
    pool = world.pools[crew]
    done, index = _on_shift_by(world, pool, now) + snap(hours), pool.segment
    while index < pool.shift.last and world.segments[index + 1].value < done:
        index += 1
    segment = world.segments[index]
    return max(segment.start + (done - segment.value), now) if segment.rate > 0 else math.inf


@rule
def close_pools(world: World) -> None:
    horizon = world.settings[0].horizon
    for index in range(world.settings[0].shared_pools):
        update(world, index, horizon, 0, 0)
        pool = world.pools[index]
        if pool.is_crew:
            _pay(world, pool, CREW_COST, pool.cost * pool.capacity, 0.0, horizon)
