"""What a reading says about the life that is left."""

from collections.abc import Callable

import numpy as np
from scipy.special import gammainc

from corrofleet.models.lives import Array, Gamma, Wiener, log_spread, passage_survival

Survival = Callable[[Array], Array]
Evidence = Callable[[Array], Array]  # the log-likelihood of amplitudes on the last axis
_NODES = 49


def normal_evidence(precision: Array, score: Array) -> Evidence:
    """What readings with normal noise say of a drift A: exp(score·A − precision·A²/2)."""
    best = (score / np.maximum(precision, 1e-300))[..., None]
    return lambda drifts: -precision[..., None] * (drifts - best) ** 2 / 2


def gamma_evidence(shape: Array, rise: Array) -> Evidence:
    """What a gamma path's rise, over wear with this much shape, says of its scale."""
    return lambda scales: -shape[..., None] * np.log(scales) - rise[..., None] / scales


def _posterior(mean: float, spread: float, evidence: Evidence) -> tuple[Array, Array]:
    """Amplitudes and weights on a new last axis, from a lognormal prior and a log-likelihood."""
    size = evidence(np.array([mean])).shape
    if spread == 0:
        return np.full(size, mean), np.ones(size)
    low, high = np.full(size, -30.0), np.full(size, 30.0)
    for _ in range(7):  # zoom in on where the weight lies
        scores = low + (high - low) * np.linspace(0, 1, _NODES)
        amplitudes = mean * np.exp(spread * scores - spread**2 / 2)
        logs = evidence(amplitudes) - scores**2 / 2
        logs -= logs.max(axis=-1, keepdims=True)
        step, kept = (high - low) / (_NODES - 1), np.where(logs > -16, scores, np.nan)
        low, high = (
            np.nanmin(kept, axis=-1, keepdims=True) - step,
            np.nanmax(kept, axis=-1, keepdims=True) + step,
        )
    weights = np.exp(logs)
    return amplitudes, weights / weights.sum(axis=-1, keepdims=True)


def learn_amplitude(mean: float, spread: float, evidence: Evidence) -> tuple[Array, Array]:
    """The median and log spread of each part's own amplitude, given what its readings say."""
    amplitudes, weights = _posterior(mean, spread, evidence)
    logs = np.log(amplitudes)
    centre = np.sum(weights * logs, axis=-1)
    return np.exp(centre), np.sqrt(np.sum(weights * (logs - centre[..., None]) ** 2, axis=-1))


def after_reading(model: Wiener | Gamma, wear: Array, level: Array) -> Survival:
    """Survival against further wear, for parts read at these levels after this wear from new."""
    gap, rise = np.maximum(model.limit - level, 0)[..., None], (wear > 0) * level
    if isinstance(model, Gamma):
        evidence = gamma_evidence(model.shape * wear, np.maximum(rise, (wear > 0) * 1e-3 * model.limit))
        scales, weights = _posterior(model.scale, log_spread(model.scale_cv), evidence)
        return lambda extra: (gammainc(model.shape * extra[..., None], gap / scales) * weights).sum(-1)
    evidence = normal_evidence(wear / model.sigma**2, rise / model.sigma**2)
    drifts, weights = _posterior(model.drift, log_spread(model.drift_cv), evidence)
    return lambda extra: (passage_survival(extra[..., None], drifts, model.sigma, gap) * weights).sum(-1)


def solve(survival: Survival, target: Array, scale: float, steps: int = 30) -> Array:
    """Where falling curves reach their targets, searching 12 decades below `scale` and 6 above."""
    low, high = (np.full(np.shape(target), np.log(scale) + decades * np.log(10)) for decades in (-12, 6))
    with np.errstate(over="ignore"):
        for _ in range(steps):
            middle = (low + high) / 2
            alive = survival(np.exp(middle)) > target
            low, high = np.where(alive, middle, low), np.where(alive, high, middle)
    return np.exp((low + high) / 2)
