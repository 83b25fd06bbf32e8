"""What happens to a part: it is installed, fails or is condemned, waits for a spare and a crew, and is worked on.

Both engines call these rules.
"""

import math

from corrofleet.engine._numba.jit import inlined, rule
from corrofleet.engine.codes import (
    AWAY,
    CORRECTIVE,
    DEFERRED,
    FAILED,
    FAILED_AT_START,
    FAILURES,
    FILLED,
    FINISHED,
    FOUND,
    JOB_COST,
    JOB_SETUP_COST,
    JOBS_DONE,
    NO_JOB,
    NONE,
    PREVENTIVE,
    REPAIR,
    REQUESTED,
    REQUESTS,
    STARTED,
    SUPPLIED,
    YEAR_FAILURES,
    YEAR_JOBS,
    JobKind,
)
from corrofleet.engine.records import Records
from corrofleet.engine.rules import aging, counts, docks, policy, pools, streams, usage, waits
from corrofleet.engine.rules.clock import is_running, rejuvenate, snap
from corrofleet.engine.rules.ledger import charge, charge_setup, count_in_year, log_event, update_cause
from corrofleet.engine.rules.streams import DURATION, LEAD_TIME, branch
from corrofleet.engine.state import Assembly, Installation, Job, Logbook, Part, Segment, World

# A queue is served in order of the time of request. Adding this to the time puts other work behind corrective
# jobs: it is larger than any horizon, yet small enough to leave the sum exact to the tick.
ROUTINE = 2.0**30
_POSITION_BITS = (
    22  # a part's serial number is its life and then its position, of which there are under 2**22
)


@inlined
def install(world: World, part_id: int, now: float) -> None:
    part = world.parts[part_id]
    assembly = world.assemblies[part.assembly]
    installation = world.installations[assembly.installation]
    part.life += 1
    serial = (part.life << _POSITION_BITS) + part_id - assembly.first
    part.key = branch(assembly.key, serial)
    part.failed = part.found = part.reported = part.in_work = part.has_spare = False
    part.job = part.verdict = NO_JOB
    part.queue = part.crew = part.check = NONE
    part.level_draws = part.trace_draws = part.imperfect_readings = part.repairs = 0
    counts.restart(world, part.age_limit, now, world.assets[assembly.hold.asset].usage_stopped)
    part.retires_at = part.age_limit.due
    policy.open_logbook(world.logbooks[part_id], now)
    world.read_from[part_id] = aging.draw_new_part(
        world.segments, installation, part, branch(assembly.key, serial + (1 << _POSITION_BITS)), now
    )


@inlined
def condemn(part: Part, job: JobKind) -> bool:
    """Record a verdict, unless the part is being worked on or already awaits as grave a job. Says whether it did."""
    graver = (job > max(part.job, part.verdict)) & (not part.in_work)
    part.verdict = job if graver else part.verdict
    return graver


@inlined
def mark_found(world: World, part: Part) -> None:
    assembly = world.assemblies[part.assembly]
    if not part.found:
        assembly.found += 1
        assembly.out_of_service += 1
        assembly.awaiting_spare += (
            world.installations[assembly.installation].spares != NONE and not part.has_spare
        )
    part.found = True
    condemn(part, CORRECTIVE)


@inlined
def lasts_longer(world: World, part_id: int, now: float) -> bool:
    """A part's time has come, which may have been only the earliest at which it could fail. If so, it has a new one."""
    part = world.parts[part_id]
    if not usage.puts_off_failure(world, part_id, now) and part.leap.halvings_left > 0 and not part.reported:
        aging.look_further(
            world.segments, world.installations[world.assemblies[part.assembly].installation], part, now
        )
    return part.fails_at > now


@inlined
def fail(world: World, part_id: int, now: float) -> bool:
    """Says whether a job is called for: an evident failure needs no visit to find it."""
    part = world.parts[part_id]
    assembly = world.assemblies[part.assembly]
    part.failed = True
    assembly.failed += 1
    world.read_from[part_id] = now
    world.tally[assembly.hold.row, FAILURES] += 1
    if now == 0:
        world.tally[assembly.hold.row, FAILED_AT_START] += 1
    count_in_year(world, world.assets[assembly.hold.asset], YEAR_FAILURES, 1.0, now)
    log_event(world, now, FAILED, part.assembly, part_id, NO_JOB, math.nan)
    if world.installations[assembly.installation].evident or part.reported:
        mark_found(world, part)
    update_cause(world, part.assembly, now)
    return part.found


@inlined
def retire(world: World, part_id: int, now: float) -> bool:
    """A part has reached the age for replacement. Says whether a job is called for."""
    return condemn(world.parts[part_id], PREVENTIVE)


