"""What can happen at one instant. Each step does one thing that is due, and says whether it found any."""

import math

from naive.books import count
from naive.jobs import call_for, finish, proceed, request, start
from naive.times import INSTANT, hours, next_on_shift


def fail(fleet):
    for part in fleet.parts:
        if not part.failed and not part.in_work() and part.life.exposure >= part.life.end - INSTANT:
            part.failed = True
            count(fleet, part.group, "failures")
            if part.group.spec.get("failure") == "evident":
                part.found = True
                call_for(fleet, "corrective", part)
            return True


def end_job(fleet):
    """Work on a part ends first, then visits and washes."""
    if ended := [job for job in fleet.jobs if fleet.due(job.ends)]:
        finish(fleet, min(ended, key=lambda job: (job.part is None, fleet.groups.index(job.group))))
        return True


def deliver(fleet):
    for time, name in fleet.deliveries:
        if fleet.due(time):
            fleet.deliveries.remove((time, name))
            fleet.stock[name] += 1
            return True


def reach_age_limit(fleet):
    for part in fleet.parts:
        if fleet.due(part.age_limit) and not part.in_work():
            part.age_limit = math.inf
            call_for(fleet, "preventive", part)
            return True


def visit_or_wash(fleet):
    for group in fleet.groups:
        if fleet.due(group.next_visit):
            kind, group.next_visit = "inspection", group.next_visit + group.visit_every
        elif fleet.due(group.next_wash):
            kind, group.next_wash = "washing", group.next_wash + group.wash_every
        else:
            continue
        if not any(job.group is group and job.kind == kind for job in fleet.jobs):
            request(fleet, kind, group)
        return True


def take_opportunity(fleet):
    for asset in fleet.assets:
        if asset.opportunity:
            asset.opportunity = False
            for part in (part for group in asset.groups for part in group.parts):
                old = fleet.due(part.fitted + hours(part.group.rules.get("opportunistic_after")))
                worn = part.last_read >= part.group.rules.get("opportunistic_at", math.inf)
                if (old or worn) and part.repair_began != fleet.now:
                    call_for(fleet, "preventive", part)
            return True


def queue(fleet, state):
    def rank(job):
        position = job.group.parts.index(job.part) if job.part else -1
        return job.kind != "corrective", job.asked, fleet.groups.index(job.group), position

    return sorted((job for job in fleet.jobs if job.state == state), key=rank)


def hand_out_spare(fleet):
    for job in queue(fleet, "spare"):
        if fleet.stock[job.group.name]:
            fleet.stock[job.group.name] -= 1
            job.has_spare = True
            proceed(fleet, job)
            return True


def hand_out_crew(fleet):
    waiting = queue(fleet, "crew")
    for name, crew in fleet.crews.items():
        jobs = [job for job in waiting if job.spec["crew"] == name]
        busy = sum(job.state == "work" and job.spec.get("crew") == name for job in fleet.jobs)
        if jobs and busy < crew["count"] and fleet.due(next_on_shift(crew.get("shift"), fleet.now)):
            start(fleet, jobs[0])
            return True


# The manual's order for one instant.
STEPS = [
    fail,
    end_job,
    deliver,
    reach_age_limit,
    visit_or_wash,
    take_opportunity,
    hand_out_spare,
    hand_out_crew,
]
