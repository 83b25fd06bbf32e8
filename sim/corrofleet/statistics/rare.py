"""Keeping intervals honest when few events were seen.

A run that saw no failure has no scatter, and Student's interval would claim certainty. So where there were few
failures, preventive jobs, stock-outs, losses of redundancy or escalations, an interval is stretched by the events that
the exact Poisson bound allows beyond the normal one (3.7 when none was seen), each taken at its worst.
"""

import math
from collections import defaultdict

import numpy as np
from scipy.special import gammainc, gammaincinv

from corrofleet.engine import codes
from corrofleet.engine.build.plan import Plan
from corrofleet.engine.codes import DOWN_HOURS, JOB_COST, JOBS_DONE
from corrofleet.engine.records import Array
from corrofleet.models.durations import mean_time
from corrofleet.scenario.timing import usual_hours
from corrofleet.scenario.work import Job
from corrofleet.statistics.metrics import Metrics

FEW = 50  # events; with more, the normal interval is good enough
_GUESSED_DETECTION = 0.5  # the chance that a visit finds a failure, where that depends on the level


def unseen(seen: float) -> float:
    return float(gammaincinv(seen + 1, 0.975)) - seen - 1.96 * math.sqrt(seen) if seen < FEW else 0.0


def by_row(plan: Plan) -> list[list[int]]:
    """The installations that make up each component of each asset type."""
    found = defaultdict(list)
    for index in range(len(plan.installations)):
        found[plan.row_of(index)].append(index)
    return list(found.values())


def allowances(plan: Plan, metrics: Metrics, totals: Array, replications: int) -> Array:
    """For each component of each asset type, how far events not seen could move each metric."""
    return (
        np.array(
            [metrics.effects(_unseen_tally(plan, own, totals, replications)[None])[0] for own in by_row(plan)]
        )
        / replications
    )


def _unseen_tally(plan: Plan, indices: list[int], totals: Array, replications: int) -> Array:
    index, tally = indices[0], np.zeros_like(totals)
    installation, rule, row = plan.installations[index], plan.rules[index], plan.row_of(index)
    component, hidden = installation.component, max(_hidden_hours(plan, each) for each in indices)
    count = unseen(totals[row, codes.FAILURES])
    tally[row, codes.FAILURES] += count
    _add_job(tally, plan, index, codes.CORRECTIVE, component.corrective, count)
    asset_row = plan.rows["asset", installation.asset_name]
    if installation.asset.needed.get(installation.component_name) != 0:
        outages = _unseen_outages(plan, index, totals, hidden)
        short = max(outages, _unseen_stock_outs(plan, index, totals, replications))
        _add_down(tally, plan, index, codes.UNDETECTED, max(count, outages) * hidden)
        _add_down(tally, plan, index, codes.AWAITING_SPARE, max(count, short) * _lead_hours(plan, index))
        if not component.corrective.stops:
            _add_down(tally, plan, index, codes.WORK, outages * mean_time(component.corrective.duration))
        outage = hidden + _lead_hours(plan, index) + mean_time(component.corrective.duration)
        tally[asset_row, codes.SHORTFALL_HOURS] = unseen(totals[asset_row, codes.SHORTFALLS]) * outage
    repair = component.repair if rule.repair_at else None
    by_reading = rule.replace_at or rule.opportunistic_at or (repair and repair.allowance)
    if by_reading or not component.inspection.perfect or plan.custom:
        count = unseen(totals[row, JOBS_DONE + codes.PREVENTIVE])
        _add_job(tally, plan, index, codes.PREVENTIVE, component.preventive, count)
    if repair:
        _add_job(tally, plan, index, codes.REPAIR, repair, unseen(totals[row, JOBS_DONE + codes.REPAIR]))
    _add_escalations(tally, plan, index, totals)
    return tally


def _unseen_outages(plan: Plan, index: int, totals: Array, hidden: float) -> float:
    """Redundant parts may often fail, and yet seldom together. Those seen are counted from their down time."""
    installation, row = plan.installations[index], totals[plan.row_of(index)]
    if installation.asset.needed.get(installation.component_name, math.inf) >= installation.positions:
        return 0.0
    corrective = installation.component.corrective
    lengths = {codes.UNDETECTED: hidden, codes.AWAITING_SPARE: _lead_hours(plan, index)}
    lengths[codes.WORK] = 0.0 if corrective.stops else mean_time(corrective.duration)
    return unseen(sum(row[DOWN_HOURS + cause] / hours for cause, hours in lengths.items() if hours))


