"""What a policy decides. These functions are handed the logbook, never the part, so they cannot see the truth."""

import math

from corrofleet.engine._numba.jit import inlined, rule
from corrofleet.engine.codes import FATIGUE, GAMMA, NO_JOB, PREVENTIVE, REPAIR, JobKind
from corrofleet.engine.records import Floats, Records
from corrofleet.engine.rules import beliefs, outlook
from corrofleet.engine.rules.clock import exposure_at, rejuvenate, time_of_wear, wear_at
from corrofleet.engine.state import (
    RISK_AGES,
    RISK_GAPS,
    RISK_WIDEST,
    Belief,
    Installation,
    Logbook,
    RiskTable,
    Segment,
)

_ALLOWING_FOR_ROUNDING = 1 + 1e-6  # three repairs of 0.1 fit an allowance of 0.3


@inlined
def open_logbook(logbook: Logbook, now: float) -> None:
    logbook.installed = logbook.start.time = now
    logbook.start.exposure = logbook.start.load = logbook.removed = 0.0
    logbook.reading = logbook.read_at = logbook.repaired = math.nan
    logbook.believed = False


@rule
def open_used_logbook(
    segments: Records[Segment], installation: Installation, logbook: Logbook, wear: float
) -> None:
    """Finish the logbook of a part that is not new. Its belief is formed from this when it is first needed."""
    model = installation.planned_model
    logbook.believed = False
    if installation.slices.count == 0 or math.isnan(logbook.reading):
        return
    if model.kind == FATIGUE:
        exposure = exposure_at(segments, installation.planned_clock, logbook.start, logbook.read_at)
        logbook.read_exposure = max(exposure, 0.0)
    else:
        logbook.read_exposure = logbook.read_wear ** (1 / model.exponent)


@inlined
def verdict(installation: Installation, logbook: Logbook) -> JobKind:
    # With no branch on the reading, the processor can go on to the next part while this one's is being drawn.
    job = PREVENTIVE if logbook.reading >= installation.replace_at * logbook.limit else NO_JOB
    if logbook.reading >= installation.repair_at * logbook.limit:
        fits = within_allowance(installation, logbook, logbook.reading * installation.removes)
        job = max(job, REPAIR if fits else PREVENTIVE)
    return job


@inlined
def within_allowance(installation: Installation, logbook: Logbook, damage: float) -> bool:
    return logbook.removed + damage <= installation.allowance * _ALLOWING_FOR_ROUNDING


@inlined
def note_reading(
    segments: Records[Segment], installation: Installation, logbook: Logbook, level: float, now: float
) -> None:
    logbook.reading, logbook.read_at = level, now
    if installation.risk > 0:
        logbook.read_wear = _planned_wear(segments, installation, logbook, now)


@rule
def _planned_wear(
    segments: Records[Segment], installation: Installation, logbook: Logbook, now: float
) -> float:
    return wear_at(segments, installation.planned_clock, installation.planned_model, logbook.start, now)


@inlined
def wants_opportunity(installation: Installation, logbook: Logbook, now: float) -> bool:
    """Whether to replace a part because its asset is down anyway."""
    return (
        logbook.reading >= installation.opportunity_at * logbook.limit
        or now - logbook.installed >= installation.opportunity_after
    )


@rule
def safe_until(
    segments: Records[Segment],
    risks: Records[RiskTable],
    installation: Installation,
    logbook: Logbook,
    now: float,
    job: JobKind,
) -> float:
    """When the part's chance of having failed, counted from now, reaches the policy's risk.

    `job` is the work that has been ordered. This is for a part whose readings tell all, or that has no level.
    """
    kept = _wear_kept(installation, job)
    model, clock = installation.planned_model, installation.planned_clock
    wear = _planned_wear(segments, installation, logbook, now)
    level = _believed_level(installation, logbook, wear) * kept if kept > 0 else math.nan
    if model.kind != GAMMA and model.noise == 0 and level > 0:
        # Without noise, one reading gives the time of failure exactly. The visit comes early by the share
        # `risk` of the wear that is left: at a risk of 0.05, after 95% of it.
        extra = (1 - installation.risk) * wear * kept * max(logbook.limit / level - 1, 0.0)
    else:
        steady = model.kind != GAMMA and model.noise == 0
        extra = _safe_wear(
            risks[logbook.risk_table], wear * kept, math.nan if steady else logbook.limit - level
        )
    if kept == 1:
        return time_of_wear(segments, clock, model, logbook.start, wear + extra)
    return _after_work(segments, installation, logbook, now, kept, extra)


@inlined
def _wear_kept(installation: Installation, job: JobKind) -> float:
    if job > REPAIR:
        return 0.0
    return 1 - installation.removes if job == REPAIR else 1.0


@inlined
def share_left(installation: Installation, logbook: Logbook, job: JobKind) -> float:
    """The last reading as a share of the limit, as the work that has been ordered will leave it."""
    if math.isnan(logbook.reading):
        return 0.0
    return logbook.reading * _wear_kept(installation, job) / logbook.limit


