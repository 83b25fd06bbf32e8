"""An assembly's own visits and washes. Both engines call these rules."""

import math

from corrofleet.engine._numba.jit import inlined, rule
from corrofleet.engine.codes import (
    AWAY,
    DEFERRED,
    FINISHED,
    INSPECTION,
    JOB_COST,
    JOBS_DONE,
    NONE,
    SKIPPED,
    STARTED,
    WASH,
    JobKind,
)
from corrofleet.engine.rules import counts, policy, pools, readings, waits
from corrofleet.engine.rules.clock import TICK, is_running, snap, time_at
from corrofleet.engine.rules.ledger import charge, charge_setup, log_event, update_cause
from corrofleet.engine.state import World


@inlined
def first_visit(world: World, assembly_id: int) -> None:
    assembly = world.assemblies[assembly_id]
    assembly.visits = assembly.washes = 0
    assembly.visiting = assembly.queued = assembly.advised = assembly.replanned = False
    assembly.started, assembly.next_rare, assembly.rare_readings = 0.0, math.inf, 0
    if world.installations[assembly.installation].rare_chance > 0:
        assembly.next_rare = -1.0
        readings.plan_rare_reading(world.installations[assembly.installation], assembly)
    counts.begin(world, assembly.interval)
    assembly.due = assembly.interval.due
    if world.installations[assembly.installation].risk > 0 and assembly.due == math.inf:
        assembly.due = max(snap(_due_by_risk(world, assembly_id, 0.0) * (1 - assembly.head_start)), TICK)


@inlined
def _skip_until(world: World, assembly_id: int, time: float) -> None:
    """Move the interval on past this time. It ran on while the last visit was unfinished."""
    assembly = world.assemblies[assembly_id]
    while assembly.interval.due <= time:
        if assembly.interval.due > assembly.due:
            log_event(world, assembly.interval.due, SKIPPED, assembly_id, NONE, INSPECTION, math.nan)
        stopped = world.assets[assembly.hold.asset].usage_stopped
        counts.restart(world, assembly.interval, assembly.interval.due, stopped)


@rule
def switch_usage(world: World, assembly_id: int, now: float, stopped: bool) -> None:
    assembly = world.assemblies[assembly_id]
    _skip_until(world, assembly_id, now)
    by_interval = not assembly.visiting and assembly.due == assembly.interval.due
    counts.switch_usage(world, assembly.interval, now, stopped)
    if by_interval:
        assembly.due = assembly.interval.due


@rule
def _due_by_risk(world: World, assembly_id: int, now: float) -> float:
    """The part most at risk sets the visit. One that is to be replaced or repaired counts as if it had been."""
    assembly = world.assemblies[assembly_id]
    installation, due = world.installations[assembly.installation], math.inf
    for part_id in range(assembly.first, assembly.last):
        logbook, job = world.logbooks[part_id], waits.work_ordered(world.parts[part_id])
        if installation.slices.count > 0:
            own = policy.believed_safe_until(
                world.segments, world.beliefs, world.guesses, installation, logbook, now, job, due
            )
        else:
            own = policy.safe_until(world.segments, world.risks, installation, logbook, now, job)
        due = min(due, own)
    return snap(max(due, now + installation.shortest))


@inlined
def seek(world: World, assembly_id: int, now: float) -> tuple[int, float]:
    """A visit is due. Gives the crew that it now waits for, or AWAY or NONE, and when its asset next moves."""
    assembly = world.assemblies[assembly_id]
    job, here, moves = world.jobs[assembly.installation, INSPECTION], True, math.inf
    assembly.visiting = True
    if job.needs_place:
        here, moves = is_running(world.segments, job.place, now)
    if job.crew != NONE and here != assembly.queued:
        pools.count_request(world, job.crew, now, 1 if here else -1)
        assembly.queued = here
    if not here:
        log_event(world, now, DEFERRED, assembly_id, NONE, INSPECTION, math.nan)
    return job.crew if here else AWAY, moves


