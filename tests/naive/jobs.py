"""A job from its request to its start (rules 3 to 5)."""

from naive.books import count, pay, scopes
from naive.fleet import Job
from naive.inspection import inspect
from naive.times import draw_hours, end_of_work, hours, shift_hours

COUNTED_AS = {"inspection": "visits", "washing": "washes", "repair": "repairs"}
URGENCY = ["repair", "preventive", "corrective"]


def request(fleet, kind, group, part=None):
    job = Job(kind, group, part, fleet.now)
    fleet.jobs.append(job)
    if part:
        part.job = job
    proceed(fleet, job)


def call_for(fleet, kind, part):
    """Ask for work on a part. A lesser job that waits is raised to it, and keeps its age."""
    if kind == "preventive" and part.finding in ("preventive", "corrective"):
        return  # The visit under way will ask for its replacement.
    if part.job is None:
        request(fleet, kind, part.group, part)
    elif not part.in_work() and URGENCY.index(kind) > URGENCY.index(part.job.kind):
        part.job.kind = kind
        proceed(fleet, part.job)


def proceed(fleet, job):
    """Queue for the next thing that the job lacks, or start it."""
    name = job.group.name
    if job.kind in ("preventive", "corrective") and name in fleet.stock and not job.has_spare:
        if job.state != "spare":
            job.state = "spare"
            fleet.totals["spares", name, "requests_per_year"] += 1
            lead_time = draw_hours(fleet.rng, job.group.spec["spares"].get("lead_time"))
            fleet.deliveries.append((fleet.now + lead_time, name))
    elif "crew" in job.spec:
        job.state = "crew"
    else:
        start(fleet, job)


def start(fleet, job):
    group, part, asset = job.group, job.part, job.group.asset
    if part and part.failed and job.kind != "corrective":
        part.found = True
        return call_for(fleet, "corrective", part)
    paid_for = 1
    if job.kind == "inspection":
        paid_for = inspect(fleet, group)
    if job.kind == "repair":
        part.repair_began = fleet.now
    if job.kind == "washing":
        group.washed_until = fleet.now + hours(job.spec["lasts"])
    count(fleet, group, COUNTED_AS.get(job.kind, job.kind))
    pay(fleet, scopes(group), job.kind, paid_for * job.spec.get("cost", 0))
    work = draw_hours(fleet.rng, job.spec.get("duration"))
    if (part or work) and not asset.set_up:
        asset.set_up = True
        pay(fleet, scopes(group)[:2], "setup", asset.spec.get("setup_cost", 0))
    asset.opportunity |= part is not None
    crew = job.spec.get("crew")
    shift = fleet.crews[crew].get("shift") if crew else None
    job.state, job.ends = "work", end_of_work(shift, fleet.now, work)
    fleet.totals["crew", crew, "requests_per_year"] += 1
    fleet.totals["crew", crew, "utilisation"] += shift_hours(shift, fleet.now, min(job.ends, fleet.horizon))


def finish(fleet, job):
    fleet.jobs.remove(job)
    if job.kind == "repair":
        job.part.life.repair(job.spec["removes"])
        job.part.last_read *= 1 - job.spec["removes"]
        job.part.job = None
    elif job.part:
        job.part.renew(fleet)
    elif job.kind == "inspection":
        for part in job.group.parts:
            if part.finding:
                kind, part.finding = part.finding, None
                call_for(fleet, kind, part)
