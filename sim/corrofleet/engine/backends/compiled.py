"""The compiled engine: an event loop over the rules that runs without the GIL."""

import math
from typing import NamedTuple

import numpy as np

from corrofleet.engine._numba.handle import handle
from corrofleet.engine._numba.jit import compiled, inlined, rule
from corrofleet.engine.backends import heap
from corrofleet.engine.backends.heap import Entry, Heap
from corrofleet.engine.build.layout import Layout
from corrofleet.engine.codes import (
    DELIVERY,
    DISPATCH,
    EVENT_KINDS,
    FAILURE,
    INSPECTION,
    JOB_END,
    NO_JOB,
    NONE,
    OPPORTUNITY,
    RETIREMENT,
    VISIT_DUE,
    VISIT_END,
    WASH_DUE,
    WASH_END,
    EventKind,
)
from corrofleet.engine.records import Floats, Ints, Key, Records
from corrofleet.engine.rules import jobs, pools, replication, visits
from corrofleet.engine.state import Subfleet, World

# Jobs waiting in a pool's queue are told apart as if they were two more kinds of event.
_WAITING_JOB, _WAITING_VISIT = EventKind(EVENT_KINDS), EventKind(EVENT_KINDS + 1)
_EVENTS, _QUEUES = 0, 1  # the heap of events, and the first pool's queue


class Agenda(NamedTuple):
    """The first heap holds the events to come, and the rest are the pools' queues.

    An entry's id is its kind, shifted left, and then the number of its part, assembly, asset or pool.
    """

    entries: Records[Entry]
    places: Ints  # for each id, where its entry stands in its heap
    heaps: Records[Heap]
    shift: Ints  # one number: how many bits of an id hold the number
    # Most parts are replaced before they fail, so a failure enters the heap only if it comes before the next visit.
    deferred: Floats  # for each part, the time of a failure that is not yet in the heap
    scheduled_to: Floats  # for each assembly, the time up to which all its failures are in the heap


def run(
    layout: Layout, world: World, seed: Key, first: int, tallies: Floats, downs: Floats, costs: Floats
) -> None:
    """Fill one row of each array for each replication from `first` on."""
    compiled(replicate)(
        handle(world), handle(_agenda(layout, world)), layout.subfleets, seed, first, tallies, downs, costs
    )


def _agenda(layout: Layout, world: World) -> Agenda:
    # The most events that can be pending: a failure, a retirement and a delivery for each part, a visit and a wash
    # for each assembly, an opportunity for each asset, a dispatch for each pool, and a delivery for each spare.
    timers = (
        3 * len(world.parts)
        + 2 * len(world.assemblies)
        + len(world.assets)
        + len(world.pools)
        + world.pools["capacity"].sum()
    )
    sizes = np.array([timers, *layout.queue_room])
    heaps = Heap.zeros(len(sizes))
    heaps["first"] = np.cumsum(sizes) - sizes
    shift = max(len(world.parts), len(world.pools)).bit_length()
    places = np.full((EVENT_KINDS + 2) << shift, heap.ABSENT, np.int64)
    return Agenda(
        Entry.zeros(sizes.sum()),
        places,
        heaps,
        np.array([shift]),
        np.zeros(len(world.parts)),
        np.zeros(len(world.assemblies)),
    )


def replicate(
    world: World,
    agenda: Agenda,
    subfleets: Records[Subfleet],
    seed: Key,
    first: int,
    tallies: Floats,
    downs: Floats,
    costs: Floats,
) -> None:
    for n in range(len(tallies)):
        if world.settings[0].stop:
            return
        replication.reset(world, seed, first + n, n)
        for index in range(len(subfleets)):
            for assembly_id in range(subfleets[index].first, subfleets[index].last):
                _schedule_assembly(world, agenda, assembly_id)
            if subfleets[index].ends:
                _run_events(world, agenda)
        replication.close(world)
        _empty_queues(agenda)
        for row in range(len(world.tally)):
            _copy(world.tally[row], tallies[n, row])
        _copy(world.down_series, downs[n])
        _copy(world.cost_series, costs[n])


@rule
def _copy(source: Floats, target: Floats) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@inlined
def _empty_queues(agenda: Agenda) -> None:
    for index in range(len(agenda.heaps)):
        while agenda.heaps[index].length > 0:
            _pop(agenda, index)


