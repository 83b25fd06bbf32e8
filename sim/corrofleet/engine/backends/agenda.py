"""The compiled engine's events to come, and its queues for crews and spares."""

import math
from typing import NamedTuple

import numpy as np

from corrofleet.engine._numba.jit import inlined, rule
from corrofleet.engine.backends import heap
from corrofleet.engine.backends.heap import Entry, Heap
from corrofleet.engine.codes import (
    CHECK_REVIEW,
    DISPATCH,
    EVENT_KINDS,
    FAILURE,
    JOB_END,
    NONE,
    OPPORTUNITY,
    RETIREMENT,
    USAGE_SWITCH,
    VISIT_DUE,
    VISIT_END,
    WASH_END,
    EventKind,
)
from corrofleet.engine.records import Floats, Ints, Records
from corrofleet.engine.rules import pools
from corrofleet.engine.state import World

# The work that waits in a pool's queue is told apart as if it were more kinds of event.
WAITING_JOB, WAITING_VISIT, WAITING_CHECK, ENTRY_KINDS = map(EventKind, range(EVENT_KINDS, EVENT_KINDS + 4))
# Most events come at once, or within hours. In one heap they would climb past all those that are months or years away,
# so each sort has its own: what is done at once, the ends of work, what is planned, and the ends of lives.
AT_ONCE, SOON, PLANNED, LIVES, QUEUES = range(5)  # the last is the first pool's queue
_AT_ONCE_KINDS = sum(1 << kind for kind in (OPPORTUNITY, DISPATCH, USAGE_SWITCH))
_SOON_KINDS = sum(1 << kind for kind in (JOB_END, VISIT_END, WASH_END, CHECK_REVIEW))


class Agenda(NamedTuple):
    """The first four heaps hold the events to come, and the rest are the pools' queues.

    An entry's id is its kind, shifted left, and then the number of its part, assembly, asset or pool.
    """

    entries: Records[Entry]
    places: Ints  # for each id, where its entry stands in its heap
    heaps: Records[Heap]
    shift: Ints  # one number: how many bits of an id hold the number
    # Most parts are replaced before they fail, so a failure enters the heap only if it comes before the next visit.
    deferred: Floats  # for each part, the time of a failure that is not yet in the heap
    scheduled_to: Floats  # for each assembly, the time up to which all its failures are in the heap
    # An asset's visits often fall together, so the heap holds only the first end and the first due point.
    visits: Floats  # a row of ends and a row of due points: the time for each assembly,
    first_visits: Floats  # and for each asset the time that is in the heap


def most_events(parts: int, assemblies: int, assets: int, checks: int) -> list[int]:
    """How many can be pending at once in each heap of events, apart from those of the pools."""
    return [
        2 * assets,  # an opportunity and a switch of usage
        parts + assemblies + assets + checks,  # the end of a job, a wash, a visit or a reading
        # A delivery and a move; a wash and a move; a visit; and a check's due point, grace, move and lot.
        2 * parts + 2 * assemblies + assets + 4 * checks,
        2 * parts,  # a failure and a retirement
    ]


def blank(world: World, queue_room: Ints) -> Agenda:
    sizes = np.append(
        most_events(len(world.parts), len(world.assemblies), len(world.assets), len(world.checks)), queue_room
    )
    sizes[AT_ONCE] += len(world.pools)  # a dispatch for each
    sizes[PLANNED] += world.pools["capacity"].sum()  # a delivery for each spare
    heaps = Heap.zeros(len(sizes))
    heaps["first"] = np.cumsum(sizes) - sizes
    shift = max(len(world.parts), len(world.pools), len(world.checks)).bit_length()
    return Agenda(
        Entry.zeros(sizes.sum()),
        np.full(ENTRY_KINDS << shift, heap.ABSENT, np.int64),
        heaps,
        np.array([shift]),
        np.zeros(len(world.parts)),
        np.zeros(len(world.assemblies)),
        np.zeros((2, len(world.assemblies))),
        np.zeros((2, len(world.assets))),
    )


@inlined
def empty(agenda: Agenda) -> None:
    for index in range(len(agenda.heaps)):
        while agenda.heaps[index].length > 0:
            pop(agenda, index)


@inlined
def _heap_of(kind: EventKind) -> int:
    if (_AT_ONCE_KINDS >> kind) & 1:
        return AT_ONCE
    if (_SOON_KINDS >> kind) & 1:
        return SOON
    return LIVES if kind in (FAILURE, RETIREMENT) else PLANNED


@inlined
def _top(agenda: Agenda, index: int) -> Entry:
    return agenda.entries[agenda.heaps[index].first]


@inlined
def next_heap(agenda: Agenda) -> int:
    """The one that holds the next event, or NONE if there are no more."""
    index, time, id = NONE, math.inf, 0
    for other in range(QUEUES):
        if agenda.heaps[other].length > 0 and not heap.before(time, id, _top(agenda, other)):
            index, time, id = other, _top(agenda, other).time, _top(agenda, other).id
    return index


