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
    station = w.stations[part.station]
    slot = w.slots[station.slot]
    part.life += 1
    serial = (part.life << 22) + p - station.first
    part.key = branch(station.key, serial)
    part.failed = part.found = part.reported = part.in_work = part.short = part.has_spare = False
    part.job = part.verdict = NO_JOB
    part.waits_for = NONE
    part.draws = part.shown = part.looks = part.repairs = 0
    part.retires_at = snap(now + slot.replace_after)
    policy.open_book(w.books[p], now)
    w.look_from[p] = aging.begin(w.segments, slot, part, branch(station.key, serial + (1 << 22)), now)


@inlined
def condemn(part: Record, job: int) -> bool:
    """Record a verdict, unless as grave a one is already in hand."""
    graver = job > max(part.job, part.verdict) and not part.in_work
    if graver:
        part.verdict = job
    return graver


@inlined
def find(station: Record, part: Record) -> None:
    station.found += not part.found
    station.absent += not part.found
    part.found = True
    condemn(part, CORRECTIVE)


@inlined
def fail(w: World, p: int, now: float) -> bool:
    """Says whether a job is called for: an evident failure needs no visit to find it."""
    part = w.parts[p]
    station = w.stations[part.station]
    part.failed = True
    station.failed += 1
    w.look_from[p] = now
    w.tally[station.slot, FAILURES] += 1
    note(w, now, FAILED, part.station, p, NO_JOB, math.nan)
    if w.slots[station.slot].evident or part.reported:
        find(station, part)
    review(w, part.station, now)
    return part.found


@inlined
def retire(w: World, p: int, now: float) -> bool:
    """A part has reached the age for replacement. Says whether a job is called for."""
    return condemn(w.parts[p], PREVENTIVE)


@inlined
def offer(w: World, p: int, now: float) -> int:
    """The asset whose other parts should be looked over now that work on this one has begun, if any."""
    index = w.stations[w.parts[p].station].asset
    asset = w.assets[index]
    if asset.offered or not asset.opportunistic:
        return NONE
    asset.offered = True
    return index


@inlined
def seize(w: World, p: int, now: float) -> bool:
    """Says whether to replace a part while its asset is down anyway."""
    station = w.stations[w.parts[p].station]
    w.assets[station.asset].offered = False
    return policy.worth_taking(w.slots[station.slot], w.books[p], now) and condemn(w.parts[p], PREVENTIVE)


@inlined
def request(w: World, p: int, now: float) -> None:
    """Turn a part's verdict into a job. A job that only grows graver keeps its age."""
    part = w.parts[p]
    if part.job == NO_JOB:
        part.requested = now
    part.job, part.verdict = part.verdict, NO_JOB
    note(w, now, REQUESTED, part.station, p, part.job, math.nan)


@inlined
def need(w: World, p: int, now: float) -> int:
    """The pool a job must queue at next: its spare, then its crew."""
    part = w.parts[p]
    slot = w.stations[part.station].slot
    if w.slots[slot].spares != NONE and part.job != REPAIR and not part.has_spare:
        return w.slots[slot].spares
    return w.jobs[slot, part.job].crew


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
            lead_time = w.slots[w.stations[part.station].slot].lead_time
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
    w.stations[part.station].short += int(short) - int(part.short)
    part.short = short
    review(w, part.station, now)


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
        note(w, now, SUPPLIED, part.station, p, part.job, math.nan)
        _mark_short(w, p, False, now)


@inlined
def discover(w: World, p: int, now: float) -> bool:
    """A part may turn out to have failed as lighter work on it begins. That job then starts over as corrective."""
    part = w.parts[p]
    if not part.failed or part.job == CORRECTIVE:
        return False
    station = w.stations[part.station]
    crew = w.jobs[station.slot, part.job].crew
    if crew != NONE:
        w.tally[w.pools[crew].row, REQUESTS] -= 1
    if not part.found:
        note(w, now, FOUND, part.station, p, NO_JOB, math.nan)
    find(station, part)
    part.job, part.verdict = CORRECTIVE, NO_JOB
    review(w, part.station, now)
    return True


@inlined
def crew_of(w: World, p: int, now: float) -> int:
    return w.jobs[w.stations[w.parts[p].station].slot, w.parts[p].job].crew


@inlined
def start_job(w: World, p: int, now: float) -> float:
    """Take a part out of service. Gives the time at which the job ends."""
    part = w.parts[p]
    station = w.stations[part.station]
    job = w.jobs[station.slot, part.job]
    leave(w, p, now)
    station.failed -= part.failed
    station.found -= part.found
    station.absent += not part.found
    end = pools.finish_time(
        w, job.crew, now, streams.duration(job.duration, part.key, DURATION, part.repairs)
    )
    part.in_work, part.holds, part.verdict = True, end > now, NO_JOB
    station.working += part.holds
    w.tally[station.slot, JOBS_DONE + part.job] += 1
    charge(w, station.slot, JOB_COST + part.job, job.cost, now)
    note(w, now, STARTED, part.station, p, part.job, math.nan)
    if part.holds or part.failed:
        review(w, part.station, now)
    set_up(w, w.assets[station.asset], now)
    if part.job == REPAIR:
        _start_repair(w.segments, w.slots[station.slot], part, w.books[p], now)
    return end


@rule
def _start_repair(segments: Table, slot: Record, part: Record, book: Record, now: float) -> None:
    aging.repair(segments, slot, part, now)
    set_back(segments, slot.planned_clock, slot.planned_model, book.start, now, 1 - slot.removes)
    book.reading *= 1 - slot.removes


@inlined
def end_job(w: World, p: int, now: float) -> None:
    part = w.parts[p]
    station = w.stations[part.station]
    note(w, now, FINISHED, part.station, p, part.job, math.nan)
    station.absent -= 1
    if part.holds:
        station.working -= 1
        review(w, part.station, now)
    if part.job == REPAIR:
        part.in_work, part.job = False, NO_JOB
        part.retires_at = max(part.retires_at, now)
        w.books[p].start.time = w.books[p].read_at = now
        aging.resume(w.segments, w.slots[station.slot], part, now)
    else:
        install(w, p, now)