@inlined
def offer_opportunity(world: World, part_id: int, now: float) -> int:
    """Work on this part has begun. Gives its asset, if the other parts should now be considered for replacement."""
    part = world.parts[part_id]
    assembly = world.assemblies[part.assembly]
    asset = world.assets[assembly.hold.asset]
    if (
        asset.opportunity_pending
        or not asset.opportunistic
        or not world.jobs[assembly.installation, part.job].stops
    ):
        return NONE
    asset.opportunity_pending = True
    return assembly.hold.asset


@inlined
def take_opportunity(world: World, part_id: int, now: float) -> bool:
    """Says whether to replace a part while its asset is down anyway."""
    part, logbook = world.parts[part_id], world.logbooks[part_id]
    assembly = world.assemblies[part.assembly]
    world.assets[assembly.hold.asset].opportunity_pending = False
    # A repair that takes no time is already over, but it is no more a reason to replace its own part than a long one.
    if logbook.repaired == now:
        return False
    wanted = policy.wants_opportunity(world.installations[assembly.installation], logbook, now)
    return wanted and condemn(part, PREVENTIVE)


@inlined
def request(world: World, part_id: int, now: float) -> None:
    """Turn a part's verdict into a job. One that replaces a lighter job keeps the time of the first request."""
    part = world.parts[part_id]
    if part.job == NO_JOB:
        part.requested = now
    part.job, part.verdict = part.verdict, NO_JOB
    log_event(world, now, REQUESTED, part.assembly, part_id, part.job, math.nan)


@inlined
def next_pool(world: World, part_id: int, now: float) -> int:
    """What a job must wait for next: the pool of its spare, AWAY for its place, and then the pool of its crew."""
    part = world.parts[part_id]
    assembly = world.assemblies[part.assembly]
    job, spares = (
        world.jobs[assembly.installation, part.job],
        world.installations[assembly.installation].spares,
    )
    part.moves = math.inf
    docks.stir(world, assembly.hold.asset, now)
    here = not job.needs_place or _find_place(world, part, job, now)
    if spares != NONE and part.job != REPAIR and not part.has_spare:
        if part.check == NONE:  # otherwise its check must let it go if the asset leaves
            part.moves = math.inf
        return spares
    if not here:
        leave_queue(world, part_id, now)
        log_event(world, now, DEFERRED, part.assembly, part_id, part.job, math.nan)
        return AWAY
    if job.crew != NONE and world.assets[assembly.hold.asset].checks_working > 0:
        return docks.source_of_crew(world, assembly.hold.asset, part, job.crew)
    return job.crew


@rule
def _find_place(world: World, part: Part, job: Job, now: float) -> bool:
    """Says whether the job can be done where the asset is. A check does not wait for one that cannot."""
    if docks.placed_by_check(world, part, job):
        return True
    here, part.moves = is_running(world.segments, job.place, now)
    if not here:
        part.check = NONE
    return here


@rule
def join_queue(world: World, part_id: int, pool: int, now: float) -> tuple[float, float]:
    """Queue a job. Gives its sorting key and, if that reorders a spare, when the delivery will come."""
    part = world.parts[part_id]
    arrives = math.inf
    if part.queue != pool:
        leave_queue(world, part_id, now)
        part.queue, part.queued = pool, now
        pools.count_request(world, pool, now, 1)
        if not world.pools[pool].is_crew:
            world.pools[pool].on_order += 1
            lead_time = world.installations[world.assemblies[part.assembly].installation].lead_time
            arrives = snap(now + streams.duration(lead_time, part.key, LEAD_TIME, 0))
    return part.requested + (0.0 if part.job == CORRECTIVE else ROUTINE), arrives


@inlined
def leave_queue(world: World, part_id: int, now: float) -> None:
    """Give up a place in a crew's queue, for a job that has come to need something else."""
    part = world.parts[part_id]
    if part.queue != NONE:
        pools.count_request(world, part.queue, now, -1)
        part.queue = NONE


@rule
def grant(world: World, part_id: int, now: float) -> None:
    """Hand a job the spare or crew it was waiting for."""
    part = world.parts[part_id]
    pool = world.pools[part.queue]
    pools.update(world, part.queue, now, -1, -1)
    part.crew, part.queue = part.queue if pool.is_crew else NONE, NONE
    if not pool.is_crew:
        part.has_spare = True
        world.tally[pool.row, FILLED] += now == part.queued
        log_event(world, now, SUPPLIED, part.assembly, part_id, part.job, math.nan)
        world.assemblies[part.assembly].awaiting_spare -= part.found
        update_cause(world, part.assembly, now)


