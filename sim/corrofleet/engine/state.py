"""The arrays that a replication works on. Times are in hours from the start of the run.

An installation is one component on a group of like assets. An assembly is all the positions of that component on
one of those assets, and a part is what is fitted at one position.
"""

from typing import Annotated, NamedTuple

from corrofleet.engine.codes import CAUSES, Cause, CountKind, DurationLaw, JobKind, LogEvent, ModelKind, Stage
from corrofleet.engine.records import Flags, Floats, Ints, Key, Record, Records

# The grid of the risk rule's table: how many ages, how many gaps to the limit, and the widest gap as a share of it.
RISK_AGES, RISK_GAPS, RISK_WIDEST = 49, 73, 1.5
ON_THE_ROW = 1e-12  # of the limit; a reading this close below a row of a table of waits belongs to it
GUESS_COLUMNS = 10  # the fields of a guess: see rules/guesses.py


class Settings(Record):
    horizon: float
    discount: float  # the continuous rate of interest, per hour
    fade: float  # these three: see scenario/long_run.py. Zero, unless costs are weighted for the long run
    fades_from: float
    fades_in: bool
    bin_hours: float  # the width of each entry in the series of down time
    logged: int  # how many events have been logged, or would have been if the log had room
    stop: int  # set from another thread to abandon the run
    touched: (
        int  # the asset whose checks or usage the last rule may have changed, or NONE; the engine clears it
    )
    shared_pools: int  # how many pools there are before the checks' crews in hand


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


class Count(Record):
    """One measure of an interval. Its clock gains 1 in each whole interval."""

    clock: Clock
    kind: CountKind
    stoppable: bool  # it counts usage, which stops while the asset is down
    opening: float  # the target at the start of a run
    target: float  # what the clock will show when it is full; while stopped, the share that is left
    due: float


class Countdown(Record):
    """A run of counts, which is due when the first of them is full."""

    first: int
    last: int  # one past its last count
    due: float


class Anchor(Record):
    """A part's exposure and fatigue load at a known time."""

    time: float
    exposure: float  # below `floor` while a coating holds, by the exposure that the coating has left
    floor: float  # zero, unless the part was coated again with some damage left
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
    stops: bool
    needs_place: bool
    place: Clock  # runs only while the asset is where the job can be done


class Model(Record):
    kind: ModelKind
    has_level: bool
    exponent: float
    amplitude: float  # the median drift or coefficient; for Weibull and gamma, the scale
    spread: float  # the amplitude's log standard deviation from life to life
    noise: float
    shape_parameter: float
    beta: float  # how fast corrosion shortens fatigue life


class Slices(Record):
    """How a belief cuts up the range of a part's pace, in standard deviations of the pace's logarithm."""

    count: int  # zero if the risk rule needs no belief
    lowest: float
    step: float
    width: float  # the spread within a slice


class Wait(Record):
    """One row of a table of waits by reading."""

    share: float  # of the limit; the row holds from here up to the next
    clock: Clock  # gains 1 in each whole wait


class Installation(Record):
    model: Model
    uncertain: bool  # its model and clock are drawn for each replication
    clock: Clock  # of exposure
    ages_by_usage: bool  # a usage that stops while the asset is down
    follows_usage: bool  # its aging or its intervals depend on such a usage
    coating: Duration
    evident: bool
    redundancy: int  # how many positions may fail before the asset does
    spares: int  # a pool, or NONE
    lead_time: Duration
    removes: float  # the share of the damage that a repair takes away
    allowance: float  # the most that repairs may take away in one life
    recoats: bool

    # The inspection. A reading below `alert_share` of the limit cannot lead to any work, so it need not be drawn.
    # The share is infinite if no reading can lead to work, and minus infinity if any reading might.
    alert_share: float
    rare_chance: float  # that a reading below it leads to work after all, by a false call or a gross error
    imperfect: bool
    error: float
    false_call: float
    detection: float
    log_a50: float
    detection_spread: float

    # The policy.
    wash_calendar: Clock  # a wash falls due each time this passes a whole number
    planned_model: Model  # the model and the exposure as the planner believes them to be
    planned_clock: Clock
    replace_at: float  # these three are shares of a part's limit
    repair_at: float
    opportunity_at: float
    opportunity_after: float
    first_wait: int
    last_wait: int  # one past its last row; the same as the first if it has no table
    risk: float
    shortest: float  # the least time between visits under the risk rule
    slices: Slices
    leeway: float  # the share by which a belief doubts any rise that it foresees
    coating_begins: float  # the exposures between which all but a negligible few coatings give way
    coating_ends: float


class AssetType(Record):
    row: int  # of the tally
    count: int
    required: int
    up: int
    since: float  # when `up` last changed
    setup_cost: float
    washed_whole: bool  # a wash is one job for the asset
    wash_cost: float


class Meter(Record):
    """One usage of a group of assets."""

    row: int  # of the tally
    clock: Clock


