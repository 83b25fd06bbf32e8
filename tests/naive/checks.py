"""A check from falling due to its end, and the sampling of a lot."""

import math

from naive.books import check_scopes, count, pay, scopes, set_up
from naive.counts import Counts
from naive.crews import choose_crew, in_order, shift
from naive.fleet import Sample
from naive.inspection import REPLACEMENTS, URGENCY, inspect
from naive.jobs import call_for
from naive.times import draw_hours, end_of_work
from naive.waits import after_reading, is_visited


def stands_still(check):
    """Counts that restart at an end are restarted early, and then held until that end."""
    if check.state and check.from_end:
        return True
    return any(larger.in_progress() and (larger.from_end or check.from_end) for larger in check.larger())


def lot_stands_still(lot):
    return lot.from_end and any(check.state for check in lot.checks)


def fall_due(fleet, check):
    if check.state or any(larger.in_progress() for larger in check.larger()):
        return count(fleet, check_scopes(check), "skipped", check.state is not None)
    check.state, check.asked, check.samples = "waiting", fleet.now, []
    check.grace = Counts(fleet, check.asset, check.rules.get("grace"))


def draw_sample(fleet, lot):
    chosen = sorted(lot.checks, key=lambda check: check.last_started)[: lot.rules["sample"]]
    lot.latest = Sample(lot, chosen)
    for check in chosen:
        fall_due(fleet, check)
        check.samples.append(lot.latest)


def start_check(fleet, check):
    asset = check.asset
    for smaller in check.smaller():
        smaller.counts.restart()
        smaller.last_started = fleet.now
        if smaller.state == "waiting":
            smaller.state, smaller.overdue = None, False
            check.samples += smaller.samples
    check.state, check.overdue, check.place, check.last_started = "reading", False, asset.place, fleet.now
    check.started, check.bad = fleet.now, set()
    count(fleet, check_scopes(check), "checks")
    pay(fleet, check_scopes(check), "check", check.spec.get("cost", 0))
    work = draw_hours(fleet.rng, check.spec.get("duration"))
    for group in check.inspects:
        method = group.spec.get("inspection", {})
        calls = inspect(fleet, group)
        if not is_visited(fleet, group):
            after_reading(fleet, group, fleet.now)
        pay(fleet, scopes(group), "inspection", len(calls) * method.get("cost", 0))
        if any(kind in REPLACEMENTS for kind in calls) or any(part.found for part in group.parts):
            check.bad.add(group)
        work += draw_hours(fleet.rng, method.get("duration"))
    if work and check.stops:
        set_up(fleet, asset)
    check.ends = end_of_work(shift(fleet, check.crew), fleet.now, work)
    fleet.totals["crew", check.crew, "requests_per_year"] += 1


def end_reading(fleet, check):
    check.state, check.ends = "jobs", math.inf
    for sample in check.samples:
        if sample is sample.lot.latest:
            judge(check, sample)
    for part in check.parts():
        kind, part.finding = part.finding, None
        if part.group in check.replaces and part.fitted < check.started:
            if part.in_work():
                part.expired = True
            else:
                call_for(fleet, "corrective" if part.found else "preventive", part, check)
        elif URGENCY.index(kind) > URGENCY.index(part.job and part.job.kind):
            call_for(fleet, kind, part, check)
    for job in in_order(fleet, [job for job in fleet.jobs if job.asset is check.asset]):
        choose_crew(fleet, job)


def judge(check, sample):
    """Add this member to the sample's bad ones if it is bad, and call for an escalation if that makes enough."""
    groups = next(own.inspects for own in sample.checks if own.asset is check.asset)
    if any(group in check.bad for group in groups):
        sample.bad += 1
        sample.escalating |= sample.bad == sample.lot.rules.get("escalate_at")


def escalate(fleet, sample):
    sample.escalating = False
    for check in sample.lot.checks:
        if check not in sample.checks:
            fall_due(fleet, check)
