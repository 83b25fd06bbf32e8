"""How much more wear a part can take before its chance of failing reaches a set risk."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from corrofleet.models.life import Life
from corrofleet.models.lives import Array, Gamma, LifeModel, Wiener
from corrofleet.models.remaining import after_reading, solve
from corrofleet.scenario.component import Component

_MOST_TABLES = 12
_MOST_SLICES = 40
_OVERLAP = 0.55  # the spread within a slice, as a share of the step, at which slices add up to a smooth curve


class Slices(NamedTuple):
    """In standard deviations of the logarithm of a part's pace."""

    number: int
    lowest: float
    step: float
    width: float


def needs_belief(component: Component) -> bool:
    """Whether the last reading and the age leave something unsaid, so that no table of the two will do."""
    inspection = component.inspection
    flawed = inspection.error > 0 or inspection.detection != 1
    return component.model.has_level and (flawed or component.coating is not None)


def pace_slices(model: LifeModel, spread: float, risk: float) -> Slices:
    """Slices that reach paces far rarer than the risk, each narrow enough to be taken for a bell curve."""
    if spread == 0:
        return Slices(1, 0.0, 0.0, 0.0)
    lowest, highest = -3.5, 0.3 - float(ndtri(risk / 100))
    # The tail of a gamma path is too sensitive to its scale for that, so its slices are single paces, set so
    # close that the path's own scatter blurs them together.
    blur = math.sqrt(model.scale / model.limit) / spread if isinstance(model, Gamma) else 0.0
    # A bell curve lacks the skew of a lognormal pace, which tells the more, the further out the risk lies.
    unskewed = (0.1 / (spread * max(-float(ndtri(risk)), 2) ** 3)) ** 0.25 / _OVERLAP
    step = min(0.8, blur or unskewed)
    number = min(math.ceil((highest - lowest) / step) + 1, _MOST_SLICES)
    step = (highest - lowest) / (number - 1)
    return Slices(number, lowest, step, _OVERLAP * math.sqrt(max(step**2 - blur**2, 0.0)))


def tabled_limits(limits: Array) -> Array:
    """The limit whose table serves each part. Many different ones are rounded down, to keep the tables few.

    That moves only what a part's age says, toward caution: the gap from a reading to the true limit stays exact.
    """
    if len(np.unique(limits)) <= _MOST_TABLES:
        return limits
    steps = np.geomspace(limits.min(), limits.max(), _MOST_TABLES + 1)[:-1]
    return steps[np.maximum(np.searchsorted(steps, limits, "right") - 1, 0)]


@lru_cache(maxsize=64)
def wear_range(model: LifeModel) -> float:
    """The wear that all but one part in 10,000 fails by."""
    return float(Life(model.wear_survival).time_at(np.array(1e-4)))


@lru_cache(maxsize=64)
def safe_wear(model: LifeModel, risk: float, rows: int, gaps: tuple[float, ...]) -> Array:
    """A row for each age, spaced as squares up to `wear_range`.

    There is a column for each gap to the limit, given as a share of it, and a last for a part with no reading.
    """
    scale = wear_range(model)
    wear = scale * (1 - 1e-9) * np.linspace(0, 1, rows) ** 2
    table = np.zeros((rows, len(gaps) + 1))
    table[:, -1] = solve(
        lambda more: model.wear_survival(wear + more), (1 - risk) * model.wear_survival(wear), scale
    )
    if isinstance(model, Gamma) or (isinstance(model, Wiener) and model.sigma > 0):
        varies = model.scale_cv if isinstance(model, Gamma) else model.drift_cv
        ages = wear if varies else np.zeros(1)
        ages, levels = np.meshgrid(ages, model.limit * (1 - np.array(gaps)), indexing="ij")
        table[:, :-1] = solve(after_reading(model, ages, levels), np.full(ages.shape, 1 - risk), scale, 18)
    return table
