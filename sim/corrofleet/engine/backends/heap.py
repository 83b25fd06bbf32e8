"""Heaps in one flat array, ordered by time and then by id. An entry can be found again by its id.

Each entry has four below it, which halves the fetches from memory in a large fleet.
"""

from corrofleet.engine._numba.jit import inlined, rule
from corrofleet.engine.records import Ints, Record, Records

ABSENT = -1  # the place of an id that is in no heap


class Entry(Record):
    time: float
    id: int


class Heap(Record):
    first: int  # where its entries begin
    length: int


@inlined
def before(time: float, id: int, other: Entry) -> bool:
    return (time < other.time) | ((time == other.time) & (id < other.id))


@inlined
def _put(entries: Records[Entry], places: Ints, heap: Heap, place: int, time: float, id: int) -> None:
    entry = entries[heap.first + place]
    entry.time, entry.id = time, id
    places[id] = place


@inlined
def _earlier(entries: Records[Entry], heap: Heap, one: int, other: int) -> int:
    """Either is as likely to come first, so arithmetic picks it faster than a branch would."""
    entry = entries[heap.first + other]
    return one + (other - one) * before(entry.time, entry.id, entries[heap.first + one])


@rule
def _settle(entries: Records[Entry], places: Ints, heap: Heap, place: int, time: float, id: int) -> None:
    """Fill a hole, moving it up or down to where the entry belongs."""
    while place > 0 and before(time, id, entries[heap.first + ((place - 1) >> 2)]):
        parent = entries[heap.first + ((place - 1) >> 2)]
        _put(entries, places, heap, place, parent.time, parent.id)
        place = (place - 1) >> 2
    last = heap.length - 1
    while 4 * place < last:
        left = _earlier(entries, heap, 4 * place + 1, min(4 * place + 2, last))
        right = _earlier(entries, heap, min(4 * place + 3, last), min(4 * place + 4, last))
        below = _earlier(entries, heap, left, right)
        child = entries[heap.first + below]
        if before(time, id, child):
            break
        _put(entries, places, heap, place, child.time, child.id)
        place = below
    _put(entries, places, heap, place, time, id)


@inlined
def push(entries: Records[Entry], places: Ints, heap: Heap, time: float, id: int) -> None:
    heap.length += 1
    if heap.length == 1:
        _put(entries, places, heap, 0, time, id)
    else:
        _settle(entries, places, heap, heap.length - 1, time, id)


@inlined
def remove(entries: Records[Entry], places: Ints, heap: Heap, place: int) -> None:
    places[entries[heap.first + place].id] = ABSENT
    heap.length -= 1
    if place < heap.length:
        last = entries[heap.first + heap.length]
        _settle(entries, places, heap, place, last.time, last.id)
