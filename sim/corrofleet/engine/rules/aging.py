"""How a part ages. Its failure is drawn first; levels are drawn later, given that failure.

A power law is a Wiener path without noise, and so are Miner's sum and a lognormal life. Wear is the axis along
which a path runs: see `clock.wear_at`.
"""

import math

from corrofleet.engine._numba.jit import inlined, rule
from corrofleet.engine.codes import GAMMA, WEIBULL
from corrofleet.engine.records import Key, Records
from corrofleet.engine.rules import streams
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

_HALVINGS = 34  # of a gamma stride, which places a failure to within 1e-10 of it
_TRIES = 2000  # at a path that has not failed too soon; after that, the part fails at the start


@inlined
def draw_new_part(
    segments: Records[Segment], installation: Installation, part: Part, next_key: Key, now: float
) -> float:
    """Draw a new part and the time at which it will fail. Gives the time from which its readings matter."""
    part.start.time, part.start.load, part.start.floor = now, 0.0, 0.0
    part.start.exposure = -streams.duration(installation.coating, part.key, COATING, 0)
    part.wear = part.level = 0.0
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
        _draw_failure(segments, installation, part, now + TICK)
    if not math.isfinite(installation.alert_share):
        return installation.alert_share
    part.alert_wear = part.failure_wear * _life_share_before_alert(installation, part)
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
        _draw_failure(segments, installation, part, 0.0)
        if part.failure_wear > state.alive_wear:
            break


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
    _draw_failure(segments, installation, part, now + TICK)


@inlined
def _draw_failure(segments: Records[Segment], installation: Installation, part: Part, soonest: float) -> None:
    model, key = installation.model, key_for(part.key, LIFE, part.repairs)
    gap = part.limit - part.level
    part.last_level, part.alert_wear = part.limit, 0.0
    if model.kind == WEIBULL:
        hazard = streams.exponential(key)
        if model.shape_parameter != 1:
            age = part.wear / part.amplitude
            hazard = (age**model.shape_parameter + hazard) ** (1 / model.shape_parameter) - age
        extra = part.amplitude * hazard
    elif model.kind == GAMMA:
        extra, rise = _gamma_passage(key, model.shape_parameter, gap / part.amplitude)
        part.last_level = part.level + rise * part.amplitude
    elif model.noise > 0:
        extra = _wiener_passage(key, part.amplitude, model.noise, gap)
    else:
        extra = gap / part.amplitude
    part.failure_wear = part.wear + extra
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


@inlined
def level_at(segments: Records[Segment], installation: Installation, part: Part, now: float) -> float:
    """The true level of a working part that has reached its alert level, or has none."""
    if part.wear < part.alert_wear:
        part.wear, part.level = part.alert_wear, installation.alert_share * part.limit
    part.level_draws += 1
    key = key_for(part.key, PATH, part.level_draws)
    return _bridge(segments, installation, part, now, part.failure_wear, part.last_level, key)


@rule
def level_for_trace(segments: Records[Segment], installation: Installation, part: Part, now: float) -> float:
    """The level of a part that is still below its alert level. Only a trace shows it, and it changes no result."""
    part.trace_draws += 1
    key, alerts = key_for(part.key, TRACE, part.trace_draws), part.alert_wear > 0
    end, top = (
        (part.alert_wear, installation.alert_share * part.limit)
        if alerts
        else (part.failure_wear, part.last_level)
    )
    return _bridge(segments, installation, part, now, end, top, key)


@inlined
def _bridge(
    segments: Records[Segment],
    installation: Installation,
    part: Part,
    now: float,
    end: float,
    top: float,
    key: Key,
) -> float:
    """Move the level on to now, given that it first reaches `top` at the wear `end`."""
    model = installation.model
    wear = min(wear_at(segments, installation.clock, model, part.start, now), end)
    if wear > part.wear:
        step, rest = wear - part.wear, end - wear
        ahead = (
            streams.beta(key, model.shape_parameter * rest, model.shape_parameter * step)
            if model.kind == GAMMA
            else rest / (step + rest)
        )
        gap = (top - part.level) * ahead
        if model.noise > 0:
            gap = _bessel_bridge(key, gap, model.noise * math.sqrt(step * ahead))
        part.wear, part.level = wear, top - gap
    return part.level


@inlined
def _bessel_bridge(key: Key, mean: float, spread: float) -> float:
    """The gap to the top is a Bessel bridge: the length of a Brownian bridge in three dimensions."""
    along = mean + spread * streams.normal(key)
    across = 2 * streams.exponential(branch(key, 4))
    return math.sqrt(along * along + spread * spread * across)
