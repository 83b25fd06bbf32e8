"""The next visit under a table of waits by reading."""

from naive.counts import Counts
from naive.inspection import REPLACEMENTS
from naive.times import hours


def ordered(part):
    return {part.finding, part.job.kind if part.job else None}


def reads(part):
    """As if the work that has been ordered had been done."""
    if ordered(part) & set(REPLACEMENTS):
        return 0
    return max(part.last_read, 0) * (
        1 - part.group.spec["repair"]["removes"] if "repair" in ordered(part) else 1
    )


def look_up(fleet, group):
    worst = max(map(reads, group.parts))
    wait = hours(group.table[max(share for share in group.table if share <= worst + 1e-9)])
    group.visits = Counts(fleet, group.asset, None)
    group.visits.date = max(min(part.waits_from for part in group.parts) + wait, fleet.now)


def after_reading(fleet, group, started):
    if group.table:
        group.was_read = True
        for part in group.parts:
            part.waits_from = max(started, part.fitted)
            part.foreseen = bool(ordered(part) & set(REPLACEMENTS))
        look_up(fleet, group)


def is_visited(fleet, group):
    return any(job.group is group and job.kind == "inspection" for job in fleet.jobs)


def after_replacement(fleet, part):
    foreseen, part.foreseen = part.foreseen, False
    if part.group.was_read and not foreseen and not is_visited(fleet, part.group):
        part.waits_from = fleet.now
        look_up(fleet, part.group)