@inlined
def pop(agenda: Agenda, index: int) -> tuple[float, EventKind, int]:
    queue = agenda.heaps[index]
    time, id = agenda.entries[queue.first].time, agenda.entries[queue.first].id
    heap.remove(agenda.entries, agenda.places, queue, 0)
    return time, id >> agenda.shift[0], id & ((1 << agenda.shift[0]) - 1)


@inlined
def push(agenda: Agenda, index: int, key: float, kind: EventKind, number: int) -> None:
    heap.push(agenda.entries, agenda.places, agenda.heaps[index], key, (kind << agenda.shift[0]) + number)


@inlined
def holds(agenda: Agenda, kind: EventKind, number: int) -> bool:
    return bool(agenda.places[(kind << agenda.shift[0]) + number] != heap.ABSENT)


@inlined
def withdraw(agenda: Agenda, index: int, kind: EventKind, number: int) -> None:
    place = agenda.places[(kind << agenda.shift[0]) + number]
    if place != heap.ABSENT:
        heap.remove(agenda.entries, agenda.places, agenda.heaps[index], place)


@inlined
def schedule(world: World, agenda: Agenda, kind: EventKind, number: int, time: float) -> None:
    if time <= world.settings[0].horizon:
        push(agenda, _heap_of(kind), time, kind, number)


@inlined
def cancel(agenda: Agenda, kind: EventKind, number: int) -> None:
    withdraw(agenda, _heap_of(kind), kind, number)


@rule
def reschedule(world: World, agenda: Agenda, kind: EventKind, number: int, time: float) -> None:
    """Have an event happen at this time, in place of any that it had."""
    place = agenda.places[(kind << agenda.shift[0]) + number]
    if place == heap.ABSENT or agenda.entries[agenda.heaps[_heap_of(kind)].first + place].time != time:
        cancel(agenda, kind, number)
        schedule(world, agenda, kind, number, time)


@inlined
def schedule_part(world: World, agenda: Agenda, part_id: int) -> None:
    schedule_failure(world, agenda, part_id)
    schedule(world, agenda, RETIREMENT, part_id, world.parts[part_id].retires_at)


@inlined
def schedule_failure(world: World, agenda: Agenda, part_id: int) -> None:
    agenda.deferred[part_id] = world.parts[part_id].fails_at
    _admit_failure(world, agenda, part_id, agenda.scheduled_to[world.parts[part_id].assembly])


@inlined
def _admit_failure(world: World, agenda: Agenda, part_id: int, until: float) -> None:
    if agenda.deferred[part_id] <= until:
        schedule(world, agenda, FAILURE, part_id, agenda.deferred[part_id])
        agenda.deferred[part_id] = math.inf


@inlined
def row_of(kind: EventKind) -> int:
    return int(kind == VISIT_DUE)


@inlined
def schedule_visit(world: World, agenda: Agenda, kind: EventKind, assembly_id: int, time: float) -> None:
    row, asset_id = row_of(kind), world.assemblies[assembly_id].hold.asset
    agenda.visits[row, assembly_id] = time
    if time < agenda.first_visits[row, asset_id]:
        agenda.first_visits[row, asset_id] = time
        reschedule(world, agenda, kind, asset_id, time)


@inlined
def has_earlier(agenda: Agenda, now: float, kind: EventKind, number: int) -> bool:
    """Whether an event has been scheduled that comes before this one."""
    earlier = False
    for index in range(QUEUES):
        if agenda.heaps[index].length > 0:
            earlier |= not heap.before(now, (kind << agenda.shift[0]) + number, _top(agenda, index))
    return earlier


@inlined
def schedule_with_failures(
    world: World, agenda: Agenda, kind: EventKind, assembly_id: int, time: float
) -> None:
    """Schedule an assembly's next event, and the failures that come before it."""
    schedule_visit(world, agenda, kind, assembly_id, time)
    if time > agenda.scheduled_to[assembly_id]:
        agenda.scheduled_to[assembly_id] = time
        for part_id in range(world.assemblies[assembly_id].first, world.assemblies[assembly_id].last):
            _admit_failure(world, agenda, part_id, time)


@inlined
def release(world: World, agenda: Agenda, crew: int, now: float) -> None:
    if crew != NONE:
        pools.update(world, crew, now, 1, 0)
        wake_pool(world, agenda, crew, now)


@inlined
def wake_pool(world: World, agenda: Agenda, pool: int, now: float) -> None:
    """Have a pool look at its queue once everything else at this instant has happened."""
    if (
        not holds(agenda, DISPATCH, pool)
        and world.pools[pool].free > 0
        and agenda.heaps[QUEUES + pool].length > 0
    ):
        schedule(world, agenda, DISPATCH, pool, pools.next_opening(world, pool, now))
