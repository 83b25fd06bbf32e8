"""One guess at a part's state, and how time, readings and repairs change it. A belief is a weighted set of these.

A guess knows the means and covariances of the level, the pace and the age. It is a Kalman filter, except that
a gamma part's level is taken to follow a shifted gamma law, whose long tail is where the risk lies.
"""

import math
from typing import NamedTuple

from corrofleet.engine._numba.jit import inlined, rule
from corrofleet.engine.codes import FATIGUE, GAMMA
from corrofleet.engine.records import Floats
from corrofleet.engine.rules import chances
from corrofleet.engine.rules.arithmetic import exp
from corrofleet.engine.state import Installation, Model

TINY = 1e-300
_FINEST = 1e-6  # the share of the limit to which an exact reading is trusted
_SURPRISING = 4.5  # standard deviations, beyond which the model is doubted and not the reading
_ROOT_THREE = math.sqrt(3)
_CELLS = 20  # in a sum over the level


class Guess(NamedTuple):
    weight: float  # as a logarithm
    level: float
    pace: float  # the mean rise for each unit of wear
    age: float  # the exposure that has reached the metal
    level_var: float
    pace_var: float
    age_var: float
    level_pace: float  # these three are covariances
    level_age: float
    pace_age: float


class Stretch(NamedTuple):
    """What the plan says that a bare part has been through, from one time to a later one."""

    before: float  # its exposure at the first
    exposure: float
    wear: float


@inlined
def load(rows: Floats, n: int) -> Guess:
    return Guess(
        rows[n, 0], rows[n, 1], rows[n, 2], rows[n, 3], rows[n, 4],
        rows[n, 5], rows[n, 6], rows[n, 7], rows[n, 8], rows[n, 9],
    )  # fmt: skip


@inlined
def store(rows: Floats, n: int, guess: Guess) -> None:
    for column in range(len(guess)):
        rows[n, column] = guess[column]


@inlined
def ruled_out() -> Guess:
    return Guess(-math.inf, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)


@inlined
def weighted(g: Guess, weight: float) -> Guess:
    return Guess(
        weight, g.level, g.pace, g.age, g.level_var, g.pace_var, g.age_var, g.level_pace, g.level_age, g.pace_age
    )  # fmt: skip


@rule
def merged(a: Guess, b: Guess) -> Guess:
    """One guess with the weight, means and covariances of the two together."""
    if b.weight > a.weight:
        a, b = b, a
    if b.weight == -math.inf:
        return a
    odds = math.exp(b.weight - a.weight)
    share, rest = odds / (1 + odds), 1 / (1 + odds)
    level, pace, age = b.level - a.level, b.pace - a.pace, b.age - a.age
    return Guess(
        a.weight + math.log1p(odds),
        a.level + share * level,
        a.pace + share * pace,
        a.age + share * age,
        rest * a.level_var + share * (b.level_var + rest * level * level),
        rest * a.pace_var + share * (b.pace_var + rest * pace * pace),
        rest * a.age_var + share * (b.age_var + rest * age * age),
        rest * a.level_pace + share * (b.level_pace + rest * level * pace),
        rest * a.level_age + share * (b.level_age + rest * level * age),
        rest * a.pace_age + share * (b.pace_age + rest * pace * age),
    )


@inlined
def repaired(model: Model, g: Guess, kept: float) -> Guess:
    younger = kept ** (1 / model.exponent)
    return Guess(
        g.weight, g.level * kept, g.pace, g.age * younger,
        g.level_var * kept * kept, g.pace_var, g.age_var * younger * younger,
        g.level_pace * kept, g.level_age * kept * younger, g.pace_age * younger,
    )  # fmt: skip


@rule
def aged(installation: Installation, g: Guess, stretch: Stretch, bare: float, bare_sd: float) -> Guess:
    """The guess at the end of a stretch, if the metal was bare for about the last `bare` of its exposure."""
    model = installation.planned_model
    wear, by_age, by_bare = _wear_and_slopes(model, g, stretch, bare, bare_sd)
    by_age, by_bare, rise = g.pace * by_age, g.pace * by_bare, g.pace * wear
    level_pace = g.level_pace + wear * g.pace_var + by_age * g.pace_age
    level_age = g.level_age + wear * g.pace_age + by_age * g.age_var
    carried = g.level_var + wear * (g.level_pace + level_pace) + by_age * (g.level_age + level_age)
    scatter = rise * g.pace / model.shape_parameter if model.kind == GAMMA else model.noise**2 * wear
    return Guess(
        g.weight, g.level + rise, g.pace, g.age + bare,
        max(carried, 0.0) + scatter + (by_bare * bare_sd) ** 2 + (installation.leeway * rise) ** 2,
        g.pace_var, g.age_var + bare_sd**2,
        level_pace, level_age + by_bare * bare_sd**2, g.pace_age,
    )  # fmt: skip