@inlined
def proves_graver(world: World, part_id: int, now: float) -> bool:
    """Says whether, as work is about to begin, the part turns out to need a graver job. That job starts over,
    and the engine must let go of the crew.
    """
    part = world.parts[part_id]
    if part.failed and part.job != CORRECTIVE:
        if not part.found:
            log_event(world, now, FOUND, part.assembly, part_id, NO_JOB, math.nan)
        mark_found(world, part)
        part.job, part.verdict = CORRECTIVE, NO_JOB
        update_cause(world, part.assembly, now)
    elif part.job == REPAIR and not _measure_for_repair(world, part_id, now):
        part.job, part.verdict = PREVENTIVE, NO_JOB
        log_event(world, now, REQUESTED, part.assembly, part_id, part.job, math.nan)
    else:
        return False
    if part.crew != NONE:
        world.tally[world.pools[part.crew].row, REQUESTS] -= 1
    part.crew = NONE
    return True


@rule
def _measure_for_repair(world: World, part_id: int, now: float) -> bool:
    """Bring the level up to date, and book the repair against the allowance. Says whether there was room for it."""
    part, logbook = world.parts[part_id], world.logbooks[part_id]
    installation = world.installations[world.assemblies[part.assembly].installation]
    if installation.ages_by_usage:
        usage.bring_up_to_date(world, part_id, now)
    damage = aging.damage_to_remove(world.segments, installation, part, now)
    fits = policy.within_allowance(installation, logbook, damage)
    logbook.removed += damage if fits else 0.0
    return fits


@inlined
def start_job(world: World, part_id: int, now: float) -> float:
    """Take a part out of service. Gives the time at which the job ends."""
    part = world.parts[part_id]
    assembly = world.assemblies[part.assembly]
    job = world.jobs[assembly.installation, part.job]
    leave_queue(world, part_id, now)
    assembly.out_of_service += not part.found
    end = pools.finish_time(
        world, part.crew, now, streams.duration(job.duration, part.key, DURATION, part.repairs)
    )
    part.in_work, part.grounds_asset, part.verdict = True, job.stops and end > now, NO_JOB
    assembly.working += part.grounds_asset
    if part.failed and job.stops:
        _remove_failed(assembly)
    elif part.failed:
        assembly.mending += 1
    world.tally[assembly.hold.row, JOBS_DONE + part.job] += 1
    asset = world.assets[assembly.hold.asset]
    count_in_year(world, asset, YEAR_JOBS, 1.0, now)
    charge(world, asset, assembly.hold.row, JOB_COST + part.job, job.cost, now)
    log_event(world, now, STARTED, part.assembly, part_id, part.job, math.nan)
    if part.grounds_asset or part.failed:
        update_cause(world, part.assembly, now)
    if job.stops:
        world.tally[assembly.hold.row, JOB_SETUP_COST] += charge_setup(world, asset, now)
    if part.job == REPAIR:
        installation, logbook = world.installations[assembly.installation], world.logbooks[part_id]
        if installation.slices.count > 0:
            policy.note_repair(world.segments, world.beliefs, world.guesses, installation, logbook, now)
        _start_repair(world.segments, installation, part, logbook, now)
    docks.stir(world, assembly.hold.asset, now)
    return end


@inlined
def _remove_failed(assembly: Assembly) -> None:
    assembly.failed -= 1
    assembly.found -= 1


@rule
def _start_repair(
    segments: Records[Segment], installation: Installation, part: Part, logbook: Logbook, now: float
) -> None:
    aging.repair(segments, installation, part, now)
    kept = 1 - installation.removes
    logbook.read_wear = rejuvenate(
        segments, installation.planned_clock, installation.planned_model, logbook.start, now, kept
    )
    logbook.reading *= kept
    logbook.repaired = now


@inlined
def end_job(world: World, part_id: int, now: float) -> None:
    part = world.parts[part_id]
    assembly = world.assemblies[part.assembly]
    log_event(world, now, FINISHED, part.assembly, part_id, part.job, math.nan)
    assembly.out_of_service -= 1
    if part.grounds_asset:
        assembly.working -= 1
        update_cause(world, part.assembly, now)
    elif part.failed and not world.jobs[assembly.installation, part.job].stops:
        assembly.mending -= 1
        _remove_failed(assembly)
        update_cause(world, part.assembly, now)
    if part.job == REPAIR:
        part.in_work, part.job, part.check, part.crew = False, NO_JOB, NONE, NONE
        part.retires_at = max(part.retires_at, now)
        world.logbooks[part_id].start.time = world.logbooks[part_id].read_at = now
        aging.resume(world.segments, world.installations[assembly.installation], part, now)
    else:
        install(world, part_id, now)
        if waits.has_table(world.installations[assembly.installation]):
            waits.after_replacement(world, part_id, now)
    docks.stir(world, assembly.hold.asset, now)
