"""How a part ages. Its failure is drawn first; levels are drawn later, given that failure.

A power law is a Wiener path without noise, and so are Miner's sum and a lognormal life.
"""

import math

from corrofleet.engine import streams
from corrofleet.engine.clock import TICK, set_back, snap, time_of_wear, wear_at
from corrofleet.engine.jit import inlined, rule
from corrofleet.engine.state import GAMMA, WEIBULL, Record, Table
from corrofleet.engine.streams import AMPLITUDE, COATING, ERROR, LIFE, PATH, Key, branch, key_for

_HALVINGS = 34
_TRIES = 2000


@rule
def begin(segments: Table, slot: Record, part: Record, now: float) -> None:
    """Draw a new part and the time at which it will fail."""
    part.start.time, part.start.load = now, 0.0
    part.start.exposure = -streams.duration(slot.coating, part.key, COATING, 0)
    part.wear = part.level = 0.0
    _draw_amplitude(part, slot.model.amplitude, slot.model.spread)
    _draw_failure(segments, slot, part, now + TICK)


@inlined
def _draw_amplitude(part: Record, median: float, spread: float) -> None:
    part.amplitude = median
    if spread > 0:
        part.amplitude *= math.exp(spread * streams.normal(key_for(part.key, AMPLITUDE, 0)))


@rule
def take_over(segments: Table, slot: Record, part: Record, known: Record) -> None:
    """Draw a part that is already in service, again and again until it fits what is known of it."""
    model = slot.model
    for _ in range(_TRIES):
        part.key = branch(part.key, 0)
        coating = streams.duration(slot.coating, part.key, COATING, 0) if known.coated else 0.0
        part.start.time, part.start.exposure, part.start.load = (
            known.time,
            known.exposure - coating,
            known.wear,
        )
        # A bare Weibull part is drawn given its age outright; other lifetimes are drawn from new.
        part.wear = known.wear if model.has_level or (model.kind == WEIBULL and not known.coated) else 0.0
        level = known.level + known.level_sd * streams.normal(key_for(part.key, ERROR, 0))
        part.level = min(level, model.limit * (1 - 1e-9))
        if math.isnan(known.amplitude):
            _draw_amplitude(part, model.amplitude, model.spread)
        else:
            _draw_amplitude(part, known.amplitude, known.spread)
        _draw_failure(segments, slot, part, -math.inf)
        undamaged = known.coated and model.has_level and not math.isnan(known.reading)
        if known.failed or (part.fails_at > known.alive_at and not (undamaged and part.start.exposure > 0)):
            break
    part.fails_at = 0.0 if known.failed else max(part.fails_at, 0.0)
    part.reported = known.failed


@rule
def repair(segments: Table, slot: Record, part: Record, now: float) -> None:
    """Remove a share of the damage. The part keeps its own amplitude, and does not age during the work."""
    kept = 1 - slot.removes
    part.level = level_at(segments, slot, part, now) * kept
    part.wear = set_back(segments, slot.clock, slot.model, part.start, now, kept)
    part.repairs += 1


@rule
def resume(segments: Table, slot: Record, part: Record, now: float) -> None:
    part.start.time = now
    _draw_failure(segments, slot, part, now + TICK)


@rule
def _draw_failure(segments: Table, slot: Record, part: Record, soonest: float) -> None:
    model, key = slot.model, key_for(part.key, LIFE, part.repairs)
    gap = model.limit - part.level
    part.last_level = model.limit
    if model.kind == WEIBULL:
        hazard = streams.exponential(key)
        if model.shape != 1:
            age = part.wear / part.amplitude
            hazard = (age**model.shape + hazard) ** (1 / model.shape) - age
        extra = part.amplitude * hazard
    elif model.kind == GAMMA:
        extra, rise = _gamma_passage(key, model.shape, gap / part.amplitude)
        part.last_level = part.level + rise * part.amplitude
    elif model.noise > 0:
        extra = streams.inverse_gaussian(key, gap / part.amplitude, (gap / model.noise) ** 2)
    else:
        extra = gap / part.amplitude
    part.failure_wear = part.wear + extra
    part.fails_at = max(
        snap(time_of_wear(segments, slot.clock, model, part.start, part.failure_wear)), soonest
    )


@rule
def _gamma_passage(key: Key, shape: float, gap: float) -> tuple[float, float]:
    """When a gamma process of unit scale jumps over `gap`, and from what height.

    Stride until it is over, then halve the last stride with beta bridges until the time is exact to rounding.
    """
    width = (gap + 1) / shape
    time = below = 0.0
    while True:
        key = branch(key, 0)
        above = below + math.exp(streams.log_gamma(branch(key, 1), shape * width))
        if above >= gap:
            break
        time, below = time + width, above
    for halving in range(_HALVINGS):
        width /= 2
        middle = below + (above - below) * streams.beta(
            branch(key, 2 + halving), shape * width, shape * width
        )
        if middle < gap:
            time, below = time + width, middle
        else:
            above = middle
    return time + width, below


@rule
def level_at(segments: Table, slot: Record, part: Record, now: float) -> float:
    """The true level of a part that has not failed."""
    model = slot.model
    wear = min(wear_at(segments, slot.clock, model, part.start, now), part.failure_wear)
    if wear > part.wear:
        step, rest = wear - part.wear, part.failure_wear - wear
        if model.kind == GAMMA:
            ahead = streams.beta(key_for(part.key, PATH, part.draws), model.shape * rest, model.shape * step)
        else:
            ahead = rest / (step + rest)
        gap = (part.last_level - part.level) * ahead
        if model.noise > 0:
            gap = _bessel_bridge(part, gap, model.noise * math.sqrt(step * ahead))
        part.wear, part.level = wear, part.last_level - gap
        part.draws += 2
    return part.level


@inlined
def _bessel_bridge(part: Record, mean: float, spread: float) -> float:
    """Given its failure time, a Wiener path's gap to the limit is a three-dimensional Bessel bridge."""
    along = mean + spread * streams.normal(key_for(part.key, PATH, part.draws))
    across = 2 * spread * spread * streams.exponential(key_for(part.key, PATH, part.draws + 1))
    return math.sqrt(along * along + across)
