"""The compiled engine: an event loop over the rules that runs without the GIL."""

import math

from corrofleet.engine._numba.handle import handle
from corrofleet.engine._numba.jit import compiled, inlined, rule
from corrofleet.engine.backends.agenda import (
    QUEUES,
    WAITING_CHECK,
    WAITING_JOB,
    WAITING_VISIT,
    Agenda,
    blank,
    cancel,
    empty,
    has_earlier,
    holds,
    next_heap,
    pop,
    push,
    release,
    reschedule,
    row_of,
    schedule,
    schedule_failure,
    schedule_part,
    schedule_visit,
    schedule_with_failures,
    wake_pool,
    withdraw,
)
from corrofleet.engine.build.layout import Layout
from corrofleet.engine.codes import (
    AWAY,
    CHECK_DUE,
    CHECK_MOVE,
    CHECK_REVIEW,
    DELIVERY,
    DISPATCH,
    FAILURE,
    GRACE_END,
    INSPECTION,
    JOB_END,
    JOB_MOVE,
    LOT_DUE,
    NO_JOB,
    NONE,
    OPPORTUNITY,
    READING,
    RETIREMENT,
    USAGE_SWITCH,
    VISIT_DUE,
    VISIT_END,
    VISIT_MOVE,
    WASH_DUE,
    WASH_END,
    EventKind,
)
from corrofleet.engine.records import Floats, Key, Records
from corrofleet.engine.rules import checks, docks, jobs, lots, pools, replication, stoppages, usage, visits
from corrofleet.engine.state import Subfleet, World


def run(
    layout: Layout, world: World, seed: Key, first: int, tallies: Floats, downs: Floats, years: Floats
) -> None:
    """Fill one row of each array for each replication from `first` on."""
    agenda = blank(world, layout.queue_room)
    compiled(replicate)(handle(world), handle(agenda), layout.subfleets, seed, first, tallies, downs, years)


def replicate(
    world: World,
    agenda: Agenda,
    subfleets: Records[Subfleet],
    seed: Key,
    first: int,
    tallies: Floats,
    downs: Floats,
    years: Floats,
) -> None:
    for n in range(len(tallies)):
        if world.settings[0].stop:
            return
        replication.reset(world, seed, first + n, n)
        for index in range(len(subfleets)):
            asset = world.assets[subfleets[index].asset]
            agenda.first_visits[0, subfleets[index].asset] = agenda.first_visits[
                1, subfleets[index].asset
            ] = math.inf
            for assembly_id in range(asset.first_assembly, asset.last_assembly):
                _schedule_assembly(world, agenda, assembly_id)
            _follow_asset(world, agenda, subfleets[index].asset, 0.0)
            if subfleets[index].ends:
                _run_events(world, agenda)
        replication.close(world)
        empty(agenda)
        for row in range(len(world.tally)):
            _copy(world.tally[row], tallies[n, row])
        for row in range(len(world.years)):
            _copy(world.years[row], years[n, row])
        _copy(world.down_series, downs[n])


@rule
def _copy(source: Floats, target: Floats) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@inlined
def _schedule_assembly(world: World, agenda: Agenda, assembly_id: int) -> None:
    assembly = world.assemblies[assembly_id]
    job = world.jobs[assembly.installation, INSPECTION]
    # No failure can be deferred to a visit that may start later than it is now due.
    uncertain = (
        job.crew != NONE or job.needs_place or world.installations[assembly.installation].follows_usage
    )
    agenda.scheduled_to[assembly_id] = math.inf if uncertain else assembly.due
    agenda.visits[row_of(VISIT_END), assembly_id] = math.inf
    schedule_visit(world, agenda, VISIT_DUE, assembly_id, assembly.due)
    schedule(world, agenda, WASH_DUE, assembly_id, visits.next_wash(world, assembly_id, 0.0))
    for part_id in range(assembly.first, assembly.last):
        schedule_part(world, agenda, part_id)


