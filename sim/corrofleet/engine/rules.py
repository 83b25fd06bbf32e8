"""What happens at each event. Both engines call these; `s` numbers a station and `p` a part."""

import math

from corrofleet.engine import aging, streams
from corrofleet.engine.clock import snap, time_at
from corrofleet.engine.jit import inlined, rule
from corrofleet.engine.ledger import charge, note, review
from corrofleet.engine.state import (
    CORRECTIVE,
    EXPONENTIAL,
    EXPONENTIAL_TIME,
    FAILED,
    FAILURES,
    FINISHED,
    FOUND,
    INSPECTION,
    JOB_COST,
    JOBS_DONE,
    NO_JOB,
    PREVENTIVE,
    READ,
    READINGS,
    REQUESTED,
    SKIPPED,
    STARTED,
    UP,
    Record,
    World,
)
from corrofleet.engine.streams import DURATION, Key, branch, key_for


@rule
def reset(w: World, seed: Key, replication: int) -> None:
    """Set up a replication: empty books, new parts, and the first visits due."""
    w.settings[0].logged = 0
    w.tally[:] = 0
    w.down_series[:] = 0
    w.cost_series[:] = 0
    for a in range(len(w.assets)):
        asset = w.assets[a]
        asset.cause = UP
        asset.since = asset.share = asset.present_share = 0.0
        asset.holding[:] = 0
        asset.holding[UP] = asset.stations
    key = branch(seed, replication)
    for s in range(len(w.stations)):
        station = w.stations[s]
        station.key = branch(key ^ station.identity, 0)
        station.failed = station.found = station.working = station.visits = 0
        station.cause = UP
        for p in range(station.first, station.last):
            w.parts[p].life = 0
            _install(w, p, 0.0)
        _plan_visit(w, s, 0.0)


@inlined
def _install(w: World, p: int, now: float) -> None:
    part = w.parts[p]
    station = w.stations[part.station]
    part.life += 1
    part.key = branch(station.key, (part.life << 22) + p - station.first)
    part.failed = part.found = part.in_work = False
    part.job = part.verdict = NO_JOB
    part.draws = 0
    aging.begin(w.segments, w.slots[station.slot], part, now)


@rule
def fail(w: World, p: int, now: float) -> None:
    """An evident failure is its own verdict; a hidden one waits for a visit."""
    part = w.parts[p]
    station = w.stations[part.station]
    part.failed = True
    station.failed += 1
    w.tally[station.slot, FAILURES] += 1
    note(w, now, FAILED, part.station, p, NO_JOB, math.nan)
    if w.slots[station.slot].evident:
        _find(station, part)
    review(w, part.station, now)


@inlined
def _find(station: Record, part: Record) -> None:
    station.found += 1
    part.found = True
    part.verdict = CORRECTIVE


@inlined
def _plan_visit(w: World, s: int, now: float) -> None:
    """Set the next visit, skipping any that fell due while the last was unfinished."""
    station = w.stations[s]
    while True:
        station.visits += 1
        station.due = snap(time_at(w.segments, w.slots[station.slot].calendar, station.visits))
        if station.due >= now:
            return
        note(w, station.due, SKIPPED, s, -1, INSPECTION, math.nan)


@inlined
def _duration(job: Record, key: Key) -> float:
    return job.a * streams.exponential(key) if job.law == EXPONENTIAL_TIME else job.a


@inlined
def start_visit(w: World, s: int, now: float) -> float:
    """Read every position that is in service. Gives the time at which the visit ends."""
    station = w.stations[s]
    job = w.jobs[station.slot, INSPECTION]
    note(w, now, STARTED, s, -1, INSPECTION, math.nan)
    readings = 0
    for p in range(station.first, station.last):
        if not (w.parts[p].in_work or w.parts[p].found):
            _read(w, s, p, now)
            readings += 1
    w.tally[station.slot, READINGS] += readings
    w.tally[station.slot, JOBS_DONE + INSPECTION] += 1
    charge(w, station.slot, JOB_COST + INSPECTION, job.cost * readings, now)
    station.busy_until = snap(now + _duration(job, key_for(station.key, DURATION, -station.visits)))
    station.working += 1
    review(w, s, now)
    return station.busy_until


@inlined
def _read(w: World, s: int, p: int, now: float) -> None:
    station, part = w.stations[s], w.parts[p]
    slot = w.slots[station.slot]
    if part.failed:
        _find(station, part)
        note(w, now, FOUND, s, p, NO_JOB, math.nan)
    elif slot.needs_level or w.assets[station.asset].watched:
        level = math.nan if slot.model == EXPONENTIAL else aging.level_at(w.segments, slot, part, now)
        if level >= slot.replace_level:
            part.verdict = PREVENTIVE
        note(w, now, READ, s, p, NO_JOB, level)


@inlined
def end_visit(w: World, s: int, now: float) -> float:
    """Gives the time of the next visit."""
    w.stations[s].working -= 1
    note(w, now, FINISHED, s, -1, INSPECTION, math.nan)
    review(w, s, now)
    _plan_visit(w, s, now)
    return w.stations[s].due


@inlined
def request(w: World, p: int, now: float) -> None:
    """Turn a part's verdict into a job."""
    part = w.parts[p]
    part.job, part.verdict = part.verdict, NO_JOB
    note(w, now, REQUESTED, part.station, p, part.job, math.nan)


@inlined
def start_job(w: World, p: int, now: float) -> float:
    """Take a part out of service. One that turns out to have failed gets the corrective job."""
    part = w.parts[p]
    station = w.stations[part.station]
    if part.failed:
        part.job = CORRECTIVE
    job = w.jobs[station.slot, part.job]
    station.failed -= part.failed
    station.found -= part.found
    station.working += 1
    part.in_work = True
    part.fails_at = math.inf
    w.tally[station.slot, JOBS_DONE + part.job] += 1
    charge(w, station.slot, JOB_COST + part.job, job.cost, now)
    note(w, now, STARTED, part.station, p, part.job, math.nan)
    review(w, part.station, now)
    part.ends_at = snap(now + _duration(job, key_for(part.key, DURATION, 0)))
    return part.ends_at


@rule
def end_job(w: World, p: int, now: float) -> None:
    part = w.parts[p]
    note(w, now, FINISHED, part.station, p, part.job, math.nan)
    w.stations[part.station].working -= 1
    review(w, part.station, now)
    _install(w, p, now)
