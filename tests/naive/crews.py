"""Who waits for which crew, and which crews are in a check's hand (checks, rules 1, 5 and 7)."""

from naive.times import next_on_shift


def shift(fleet, crew):
    return fleet.crews[crew].get("shift") if crew else None


def on_shift(fleet, crew):
    return fleet.due(next_on_shift(shift(fleet, crew), fleet.now))


def rank(fleet, work):
    """The usual order. Of requests made at one instant, jobs go first, then visits, then checks."""
    if work in work.asset.checks:
        return True, work.asked, 2, fleet.checks.index(work)
    if work.part:
        return work.kind != "corrective", work.asked, 0, fleet.parts.index(work.part)
    return True, work.asked, 1, fleet.groups.index(work.group)


def in_order(fleet, works):
    return sorted(works, key=lambda work: rank(fleet, work))


def in_place(job):
    """A check's job may also be done if the asset was in its place when the check started."""
    places = [job.asset.place, job.check and job.check.place]
    return "where" not in job.spec or any(place in job.spec["where"] for place in places)


def awaited(fleet, check):
    return [job for job in fleet.jobs if check in (job.check, job.hand)]


def ready(check):
    """Whether a check lacks nothing but its crew."""
    if check.state != "waiting" or check.asset.place not in check.spec.get("where", check.asset.places):
        return False
    return check.overdue or not any(larger.state == "waiting" for larger in check.larger())


def queue(fleet, crew):
    jobs = [job for job in fleet.jobs if job.state == "crew" and job.spec["crew"] == crew and not job.hand]
    return jobs + [check for check in fleet.checks if check.crew == crew and ready(check)]


def busy(fleet, crew):
    jobs = sum(job.state == "work" and job.spec.get("crew") == crew and not job.hand for job in fleet.jobs)
    return jobs + sum(check.crew == crew and check.in_progress() for check in fleet.checks)


def stuck(fleet):
    """The checks that would wait for ever. Any that could end is struck off, until none can be."""
    left = [check for check in fleet.checks if check.state == "jobs" and check.crew]
    while True:
        gone = [
            name for name, crew in fleet.crews.items() if sum(c.crew == name for c in left) == crew["count"]
        ]
        jobs = [job for name in gone for job in queue(fleet, name) if job in fleet.jobs]
        still = [check for check in left if any(job.check is check for job in jobs)]
        if still == left:
            return left
        left = still


def choose_crew(fleet, job):
    """Settle whether a job that lacks only its crew queues for one, or uses one that a check has in hand."""
    if job.state != "crew" or not job.part or job.hand:
        return
    holders = (
        c for c in [job.check, *job.asset.checks] if c and c.state == "jobs" and c.crew == job.spec["crew"]
    )
    job.hand = next(holders, None)
    if not job.hand and job.check in stuck(fleet):
        job.hand = job.check
