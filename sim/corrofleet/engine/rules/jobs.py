"""A part's story: it is installed, fails or is condemned, waits for a spare and a crew, and is worked on.

Both engines call these rules. `p` numbers a part.
"""

import math

from corrofleet.engine._numba.jit import inlined, rule
from corrofleet.engine.rules import aging, policy, pools, streams
from corrofleet.engine.rules.clock import set_back, snap
from corrofleet.engine.rules.ledger import charge, note, review, set_up
from corrofleet.engine.rules.streams import DURATION, LEAD_TIME, branch
from corrofleet.engine.state import (
    CORRECTIVE,
    FAILED,
    FAILURES,
    FILLED,
    FINISHED,
    FOUND,
    JOB_COST,
    JOBS_DONE,
    NO_JOB,
    NONE,
    PREVENTIVE,
    REPAIR,
    REQUESTED,
    REQUESTS,
    STARTED,
    SUPPLIED,
    Record,
    Table,
    World,
)

# Added to a queue's key for all but corrective jobs. Larger than any time, and still exact to the tick.
ROUTINE = 2.0**30


@inlined
def install(w: World, p: int, now: float) -> None:
    part = w.parts[p]
    assembly = w.assemblies[part.assembly]
    installation = w.installations[assembly.installation]
    part.life += 1
    serial = (part.life << 22) + p - assembly.first
    part.key = branch(assembly.key, serial)
    part.failed = part.found = part.reported = part.in_work = part.short = part.has_spare = False
    part.job = part.verdict = NO_JOB
    part.waits_for = NONE
    part.draws = part.shown = part.looks = part.repairs = 0
    part.retires_at = snap(now + installation.replace_after)
    policy.open_logbook(w.logbooks[p], now)
    w.look_from[p] = aging.begin(
        w.segments, installation, part, branch(assembly.key, serial + (1 << 22)), now
    )


@inlined
def condemn(part: Record, job: int) -> bool:
    """Record a verdict, unless as grave a one is already in hand."""
    graver = job > max(part.job, part.verdict) and not part.in_work
    if graver:
        part.verdict = job
    return graver


@inlined
def find(assembly: Record, part: Record) -> None:
    assembly.found += not part.found
    assembly.absent += not part.found
    part.found = True
    condemn(part, CORRECTIVE)


@inlined
def fail(w: World, p: int, now: float) -> bool:
    """Says whether a job is called for: an evident failure needs no visit to find it."""
    part = w.parts[p]
    assembly = w.assemblies[part.assembly]
    part.failed = True
    assembly.failed += 1
    w.look_from[p] = now
    w.tally[assembly.installation, FAILURES] += 1
    note(w, now, FAILED, part.assembly, p, NO_JOB, math.nan)
    if w.installations[assembly.installation].evident or part.reported:
        find(assembly, part)
    review(w, part.assembly, now)
    return part.found


@inlined
def retire(w: World, p: int, now: float) -> bool:
    """A part has reached the age for replacement. Says whether a job is called for."""
    return condemn(w.parts[p], PREVENTIVE)


@inlined
def offer(w: World, p: int, now: float) -> int:
    """The asset whose other parts should be looked over now that work on this one has begun, if any."""
    index = w.assemblies[w.parts[p].assembly].asset
    asset = w.assets[index]
    if asset.offered or not asset.opportunistic:
        return NONE
    asset.offered = True
    return index


@inlined
def take_opportunity(w: World, p: int, now: float) -> bool:
    """Says whether to replace a part while its asset is down anyway."""
    assembly = w.assemblies[w.parts[p].assembly]
    w.assets[assembly.asset].offered = False
    return policy.worth_taking(w.installations[assembly.installation], w.logbooks[p], now) and condemn(
        w.parts[p], PREVENTIVE
    )


@inlined
def request(w: World, p: int, now: float) -> None:
    """Turn a part's verdict into a job. A job that only grows graver keeps its age."""
    part = w.parts[p]
    if part.job == NO_JOB:
        part.requested = now
    part.job, part.verdict = part.verdict, NO_JOB
    note(w, now, REQUESTED, part.assembly, p, part.job, math.nan)


@inlined
def need(w: World, p: int, now: float) -> int:
    """The pool a job must queue at next: its spare, then its crew."""
    part = w.parts[p]
    installation = w.assemblies[part.assembly].installation
    if w.installations[installation].spares != NONE and part.job != REPAIR and not part.has_spare:
        return w.installations[installation].spares
    return w.jobs[installation, part.job].crew


