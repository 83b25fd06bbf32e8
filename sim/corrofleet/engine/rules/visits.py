"""An assembly's visits and washes. Both engines call these rules."""

import math

from corrofleet.engine._numba.jit import inlined, rule
from corrofleet.engine.codes import (
    FALSE_CALLS,
    FALSELY_CALLED,
    FINISHED,
    FOUND,
    INSPECTION,
    JOB_COST,
    JOBS_DONE,
    MISSED,
    NO_JOB,
    NONE,
    OVERLOOKED,
    PREVENTIVE,
    READ,
    READINGS,
    REPAIR,
    REQUESTS,
    SKIPPED,
    STARTED,
    WASH,
    JobKind,
)
from corrofleet.engine.rules import aging, jobs, policy, pools, streams
from corrofleet.engine.rules.clock import snap, time_at
from corrofleet.engine.rules.ledger import charge, charge_setup, log_event, update_cause
from corrofleet.engine.rules.streams import DETECTION, DURATION, ERROR, FALSE_CALL, key_for
from corrofleet.engine.state import Installation, Part, World


@inlined
def first_visit(world: World, assembly_id: int) -> None:
    assembly = world.assemblies[assembly_id]
    assembly.visits = assembly.washes = assembly.calendar_number = 0
    assembly.calendar_due = assembly.started = 0.0
    if world.installations[assembly.installation].risk > 0:
        assembly.due = snap(_due_by_risk(world, assembly_id, 0.0) * (1 - assembly.head_start))
    _plan_visit(world, assembly_id, 0.0)


@inlined
def _plan_visit(world: World, assembly_id: int, now: float) -> None:
    """Set the next visit, skipping any that fell due while the last was unfinished."""
    assembly = world.assemblies[assembly_id]
    installation = world.installations[assembly.installation]
    if installation.risk > 0:
        assembly.due = max(assembly.due, now)  # the risk rule chose it as the visit began
        return
    while assembly.calendar_due <= assembly.started or assembly.calendar_due < now:
        if assembly.calendar_due > assembly.due:
            log_event(world, assembly.calendar_due, SKIPPED, assembly_id, NONE, INSPECTION, math.nan)
        assembly.calendar_number += 1
        assembly.calendar_due = snap(
            time_at(world.segments, installation.calendar, assembly.calendar_number - assembly.head_start)
        )
    assembly.due = assembly.calendar_due


@rule
def _due_by_risk(world: World, assembly_id: int, now: float) -> float:
    """The part most at risk sets the visit. One that is to be replaced or repaired counts as if it had been."""
    assembly = world.assemblies[assembly_id]
    installation, due = world.installations[assembly.installation], math.inf
    for part_id in range(assembly.first, assembly.last):
        kept = _wear_kept(installation, world.parts[part_id])
        due = min(
            due,
            policy.safe_until(world.segments, world.risks, installation, world.logbooks[part_id], now, kept),
        )
    return snap(max(due, now + installation.shortest))


@inlined
def _wear_kept(installation: Installation, part: Part) -> float:
    """The share of its wear that a part will have left after the work in hand. A repair acts as it begins."""
    job = max(part.job, part.verdict)
    if job > REPAIR:
        return 0.0
    return 1 - installation.removes if job == REPAIR and not part.in_work else 1.0


@inlined
def request_crew(world: World, assembly_id: int, now: float) -> int:
    """Count a visit that is due as waiting for its crew. Gives the crew, if it needs one."""
    crew = world.jobs[world.assemblies[assembly_id].installation, INSPECTION].crew
    if crew != NONE:
        pools.update(world, crew, now, 0, 1)
        world.tally[world.pools[crew].row, REQUESTS] += 1
    return crew


@inlined
def start_visit(world: World, assembly_id: int, now: float) -> float:
    """Read every position that is in service. Gives the time at which the visit ends."""
    assembly = world.assemblies[assembly_id]
    job = world.jobs[assembly.installation, INSPECTION]
    if job.crew != NONE:
        pools.update(world, job.crew, now, -1, -1)
    log_event(world, now, STARTED, assembly_id, NONE, INSPECTION, math.nan)
    readings, traced = (
        assembly.last - assembly.first - assembly.out_of_service,
        world.assets[assembly.asset].traced,
    )
    # Most parts are too young to need a reading drawn. Each is written to the list, and the list's end moves on
    # only if it is needed: avoiding a branch here is much of the engine's speed.
    end_of_list = assembly.first
    for part_id in range(assembly.first, assembly.last):
        world.listed[end_of_list] = part_id
        end_of_list += (world.read_from[part_id] <= now) | traced
    assembly.listed = end_of_list - assembly.first
    for place in range(assembly.first, end_of_list):
        part_id = world.listed[place]
        if not (world.parts[part_id].in_work or world.parts[part_id].found):
            _read(world, assembly_id, part_id, now)
    assembly.visits += 1
    assembly.started = now
    if world.installations[assembly.installation].risk > 0:
        assembly.due = _due_by_risk(world, assembly_id, now)
    world.tally[assembly.installation, READINGS] += readings
    # Negative counts keep the keys of visits apart from those of the parts, which branch from the same key.
    end = pools.finish_time(
        world, job.crew, now, streams.duration(job.duration, assembly.key, DURATION, -assembly.visits)
    )
    _start_work(world, assembly_id, INSPECTION, job.cost * readings, now, end)
    return end


