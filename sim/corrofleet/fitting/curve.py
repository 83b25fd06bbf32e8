"""A fitted growth in the user's units: its parameters, and the levels that it predicts."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from corrofleet.fitting import growth
from corrofleet.fitting.growth import Form
from corrofleet.fitting.likelihood import Likelihood, Values
from corrofleet.fitting.result import parameter_table
from corrofleet.fitting.steps import Steps
from corrofleet.models.lives import Array

_NAMES = {
    "wiener": {"rate": "drift", "sigma": "sigma", "exponent": "exponent", "cv": "drift_cv"},
    "power-law": {"rate": "coefficient", "exponent": "exponent", "cv": "coefficient_cv"},
    "gamma": {"rate": "shape", "scale": "scale", "exponent": "exponent", "cv": "scale_cv"},
}
_LEVELS = ["time", "level", "low", "high", "item_low", "item_high"]


@dataclass(frozen=True)
class Curve:
    """A fitted form. The search's parameters are for scaled times at the mean stress; these methods undo that."""

    form: Form
    steps: Steps
    fitted: Likelihood

    def at_reference(self, values: Values) -> Values:
        multiple = np.exp(self.steps.effects.log_shift(values))
        return (
            values
            | {"rate": values["rate"] * multiple}
            | ({"sigma": values["sigma"] * np.sqrt(multiple)} if "sigma" in values else {})
        )

    @property
    def names(self) -> dict[str, str]:
        names = _NAMES[self.form.kind] | {"acceleration": "acceleration", "error": "error"}
        return {key: name for key, name in names.items() if key in self.fitted.values}

    def freedom(self, key: str) -> tuple[int, int]:
        """How many observations a parameter rests on, and how many degrees of freedom the mean has used."""
        effects = len(self.steps.effects.names)
        if self.form.varies and key not in ("sigma", "scale", "exponent", "error"):
            return len(self.steps.starts), 1 + effects
        return len(self.steps.rise), 1 + (self.form.exponent is None) + effects

    def _in_users_units(self, point: Array) -> Array:
        """The logs of the parameters, but the acceleration itself."""
        values = self.at_reference(self.fitted.at(point))
        wear = self.steps.span ** self.form.power(values)
        values |= {
            "rate": values["rate"] / wear / values.get("scale", 1),
            "sigma": values.get("sigma", 0) / np.sqrt(wear),
        }
        width = self.steps.effects.width
        return np.array(
            [values[key] / width if key == "acceleration" else np.log(values[key]) for key in self.names]
        )

    def estimates(self) -> tuple[pd.DataFrame, Array]:
        """Parameters in the user's units, and the covariance of their logs."""
        fitted, rows = self.fitted, {}
        centre = self._in_users_units(fitted.point)
        slopes = (
            np.transpose(
                [
                    self._in_users_units(fitted.point + shift) - centre
                    for shift in 1e-6 * np.eye(len(fitted.point))
                ]
            )
            / 1e-6
        )
        covariance = slopes @ fitted.covariance @ slopes.T
        for index, (key, name) in enumerate(self.names.items()):
            if key == "acceleration":
                rows[name] = np.array(fitted.interval(key, *self.freedom(key))) / self.steps.effects.width
            elif np.sum(abs(slopes[index]) > 1e-3) == 1:  # it is one searched parameter, rescaled
                rows[name] = (
                    np.exp(centre[index])
                    / fitted.values[key]
                    * np.array(fitted.interval(key, *self.freedom(key)))
                )
            else:
                margin = _student(*self.freedom(key)) * np.sqrt(covariance[index, index])
                rows[name] = np.exp((centre[index] + np.array([0, -margin, margin])).clip(-700, 700))
        return parameter_table(rows), covariance

    def levels(self, times: Array, log_pace: float = 0.0) -> pd.DataFrame:
        """The typical level at these times, with 95% bounds on it and on the reading of one more item."""
        form, steps, shares = self.form, self.steps, times / self.steps.span * np.exp(log_pace)
        values, t = self.at_reference(self.fitted.values), _student(*self.freedom("rate"))

        def centre(values: Values) -> Array:
            mean = self.at_reference(values)["rate"] * shares ** form.power(values)
            return np.log(mean) - np.log1p(values["cv"] ** 2) / 2 if form.logged else mean

        middle, se = centre(self.fitted.values), self.fitted.spread(centre)
        wide = np.hypot(
            se, np.sqrt(np.log1p(values["cv"] ** 2)) if form.logged else growth.scatter(form, values, shares)
        )
        columns = np.array([middle, middle - t * se, middle + t * se, middle - t * wide, middle + t * wide])
        columns = steps.start + steps.sign * (np.exp(columns.clip(max=700)) if form.logged else columns)
        order = [0, 1, 2, 3, 4] if steps.sign > 0 else [0, 2, 1, 4, 3]
        return pd.DataFrame(np.column_stack([times, *columns[order]]), columns=_LEVELS)

    def curves(self, times: Array) -> pd.DataFrame:
        """With stresses or groups, a curve for each; otherwise one, with its band."""
        effects, values = self.steps.effects, self.fitted.values
        if not effects.names:
            return drawn(self.levels(times), "")
        stress, group = np.unique(np.column_stack([self.steps.stress, self.steps.group]), axis=0).T
        power = self.form.power(values)
        paces = (
            effects.log_paces(values, stress, group.astype(int), power) - effects.log_shift(values) / power
        )
        names = effects.series(stress, group.astype(int))
        each = [
            drawn(self.levels(times, pace), name)[["series", "x", "y"]]
            for pace, name in zip(paces, names, strict=True)
        ]
        return pd.concat(each, ignore_index=True)


def _student(count: int, spent: int) -> float:
    """Student's t, with the allowance for a variance that maximum likelihood puts too low."""
    return stdtrit(count - spent, 0.975) * np.sqrt(count / (count - spent)) if count > spent else np.nan


def drawn(levels: pd.DataFrame, series: str) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "series": series,
            "x": levels.time,
            "y": levels.level,
            "low": levels.item_low,
            "high": levels.item_high,
        }
    )


def through_one_reading(form: Form, steps: Steps, times: Array) -> pd.DataFrame:
    rise = steps.rise[0] / steps.wear(form.power({}))[0] * (times / steps.span) ** form.power({})
    return pd.DataFrame({"time": times, "level": steps.start + steps.sign * rise}).reindex(columns=_LEVELS)
