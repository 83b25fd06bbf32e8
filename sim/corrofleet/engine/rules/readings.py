"""Reading the positions of one assembly, at a visit or a check."""

import math

from corrofleet.engine._numba.jit import inlined, rule
from corrofleet.engine.codes import (
    ERROR_MARGIN,
    FALSE_CALLS,
    FALSELY_CALLED,
    FOUND,
    INSPECTION,
    JOB_COST,
    MISSED,
    NO_JOB,
    OVERLOOKED,
    PREVENTIVE,
    READ,
    READINGS,
)
from corrofleet.engine.rules import aging, chances, jobs, policy, streams, usage
from corrofleet.engine.rules.ledger import charge, log_event
from corrofleet.engine.rules.streams import (
    DETECTION,
    DURATION,
    ERROR,
    FALSE_CALL,
    RARE,
    TRACE,
    branch,
    key_for,
)
from corrofleet.engine.state import Assembly, Installation, Part, World


@inlined
def read_assembly(world: World, assembly_id: int, now: float) -> float:
    """Read and pay for every position that is in service. Gives the hours that the inspection takes."""
    assembly = world.assemblies[assembly_id]
    job = world.jobs[assembly.installation, INSPECTION]
    readings = assembly.last - assembly.first - assembly.out_of_service
    if world.installations[assembly.installation].ages_by_usage:
        for part_id in range(assembly.first, assembly.last):
            usage.bring_up_to_date(world, part_id, now)
    if assembly.next_rare < (assembly.visits + 1) * (assembly.last - assembly.first):
        _single_out(world, assembly_id, now)
    # Most parts are too young to need a reading drawn. Each is written to the list, and the list's end moves on
    # only if it is needed: avoiding a branch here is much of the engine's speed.
    end_of_list, traced = assembly.first, world.assets[assembly.hold.asset].traced
    for part_id in range(assembly.first, assembly.last):
        world.listed[end_of_list] = part_id
        end_of_list += (world.read_from[part_id] <= now) | traced
    assembly.listed = end_of_list - assembly.first
    for place in range(assembly.first, end_of_list):
        part_id = world.listed[place]
        if not (world.parts[part_id].in_work or world.parts[part_id].found):
            _read(world, assembly_id, part_id, now)
    assembly.visits += 1
    world.tally[assembly.hold.row, READINGS] += readings
    charge(
        world,
        world.assets[assembly.hold.asset],
        assembly.hold.row,
        JOB_COST + INSPECTION,
        job.cost * readings,
        now,
    )
    # Negative counts keep the keys of visits apart from those of the parts, which branch from the same key.
    return streams.duration(job.duration, assembly.key, DURATION, -assembly.visits)


@rule
def plan_rare_reading(installation: Installation, assembly: Assembly) -> None:
    """Each reading is rare with the same small chance, so the number before the next rare one is geometric."""
    assembly.rare_readings += 1
    hazard = streams.exponential(key_for(assembly.key, RARE, -assembly.rare_readings))
    if installation.rare_chance < 1:
        assembly.next_rare += hazard // -math.log1p(-installation.rare_chance)
    assembly.next_rare += 1


@rule
def _single_out(world: World, assembly_id: int, now: float) -> None:
    """A part whose reading is rare must be read after all, and from then on, since its logbook may now be high."""
    assembly = world.assemblies[assembly_id]
    positions = assembly.last - assembly.first
    while assembly.next_rare < (assembly.visits + 1) * positions:
        part_id = assembly.first + int(assembly.next_rare) - assembly.visits * positions
        part = world.parts[part_id]
        if now < world.read_from[part_id] and not part.in_work:
            part.rare, part.watched, world.read_from[part_id] = True, True, now
        plan_rare_reading(world.installations[assembly.installation], assembly)


@rule
def _read_for_trace(world: World, installation: Installation, part: Part, now: float) -> float:
    if not installation.model.has_level:
        return math.nan
    part.trace_draws += 1
    level, key = (
        aging.level_for_trace(world.segments, installation, part, now),
        key_for(part.key, TRACE, -part.trace_draws),
    )
    if streams.uniform(branch(key, 8)) >= chances.detection(installation, level):
        return math.nan
    return level + installation.error * min(streams.normal(key), ERROR_MARGIN)


@inlined
def _read(world: World, assembly_id: int, part_id: int, now: float) -> None:
    part = world.parts[part_id]
    installation = world.installations[world.assemblies[assembly_id].installation]
    level = math.nan
    if now < world.read_from[part_id]:  # listed only because its asset is traced
        log_event(
            world, now, READ, assembly_id, part_id, NO_JOB, _read_for_trace(world, installation, part, now)
        )
        return
    if part.failed:
        level = part.limit
    elif installation.model.has_level:
        level = aging.level_at(world.segments, installation, part, now)
    if installation.imperfect:
        level = _read_imperfectly(world, assembly_id, part_id, level, now)
    if installation.slices.count > 0 and (not part.failed or math.isnan(level)):
        logbook = world.logbooks[part_id]
        policy.note_visit(world.segments, world.beliefs, world.guesses, installation, logbook, level, now)
    if not part.failed:
        if not math.isnan(level):
            policy.note_reading(world.segments, installation, world.logbooks[part_id], level, now)
            jobs.condemn(part, policy.verdict(installation, world.logbooks[part_id]))
        log_event(world, now, READ, assembly_id, part_id, NO_JOB, level)
    elif not math.isnan(level):
        jobs.mark_found(world, part)
        log_event(world, now, FOUND, assembly_id, part_id, NO_JOB, math.nan)


@rule
def _read_imperfectly(world: World, assembly_id: int, part_id: int, level: float, now: float) -> float:
    """What the inspector writes down: NaN if nothing was seen."""
    part, row = world.parts[part_id], world.assemblies[assembly_id].hold.row
    installation = world.installations[world.assemblies[assembly_id].installation]
    part.imperfect_readings += 1
    # A rare reading is a false call or, failing that, a gross error.
    chance = streams.uniform(key_for(part.key, FALSE_CALL, part.imperfect_readings))
    called = (
        not part.failed and chance * (installation.rare_chance if part.rare else 1) < installation.false_call
    )
    gross, part.rare = part.rare and not called, False
    if called:
        world.tally[row, FALSE_CALLS] += 1
        jobs.condemn(part, PREVENTIVE)
        log_event(world, now, FALSELY_CALLED, assembly_id, part_id, NO_JOB, math.nan)
    if streams.uniform(key_for(part.key, DETECTION, part.imperfect_readings)) < chances.detection(
        installation, level
    ):
        key = key_for(part.key, ERROR, part.imperfect_readings)
        return level + installation.error * (
            streams.normal_beyond(key, ERROR_MARGIN) if gross else streams.normal(key)
        )
    if part.failed:
        world.tally[row, MISSED] += 1
        log_event(world, now, OVERLOOKED, assembly_id, part_id, NO_JOB, math.nan)
    return math.nan