def _unseen_stock_outs(plan: Plan, index: int, totals: Array, replications: int) -> float:
    """No more are allowed for than there are histories whose whole demand could pass the stock."""
    installation = plan.installations[index]
    if not (spares := installation.component.spares):
        return 0.0
    requests, filled = totals[
        plan.rows["spares", installation.component_name], [codes.REQUESTS, codes.FILLED]
    ]
    return min(
        unseen(max(requests - filled, 0)), replications * gammainc(spares.stock + 1, requests / replications)
    )


def _add_escalations(tally: Array, plan: Plan, index: int, totals: Array) -> None:
    installation = plan.installations[index]
    asset, asset_row = installation.asset, plan.rows["asset", installation.asset_name]
    for check in plan.checks[installation.asset_name]:
        if check.rule.sample and check.rule.escalate_at and installation.component_name in check.inspects:
            row = plan.rows["check", installation.asset_name, check.name]
            count = unseen(totals[row, codes.ESCALATIONS]) * max(asset.count - check.rule.sample, 0)
            reading = sum(
                plan.scenario.components[name].inspection.cost * asset.positions[name]
                for name in check.inspects
            )
            hours = count * mean_time(check.job.duration) * check.job.stops
            tally[row, JOBS_DONE + codes.CHECK] += count
            tally[row, [JOB_COST + codes.CHECK, codes.PRESENT_VALUE]] += count * check.job.cost
            tally[plan.row_of(index), [JOB_COST + codes.INSPECTION, codes.PRESENT_VALUE]] += count * reading
            tally[asset_row, [DOWN_HOURS + codes.WORK, codes.KNOWN_DOWN_HOURS]] += hours
            tally[row, [codes.DOWNTIME_COST, codes.PRESENT_VALUE]] += hours * asset.downtime_cost


def _hidden_hours(plan: Plan, index: int) -> float:
    """How long a failure may go unfound."""
    installation = plan.installations[index]
    name, legs, detection = (
        installation.component_name,
        installation.group.legs,
        installation.component.inspection.detection,
    )
    chance = detection if isinstance(detection, float) else _GUESSED_DETECTION
    waits = [
        max(plan.intervals[index]) / chance,
        usual_hours(plan.rules[index].replace_after, legs),
        plan.horizon,
    ]
    for check in plan.checks[installation.asset_name]:
        rounds = max(installation.asset.count / (check.rule.sample or math.inf), 1)
        if name in check.inspects + check.replaces:
            waits.append(
                rounds * usual_hours(check.rule.every, legs) / (1 if name in check.replaces else chance)
            )
    return min(waits) if installation.component.failure == "hidden" else 0.0


def _lead_hours(plan: Plan, index: int) -> float:
    spares = plan.installations[index].component.spares
    return min(mean_time(spares.lead_time), plan.horizon) if spares else 0.0


def _add_job(tally: Array, plan: Plan, index: int, kind: codes.JobKind, job: Job, count: float) -> None:
    installation, row = plan.installations[index], plan.row_of(index)
    tally[row, JOBS_DONE + kind] += count
    tally[row, [JOB_COST + kind, codes.PRESENT_VALUE]] += count * job.cost
    if job.stops:
        asset_row = plan.rows["asset", installation.asset_name]
        tally[asset_row, [codes.SETUP_COST, codes.PRESENT_VALUE]] += count * installation.asset.setup_cost
        _add_down(tally, plan, index, codes.WORK, count * min(mean_time(job.duration), plan.horizon))


def _add_down(tally: Array, plan: Plan, index: int, cause: codes.Cause, hours: float) -> None:
    installation, row = plan.installations[index], plan.row_of(index)
    rows = [row, plan.rows["asset", installation.asset_name]]
    tally[rows, DOWN_HOURS + cause] += hours
    tally[rows, codes.KNOWN_DOWN_HOURS] += 0 if cause == codes.UNDETECTED else hours
    tally[row, [codes.DOWNTIME_COST, codes.PRESENT_VALUE]] += hours * installation.asset.downtime_cost


def stretch(moves: Array) -> tuple[Array, Array]:
    """How far down and up the largest single allowance moves each metric."""
    return moves.min(axis=0, initial=0.0), moves.max(axis=0, initial=0.0)
