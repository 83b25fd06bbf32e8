"""How a job shares in a check that is in progress on its asset: its place, its crew, and the wait for it."""

from corrofleet.engine._numba.jit import inlined, rule
from corrofleet.engine.codes import NONE, WORKING
from corrofleet.engine.rules.clock import is_running
from corrofleet.engine.state import Check, Job, Part, World


@inlined
def stir(world: World, asset_id: int, now: float) -> None:
    """A job has moved on, so the asset's checks must see whether they can end."""
    asset = world.assets[asset_id]
    if asset.checks_working > 0:
        world.settings[0].touched = asset_id
        for check_id in range(asset.first_check, asset.last_check):
            if world.checks[check_id].stage == WORKING:
                world.checks[check_id].reviewed = now


@inlined
def placed_by_check(world: World, part: Part, job: Job) -> bool:
    """An asset cannot sail while a check holds it, so the check's jobs go by where it started."""
    return part.check != NONE and is_running(world.segments, job.place, world.checks[part.check].started)[0]


@inlined
def crew_of(world: World, check: Check) -> int:
    return world.check_types[check.type].job.crew


@rule
def source_of_crew(world: World, asset_id: int, part: Part, crew: int) -> int:
    """The pool at which a job queues for the crew that it names."""
    own = part.check != NONE and world.checks[part.check].in_hand != NONE
    if own and crew_of(world, world.checks[part.check]) == crew:
        return world.checks[part.check].in_hand
    for check_id in range(world.assets[asset_id].first_check, world.assets[asset_id].last_check):
        if world.checks[check_id].stage == WORKING and crew_of(world, world.checks[check_id]) == crew:
            return world.checks[check_id].in_hand
    return world.checks[part.check].in_hand if own and _closes_circle(world, part.check, crew) else crew


@rule
def _closes_circle(world: World, check_id: int, wanted: int) -> bool:
    """Whether this check would wait for ever for that crew.

    Suppose that every crew which is wholly held by checks is stuck. Then clear any that has a holder which waits
    for no stuck crew, until nothing changes.
    """
    for index in range(world.settings[0].shared_pools):
        world.pools[index].stuck = (
            world.pools[index].is_crew and world.pools[index].held == world.pools[index].capacity
        )
    own, cleared = crew_of(world, world.checks[check_id]), True
    while cleared and world.pools[wanted].stuck and world.pools[own].stuck:
        cleared = False
        for other in range(len(world.checks)):
            crew = crew_of(world, world.checks[other])
            holds_stuck = world.checks[other].stage == WORKING and crew != NONE and world.pools[crew].stuck
            if holds_stuck and other != check_id and not _waits_for_stuck(world, other):
                world.pools[crew].stuck, cleared = False, True
    return world.pools[wanted].stuck and world.pools[own].stuck


@inlined
def _waits_for_stuck(world: World, check_id: int) -> bool:
    asset = world.assets[world.checks[check_id].hold.asset]
    for part_id in range(asset.first, asset.last):
        part = world.parts[part_id]
        if part.check == check_id and part.queue != NONE and world.pools[part.queue].stuck:
            return True
    return False
