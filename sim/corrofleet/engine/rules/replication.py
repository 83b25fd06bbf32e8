"""The start and the end of a replication."""

import math

from corrofleet.engine._numba.jit import inlined, rule
from corrofleet.engine.rules import aging, jobs, ledger, pools, visits
from corrofleet.engine.rules.clock import snap
from corrofleet.engine.rules.streams import Key, branch
from corrofleet.engine.state import UP, Record, World


@rule
def reset(w: World, seed: Key, replication: int, row: int) -> None:
    """Empty logbooks, full shelves, parts as they are today, and the first visits due. `row` picks the draws."""
    _clear_logbooks(w)
    for index in range(len(w.installations)):
        if w.installations[index].uncertain and len(w.models) > 0:
            _redraw(w, index, row)
    key = branch(seed, replication)
    for s in range(len(w.assemblies)):
        assembly = w.assemblies[s]
        assembly.key = branch(key ^ assembly.identity, 0)
        assembly.failed = assembly.found = assembly.short = assembly.working = assembly.absent = 0
        assembly.cause = UP
        assembly.due = 0.0
        for p in range(assembly.first, assembly.last):
            w.parts[p].life = 0
            jobs.install(w, p, 0.0)
    for index in range(len(w.used_parts)):
        _take_over(w, w.used_parts[index])
    for s in range(len(w.assemblies)):
        visits.first_visit(w, s)


@inlined
def _redraw(w: World, index: int, row: int) -> None:
    installation = w.installations[index]
    installation.model = w.models[row, index]
    value = 0.0
    for n in range(installation.clock.first, installation.clock.last + 1):
        segment = w.segments[n]
        segment.value, segment.rate = value, segment.usual_rate * w.paces[row, segment.pace]
        if n < installation.clock.last:
            value += segment.rate * (w.segments[n + 1].start - segment.start)


@inlined
def _take_over(w: World, known: Record) -> None:
    part, logbook = w.parts[known.part], w.logbooks[known.part]
    installation = w.installations[w.assemblies[part.assembly].installation]
    aging.take_over(w.segments, installation, part, known)
    w.look_from[known.part] = math.inf if installation.alert_share == math.inf else -math.inf
    part.retires_at = max(snap(known.installed + installation.replace_after), 0.0)
    logbook.installed, logbook.reading, logbook.read_at = known.installed, known.reading, known.time
    logbook.start.time, logbook.start.exposure, logbook.start.load = known.time, known.exposure, known.wear


@inlined
def _clear_logbooks(w: World) -> None:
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
            asset.holding[cause] = asset.assemblies if cause == UP else 0


@rule
def close(w: World) -> None:
    ledger.close_assets(w)
    pools.close_pools(w)
