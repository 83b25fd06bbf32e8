"""What a policy decides. These functions are handed the logbook, never the part, so they cannot see the truth."""

import math

from corrofleet.engine._numba.jit import inlined, rule
from corrofleet.engine.codes import GAMMA, NO_JOB, PREVENTIVE, REPAIR, JobKind
from corrofleet.engine.records import Records
from corrofleet.engine.rules.clock import rejuvenate, time_of_wear, wear_at
from corrofleet.engine.state import (
    RISK_AGES,
    RISK_GAPS,
    RISK_WIDEST,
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


@inlined
def verdict(installation: Installation, logbook: Logbook) -> JobKind:
    if logbook.reading >= installation.replace_at * logbook.limit:
        return PREVENTIVE
    if logbook.reading >= installation.repair_at * logbook.limit:
        return (
            REPAIR
            if within_allowance(installation, logbook, logbook.reading * installation.removes)
            else PREVENTIVE
        )
    return NO_JOB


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
    kept: float,
) -> float:
    """When the part's chance of having failed, counted from now, reaches the policy's risk.

    `kept` is the share of its wear that will be left after the work already ordered: 0 for a replacement, and
    1 if there is no such work.
    """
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
    """The last reading, carried forward at the usual pace if later visits saw nothing."""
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