@inlined
def start_visit(world: World, assembly_id: int, now: float) -> float:
    """Gives the time at which the visit ends."""
    assembly = world.assemblies[assembly_id]
    job = world.jobs[assembly.installation, INSPECTION]
    if job.crew != NONE:
        pools.update(world, job.crew, now, -1, -1)
    log_event(world, now, STARTED, assembly_id, NONE, INSPECTION, math.nan)
    end = pools.finish_time(world, job.crew, now, readings.read_assembly(world, assembly_id, now))
    assembly.started, assembly.queued = now, False
    if world.installations[assembly.installation].risk > 0:
        assembly.due = _due_by_risk(world, assembly_id, now)
    world.tally[assembly.hold.row, JOBS_DONE + INSPECTION] += 1
    _start_work(world, assembly_id, job.stops and end > now, now)
    return end


@inlined
def _start_work(world: World, assembly_id: int, stops: bool, now: float) -> None:
    assembly = world.assemblies[assembly_id]
    assembly.working += stops
    update_cause(world, assembly_id, now)
    if stops:
        charge_setup(world, world.assets[assembly.hold.asset], now)


@inlined
def _end_work(world: World, assembly_id: int, kind: JobKind, took_time: bool, now: float) -> None:
    assembly = world.assemblies[assembly_id]
    log_event(world, now, FINISHED, assembly_id, NONE, kind, math.nan)
    if took_time and world.jobs[assembly.installation, kind].stops:
        assembly.working -= 1
        update_cause(world, assembly_id, now)


@inlined
def end_visit(world: World, assembly_id: int, now: float) -> float:
    """Gives the time of the next visit. One that falls due at this very instant is not skipped."""
    assembly = world.assemblies[assembly_id]
    _end_work(world, assembly_id, INSPECTION, now > assembly.started, now)
    if waits.has_table(world.installations[assembly.installation]):
        waits.after_reading(world, assembly_id, assembly.started, now)
    else:
        _skip_until(world, assembly_id, max(assembly.started, now - TICK))
        by_risk = world.installations[assembly.installation].risk > 0  # that rule chose it as the visit began
        assembly.due = max(assembly.due, now) if by_risk else assembly.interval.due
    assembly.visiting = False
    return assembly.due


@inlined
def next_wash(world: World, assembly_id: int, now: float) -> float:
    assembly = world.assemblies[assembly_id]
    return snap(
        time_at(
            world.segments, world.installations[assembly.installation].wash_calendar, assembly.washes + 1.0
        )
    )


@rule
def start_wash(world: World, assembly_id: int, now: float) -> float:
    """Washes keep to their calendar, so their effect is already in the exposure clock."""
    assembly = world.assemblies[assembly_id]
    job, asset = world.jobs[assembly.installation, WASH], world.assets[assembly.hold.asset]
    end, type = now + snap(job.duration.typical), world.types[asset.type]
    assembly.washes += 1
    log_event(world, now, STARTED, assembly_id, NONE, WASH, math.nan)
    charge(world, asset, assembly.hold.row, JOB_COST + WASH, job.cost, now)
    world.tally[assembly.hold.row, JOBS_DONE + WASH] += 1
    if asset.washed < now:
        charge(world, asset, type.row, JOB_COST + WASH, type.wash_cost, now)
    elif type.washed_whole:  # the asset's total must count this wash only once
        world.tally[type.row, JOBS_DONE + WASH] -= 1
    asset.washed = now
    _start_work(world, assembly_id, job.stops and end > now, now)
    return end


@rule
def end_wash(world: World, assembly_id: int, now: float) -> None:
    _end_work(
        world,
        assembly_id,
        WASH,
        snap(world.jobs[world.assemblies[assembly_id].installation, WASH].duration.typical) > 0,
        now,
    )
