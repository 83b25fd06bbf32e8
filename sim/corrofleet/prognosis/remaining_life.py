"""When parts in a known condition will fail, in calendar time."""

import numpy as np
import pandas as pd

from corrofleet.models.durations import time_nodes
from corrofleet.models.lives import Array, Fatigue, Gamma
from corrofleet.prognosis.condition import growth_of
from corrofleet.prognosis.conditional_life import ConditionalLife
from corrofleet.scenario.exposure import Exposure
from corrofleet.scenario.fleet import Installation
from corrofleet.scenario.policy import Rule
from corrofleet.units import DAY, YEAR

REACH = 200 * YEAR
_FAN = {"low": 0.025, "lower_quartile": 0.25, "median": 0.5, "upper_quartile": 0.75, "high": 0.975}


class RemainingLife:
    """Arrays have a row for each of `parts`, a table from `conditions`."""

    def __init__(
        self, installation: Installation, rule: Rule, parts: pd.DataFrame, reach: float = REACH
    ) -> None:
        model, coating = installation.component.model, installation.component.coating
        self.parts, self.reach = parts, reach
        self.clock = Exposure(installation, rule, min(parts.time.min(), 0), reach)
        rate, spread, _ = growth_of(model) if model.has_level else (1.0, 0.0, 0.0)
        mean = model.scale if isinstance(model, Gamma) else rate
        self.life = ConditionalLife(model, parts, mean * np.exp(-(spread**2) / 2), spread)
        self.time, self.exposure, self.wear, self.alive_at = (
            parts[name].to_numpy(float)[:, None] for name in ("time", "exposure", "wear", "alive_at")
        )
        waits = coating and parts.coated.any() and not isinstance(model, Fatigue)
        lives, weights = time_nodes(coating.life if coating and waits else 0.0, 25)
        self.delays = parts.coated.to_numpy(bool)[:, None] * lives / model.unit_hours
        # A part read as undamaged has a coating that lasted at least until then.
        held = (self.delays >= self.exposure) | ~(
            parts.coated & parts.reading.notna() & model.has_level
        ).to_numpy()[:, None]
        self.delays = np.where(held.any(axis=1, keepdims=True), self.delays, self.exposure)
        self.weights = weights * (held | ~held.any(axis=1, keepdims=True))
        self.weights /= self.weights.sum(axis=1, keepdims=True)
        self.plausibility = self._survival(self.alive_at)

    def _wear(self, times: Array, delays: Array) -> Array:
        return self.clock.wear(self.time, self.exposure - delays, self.wear, np.maximum(times, self.time))

    def _survival(self, times: Array) -> Array:
        total = np.zeros(times.shape)
        for delays, weights in zip(self.delays.T, self.weights.T, strict=True):
            total += weights[:, None] * self.life.survival(self._wear(times, delays[:, None]))
        return total

    def failed_by(self, times: Array) -> Array:
        lost = self.parts.failed.to_numpy(bool)[:, None] | (self.plausibility < 1e-200)
        return np.where(lost, 1, 1 - self._survival(times) / np.maximum(self.plausibility, 1e-200)).clip(0, 1)

    def time_at(self, chances: Array) -> Array:
        """When the chance of having failed reaches each of these; infinite if that is beyond reach."""
        low, high = (
            np.zeros((len(self.time), len(chances))),
            np.full((len(self.time), len(chances)), self.reach),
        )
        for _ in range(28):
            middle = (low + high) / 2
            early = self.failed_by(middle) < chances
            low, high = np.where(early, middle, low), np.where(early, high, middle)
        return np.where(high == self.reach, np.inf, np.where(low == 0, 0, (low + high) / 2))

    def fan(self, until: float) -> pd.DataFrame:
        """Quantiles of the first part's level, from its last reading on."""
        rng, times = np.random.default_rng(0), np.linspace(self.time[0, 0], until, 80)
        delays = rng.choice(self.delays[0], (4000, 1), p=self.weights[0])
        levels = self.life.levels(self._wear(times[None], delays), rng)
        return pd.DataFrame(
            {"day": times / DAY, **{name: np.quantile(levels, share, axis=0) for name, share in _FAN.items()}}
        )
