"""A sample of a lot stands for all its members. Both engines call these rules."""

import math

from corrofleet.engine._numba.jit import inlined, rule
from corrofleet.engine.codes import ESCALATED, ESCALATIONS, NONE, PREVENTIVE
from corrofleet.engine.rules import counts, policy
from corrofleet.engine.rules.ledger import log_check
from corrofleet.engine.state import Check, Lot, World


@inlined
def reset(world: World, lot: Lot) -> None:
    lot.bad, lot.unfinished, lot.escalates, lot.suspended = 0, 0, math.inf, False
    counts.begin(world, lot.interval)


@inlined
def due(world: World, lot_id: int) -> float:
    return min(world.lots[lot_id].interval.due, world.lots[lot_id].escalates)


@rule
def fall_due(world: World, lot_id: int, now: float) -> None:
    """Make the check due now for a new sample or, after a bad one, for the rest of the lot."""
    lot = world.lots[lot_id]
    if lot.escalates == now:
        _escalate(world, lot, now)
    else:
        _choose_sample(world, lot, now)
        if world.check_types[world.checks[lot.first].type].restarts_at_end:
            counts.suspend(world, lot.interval)
            lot.suspended = True
        else:
            counts.restart(world, lot.interval, now, False)


@inlined
def _escalate(world: World, lot: Lot, now: float) -> None:
    lot.escalates = math.inf
    world.tally[world.checks[lot.first].hold.row, ESCALATIONS] += 1
    for check_id in range(lot.first, lot.last, lot.step):
        if not world.checks[check_id].sampled:
            world.checks[check_id].interval.due = now
            lot.unfinished += 1
            log_check(world, now, ESCALATED, check_id)
    _count_off(world, lot, now)


@inlined
def _choose_sample(world: World, lot: Lot, now: float) -> None:
    lot.bad, lot.unfinished, wanted = 0, lot.unfinished + lot.sample, lot.sample
    for check_id in range(lot.first, lot.last, lot.step):
        world.checks[check_id].sampled = False
    while wanted > 0:
        earliest = math.inf
        for check_id in range(lot.first, lot.last, lot.step):
            if not world.checks[check_id].sampled:
                earliest = min(earliest, world.checks[check_id].seen)
        for check_id in range(lot.first, lot.last, lot.step):
            check = world.checks[check_id]
            if wanted > 0 and check.seen == earliest and not check.sampled:
                check.sampled, check.interval.due, wanted = True, now, wanted - 1


@rule
def judge(world: World, check: Check, now: float) -> None:
    """A member of the sample has just been read."""
    asset = world.assets[check.hold.asset]
    for part_id in range(asset.first, asset.last):
        part = world.parts[part_id]
        if world.inspects[check.type, part.assembly - asset.first_assembly]:
            installation, logbook = (
                world.installations[world.assemblies[part.assembly].installation],
                world.logbooks[part_id],
            )
            # A part whose replacement is already requested gets no new verdict, but its reading counts.
            condemned = logbook.read_at == now and policy.verdict(installation, logbook) == PREVENTIVE
            check.bad |= part.found or part.verdict >= PREVENTIVE or condemned


@inlined
def report(world: World, check: Check, now: float) -> None:
    """Reading has ended on one member."""
    if check.sampled and check.bad:
        lot = world.lots[check.lot]
        lot.bad += 1
        if lot.bad == lot.escalate_at:
            lot.escalates, lot.unfinished = now, lot.unfinished + 1
    check.read_by, check.bad = NONE, False


@inlined
def finish(world: World, check: Check, now: float) -> None:
    """A member's check has ended, or will not be done."""
    if check.lot != NONE:
        _count_off(world, world.lots[check.lot], now)


@rule
def _count_off(world: World, lot: Lot, now: float) -> None:
    lot.unfinished -= 1
    if lot.unfinished == 0 and lot.suspended:
        lot.suspended = False
        counts.restart(world, lot.interval, now, False)
