"""What a planner should know before trusting a run."""

from corrofleet.engine import codes
from corrofleet.engine.build.layout import Layout
from corrofleet.engine.records import Array
from corrofleet.execution.batch import Batch, Experiment
from corrofleet.statistics import rare

_FEW_REPLICATIONS = 30
# A queue is growing if, late in the run, it is this many times as long as it was, and this many jobs more.
_GROWTH, _EXTRA_JOBS = 1.5, 0.5
_NEVER_IDLE = 0.95  # of a crew's working hours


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
        found += _queue_warnings(layout, totals / count)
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
