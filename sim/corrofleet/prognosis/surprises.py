"""Readings that the model finds very unlikely, and the rates that an inspector would work out by hand."""

import numpy as np
import pandas as pd

from corrofleet.models.lives import Array, Gamma
from corrofleet.prognosis.blurred_gamma import LEAST_SHAPE, deviance
from corrofleet.prognosis.known import Known
from corrofleet.units import YEAR

UNLIKELY = 3.5  # standard deviations; about one honest reading in 2,000 lies further out
_ROUNDED = 0.01  # the share of the limit by which even an exact reading may be out
_SCORES = np.linspace(-6, 6, 161)
_AT_ONCE = 500


def surprises(known: Known) -> Array:
    """For each event, how many standard deviations its reading lies above what the earlier ones led one to expect."""
    events = known.history.events.assign(wear=known.belief.wears)
    found = np.zeros(len(events))
    for _, block in events.groupby(events.part // _AT_ONCE):
        found[block.index] = _of_block(known, block.reset_index(drop=True))
    return found


def _of_block(known: Known, events: pd.DataFrame) -> Array:
    """A reading's surprise is the root of how much it adds to the least misfit of any amplitude."""
    component, belief, table = known.served[0].component, known.belief, known.history.parts
    model, kept = component.model, 1 - component.repair.removes if component.repair else 1.0
    scores = _SCORES if belief.amplitude_variance else np.zeros(1)
    amplitudes = np.exp(belief.log_amplitude + np.sqrt(belief.amplitude_variance) * scores)
    numbers, parts = pd.factorize(events.part)
    noise = (component.inspection.error**2 + (_ROUNDED * table.limit.to_numpy()[parts]) ** 2)[:, None]
    level, misfit = np.zeros((len(parts), len(scores))), np.tile(scores**2, (len(parts), 1))
    variance = level + np.where(table.dated.to_numpy()[parts], 0, 1e12)[:, None] * noise
    found = np.zeros(len(events))
    for _, own in events.groupby(events.groupby("part").cumcount()):
        rows, (wear, reading) = numbers[own.index], own[["wear", "level"]].to_numpy().T[..., None]
        read, blur = ~np.isnan(reading), variance[rows] + noise[rows]
        if isinstance(model, Gamma):
            shape = np.maximum(model.shape * wear, LEAST_SHAPE)
            rise, spread = shape * amplitudes, shape * amplitudes**2
            added = deviance(np.nan_to_num(reading) - level[rows], shape, amplitudes, np.sqrt(blur))
        else:
            rise, spread = wear * amplitudes, getattr(model, "sigma", 0.0) ** 2 * wear
            added = (reading - level[rows] - rise) ** 2 / (blur + spread)
        gap, before = np.nan_to_num(reading - level[rows] - rise), misfit[rows]
        misfit[rows] += np.where(read, added, 0)
        sign = np.sign(gap[np.arange(len(rows)), before.argmin(axis=1)])
        found[own.index] = sign * np.sqrt(np.maximum(misfit[rows].min(axis=1) - before.min(axis=1), 0))
        gain, left = read * (1 - noise[rows] / (blur + spread)), np.where(own.repaired, kept, 1)[:, None]
        level[rows] = (level[rows] + rise + gain * gap) * left
        variance[rows] = (
            (variance[rows] + spread) * np.where(read, noise[rows] / (blur + spread), 1) * left**2
        )
    return found


def hand_rates(known: Known) -> pd.DataFrame:
    """By part, the rise in a year: `short` between its last two readings, and `long` from the earliest level known.

    A part of known age began at zero. A repair starts both afresh, from the level that it left.
    """
    repair, parts, events = known.served[0].component.repair, known.history.parts, known.history.events
    new = pd.DataFrame({"part": parts.index, "time": parts.installed, "level": 0.0})[parts.dated]
    mended = events[events.repaired]
    left = mended.assign(level=mended.level * (1 - repair.removes if repair else 1))
    since = mended.groupby("part").time.max()
    points = pd.concat([new, events])
    points = pd.concat(
        [points[~(points.time <= points.part.map(since))], left[left.time == left.part.map(since)]]
    )
    points = points.dropna(subset="level").sort_values(["part", "time"], kind="stable")
    by_part = (
        points.drop_duplicates(["part", "time"], keep="last")
        .set_index("part")[["time", "level"]]
        .groupby("part")
    )
    rises = {"short": by_part.nth(-1) - by_part.nth(-2), "long": by_part.nth(-1) - by_part.nth(0)}
    return pd.DataFrame(
        {name: YEAR * own.level / own.time.where(own.time > 0) for name, own in rises.items()}
    ).reindex(parts.index)
