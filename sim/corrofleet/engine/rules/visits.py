"""An assembly's story: its visits and its washes. Both engines call these rules. `s` numbers an assembly."""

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
    assembly = w.assemblies[s]
    assembly.visits = assembly.washes = assembly.tick = 0
    assembly.tick_at = assembly.started = 0.0
    if w.installations[assembly.installation].risk > 0:
        assembly.due = snap(_due_by_risk(w, s, 0.0) * (1 - assembly.lead))
    _plan_visit(w, s, 0.0)


@inlined
def _plan_visit(w: World, s: int, now: float) -> None:
    """Set the next visit, skipping any that fell due while the last was unfinished."""
    assembly = w.assemblies[s]
    installation = w.installations[assembly.installation]
    if installation.risk > 0:
        assembly.due = max(assembly.due, now)
        return
    while assembly.tick_at <= assembly.started or assembly.tick_at < now:
        if assembly.tick_at > assembly.due:
            note(w, assembly.tick_at, SKIPPED, s, NONE, INSPECTION, math.nan)
        assembly.tick += 1
        assembly.tick_at = snap(time_at(w.segments, installation.calendar, assembly.tick - assembly.lead))
    assembly.due = assembly.tick_at


@rule
def _due_by_risk(w: World, s: int, now: float) -> float:
    """The part most at risk sets the visit. One that is to be replaced or repaired counts as if it had been."""
    assembly = w.assemblies[s]
    installation, due = w.installations[assembly.installation], math.inf
    for p in range(assembly.first, assembly.last):
        job = max(w.parts[p].job, w.parts[p].verdict)
        kept = (
            0.0
            if job > REPAIR
            else 1 - installation.removes
            if job == REPAIR and not w.parts[p].in_work
            else 1.0
        )
        due = min(due, policy.safe_until(w.segments, w.risks, installation, w.logbooks[p], now, kept))
    return snap(max(due, now + installation.shortest))


@inlined
def call_crew(w: World, s: int, now: float) -> int:
    """Put a visit that is due in its crew's logbooks. Gives the crew, if it needs one."""
    crew = w.jobs[w.assemblies[s].installation, INSPECTION].crew
    if crew != NONE:
        pools.change(w, crew, now, 0, 1)
        w.tally[w.pools[crew].row, REQUESTS] += 1
    return crew


@inlined
def start_visit(w: World, s: int, now: float) -> float:
    """Read every position that is in service. Gives the time at which the visit ends."""
    assembly = w.assemblies[s]
    job = w.jobs[assembly.installation, INSPECTION]
    if job.crew != NONE:
        pools.change(w, job.crew, now, -1, -1)
    note(w, now, STARTED, s, NONE, INSPECTION, math.nan)
    readings, watched = assembly.last - assembly.first - assembly.absent, w.assets[assembly.asset].watched
    # Listing the parts that need a look, without a branch for each, is much of the engine's speed.
    end_of_list = assembly.first
    for p in range(assembly.first, assembly.last):
        w.looked[end_of_list] = p
        end_of_list += (w.look_from[p] <= now) | watched
    assembly.looked = end_of_list - assembly.first
    for place in range(assembly.first, end_of_list):
        p = w.looked[place]
        if not (w.parts[p].in_work or w.parts[p].found):
            _read(w, s, p, now)
    assembly.visits += 1
    assembly.started = now
    if w.installations[assembly.installation].risk > 0:
        assembly.due = _due_by_risk(w, s, now)
    w.tally[assembly.installation, READINGS] += readings
    end = pools.finish_time(
        w, job.crew, now, streams.duration(job.duration, assembly.key, DURATION, -assembly.visits)
    )
    _start_work(w, s, INSPECTION, job.cost * readings, now, end)
    return end


