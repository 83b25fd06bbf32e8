"""When each assembly will next be read, if no crew is busy and usage does not stop."""

import numpy as np

from corrofleet.engine.codes import INSPECTION, NONE
from corrofleet.engine.records import Array
from corrofleet.engine.state import Job, World


def next_readings(world: World) -> Array:
    """In a world that has just been reset. A sampled check is left out, since it may not come to this member."""
    times = world.assemblies["due"].copy()
    for index in np.flatnonzero(
        world.jobs["needs_place"][world.assemblies["installation"], INSPECTION]
    ).tolist():
        times[index] = _in_place(
            world, world.jobs[world.assemblies[index].installation, INSPECTION], times[index]
        )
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
