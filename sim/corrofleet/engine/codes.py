"""The whole numbers that stand for kinds of things. Each family is its own type, so mypy sees one used for another."""

from typing import NewType

NONE = -1  # in place of the number of a part, a pool or an asset

# Events at one instant happen in this order, and within a kind in the order of the fleet.
EventKind = NewType("EventKind", int)
EVENT_KINDS = 10
(
    FAILURE,
    JOB_END,
    VISIT_END,
    WASH_END,
    DELIVERY,
    RETIREMENT,
    VISIT_DUE,
    WASH_DUE,
    OPPORTUNITY,
    DISPATCH,
) = map(EventKind, range(EVENT_KINDS))

# Jobs on a part are in order of gravity: a graver verdict overrides a lighter one.
JobKind = NewType("JobKind", int)
JOB_KINDS = 6
NO_JOB, REPAIR, PREVENTIVE, CORRECTIVE, INSPECTION, WASH = map(JobKind, range(JOB_KINDS))

# Why an asset is down. Where several hold, the last of them is the one counted.
Cause = NewType("Cause", int)
CAUSES = 5
UP, UNDETECTED, AWAITING_CREW, AWAITING_SPARE, WORK = map(Cause, range(CAUSES))

ModelKind = NewType("ModelKind", int)
WEIBULL, WIENER, GAMMA, FATIGUE = map(ModelKind, range(4))

DurationLaw = NewType("DurationLaw", int)
FIXED_TIME, EXPONENTIAL_TIME, LOGNORMAL_TIME, TRIANGULAR_TIME = map(DurationLaw, range(4))

LogEvent = NewType("LogEvent", int)
(
    FAILED,
    READ,
    FOUND,
    REQUESTED,
    STARTED,
    FINISHED,
    SKIPPED,
    CAUSE_CHANGED,
    OVERLOOKED,
    FALSELY_CALLED,
    SUPPLIED,
) = map(LogEvent, range(11))

# Columns of the tally. The first three each begin a run, with a column for each cause or kind of job.
DOWN_HOURS = 0
JOBS_DONE = DOWN_HOURS + CAUSES
JOB_COST = JOBS_DONE + JOB_KINDS
(
    KNOWN_DOWN_HOURS,  # the down time that the maintainers know of
    FAILURES,
    READINGS,
    MISSED,
    FALSE_CALLS,
    DOWNTIME_COST,
    SETUP_COST,
    CREW_COST,
    HOLDING_COST,
    PRESENT_VALUE,
    SHORTFALLS,  # spells with fewer assets up than are required
    SHORTFALL_HOURS,
    REQUESTS,
    FILLED,  # requests for a spare that were met at once
    BUSY_HOURS,  # for the average crew of its pool
    WAIT_HOURS,
    EARLY_WAIT_HOURS,  # in the second quarter of the horizon
    LATE_WAIT_HOURS,  # and in the last
    MEASURES,  # how many columns there are
) = range(JOB_COST + JOB_KINDS, JOB_COST + JOB_KINDS + 19)
