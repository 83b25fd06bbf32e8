"""The compiled engine: an event loop over the rules that runs without the GIL."""

import math
from typing import NamedTuple

import numpy as np

from corrofleet.engine._numba.handle import Handle
from corrofleet.engine._numba.jit import compiled, inlined, rule
from corrofleet.engine.backends import heap
from corrofleet.engine.build.layout import Layout
from corrofleet.engine.rules import jobs, pools, replication, visits
from corrofleet.engine.rules.streams import Key
from corrofleet.engine.state import (
    DELIVERY,
    DISPATCH,
    EVENT_KINDS,
    FAILURE,
    HEAP,
    INSPECTION,
    JOB_END,
    NO_JOB,
    NONE,
    OPPORTUNITY,
    RETIREMENT,
    TIMER,
    VISIT_DUE,
    VISIT_END,
    WASH_DUE,
    WASH_END,
    Table,
    World,
)

# Jobs waiting in a pool's queue are told apart as if they were two more kinds of event.
_WAITING_JOB, _WAITING_VISIT = EVENT_KINDS, EVENT_KINDS + 1


class Agenda(NamedTuple):
    """The first heap holds the events to come, and the rest are the pools' queues.

    An entry's id is its kind, shifted left, and then the number of its part, assembly, asset or pool.
    """

    entries: Table
    places: Table
    heaps: Table
    shift: Table
    # Most parts are replaced before they fail, so a failure is held back until it is near.
    held: Table  # for each part, the time of a failure not yet in the heap
    near: Table  # for each assembly, the time up to which none is held back


def run(layout: Layout, w: World, seed: Key, first: int, tallies: Table, downs: Table, costs: Table) -> None:
    """Fill one row of each array for each replication from `first` on."""
    compiled(replicate)(
        Handle(w), Handle(_agenda(layout, w)), layout.subfleets, seed, first, tallies, downs, costs
    )


def _agenda(layout: Layout, w: World) -> Agenda:
    # A part has two timers and may have a spare on order; an assembly has two; the shelves may all be on order.
    timers = 3 * len(w.parts) + 2 * len(w.assemblies) + len(w.assets) + len(w.pools) + w.pools["size"].sum()
    sizes = np.array([timers, *layout.queue_room])
    heaps = np.zeros(len(sizes), HEAP)
    heaps["first"] = np.cumsum(sizes) - sizes
    shift = max(len(w.parts), len(w.pools)).bit_length()
    places = np.full((EVENT_KINDS + 2) << shift, heap.ABSENT, np.int64)
    return Agenda(
        np.zeros(sizes.sum(), TIMER),
        places,
        heaps,
        np.array([shift]),
        np.zeros(len(w.parts)),
        np.zeros(len(w.assemblies)),
    )


def replicate(
    w: World,
    agenda: Agenda,
    subfleets: Table,
    seed: Key,
    first: int,
    tallies: Table,
    downs: Table,
    costs: Table,
) -> None:
    for n in range(len(tallies)):
        if w.settings[0].stop:
            return
        replication.reset(w, seed, first + n, n)
        for index in range(len(subfleets)):
            for s in range(subfleets[index].first, subfleets[index].last):
                _enlist(w, agenda, s)
            if subfleets[index].ends:
                _run_events(w, agenda)
        replication.close(w)
        _empty_queues(agenda)
        for row in range(len(w.tally)):
            _copy(w.tally[row], tallies[n, row])
        _copy(w.down_series, downs[n])
        _copy(w.cost_series, costs[n])


@rule
def _copy(source: Table, target: Table) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@inlined
def _empty_queues(agenda: Agenda) -> None:
    for index in range(len(agenda.heaps)):
        while agenda.heaps[index].size > 0:
            _pop(agenda, index)


@inlined
def _pop(agenda: Agenda, index: int) -> tuple[float, int, int]:
    queue = agenda.heaps[index]
    time, id = agenda.entries[queue.first].time, agenda.entries[queue.first].id
    heap.remove(agenda.entries, agenda.places, queue, 0)
    return time, id >> agenda.shift[0], id & ((1 << agenda.shift[0]) - 1)


