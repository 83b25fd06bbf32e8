"""The arrays a replication works on, and the codes they hold."""

from typing import Any, NamedTuple

import numpy as np

Record = Any  # one row of a structured array; compiled code reads its fields as attributes
Table = Any

# Events at one instant happen in this order, and within a kind in the order of the fleet.
FAILURE, JOB_END, VISIT_END, VISIT_DUE = range(4)
EVENT_KINDS = 4

NO_JOB, INSPECTION, PREVENTIVE, CORRECTIVE = range(4)
JOB_KINDS = 4

# Why an asset is down. Where several hold, the last of them is the one counted.
UP, UNDETECTED, WORK = range(3)
CAUSES = 3

EXPONENTIAL, WIENER, FATIGUE = range(3)
FIXED_TIME, EXPONENTIAL_TIME = range(2)

# Columns of the tally. Those for jobs and causes are the first of a run, one for each kind.
DOWN_HOURS = 0
JOBS_DONE = DOWN_HOURS + CAUSES
JOB_COST = JOBS_DONE + JOB_KINDS
FAILURES, READINGS, DOWNTIME_COST, PRESENT_VALUE, MEASURES = range(
    JOB_COST + JOB_KINDS, JOB_COST + JOB_KINDS + 5
)

# Entries of the log.
FAILED, READ, FOUND, REQUESTED, STARTED, FINISHED, SKIPPED, CHANGED = range(8)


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
SEGMENT = _record(start="f8", value="f8", rate="f8", load="f8")
CLOCK = _record(first="i4", last="i4")
JOB = _record(cost="f8", law="i8", a="f8")
SLOT = _record(
    model="i4",
    evident="?",
    needs_level="?",
    limit="f8",
    exponent="f8",
    amplitude="f8",  # the median from life to life
    spread="f8",  # and the log standard deviation
    noise="f8",
    beta="f8",
    replace_level="f8",
    clock=CLOCK,
    calendar=CLOCK,  # a visit falls each time it passes a whole number
)
ASSET = _record(
    row="i4",  # of the tally
    watched="?",
    cause="i4",
    holding=("i4", CAUSES),  # stations in each state
    stations="i4",
    since="f8",
    downtime_cost="f8",
    share="f8",  # running total of down time cost for each station that holds the asset down
    present_share="f8",
)
# A station is all the positions of one component on one asset.
STATION = _record(
    asset="i4",
    slot="i4",
    first="i4",
    last="i4",  # one past its last part
    failed="i4",
    found="i4",
    working="i4",
    cause="i4",
    visits="i8",
    identity="u8",
    key="u8",
    due="f8",
    busy_until="f8",
    since="f8",
    share="f8",
    present_share="f8",
)
PART = _record(
    station="i4",
    failed="?",
    found="?",
    in_work="?",
    job="i1",
    verdict="i1",
    life="i8",
    draws="i8",
    key="u8",
    born="f8",
    fails_at="f8",
    ends_at="f8",
    amplitude="f8",
    wear="f8",  # at which the level was last known
    level="f8",
    failure_wear="f8",
)
ENTRY = _record(time="f8", event="i4", station="i4", part="i4", detail="i4", value="f8")
TIMER = _record(time="f8", id="i8")
HEAP = _record(first="i8", size="i8")
# Assets that share nothing are simulated apart, which keeps the event queue short.
ISLAND = _record(first="i4", last="i4")


class World(NamedTuple):
    """Everything one replication reads and writes. Slots have the first rows of the tally, then asset types."""

    settings: Table
    segments: Table
    slots: Table
    jobs: Table
    assets: Table
    stations: Table
    parts: Table
    tally: Table
    down_series: Table
    cost_series: Table
    log: Table