@inlined
def _after_work(
    segments: Records[Segment],
    installation: Installation,
    logbook: Logbook,
    now: float,
    kept: float,
    extra: float,
) -> float:
    """When a part repaired or replaced now will have gained `extra` wear. The logbook is left as it was."""
    start = logbook.start
    before = (start.time, start.exposure, start.load)
    wear = rejuvenate(segments, installation.planned_clock, installation.planned_model, start, now, kept)
    time = time_of_wear(segments, installation.planned_clock, installation.planned_model, start, wear + extra)
    start.time, start.exposure, start.load = before
    return time


@inlined
def _believed_level(installation: Installation, logbook: Logbook, wear: float) -> float:
    """The last reading, carried forward at the usual pace if it was taken earlier."""
    if math.isnan(logbook.reading):
        return math.nan
    model = installation.planned_model
    pace = model.amplitude * (model.shape_parameter if model.kind == GAMMA else 1.0)
    return logbook.reading + pace * (wear - logbook.read_wear)


@inlined
def _safe_wear(table: RiskTable, wear: float, to_limit: float) -> float:
    """Interpolate by age and by gap to the limit. The table holds square roots, since they are nearly linear."""
    roots, age = table.roots, min(math.sqrt(wear / table.wear), 1.0) * (RISK_AGES - 1)
    row = min(int(age), RISK_AGES - 2)
    down = age - row
    if math.isnan(to_limit):
        return ((1 - down) * roots[row, RISK_GAPS] + down * roots[row + 1, RISK_GAPS]) ** 2
    gap = min(max(to_limit / table.limit, 0.0) / RISK_WIDEST, 1.0) * (RISK_GAPS - 1)
    column = min(int(gap), RISK_GAPS - 2)
    left = (1 - down) * roots[row, column] + down * roots[row + 1, column]
    right = (1 - down) * roots[row, column + 1] + down * roots[row + 1, column + 1]
    return (left + (gap - column) * (right - left)) ** 2


@rule
def note_visit(
    segments: Records[Segment],
    held: Records[Belief],
    rows: Floats,
    installation: Installation,
    logbook: Logbook,
    level: float,
    now: float,
) -> None:
    """Learn from a reading, or from NaN if nothing was seen. That says something only under a detection curve."""
    if installation.detection_spread > 0 or not math.isnan(level):
        exposure, wear = _planned(segments, installation, logbook, now)
        beliefs.update(
            rows, installation, _belief(held, rows, installation, logbook), exposure, wear, level, True
        )


@rule
def note_repair(
    segments: Records[Segment],
    held: Records[Belief],
    rows: Floats,
    installation: Installation,
    logbook: Logbook,
    now: float,
) -> None:
    exposure, wear = _planned(segments, installation, logbook, now)
    beliefs.repair(rows, installation, _belief(held, rows, installation, logbook), exposure, wear)


@rule
def believed_safe_until(
    segments: Records[Segment],
    held: Records[Belief],
    rows: Floats,
    installation: Installation,
    logbook: Logbook,
    now: float,
    job: JobKind,
    latest: float,
) -> float:
    """As `safe_until`, for a part of which the rule keeps a belief. It looks no further ahead than `latest`."""
    belief, start = _belief(held, rows, installation, logbook), logbook.start
    if job < REPAIR:
        return outlook.safe_until(segments, rows, installation, belief, start, now, latest)
    trial, before = held[0], (start.time, start.exposure, start.load)
    trial.limit = belief.limit
    if job == REPAIR:
        exposure, wear = _planned(segments, installation, logbook, now)
        beliefs.copy(rows, installation, belief, trial)
        beliefs.repair(rows, installation, trial, exposure, wear)
    else:
        beliefs.begin(rows, installation, trial)
    kept = _wear_kept(installation, job)
    rejuvenate(segments, installation.planned_clock, installation.planned_model, start, now, kept)
    time = outlook.safe_until(segments, rows, installation, trial, start, now, latest)
    start.time, start.exposure, start.load = before
    return time


@inlined
def _planned(
    segments: Records[Segment], installation: Installation, logbook: Logbook, now: float
) -> tuple[float, float]:
    exposure = exposure_at(segments, installation.planned_clock, logbook.start, now)
    return exposure, _planned_wear(segments, installation, logbook, now)


@rule
def _belief(held: Records[Belief], rows: Floats, installation: Installation, logbook: Logbook) -> Belief:
    belief = held[logbook.belief]
    if not logbook.believed:
        logbook.believed = True
        beliefs.begin(rows, installation, belief)
        if not math.isnan(logbook.reading):
            _believe_records(rows, installation, logbook, belief)
    return belief


@inlined
def _believe_records(rows: Floats, installation: Installation, logbook: Logbook, belief: Belief) -> None:
    """The records may not say when a coating was put on, so damage under one tells nothing of the pace."""
    coated = installation.coating_ends > 0 and installation.planned_model.kind != FATIGUE
    if coated and logbook.reading > 2 * installation.error:
        beliefs.begin_bare(rows, installation, belief, logbook.reading)
        belief.exposure, belief.wear = logbook.read_exposure, logbook.read_wear
    else:
        beliefs.update(
            rows, installation, belief, logbook.read_exposure, logbook.read_wear, logbook.reading, True
        )
