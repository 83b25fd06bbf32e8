"""The arrays that a replication works on. Times are in hours from the start of the run.

An installation is one component on a group of like assets. An assembly is all the positions of that component on
one of those assets, and a part is what is fitted at one position.
"""

from typing import Annotated, NamedTuple

from corrofleet.engine.codes import CAUSES, Cause, DurationLaw, JobKind, LogEvent, ModelKind
from corrofleet.engine.records import Floats, Ints, Key, Record, Records

# The grid of the risk rule's table: how many ages, how many gaps to the limit, and the widest gap as a share of it.
RISK_AGES, RISK_GAPS, RISK_WIDEST = 49, 73, 1.5


class Settings(Record):
    horizon: float
    discount: float  # the continuous rate of interest, per hour
    bin_hours: float  # the width of each entry in the series of down time
    year_hours: float
    logged: int  # how many events have been logged, or would have been if the log had room
    stop: int  # set from another thread to abandon the run


class Segment(Record):
    """A stretch of time in which a clock runs at one rate."""

    start: float
    value: float  # what the clock shows at the start
    rate: float
    load: float  # fatigue usage per hour
    usual_rate: float  # the rate before this replication's draw is applied
    pace: int  # which of the replication's draws multiplies the usual rate


class Clock(Record):
    """The first and last of a run of segments."""

    first: int
    last: int


class Anchor(Record):
    """A part's exposure and fatigue load at a known time. Exposure is negative while a coating holds."""

    time: float
    exposure: float
    load: float


class Duration(Record):
    law: DurationLaw
    typical: float  # the fixed time, the exponential mean, the lognormal median or the triangular mode
    spread: float  # the lognormal's log standard deviation
    low: float  # the two ends of the triangular law
    high: float


class Job(Record):
    cost: float
    crew: int  # a pool, or NONE
    duration: Duration


class Model(Record):
    kind: ModelKind
    has_level: bool
    exponent: float
    amplitude: float  # the median drift or coefficient; for Weibull and gamma, the scale
    spread: float  # the amplitude's log standard deviation from life to life
    noise: float
    shape_parameter: float
    beta: float  # how fast corrosion shortens fatigue life


class Installation(Record):
    model: Model
    uncertain: bool  # its model and clock are drawn for each replication
    clock: Clock  # of exposure
    coating: Duration
    evident: bool
    redundancy: int  # how many positions may fail before the asset does
    spares: int  # a pool, or NONE
    lead_time: Duration
    removes: float  # the share of the damage that a repair takes away

    # The inspection. A reading below `alert_share` of the limit cannot lead to any work, so it need not be drawn.
    # The share is infinite if no reading can lead to work, and minus infinity if any reading might.
    alert_share: float
    imperfect: bool
    error: float
    false_call: float
    detection: float
    log_a50: float
    detection_spread: float

    # The policy.
    calendar: Clock  # a visit falls due each time this passes a whole number
    planned_model: Model  # the model and the exposure as the planner believes them to be
    planned_clock: Clock
    replace_at: float  # these three are shares of a part's limit
    repair_at: float
    opportunity_at: float
    replace_after: float
    opportunity_after: float
    wash_every: float
    risk: float
    shortest: float  # the least time between visits under the risk rule


class AssetType(Record):
    row: int  # of the tally
    count: int
    required: int
    up: int
    since: float  # when `up` last changed
    setup_cost: float


class Asset(Record):
    type: int
    first: int
    last: int  # one past its last part
    assemblies: int  # how many it has
    traced: bool  # its events go into the log
    opportunistic: bool
    opportunity_pending: bool
    setup_paid: bool  # for the present spell out of service
    cause: Cause
    by_cause: Annotated[Ints, CAUSES]  # how many of its assemblies are in each state
    known_down: int  # how many of its assemblies the maintainers know to be down
    since: float  # the time up to which its down time has been counted
    returned: float  # when the maintainers last put it back in service
    downtime_cost: float
    cost_each: float  # a running total of what down time has cost each assembly that holds the asset down
    present_cost_each: float  # the same, discounted


