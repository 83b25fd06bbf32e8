"""A check: it falls due, waits for a place and a crew, reads, and holds its asset until its jobs are done.

Both engines call these rules, and then set their timers and queues to match the check's record.
"""

import math

from corrofleet.engine._numba.jit import inlined, rule
from corrofleet.engine.codes import (
    AWAITING_CREW,
    AWAITING_SPARE,
    CHECK,
    CHECK_HOURS,
    CHECKS_ENDED,
    CHECKS_SKIPPED,
    FELL_DUE,
    FINISHED,
    IDLE,
    INCLUDED,
    JOB_COST,
    JOBS_DONE,
    LATE_HOURS,
    NO_JOB,
    NONE,
    OVERDUE,
    PREVENTIVE,
    READING,
    REPAIR,
    SKIPPED,
    STARTED,
    UP,
    WAITING,
    WORK,
    WORKING,
    YEAR_CHECKS,
    Cause,
    Stage,
)
from corrofleet.engine.records import Key
from corrofleet.engine.rules import counts, docks, jobs, lots, pools, readings, streams, waits
from corrofleet.engine.rules.clock import TICK, is_running
from corrofleet.engine.rules.ledger import (
    charge,
    charge_setup,
    count_in_year,
    log_check,
    set_hold,
    update_cause,
)
from corrofleet.engine.rules.streams import DURATION, branch
from corrofleet.engine.state import Check, Part, World


@inlined
def reset(world: World, check: Check, key: Key) -> None:
    check.key = branch(key ^ check.identity, 0)
    check.stage, check.done, check.seen, check.read_by = IDLE, 0, check.last_seen, NONE
    check.queued = check.overdue = check.sampled = check.bad = check.hold.known_down = False
    check.hold.cause = UP
    check.moves = check.reviewed = math.inf
    counts.begin(world, check.interval)
    counts.suspend(world, check.grace)


@inlined
def _includes(world: World, larger: Check, check_id: int) -> bool:
    return bool(world.includes[larger.type, check_id - world.assets[larger.hold.asset].first_check])


@rule
def _stage_of_larger(world: World, check_id: int) -> Stage:
    """How far any check that includes this one has got."""
    asset, stage = world.assets[world.checks[check_id].hold.asset], IDLE
    for other in range(asset.first_check, asset.last_check):
        if _includes(world, world.checks[other], check_id):
            stage = max(stage, world.checks[other].stage)
    return stage


@rule
def _restart(world: World, check: Check, now: float, at_end: bool) -> None:
    """Restart the counts now, or stop them until the end of the work."""
    if at_end:
        counts.suspend(world, check.interval)
    else:
        counts.restart(world, check.interval, now, world.assets[check.hold.asset].usage_stopped)


@rule
def fall_due(world: World, check_id: int, now: float) -> None:
    check = world.checks[check_id]
    asset, type = world.assets[check.hold.asset], world.check_types[check.type]
    world.settings[0].touched = check.hold.asset
    _restart(world, check, now, type.restarts_at_end)
    if check.stage != IDLE or _stage_of_larger(world, check_id) >= READING:
        world.tally[check.hold.row, CHECKS_SKIPPED] += check.stage != IDLE
        log_check(world, now, INCLUDED if check.stage == IDLE else SKIPPED, check_id)
        lots.finish(world, check, now)
        return
    log_check(world, now, FELL_DUE, check_id)
    check.stage, check.fell_due, check.moves = WAITING, now, now
    counts.restart(world, check.grace, now, asset.usage_stopped)
    if now == TICK and check.overdue_since < 0:
        check.fell_due = check.overdue_since
        counts.begin(world, check.grace)
        if asset.usage_stopped:
            counts.switch_usage(world, check.grace, now, True)
    if type.no_grace:
        check.grace.due = now
    for smaller in range(asset.first_check, asset.last_check):
        if _includes(world, check, smaller) and world.checks[smaller].stage == WAITING:
            world.checks[smaller].moves = now


@rule
def run_out_of_grace(world: World, check_id: int, now: float) -> None:
    check = world.checks[check_id]
    world.settings[0].touched = check.hold.asset
    counts.suspend(world, check.grace)
    check.overdue = True
    if _stage_of_larger(world, check_id) == WAITING:  # it stands aside no longer
        check.moves = now
    set_hold(world, check.hold, OVERDUE, True, now)


