"""The start and the end of a replication."""

import math

from corrofleet.engine._numba.jit import inlined, rule
from corrofleet.engine.rules import aging, jobs, ledger, pools, visits
from corrofleet.engine.rules.clock import snap
from corrofleet.engine.rules.streams import Key, branch
from corrofleet.engine.state import UP, Record, World


@rule
def reset(w: World, seed: Key, replication: int, row: int) -> None:
    """Empty books, full shelves, parts as they are today, and the first visits due. `row` picks the draws."""
    _clear_books(w)
    for index in range(len(w.slots)):
        if w.slots[index].uncertain and len(w.models) > 0:
            _redraw(w, index, row)
    key = branch(seed, replication)
    for s in range(len(w.stations)):
        station = w.stations[s]
        station.key = branch(key ^ station.identity, 0)
        station.failed = station.found = station.short = station.working = station.absent = 0
        station.cause = UP
        station.due = 0.0
        for p in range(station.first, station.last):
            w.parts[p].life = 0
            jobs.install(w, p, 0.0)
    for index in range(len(w.veterans)):
        _take_over(w, w.veterans[index])
    for s in range(len(w.stations)):
        visits.first_visit(w, s)


@inlined
def _redraw(w: World, index: int, row: int) -> None:
    slot = w.slots[index]
    slot.model = w.models[row, index]
    value = 0.0
    for n in range(slot.clock.first, slot.clock.last + 1):
        segment = w.segments[n]
        segment.value, segment.rate = value, segment.usual_rate * w.paces[row, segment.pace]
        if n < slot.clock.last:
            value += segment.rate * (w.segments[n + 1].start - segment.start)


@inlined
def _take_over(w: World, known: Record) -> None:
    part, book = w.parts[known.part], w.books[known.part]
    slot = w.slots[w.stations[part.station].slot]
    aging.take_over(w.segments, slot, part, known)
    w.look_from[known.part] = math.inf if slot.alert_share == math.inf else -math.inf
    part.retires_at = max(snap(known.installed + slot.replace_after), 0.0)
    book.installed, book.reading, book.read_at = known.installed, known.reading, known.time
    book.start.time, book.start.exposure, book.start.load = known.time, known.exposure, known.wear


@inlined
def _clear_books(w: World) -> None:
    w.settings[0].logged = 0
    for row in range(w.tally.shape[0]):
        for column in range(w.tally.shape[1]):
            w.tally[row, column] = 0
    for series in (w.down_series, w.cost_series):
        for index in range(len(series)):
            series[index] = 0
    for index in range(len(w.types)):
        w.types[index].up, w.types[index].since = w.types[index].count, 0.0
    for index in range(len(w.pools)):
        pool = w.pools[index]
        pool.free, pool.waiting, pool.on_order, pool.since = pool.size, 0, 0, 0.0
    for index in range(len(w.assets)):
        asset = w.assets[index]
        asset.cause, asset.returned = UP, -1.0
        asset.offered = asset.set_up = False
        asset.since = asset.share = asset.present_share = 0.0
        for cause in range(len(asset.holding)):
            asset.holding[cause] = asset.stations if cause == UP else 0


@rule
def close(w: World) -> None:
    ledger.close_assets(w)
    pools.close_pools(w)
