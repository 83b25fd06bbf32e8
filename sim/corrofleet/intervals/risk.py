"""How much more wear a part can take before its chance of failing reaches a set risk."""

from functools import lru_cache

import numpy as np

from corrofleet.models.life import Life
from corrofleet.models.lives import Array, Gamma, LifeModel, Wiener
from corrofleet.models.remaining import after_reading, solve

_MOST_TABLES = 12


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
def safe_wear(model: LifeModel, risk: float, rows: int, gaps: tuple[float, ...], learn: bool) -> Array:
    """A row for each age, spaced as squares up to `wear_range`.

    There is a column for each gap to the limit, given as a share of it, and a last for a part with no reading.
    Without `learn`, a reading's age is not taken as evidence of the part's own pace.
    """
    scale = wear_range(model)
    wear = scale * (1 - 1e-9) * np.linspace(0, 1, rows) ** 2
    table = np.zeros((rows, len(gaps) + 1))
    table[:, -1] = solve(
        lambda more: model.wear_survival(wear + more), (1 - risk) * model.wear_survival(wear), scale
    )
    if isinstance(model, Gamma) or (isinstance(model, Wiener) and model.sigma > 0):
        varies = model.scale_cv if isinstance(model, Gamma) else model.drift_cv
        ages = wear if learn and varies else np.zeros(1)
        ages, levels = np.meshgrid(ages, model.limit * (1 - np.array(gaps)), indexing="ij")
        table[:, :-1] = solve(after_reading(model, ages, levels), np.full(ages.shape, 1 - risk), scale, 18)
    return table
