"""When work will next be done, if no crew is busy and usage does not stop. Times are hours from the start."""

import copy

import numpy as np
import pandas as pd

from corrofleet.engine._numba.handle import handle
from corrofleet.engine._numba.jit import compiled
from corrofleet.engine.build.layout import Layout
from corrofleet.engine.build.plan import MOST_PHASES, Plan
from corrofleet.engine.codes import DATED, INSPECTION, NONE, ONCE, PREVENTIVE
from corrofleet.engine.records import Array
from corrofleet.engine.rules import replication
from corrofleet.engine.state import Check, Countdown, Job, World
from corrofleet.scenario.exposure import Ramp
from corrofleet.scenario.programme import PlannedCheck, mean_hours
from corrofleet.units import YEAR

_REACH = 50 * YEAR  # schedules are followed this far, whatever the horizon


def next_attention(plan: Plan) -> Array:
    """When each of the engine's parts will next be read or replaced; infinite if it never will."""
    world = _at_the_start(plan)
    read, replaced = _next_visits(world), np.full(len(world.assemblies), np.inf)
    for check, start in zip(world.checks, _starts(world, _due_points(plan, world)), strict=True):
        first = world.assets[check.hold.asset].first_assembly
        for times, covers in ((read, world.inspects), (replaced, world.replaces)):
            own = first + np.flatnonzero(covers[check.type])
            times[own] = np.minimum(times[own], start)
    owners = world.parts["assembly"]
    replacements = np.minimum(replaced[owners], world.parts["retires_at"])
    jobs = world.assemblies["installation"][owners]
    return np.minimum(read[owners], _placed(world, jobs, PREVENTIVE, replacements))


def next_checks(plan: Plan) -> pd.DataFrame:
    """Each asset's next occurrence of each check.

    `due_hours` is negative if it is overdue, and infinite if it will never fall due. `start_hours` allows for its
    place. `last_hours` is NaN if neither it nor a check that includes it is taken to have been done.
    """
    world = _at_the_start(plan)
    planned, due, last = _planned(plan), _due_points(plan, world), world.checks["last_seen"]
    types = world.checks["type"]
    return pd.DataFrame(
        {
            "asset": np.array(plan.asset_names, object)[world.checks["hold"]["asset"]],
            "check": [planned[own][1].name for own in types],
            "due_hours": due,
            "start_hours": _starts(world, due),
            "last_hours": np.where(last > -np.inf, last, np.nan),
            "inspects": [", ".join(planned[own][1].inspects) for own in types],
            "replaces": [", ".join(planned[own][1].replaces) for own in types],
        }
    )


def _at_the_start(plan: Plan) -> World:
    if phases := sum(len(own.stays) / own.cycle for own in plan.installations if len(own.stays) > 1):
        plan = copy.copy(plan)
        plan.horizon = max(plan.horizon, min(_REACH, MOST_PHASES / 10 / phases))
    world = Layout(plan).world()
    compiled(replication.reset)(handle(world), np.uint64(0), 0, 0)
    return world


def _planned(plan: Plan) -> list[tuple[str, PlannedCheck]]:
    """The asset type and the check, for each of the engine's types of check."""
    return [(group.type, check) for group in plan.groups for check in plan.checks[group.type]]


def _due_points(plan: Plan, world: World) -> Array:
    """A sampled check comes to the members in turn, beginning with those longest unseen."""
    since = world.checks["overdue_since"]
    due = np.where(since < 0, since, world.checks["interval"]["due"])
    for lot in world.lots:
        members = np.arange(lot.first, lot.last, lot.step)
        members = members[np.argsort(world.checks["seen"][members], kind="stable")]
        kind, check = _planned(plan)[world.checks[lot.first].type]
        pause, time = mean_hours(plan.scenario, kind, check) * (check.rule.restart == "end"), lot.interval.due
        for first in range(0, len(members), lot.sample):
            due[members[first : first + lot.sample]] = time if first else since[lot.first] or time
            if pause:
                time = (
                    _in_place(world, world.check_types[world.checks[members[first]].type].job, time) + pause
                )
            time = _full_after(world, lot.interval, time)
    return due


def _full_after(world: World, countdown: Countdown, time: float) -> float:
    """When some counts will be full, if they restart at this time."""
    full = np.inf
    for count in world.counts[countdown.first : countdown.last] if time < np.inf else ():
        if count.kind != ONCE:
            segments = world.segments[count.clock.first : count.clock.last + 1]
            ramp = Ramp(segments["start"], segments["rate"])
            value = ramp.value_at(np.array([time]))
            full = min(full, ramp.time_at(1 + (np.floor(value + 1e-9) if count.kind == DATED else value))[0])
    return full


def _starts(world: World, due: Array) -> Array:
    """A check waits for its place. It also stands aside for a larger one that is waiting, while its grace lasts."""
    jobs = [world.check_types[check.type].job for check in world.checks]
    starts = np.array([_in_place(world, job, max(time, 0.0)) for job, time in zip(jobs, due, strict=True)])
    own = starts.copy()
    for larger, check in enumerate(world.checks):
        for smaller in world.assets[check.hold.asset].first_check + np.flatnonzero(
            world.includes[check.type]
        ):
            if due[larger] <= own[smaller] < own[larger]:
                patience = max(_grace_ends(world, world.checks[int(smaller)], due[smaller]), own[smaller])
                start = min(own[larger], _in_place(world, jobs[smaller], patience))
                starts[smaller] = max(starts[smaller], start)
    return starts


def _grace_ends(world: World, check: Check, due: float) -> float:
    if world.check_types[check.type].no_grace:
        return due
    ends = _full_after(world, check.grace, max(due, 0.0))
    return ends + due if due < 0 else ends


def _next_visits(world: World) -> Array:
    """For each assembly, in a world that has just been reset."""
    return _placed(world, world.assemblies["installation"], INSPECTION, world.assemblies["due"])


def _placed(world: World, installations: Array, kind: int, times: Array) -> Array:
    """When jobs of one kind that fall due at these times can start."""
    times = times.copy()
    for index in np.flatnonzero(world.jobs["needs_place"][installations, kind]):
        times[index] = _in_place(world, world.jobs[installations[index], kind], times[index])
    return times


def next_readings(world: World) -> Array:
    """In a world that has just been reset. A sampled check is left out, since it may not come to this member."""
    times = _next_visits(world)
    for check in world.checks[world.checks["lot"] == NONE]:
        read = world.assets[check.hold.asset].first_assembly + np.flatnonzero(world.inspects[check.type])
        times[read] = np.minimum(
            times[read], _in_place(world, world.check_types[check.type].job, check.interval.due)
        )
    return times


def _in_place(world: World, job: Job, time: float) -> float:
    """The first moment from this time on at which the job can start."""
    if not job.needs_place:
        return time
    segments = world.segments[job.place.first : job.place.last + 1]
    ends = np.append(segments["start"][1:], np.inf)
    return max(time, np.min(segments["start"][(segments["rate"] > 0) & (ends > time)], initial=np.inf))
