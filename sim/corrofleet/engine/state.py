"""The arrays a replication works on, and the codes they hold."""

from typing import Any, NamedTuple

import numpy as np

Record = Any  # one row of a structured array; compiled code reads its fields as attributes
Table = Any
NONE = -1

# Events at one instant happen in this order, and within a kind in the order of the fleet.
FAILURE, JOB_END, VISIT_END, WASH_END, DELIVERY, RETIREMENT, VISIT_DUE, WASH_DUE, OPPORTUNITY, DISPATCH = (
    range(10)
)
EVENT_KINDS = 10

# Jobs on a part are in order of gravity: a graver verdict overrides a lighter one.
NO_JOB, REPAIR, PREVENTIVE, CORRECTIVE, INSPECTION, WASH = range(6)
JOB_KINDS = 6

# Why an asset is down. Where several hold, the last of them is the one counted.
UP, UNDETECTED, AWAITING_CREW, AWAITING_SPARE, WORK = range(5)
CAUSES = 5

WEIBULL, WIENER, GAMMA, FATIGUE = range(4)
FIXED_TIME, EXPONENTIAL_TIME, LOGNORMAL_TIME, TRIANGULAR_TIME = range(4)

# Columns of the tally. The first three each begin a run, with a column for each cause or kind of job.
DOWN_HOURS = 0
JOBS_DONE = DOWN_HOURS + CAUSES
JOB_COST = JOBS_DONE + JOB_KINDS
(
    FAILURES,
    READINGS,
    MISSED,
    FALSE_CALLS,
    DOWNTIME_COST,
    SETUP_COST,
    CREW_COST,
    HOLDING_COST,
    PRESENT_VALUE,
    SHORTFALLS,
    SHORTFALL_HOURS,
    REQUESTS,
    FILLED,
    BUSY_HOURS,  # for the average crew of its pool
    WAIT_HOURS,
    EARLY_WAIT_HOURS,  # in the second quarter of the horizon
    LATE_WAIT_HOURS,  # and in the last
    MEASURES,
) = range(JOB_COST + JOB_KINDS, JOB_COST + JOB_KINDS + 18)

# Entries of the log.
FAILED, READ, FOUND, REQUESTED, STARTED, FINISHED, SKIPPED, CHANGED, OVERLOOKED, CALLED, SUPPLIED = range(11)

# The grid of the table behind the risk rule: ages, and gaps to the limit as shares of it.
RISK_AGES, RISK_GAPS, RISK_WIDEST = 49, 73, 1.5


# Whole numbers are all one width, since Numba compiles a function again for each width it is given.
def _record(**fields: Any) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)


