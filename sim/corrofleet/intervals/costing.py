"""The long-run cost of acting on one position's readings."""

from typing import NamedTuple

import numpy as np

from corrofleet.intervals import noisy, smooth
from corrofleet.intervals.part import Part, Table
from corrofleet.models.lives import Array


class Outcomes(NamedTuple):
    """For each threshold."""

    cost_per_hour: Array
    availability: Array


def outcomes(part: Part, visits: Table | float, shares: Array, fine: bool = False) -> Outcomes:
    """`visits` is a table of waits or a fixed interval. A search need not be `fine`. It may raise `TooFine`."""
    count, hours, failures, failed_hours = _life(part, visits, shares, fine).T
    hours = hours + failures * part.overrun
    if part.evident:
        hours, failed_hours = hours - failed_hours, 0 * failed_hours
        count = count - failures if isinstance(visits, dict) else hours / visits
    jobs = np.array([(job.cost, job.hours) for job in (part.visit, part.preventive, part.corrective)])
    cost, down = jobs.T @ [count, 1 - failures, failures]
    return Outcomes((cost + part.downtime * failed_hours) / hours, 1 - (down + failed_hours) / hours)


def idle_cost(part: Part) -> float:
    """An hour, with no visits at all."""
    if not part.evident:
        return part.downtime
    _, hours, _, failed_hours = _totals(part, {0: part.life / 4}, np.ones(1), 0.0, False)[0]
    return part.corrective.cost / (hours - failed_hours + part.overrun)


def _life(part: Part, visits: Table | float, shares: Array, fine: bool) -> Array:
    if isinstance(visits, dict):
        return _totals(part, visits, shares, 0.0, fine)
    at_visit = _totals(part, {0: visits}, shares, 0.0, fine)
    if not part.evident:
        return at_visit
    # Fixed visits keep to their calendar, so a part that follows a failure starts anywhere between two.
    between = _totals(part, {0: visits}, shares, visits, fine) - [0, visits / 2, 0, 0]
    after_failure = at_visit[:, 2] / np.maximum(1 - between[:, 2] + at_visit[:, 2], 1e-300)
    return at_visit + after_failure.clip(0, 1)[:, None] * (between - at_visit)


def _totals(part: Part, table: Table, shares: Array, scatter: float, fine: bool) -> Array:
    """Each life starts late by an even chance of up to `scatter` hours."""
    return (smooth if smooth.is_smooth(part) else noisy).totals(part, table, shares, scatter, fine)
