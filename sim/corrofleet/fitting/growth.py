"""Likelihoods of growing damage. Each is a density of the same steps, so their AICs can be compared."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.linalg import cholesky_banded
from scipy.linalg.lapack import dtbtrs
from scipy.special import gammainc, gammaln, logsumexp, ndtri, roots_hermitenorm

from corrofleet.fitting.likelihood import Likelihood, Values
from corrofleet.fitting.steps import SAMPLE, Steps
from corrofleet.models.lives import Array, log_spread

_LOG_TAU = np.log(2 * np.pi)
_SCORES, _WEIGHTS = roots_hermitenorm(15)


@dataclass(frozen=True)
class Form:
    """A model and which of its parts are fitted. Inside, `rate` is the mean damage at the last time read."""

    kind: str
    exponent: float | None = 1.0  # None to fit it
    varies: bool = False
    error: bool = False
    destructive: bool = False

    @property
    def label(self) -> str:
        extras = {
            "free exponent": self.exponent is None and self.kind != "power-law",
            "varying drift": self.varies and self.kind == "wiener",
            "varying rate": self.varies and self.kind == "gamma",
            "measurement error": self.error and self.kind == "wiener",
        }
        return ", ".join([self.kind, *(name for name, used in extras.items() if used)])

    @property
    def logged(self) -> bool:
        """Each destroyed sample has a lognormal coefficient of its own."""
        return self.kind == "power-law" and self.destructive and not self.error

    def power(self, values: Values) -> float:
        return values["exponent"] if self.exponent is None else self.exponent


def maximise(form: Form, steps: Steps) -> Likelihood:
    density = _gamma if form.kind == "gamma" else _logged if form.logged else _gaussian
    pilot = maximise(form, steps.thinned()) if len(steps.rise) > 2 * SAMPLE else None
    guess = pilot.values if pilot else _guess(form, steps)

    def log_likelihood(values: Values) -> float:
        return density(form, steps.paced(values, form.power(values)), values)

    return Likelihood(log_likelihood, guess, len(steps.rise), ["acceleration"], pilot)


def _guess(form: Form, steps: Steps) -> Values:
    exponent = form.exponent or _log_slope(steps)
    paces = _guess_paces(steps, exponent)
    return _guess_growth(form, steps.paced(paces, exponent), exponent) | paces


def _guess_paces(steps: Steps, exponent: float) -> Values:
    """A straight line through the log of the mean rate at each stress and group."""
    effects = steps.effects
    if not effects.names:
        return {}
    sums = (
        pd.DataFrame({"rise": steps.rise, "wear": steps.wear(exponent)})
        .groupby([steps.stress, steps.group])
        .sum()
    )
    rates, (stress, group) = sums.rise / sums.wear, np.array(sums.index.to_list()).T
    design = [
        np.ones(len(sums)),
        *[effects.score(stress)] * bool(effects.law),
        *(group == n for n in range(1, len(effects.groups))),
    ]
    slopes = np.linalg.lstsq(
        np.transpose(design), np.log(rates.clip(lower=0.01 * rates.abs().max())), rcond=None
    )[0]
    found = dict(zip(effects.names, slopes[1:], strict=True))
    return found | {name: np.exp(found[name] / exponent) for name in effects.factors}


def _guess_growth(form: Form, steps: Steps, exponent: float) -> Values:
    wear = steps.wear(exponent)
    rate = steps.rise.sum() / wear.sum()
    misses = steps.rise - rate * wear
    noise = max(np.sqrt(np.mean(misses**2 / wear)), 1e-4 * rate)
    guess = {"rate": rate} | ({"exponent": exponent} if form.exponent is None else {})
    if form.logged:
        return guess | {"cv": 0.2}
    cv = np.std(steps.per_item(steps.rise) / steps.per_item(wear)) / rate
    guess |= {"wiener": {"sigma": noise}, "gamma": {"scale": noise**2 / rate}}.get(form.kind, {})
    guess |= {"cv": max(cv, 0.05)} if form.varies else {}
    return guess | ({"error": max(np.std(misses) / 2, 1e-4 * rate)} if form.error else {})


def _log_slope(steps: Steps) -> float:
    seen = steps.damage > 0
    if len(np.unique(steps.until[seen][:1000])) < 2:
        return 1.0
    return float(np.clip(np.polyfit(np.log(steps.until[seen]), np.log(steps.damage[seen]), 1)[0], 0.1, 5))


def _whiten(form: Form, steps: Steps, values: Values) -> tuple[Array, Array, float]:
    """Wear and residuals with the noise made standard and independent, and the log determinant of doing so."""
    if form.kind == "power-law" and steps.exact_start:  # the errors are those of the readings themselves
        wear, error = steps.until ** form.power(values), values["error"]
        return wear / error, (steps.damage - values["rate"] * wear) / error, len(wear) * np.log(error)
    wear = steps.wear(form.power(values))
    misses = steps.rise - values["rate"] * wear
    variance = values.get("sigma", 0.0) ** 2 * wear
    if not form.error:
        return wear / (sd := np.sqrt(variance)), misses / sd, np.log(sd).sum()
    # One reading's error ends a step and begins the next, so the covariance has three bands.
    error = values["error"] ** 2
    bands = np.array(
        [variance + error * (2 - (steps.first & steps.exact_start)), -error * ~np.roll(steps.first, -1)]
    )
    root = cholesky_banded(bands, lower=True, check_finite=False)
    wear, misses = dtbtrs(root, np.array([wear, misses]).T, uplo="L")[0].T
    return wear, misses, np.log(root[0]).sum()


def _gaussian(form: Form, steps: Steps, values: Values) -> float:
    try:
        wear, misses, log_root = _whiten(form, steps, values)
    except np.linalg.LinAlgError:
        return -np.inf
    if form.varies:  # a normal drift for each item, integrated out
        variance, weight = (values["cv"] * values["rate"]) ** 2, steps.per_item(wear * wear)
        own = steps.per_item(wear * misses) / weight
        misses = misses - np.repeat(own, steps.sizes) * wear
        log_root += np.sum(np.log1p(variance * weight) + own**2 / (variance + 1 / weight)) / 2
    return -log_root - (np.sum(misses * misses) + len(misses) * _LOG_TAU) / 2


def _log_scores(form: Form, steps: Steps, values: Values) -> tuple[Array, float]:
    spread = np.sqrt(np.log1p(values["cv"] ** 2))
    return np.log(
        steps.rise / (values["rate"] * steps.wear(form.power(values)))
    ) / spread + spread / 2, spread


def _logged(form: Form, steps: Steps, values: Values) -> float:
    scores, spread = _log_scores(form, steps, values)
    return -np.sum(scores**2 / 2 + np.log(spread * steps.rise) + _LOG_TAU / 2)


def _gamma(form: Form, steps: Steps, values: Values) -> float:
    """A step of zero is taken as one too small to show, that is, below half the smallest seen."""
    shapes, flat = values["rate"] / values["scale"] * steps.wear(form.power(values)), steps.rise == 0
    rise, shown = steps.rise[~flat], shapes[~flat]
    total = np.sum((shown - 1) * np.log(rise) - gammaln(shown))
    logs, log_weights = _scales(form, steps, values, shapes)
    own = -steps.per_item(shapes * ~flat)[:, None] * logs - steps.per_item(steps.rise)[:, None] * np.exp(
        -logs
    )
    if flat.any():
        items = (np.cumsum(steps.first) - 1)[flat]
        np.add.at(own, items, np.log(gammainc(shapes[flat, None], rise.min() / 2 * np.exp(-logs[items]))))
    return total + logsumexp(own + log_weights, axis=1).sum()


def _scales(form: Form, steps: Steps, values: Values, shapes: Array) -> tuple[Array, Array]:
    """Log scales and log weights that integrate over each item's own: Gauss's nodes, about where its weight lies."""
    if not form.varies:
        return np.full((len(steps.starts), 1), np.log(values["scale"])), np.zeros(1)
    variance = log_spread(values["cv"]) ** 2
    centre, shape, rise = (
        np.log(values["scale"]) - variance / 2,
        steps.per_item(shapes),
        steps.per_item(steps.rise),
    )
    rise = np.maximum(rise, steps.rise[steps.rise > 0].min() / 2)
    mode = np.minimum(centre, np.log(rise / shape))  # from below, Newton's steps never overshoot
    for _ in range(60):
        curvature = rise * np.exp(-mode) + 1 / variance
        step = (rise * np.exp(-mode) - shape - (mode - centre) / variance) / curvature
        mode += step
        if not abs(step).max() > 1e-10:
            break
    logs = mode[:, None] + _SCORES / np.sqrt(curvature)[:, None]
    prior = -((logs - centre) ** 2) / (2 * variance) - (np.log(variance * curvature)[:, None] + _LOG_TAU) / 2
    return logs, np.log(_WEIGHTS) + _SCORES**2 / 2 + prior


def residuals(form: Form, steps: Steps, values: Values) -> Array:
    """Scores that are standard normal if the model is right."""
    steps = steps.paced(values, form.power(values))
    if form.kind == "gamma":
        shapes = values["rate"] / values["scale"] * steps.wear(form.power(values))
        scales = np.exp(np.repeat(np.median(_scales(form, steps, values, shapes)[0], axis=1), steps.sizes))
        return ndtri(gammainc(shapes, steps.rise / scales).clip(1e-9, 1 - 1e-9))
    if form.destructive and form.varies:
        wear = steps.until ** form.power(values)
        return (steps.rise - values["rate"] * wear) / scatter(form, values, steps.until)
    if form.logged:
        return _log_scores(form, steps, values)[0]
    wear, misses, _ = _whiten(form, steps, values)
    if form.varies:
        own = steps.per_item(wear * misses) / (
            steps.per_item(wear * wear) + (values["cv"] * values["rate"]) ** -2
        )
        misses = misses - np.repeat(own, steps.sizes) * wear
    return misses


def scatter(form: Form, values: Values, times: Array) -> Array:
    """The standard deviation of one item's reading about the mean path."""
    wear = times ** form.power(values)
    within = values.get("sigma", 0) ** 2
    if form.kind == "gamma":
        within = values["rate"] * values["scale"] * (1 + values.get("cv", 0) ** 2)
    return np.sqrt(
        within * wear + (values.get("cv", 0) * values["rate"] * wear) ** 2 + values.get("error", 0) ** 2
    )
