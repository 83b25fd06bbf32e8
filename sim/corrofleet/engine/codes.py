"""The whole numbers that stand for kinds of things. Each family is its own type, so mypy sees one used for another."""

from typing import NewType

NONE = -1  # in place of the number of a part, a pool or an asset
AWAY = -2  # in place of a pool, for work that must wait until its asset is in the right place

# Events at one instant happen in this order, and within a kind in the order of the fleet.
EventKind = NewType("EventKind", int)
EVENT_KINDS = 18
(
    FAILURE,
    JOB_END,
    VISIT_END,
    WASH_END,
    CHECK_REVIEW,  # a check's reading ends, or one of its jobs has moved on
    DELIVERY,
    RETIREMENT,
    VISIT_DUE,
    WASH_DUE,
    LOT_DUE,
    CHECK_DUE,
    VISIT_MOVE,  # these three: the work's asset arrives in its place, or leaves it
    CHECK_MOVE,
    JOB_MOVE,
    OPPORTUNITY,
    DISPATCH,
    GRACE_END,
    USAGE_SWITCH,
) = map(EventKind, range(EVENT_KINDS))

# Jobs on a part are in order of gravity: a graver verdict overrides a lighter one.
JobKind = NewType("JobKind", int)
JOB_KINDS = 7
NO_JOB, REPAIR, PREVENTIVE, CORRECTIVE, INSPECTION, WASH, CHECK = map(JobKind, range(JOB_KINDS))

# Why an asset is down. Where several hold, the last of them is the one counted.
Cause = NewType("Cause", int)
CAUSES = 6
UP, UNDETECTED, OVERDUE, AWAITING_CREW, AWAITING_SPARE, WORK = map(Cause, range(CAUSES))

# How far a check has got. It is WORKING from the end of its reading until its jobs are done.
Stage = NewType("Stage", int)
IDLE, WAITING, READING, WORKING = map(Stage, range(4))

# A count is of an interval that repeats, of the wait for the first due point, or of dates.
CountKind = NewType("CountKind", int)
REPEATING, ONCE, DATED = map(CountKind, range(3))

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
    DEFERRED,
    FELL_DUE,
    ESCALATED,
    INCLUDED,
) = map(LogEvent, range(15))

# A reading is skipped only if its level is this many of the error's standard deviations below every threshold.
ERROR_MARGIN = 3.0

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
    CHECKS_SKIPPED,
    CHECKS_ENDED,
    ESCALATIONS,  # of a sampled check to its whole lot
    LATE_HOURS,  # from when checks fell due until they started
    CHECK_HOURS,  # and from then until they ended
    USAGE_LOST,
    FAILED_AT_START,  # failures that came before the run, of parts that were not new
    ALONE_HOURS,  # of work that stopped the asset while no other work did
    JOB_SETUP_COST,  # the part of the set-up cost that came of a job with a spell out of service to itself
    MEASURES,  # how many columns there are
) = range(JOB_COST + JOB_KINDS, JOB_COST + JOB_KINDS + 28)

# The series that are kept year by year. From YEAR_BUSY_HOURS on, there is one for each crew.
YEAR_CASH, YEAR_DOWNTIME_COST, YEAR_DOWN_HOURS, YEAR_FAILURES, YEAR_JOBS, YEAR_CHECKS, YEAR_BUSY_HOURS = (
    range(7)
)
