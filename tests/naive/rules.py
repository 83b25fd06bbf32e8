"""What can happen at one instant. Each step does one thing that is due, and says whether it found any."""

import math

from naive.books import count, scopes, year
from naive.checks import draw_sample, end_reading, escalate, fall_due, start_check
from naive.crews import awaited, busy, in_order, in_place, on_shift, queue, ready
from naive.jobs import call_for, finish, proceed, request, retire, start
from naive.times import hours


def leave_place(fleet):
    """Work whose asset has left its place leaves the queue, and its check."""
    for job in fleet.jobs:
        if job.state != "work" and (job.state == "crew" or job.check) and not in_place(job):
            job.state = "spare" if job.state == "spare" else "place"
            job.check, job.hand = None, None
            return True


def fail(fleet):
    for part in fleet.parts:
        if not part.failed and part.life.over() and not part.in_work():
            part.failed = True
            count(fleet, scopes(part.group), "failures")
            fleet.totals["year", year(fleet), "failures"] += 1
            if part.group.spec.get("failure") == "evident":
                part.found = True
                call_for(fleet, "corrective", part)
            return True


def end_job(fleet):
    """Work on a part ends first, then visits and washes."""
    if ended := [job for job in fleet.jobs if fleet.due(job.ends)]:
        finish(fleet, min(ended, key=lambda job: (job.part is None, fleet.groups.index(job.group))))
        return True


def end_reading_or_check(fleet):
    for check in fleet.checks:
        if check.state == "reading" and fleet.due(check.ends):
            end_reading(fleet, check)
            return True
        if check.state == "jobs" and not awaited(fleet, check):
            check.state = None
            return True


def deliver(fleet):
    for time, name in fleet.deliveries:
        if fleet.due(time):
            fleet.deliveries.remove((time, name))
            fleet.stock[name] += 1
            return True


def reach_age_limit(fleet):
    for part in fleet.parts:
        if part.age and part.age.full():
            part.age, part.expired = None, True
        if part.expired and not part.in_work():
            part.expired = False
            retire(fleet, part)
            return True


def visit_or_wash(fleet):
    for group in fleet.groups:
        for kind, counts in (("inspection", group.visits), ("washing", group.washes)):
            if counts.full():
                counts.restart()
                if kind == "washing" or not any(
                    job.group is group and job.kind == kind for job in fleet.jobs
                ):
                    request(fleet, kind, group)
                return True


def lot_due(fleet):
    for lot in fleet.lots:
        if lot.latest and lot.latest.escalating:
            escalate(fleet, lot.latest)
            return True
        if lot.counts.full():
            lot.counts.restart()
            draw_sample(fleet, lot)
            return True


def check_due(fleet):
    for check in fleet.checks:
        if check.counts.full():
            check.counts.restart()
            fall_due(fleet, check)
            return True


def go_on(fleet, jobs):
    for job in jobs:
        if job.state == "place" and in_place(job):
            proceed(fleet, job)
            return True


def visit_in_place(fleet):
    return go_on(fleet, (job for job in in_order(fleet, fleet.jobs) if not job.part))


def check_without_crew(fleet):
    for check in fleet.checks:
        if not check.crew and ready(check):
            start_check(fleet, check)
            return True


def job_in_place(fleet):
    return go_on(fleet, (job for job in in_order(fleet, fleet.jobs) if job.part))


def take_opportunity(fleet):
    for asset in fleet.assets:
        if asset.opportunity:
            asset.opportunity = False
            for part in (part for group in asset.groups for part in group.parts):
                old = fleet.due(part.fitted + hours(part.group.rules.get("opportunistic_after")))
                worn = part.last_read >= part.group.rules.get("opportunistic_at", math.inf)
                if (old or worn) and part.repair_began != fleet.now:
                    retire(fleet, part)
            return True


def hand_out_spare(fleet):
    if jobs := [job for job in fleet.jobs if job.state == "spare" and fleet.stock[job.group.name]]:
        job = in_order(fleet, jobs)[0]
        fleet.stock[job.group.name] -= 1
        job.has_spare = True
        proceed(fleet, job)
        return True


def hand_out_crew(fleet):
    for name, crew in fleet.crews.items():
        if (waiting := queue(fleet, name)) and busy(fleet, name) < crew["count"] and on_shift(fleet, name):
            work = in_order(fleet, waiting)[0]
            (start_check if work in fleet.checks else start)(fleet, work)
            return True


def use_crew_in_hand(fleet):
    for check in fleet.checks:
        if check.state == "jobs" and check.crew and on_shift(fleet, check.crew):
            jobs = [job for job in awaited(fleet, check) if job.hand is check]
            if jobs and not any(job.state == "work" for job in jobs):
                start(fleet, in_order(fleet, jobs)[0])
                return True


def run_out_of_grace(fleet):
    for check in fleet.checks:
        if check.state == "waiting" and not check.overdue and check.grace.full():
            check.overdue = True
            return True


# The manual's order for one instant.
STEPS = [
    leave_place,
    fail,
    end_job,
    end_reading_or_check,
    deliver,
    reach_age_limit,
    visit_or_wash,
    lot_due,
    check_due,
    visit_in_place,
    check_without_crew,
    job_in_place,
    take_opportunity,
    hand_out_spare,
    hand_out_crew,
    use_crew_in_hand,
    run_out_of_grace,
]
