"""What a reading says about the life that is left."""

from collections.abc import Callable

import numpy as np
from scipy.special import gammainc

from corrofleet.models.lives import Array, Gamma, Wiener, log_spread, passage_survival

Survival = Callable[[Array], Array]
_NODES = 49


def drift_posterior(
    model: Wiener, wear: Array, rise: Array, variance: Array | float = 0.0
) -> tuple[Array, Array]:
    """Drifts and weights, on a new last axis, for parts that rose so much over so much wear.

    `variance` is that of the measurement error in the rise.
    """
    wear, rise, variance = (array[..., None] for array in np.broadcast_arrays(wear, rise, variance))
    if model.drift_cv == 0:
        return np.full(wear.shape, model.drift), np.ones(wear.shape)
    spread = log_spread(model.drift_cv)
    scatter = np.maximum(model.sigma**2 * wear + variance, 1e-300)
    low, high = np.full(wear.shape, -10.0), np.full(wear.shape, 10.0)
    for _ in range(4):  # zoom in on where the weight lies
        scores = low + (high - low) * np.linspace(0, 1, _NODES)
        drifts = model.drift * np.exp(spread * scores - spread**2 / 2)
        logs = -(scores**2) / 2 - np.where(wear > 0, (rise - drifts * wear) ** 2, 0) / (2 * scatter)
        logs -= logs.max(axis=-1, keepdims=True)
        step, kept = (high - low) / (_NODES - 1), np.where(logs > -16, scores, np.nan)
        low, high = (
            np.nanmin(kept, axis=-1, keepdims=True) - step,
            np.nanmax(kept, axis=-1, keepdims=True) + step,
        )
    weights = np.exp(logs)
    return drifts, weights / weights.sum(axis=-1, keepdims=True)


def after_reading(model: Wiener | Gamma, wear: Array, level: Array) -> Survival:
    """Survival against further wear, for parts read at these levels after this wear from new."""
    gap = np.maximum(model.limit - level, 0)
    if isinstance(model, Gamma):
        return lambda extra: gammainc(model.shape * extra, gap / model.scale)
    drifts, weights = drift_posterior(model, wear, level)
    return lambda extra: (
        passage_survival(extra[..., None], drifts, model.sigma, gap[..., None]) * weights
    ).sum(-1)


def solve(survival: Survival, target: Array, scale: float, steps: int = 30) -> Array:
    """Where falling curves reach their targets, searching 12 decades below `scale` and 6 above."""
    low, high = (np.full(np.shape(target), np.log(scale) + decades * np.log(10)) for decades in (-12, 6))
    with np.errstate(over="ignore"):
        for _ in range(steps):
            middle = (low + high) / 2
            alive = survival(np.exp(middle)) > target
            low, high = np.where(alive, middle, low), np.where(alive, high, middle)
    return np.exp((low + high) / 2)
