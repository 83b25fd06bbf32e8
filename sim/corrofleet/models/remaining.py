"""What a reading says about the life that is left."""

from collections.abc import Callable

import numpy as np
from scipy.special import gammainc

from corrofleet.models.lives import Array, Gamma, Wiener, log_spread, passage_survival

Survival = Callable[[Array], Array]
_NODES = 49


def _posterior(mean: float, spread: float, precision: Array, score: Array) -> tuple[Array, Array]:
    """Amplitudes and weights on a new last axis, from a lognormal prior and exp(score·A − precision·A²/2)."""
    precision, score = precision[..., None], score[..., None]
    if spread == 0:
        return np.full(precision.shape, mean), np.ones(precision.shape)
    best = score / np.maximum(precision, 1e-300)
    low, high = np.full(precision.shape, -30.0), np.full(precision.shape, 30.0)
    for _ in range(7):  # zoom in on where the weight lies
        scores = low + (high - low) * np.linspace(0, 1, _NODES)
        amplitudes = mean * np.exp(spread * scores - spread**2 / 2)
        logs = -(scores**2 + precision * (amplitudes - best) ** 2) / 2
        logs -= logs.max(axis=-1, keepdims=True)
        step, kept = (high - low) / (_NODES - 1), np.where(logs > -16, scores, np.nan)
        low, high = (
            np.nanmin(kept, axis=-1, keepdims=True) - step,
            np.nanmax(kept, axis=-1, keepdims=True) + step,
        )
    weights = np.exp(logs)
    return amplitudes, weights / weights.sum(axis=-1, keepdims=True)


def learn_amplitude(mean: float, spread: float, precision: Array, score: Array) -> tuple[Array, Array]:
    """The median and log spread of each part's own amplitude, given what its readings say."""
    amplitudes, weights = _posterior(mean, spread, precision, score)
    logs = np.log(amplitudes)
    centre = np.sum(weights * logs, axis=-1)
    return np.exp(centre), np.sqrt(np.sum(weights * (logs - centre[..., None]) ** 2, axis=-1))


def after_reading(model: Wiener | Gamma, wear: Array, level: Array) -> Survival:
    """Survival against further wear, for parts read at these levels after this wear from new."""
    gap = np.maximum(model.limit - level, 0)
    if isinstance(model, Gamma):
        return lambda extra: gammainc(model.shape * extra, gap / model.scale)
    variance = model.sigma**2
    drifts, weights = _posterior(
        model.drift, log_spread(model.drift_cv), wear / variance, (wear > 0) * level / variance
    )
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