@rule
def join(w: World, p: int, pool: int, now: float) -> tuple[float, float]:
    """Queue a job. Gives its key in the queue, and when the spare ordered to replace its own will come."""
    part = w.parts[p]
    arrives = math.inf
    if part.waits_for != pool:
        leave(w, p, now)
        part.waits_for, part.queued = pool, now
        pools.change(w, pool, now, 0, 1)
        w.tally[w.pools[pool].row, REQUESTS] += 1
        if not w.pools[pool].is_crew:
            w.pools[pool].on_order += 1
            lead_time = w.installations[w.assemblies[part.assembly].installation].lead_time
            arrives = snap(now + streams.duration(lead_time, part.key, LEAD_TIME, 0))
    _mark_short(w, p, part.found and not w.pools[pool].is_crew, now)
    return part.requested + (0.0 if part.job == CORRECTIVE else ROUTINE), arrives


@inlined
def leave(w: World, p: int, now: float) -> None:
    """Give up a place in a crew's queue, for a job that has come to need something else."""
    part = w.parts[p]
    if part.waits_for != NONE:
        pools.change(w, part.waits_for, now, 0, -1)
        w.tally[w.pools[part.waits_for].row, REQUESTS] -= 1
        part.waits_for = NONE


@inlined
def _mark_short(w: World, p: int, short: bool, now: float) -> None:
    part = w.parts[p]
    w.assemblies[part.assembly].short += int(short) - int(part.short)
    part.short = short
    review(w, part.assembly, now)


@rule
def grant(w: World, p: int, now: float) -> None:
    """Hand a job the spare or crew it was waiting for."""
    part = w.parts[p]
    pool = w.pools[part.waits_for]
    pools.change(w, part.waits_for, now, -1, -1)
    part.waits_for = NONE
    if not pool.is_crew:
        part.has_spare = True
        w.tally[pool.row, FILLED] += now == part.queued
        note(w, now, SUPPLIED, part.assembly, p, part.job, math.nan)
        _mark_short(w, p, False, now)


@inlined
def discover(w: World, p: int, now: float) -> bool:
    """A part may turn out to have failed as lighter work on it begins. That job then starts over as corrective."""
    part = w.parts[p]
    if not part.failed or part.job == CORRECTIVE:
        return False
    assembly = w.assemblies[part.assembly]
    crew = w.jobs[assembly.installation, part.job].crew
    if crew != NONE:
        w.tally[w.pools[crew].row, REQUESTS] -= 1
    if not part.found:
        note(w, now, FOUND, part.assembly, p, NO_JOB, math.nan)
    find(assembly, part)
    part.job, part.verdict = CORRECTIVE, NO_JOB
    review(w, part.assembly, now)
    return True


@inlined
def crew_of(w: World, p: int, now: float) -> int:
    return w.jobs[w.assemblies[w.parts[p].assembly].installation, w.parts[p].job].crew


@inlined
def start_job(w: World, p: int, now: float) -> float:
    """Take a part out of service. Gives the time at which the job ends."""
    part = w.parts[p]
    assembly = w.assemblies[part.assembly]
    job = w.jobs[assembly.installation, part.job]
    leave(w, p, now)
    assembly.failed -= part.failed
    assembly.found -= part.found
    assembly.absent += not part.found
    end = pools.finish_time(
        w, job.crew, now, streams.duration(job.duration, part.key, DURATION, part.repairs)
    )
    part.in_work, part.holds, part.verdict = True, end > now, NO_JOB
    assembly.working += part.holds
    w.tally[assembly.installation, JOBS_DONE + part.job] += 1
    charge(w, assembly.installation, JOB_COST + part.job, job.cost, now)
    note(w, now, STARTED, part.assembly, p, part.job, math.nan)
    if part.holds or part.failed:
        review(w, part.assembly, now)
    set_up(w, w.assets[assembly.asset], now)
    if part.job == REPAIR:
        _start_repair(w.segments, w.installations[assembly.installation], part, w.logbooks[p], now)
    return end


@rule
def _start_repair(segments: Table, installation: Record, part: Record, logbook: Record, now: float) -> None:
    aging.repair(segments, installation, part, now)
    set_back(
        segments,
        installation.planned_clock,
        installation.planned_model,
        logbook.start,
        now,
        1 - installation.removes,
    )
    logbook.reading *= 1 - installation.removes


@inlined
def end_job(w: World, p: int, now: float) -> None:
    part = w.parts[p]
    assembly = w.assemblies[part.assembly]
    note(w, now, FINISHED, part.assembly, p, part.job, math.nan)
    assembly.absent -= 1
    if part.holds:
        assembly.working -= 1
        review(w, part.assembly, now)
    if part.job == REPAIR:
        part.in_work, part.job = False, NO_JOB
        part.retires_at = max(part.retires_at, now)
        w.logbooks[p].start.time = w.logbooks[p].read_at = now
        aging.resume(w.segments, w.installations[assembly.installation], part, now)
    else:
        install(w, p, now)