@inlined
def _push(agenda: Agenda, index: int, key: float, kind: int, number: int) -> None:
    heap.push(agenda.entries, agenda.places, agenda.heaps[index], key, (kind << agenda.shift[0]) + number)


@inlined
def _withdraw(agenda: Agenda, index: int, kind: int, number: int) -> None:
    place = agenda.places[(kind << agenda.shift[0]) + number]
    if place != heap.ABSENT:
        heap.remove(agenda.entries, agenda.places, agenda.heaps[index], place)


@inlined
def _schedule(w: World, agenda: Agenda, kind: int, number: int, time: float) -> None:
    if time <= w.settings[0].horizon:
        _push(agenda, 0, time, kind, number)


@inlined
def _enlist(w: World, agenda: Agenda, s: int) -> None:
    crewed = (
        w.jobs[w.assemblies[s].installation, INSPECTION].crew != NONE
    )  # then there is no knowing when it is next seen
    agenda.near[s] = math.inf if crewed else w.assemblies[s].due
    _schedule(w, agenda, VISIT_DUE, s, w.assemblies[s].due)
    _schedule(w, agenda, WASH_DUE, s, visits.next_wash(w, s, 0.0))
    for p in range(w.assemblies[s].first, w.assemblies[s].last):
        _serve(w, agenda, p)


@inlined
def _serve(w: World, agenda: Agenda, p: int) -> None:
    agenda.held[p] = w.parts[p].fails_at
    _let_go(w, agenda, p, agenda.near[w.parts[p].assembly])
    _schedule(w, agenda, RETIREMENT, p, w.parts[p].retires_at)


@inlined
def _let_go(w: World, agenda: Agenda, p: int, until: float) -> None:
    if agenda.held[p] <= until:
        _schedule(w, agenda, FAILURE, p, agenda.held[p])
        agenda.held[p] = math.inf


@inlined
def _look_ahead(w: World, agenda: Agenda, kind: int, s: int, time: float) -> None:
    """Schedule an assembly's next event, and the failures that come before it."""
    _schedule(w, agenda, kind, s, time)
    if time > agenda.near[s]:
        agenda.near[s] = time
        for p in range(w.assemblies[s].first, w.assemblies[s].last):
            _let_go(w, agenda, p, time)


@inlined
def _run_events(w: World, agenda: Agenda) -> None:
    while agenda.heaps[0].size > 0 and not w.settings[0].stop:
        now, kind, number = _pop(agenda, 0)
        if kind == VISIT_DUE:
            _visit_due(w, agenda, number, now)
        elif kind == VISIT_END:
            _end_visit(w, agenda, number, now)
        elif kind == JOB_END:
            _end_job(w, agenda, number, now)
        elif kind == DISPATCH:
            _dispatch(w, agenda, number, now)
        elif kind == DELIVERY:
            pools.deliver(w, number, now)
            _call(w, agenda, number, now)
        elif kind == OPPORTUNITY:
            for p in range(w.assets[number].first, w.assets[number].last):
                if jobs.take_opportunity(w, p, now):
                    _request(w, agenda, p, now)
        elif kind in (WASH_DUE, WASH_END):
            _wash(w, agenda, kind, number, now)
        elif jobs.fail(w, number, now) if kind == FAILURE else jobs.retire(w, number, now):
            _request(w, agenda, number, now)


@inlined
def _wash(w: World, agenda: Agenda, kind: int, s: int, now: float) -> None:
    end = visits.start_wash(w, s, now) if kind == WASH_DUE else now
    if end > now:
        _schedule(w, agenda, WASH_END, s, end)
    else:
        visits.end_wash(w, s, now)
        _schedule(w, agenda, WASH_DUE, s, visits.next_wash(w, s, now))


