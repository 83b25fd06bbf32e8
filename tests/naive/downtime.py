"""What holds an asset down, and why (rule 7, and checks, rules 2 and 4)."""

from naive.crews import awaited

CAUSES = ["down_in_work", "down_awaiting_spare", "down_awaiting_crew", "down_overdue", "down_undetected"]


def first(causes, default=None):
    return min(causes, key=CAUSES.index, default=default)


def job_cause(job):
    """A wait for a place counts as a wait for a crew."""
    return {"work": "down_in_work", "spare": "down_awaiting_spare"}.get(job.state, "down_awaiting_crew")


def part_cause(part):
    """For a part that is known to have failed. It lacks its spare even before its job is asked for."""
    if "spares" in part.group.spec and not (part.job and part.job.has_spare):
        return "down_awaiting_spare"
    return job_cause(part.job) if part.job else "down_awaiting_crew"


def stopped(fleet, group):
    return any(job.group is group and job.stops for job in fleet.jobs)


def component_cause(fleet, group):
    if stopped(fleet, group):
        return "down_in_work"
    failed = [part for part in group.parts if part.failed]
    if len(group.parts) - len(failed) >= group.needed:
        return None
    # A failure that nobody knows of is undetected, even if its part awaits preventive work.
    return first((part_cause(part) for part in failed if part.found), "down_undetected")


def check_cause(fleet, check):
    if check.overdue:
        return "down_overdue"
    if not check.stops or not check.in_progress():
        return None
    return first(map(job_cause, awaited(fleet, check))) if check.state == "jobs" else "down_in_work"


def known_down(fleet, group):
    """What a logbook shows: it takes a part that has failed unseen to be working."""
    return sum(not part.found for part in group.parts) < group.needed or stopped(fleet, group)


def out_of_service(fleet, asset):
    if any(check_cause(fleet, check) for check in asset.checks):
        return True
    return any(known_down(fleet, group) for group in asset.groups)
