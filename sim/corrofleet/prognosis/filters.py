"""What a run of readings says of a part's amplitude and present level, given the wear between them.

Arrays have a row for each part and a column for each guess at its coating or age.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.polynomial.hermite_e import hermegauss

from corrofleet.models.lives import Array
from corrofleet.prognosis.blurred_gamma import LEAST_SHAPE, rise_given
from corrofleet.prognosis.wear import TINY

_NEWTON_STEPS = 6


class Sighting(NamedTuple):
    """One event of each part."""

    wear: Array  # gained since the last
    level: Array  # NaN if nothing was read
    kept: Array  # the share of the level that is then left: under 1 for a repair
    leeway: Array | float = (
        0.0  # more variance in the level, where the reading is to be believed over the model
    )


class Prior(NamedTuple):
    log_amplitude: Array
    amplitude_variance: Array  # of the log
    level: Array
    level_variance: Array


class Finding(NamedTuple):
    """The level is `level` plus `slope` times the amplitude, give or take `level_variance`."""

    log_likelihood: Array
    log_amplitude: Array
    amplitude_variance: Array
    level: Array
    slope: Array
    level_variance: Array


def normal_path(
    prior: Prior, sightings: Sequence[Sighting], diffusion: Array, noise: Array, nodes: int
) -> Finding:
    """A Kalman filter. It is linear in the amplitude, so one pass gives the answer for every amplitude."""
    level, variance = prior.level, prior.level_variance
    slope = precision = score = constant = np.zeros(sightings[0].wear.shape)
    for each in sightings:
        read = ~np.isnan(each.level)
        slope, variance = slope + each.wear, variance + diffusion * each.wear + each.leeway
        gap, trust = np.nan_to_num(each.level) - level, read / (variance + noise)
        precision, score = precision + slope * slope * trust, score + slope * gap * trust
        constant = constant - (gap * gap * trust + read * np.log(variance + noise)) / 2
        left = np.where(read, noise * trust, 1)
        level, slope = (level + variance * trust * gap) * each.kept, slope * left * each.kept
        variance = variance * left * each.kept**2
    best = score / np.maximum(precision, TINY)

    def slopes(amplitude: Array) -> tuple[Array, Array]:
        pull = amplitude * precision * (best - amplitude)
        return pull, precision * amplitude**2 + np.maximum(-pull, 0)

    # Readings that show no rise at all put the amplitude below what they could have seen.
    guess = np.log(np.maximum(best, 1 / np.sqrt(np.maximum(precision, TINY))))
    logs, weights = _amplitudes(prior, guess, np.where(best > 0, score * best, 0), slopes, nodes)
    fits = -precision[..., None] * (np.exp(logs) - best[..., None]) ** 2 / 2
    total, _, mean, spread = _moments(logs, weights + fits)
    return Finding(constant + score * best / 2 + total, mean, spread, level, slope, variance)


def lag(
    prior: Prior, sightings: Sequence[Sighting], exposures: Sequence[Array], diffusion: Array, noise: Array
) -> Array:
    """The log of the exposure at which `normal_path` pins the curve, over that at the last event.

    Exact readings pin it at the last of them. Readings with errors are averaged, so a curve of another shape turns
    about a point among them. This is the filter's derivative as each event's wear is tilted by its log exposure.
    """
    variance, last = prior.level_variance, np.maximum(exposures[-1], TINY)
    slope = tilt = wear = tilted = precision = lagged = np.zeros(sightings[0].wear.shape)
    for each, exposure in zip(sightings, exposures, strict=True):
        wear, before = wear + each.wear, tilted
        tilted = wear * np.log(np.maximum(exposure, TINY) / last)
        slope, tilt = slope + each.wear, tilt + tilted - before
        variance = variance + diffusion * each.wear + each.leeway
        trust = ~np.isnan(each.level) / (variance + noise)
        precision, lagged = precision + slope * slope * trust, lagged + slope * tilt * trust
        left = np.where(trust > 0, noise * trust, 1) * each.kept
        slope, tilt, variance = slope * left, tilt * left, variance * left * each.kept
    return np.minimum(lagged / np.maximum(precision, TINY), 0)


def gamma_path(
    prior: Prior, sightings: Sequence[Sighting], shape: float, noise: Array, nodes: int
) -> Finding:
    """At each of a few scales, a filter that keeps the level's mean and variance."""
    seen, rise = _totals(prior, sightings, shape, noise)
    trust = 1 / (1 + 2 * seen * noise / rise**2)

    def slopes(scale: Array) -> tuple[Array, Array]:
        return trust * (rise / scale - seen) * (seen > 0), trust * np.maximum(rise / scale, seen) * (seen > 0)

    logs, weights = _amplitudes(prior, np.log(rise / np.maximum(seen, TINY)), trust * seen, slopes, nodes)
    scales, level, variance = np.exp(logs), prior.level[..., None], prior.level_variance[..., None]
    for each in sightings:
        shapes, reading, kept = shape * each.wear[..., None], each.level[..., None], each.kept[..., None]
        fit, level, variance = _gamma_step(
            level, variance + np.asarray(each.leeway)[..., None], shapes, scales, reading, noise[..., None]
        )
        weights, level, variance = weights + fit, level * kept, variance * kept**2
    total, shares, mean, spread = _moments(logs, weights)
    scale, middle = np.sum(shares * scales, axis=-1), np.sum(shares * level, axis=-1)
    apart = scales - scale[..., None]
    slope = np.sum(shares * apart * level, axis=-1) / (
        np.sum(shares * apart**2, axis=-1) + (1e-6 * scale) ** 2
    )
    rest = np.sum(shares * (variance + (level - middle[..., None] - slope[..., None] * apart) ** 2), axis=-1)
    return Finding(total, mean, spread, middle - slope * scale, slope, rest)