SETTINGS = _record(
    horizon="f8",
    discount="f8",  # force of interest an hour
    bin_hours="f8",
    year_hours="f8",
    logged="i8",
    stop="i8",
)
# A clock is a run of segments. Each holds its start, the clock's value then, and its rate.
SEGMENT = _record(start="f8", value="f8", rate="f8", load="f8", usual_rate="f8", pace="i8")
CLOCK = _record(first="i8", last="i8")
# A part's exposure and fatigue load at a known time. Exposure is negative while a coating holds.
ANCHOR = _record(time="f8", exposure="f8", load="f8")
TIME = _record(law="i8", a="f8", b="f8", c="f8")
JOB = _record(cost="f8", crew="i8", duration=TIME)
MODEL = _record(
    kind="i8",
    has_level="?",
    exponent="f8",
    amplitude="f8",  # the median from life to life; for Weibull and gamma, the scale
    spread="f8",  # the log standard deviation from life to life
    noise="f8",
    shape="f8",
    beta="f8",
)
INSTALLATION = _record(
    model=MODEL,
    uncertain="?",  # its model and clock are drawn for each replication
    clock=CLOCK,
    coating=TIME,
    evident="?",
    spare_positions="i8",  # how many may fail before the asset does
    spares="i8",
    lead_time=TIME,
    removes="f8",
    # The inspection.
    alert_share="f8",  # of the limit. Below this a reading changes nothing: infinite if none can, −∞ if any might
    imperfect="?",
    error="f8",
    false_call="f8",
    detection="f8",
    log_a50="f8",
    detection_spread="f8",
    # The policy.
    calendar=CLOCK,  # a visit falls each time it passes a whole number
    planned_model=MODEL,  # these two are what the planner believes
    planned_clock=CLOCK,
    replace_at="f8",  # these three are shares of a part's limit
    repair_at="f8",
    opportunity_at="f8",
    replace_after="f8",
    opportunity_after="f8",
    wash_every="f8",
    risk="f8",
    shortest="f8",
)
TYPE = _record(row="i8", count="i8", required="i8", up="i8", since="f8", setup_cost="f8")
ASSET = _record(
    type="i8",
    first="i8",
    last="i8",  # one past its last part
    watched="?",
    opportunistic="?",
    offered="?",  # an opportunity is on the agenda
    set_up="?",  # this outage has paid its set-up cost
    cause="i8",
    holding=("i8", CAUSES),  # assemblies in each state
    assemblies="i8",
    since="f8",
    returned="f8",  # when the logbook last showed it back in service
    downtime_cost="f8",
    share="f8",  # running total of down time cost for each assembly that holds the asset down
    present_share="f8",
)
# An assembly is all the positions of one component on one asset.
ASSEMBLY = _record(
    asset="i8",
    installation="i8",
    first="i8",
    last="i8",
    failed="i8",
    found="i8",
    short="i8",  # found failed and waiting for a spare
    working="i8",
    absent="i8",  # found failed or in work, and so not read
    looked="i8",  # how many parts the last visit had to look at
    cause="i8",
    visits="i8",
    washes="i8",
    identity="u8",
    key="u8",
    lead="f8",  # share of an interval by which its visits are brought forward
    tick="i8",  # the next number on the calendar
    tick_at="f8",
    started="f8",
    due="f8",
    since="f8",
    share="f8",
    present_share="f8",
)
# The truth about a part. No policy may read it.
PART = _record(
    assembly="i8",
    limit="f8",  # its position's own, which every part fitted there keeps
    failed="?",
    found="?",
    reported="?",  # the records already show it failed
    in_work="?",
    holds="?",  # its job takes time, and so holds the asset down
    short="?",
    has_spare="?",
    job="i8",
    verdict="i8",
    waits_for="i8",
    life="i8",
    repairs="i8",
    draws="i8",
    shown="i8",
    looks="i8",
    key="u8",
    start=ANCHOR,
    fails_at="f8",
    retires_at="f8",
    requested="f8",
    queued="f8",
    amplitude="f8",
    wear="f8",  # at which the level was last drawn
    level="f8",
    next_amplitude="f8",  # these two are drawn ahead, for the life that will follow
    next_wear="f8",
    alert_wear="f8",  # at which it first reaches the alert level
    failure_wear="f8",
    last_level="f8",  # just before it fails
)
# A part that is not new at the start; scenario/today.py explains the fields.
USED_PART = _record(
    part="i8",
    coated="?",
    failed="?",
    **dict.fromkeys(
        ["installed", "time", "exposure", "wear", "level", "level_sd", "amplitude", "spread"], "f8"
    ),
    **dict.fromkeys(["reading", "read_at", "alive_at"], "f8"),
)
# What the maintainers know about a part: all that a policy may read.
LOGBOOK = _record(installed="f8", start=ANCHOR, reading="f8", read_at="f8", limit="f8", risk_table="i8")
# The risk rule's table for one limit: the wear at its last row, and the square roots of the wear that is safe.
RISK = _record(limit="f8", wear="f8", roots=("f8", (RISK_AGES, RISK_GAPS + 1)))
# Spares of one component, or the crews of one name.
POOL = _record(
    row="i8",
    is_crew="?",
    size="i8",
    free="i8",
    waiting="i8",
    on_order="i8",
    cost="f8",
    since="f8",
    shift=CLOCK,
)
ENTRY = _record(time="f8", event="i8", assembly="i8", part="i8", detail="i8", value="f8")
TIMER = _record(time="f8", id="i8")
HEAP = _record(first="i8", size="i8")
# Assets that share nothing are simulated apart, which keeps the event queue short.
SUBFLEET = _record(first="i8", last="i8", ends="?")


class World(NamedTuple):
    """Everything one replication reads and writes. The tally's rows are installations, then asset types, then pools."""

    settings: Table
    segments: Table
    installations: Table
    jobs: Table
    risks: Table
    types: Table
    assets: Table
    assemblies: Table
    parts: Table
    look_from: Table  # for each part, the time before which a visit need only count it
    looked: Table  # from each assembly's first place on, the parts that its last visit looked at
    logbooks: Table
    used_parts: Table
    models: Table  # these two have a row of draws for each replication in hand
    paces: Table
    pools: Table
    tally: Table
    down_series: Table
    cost_series: Table
    log: Table