@inlined
def _visit_due(w: World, agenda: Agenda, s: int, now: float) -> None:
    crew = visits.call_crew(w, s, now)
    if crew == NONE:
        _start_visit(w, agenda, s, now)
    else:
        _push(agenda, 1 + crew, now + jobs.ROUTINE, _WAITING_VISIT, s)
        _call(w, agenda, crew, now)


@rule
def _start_visit(w: World, agenda: Agenda, s: int, now: float) -> None:
    end = visits.start_visit(w, s, now)
    if end > now:
        _look_ahead(w, agenda, VISIT_END, s, end)
    else:
        _end_visit(w, agenda, s, now)


@inlined
def _end_visit(w: World, agenda: Agenda, s: int, now: float) -> None:
    due = visits.end_visit(w, s, now)
    _release(w, agenda, w.jobs[w.assemblies[s].installation, INSPECTION].crew, now)
    for place in range(w.assemblies[s].first, w.assemblies[s].first + w.assemblies[s].looked):
        if w.parts[w.looked[place]].verdict != NO_JOB:
            _request(w, agenda, w.looked[place], now)
    _look_ahead(w, agenda, VISIT_DUE, s, due)


@inlined
def _request(w: World, agenda: Agenda, p: int, now: float) -> None:
    if w.parts[p].waits_for != NONE:
        _withdraw(agenda, 1 + w.parts[p].waits_for, _WAITING_JOB, p)
    jobs.request(w, p, now)
    _proceed(w, agenda, p, NONE, now)


@rule
def _proceed(w: World, agenda: Agenda, p: int, held: int, now: float) -> None:
    """Move a job on, with the crew `held` in hand, until it has to wait."""
    while True:
        pool = jobs.need(w, p, now)
        if pool != held:
            key, arrives = jobs.join(w, p, pool, now)
            _push(agenda, 1 + pool, key, _WAITING_JOB, p)
            _schedule(w, agenda, DELIVERY, pool, arrives)
            _call(w, agenda, pool, now)
            return
        if not jobs.discover(w, p, now):
            break
        _release(w, agenda, held, now)
        held = NONE
    agenda.held[p] = math.inf
    _withdraw(agenda, 0, FAILURE, p)
    _withdraw(agenda, 0, RETIREMENT, p)
    end = jobs.start_job(w, p, now)
    asset = jobs.offer(w, p, now)
    if asset != NONE:
        _schedule(w, agenda, OPPORTUNITY, asset, now)
    if end > now:
        _schedule(w, agenda, JOB_END, p, end)
    else:
        _end_job(w, agenda, p, now)


@inlined
def _end_job(w: World, agenda: Agenda, p: int, now: float) -> None:
    _release(w, agenda, jobs.crew_of(w, p, now), now)
    jobs.end_job(w, p, now)
    _serve(w, agenda, p)


@inlined
def _release(w: World, agenda: Agenda, crew: int, now: float) -> None:
    if crew != NONE:
        pools.change(w, crew, now, 1, 0)
        _call(w, agenda, crew, now)


@inlined
def _call(w: World, agenda: Agenda, pool: int, now: float) -> None:
    """Have a pool look at its queue once everything else at this instant has happened."""
    called = agenda.places[(DISPATCH << agenda.shift[0]) + pool] != heap.ABSENT
    if not called and w.pools[pool].free > 0 and agenda.heaps[1 + pool].size > 0:
        _schedule(w, agenda, DISPATCH, pool, pools.next_opening(w, pool, now))


@inlined
def _dispatch(w: World, agenda: Agenda, pool: int, now: float) -> None:
    if w.pools[pool].free > 0 and agenda.heaps[1 + pool].size > 0:
        _, kind, number = _pop(agenda, 1 + pool)
        if kind == _WAITING_VISIT:
            _start_visit(w, agenda, number, now)
        else:
            jobs.grant(w, number, now)
            _proceed(w, agenda, number, pool if w.pools[pool].is_crew else NONE, now)
        _call(w, agenda, pool, now)
