"""Destructive tests of a strength that decays: ln y = ln y₀ − a·tᵇ, with lognormal scatter between samples.

A strength cannot fall below zero, so its loss levels off in a way that no power of time follows.
"""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from corrofleet.errors import InputError
from corrofleet.fitting import limits
from corrofleet.fitting.effects import beyond_the_tests
from corrofleet.fitting.likelihood import Likelihood, Values
from corrofleet.fitting.options import Options
from corrofleet.fitting.readings import Readings
from corrofleet.fitting.result import Fit, loose_warnings, parameter_table, rounded, uncertainty
from corrofleet.fitting.steps import Steps
from corrofleet.models.lives import Array

DECAY = "decay"
_MATCHED = (
    "A scenario has no decay model, so the keys give the power law that matches it at the limit: the same median "
    "life and acceleration, with the scatter between samples as scatter in life."
)


def may_decay(readings: Readings, steps: Steps) -> bool:
    is_strength = steps.sign < 0 and readings.frame.level.min() > 0 and readings.nominal is None
    has_enough = len(steps.rise) >= 6 + len(steps.effects.names) and len(np.unique(steps.until)) > 1
    return readings.destructive and is_strength and has_enough and not steps.effects.groups


class Decay:
    """Inside, `rate` is the fall in the log at the last time read, at the mean stress."""

    def __init__(self, readings: Readings, steps: Steps, options: Options) -> None:
        self.readings, self.steps, self.options, self.effects = readings, steps, options, steps.effects
        self.logs = np.log(steps.start - steps.rise)
        self.known = {"exponent": options.exponent} if isinstance(options.exponent, float) else {}
        guess = {"rate": max(np.log(steps.start) - self.logs.mean(), 0.01), "exponent": 0.7}
        guess |= {"log_sd": max(self.logs.std() / 2, 1e-3)} | dict.fromkeys(self.effects.names, 0.0)
        guess = {name: value for name, value in guess.items() if name not in self.known}
        self.fitted = Likelihood(self._log_likelihood, guess, len(self.logs), ["acceleration"])
        self.student = float(stdtrit(len(self.logs) - len(guess) + 1, 0.975))

    def _exponent(self, values: Values) -> float:
        return (values | self.known)["exponent"]

    def _log_median(self, values: Values, shares: Array, stress: Array) -> Array:
        paces = self.effects.log_paces(values, stress, np.zeros(len(stress), int))
        return np.log(self.steps.start) - values["rate"] * np.exp(paces) * shares ** self._exponent(values)

    def _scores(self, values: Values) -> Array:
        return (self.logs - self._log_median(values, self.steps.until, self.steps.stress)) / values["log_sd"]

    def _log_likelihood(self, values: Values) -> float:
        return -np.sum(
            (self._scores(values) ** 2 + np.log(2 * np.pi)) / 2 + np.log(values["log_sd"]) + self.logs
        )

    def _log_coefficient(self, values: Values) -> float:
        """At the reference stress, and in the user's unit of time."""
        return (
            np.log(values["rate"])
            + self.effects.log_shift(values)
            - self._exponent(values) * np.log(self.steps.span)
        )

    def _as_power_law(self, values: Values, loss: float) -> Array:
        """The power law that reaches this loss at the same median time, as steeply and with as much scatter.

        Gives the logs of its coefficient, exponent and cv, and its acceleration.
        """
        left = self.steps.start - loss
        fall = np.log(self.steps.start / left)
        stretch = fall * left / loss  # the slope of the log of the loss against the log of the fall
        exponent, variance = self._exponent(values) * stretch, min((values["log_sd"] * left / loss) ** 2, 4)
        log_life = (np.log(fall) - self._log_coefficient(values)) / self._exponent(values)
        acceleration = values.get("acceleration", 0.0) / self.effects.width * stretch
        coefficient = np.log(loss) - exponent * log_life + variance / 2
        return np.array([coefficient, np.log(exponent), np.log(np.expm1(variance)) / 2, acceleration])

    def _levels(self, times: Array, stress: float) -> pd.DataFrame:
        def median(values: Values) -> Array:
            return self._log_median(values, times / self.steps.span, np.full(len(times), stress))

        middle, se = median(self.fitted.values), self.fitted.spread(median)
        wide = np.hypot(se, self.fitted.values["log_sd"])
        gaps = {"level": 0 * se, "low": -se, "high": se, "item_low": -wide, "item_high": wide}
        return pd.DataFrame(
            {"time": times} | {name: np.exp(middle + self.student * gap) for name, gap in gaps.items()}
        )

    def _parameters(self) -> pd.DataFrame:
        fitted = self.fitted
        margin = self.student * fitted.spread(self._log_coefficient)
        rows = {"coefficient": np.exp(self._log_coefficient(fitted.values) + margin * np.array([0, -1, 1]))}
        for name in fitted.names[1:]:
            width = self.effects.width if name == "acceleration" else 1
            rows[name] = np.array(fitted.interval(name, len(self.logs), len(fitted.names) - 1)) / width
        return parameter_table(rows)

    def _block(self, limit: float | None, keys: dict[str, Any]) -> dict[str, Any]:
        loss = limit or self.steps.rise.max()
        point = self._as_power_law(self.fitted.values, loss)
        covariance = self.fitted.covariance_of(lambda values: self._as_power_law(values, loss))
        values = dict(
            zip(("coefficient", "exponent", "coefficient_cv"), map(rounded, np.exp(point[:3])), strict=True)
        )
        drawn = uncertainty([*values, "acceleration"], covariance, values["exponent"])
        model = {"type": "power-law", **self.readings.clock, **values, "limit": limit}
        return {"model": model, **keys, **self.effects.law_block(point[3]), **drawn}

    def _picture(self, reference: float) -> tuple[pd.DataFrame, pd.DataFrame]:
        steps = self.steps
        points = {
            "x": steps.until * steps.span,
            "y": np.exp(self.logs),
            "residual": self._scores(self.fitted.values),
        }
        times = np.linspace(0, max([steps.span, *self.options.predict]), 121)
        curves = [
            pd.DataFrame(
                {
                    "series": f"{stress:g}" if self.effects.law else "",
                    "x": times,
                    "y": self._levels(times, stress).level,
                }
            )
            for stress in np.union1d(steps.stress, [reference])
        ]
        series = self.effects.series(steps.stress, steps.group)
        return pd.DataFrame(points).assign(series=series, path=-1), pd.concat(curves, ignore_index=True)

    def fit(self) -> Fit:
        readings, steps, law, parameters = self.readings, self.steps, self.effects.law, self._parameters()
        limit, keys, notes = limits.component_keys(readings, steps, limits.allowances(readings, steps))
        if limit and limit >= steps.start:
            raise InputError(
                "--limit must be more than zero, since a strength that decays never reaches zero", key="limit"
            )
        block, reference, asked = (
            self._block(limit, keys),
            law.reference if law else 0.0,
            np.array(self.options.predict, float),
        )
        return Fit(
            f"Fitted a decay, ln y = ln {steps.start:.6g} − coefficient · t^exponent, to "
            f"{len(self.logs):,} aged samples.{self.effects.where}",
            [
                *loose_warnings(parameters, ["exponent"]),
                *beyond_the_tests(law, steps.stress),
                *notes,
                _MATCHED,
            ],
            DECAY,
            parameters,
            self.fitted.maximum,
            self.fitted.aic,
            block,
            ({"predictions": self._levels(asked, reference)} if len(asked) else {})
            | limits.model_life(block["model"]),
            *self._picture(reference),
            readings.axes,
        )
