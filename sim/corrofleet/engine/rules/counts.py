"""Counting down to work that falls due by time, usage or date, whichever comes first."""

import math

from corrofleet.engine._numba.jit import inlined, rule
from corrofleet.engine.codes import DATED, ONCE
from corrofleet.engine.rules.clock import TICK, snap, time_at, value_at
from corrofleet.engine.state import Count, Countdown, World

_ON_THE_DATE = 1e-9  # of the time between two dates; absorbs rounding in the clock


@inlined
def _aim(world: World, count: Count, target: float, now: float) -> None:
    count.target = target
    count.due = max(snap(time_at(world.segments, count.clock, target)), now + TICK)


@inlined
def begin(world: World, countdown: Countdown) -> None:
    countdown.due = math.inf
    for index in range(countdown.first, countdown.last):
        _aim(world, world.counts[index], world.counts[index].opening, 0.0)
        countdown.due = min(countdown.due, world.counts[index].due)


@inlined
def restart(world: World, countdown: Countdown, now: float, usage_stopped: bool) -> None:
    countdown.due = math.inf
    for index in range(countdown.first, countdown.last):
        count = world.counts[index]
        if count.due == now and count.kind != ONCE:  # going on from the target lets no rounding build up
            _aim(world, count, count.target + 1, now)
        else:
            _start_afresh(world, count, now, usage_stopped)
        countdown.due = min(countdown.due, count.due)


@rule
def _start_afresh(world: World, count: Count, now: float, usage_stopped: bool) -> None:
    value = value_at(world.segments, count.clock, now)
    if count.kind == ONCE:
        count.target = count.due = math.inf
    elif count.stoppable and usage_stopped:
        count.target, count.due = 1.0, math.inf
    else:
        _aim(world, count, 1 + (math.floor(value + _ON_THE_DATE) if count.kind == DATED else value), now)


@inlined
def suspend(world: World, countdown: Countdown) -> None:
    countdown.due = math.inf
    for index in range(countdown.first, countdown.last):
        world.counts[index].target = world.counts[index].due = math.inf


@rule
def switch_usage(world: World, countdown: Countdown, now: float, stopped: bool) -> None:
    """Stop or restart the counts of usage."""
    due = math.inf
    for index in range(countdown.first, countdown.last):
        count = world.counts[index]
        if count.stoppable and stopped:
            count.target, count.due = count.target - value_at(world.segments, count.clock, now), math.inf
        elif count.stoppable:
            _aim(world, count, count.target + value_at(world.segments, count.clock, now), now)
        due = min(due, count.due)
    countdown.due = due
