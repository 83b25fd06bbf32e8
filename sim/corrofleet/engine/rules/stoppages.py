"""Stopping and restarting all that depends on one asset's usage. Both engines call this rule."""

from corrofleet.engine._numba.jit import rule
from corrofleet.engine.rules import counts, usage, visits
from corrofleet.engine.state import World


@rule
def switch(world: World, asset_id: int, now: float) -> None:
    asset = world.assets[asset_id]
    stopped = not asset.usage_stopped
    for assembly_id in range(asset.first_assembly, asset.last_assembly):
        assembly = world.assemblies[assembly_id]
        if world.installations[assembly.installation].follows_usage:
            visits.switch_usage(world, assembly_id, now, stopped)
            for part_id in range(assembly.first, assembly.last):
                usage.switch_part(world, part_id, now, stopped)
    for check_id in range(asset.first_check, asset.last_check):
        counts.switch_usage(world, world.checks[check_id].interval, now, stopped)
        counts.switch_usage(world, world.checks[check_id].grace, now, stopped)
    asset.usage_stopped = stopped
    world.settings[0].touched = asset_id
