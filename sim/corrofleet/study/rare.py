"""Keeping intervals honest when few events were seen.

A run that saw no failure has no scatter, and Student's interval would claim certainty. So where a
component had few failures, or few preventive jobs, an interval is stretched by the events that the exact
Poisson bound allows beyond the normal one (3.7 when none was seen), each taken at its worst.
"""

import math

import numpy as np
from scipy.special import gammaincinv

from corrofleet.engine import state
from corrofleet.engine.plan import Plan
from corrofleet.engine.state import DOWN_HOURS, JOB_COST, JOBS_DONE, Table
from corrofleet.models.durations import mean_time
from corrofleet.study.metrics import Metrics

FEW = 50


def unseen(seen: float) -> float:
    return float(gammaincinv(seen + 1, 0.975)) - seen - 1.96 * math.sqrt(seen) if seen < FEW else 0.0


def allowances(plan: Plan, metrics: Metrics, totals: Table, replications: int) -> Table:
    """For each slot, how far events not seen could move each metric."""
    moves = np.zeros((len(plan.slots), len(metrics.labels)))
    for row, rule in enumerate(plan.rules):
        tally = np.zeros_like(totals)
        if count := unseen(totals[row, state.FAILURES]):
            _add_job(tally, plan, row, state.CORRECTIVE, count)
            _add_failure(tally, plan, row, count)
        if rule.replace_at and (count := unseen(totals[row, JOBS_DONE + state.PREVENTIVE])):
            _add_job(tally, plan, row, state.PREVENTIVE, count)
        if tally.any():
            moves[row] = metrics.effects(tally[None])[0] / replications
    return moves


def _add_failure(tally: Table, plan: Plan, row: int, count: float) -> None:
    tally[row, state.FAILURES] += count
    if plan.slots[row].component.failure == "hidden":
        _add_down(tally, plan, row, state.UNDETECTED, count * min(max(plan.intervals[row]), plan.horizon))


def _add_job(tally: Table, plan: Plan, row: int, kind: int, count: float) -> None:
    component = plan.slots[row].component
    job = component.corrective if kind == state.CORRECTIVE else component.preventive
    tally[row, JOBS_DONE + kind] += count
    tally[row, [JOB_COST + kind, state.PRESENT_VALUE]] += count * job.cost
    _add_down(tally, plan, row, state.WORK, count * min(mean_time(job.duration), plan.horizon))


def _add_down(tally: Table, plan: Plan, row: int, cause: int, hours: float) -> None:
    slot = plan.slots[row]
    asset_row = len(plan.slots) + list(plan.scenario.assets).index(slot.asset_name)
    tally[[row, asset_row], DOWN_HOURS + cause] += hours
    tally[row, [state.DOWNTIME_COST, state.PRESENT_VALUE]] += hours * slot.asset.downtime_cost


def stretch(moves: Table) -> tuple[Table, Table]:
    """How far down and up the largest single allowance moves each metric."""
    return moves.min(axis=0, initial=0.0), moves.max(axis=0, initial=0.0)
