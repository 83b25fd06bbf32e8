"""A job from its request to its end (rules 3 to 6)."""

from naive.books import asset_scopes, count, pay, scopes, set_up, year
from naive.crews import choose_crew, in_place, shift
from naive.fleet import Job
from naive.inspection import REPLACEMENTS, URGENCY, inspect, past_allowance
from naive.times import draw_hours, end_of_work, hours
from naive.waits import after_reading, after_replacement

COUNTED_AS = {"inspection": "visits", "repair": "repairs"}


def request(fleet, kind, group, part=None, check=None):
    job = Job(kind, group, part, fleet.now)
    job.check = check
    fleet.jobs.append(job)
    if part:
        part.job = job
    proceed(fleet, job)


def call_for(fleet, kind, part, check=None):
    """Ask for work on a part. A lesser job that waits is raised to it, and keeps its age."""
    if part.job is None:
        request(fleet, kind, part.group, part, check)
    elif not part.in_work():
        part.job.check = part.job.check or check
        if URGENCY.index(kind) > URGENCY.index(part.job.kind):
            part.job.kind, part.job.hand = kind, None
            proceed(fleet, part.job)


def retire(fleet, part):
    """Replace a part for its age or at an opportunity, unless a reading under way will ask for that."""
    if part.finding not in REPLACEMENTS:
        call_for(fleet, "preventive", part)


def proceed(fleet, job):
    """Queue for the next thing that the job lacks, or start it."""
    name = job.group.name
    if job.kind in REPLACEMENTS and name in fleet.stock and not job.has_spare:
        if job.state != "spare":
            job.state = "spare"
            fleet.totals["spares", name, "requests_per_year"] += 1
            lead_time = draw_hours(fleet.rng, job.group.spec["spares"].get("lead_time"))
            fleet.deliveries.append((fleet.now + lead_time, name))
        return
    job.state = "place"
    if not in_place(job):
        job.check = None
        return
    if "crew" in job.spec:
        job.state = "crew"
        choose_crew(fleet, job)
    else:
        start(fleet, job)


def start(fleet, job):
    group, part, asset = job.group, job.part, job.asset
    if part and part.failed and job.kind != "corrective":
        part.found = True
        return call_for(fleet, "corrective", part)
    if job.kind == "repair" and past_allowance(part, part.life.level()):
        return call_for(fleet, "preventive", part)
    if job.kind == "washing":
        return wash(fleet, job)
    paid_for = len(inspect(fleet, group)) if job.kind == "inspection" else 1
    if job.kind == "repair":
        part.repair_began, part.finding = fleet.now, None
    count(fleet, scopes(group), COUNTED_AS.get(job.kind, job.kind))
    fleet.totals["year", year(fleet), "jobs"] += part is not None
    pay(fleet, scopes(group), job.kind, paid_for * job.spec.get("cost", 0))
    work = draw_hours(fleet.rng, job.spec.get("duration"))
    job.stops = job.spec.get("stops", True)
    if job.stops and (part or work):
        set_up(fleet, asset)
    asset.opportunity |= job.stops and part is not None
    crew = job.hand.crew if job.hand else job.spec.get("crew")
    job.started = fleet.now
    job.state, job.ends = "work", end_of_work(shift(fleet, crew), fleet.now, work)
    fleet.totals["crew", crew, "requests_per_year"] += not job.hand


def wash(fleet, job):
    group, asset = job.group, job.asset
    shared = asset.spec.get("washing")
    group.washed_until = fleet.now + hours(job.spec["lasts"])
    count(fleet, [("component", group.name)], "washes")
    pay(fleet, scopes(group), "washing", job.spec.get("cost", 0))
    if shared is None or asset.washed_at != fleet.now:
        asset.washed_at = fleet.now
        count(fleet, asset_scopes(asset), "washes")
        pay(fleet, asset_scopes(asset), "washing", (shared or {}).get("cost", 0))
    stopping = [spec for spec in (job.spec, shared or {}) if spec.get("stops", True)]
    work = max((draw_hours(fleet.rng, spec.get("duration")) for spec in stopping), default=0)
    if work:
        set_up(fleet, asset)
    job.state, job.stops, job.ends = "work", True, fleet.now + work


def finish(fleet, job):
    fleet.jobs.remove(job)
    part = job.part
    if job.kind == "repair":
        part.allowance -= max(part.life.level(), 0) * job.spec["removes"]
        part.life.repair(job.spec["removes"])
        if job.spec.get("recoats"):
            part.life.coat()
        part.last_read *= 1 - job.spec["removes"]
        part.job = None
    elif part:
        part.renew(fleet)
        after_replacement(fleet, part)
    elif job.kind == "inspection":
        after_reading(fleet, job.group, job.started)
        for part in job.group.parts:
            kind, part.finding = part.finding, None
            if kind:
                call_for(fleet, kind, part)