@inlined
def _wear_and_slopes(
    model: Model, g: Guess, stretch: Stretch, bare: float, bare_sd: float
) -> tuple[float, float, float]:
    """The wear gained, and how it varies with the age and with `bare`, across the range that each may have."""
    if model.kind != FATIGUE and model.exponent == 1:
        return bare, 0.0, 1.0
    wear = middle = _wear(model, stretch, g.age, bare)
    by_age = by_bare = 0.0
    if g.age_var > 0:
        reach = math.sqrt(3 * g.age_var)
        low, high = (
            _wear(model, stretch, max(g.age - reach, 0.0), bare),
            _wear(model, stretch, g.age + reach, bare),
        )
        wear, by_age = wear + (low + high - 2 * middle) / 6, (high - low) / (2 * reach)
    if bare_sd > 0:
        reach = _ROOT_THREE * bare_sd
        low, high = (
            _wear(model, stretch, g.age, max(bare - reach, 0.0)),
            _wear(model, stretch, g.age, bare + reach),
        )
        wear, by_bare = wear + (low + high - 2 * middle) / 6, (high - low) / (2 * reach)
    return wear, by_age, by_bare


@rule
def _wear(model: Model, stretch: Stretch, age: float, bare: float) -> float:
    if model.kind != FATIGUE:
        return max((age + bare) ** model.exponent - age**model.exponent, 0.0)
    # The planned load, less what the coating has spared. The load is taken to be spread evenly over the exposure.
    growth = -model.beta
    weighting = exp(min(growth * (age + bare - stretch.before - stretch.exposure), 50.0))
    if growth * stretch.exposure < 1e-9:
        return stretch.wear * weighting
    covered = growth * (stretch.exposure - bare) * math.exp(-growth * bare)
    return (
        stretch.wear
        * weighting
        * (math.expm1(-growth * bare) - covered)
        / math.expm1(-growth * stretch.exposure)
    )


@rule
def after_reading(installation: Installation, g: Guess, reading: float, limit: float) -> Guess:
    model, noise = installation.planned_model, max(installation.error, _FINEST * limit) ** 2
    surprise, total = reading - g.level, g.level_var + noise
    scale = g.pace / model.shape_parameter if model.kind == GAMMA else 0.0
    if 1e-12 * scale**2 < g.level_var < 1e4 * scale**2 and surprise > -_SURPRISING * math.sqrt(total):
        fit, shift, variance = _gamma_reading(g.level_var / scale**2, scale, surprise, noise)
    else:
        fit = -(surprise**2 / total + math.log(total)) / 2
        if surprise**2 > _SURPRISING**2 * total:
            g = _doubted(g, surprise**2)
        gain = g.level_var / (g.level_var + noise)
        shift, variance = gain * surprise, gain * noise
    g = _moved(g, fit, shift, variance)
    return after_looking(installation, g, True, limit) if installation.detection_spread > 0 else g


@inlined
def _doubted(g: Guess, variance: float) -> Guess:
    """Put a reading that the model cannot explain down to a pace that was wrong all along, as by a wrong factor."""
    by_level = g.pace / g.level if g.level**2 > variance / 100 and g.level > 0 else 0.0
    return Guess(
        g.weight, g.level, g.pace, g.age,
        g.level_var + variance, g.pace_var + variance * by_level**2, g.age_var,
        g.level_pace + variance * by_level, g.level_age, g.pace_age,
    )  # fmt: skip


