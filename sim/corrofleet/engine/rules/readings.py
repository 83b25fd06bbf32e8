"""Reading the positions of one assembly, at a visit or a check."""

import math

from corrofleet.engine._numba.jit import inlined, rule
from corrofleet.engine.codes import (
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
from corrofleet.engine.rules.streams import DETECTION, DURATION, ERROR, FALSE_CALL, key_for
from corrofleet.engine.state import World


@inlined
def read_assembly(world: World, assembly_id: int, now: float) -> float:
    """Read and pay for every position that is in service. Gives the hours that the inspection takes."""
    assembly = world.assemblies[assembly_id]
    job = world.jobs[assembly.installation, INSPECTION]
    readings = assembly.last - assembly.first - assembly.out_of_service
    if world.installations[assembly.installation].ages_by_usage:
        for part_id in range(assembly.first, assembly.last):
            usage.bring_up_to_date(world, part_id, now)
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
    charge(world, assembly.hold.row, JOB_COST + INSPECTION, job.cost * readings, now)
    # Negative counts keep the keys of visits apart from those of the parts, which branch from the same key.
    return streams.duration(job.duration, assembly.key, DURATION, -assembly.visits)


@inlined
def _read(world: World, assembly_id: int, part_id: int, now: float) -> None:
    part = world.parts[part_id]
    installation = world.installations[world.assemblies[assembly_id].installation]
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
    if (
        not part.failed
        and streams.uniform(key_for(part.key, FALSE_CALL, part.imperfect_readings)) < installation.false_call
    ):
        world.tally[row, FALSE_CALLS] += 1
        jobs.condemn(part, PREVENTIVE)
        log_event(world, now, FALSELY_CALLED, assembly_id, part_id, NO_JOB, math.nan)
    if streams.uniform(key_for(part.key, DETECTION, part.imperfect_readings)) < chances.detection(
        installation, level
    ):
        return level + installation.error * streams.normal(key_for(part.key, ERROR, part.imperfect_readings))
    if part.failed:
        world.tally[row, MISSED] += 1
        log_event(world, now, OVERLOOKED, assembly_id, part_id, NO_JOB, math.nan)
    return math.nan
