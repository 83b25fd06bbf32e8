"""How a part ages. Its failure is drawn first; levels are drawn later, given that failure.

All models work in wear: exposure to the model's exponent or, for fatigue, usage weighted by corrosion.
A power law is a Wiener path without noise, and so is Miner's sum.
"""

import math

from corrofleet.engine import streams
from corrofleet.engine.clock import TICK, carry_load, snap, time_at, value_at
from corrofleet.engine.jit import inlined, rule
from corrofleet.engine.state import EXPONENTIAL, FATIGUE, Record, Table
from corrofleet.engine.streams import AMPLITUDE, LIFE, PATH, key_for


@rule
def begin(segments: Table, slot: Record, part: Record, now: float) -> None:
    """Draw a new part and the time at which it will fail."""
    part.born = now
    part.wear = part.level = 0.0
    part.amplitude = slot.amplitude
    if slot.spread > 0:
        part.amplitude *= math.exp(slot.spread * streams.normal(key_for(part.key, AMPLITUDE, 0)))
    part.failure_wear = _failure_wear(slot, part)
    part.fails_at = max(snap(_time_of(segments, slot, part, part.failure_wear)), now + TICK)


@inlined
def _failure_wear(slot: Record, part: Record) -> float:
    key, gap = key_for(part.key, LIFE, 0), slot.limit - part.level
    if slot.model == EXPONENTIAL:
        return streams.exponential(key) / part.amplitude
    if slot.noise > 0:
        return streams.inverse_gaussian(key, gap / part.amplitude, (gap / slot.noise) ** 2)
    return gap / part.amplitude


@inlined
def _time_of(segments: Table, slot: Record, part: Record, wear: float) -> float:
    if slot.model == FATIGUE:
        return carry_load(segments, slot.clock, slot.beta, part.born, math.inf, wear)[0]
    exposure = wear if slot.exponent == 1 else wear ** (1 / slot.exponent)
    return time_at(segments, slot.clock, value_at(segments, slot.clock, part.born) + exposure)


@inlined
def _wear_at(segments: Table, slot: Record, part: Record, now: float) -> float:
    if slot.model == FATIGUE:
        return carry_load(segments, slot.clock, slot.beta, part.born, now, math.inf)[1]
    exposure = max(value_at(segments, slot.clock, now) - value_at(segments, slot.clock, part.born), 0.0)
    return exposure if slot.exponent == 1 else exposure**slot.exponent


@rule
def level_at(segments: Table, slot: Record, part: Record, now: float) -> float:
    """The true level of a part that has not failed."""
    wear = min(_wear_at(segments, slot, part, now), part.failure_wear)
    if wear > part.wear:
        step = wear - part.wear
        ahead = 1 - step / (part.failure_wear - part.wear)
        gap = (slot.limit - part.level) * ahead
        if slot.noise > 0:
            gap = _bessel_bridge(part, gap, slot.noise * math.sqrt(step * ahead))
        part.wear, part.level = wear, slot.limit - gap
    return part.level


@inlined
def _bessel_bridge(part: Record, mean: float, spread: float) -> float:
    """Given its failure time, a Wiener path's gap to the limit is a three-dimensional Bessel bridge."""
    along = mean + spread * streams.normal(key_for(part.key, PATH, part.draws))
    across = 2 * spread * spread * streams.exponential(key_for(part.key, PATH, part.draws + 1))
    part.draws += 2
    return math.sqrt(along * along + across)