@rule
def _gamma_reading(shape: float, scale: float, surprise: float, noise: float) -> tuple[float, float, float]:
    """A reading's log-likelihood, and the shift and the variance that it leaves the level with."""
    rise, power = shape * scale + surprise, max(shape, 1.0)
    centre = rise - noise / scale
    root = math.sqrt(centre**2 + 4 * power * noise)
    peak = (centre + root) / 2 if centre > 0 else 2 * power * noise / (root - centre)
    width = 1 / math.sqrt(1 / noise + power / peak**2)
    low = max(peak - 5 * width, 0.0)
    step = (peak + 6 * width - low) / _CELLS
    total = first = second = 0.0
    for cell in range(_CELLS):
        at, length = low + (cell + 0.5) * step, step
        if at < step:  # the density may have no bound at zero, so the first cell is summed exactly
            at = step * shape / (shape + 1)
            length = step / shape * (step / at) ** (shape - 1)
        off = at - peak
        mass = length * math.exp((shape - 1) * math.log(at / peak) - off * (off / 2 + peak - centre) / noise)
        total, first, second = total + mass, first + mass * off, second + mass * off * off
    at_peak = (
        shape * math.log(peak / scale) - peak / scale - math.lgamma(shape) - (rise - peak) ** 2 / (2 * noise)
    )
    fit = at_peak + math.log(total / peak) - math.log(noise) / 2
    return fit, peak + first / total - shape * scale, max(second / total - (first / total) ** 2, 0.0)


@rule
def after_looking(installation: Installation, g: Guess, seen: bool, limit: float) -> Guess:
    """Under a detection curve, damage that was seen is likely to be deeper, and damage that was not, shallower."""
    sd = math.sqrt(g.level_var)
    if sd < 2 * _FINEST * limit:
        return weighted(g, g.weight + math.log(_chance_of(installation, seen, g.level, limit)))
    everything = total = first = second = 0.0
    for cell in range(_CELLS + 1):
        score = 9 * (cell / _CELLS - 0.5)
        mass = math.exp(-score * score / 2)
        everything += mass
        mass *= _chance_of(installation, seen, g.level + sd * score, limit)
        total, first, second = total + mass, first + mass * score, second + mass * score * score
    shift, chance, gap = first / total, total / everything, (limit - g.level) / sd
    # A bell curve with the right variance could be too thin at the limit, which is where it matters.
    depth = gap * gap - 2 * math.log(_chance_of(installation, seen, limit, limit) / chance)
    narrowing = max(second / total - shift * shift, (gap - shift) ** 2 / max(depth, 1e-9), 0.05)
    return _moved(g, math.log(chance), sd * shift, g.level_var * min(narrowing, 1.0))


@inlined
def _chance_of(installation: Installation, seen: bool, level: float, limit: float) -> float:
    chance = chances.detection(installation, min(level, limit))
    return max(chance if seen else 1 - chance, 1e-15)


@rule
def _moved(g: Guess, fit: float, shift: float, variance: float) -> Guess:
    """Shift the level and set its variance. The pace and the age follow, as far as they are tied to it."""
    tied = 1 / g.level_var if g.level_var > TINY else 0.0
    pace, age, lost = g.level_pace * tied, g.level_age * tied, g.level_var - variance
    return Guess(
        g.weight + fit,
        g.level + shift,
        max(g.pace + pace * shift, g.pace / 20),
        max(g.age + age * shift, g.age / 20),
        variance,
        max(g.pace_var - pace * pace * lost, 0.0),
        max(g.age_var - age * age * lost, 0.0),
        pace * variance,
        age * variance,
        g.pace_age - pace * age * lost,
    )


@rule
def chance_failed(model: Model, g: Guess, limit: float) -> float:
    """Doubt about the level is treated as if the path's own scatter had built it up since an exact reading."""
    gap, variance = limit - g.level, max(g.level_var, (_FINEST * limit) ** 2)
    if model.kind == GAMMA:
        scale = g.pace / model.shape_parameter
        return chances.gamma_tail(variance / scale**2, (gap + variance / scale) / scale)
    sd = math.sqrt(variance)
    if gap > 9 * sd:
        return 0.0
    over = chances.normal_tail(gap / sd)
    if model.noise == 0:
        return over
    scatter = max(variance - g.level_pace**2 / max(g.pace_var, TINY), 1e-9 * variance)
    steepness = max(g.pace / model.noise**2 + gap / scatter, 0.0)
    return min(over + chances.crossed_and_returned(gap / sd, 2 * steepness * sd - gap / sd), 1.0)
