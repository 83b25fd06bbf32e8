"""How long a belief says that a part can be left, before its chance of failing reaches the policy's risk."""

import math

from corrofleet.engine._numba.jit import inlined, rule
from corrofleet.engine.codes import FATIGUE
from corrofleet.engine.records import Floats, Records
from corrofleet.engine.rules import beliefs
from corrofleet.engine.rules.clock import exposure_at, time_of_wear, wear_at
from corrofleet.engine.state import Anchor, Belief, Installation, Segment

_HOPELESS = 1e-3  # a part with less chance than this of still working is looked at again as soon as may be
_NEAR_ENOUGH = 0.01  # the search stops when the chance is within this share of the risk
_MOST_STEPS = 60


@rule
def safe_until(
    segments: Records[Segment],
    rows: Floats,
    installation: Installation,
    belief: Belief,
    start: Anchor,
    now: float,
    latest: float,
) -> float:
    """When the chance of failing, for a part that works now, reaches the risk; or `latest`, if that is sooner.

    A failure that was overlooked is thus not counted again, but nor does it make the rule any bolder.
    """
    model, clock = installation.planned_model, installation.planned_clock
    failed = _failed_at(segments, rows, installation, belief, start, now)
    if not failed < 1 - _HOPELESS:
        return now
    allowed = installation.risk * (1 - failed)
    if (
        latest < math.inf
        and _failed_at(segments, rows, installation, belief, start, latest) - failed <= allowed
    ):
        return latest
    wear = wear_at(segments, clock, model, start, now)
    extra = _safe_wear(segments, rows, installation, belief, start, wear, failed)
    return time_of_wear(segments, clock, model, start, wear + extra)


@rule
def _failed_at(
    segments: Records[Segment],
    rows: Floats,
    installation: Installation,
    belief: Belief,
    start: Anchor,
    time: float,
) -> float:
    model, clock = installation.planned_model, installation.planned_clock
    exposure, wear = exposure_at(segments, clock, start, time), wear_at(segments, clock, model, start, time)
    return beliefs.chance_failed(rows, installation, belief, exposure, wear)


@inlined
def _safe_wear(
    segments: Records[Segment],
    rows: Floats,
    installation: Installation,
    belief: Belief,
    start: Anchor,
    wear: float,
    failed: float,
) -> float:
    """False position in logarithms, between an amount that is known to be safe and one that is known not to be."""
    low, high, under, over = 0.0, math.inf, 0.0, 0.0
    extra, allowed = beliefs.wear_to_limit(rows, installation, belief) / 2, installation.risk * (1 - failed)
    for _ in range(_MOST_STEPS):
        chance = _failed_by_wear(segments, rows, installation, belief, start, wear + extra) - failed
        excess = math.log(max(chance / allowed, 1e-6))
        if abs(excess) < _NEAR_ENOUGH:
            return extra
        # Shrinking the other end's error keeps that end from being stuck.
        if excess < 0:
            low, under, over = extra, excess, over * 0.7
        else:
            high, over, under = extra, excess, under * 0.7
        if high < low * (1 + 1e-5):
            break
        if low == 0 or high == math.inf:
            extra *= 2.0 if excess < 0 else 0.4
        else:
            extra = low * (high / low) ** (under / (under - over))
    return low


@inlined
def _failed_by_wear(
    segments: Records[Segment],
    rows: Floats,
    installation: Installation,
    belief: Belief,
    start: Anchor,
    wear: float,
) -> float:
    model, clock = installation.planned_model, installation.planned_clock
    if model.kind != FATIGUE:
        return beliefs.chance_failed(rows, installation, belief, wear ** (1 / model.exponent), wear)
    time = time_of_wear(segments, clock, model, start, wear)
    if time == math.inf:  # the part is never loaded that much, so there is nothing to fear
        return 0.0
    return beliefs.chance_failed(rows, installation, belief, exposure_at(segments, clock, start, time), wear)
