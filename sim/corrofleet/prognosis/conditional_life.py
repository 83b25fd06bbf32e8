"""The chance that parts in a known condition outlive further wear, and the levels they may reach."""

import numpy as np
import pandas as pd
from scipy.special import gammainc, gammaincinv, ndtr

from corrofleet.models.lives import Array, Gamma, LifeModel, passage_survival

_SHARES = 41


def _scores(count: int) -> tuple[Array, Array]:
    scores = np.linspace(-5, 5, count) if count > 1 else np.zeros(1)
    return scores, (weights := np.exp(-(scores**2) / 2)) / weights.sum()


class ConditionalLife:
    """`parts` has wear, level, level_sd, limit, amplitude and spread. Arrays have a row for each part."""

    def __init__(self, model: LifeModel, parts: pd.DataFrame, amplitude: float, spread: float) -> None:
        self.model, self.sigma = model, getattr(model, "sigma", 0.0)
        self.wear, self.level, self.level_sd, self.limit = (
            parts[name].to_numpy(float)[:, None] for name in ("wear", "level", "level_sd", "limit")
        )
        self.amplitude = parts.amplitude.fillna(amplitude).to_numpy(float)[:, None]
        self.spread = parts.spread.fillna(spread).to_numpy(float)[:, None]

    def survival(self, wear: Array) -> Array:
        if not self.model.has_level:
            return self.model.wear_survival(wear)
        extra, limit = np.maximum(wear - self.wear, 0), self.limit
        total = np.zeros(wear.shape)
        for score, weight in zip(*_scores(15 if self.level_sd.any() else 1), strict=True):
            total += weight * self._climb(
                extra, np.maximum(limit - self.level - score * self.level_sd, 1e-9 * limit)
            )
        return total

    def _climb(self, extra: Array, gap: Array) -> Array:
        if self.sigma == 0 and not isinstance(self.model, Gamma):
            with np.errstate(divide="ignore", invalid="ignore"):
                return ndtr(np.nan_to_num(np.log(gap / (self.amplitude * extra)) / self.spread))
        scores, weights = _scores(_SHARES if self.spread.any() else 1)
        amplitudes = (self.amplitude * np.exp(self.spread * scores))[:, None, :]
        if isinstance(self.model, Gamma):
            shapes = np.maximum(self.model.shape * extra[..., None], 1e-300)
            return gammainc(shapes, gap[..., None] / amplitudes) @ weights
        return passage_survival(extra[..., None], amplitudes, self.sigma, gap[..., None]) @ weights

    def levels(self, wear: Array, rng: np.random.Generator) -> Array:
        """A draw of the level at each of these wears, for one part that is left alone."""
        extra, size = np.maximum(wear - self.wear, 0), (len(wear), 1)
        start = self.level + self.level_sd * rng.normal(size=size)
        amplitudes = self.amplitude * np.exp(self.spread * rng.normal(size=size))
        if isinstance(self.model, Gamma):
            shapes = np.maximum(self.model.shape * extra, 1e-9)
            return start + gammaincinv(shapes, rng.uniform(size=size)) * amplitudes
        return start + amplitudes * extra + self.sigma * np.sqrt(extra) * rng.normal(size=size)
