"""The likelihood of censored and truncated lifetimes, and its maximum."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.special import gammaln, log_ndtr, ndtri

from corrofleet.fitting.life_data import Lifetimes
from corrofleet.fitting.likelihood import Likelihood, Values
from corrofleet.fitting.options import LIFETIME_MODELS
from corrofleet.fitting.result import BOUNDS, NORMAL_95
from corrofleet.models.lives import Array

_FURTHEST_SCORE = 60.0
_LOG_SPREADS = (np.log(1e-4), np.log(100))


class NoMaximum(ArithmeticError):
    """The likelihood goes on rising as a parameter runs off. The message says what the data lack."""


@dataclass(frozen=True)
class Law:
    """A model for lives, which in logs has a location and a spread. A Weibull's shape may be known."""

    model: str
    shape: float | None = None

    @property
    def known_spread(self) -> float | None:
        return 1.0 if self.model == "exponential" else 1 / self.shape if self.shape else None

    def location_and_spread(self, values: Values) -> tuple[float, float]:
        if self.model == "lognormal":
            return values["log_mean"], values["log_sd"]
        location = -np.log(values["rate"]) if self.model == "exponential" else np.log(values["scale"])
        return location, self.known_spread or 1 / values["shape"]

    def named(self, location: float, spread: float) -> Values:
        if self.model == "lognormal":
            return {"log_mean": location, "log_sd": spread}
        if self.model == "exponential":
            return {"rate": np.exp(-location)}
        return {"scale": np.exp(location)} | ({} if self.shape else {"shape": 1 / spread})

    def log_survival(self, times: Array, location: Array | float, spread: float) -> Array:
        with np.errstate(divide="ignore", over="ignore"):
            scores = (np.log(times) - location) / spread
            return log_ndtr(-scores) if self.model == "lognormal" else -np.exp(scores)

    def log_likelihood(self, data: Lifetimes, locations: Array, spread: float) -> float:
        terms = self.log_survival(data.low, locations, spread)
        seen, between = data.low == data.high, data.failed & (data.low < data.high)
        logs = np.log(data.low[seen])
        scores = (logs - locations[seen]) / spread
        density = (
            -(scores**2 + np.log(2 * np.pi)) / 2 if self.model == "lognormal" else scores - np.exp(scores)
        )
        terms[seen] = density - logs - np.log(spread)
        after = self.log_survival(data.high[between], locations[between], spread)
        terms[between] += np.log(-np.expm1(after - terms[between]))
        if data.entry.any():
            terms -= self.log_survival(data.entry, locations, spread)
        return float(terms @ data.count)


def locations_of(data: Lifetimes, location: float, values: Values) -> Array:
    """Each row's location, from that at the reference."""
    paces = data.effects.log_paces(values, data.stress, data.group)
    return location - paces + data.effects.log_shift(values)


def maximise(law: Law, data: Lifetimes) -> Likelihood:
    _require_a_maximum(law, data)

    def log_likelihood(values: Values) -> float:
        location, spread = law.location_and_spread(values)
        return law.log_likelihood(data, locations_of(data, location, values), spread)

    fitted = Likelihood(
        log_likelihood, _search(law, data), len(data.low), ["log_mean", "acceleration"], far=["scale"]
    )
    if fitted.on_bounds or np.linalg.eigvalsh(fitted.curvature).min() < 1e-5:
        raise NoMaximum("many different models fit these lives equally well")
    return fitted


def _require_a_maximum(law: Law, data: Lifetimes) -> None:
    if not (data.low > data.entry).any():
        raise NoMaximum(
            "every part was found failed, and none was ever seen working, so the shorter the life the better it fits"
        )
    if law.known_spread is None:
        failed = data.rows(data.failed)
        if len(np.unique(failed.high)) < 2:
            raise NoMaximum(
                "it needs failures at two times or more; use --model exponential, or give a Weibull --shape"
            )
        if not data.effects.names and data.low.max() <= data.high.min():
            raise NoMaximum(
                "all the parts could have failed at one moment; use --model exponential, or give a Weibull --shape"
            )


def _search(law: Law, data: Lifetimes) -> Values:
    """A rough maximum.

    With the location and effects divided by the spread, the likelihood has a single peak, which the search finds from
    any start.
    """
    effects, failed = data.effects, data.failed
    centre = np.average(np.log(data.middle[failed]), weights=data.count[failed])

    def unpack(point: Array) -> tuple[float, float, Values]:
        spread = law.known_spread or np.exp(point[1])
        values = dict(zip(effects.names, point[2:] * spread, strict=True))
        values |= {name: np.exp(np.clip(values[name], -300, 300)) for name in effects.factors}
        return centre + point[0] * spread - effects.log_shift(values), spread, values

    def cost(point: Array) -> float:
        location, spread, values = unpack(point)
        with np.errstate(all="ignore"):
            value = (
                -law.log_likelihood(data, locations_of(data, location, values), spread)
                / data.count[failed].sum()
            )
        return float(np.arcsinh(value)) if np.isfinite(value) else 1e3

    spread = law.known_spread or max(np.log(data.middle[data.middle > 0]).std(), 0.5)
    with np.errstate(over="ignore"):
        exposure = data.count @ (data.middle / np.exp(centre)) ** (1 / spread) / data.count[failed].sum()
    reach = max(_FURTHEST_SCORE, 20 / spread)
    start = [
        min(np.log(exposure), reach - 1) if law.model != "lognormal" else 0.0,
        np.log(spread),
        *np.zeros(len(effects.names)),
    ]
    bounds = [(-reach, reach), _LOG_SPREADS, *[(-reach, reach)] * len(effects.names)]
    options = {"ftol": 1e-15, "gtol": 1e-10, "maxiter": 2000}
    point = minimize(cost, start, method="L-BFGS-B", jac="3-point", bounds=bounds, options=options).x
    location, spread, values = unpack(point)
    if (np.isclose(point[:, None], bounds, atol=1e-3).any() and not law.known_spread) or abs(location) > 300:
        raise NoMaximum(
            "failures do not come more often with age; use --model exponential, or give a Weibull --shape"
        )
    return law.named(location, spread) | values


def rank(data: Lifetimes) -> tuple[pd.DataFrame, dict[str, Likelihood]]:
    """Every model that has a maximum, best first."""
    fits = {"exponential": maximise(Law("exponential"), data)}
    for model in LIFETIME_MODELS[1:]:
        with suppress(NoMaximum):
            fits[model] = maximise(Law(model), data)
    rows = [(model, fit.maximum, fit.aic) for model, fit in fits.items()]
    return pd.DataFrame(rows, columns=["model", "log_likelihood", "aic"]).sort_values(
        "aic", ignore_index=True
    ), fits


def life_table(law: Law, fitted: Likelihood) -> pd.DataFrame:
    def logs(values: Values) -> Array:
        location, spread = law.location_and_spread(values)
        if law.model == "lognormal":
            return location + np.array([spread * ndtri(0.001), 0, spread**2 / 2])
        return location + np.array([*(spread * np.log(-np.log([0.999, 0.5]))), gammaln(1 + spread)])

    bounds = logs(fitted.values)[:, None] + NORMAL_95 * fitted.spread(logs)[:, None] * np.array([0, -1, 1])
    table = pd.DataFrame(np.exp(bounds.clip(max=700)), columns=BOUNDS)
    return table.assign(measure=["reliable (99.9%)", "median", "mean"], model=law.model)[
        ["measure", "model", *BOUNDS]
    ]