@inlined
def _pop(agenda: Agenda, index: int) -> tuple[float, EventKind, int]:
    queue = agenda.heaps[index]
    time, id = agenda.entries[queue.first].time, agenda.entries[queue.first].id
    heap.remove(agenda.entries, agenda.places, queue, 0)
    return time, id >> agenda.shift[0], id & ((1 << agenda.shift[0]) - 1)


@inlined
def _push(agenda: Agenda, index: int, key: float, kind: EventKind, number: int) -> None:
    heap.push(agenda.entries, agenda.places, agenda.heaps[index], key, (kind << agenda.shift[0]) + number)


@inlined
def _withdraw(agenda: Agenda, index: int, kind: EventKind, number: int) -> None:
    place = agenda.places[(kind << agenda.shift[0]) + number]
    if place != heap.ABSENT:
        heap.remove(agenda.entries, agenda.places, agenda.heaps[index], place)


@inlined
def _schedule(world: World, agenda: Agenda, kind: EventKind, number: int, time: float) -> None:
    if time <= world.settings[0].horizon:
        _push(agenda, _EVENTS, time, kind, number)


@inlined
def _schedule_assembly(world: World, agenda: Agenda, assembly_id: int) -> None:
    # A visit that needs a crew may start at any time after it is due, so no failure can be deferred to it.
    crewed = world.jobs[world.assemblies[assembly_id].installation, INSPECTION].crew != NONE
    agenda.scheduled_to[assembly_id] = math.inf if crewed else world.assemblies[assembly_id].due
    _schedule(world, agenda, VISIT_DUE, assembly_id, world.assemblies[assembly_id].due)
    _schedule(world, agenda, WASH_DUE, assembly_id, visits.next_wash(world, assembly_id, 0.0))
    for part_id in range(world.assemblies[assembly_id].first, world.assemblies[assembly_id].last):
        _schedule_part(world, agenda, part_id)


@inlined
def _schedule_part(world: World, agenda: Agenda, part_id: int) -> None:
    agenda.deferred[part_id] = world.parts[part_id].fails_at
    _schedule_failure(world, agenda, part_id, agenda.scheduled_to[world.parts[part_id].assembly])
    _schedule(world, agenda, RETIREMENT, part_id, world.parts[part_id].retires_at)


@inlined
def _schedule_failure(world: World, agenda: Agenda, part_id: int, until: float) -> None:
    if agenda.deferred[part_id] <= until:
        _schedule(world, agenda, FAILURE, part_id, agenda.deferred[part_id])
        agenda.deferred[part_id] = math.inf


@inlined
def _schedule_with_failures(
    world: World, agenda: Agenda, kind: EventKind, assembly_id: int, time: float
) -> None:
    """Schedule an assembly's next event, and the failures that come before it."""
    _schedule(world, agenda, kind, assembly_id, time)
    if time > agenda.scheduled_to[assembly_id]:
        agenda.scheduled_to[assembly_id] = time
        for part_id in range(world.assemblies[assembly_id].first, world.assemblies[assembly_id].last):
            _schedule_failure(world, agenda, part_id, time)


@inlined
def _run_events(world: World, agenda: Agenda) -> None:
    while agenda.heaps[_EVENTS].length > 0 and not world.settings[0].stop:
        now, kind, number = _pop(agenda, _EVENTS)
        if kind == VISIT_DUE:
            _visit_due(world, agenda, number, now)
        elif kind == VISIT_END:
            _end_visit(world, agenda, number, now)
        elif kind == JOB_END:
            _end_job(world, agenda, number, now)
        elif kind == DISPATCH:
            _dispatch(world, agenda, number, now)
        elif kind == DELIVERY:
            pools.deliver(world, number, now)
            _wake_pool(world, agenda, number, now)
        elif kind == OPPORTUNITY:
            for part_id in range(world.assets[number].first, world.assets[number].last):
                if jobs.take_opportunity(world, part_id, now):
                    _request(world, agenda, part_id, now)
        elif kind in (WASH_DUE, WASH_END):
            _wash(world, agenda, kind, number, now)
        elif jobs.fail(world, number, now) if kind == FAILURE else jobs.retire(world, number, now):
            _request(world, agenda, number, now)


@inlined
def _wash(world: World, agenda: Agenda, kind: EventKind, assembly_id: int, now: float) -> None:
    end = visits.start_wash(world, assembly_id, now) if kind == WASH_DUE else now
    if end > now:
        _schedule(world, agenda, WASH_END, assembly_id, end)
    else:
        visits.end_wash(world, assembly_id, now)
        _schedule(world, agenda, WASH_DUE, assembly_id, visits.next_wash(world, assembly_id, now))


