"""The compiled engine: an event loop over the rules that runs without the GIL."""

from typing import NamedTuple

import numpy as np

from corrofleet.engine import heap, ledger, rules
from corrofleet.engine.jit import compiled, inlined, rule
from corrofleet.engine.plan import Plan
from corrofleet.engine.state import (
    EVENT_KINDS,
    FAILURE,
    HEAP,
    JOB_END,
    NO_JOB,
    TIMER,
    VISIT_DUE,
    VISIT_END,
    Table,
    World,
)
from corrofleet.engine.streams import Key


class Agenda(NamedTuple):
    """The events to come. An event's id is its kind, shifted left, and then its part or station."""

    entries: Table
    places: Table
    heaps: Table
    shift: int


class CompiledEngine:
    def __init__(self, plan: Plan, world: World) -> None:
        self.plan, self.world = plan, world
        shift = len(world.parts).bit_length()
        self.agenda = Agenda(
            np.zeros(len(world.parts) + len(world.stations), TIMER),
            np.full(EVENT_KINDS << shift, heap.ABSENT, np.int32),
            np.zeros(1, HEAP),
            shift,
        )

    def run(self, seed: Key, first: int, tallies: Table, downs: Table, costs: Table) -> None:
        """Fill one row of each array for each replication from `first` on."""
        compiled(replicate)(self.world, self.agenda, self.plan.islands, seed, first, tallies, downs, costs)


def replicate(
    w: World,
    agenda: Agenda,
    islands: Table,
    seed: Key,
    first: int,
    tallies: Table,
    downs: Table,
    costs: Table,
) -> None:
    for n in range(len(tallies)):
        rules.reset(w, seed, first + n)
        for island in range(len(islands)):
            _run_island(w, agenda, islands[island].first, islands[island].last)
        ledger.close(w)
        for row in range(len(w.tally)):
            _copy(w.tally[row], tallies[n, row])
        _copy(w.down_series, downs[n])
        _copy(w.cost_series, costs[n])


@rule
def _copy(source: Table, target: Table) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@inlined
def _run_island(w: World, agenda: Agenda, first: int, last: int) -> None:
    for s in range(first, last):
        _schedule(w, agenda, VISIT_DUE, s, w.stations[s].due)
        for p in range(w.stations[s].first, w.stations[s].last):
            _schedule(w, agenda, FAILURE, p, w.parts[p].fails_at)
    while agenda.heaps[0].size > 0 and not w.settings[0].stop:
        now, id = agenda.entries[0].time, agenda.entries[0].id
        heap.remove(agenda.entries, agenda.places, agenda.heaps[0], 0)
        _handle(w, agenda, id >> agenda.shift, id & ((1 << agenda.shift) - 1), now)


@inlined
def _schedule(w: World, agenda: Agenda, kind: int, index: int, time: float) -> None:
    if time <= w.settings[0].horizon:
        heap.push(agenda.entries, agenda.places, agenda.heaps[0], time, (kind << agenda.shift) + index)


@inlined
def _cancel(agenda: Agenda, kind: int, index: int) -> None:
    place = agenda.places[(kind << agenda.shift) + index]
    if place != heap.ABSENT:
        heap.remove(agenda.entries, agenda.places, agenda.heaps[0], place)


@inlined
def _handle(w: World, agenda: Agenda, kind: int, index: int, now: float) -> None:
    if kind == VISIT_DUE:
        end = rules.start_visit(w, index, now)
        if end > now:
            _schedule(w, agenda, VISIT_END, index, end)
            return
        kind = VISIT_END
    if kind == VISIT_END:
        _schedule(w, agenda, VISIT_DUE, index, rules.end_visit(w, index, now))
        for p in range(w.stations[index].first, w.stations[index].last):
            if w.parts[p].verdict != NO_JOB:
                _replace(w, agenda, p, now)
    elif kind == FAILURE:
        rules.fail(w, index, now)
        if w.parts[index].found:
            _replace(w, agenda, index, now)
    elif kind == JOB_END:
        _finish(w, agenda, index, now)


@rule
def _replace(w: World, agenda: Agenda, p: int, now: float) -> None:
    rules.request(w, p, now)
    _cancel(agenda, FAILURE, p)
    end = rules.start_job(w, p, now)
    if end > now:
        _schedule(w, agenda, JOB_END, p, end)
    else:
        _finish(w, agenda, p, now)


@inlined
def _finish(w: World, agenda: Agenda, p: int, now: float) -> None:
    rules.end_job(w, p, now)
    _schedule(w, agenda, FAILURE, p, w.parts[p].fails_at)
