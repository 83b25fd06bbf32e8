"""Readings that the model finds very unlikely."""

import numpy as np
import pandas as pd

from corrofleet.models.lives import Array, Gamma
from corrofleet.prognosis.belief import Belief
from corrofleet.prognosis.blurred_gamma import LEAST_SHAPE, deviance
from corrofleet.prognosis.history import History
from corrofleet.scenario.component import Component

UNLIKELY = 3.5  # standard deviations; about one honest reading in 2,000 lies further out
ROUNDED = 0.01  # the share of the limit by which even an exact reading may be out
_SCORES = np.linspace(-6, 6, 161)
_AT_ONCE = 500


def surprises(component: Component, history: History, belief: Belief) -> Array:
    """For each event, how many standard deviations its reading lies above what the earlier ones led one to expect."""
    events = history.events.assign(wear=belief.wears)
    found = np.zeros(len(events))
    for _, block in events.groupby(events.part // _AT_ONCE):
        found[block.index] = _of_block(component, history.parts, belief, block.reset_index(drop=True))
    return found


def _of_block(component: Component, table: pd.DataFrame, belief: Belief, events: pd.DataFrame) -> Array:
    """A reading's surprise is the root of how much it adds to the least misfit of any amplitude."""
    model, kept = component.model, 1 - component.repair.removes if component.repair else 1.0
    scores = _SCORES if belief.amplitude_variance else np.zeros(1)
    amplitudes = np.exp(belief.log_amplitude + np.sqrt(belief.amplitude_variance) * scores)
    numbers, parts = pd.factorize(events.part)
    noise = (component.inspection.error**2 + (ROUNDED * table.limit.to_numpy()[parts]) ** 2)[:, None]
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