@rule
def seek(world: World, check_id: int, now: float) -> bool:
    """A waiting check joins or leaves its crew's queue, by where it is. Says whether it can start at once."""
    check = world.checks[check_id]
    job, ready = world.check_types[check.type].job, True
    world.settings[0].touched, check.moves = check.hold.asset, math.inf
    if not check.overdue and _stage_of_larger(world, check_id) == WAITING:
        ready = False
    elif job.needs_place:
        ready, check.moves = is_running(world.segments, job.place, now)
    if job.crew != NONE and ready != check.queued:
        pools.count_request(world, job.crew, now, 1 if ready else -1)
        check.queued = ready
    return ready and job.crew == NONE


@inlined
def _stop_waiting(world: World, check: Check) -> None:
    check.queued = check.overdue = False
    check.moves = math.inf
    counts.suspend(world, check.grace)


@rule
def start(world: World, check_id: int, now: float) -> None:
    """Read all that the check inspects. `judge_samples` must follow."""
    check = world.checks[check_id]
    asset, job = world.assets[check.hold.asset], world.check_types[check.type].job
    world.settings[0].touched = check.hold.asset
    if job.crew != NONE:
        pools.update(world, job.crew, now, -1, -1)
    _stop_waiting(world, check)
    check.stage, check.started, check.seen, check.read_by = READING, now, now, check_id
    check.done += 1
    log_check(world, now, STARTED, check_id)
    hours = streams.duration(job.duration, check.key, DURATION, check.done)
    for assembly_id in range(asset.first_assembly, asset.last_assembly):
        if world.inspects[check.type, assembly_id - asset.first_assembly]:
            hours += readings.read_assembly(world, assembly_id, now)
            update_cause(world, assembly_id, now)
            assembly = world.assemblies[assembly_id]
            if waits.has_table(world.installations[assembly.installation]) and not assembly.visiting:
                waits.after_reading(world, assembly_id, now, now)
    check.reviewed = pools.finish_time(world, job.crew, now, hours)
    stops = job.stops and check.reviewed > now
    set_hold(world, check.hold, WORK if stops else UP, stops, now)
    if stops:
        charge_setup(world, asset, now)
    world.tally[check.hold.row, JOBS_DONE + CHECK] += 1
    world.tally[check.hold.row, LATE_HOURS] += now - check.fell_due
    count_in_year(world, asset, YEAR_CHECKS, 1.0, now)
    charge(world, asset, check.hold.row, JOB_COST + CHECK, job.cost, now)
    for smaller in range(asset.first_check, asset.last_check):
        if _includes(world, check, smaller):
            _take_in(world, check_id, smaller, now)


@inlined
def _restarts_after(world: World, larger: Check, check: Check) -> bool:
    return world.check_types[larger.type].restarts_at_end or world.check_types[check.type].restarts_at_end


@inlined
def _take_in(world: World, larger_id: int, check_id: int, now: float) -> None:
    larger, check = world.checks[larger_id], world.checks[check_id]
    check.seen = now
    _restart(world, check, now, _restarts_after(world, larger, check))
    if check.stage == WAITING:
        log_check(world, now, INCLUDED, check_id)
        if check.queued:
            pools.count_request(world, docks.crew_of(world, check), now, -1)
        _stop_waiting(world, check)
        check.stage, check.read_by = IDLE, larger_id
        set_hold(world, check.hold, UP, False, now)
        lots.finish(world, check, now)


@rule
def judge_samples(world: World, check_id: int, now: float) -> None:
    """See what the readings mean for the lots whose samples they serve."""
    asset = world.assets[world.checks[check_id].hold.asset]
    for other in range(asset.first_check, asset.last_check):
        if world.checks[other].read_by == check_id and world.checks[other].sampled:
            lots.judge(world, world.checks[other], now)


@rule
def end_reading(world: World, check_id: int, now: float) -> bool:
    """Says whether any job on the asset may now have to be requested, or moved to the crew in hand."""
    check = world.checks[check_id]
    crew, replaces = docks.crew_of(world, check), world.check_types[check.type].replaces
    check.stage = WORKING
    asset = world.assets[check.hold.asset]
    asset.checks_working += 1
    for other in range(asset.first_check, asset.last_check):
        if world.checks[other].read_by == check_id:
            lots.report(world, world.checks[other], now)
    if crew != NONE:
        world.pools[crew].held += 1
    if replaces:
        _condemn_for_replacement(world, check_id, now)
    world.settings[0].touched = check.hold.asset
    return _claim_findings(world, check_id) or replaces or (crew != NONE and world.pools[crew].waiting > 0)


