"""How a part ages. Its failure is drawn first; levels are drawn later, given that failure.

A power law is a Wiener path without noise, and so are Miner's sum and a lognormal life. Wear is the axis along
which a path runs: see `clock.wear_at`.
"""

import math

from corrofleet.engine._numba.jit import inlined, rule
from corrofleet.engine.codes import GAMMA, WEIBULL
from corrofleet.engine.records import Key, Records
from corrofleet.engine.rules import leaps, streams
from corrofleet.engine.rules.clock import TICK, rejuvenate, snap, time_of_wear, wear_at
from corrofleet.engine.rules.streams import (
    ALERT,
    AMPLITUDE,
    COATING,
    LIFE,
    PATH,
    TRACE,
    branch,
    key_for,
)
from corrofleet.engine.state import Installation, Model, Part, Segment, UsedState

_TRIES = 2000  # at a path that has not failed too soon; after that, the part fails at the start


@inlined
def draw_new_part(
    segments: Records[Segment], installation: Installation, part: Part, next_key: Key, now: float
) -> float:
    """Draw a new part and the time at which it will fail. Gives the time from which its readings matter."""
    part.start.time, part.start.load, part.start.floor = now, 0.0, 0.0
    part.start.exposure = -streams.duration(installation.coating, part.key, COATING, 0)
    part.wear = part.level = part.trace_wear = 0.0
    part.watched = False
    alerts = math.isfinite(installation.alert_share)
    if installation.model.noise > 0:
        # The alert draw below needs this life's length. Drawing each length one life early lets the processor
        # work on the two slow draws at once.
        if part.life == 1:
            _draw_next_life(installation.model, part, part.key)
        part.amplitude, part.failure_wear = part.next_amplitude, part.next_failure_wear
        part.last_level, part.alert_wear = part.limit, 0.0
        _draw_next_life(installation.model, part, next_key)
        _time_failure(segments, installation, part, now + TICK)
    else:
        part.amplitude = _amplitude(part.key, installation.model.amplitude, installation.model.spread)
        _draw_failure(segments, installation, part, now + TICK, installation.alert_share if alerts else 0.0)
    if not alerts:
        return installation.alert_share
    if installation.model.kind != GAMMA:
        part.alert_wear = part.failure_wear * _life_share_before_alert(installation, part)
        part.alert_level = installation.alert_share * part.limit
    return alert_time(segments, installation, part)


@inlined
def alert_time(segments: Records[Segment], installation: Installation, part: Part) -> float:
    return (
        time_of_wear(segments, installation.clock, installation.model, part.start, part.alert_wear) - TICK / 2
    )


@inlined
def _life_share_before_alert(installation: Installation, part: Part) -> float:
    """The share of a life that passes before the level first reaches the alert level, given that life.

    The life is drawn first, so that it is the same under every policy, whatever its alert level. The ratio of the
    time before the alert to the time after it then follows a mixture of an inverse Gaussian law and its
    size-biased form. Both choose between the same two roots, so one draw serves.
    """
    below = installation.alert_share * part.limit
    above = part.limit - below
    if installation.model.noise == 0:
        return below / part.limit
    key = key_for(part.key, ALERT, 0)
    root = streams.upper_root(key, part.failure_wear * (installation.model.noise**2 / (below * above)))
    lower = streams.uniform(branch(key, 3)) * part.limit * (1 + root) < above * root + below
    before, after = below * streams.either(lower, 1.0, root), above * streams.either(lower, root, 1.0)
    return before / (before + after)


@inlined
def _amplitude(key: Key, median: float, spread: float) -> float:
    return median * math.exp(spread * streams.normal(key_for(key, AMPLITUDE, 0))) if spread > 0 else median


@inlined
def _wiener_passage(key: Key, drift: float, noise: float, gap: float) -> float:
    return streams.inverse_gaussian(key, gap / drift, noise**2 / (gap * drift))


@inlined
def _draw_next_life(model: Model, part: Part, key: Key) -> None:
    part.next_amplitude = _amplitude(key, model.amplitude, model.spread)
    part.next_failure_wear = _wiener_passage(
        key_for(key, LIFE, 0), part.next_amplitude, model.noise, part.limit
    )


@rule
def draw_used_part(
    segments: Records[Segment], installation: Installation, part: Part, state: UsedState
) -> None:
    """Draw the failure of a part that is already in service, until it falls after the part is known to have worked."""
    part.start.time, part.start.load = 0.0, state.load
    part.start.exposure, part.start.floor = state.exposure, state.floor
    part.wear, part.level, part.amplitude = state.wear, state.level, state.amplitude
    if installation.model.kind == WEIBULL:  # its remaining life has a formula
        part.wear, part.amplitude = state.alive_wear, installation.model.amplitude
    steady = installation.model.kind != GAMMA and installation.model.noise == 0
    for _ in range(1 if steady else _TRIES):
        part.key = branch(part.key, 0)
        _draw_failure(segments, installation, part, 0.0, 0.0)
        if part.failure_wear <= state.alive_wear:
            leaps.finish(part, installation.model.shape_parameter)
        if part.failure_wear > state.alive_wear:
            break
    _time_failure(segments, installation, part, 0.0)