@inlined
def _run_events(world: World, agenda: Agenda) -> None:
    while not world.settings[0].stop:
        index = next_heap(agenda)
        if index == NONE:
            return
        now, kind, number = pop(agenda, index)
        if kind in (VISIT_DUE, VISIT_END):
            _visits(world, agenda, kind, number, now)
        elif kind == JOB_END:
            _end_job(world, agenda, number, now)
        elif kind == FAILURE:
            _fail(world, agenda, number, now)
        elif kind == DISPATCH:
            _dispatch(world, agenda, number, now)
        else:
            _rarer_event(world, agenda, kind, number, now)
        if world.settings[0].touched != NONE:
            _follow_asset(world, agenda, world.settings[0].touched, now)


@inlined
def _visits(world: World, agenda: Agenda, kind: EventKind, asset_id: int, now: float) -> None:
    """Those of an asset that end, or fall due, at this instant. An event that one sets off may come before the rest."""
    row, soonest, is_first = row_of(kind), math.inf, True
    agenda.first_visits[row, asset_id] = -math.inf
    for assembly_id in range(world.assets[asset_id].first_assembly, world.assets[asset_id].last_assembly):
        if agenda.visits[row, assembly_id] == now and (
            is_first or not has_earlier(agenda, now, kind, asset_id)
        ):
            agenda.visits[row, assembly_id], is_first = math.inf, False
            if kind == VISIT_DUE:
                _seek_visit(world, agenda, assembly_id, now)
            else:
                _end_visit(world, agenda, assembly_id, now)
            if world.settings[0].touched != NONE:
                _follow_asset(world, agenda, asset_id, now)
        time = agenda.visits[row, assembly_id]
        soonest = time if time < soonest else soonest
    agenda.first_visits[row, asset_id] = soonest
    schedule(world, agenda, kind, asset_id, soonest)


@rule
def _rarer_event(world: World, agenda: Agenda, kind: EventKind, number: int, now: float) -> None:
    if kind in (WASH_DUE, WASH_END):
        _wash(world, agenda, kind, number, now)
    elif kind == DELIVERY:
        pools.deliver(world, number, now)
        wake_pool(world, agenda, number, now)
    elif kind == RETIREMENT:
        if jobs.retire(world, number, now):
            _request(world, agenda, number, now)
    elif kind == OPPORTUNITY:
        for part_id in range(world.assets[number].first, world.assets[number].last):
            if jobs.take_opportunity(world, part_id, now):
                _request(world, agenda, part_id, now)
    elif kind == JOB_MOVE:
        _proceed(world, agenda, number, now)
    elif kind == VISIT_MOVE:
        crew = world.jobs[world.assemblies[number].installation, INSPECTION].crew
        withdraw(agenda, QUEUES + crew, WAITING_VISIT, number)
        _seek_visit(world, agenda, number, now)
    elif kind == USAGE_SWITCH:
        _switch_usage(world, agenda, number, now)
    else:
        _check_event(world, agenda, kind, number, now)


@inlined
def _fail(world: World, agenda: Agenda, part_id: int, now: float) -> None:
    if jobs.lasts_longer(world, part_id, now):
        schedule_failure(world, agenda, part_id)
    elif jobs.fail(world, part_id, now):
        _request(world, agenda, part_id, now)


@inlined
def _wash(world: World, agenda: Agenda, kind: EventKind, assembly_id: int, now: float) -> None:
    end = visits.start_wash(world, assembly_id, now) if kind == WASH_DUE else now
    if end > now:
        schedule(world, agenda, WASH_END, assembly_id, end)
    else:
        visits.end_wash(world, assembly_id, now)
        schedule(world, agenda, WASH_DUE, assembly_id, visits.next_wash(world, assembly_id, now))


@inlined
def _seek_visit(world: World, agenda: Agenda, assembly_id: int, now: float) -> None:
    crew, moves = visits.seek(world, assembly_id, now)
    if crew == NONE:
        _start_visit(world, agenda, assembly_id, now)
        return
    schedule(world, agenda, VISIT_MOVE, assembly_id, moves)
    if crew != AWAY:
        push(
            agenda,
            QUEUES + crew,
            world.assemblies[assembly_id].due + jobs.ROUTINE,
            WAITING_VISIT,
            assembly_id,
        )
        wake_pool(world, agenda, crew, now)


