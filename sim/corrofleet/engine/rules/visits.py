"""A station's story: its visits and its washes. Both engines call these rules. `s` numbers a station."""

import math

from corrofleet.engine._numba.jit import inlined, rule
from corrofleet.engine.rules import aging, jobs, policy, pools, streams
from corrofleet.engine.rules.clock import snap, time_at
from corrofleet.engine.rules.ledger import charge, note, review, set_up
from corrofleet.engine.rules.streams import DETECTION, DURATION, ERROR, FALSE_CALL, key_for
from corrofleet.engine.state import (
    CALLED,
    FALSE_CALLS,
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
    Record,
    World,
)


@inlined
def first_visit(w: World, s: int) -> None:
    station = w.stations[s]
    station.visits = station.washes = station.tick = 0
    station.tick_at = station.started = 0.0
    if w.slots[station.slot].risk > 0:
        station.due = snap(_due_by_risk(w, s, 0.0) * (1 - station.lead))
    _plan_visit(w, s, 0.0)


@inlined
def _plan_visit(w: World, s: int, now: float) -> None:
    """Set the next visit, skipping any that fell due while the last was unfinished."""
    station = w.stations[s]
    slot = w.slots[station.slot]
    if slot.risk > 0:
        station.due = max(station.due, now)
        return
    while station.tick_at <= station.started or station.tick_at < now:
        if station.tick_at > station.due:
            note(w, station.tick_at, SKIPPED, s, NONE, INSPECTION, math.nan)
        station.tick += 1
        station.tick_at = snap(time_at(w.segments, slot.calendar, station.tick - station.lead))
    station.due = station.tick_at


@rule
def _due_by_risk(w: World, s: int, now: float) -> float:
    """The part most at risk sets the visit. One that is to be replaced or repaired counts as if it had been."""
    station = w.stations[s]
    slot, due = w.slots[station.slot], math.inf
    for p in range(station.first, station.last):
        job = max(w.parts[p].job, w.parts[p].verdict)
        kept = 0.0 if job > REPAIR else 1 - slot.removes if job == REPAIR and not w.parts[p].in_work else 1.0
        due = min(due, policy.safe_until(w.segments, w.risks, slot, w.books[p], now, kept))
    return snap(max(due, now + slot.shortest))


@inlined
def call_crew(w: World, s: int, now: float) -> int:
    """Put a visit that is due in its crew's books. Gives the crew, if it needs one."""
    crew = w.jobs[w.stations[s].slot, INSPECTION].crew
    if crew != NONE:
        pools.change(w, crew, now, 0, 1)
        w.tally[w.pools[crew].row, REQUESTS] += 1
    return crew


@inlined
def start_visit(w: World, s: int, now: float) -> float:
    """Read every position that is in service. Gives the time at which the visit ends."""
    station = w.stations[s]
    job = w.jobs[station.slot, INSPECTION]
    if job.crew != NONE:
        pools.change(w, job.crew, now, -1, -1)
    note(w, now, STARTED, s, NONE, INSPECTION, math.nan)
    readings, watched = station.last - station.first - station.absent, w.assets[station.asset].watched
    # Listing the parts that need a look, without a branch for each, is much of the engine's speed.
    end_of_list = station.first
    for p in range(station.first, station.last):
        w.looked[end_of_list] = p
        end_of_list += (w.look_from[p] <= now) | watched
    station.looked = end_of_list - station.first
    for place in range(station.first, end_of_list):
        p = w.looked[place]
        if not (w.parts[p].in_work or w.parts[p].found):
            _read(w, s, p, now)
    station.visits += 1
    station.started = now
    if w.slots[station.slot].risk > 0:
        station.due = _due_by_risk(w, s, now)
    w.tally[station.slot, READINGS] += readings
    end = pools.finish_time(
        w, job.crew, now, streams.duration(job.duration, station.key, DURATION, -station.visits)
    )
    _start_work(w, s, INSPECTION, job.cost * readings, now, end)
    return end


