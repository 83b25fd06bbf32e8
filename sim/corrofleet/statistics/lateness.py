"""Whether a policy really does the checks that it plans. One that does not looks cheaper than it is."""

from collections.abc import Iterator

from corrofleet.engine import codes
from corrofleet.engine.build.plan import Plan
from corrofleet.engine.records import Array
from corrofleet.scenario.programme import PlannedCheck
from corrofleet.scenario.timing import usual_hours
from corrofleet.statistics.targets import Miss
from corrofleet.units import DAY, show_number

_OFTEN_SKIPPED = 0.02  # of the times that a check falls due
_VERY_LATE = 0.25  # of its interval, on average


def missed_checks(plan: Plan, totals: Array) -> Iterator[Miss]:
    """Each asset queues for a check only once, so a dock that falls far behind shows as checks skipped."""
    for asset, group in {group.type: group for group in plan.groups}.items():
        for check in plan.checks[asset]:
            row = totals[plan.rows["check", asset, check.name]]
            skipped, done = row[codes.CHECKS_SKIPPED], row[codes.JOBS_DONE + codes.CHECK]
            late, which = row[codes.LATE_HOURS] / max(done, 1), f"the {check.name} checks of {asset}"
            if skipped > _OFTEN_SKIPPED * (skipped + done):
                share = skipped / (skipped + done)
                what = f"skips {share:.0%} of {which}, since the last is unfinished when they fall due."
            elif late > _VERY_LATE * usual_hours(check.rule.every, group.legs):
                what = f"starts {which} {show_number(late / DAY)} days late on average."
            else:
                continue
            yield Miss(what, _why_late(plan, check, totals, row))


def _why_late(plan: Plan, check: PlannedCheck, totals: Array, row: Array) -> str:
    if row[codes.CHECK_HOURS] > row[codes.LATE_HOURS] or not row[codes.LATE_HOURS]:
        return "The check and its jobs take too long for the interval."
    if not (crew := check.job.crew):
        return f"They wait too long for {'a place' if check.job.where else 'a larger check'}."
    queue, done = totals[plan.rows["crew", crew]], row[codes.JOBS_DONE + codes.CHECK]
    at_crew = done * queue[codes.WAIT_HOURS] / max(queue[codes.REQUESTS], 1)
    if check.job.where and at_crew < row[codes.LATE_HOURS] / 4:
        return "They wait too long for a place."
    return f"The crew {crew} cannot keep up."
