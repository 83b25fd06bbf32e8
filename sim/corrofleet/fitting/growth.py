"""Likelihoods of growing damage. Each is a density of the same steps, so their AICs can be compared."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cholesky_banded
from scipy.linalg.lapack import dtbtrs
from scipy.special import gammainc, gammaln, ndtri

from corrofleet.fitting.likelihood import Likelihood, Values
from corrofleet.fitting.steps import SAMPLE, Steps
from corrofleet.models.lives import Array

_LOG_TAU = np.log(2 * np.pi)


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
            "measurement error": self.error and self.kind == "wiener",
        }
        return ", ".join([self.kind, *(name for name, used in extras.items() if used)])

    @property
    def logged(self) -> bool:
        """Each destroyed sample has a lognormal coefficient of its own."""
        return self.kind == "power-law" and self.destructive

    def power(self, values: Values) -> float:
        return values["exponent"] if self.exponent is None else self.exponent


def maximise(form: Form, steps: Steps) -> Likelihood:
    density = _gamma if form.kind == "gamma" else _logged if form.logged else _gaussian
    pilot = maximise(form, steps.thinned()) if len(steps.rise) > 2 * SAMPLE else None
    guess = pilot.values if pilot else _guess(form, steps)
    return Likelihood(lambda values: density(form, steps, values), guess, len(steps.rise), pilot=pilot)


def _guess(form: Form, steps: Steps) -> Values:
    exponent = form.exponent or _log_slope(steps)
    wear = steps.wear(exponent)
    rate = steps.rise.sum() / wear.sum()
    misses = steps.rise - rate * wear
    noise = max(np.sqrt(np.mean(misses**2 / wear)), 1e-4 * rate)
    guess = {"rate": rate} | ({"exponent": exponent} if form.exponent is None else {})
    if form.kind == "gamma":
        return guess | {"scale": noise**2 / rate}
    if form.logged:
        return guess | {"cv": 0.2}
    cv = np.std(steps.per_item(steps.rise) / steps.per_item(wear)) / rate
    guess |= {"sigma": noise} if form.kind == "wiener" else {}
    guess |= {"cv": max(cv, 0.05)} if form.varies else {}
    return guess | ({"error": max(np.std(misses) / 2, 1e-4 * rate)} if form.error else {})


def _log_slope(steps: Steps) -> float:
    seen = steps.damage > 0
    if len(np.unique(steps.until[seen][:1000])) < 2:
        return 1.0
    return float(np.clip(np.polyfit(np.log(steps.until[seen]), np.log(steps.damage[seen]), 1)[0], 0.1, 5))


def _whiten(form: Form, steps: Steps, values: Values) -> tuple[Array, Array, float]:
    """Wear and misses with the noise made standard and independent, and the log determinant of doing so."""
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
        misses = misses - np.repeat(own, np.diff(steps.starts, append=len(wear))) * wear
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
    scale = values["scale"]
    shapes, rise, flat = (
        values["rate"] / scale * steps.wear(form.power(values)),
        steps.rise / scale,
        steps.rise == 0,
    )
    total = 0.0
    if flat.any():
        total = np.log(gammainc(shapes[flat], rise[~flat].min() / 2)).sum()
        shapes, rise = shapes[~flat], rise[~flat]
    return total + np.sum((shapes - 1) * np.log(rise) - rise - gammaln(shapes)) - len(rise) * np.log(scale)


def residuals(form: Form, steps: Steps, values: Values) -> Array:
    """Scores that are standard normal if the model is right."""
    if form.kind == "gamma":
        shapes = values["rate"] / values["scale"] * steps.wear(form.power(values))
        return ndtri(gammainc(shapes, steps.rise / values["scale"]).clip(1e-9, 1 - 1e-9))
    if form.logged:
        return _log_scores(form, steps, values)[0]
    wear, misses, _ = _whiten(form, steps, values)
    if form.varies:
        own = steps.per_item(wear * misses) / (
            steps.per_item(wear * wear) + (values["cv"] * values["rate"]) ** -2
        )
        misses = misses - np.repeat(own, np.diff(steps.starts, append=len(wear))) * wear
    return misses


def scatter(form: Form, values: Values, times: Array) -> Array:
    """The standard deviation of one item's reading about the mean path."""
    wear = times ** form.power(values)
    within = values["rate"] * values["scale"] if form.kind == "gamma" else values.get("sigma", 0) ** 2
    return np.sqrt(
        within * wear + (values.get("cv", 0) * values["rate"] * wear) ** 2 + values.get("error", 0) ** 2
    )