@inlined
def _start_visit(world: World, agenda: Agenda, assembly_id: int, now: float) -> None:
    end = visits.start_visit(world, assembly_id, now)
    if end > now:
        schedule_with_failures(world, agenda, VISIT_END, assembly_id, end)
    else:
        _end_visit(world, agenda, assembly_id, now)


@inlined
def _end_visit(world: World, agenda: Agenda, assembly_id: int, now: float) -> None:
    due, assembly = visits.end_visit(world, assembly_id, now), world.assemblies[assembly_id]
    release(world, agenda, world.jobs[assembly.installation, INSPECTION].crew, now)
    for place in range(assembly.first, assembly.first + assembly.listed):
        if world.parts[world.listed[place]].verdict != NO_JOB:
            _request(world, agenda, world.listed[place], now)
    schedule_with_failures(world, agenda, VISIT_DUE, assembly_id, due)


@inlined
def _request(world: World, agenda: Agenda, part_id: int, now: float) -> None:
    jobs.request(world, part_id, now)
    _proceed(world, agenda, part_id, now)


@rule
def _proceed(world: World, agenda: Agenda, part_id: int, now: float) -> None:
    """Move a job on from wherever it waited, until it has to wait again or can start."""
    part = world.parts[part_id]
    if part.queue != NONE:
        withdraw(agenda, QUEUES + part.queue, WAITING_JOB, part_id)
    cancel(agenda, JOB_MOVE, part_id)
    while True:
        pool = jobs.next_pool(world, part_id, now) if part.crew == NONE else NONE
        if pool != NONE:
            _wait(world, agenda, part_id, pool, now)
            return
        crew = part.crew
        if not jobs.proves_graver(world, part_id, now):
            break
        release(world, agenda, crew, now)
    agenda.deferred[part_id] = math.inf
    cancel(agenda, FAILURE, part_id)
    cancel(agenda, RETIREMENT, part_id)
    end = jobs.start_job(world, part_id, now)
    asset = jobs.offer_opportunity(world, part_id, now)
    if asset != NONE:
        reschedule(world, agenda, OPPORTUNITY, asset, now)  # taking one opportunity can offer several more
    if end > now:
        schedule(world, agenda, JOB_END, part_id, end)
    else:
        _end_job(world, agenda, part_id, now)


@inlined
def _wait(world: World, agenda: Agenda, part_id: int, pool: int, now: float) -> None:
    schedule(world, agenda, JOB_MOVE, part_id, world.parts[part_id].moves)
    if pool != AWAY:
        key, arrives = jobs.join_queue(world, part_id, pool, now)
        push(agenda, QUEUES + pool, key, WAITING_JOB, part_id)
        schedule(world, agenda, DELIVERY, pool, arrives)
        wake_pool(world, agenda, pool, now)


@inlined
def _end_job(world: World, agenda: Agenda, part_id: int, now: float) -> None:
    release(world, agenda, world.parts[part_id].crew, now)
    jobs.end_job(world, part_id, now)
    schedule_part(world, agenda, part_id)


@inlined
def _dispatch(world: World, agenda: Agenda, pool: int, now: float) -> None:
    if world.pools[pool].free > 0 and agenda.heaps[QUEUES + pool].length > 0:
        _, kind, number = pop(agenda, QUEUES + pool)
        if kind == WAITING_VISIT:
            cancel(agenda, VISIT_MOVE, number)
            _start_visit(world, agenda, number, now)
        elif kind == WAITING_CHECK:
            _start_check(world, number, now)
        else:
            jobs.grant(world, number, now)
            _proceed(world, agenda, number, now)
        wake_pool(world, agenda, pool, now)