class Asset(Record):
    type: int
    first: int
    last: int  # one past its last part
    first_assembly: int
    last_assembly: int
    first_check: int
    last_check: int
    first_meter: int
    last_meter: int
    holders: int  # how many assemblies and checks it has
    traced: bool  # its events go into the log
    opportunistic: bool
    opportunity_pending: bool
    setup_paid: bool  # for the present spell out of service
    cause: Cause
    by_cause: Annotated[Ints, CAUSES]  # how many of its holds are in each state
    known_down: int  # how many of its holds the maintainers know to be down
    follows_usage: bool
    usage_stopped: bool  # follows `known_down`, at the end of each instant
    checks_working: int
    replanned: bool  # that is so of one of its assemblies
    washed: float  # when its last wash began
    since: float  # the time up to which its down time has been counted
    year: int  # the latest in which anything has been booked to it
    withdrawn: float  # when the maintainers last took it out of service
    returned: float  # and when they last put it back
    downtime_cost: float
    cost_each: float  # a running total of what down time has cost each hold that keeps the asset down
    present_cost_each: float  # the same, discounted
    alone: float  # a running total of the hours for which just one of its holds has been in work


class Hold(Record):
    """Whether and why one assembly or check keeps its asset down."""

    asset: int
    row: int  # of the tally
    cause: Cause
    known_down: bool
    since: float  # when the cause last changed, with the asset's running totals at that time
    cost_each: float
    present_cost_each: float
    alone: float


class Assembly(Record):
    hold: Hold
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

    working: int  # jobs, visits and washes in progress that stop the asset
    mending: int  # failed parts whose replacement is in progress, and does not stop it

    # Its visits and washes.
    visits: int
    next_rare: float  # counting through its positions at each visit in turn, the next reading that is rare
    rare_readings: int
    washes: int
    head_start: float  # the share of an interval by which its visits are brought forward
    interval: Countdown
    started: float  # when the last visit began
    due: float  # by the interval, unless a table, the risk rule or a custom policy chose it
    advised: bool  # a custom policy chose it, so no table may
    replanned: bool  # it has moved between visits; the engine follows it, and clears this
    visiting: bool  # from when a visit falls due until it ends
    queued: bool  # its visit is in a crew's queue


class CheckType(Record):
    """One check on a group of like assets."""

    job: Job
    restarts_at_end: bool
    no_grace: bool  # the asset is grounded as soon as it is late
    replaces: bool


class Check(Record):
    """One check on one asset. The engines keep their timers and queues in step with these fields."""

    hold: Hold
    type: int
    lot: int  # or NONE, if every member gets the check
    in_hand: int  # the pool through which its jobs share its crew, or NONE
    identity: Key
    key: Key
    interval: Countdown
    grace: Countdown  # its opening targets are those of a check that is overdue at the start
    overdue_since: float  # when it fell due, if that was before the start; or zero
    last_seen: float  # what `seen` is at the start
    stage: Stage
    queued: bool  # for its crew
    moves: float  # when it must next see whether it can start
    reviewed: float  # when it must next see whether it can end
    done: int
    fell_due: float
    started: float
    seen: float  # when it, or a check that includes it, last started
    overdue: bool
    sampled: bool  # it is in its lot's latest sample
    read_by: int  # the check, this or a larger one, whose reading is in progress on its behalf; or NONE
    bad: bool  # that reading showed a part that has failed or must be replaced


class Lot(Record):
    """One sampled check on all the members of an asset type."""

    first: int  # these three step through the members' checks
    last: int
    step: int
    sample: int
    escalate_at: int  # or 0
    interval: Countdown
    escalates: float  # when it falls due for the members outside the sample
    bad: int  # members of the latest sample
    unfinished: int  # checks of its members, and one more while an escalation is pending
    suspended: bool  # its counts wait for those to end


class Leap(Record):
    """The stretch of wear, from a part's `failure_wear` on, in which a gamma path may leap over its limit."""

    key: Key
    width: float
    above: float  # the level at its end; infinite until the path is known to cross in it
    halvings_left: int  # none once the failure is placed exactly, and none for any other model


class Part(Record):
    """The truth about a part. No policy may read it."""

    assembly: int
    limit: float  # its position's own, which every part fitted there keeps
    failed: bool
    found: bool
    reported: bool  # the user's records already show it failed
    in_work: bool
    grounds_asset: bool  # the job in progress takes time
    has_spare: bool
    job: JobKind  # requested or in progress
    verdict: JobKind  # decided on, but not yet requested
    queue: int  # the pool that it waits for, or NONE
    crew: int  # the pool that its job has in hand, or NONE
    check: int  # the check that waits for its job, or NONE
    claimed: bool  # by a check whose reading is just ending
    moves: float  # when its asset next enters or leaves the place that its job needs

    # These counts make each random draw's key different from the last.
    life: int
    repairs: int
    level_draws: int
    trace_draws: int
    imperfect_readings: int
    key: Key

    start: Anchor
    fails_at: float
    age_limit: Countdown
    retires_at: float
    requested: float  # when its job was first asked for
    queued: float  # when it joined its present queue
    amplitude: float
    wear: float  # the wear at which the level was last drawn
    level: float
    next_amplitude: float  # these two are drawn early, for the next part at this position
    next_failure_wear: float
    alert_wear: float  # up to this wear the level stays below the alert share of the limit
    alert_level: float
    watched: bool  # it is read one by one, though it may still be below its alert level
    rare: bool  # the reading in hand is a false call, or errs by more than the margin
    trace_wear: float  # these two are the last point that only a trace has shown
    trace_level: float
    leap: Leap
    failure_wear: float
    last_level: float  # the level just before it fails; below the limit if it fails by a jump


