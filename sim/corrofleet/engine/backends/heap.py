"""Binary heaps in one flat array, ordered by time and then by id. An entry can be found again by its id."""

from corrofleet.engine._numba.jit import inlined, rule
from corrofleet.engine.state import Record, Table

ABSENT = -1


@inlined
def _before(time: float, id: int, other: Record) -> bool:
    return (time < other.time) | ((time == other.time) & (id < other.id))


@inlined
def _put(entries: Table, places: Table, heap: Record, place: int, time: float, id: int) -> None:
    entry = entries[heap.first + place]
    entry.time, entry.id = time, id
    places[id] = place


@rule
def _settle(entries: Table, places: Table, heap: Record, place: int, time: float, id: int) -> None:
    """Fill a hole, moving it up or down to where the entry belongs."""
    while place > 0 and _before(time, id, entries[heap.first + ((place - 1) >> 1)]):
        parent = entries[heap.first + ((place - 1) >> 1)]
        _put(entries, places, heap, place, parent.time, parent.id)
        place = (place - 1) >> 1
    while 2 * place + 1 < heap.size:
        below = 2 * place + 1
        # Which child comes first is a toss-up, so it is found by arithmetic: a branch would be guessed wrong.
        other = entries[heap.first + min(below + 1, heap.size - 1)]
        below += _before(other.time, other.id, entries[heap.first + below])
        child = entries[heap.first + below]
        if _before(time, id, child):
            break
        _put(entries, places, heap, place, child.time, child.id)
        place = below
    _put(entries, places, heap, place, time, id)


@inlined
def push(entries: Table, places: Table, heap: Record, time: float, id: int) -> None:
    heap.size += 1
    if heap.size == 1:
        _put(entries, places, heap, 0, time, id)
    else:
        _settle(entries, places, heap, heap.size - 1, time, id)


@inlined
def remove(entries: Table, places: Table, heap: Record, place: int) -> None:
    places[entries[heap.first + place].id] = ABSENT
    heap.size -= 1
    if place < heap.size:
        last = entries[heap.first + heap.size]
        _settle(entries, places, heap, place, last.time, last.id)