@inlined
def _visit_due(world: World, agenda: Agenda, assembly_id: int, now: float) -> None:
    crew = visits.request_crew(world, assembly_id, now)
    if crew == NONE:
        _start_visit(world, agenda, assembly_id, now)
    else:
        _push(agenda, _QUEUES + crew, now + jobs.ROUTINE, _WAITING_VISIT, assembly_id)
        _wake_pool(world, agenda, crew, now)


@rule
def _start_visit(world: World, agenda: Agenda, assembly_id: int, now: float) -> None:
    end = visits.start_visit(world, assembly_id, now)
    if end > now:
        _schedule_with_failures(world, agenda, VISIT_END, assembly_id, end)
    else:
        _end_visit(world, agenda, assembly_id, now)


@inlined
def _end_visit(world: World, agenda: Agenda, assembly_id: int, now: float) -> None:
    due = visits.end_visit(world, assembly_id, now)
    _release(world, agenda, world.jobs[world.assemblies[assembly_id].installation, INSPECTION].crew, now)
    for place in range(
        world.assemblies[assembly_id].first,
        world.assemblies[assembly_id].first + world.assemblies[assembly_id].listed,
    ):
        if world.parts[world.listed[place]].verdict != NO_JOB:
            _request(world, agenda, world.listed[place], now)
    _schedule_with_failures(world, agenda, VISIT_DUE, assembly_id, due)


@inlined
def _request(world: World, agenda: Agenda, part_id: int, now: float) -> None:
    if world.parts[part_id].queue != NONE:
        _withdraw(agenda, _QUEUES + world.parts[part_id].queue, _WAITING_JOB, part_id)
    jobs.request(world, part_id, now)
    _proceed(world, agenda, part_id, NONE, now)


@rule
def _proceed(world: World, agenda: Agenda, part_id: int, crew: int, now: float) -> None:
    """Move a job on, with `crew` in hand, until it has to wait."""
    while True:
        pool = jobs.next_pool(world, part_id, now)
        if pool != crew:
            key, arrives = jobs.join_queue(world, part_id, pool, now)
            _push(agenda, _QUEUES + pool, key, _WAITING_JOB, part_id)
            _schedule(world, agenda, DELIVERY, pool, arrives)
            _wake_pool(world, agenda, pool, now)
            return
        if not jobs.discover_failure(world, part_id, now):
            break
        _release(world, agenda, crew, now)
        crew = NONE
    agenda.deferred[part_id] = math.inf
    _withdraw(agenda, _EVENTS, FAILURE, part_id)
    _withdraw(agenda, _EVENTS, RETIREMENT, part_id)
    end = jobs.start_job(world, part_id, now)
    asset = jobs.offer_opportunity(world, part_id, now)
    if asset != NONE:
        _schedule(world, agenda, OPPORTUNITY, asset, now)
    if end > now:
        _schedule(world, agenda, JOB_END, part_id, end)
    else:
        _end_job(world, agenda, part_id, now)


@inlined
def _end_job(world: World, agenda: Agenda, part_id: int, now: float) -> None:
    _release(world, agenda, jobs.crew_of(world, part_id, now), now)
    jobs.end_job(world, part_id, now)
    _schedule_part(world, agenda, part_id)


@inlined
def _release(world: World, agenda: Agenda, crew: int, now: float) -> None:
    if crew != NONE:
        pools.update(world, crew, now, 1, 0)
        _wake_pool(world, agenda, crew, now)


@inlined
def _wake_pool(world: World, agenda: Agenda, pool: int, now: float) -> None:
    """Have a pool look at its queue once everything else at this instant has happened."""
    called = agenda.places[(DISPATCH << agenda.shift[0]) + pool] != heap.ABSENT
    if not called and world.pools[pool].free > 0 and agenda.heaps[_QUEUES + pool].length > 0:
        _schedule(world, agenda, DISPATCH, pool, pools.next_opening(world, pool, now))


@inlined
def _dispatch(world: World, agenda: Agenda, pool: int, now: float) -> None:
    if world.pools[pool].free > 0 and agenda.heaps[_QUEUES + pool].length > 0:
        _, kind, number = _pop(agenda, _QUEUES + pool)
        if kind == _WAITING_VISIT:
            _start_visit(world, agenda, number, now)
        else:
            jobs.grant(world, number, now)
            _proceed(world, agenda, number, pool if world.pools[pool].is_crew else NONE, now)
        _wake_pool(world, agenda, pool, now)