class Assembly(Record):
    asset: int
    installation: int
    first: int
    last: int  # one past its last part
    identity: Key  # from the names of its asset and component
    key: Key  # from its identity, the seed and the replication

    # Counts of its parts.
    failed: int
    found: int  # failed, and known to have
    awaiting_spare: int  # found, and without a spare
    out_of_service: int  # found or being worked on, and so not read at a visit
    listed: int  # read one by one at the last visit; the rest were only counted

    # Its down time.
    working: int  # jobs, visits and washes in progress
    cause: Cause
    known_down: bool
    since: float  # when the cause last changed, with the asset's two running totals at that time
    cost_each: float
    present_cost_each: float

    # Its visits and washes.
    visits: int
    washes: int
    head_start: float  # the share of an interval by which its visits are brought forward
    calendar_number: int  # the next whole number on the calendar, and when the calendar reaches it
    calendar_due: float
    started: float  # when the last visit began
    due: float


class Part(Record):
    """The truth about a part. No policy may read it."""

    assembly: int
    limit: float  # its position's own, which every part fitted there keeps
    failed: bool
    found: bool
    reported: bool  # the user's records already show it failed
    in_work: bool
    grounds_asset: bool  # the job in progress takes time
    awaiting_spare: bool
    has_spare: bool
    job: JobKind  # requested or in progress
    verdict: JobKind  # decided on, but not yet requested
    queue: int  # the pool that it waits for, or NONE

    # These counts make each random draw's key different from the last.
    life: int
    repairs: int
    level_draws: int
    trace_draws: int
    imperfect_readings: int
    key: Key

    start: Anchor
    fails_at: float
    retires_at: float
    requested: float  # when its job was first asked for
    queued: float  # when it joined its present queue
    amplitude: float
    wear: float  # the wear at which the level was last drawn
    level: float
    next_amplitude: float  # these two are drawn early, for the next part at this position
    next_failure_wear: float
    alert_wear: float  # the wear at which the level first reaches the alert share of the limit
    failure_wear: float
    last_level: float  # the level just before it fails; below the limit if it fails by a jump


class UsedPart(Record):
    """A part that is not new at the start. prognosis/condition.py explains the fields."""

    part: int
    coated: bool
    failed: bool
    installed: float
    time: float
    exposure: float
    wear: float
    level: float
    level_sd: float
    amplitude: float
    spread: float
    reading: float
    read_at: float
    alive_at: float


class Logbook(Record):
    """What the maintainers know about a part, which is all that a policy may read."""

    installed: float
    start: Anchor
    reading: float
    read_at: float
    limit: float
    risk_table: int


class RiskTable(Record):
    """How much more wear is safe, by age and by gap to the limit. The last column is for a part with no reading."""

    limit: float
    wear: float  # at the last row
    roots: Annotated[Floats, (RISK_AGES, RISK_GAPS + 1)]  # square roots of the safe wear


class Pool(Record):
    """The spares of one component, or the crews of one name."""

    row: int  # of the tally
    is_crew: bool
    capacity: int
    free: int
    waiting: int
    on_order: int
    cost: float  # per hour, of each crew or of each spare on the shelf
    since: float  # the time up to which its costs and waits have been counted
    shift: Clock  # runs only while the crews are at work


class LogEntry(Record):
    time: float
    event: LogEvent
    assembly: int
    part: int
    detail: int  # a cause or a kind of job
    value: float


class Subfleet(Record):
    """One asset's assemblies. Assets that share nothing are simulated in turn, which keeps the event queue short."""

    first: int
    last: int
    ends: bool  # it shares nothing with the assets that follow it, so the events so far can now be run


class World(NamedTuple):
    """Everything that one replication reads and writes."""

    settings: Records[Settings]  # one row
    segments: Records[Segment]
    installations: Records[Installation]
    jobs: Records[Job]  # by installation and kind of job
    risks: Records[RiskTable]
    types: Records[AssetType]
    assets: Records[Asset]
    assemblies: Records[Assembly]
    parts: Records[Part]
    read_from: Floats  # for each part, the time before which a visit need only count it
    listed: Ints  # from each assembly's first place on, the parts that its last visit read one by one
    logbooks: Records[Logbook]
    used_parts: Records[UsedPart]
    models: Records[Model]  # these two have a row of draws for each replication in hand
    paces: Floats
    pools: Records[Pool]
    tally: Floats  # its rows are installations, then asset types, then pools
    down_series: Floats
    cost_series: Floats
    log: Records[LogEntry]
