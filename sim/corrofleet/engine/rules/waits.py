"""The next visit under a table of waits by reading. It goes by the logbooks and the work that has been ordered."""

import math

from corrofleet.engine._numba.jit import inlined, rule
from corrofleet.engine.codes import NO_JOB, REPAIR, JobKind
from corrofleet.engine.rules import counts, policy
from corrofleet.engine.rules.clock import TICK, snap, time_at, value_at
from corrofleet.engine.state import ON_THE_ROW, Assembly, Installation, Part, World


@inlined
def has_table(installation: Installation) -> bool:
    return installation.last_wait > installation.first_wait


@inlined
def work_ordered(part: Part) -> JobKind:
    """The work that the logbook does not show yet. A repair acts as it begins, and a replacement as it ends."""
    job = max(part.job, part.verdict)
    return NO_JOB if job == REPAIR and part.in_work else job


@rule
def after_reading(world: World, assembly_id: int, read_at: float, now: float) -> None:
    """Start the wait afresh, from the start of a visit or a check."""
    assembly = world.assemblies[assembly_id]
    counts.suspend(world, assembly.interval)  # it timed only the first visit
    for part_id in range(assembly.first, assembly.last):
        logbook = world.logbooks[part_id]
        logbook.waits_from = max(read_at, logbook.installed)
        logbook.written_off = work_ordered(world.parts[part_id]) > REPAIR
    _plan_visit(world, assembly, now)


@rule
def after_replacement(world: World, part_id: int, now: float) -> None:
    """Look the wait up again, unless the last reading allowed for this replacement."""
    logbook, assembly = world.logbooks[part_id], world.assemblies[world.parts[part_id].assembly]
    foreseen, logbook.written_off = logbook.written_off, False
    if assembly.visits > 0 and not (foreseen or assembly.visiting):
        logbook.waits_from = now
        _plan_visit(world, assembly, now)


@rule
def _plan_visit(world: World, assembly: Assembly, now: float) -> None:
    if assembly.advised:
        return
    installation, worst, since = world.installations[assembly.installation], 0.0, math.inf
    for part_id in range(assembly.first, assembly.last):
        logbook = world.logbooks[part_id]
        worst = max(worst, policy.share_left(installation, logbook, work_ordered(world.parts[part_id])))
        since = min(since, logbook.waits_from)
    row = installation.last_wait - 1
    while world.waits[row].share > worst + ON_THE_ROW:
        row -= 1
    clock = world.waits[row].clock
    due = snap(time_at(world.segments, clock, value_at(world.segments, clock, since) + 1))
    assembly.due = max(due, since + TICK, now)
    if not assembly.visiting:  # otherwise the engine is about to ask
        assembly.replanned = world.assets[assembly.hold.asset].replanned = True
        world.settings[0].touched = assembly.hold.asset
