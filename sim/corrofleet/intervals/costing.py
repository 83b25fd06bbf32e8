"""The long-run cost of acting on one position's readings."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from corrofleet.intervals import noisy, smooth
from corrofleet.intervals.part import Part, Table
from corrofleet.models.lives import Array

_STRAY = 1e-5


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
    if isinstance(visits, dict) and part.positions > 1:
        count = hours * _shared_visit_rate(part, visits, shares)
    jobs = np.array([(job.cost, job.hours) for job in (part.visit, part.preventive, part.corrective)])
    cost, down = jobs.T @ [count, 1 - failures, failures]
    return Outcomes((cost + part.downtime * failed_hours) / hours, 1 - (down + failed_hours) / hours)


def idle_cost(part: Part) -> float:
    """An hour, with no visits at all."""
    if not part.evident:
        return part.downtime
    _, hours, _, failed_hours = _totals(part, {0: part.life / 4}, np.ones(1), 0.0, False)[0]
    return part.corrective.cost / (hours - failed_hours + part.overrun)


def _shared_visit_rate(part: Part, table: Table, shares: Array) -> Array:
    """Visits an hour, when the worst of several positions sets each wait. This is an estimate.

    The positions are taken to be out of step, and each to read below a level for as long as it takes to reach it.
    """
    waits, coated = np.array(list(table.values())), float(part.coated_hours(np.array([0.5]))[0])
    ends = np.minimum([*list(table)[1:], 1.0], shares[:, None])
    reached = part.delay + part.hours_to(ends / part.path.rate, coated)
    last_waits = waits[np.searchsorted(list(table), ends) - 1]
    rate = np.zeros(len(shares))
    for _ in range(3):  # a reading is half a wait old, and other positions' visits shorten that wait
        until = np.maximum.accumulate(reached + 0.5 / np.maximum(1 / last_waits, rate[:, None]), axis=1)
        rate = np.diff((until / until[:, -1:]) ** part.positions, prepend=0) @ (1 / waits)
    return rate


def _life(part: Part, visits: Table | float, shares: Array, fine: bool) -> Array:
    """A part that follows a failure starts at another point between visits than one that follows a reading."""
    table = visits if isinstance(visits, dict) else {0.0: visits}
    if len(table) > 1 and part.positions > 1:  # other positions' visits put a part's readings out of step
        return _totals(part, table, shares, table[0], fine) - [0, table[0] / 2, 0, 0]
    usual = _totals(part, table, shares, 0.0, fine)
    if not part.evident and abs(part.overrun) <= part.blur * part.life / 5:
        return usual
    if not part.evident:
        delay, scatter = part.delay + part.overrun, 0.0
    else:  # a table's wait starts afresh, but fixed visits keep to their calendar
        delay, scatter = 0.0, 0.0 if isinstance(visits, dict) else visits
    other = _totals(replace(part, delay=delay), table, shares, scatter, fine)
    other[:, 1] += part.delay - delay - scatter / 2  # `overrun` is added for each failure
    # One stray failure must not lock a plan into failing for ever.
    failing = usual[:, 2] + _STRAY
    return usual + (failing / (failing + (1 - other[:, 2]).clip(0)))[:, None] * (other - usual)


def _totals(part: Part, table: Table, shares: Array, scatter: float, fine: bool) -> Array:
    """Each life starts late by an even chance of up to `scatter` hours."""
    return (smooth if smooth.is_smooth(part) else noisy).totals(part, table, shares, scatter, fine)
