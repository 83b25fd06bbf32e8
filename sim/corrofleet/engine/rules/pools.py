"""The stock, waits and costs of crews and spares. The queues themselves belong to the engines."""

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
from corrofleet.engine.rules.clock import is_running, snap, time_at, value_at
from corrofleet.engine.rules.ledger import count_in_year, present_hours, spread_over
from corrofleet.engine.state import Pool, World


@rule
def update(world: World, index: int, now: float, free: int, waiting: int) -> None:
    """Count the time since the last change, then add to the units free and the jobs waiting."""
    pool, settings = world.pools[index], world.settings[0]
    since, row = pool.since, pool.row
    if now > since:
        if pool.waiting > 0:
            quarter = settings.horizon / 4
            world.tally[row, WAIT_HOURS] += pool.waiting * (now - since)
            world.tally[row, EARLY_WAIT_HOURS] += pool.waiting * max(
                min(now, 2 * quarter) - max(since, quarter), 0.0
            )
            world.tally[row, LATE_WAIT_HOURS] += pool.waiting * max(now - max(since, 3 * quarter), 0.0)
        if not pool.is_crew:
            _pay(world, row, HOLDING_COST, pool.cost * pool.free, since, now)
        elif pool.free < pool.capacity and pool.series != NONE:
            _count_busy_hours(world, pool, now)
    pool.since = now
    pool.free += free
    pool.waiting += waiting


@inlined
def _count_busy_hours(world: World, pool: Pool, now: float) -> None:
    start, year_hours = pool.since, world.settings[0].year_hours
    while start < now:
        end = min((start // year_hours + 1) * year_hours, now)
        on_shift = value_at(world.segments, pool.shift, end) - value_at(world.segments, pool.shift, start)
        hours = (1 - pool.free / pool.capacity) * on_shift
        world.tally[pool.row, BUSY_HOURS] += hours
        count_in_year(world, pool.series, hours, end)
        start = end


@inlined
def _pay(world: World, row: int, column: int, rate: float, start: float, end: float) -> None:
    if rate > 0:
        world.tally[row, column] += rate * (end - start)
        world.tally[row, PRESENT_VALUE] += rate * present_hours(world.settings[0], start, end)
        spread_over(world.years[YEAR_CASH], world.settings[0].year_hours, start, end, rate)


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
    on_shift, changes = is_running(world.segments, world.pools[index].shift, now)
    return now if on_shift else changes


@inlined
def finish_time(world: World, crew: int, now: float, hours: float) -> float:
    """A job pauses while its crew is off shift."""
    if crew == NONE or hours == 0:
        return snap(now + hours)
    shift = world.pools[crew].shift
    return max(snap(time_at(world.segments, shift, value_at(world.segments, shift, now) + snap(hours))), now)


@rule
def close_pools(world: World) -> None:
    horizon = world.settings[0].horizon
    for index in range(world.settings[0].shared_pools):
        update(world, index, horizon, 0, 0)
        pool = world.pools[index]
        if pool.is_crew:
            _pay(world, pool.row, CREW_COST, pool.cost * pool.capacity, 0.0, horizon)