@inlined
def _read(world: World, assembly_id: int, part_id: int, now: float) -> None:
    assembly, part = world.assemblies[assembly_id], world.parts[part_id]
    installation = world.installations[assembly.installation]
    level = math.nan
    if now < world.read_from[part_id]:  # listed only because its asset is traced
        if installation.model.has_level:
            level = aging.level_for_trace(world.segments, installation, part, now)
        log_event(world, now, READ, assembly_id, part_id, NO_JOB, level)
        return
    if part.failed:
        level = part.limit
    elif installation.model.has_level:
        level = aging.level_at(world.segments, installation, part, now)
    if installation.imperfect:
        level = _read_imperfectly(world, assembly_id, part_id, level, now)
    if not part.failed:
        if not math.isnan(level):
            world.logbooks[part_id].reading, world.logbooks[part_id].read_at = level, now
            jobs.condemn(part, policy.verdict(installation, world.logbooks[part_id]))
        log_event(world, now, READ, assembly_id, part_id, NO_JOB, level)
    elif not math.isnan(level):
        jobs.mark_found(assembly, part)
        log_event(world, now, FOUND, assembly_id, part_id, NO_JOB, math.nan)


@rule
def _read_imperfectly(world: World, assembly_id: int, part_id: int, level: float, now: float) -> float:
    """What the inspector writes down: NaN if nothing was seen."""
    part, row = world.parts[part_id], world.assemblies[assembly_id].installation
    installation = world.installations[row]
    part.imperfect_readings += 1
    if (
        not part.failed
        and streams.uniform(key_for(part.key, FALSE_CALL, part.imperfect_readings)) < installation.false_call
    ):
        world.tally[row, FALSE_CALLS] += 1
        jobs.condemn(part, PREVENTIVE)
        log_event(world, now, FALSELY_CALLED, assembly_id, part_id, NO_JOB, math.nan)
    if streams.uniform(key_for(part.key, DETECTION, part.imperfect_readings)) < _detection(
        installation, level
    ):
        return level + installation.error * streams.normal(key_for(part.key, ERROR, part.imperfect_readings))
    if part.failed:
        world.tally[row, MISSED] += 1
        log_event(world, now, OVERLOOKED, assembly_id, part_id, NO_JOB, math.nan)
    return math.nan


@inlined
def _detection(installation: Installation, level: float) -> float:
    if installation.detection_spread == 0:
        return installation.detection
    score = (
        (math.log(level) - installation.log_a50) / installation.detection_spread if level > 0 else -math.inf
    )
    return math.erfc(-score / math.sqrt(2)) / 2


@inlined
def _start_work(world: World, assembly_id: int, kind: JobKind, cost: float, now: float, end: float) -> None:
    assembly = world.assemblies[assembly_id]
    world.tally[assembly.installation, JOBS_DONE + kind] += 1
    charge(world, assembly.installation, JOB_COST + kind, cost, now)
    assembly.working += end > now
    update_cause(world, assembly_id, now)
    if end > now:
        charge_setup(world, world.assets[assembly.asset], now)


@inlined
def _end_work(world: World, assembly_id: int, kind: JobKind, took_time: bool, now: float) -> None:
    log_event(world, now, FINISHED, assembly_id, NONE, kind, math.nan)
    if took_time:
        world.assemblies[assembly_id].working -= 1
        update_cause(world, assembly_id, now)


@inlined
def end_visit(world: World, assembly_id: int, now: float) -> float:
    """Gives the time of the next visit."""
    _end_work(world, assembly_id, INSPECTION, now > world.assemblies[assembly_id].started, now)
    _plan_visit(world, assembly_id, now)
    return world.assemblies[assembly_id].due


@inlined
def next_wash(world: World, assembly_id: int, now: float) -> float:
    return snap(
        (world.assemblies[assembly_id].washes + 1)
        * world.installations[world.assemblies[assembly_id].installation].wash_every
    )


@rule
def start_wash(world: World, assembly_id: int, now: float) -> float:
    """Washes keep to their calendar, so their effect is already in the exposure clock."""
    job = world.jobs[world.assemblies[assembly_id].installation, WASH]
    end = now + snap(job.duration.typical)
    world.assemblies[assembly_id].washes += 1
    log_event(world, now, STARTED, assembly_id, NONE, WASH, math.nan)
    _start_work(world, assembly_id, WASH, job.cost, now, end)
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