@inlined
def _read(w: World, s: int, p: int, now: float) -> None:
    station, part = w.stations[s], w.parts[p]
    slot = w.slots[station.slot]
    level = math.nan
    if now < w.look_from[p]:
        note(
            w,
            now,
            READ,
            s,
            p,
            NO_JOB,
            aging.early_level(w.segments, slot, part, now) if slot.model.has_level else level,
        )
        return
    if part.failed:
        level = part.limit
    elif slot.model.has_level:
        level = aging.level_at(w.segments, slot, part, now)
    if slot.imperfect:
        level = _read_imperfectly(w, s, p, level, now)
    if not part.failed:
        if not math.isnan(level):
            w.books[p].reading, w.books[p].read_at = level, now
            jobs.condemn(part, policy.verdict(slot, w.books[p]))
        note(w, now, READ, s, p, NO_JOB, level)
    elif not math.isnan(level):
        jobs.find(station, part)
        note(w, now, FOUND, s, p, NO_JOB, math.nan)


@rule
def _read_imperfectly(w: World, s: int, p: int, level: float, now: float) -> float:
    """What the inspector writes down: NaN if nothing was seen."""
    part, row = w.parts[p], w.stations[s].slot
    slot = w.slots[row]
    part.looks += 1
    if not part.failed and streams.uniform(key_for(part.key, FALSE_CALL, part.looks)) < slot.false_call:
        w.tally[row, FALSE_CALLS] += 1
        jobs.condemn(part, PREVENTIVE)
        note(w, now, CALLED, s, p, NO_JOB, math.nan)
    if streams.uniform(key_for(part.key, DETECTION, part.looks)) < _detection(slot, level):
        return level + slot.error * streams.normal(key_for(part.key, ERROR, part.looks))
    if part.failed:
        w.tally[row, MISSED] += 1
        note(w, now, OVERLOOKED, s, p, NO_JOB, math.nan)
    return math.nan


@inlined
def _detection(slot: Record, level: float) -> float:
    if slot.detection_spread == 0:
        return slot.detection
    score = (math.log(level) - slot.log_a50) / slot.detection_spread if level > 0 else -math.inf
    return math.erfc(-score / math.sqrt(2)) / 2


@inlined
def _start_work(w: World, s: int, kind: int, cost: float, now: float, end: float) -> None:
    station = w.stations[s]
    w.tally[station.slot, JOBS_DONE + kind] += 1
    charge(w, station.slot, JOB_COST + kind, cost, now)
    station.working += end > now
    review(w, s, now)
    if end > now:
        set_up(w, w.assets[station.asset], now)


@inlined
def _end_work(w: World, s: int, kind: int, took_time: bool, now: float) -> None:
    note(w, now, FINISHED, s, NONE, kind, math.nan)
    if took_time:
        w.stations[s].working -= 1
        review(w, s, now)


@inlined
def end_visit(w: World, s: int, now: float) -> float:
    """Gives the time of the next visit."""
    _end_work(w, s, INSPECTION, now > w.stations[s].started, now)
    _plan_visit(w, s, now)
    return w.stations[s].due


@inlined
def next_wash(w: World, s: int, now: float) -> float:
    return snap((w.stations[s].washes + 1) * w.slots[w.stations[s].slot].wash_every)


@rule
def start_wash(w: World, s: int, now: float) -> float:
    """Washes keep to their calendar, so their effect is already in the exposure clock."""
    job = w.jobs[w.stations[s].slot, WASH]
    end = now + snap(job.duration.a)
    w.stations[s].washes += 1
    note(w, now, STARTED, s, NONE, WASH, math.nan)
    _start_work(w, s, WASH, job.cost, now, end)
    return end


@rule
def end_wash(w: World, s: int, now: float) -> None:
    _end_work(w, s, WASH, snap(w.jobs[w.stations[s].slot, WASH].duration.a) > 0, now)