class UsedPart(Record):
    """What is on paper of a part that is not new at the start."""

    part: int
    failed: bool
    installed: float
    reading: float  # as any repair since has left it
    read_at: float
    read_wear: float
    removed: float
    exposure: float  # these two are as planned, at time zero
    wear: float


class UsedState(Record):
    """The truth about such a part in one replication."""

    amplitude: float  # NaN for a Weibull life
    level: float  # at its last event, and its wear then
    wear: float
    alive_wear: float  # it is known to have lasted until this wear
    exposure: float  # these three are its anchor at time zero
    floor: float
    load: float


class Logbook(Record):
    """What the maintainers know about a part, which is all that a policy may read."""

    installed: float
    start: Anchor
    reading: float
    read_at: float
    read_wear: float  # its planned wear then, which only the risk rule keeps
    repaired: float  # when its last repair began
    removed: float  # by its repairs so far
    waits_from: float  # these two are kept only under a table of waits
    written_off: bool  # the wait in hand was chosen as if the part had been replaced
    limit: float
    risk_table: int
    belief: int  # its place among the beliefs, if the risk rule keeps one
    believed: bool  # that belief is about this part, and not the one before
    read_exposure: float  # the planned exposure at a reading from the user's records


class Belief(Record):
    """What the risk rule has made of a logbook, where readings do not tell all: see rules/beliefs.py."""

    first: int  # of its rows of guesses
    limit: float
    exposure: float  # these two: as planned for a bare part, when the guesses were last brought up to date
    wear: float
    coated_for: float  # the exposure from the last coating until then


class RiskTable(Record):
    """How much more wear is safe, by age and by gap to the limit. The last column is for a part with no reading."""

    limit: float
    wear: float  # at the last row
    roots: Annotated[Floats, (RISK_AGES, RISK_GAPS + 1)]  # square roots of the safe wear


class Pool(Record):
    """The spares of one component, the crews of one name, or the one crew that a check has in hand."""

    row: int  # of the tally
    is_crew: bool
    capacity: int
    free: int
    waiting: int
    on_order: int
    held: int  # by checks that are waiting for their jobs
    stuck: bool  # a mark used in looking for a circle of waits
    series: int  # where its busy hours are kept year by year, or NONE
    cost: float  # per hour, of each crew or of each spare on the shelf
    since: float  # the time up to which its costs and waits have been counted
    shift: Clock  # runs only while the crews are at work
    segment: int  # the latest that the shift has been seen to reach
    year: int  # that of `since`
    on_shift: float  # what the shift's clock showed at `since`


class LogEntry(Record):
    time: float
    event: LogEvent
    asset: int
    assembly: int
    part: int
    detail: int  # a cause, a kind of job or, with no assembly, a check
    value: float


class Subfleet(Record):
    """Assets that share nothing are simulated in turn, which keeps the event queue short."""

    asset: int
    ends: bool  # it shares nothing with the assets that follow it, so the events so far can now be run


class World(NamedTuple):
    """Everything that one replication reads and writes."""

    settings: Records[Settings]  # one row
    segments: Records[Segment]
    installations: Records[Installation]
    jobs: Records[Job]  # by installation and kind of job
    risks: Records[RiskTable]
    waits: Records[Wait]
    types: Records[AssetType]
    assets: Records[Asset]
    assemblies: Records[Assembly]
    parts: Records[Part]
    counts: Records[Count]
    meters: Records[Meter]
    check_types: Records[CheckType]
    checks: Records[Check]
    lots: Records[Lot]
    inspects: Flags  # these two: by check type, and by an assembly's place on its asset
    replaces: Flags
    includes: Flags  # by check type, and by another check's place on its asset
    read_from: Floats  # for each part, the time before which a visit need only count it
    listed: Ints  # from each assembly's first place on, the parts that its last visit read one by one
    logbooks: Records[Logbook]
    beliefs: Records[Belief]  # the first is spare, for trying out work that has been ordered
    guesses: Floats
    used_parts: Records[UsedPart]
    used_states: Records[UsedState]  # these three have a row of draws for each replication in hand
    models: Records[Model]
    paces: Floats
    pools: Records[Pool]
    tally: Floats  # `Plan.rows` names its rows
    down_series: Floats
    years: Floats  # by kind of series and year
    year_ends: Floats
    log: Records[LogEntry]