@inlined
def _claim_findings(world: World, check_id: int) -> bool:
    """Make the jobs that the readings call for into the check's own. Says whether there are any."""
    check, found = world.checks[check_id], False
    asset = world.assets[check.hold.asset]
    for assembly_id in range(asset.first_assembly, asset.last_assembly):
        assembly = world.assemblies[assembly_id]
        if world.inspects[check.type, assembly_id - asset.first_assembly]:
            for place in range(assembly.first, assembly.first + assembly.listed):
                if world.parts[world.listed[place]].verdict != NO_JOB:
                    _claim(world.parts[world.listed[place]], check_id)
                    found = True
    return found


@inlined
def _claim(part: Part, check_id: int) -> None:
    """A job belongs to the first check that waits for it."""
    part.claimed = True
    if part.check == NONE:
        part.check = check_id


@inlined
def _condemn_for_replacement(world: World, check_id: int, now: float) -> None:
    check = world.checks[check_id]
    asset = world.assets[check.hold.asset]
    for part_id in range(asset.first, asset.last):
        part = world.parts[part_id]
        listed = world.replaces[check.type, part.assembly - asset.first_assembly]
        if not listed or world.logbooks[part_id].installed >= check.started:
            continue
        if not part.in_work:
            jobs.condemn(part, PREVENTIVE)
            _claim(part, check_id)
        elif part.job == REPAIR:
            part.retires_at = now


@inlined
def stirs_job(world: World, check_id: int, part_id: int) -> tuple[bool, bool]:
    """As reading ends: whether a part's job must look at what it waits for, and whether it must first be requested."""
    part, crew = world.parts[part_id], docks.crew_of(world, world.checks[check_id])
    claimed, part.claimed = part.claimed, False
    return claimed or (crew != NONE and part.queue == crew), claimed and part.verdict != NO_JOB


@rule
def review(world: World, check_id: int, now: float) -> int:
    """End a check if its jobs are done. Gives the crew that it then lets go, or NONE."""
    check = world.checks[check_id]
    world.settings[0].touched, check.reviewed = check.hold.asset, math.inf
    cause = _waits_for(world, check_id)
    stops = cause != UP and world.check_types[check.type].job.stops
    set_hold(world, check.hold, cause if stops else UP, stops, now)
    return _end(world, check_id, now) if cause == UP else NONE


@inlined
def _waits_for(world: World, check_id: int) -> Cause:
    check, cause = world.checks[check_id], UP
    asset = world.assets[check.hold.asset]
    for part_id in range(asset.first, asset.last):
        part = world.parts[part_id]
        pool = part.crew if part.in_work else part.queue
        if part.check == check_id or (pool != NONE and pool == check.in_hand):
            lacks_spare = pool != NONE and not world.pools[pool].is_crew
            cause = max(cause, WORK if part.in_work else AWAITING_SPARE if lacks_spare else AWAITING_CREW)
    return cause


@inlined
def _end(world: World, check_id: int, now: float) -> int:
    check = world.checks[check_id]
    asset, crew = world.assets[check.hold.asset], docks.crew_of(world, check)
    check.stage = IDLE
    asset.checks_working -= 1
    world.tally[check.hold.row, CHECKS_ENDED] += 1
    world.tally[check.hold.row, CHECK_HOURS] += now - check.started
    log_check(world, now, FINISHED, check_id)
    lots.finish(world, check, now)
    for other in range(asset.first_check, asset.last_check):
        concerned = other == check_id or _includes(world, check, other)
        if concerned and _restarts_after(world, check, world.checks[other]):
            _restart(world, world.checks[other], now, _held_back(world, other))
    if crew != NONE:
        world.pools[crew].held -= 1
    return crew


@rule
def _held_back(world: World, check_id: int) -> bool:
    """Whether a check's counts must still wait for the end of a larger one."""
    check = world.checks[check_id]
    asset = world.assets[check.hold.asset]
    for other in range(asset.first_check, asset.last_check):
        larger = world.checks[other]
        if (
            larger.stage >= READING
            and _includes(world, larger, check_id)
            and _restarts_after(world, larger, check)
        ):
            return True
    return False