@rule
def damage_to_remove(segments: Records[Segment], installation: Installation, part: Part, now: float) -> float:
    return max(level_at(segments, installation, part, now), 0.0) * installation.removes


@rule
def repair(segments: Records[Segment], installation: Installation, part: Part, now: float) -> None:
    """Remove a share of the level, which is up to date. The part keeps its amplitude, and does not age meanwhile."""
    kept = 1 - installation.removes
    part.level *= kept
    part.wear = rejuvenate(segments, installation.clock, installation.model, part.start, now, kept)
    part.repairs += 1
    if installation.recoats:
        part.start.floor = max(part.start.exposure, part.start.floor)
        part.start.exposure = part.start.floor - streams.duration(
            installation.coating, part.key, COATING, part.repairs
        )


@rule
def resume(segments: Records[Segment], installation: Installation, part: Part, now: float) -> None:
    part.start.time = now
    _draw_failure(segments, installation, part, now + TICK, 0.0)


@inlined
def _draw_failure(
    segments: Records[Segment], installation: Installation, part: Part, soonest: float, alert_share: float
) -> None:
    model, key = installation.model, key_for(part.key, LIFE, part.repairs)
    gap = part.limit - part.level
    part.last_level, part.alert_wear = part.limit, 0.0
    if model.kind == WEIBULL:
        hazard = streams.exponential(key)
        if model.shape_parameter != 1:
            age = part.wear / part.amplitude
            hazard = (age**model.shape_parameter + hazard) ** (1 / model.shape_parameter) - age
        part.failure_wear = part.wear + part.amplitude * hazard
    elif model.kind == GAMMA:
        leaps.begin(part, model.shape_parameter, key, alert_share * part.limit)
    elif model.noise > 0:
        part.failure_wear = part.wear + _wiener_passage(key, part.amplitude, model.noise, gap)
    else:
        part.failure_wear = part.wear + gap / part.amplitude
    _time_failure(segments, installation, part, soonest)


@rule
def retime_failure(
    segments: Records[Segment], installation: Installation, part: Part, soonest: float
) -> None:
    """The wear at which a part fails is settled, but a stop in its usage puts off the time."""
    _time_failure(segments, installation, part, soonest)


@inlined
def _time_failure(segments: Records[Segment], installation: Installation, part: Part, soonest: float) -> None:
    part.fails_at = max(
        snap(time_of_wear(segments, installation.clock, installation.model, part.start, part.failure_wear)),
        soonest,
    )


@rule
def look_further(segments: Records[Segment], installation: Installation, part: Part, now: float) -> None:
    """A gamma part has come to the furthest point known on its path. Find a later one, or else its failure."""
    while part.leap.halvings_left > 0 and part.fails_at <= now:
        leaps.go_on(part, installation.model.shape_parameter)
        _time_failure(segments, installation, part, now)


@inlined
def level_at(segments: Records[Segment], installation: Installation, part: Part, now: float) -> float:
    """The true level of a working part that is read one by one."""
    wear = wear_at(segments, installation.clock, installation.model, part.start, now)
    end, top = part.failure_wear, part.last_level
    if part.watched and wear < part.alert_wear:
        end, top = part.alert_wear, part.alert_level
    else:
        part.level = streams.either(part.wear < part.alert_wear, part.alert_level, part.level)
        part.wear = max(part.wear, part.alert_wear)
    part.level_draws += 1
    key = key_for(part.key, PATH, part.level_draws)
    part.wear, part.level = _bridge(installation.model, key, part.wear, part.level, wear, end, top)
    return part.level


@rule
def level_for_trace(segments: Records[Segment], installation: Installation, part: Part, now: float) -> float:
    """The level of a part that is still below its alert level. Only a trace shows it, and it changes no result."""
    if part.trace_wear <= part.wear:
        part.trace_wear, part.trace_level = part.wear, part.level
    alerts = part.wear < part.alert_wear
    end, top = (part.alert_wear, part.alert_level) if alerts else (part.failure_wear, part.last_level)
    wear = wear_at(segments, installation.clock, installation.model, part.start, now)
    key = key_for(part.key, TRACE, part.trace_draws)
    part.trace_wear, part.trace_level = _bridge(
        installation.model, key, part.trace_wear, part.trace_level, wear, end, top
    )
    return part.trace_level


@inlined
def _bridge(
    model: Model, key: Key, start: float, level: float, wear: float, end: float, top: float
) -> tuple[float, float]:
    """Move a point of the path on to this wear, given that the path first reaches `top` at the wear `end`."""
    wear = min(wear, end)
    if wear <= start:
        return start, level
    step, rest = wear - start, end - wear
    if model.kind == GAMMA:
        ahead = streams.beta(key, model.shape_parameter * rest, model.shape_parameter * step)
    else:
        ahead = rest / (step + rest)
    gap = (top - level) * ahead
    if model.noise > 0:
        gap = _bessel_bridge(key, gap, model.noise * math.sqrt(step * ahead))
    return wear, top - gap


@inlined
def _bessel_bridge(key: Key, mean: float, spread: float) -> float:
    """The gap to the top is a Bessel bridge: the length of a Brownian bridge in three dimensions."""
    along = mean + spread * streams.normal(key)
    across = 2 * streams.exponential(branch(key, 4))
    return math.sqrt(along * along + spread * spread * across)