@inlined
def _read(w: World, s: int, p: int, now: float) -> None:
    assembly, part = w.assemblies[s], w.parts[p]
    installation = w.installations[assembly.installation]
    level = math.nan
    if now < w.look_from[p]:
        note(
            w,
            now,
            READ,
            s,
            p,
            NO_JOB,
            aging.early_level(w.segments, installation, part, now) if installation.model.has_level else level,
        )
        return
    if part.failed:
        level = part.limit
    elif installation.model.has_level:
        level = aging.level_at(w.segments, installation, part, now)
    if installation.imperfect:
        level = _read_imperfectly(w, s, p, level, now)
    if not part.failed:
        if not math.isnan(level):
            w.logbooks[p].reading, w.logbooks[p].read_at = level, now
            jobs.condemn(part, policy.verdict(installation, w.logbooks[p]))
        note(w, now, READ, s, p, NO_JOB, level)
    elif not math.isnan(level):
        jobs.find(assembly, part)
        note(w, now, FOUND, s, p, NO_JOB, math.nan)


@rule
def _read_imperfectly(w: World, s: int, p: int, level: float, now: float) -> float:
    """What the inspector writes down: NaN if nothing was seen."""
    part, row = w.parts[p], w.assemblies[s].installation
    installation = w.installations[row]
    part.looks += 1
    if (
        not part.failed
        and streams.uniform(key_for(part.key, FALSE_CALL, part.looks)) < installation.false_call
    ):
        w.tally[row, FALSE_CALLS] += 1
        jobs.condemn(part, PREVENTIVE)
        note(w, now, CALLED, s, p, NO_JOB, math.nan)
    if streams.uniform(key_for(part.key, DETECTION, part.looks)) < _detection(installation, level):
        return level + installation.error * streams.normal(key_for(part.key, ERROR, part.looks))
    if part.failed:
        w.tally[row, MISSED] += 1
        note(w, now, OVERLOOKED, s, p, NO_JOB, math.nan)
    return math.nan


@inlined
def _detection(installation: Record, level: float) -> float:
    if installation.detection_spread == 0:
        return installation.detection
    score = (
        (math.log(level) - installation.log_a50) / installation.detection_spread if level > 0 else -math.inf
    )
    return math.erfc(-score / math.sqrt(2)) / 2


@inlined
def _start_work(w: World, s: int, kind: int, cost: float, now: float, end: float) -> None:
    assembly = w.assemblies[s]
    w.tally[assembly.installation, JOBS_DONE + kind] += 1
    charge(w, assembly.installation, JOB_COST + kind, cost, now)
    assembly.working += end > now
    review(w, s, now)
    if end > now:
        set_up(w, w.assets[assembly.asset], now)


@inlined
def _end_work(w: World, s: int, kind: int, took_time: bool, now: float) -> None:
    note(w, now, FINISHED, s, NONE, kind, math.nan)
    if took_time:
        w.assemblies[s].working -= 1
        review(w, s, now)


@inlined
def end_visit(w: World, s: int, now: float) -> float:
    """Gives the time of the next visit."""
    _end_work(w, s, INSPECTION, now > w.assemblies[s].started, now)
    _plan_visit(w, s, now)
    return w.assemblies[s].due


@inlined
def next_wash(w: World, s: int, now: float) -> float:
    return snap((w.assemblies[s].washes + 1) * w.installations[w.assemblies[s].installation].wash_every)


@rule
def start_wash(w: World, s: int, now: float) -> float:
    """Washes keep to their calendar, so their effect is already in the exposure clock."""
    job = w.jobs[w.assemblies[s].installation, WASH]
    end = now + snap(job.duration.a)
    w.assemblies[s].washes += 1
    note(w, now, STARTED, s, NONE, WASH, math.nan)
    _start_work(w, s, WASH, job.cost, now, end)
    return end


@rule
def end_wash(w: World, s: int, now: float) -> None:
    _end_work(w, s, WASH, snap(w.jobs[w.assemblies[s].installation, WASH].duration.a) > 0, now)
