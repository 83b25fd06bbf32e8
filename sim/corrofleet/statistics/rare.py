"""Keeping intervals honest when few events were seen.

A run that saw no failure has no scatter, and Student's interval would claim certainty. So where a
component had few failures, or few preventive jobs, an interval is stretched by the events that the exact
Poisson bound allows beyond the normal one (3.7 when none was seen), each taken at its worst.
"""

import math

import numpy as np
from scipy.special import gammaincinv

from corrofleet.engine import codes
from corrofleet.engine.build.plan import Plan
from corrofleet.engine.codes import DOWN_HOURS, JOB_COST, JOBS_DONE
from corrofleet.engine.records import Array
from corrofleet.models.durations import mean_time
from corrofleet.scenario.work import Job
from corrofleet.statistics.metrics import Metrics

FEW = 50  # events; with more, the normal interval is good enough
_GUESSED_DETECTION = 0.5  # the chance that a visit finds a failure, where that depends on the level


def unseen(seen: float) -> float:
    return float(gammaincinv(seen + 1, 0.975)) - seen - 1.96 * math.sqrt(seen) if seen < FEW else 0.0


def allowances(plan: Plan, metrics: Metrics, totals: Array, replications: int) -> Array:
    """For each installation, how far events not seen could move each metric."""
    moves = np.zeros((len(plan.installations), len(metrics.labels)))
    for row, (installation, rule) in enumerate(zip(plan.installations, plan.rules, strict=True)):
        tally, component = np.zeros_like(totals), installation.component
        count = unseen(totals[row, codes.FAILURES])
        tally[row, codes.FAILURES] += count
        _add_job(tally, plan, row, codes.CORRECTIVE, component.corrective, count)
        _add_down(tally, plan, row, codes.UNDETECTED, count * _hidden_hours(plan, row))
        _add_down(tally, plan, row, codes.AWAITING_SPARE, count * _lead_hours(plan, row))
        if rule.replace_at or rule.opportunistic_at or not component.inspection.perfect or plan.custom:
            count = unseen(totals[row, JOBS_DONE + codes.PREVENTIVE])
            _add_job(tally, plan, row, codes.PREVENTIVE, component.preventive, count)
        if rule.repair_at and component.repair:
            _add_job(
                tally,
                plan,
                row,
                codes.REPAIR,
                component.repair,
                unseen(totals[row, JOBS_DONE + codes.REPAIR]),
            )
        asset_row = plan.rows["asset", installation.asset_name]
        outage = _hidden_hours(plan, row) + _lead_hours(plan, row) + mean_time(component.corrective.duration)
        tally[asset_row, codes.SHORTFALL_HOURS] = unseen(totals[asset_row, codes.SHORTFALLS]) * outage
        moves[row] = metrics.effects(tally[None])[0] / replications
    return moves


def _hidden_hours(plan: Plan, row: int) -> float:
    component = plan.installations[row].component
    chance = (
        component.inspection.detection
        if isinstance(component.inspection.detection, float)
        else _GUESSED_DETECTION
    )
    wait = min(max(plan.intervals[row]) / chance, plan.rules[row].number("replace_after"), plan.horizon)
    return wait if component.failure == "hidden" else 0.0


def _lead_hours(plan: Plan, row: int) -> float:
    spares = plan.installations[row].component.spares
    return min(mean_time(spares.lead_time), plan.horizon) if spares else 0.0


def _add_job(tally: Array, plan: Plan, row: int, kind: codes.JobKind, job: Job, count: float) -> None:
    asset_row = plan.rows["asset", plan.installations[row].asset_name]
    tally[row, JOBS_DONE + kind] += count
    tally[row, [JOB_COST + kind, codes.PRESENT_VALUE]] += count * job.cost
    tally[asset_row, [codes.SETUP_COST, codes.PRESENT_VALUE]] += (
        count * plan.installations[row].asset.setup_cost
    )
    _add_down(tally, plan, row, codes.WORK, count * min(mean_time(job.duration), plan.horizon))


def _add_down(tally: Array, plan: Plan, row: int, cause: codes.Cause, hours: float) -> None:
    installation = plan.installations[row]
    rows = [row, plan.rows["asset", installation.asset_name]]
    tally[rows, DOWN_HOURS + cause] += hours
    tally[rows, codes.KNOWN_DOWN_HOURS] += 0 if cause == codes.UNDETECTED else hours
    tally[row, [codes.DOWNTIME_COST, codes.PRESENT_VALUE]] += hours * installation.asset.downtime_cost


def stretch(moves: Array) -> tuple[Array, Array]:
    """How far down and up the largest single allowance moves each metric."""
    return moves.min(axis=0, initial=0.0), moves.max(axis=0, initial=0.0)