def _totals(prior: Prior, sightings: Sequence[Sighting], shape: float, noise: Array) -> tuple[Array, Array]:
    """The shape and the rise between readings, which would settle the scale if the readings were exact."""
    seen, rise, last = np.zeros(sightings[0].wear.shape), np.zeros(()), prior.level
    for each in sightings:
        read = ~np.isnan(each.level)
        counts = read & (each.leeway == 0)
        seen, rise = seen + shape * each.wear * counts, rise + np.nan_to_num(each.level - last) * counts
        last = np.where(read, each.level, last) * each.kept
    return seen, np.maximum(rise, np.sqrt(noise))


def _gamma_step(
    level: Array, variance: Array, shape: Array, scale: Array, reading: Array, noise: Array
) -> tuple[Array, Array, Array]:
    read, bare, total = ~np.isnan(reading), shape > LEAST_SHAPE, variance + noise
    gap, gain = np.nan_to_num(reading) - level, variance / total
    rise = rise_given(gap, np.maximum(shape, LEAST_SHAPE), scale, np.sqrt(total))
    fit = np.where(bare, rise.log_likelihood, -(gap * gap / total + np.log(total)) / 2)
    after = level + gain * gap + (1 - gain) * rise.mean * bare
    doubt = gain * noise + (1 - gain) ** 2 * rise.variance * bare
    return (
        fit * read,
        np.where(read, after, level + shape * scale),
        np.where(read, doubt, variance + shape * scale**2),
    )


def _amplitudes(
    prior: Prior, guess: Array, trust: Array, slopes: Callable[[Array], tuple[Array, Array]], nodes: int
) -> tuple[Array, Array]:
    """Log amplitudes about the likeliest, on a new last axis, and their log weights for an integral over the prior.

    `slopes` gives the log-likelihood's slope against the log amplitude, and how fast that slope falls.
    """
    centre, variance = prior.log_amplitude + np.zeros(guess.shape), prior.amplitude_variance
    if not np.any(variance):
        return centre[..., None], np.zeros(1)
    variance = np.maximum(variance, TINY**0.1)
    place = np.minimum(
        centre + (guess - centre) * trust * variance / (1 + trust * variance), np.maximum(guess, centre)
    )
    place = np.where(trust > 0, place, np.minimum(guess, centre))
    for _ in range(_NEWTON_STEPS):
        pull, bend = slopes(np.exp(place))
        place = place + np.clip((pull * variance - (place - centre)) / (bend * variance + 1), -1, 1)
    sd = np.sqrt(variance / (bend * variance + 1))[..., None]
    scores, weights = hermegauss(nodes)
    logs = place[..., None] + sd * scores
    from_prior = -((logs - centre[..., None]) ** 2) / (2 * variance[..., None]) + np.log(
        sd / np.sqrt(variance[..., None])
    )
    return logs, from_prior + scores**2 / 2 + np.log(weights / weights.sum())


def _moments(logs: Array, weights: Array) -> tuple[Array, Array, Array, Array]:
    """From log weights: the log of their total, their shares, and the mean and variance of `logs`."""
    top = weights.max(axis=-1, keepdims=True)
    total = (shares := np.exp(weights - top)).sum(axis=-1, keepdims=True)
    shares = shares / total
    mean = np.sum(shares * logs, axis=-1)
    return (
        (top + np.log(total))[..., 0],
        shares,
        mean,
        np.sum(shares * (logs - mean[..., None]) ** 2, axis=-1),
    )
