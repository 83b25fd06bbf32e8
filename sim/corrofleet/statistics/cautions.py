"""What a planner should know before trusting a run."""

from corrofleet.engine import codes
from corrofleet.engine.build.layout import Layout
from corrofleet.engine.build.plan import Plan
from corrofleet.engine.records import Array
from corrofleet.execution.batch import Batch, Experiment
from corrofleet.scenario.programme import PlannedCheck
from corrofleet.statistics import rare

_FEW_REPLICATIONS = 30
# A queue is growing if, late in the run, it is this many times as long as it was, and this many jobs more.
_GROWTH, _EXTRA_JOBS = 1.5, 0.5
_NEVER_IDLE = 0.95  # of a crew's working hours
_OFTEN_SKIPPED = 0.02  # of the times that a check falls due


def run_warnings(experiment: Experiment, batch: Batch) -> list[str]:
    found, count = [], batch.values.count
    if count < _FEW_REPLICATIONS:
        found.append(
            f"With only {count} replication(s) the intervals are rough; use {_FEW_REPLICATIONS} or more."
        )
    for layout, totals in zip(experiment.layouts, batch.totals, strict=True):
        if (failures := totals[:, codes.FAILURES].sum()) < rare.FEW:
            found.append(
                f"Policy {layout.plan.policy} saw {failures:.0f} failure(s) in all replications together, so its "
                "intervals are widened for failures that the run may have missed."
            )
        found += _queue_warnings(layout, totals / count) + _check_warnings(layout.plan, totals)
    return found


def _queue_warnings(layout: Layout, tally: Array) -> list[str]:
    """A queue stops growing once the whole fleet is in it, so a crew that is never idle counts too."""
    plan, found = layout.plan, []
    for pool, (kind, name) in enumerate(plan.pools):
        row = tally[plan.rows[kind, name]]
        early, late = row[[codes.EARLY_WAIT_HOURS, codes.LATE_WAIT_HOURS]] / (plan.horizon / 4)
        about = f"Policy {plan.policy}: the queue for {kind} {name}"
        if late > _GROWTH * early + _EXTRA_JOBS:
            found.append(
                f"{about} is still growing at the horizon, from {early:.1f} jobs in the second quarter of the run "
                f"to {late:.1f} in the last. A longer horizon would look worse."
            )
        elif (
            kind == "crew" and late > 0 and row[codes.BUSY_HOURS] >= _NEVER_IDLE * layout.working_hours(pool)
        ):
            found.append(f"{about} never clears: it holds {late:.1f} jobs, and the crew cannot keep up.")
    return found


def _check_warnings(plan: Plan, totals: Array) -> list[str]:
    """Each asset queues for a check only once, so a dock that falls behind shows as checks skipped."""
    found = []
    for asset, checks in plan.checks.items():
        for check in checks:
            row = totals[plan.rows["check", asset, check.name]]
            skipped, done = row[codes.CHECKS_SKIPPED], row[codes.JOBS_DONE + codes.CHECK]
            if skipped > _OFTEN_SKIPPED * (skipped + done):
                found.append(
                    f"Policy {plan.policy}: {skipped / (skipped + done):.0%} of the {check.name} checks of {asset} are "
                    f"skipped, since the last is unfinished when they fall due. {_why_late(plan, check, totals, row)}"
                )
    return found


def _why_late(plan: Plan, check: PlannedCheck, totals: Array, row: Array) -> str:
    if row[codes.CHECK_HOURS] > row[codes.LATE_HOURS]:
        return "The check and its jobs take too long for the interval."
    if not (crew := check.job.crew):
        return f"They wait too long for {'a place' if check.job.where else 'a larger check'}."
    queue, done = totals[plan.rows["crew", crew]], row[codes.JOBS_DONE + codes.CHECK]
    at_crew = done * queue[codes.WAIT_HOURS] / max(queue[codes.REQUESTS], 1)
    if check.job.where and at_crew < row[codes.LATE_HOURS] / 4:
        return "They wait too long for a place."
    return f"The crew {crew} cannot keep up."