@inlined
def _check_event(world: World, agenda: Agenda, kind: EventKind, number: int, now: float) -> None:
    if kind == CHECK_DUE:
        checks.fall_due(world, number, now)
    elif kind == GRACE_END:
        checks.run_out_of_grace(world, number, now)
    elif kind == CHECK_MOVE:
        if checks.seek(world, number, now):
            _start_check(world, number, now)
    elif kind == CHECK_REVIEW:
        _review_check(world, agenda, number, now)
    else:
        lots.fall_due(world, number, now)
        for check_id in range(world.lots[number].first, world.lots[number].last, world.lots[number].step):
            _follow_check(world, agenda, check_id, now)


@inlined
def _start_check(world: World, check_id: int, now: float) -> None:
    checks.start(world, check_id, now)
    checks.judge_samples(world, check_id, now)


@inlined
def _review_check(world: World, agenda: Agenda, check_id: int, now: float) -> None:
    check = world.checks[check_id]
    if check.stage == READING and checks.end_reading(world, check_id, now):
        for part_id in range(world.assets[check.hold.asset].first, world.assets[check.hold.asset].last):
            stirred, is_new = checks.stirs_job(world, check_id, part_id)
            if is_new:
                jobs.request(world, part_id, now)
            if stirred:
                _proceed(world, agenda, part_id, now)
    else:
        release(world, agenda, checks.review(world, check_id, now), now)


@rule
def _follow_asset(world: World, agenda: Agenda, asset_id: int, now: float) -> None:
    """Bring the agenda into step with an asset's checks, usage and visits."""
    world.settings[0].touched = NONE
    reschedule(world, agenda, USAGE_SWITCH, asset_id, now if usage.must_switch(world, asset_id) else math.inf)
    for check_id in range(world.assets[asset_id].first_check, world.assets[asset_id].last_check):
        _follow_check(world, agenda, check_id, now)
    if world.assets[asset_id].replanned:
        _follow_visits(world, agenda, asset_id)


@rule
def _follow_visits(world: World, agenda: Agenda, asset_id: int) -> None:
    world.assets[asset_id].replanned = False
    for assembly_id in range(world.assets[asset_id].first_assembly, world.assets[asset_id].last_assembly):
        assembly = world.assemblies[assembly_id]
        if assembly.replanned:
            assembly.replanned = False
            schedule_with_failures(world, agenda, VISIT_DUE, assembly_id, assembly.due)


@rule
def _follow_check(world: World, agenda: Agenda, check_id: int, now: float) -> None:
    check = world.checks[check_id]
    reschedule(world, agenda, CHECK_DUE, check_id, check.interval.due)
    reschedule(world, agenda, GRACE_END, check_id, check.grace.due)
    reschedule(world, agenda, CHECK_MOVE, check_id, check.moves)
    reschedule(world, agenda, CHECK_REVIEW, check_id, check.reviewed)
    if check.lot != NONE:
        reschedule(world, agenda, LOT_DUE, check.lot, lots.due(world, check.lot))
    crew = docks.crew_of(world, check)
    if not check.queued:
        withdraw(agenda, QUEUES + crew, WAITING_CHECK, check_id)
    elif not holds(agenda, WAITING_CHECK, check_id):
        push(agenda, QUEUES + crew, check.fell_due + jobs.ROUTINE, WAITING_CHECK, check_id)
        wake_pool(world, agenda, crew, now)


@inlined
def _switch_usage(world: World, agenda: Agenda, asset_id: int, now: float) -> None:
    stoppages.switch(world, asset_id, now)
    for assembly_id in range(world.assets[asset_id].first_assembly, world.assets[asset_id].last_assembly):
        assembly = world.assemblies[assembly_id]
        if not world.installations[assembly.installation].follows_usage:
            continue
        if not assembly.visiting:
            schedule_visit(world, agenda, VISIT_DUE, assembly_id, assembly.due)
        for part_id in range(assembly.first, assembly.last):
            part = world.parts[part_id]
            if not part.in_work and part.retires_at > now:
                reschedule(world, agenda, RETIREMENT, part_id, part.retires_at)
            if not part.in_work and not part.failed:
                reschedule(world, agenda, FAILURE, part_id, part.fails_at)
