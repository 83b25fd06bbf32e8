"""The start and the end of a replication."""

import math

from corrofleet.engine._numba.jit import inlined, rule
from corrofleet.engine.codes import NONE, UP
from corrofleet.engine.records import Key
from corrofleet.engine.rules import aging, checks, counts, jobs, ledger, lots, policy, pools, visits
from corrofleet.engine.rules.streams import branch
from corrofleet.engine.state import World


@rule
def reset(world: World, seed: Key, replication: int, row: int) -> None:
    """Begin with nothing counted, full shelves and parts as they are today. `row` picks the drawn inputs."""
    _clear_accounts(world)
    for index in range(len(world.installations)):
        if world.installations[index].uncertain and len(world.models) > 0:
            _redraw(world, index, row)
    key = branch(seed, replication)
    for assembly_id in range(len(world.assemblies)):
        assembly = world.assemblies[assembly_id]
        assembly.key = branch(key ^ assembly.identity, 0)
        assembly.failed = assembly.found = assembly.awaiting_spare = assembly.out_of_service = 0
        assembly.working = assembly.mending = 0
        assembly.hold.cause, assembly.hold.known_down = UP, False
        for part_id in range(assembly.first, assembly.last):
            world.parts[part_id].life = 0
            counts.suspend(world, world.parts[part_id].age_limit)
            jobs.install(world, part_id, 0.0)
    for index in range(len(world.used_parts)):
        _install_used(world, index, row)
    for assembly_id in range(len(world.assemblies)):
        visits.first_visit(world, assembly_id)
    for index in range(len(world.checks)):
        checks.reset(world, world.checks[index], key)
    for index in range(len(world.lots)):
        lots.reset(world, world.lots[index])


@inlined
def _redraw(world: World, index: int, row: int) -> None:
    installation = world.installations[index]
    installation.model = world.models[row, index]
    value = 0.0
    for n in range(installation.clock.first, installation.clock.last + 1):
        segment = world.segments[n]
        segment.value, segment.rate = value, segment.usual_rate * world.paces[row, segment.pace]
        if n < installation.clock.last:
            value += segment.rate * (world.segments[n + 1].start - segment.start)


@inlined
def _install_used(world: World, index: int, row: int) -> None:
    known = world.used_parts[index]
    part, logbook = world.parts[known.part], world.logbooks[known.part]
    installation = world.installations[world.assemblies[part.assembly].installation]
    if len(world.used_states) > 0:  # a forecast asks only for the plans
        aging.draw_used_part(world.segments, installation, part, world.used_states[row, index])
    if known.failed:
        part.fails_at, part.reported = 0.0, True
    world.read_from[known.part] = math.inf if installation.alert_share == math.inf else -math.inf
    counts.begin(world, part.age_limit)
    part.retires_at = part.age_limit.due
    logbook.read_wear, logbook.removed = known.read_wear, known.removed
    logbook.installed, logbook.reading, logbook.read_at = known.installed, known.reading, known.read_at
    logbook.start.time, logbook.start.exposure, logbook.start.load = 0.0, known.exposure, known.wear
    policy.open_used_logbook(world.segments, installation, logbook, known.wear)


@inlined
def _clear_accounts(world: World) -> None:
    world.settings[0].logged, world.settings[0].touched = 0, NONE
    for table in (world.tally, world.years):
        for row in range(table.shape[0]):
            for column in range(table.shape[1]):
                table[row, column] = 0
    for index in range(len(world.down_series)):
        world.down_series[index] = 0
    for index in range(len(world.types)):
        world.types[index].up, world.types[index].since = world.types[index].count, 0.0
    for index in range(len(world.pools)):
        pool = world.pools[index]
        pool.free, pool.waiting, pool.on_order, pool.held, pool.since = pool.capacity, 0, 0, 0, 0.0
        pool.segment, pool.year, pool.on_shift = pool.shift.first, 0, 0.0
    for index in range(len(world.assets)):
        asset = world.assets[index]
        asset.cause, asset.known_down, asset.checks_working, asset.year = UP, 0, 0, 0
        asset.returned = asset.washed = -math.inf
        asset.opportunity_pending = asset.setup_paid = asset.usage_stopped = asset.replanned = False
        asset.since = asset.alone = asset.cost_each = asset.present_cost_each = 0.0
        for cause in range(len(asset.by_cause)):
            asset.by_cause[cause] = asset.holders if cause == UP else 0


@rule
def close(world: World) -> None:
    ledger.close_assets(world)
    pools.close_pools(world)
