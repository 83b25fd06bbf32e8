"""Usage stops while an asset is known to be down.

A stop can only put off a failure. So a failure keeps the time that it had, and is timed afresh when that comes.
"""

import math

from corrofleet.engine._numba.jit import inlined, rule
from corrofleet.engine.rules import aging, counts
from corrofleet.engine.rules.clock import TICK, advance
from corrofleet.engine.state import Installation, World


@inlined
def must_switch(world: World, asset_id: int) -> bool:
    asset = world.assets[asset_id]
    return asset.follows_usage and asset.usage_stopped != (asset.known_down > 0)


@rule
def switch_part(world: World, part_id: int, now: float, stopped: bool) -> None:
    part = world.parts[part_id]
    installation = world.installations[world.assemblies[part.assembly].installation]
    if part.age_limit.last > part.age_limit.first:
        counts.switch_usage(world, part.age_limit, now, stopped)
        if part.retires_at > now:
            part.retires_at = part.age_limit.due
    if installation.ages_by_usage and not part.in_work:
        _advance(world, installation, part_id, now, stopped)
        if not stopped and not part.failed and part.fails_at == math.inf:
            aging.retime_failure(world.segments, installation, part, now + TICK)


@inlined
def _advance(world: World, installation: Installation, part_id: int, now: float, in_use: bool) -> None:
    advance(world.segments, installation.clock, installation.model, world.parts[part_id].start, now, in_use)
    if installation.risk > 0:
        start = world.logbooks[part_id].start
        advance(world.segments, installation.planned_clock, installation.planned_model, start, now, in_use)


@rule
def bring_up_to_date(world: World, part_id: int, now: float) -> None:
    """Before a part that ages by usage is looked at, allow for the stops so far."""
    part = world.parts[part_id]
    assembly = world.assemblies[part.assembly]
    installation = world.installations[assembly.installation]
    if part.in_work:
        return
    if world.assets[assembly.hold.asset].usage_stopped:
        _advance(world, installation, part_id, now, False)
    if not (part.failed or part.watched) and part.wear < part.alert_wear and world.read_from[part_id] <= now:
        world.read_from[part_id] = aging.alert_time(world.segments, installation, part)


@inlined
def puts_off_failure(world: World, part_id: int, now: float) -> bool:
    """A part's time has come. Says whether it lasts longer after all, in which case it has a new time."""
    part = world.parts[part_id]
    assembly = world.assemblies[part.assembly]
    installation = world.installations[assembly.installation]
    if not installation.ages_by_usage or part.reported:
        return False
    if world.assets[assembly.hold.asset].usage_stopped:
        part.fails_at = math.inf
    else:
        aging.retime_failure(world.segments, installation, part, now)
    return part.fails_at > now
