"""Fitting Wiener, gamma and power-law growth to readings."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from corrofleet.errors import InputError
from corrofleet.fitting import cautions, forms, growth, limits
from corrofleet.fitting.decay import DECAY, Decay, may_decay
from corrofleet.fitting.effects import beyond_the_tests
from corrofleet.fitting.growth import Form
from corrofleet.fitting.likelihood import Likelihood, Values
from corrofleet.fitting.options import Options
from corrofleet.fitting.readings import Readings
from corrofleet.fitting.result import Fit, parameter_table, rounded, uncertainty
from corrofleet.fitting.steps import Steps, make_steps
from corrofleet.fitting.unit_lives import unit_lives
from corrofleet.models.lives import Array
from corrofleet.units import HOURS, YEAR, show_number

_NAMES = {
    "wiener": {"rate": "drift", "sigma": "sigma", "exponent": "exponent", "cv": "drift_cv"},
    "power-law": {"rate": "coefficient", "exponent": "exponent", "cv": "coefficient_cv"},
    "gamma": {"rate": "shape", "scale": "scale", "exponent": "exponent", "cv": "scale_cv"},
}
_POINTS_KEPT = 5000
_LEVELS = ["time", "level", "low", "high", "item_low", "item_high"]


def fit_growth(readings: Readings, model: str, options: Options) -> Fit:
    if model == "auto" and _are_separate_sites(readings):
        readings = replace(readings, destructive=True)
        readings.table.note(
            "no column names the items, and the readings go up and down, so each is taken as a different part or "
            "site. If all are of one part, name a --model."
        )
    options = replace(options, destructive=readings.destructive)
    steps = make_steps(
        readings, straight=model not in ("power-law", "accelerated") and options.exponent in (None, 1)
    )
    if model not in ("auto", "accelerated"):
        return _fit(_supported(model, readings, steps, options), readings, steps, options)
    if model == "auto":
        form, ranking = forms.choose(readings, steps, options)
    else:
        form = _supported("power-law", readings, steps, options)
        ranking = forms.rank([form], steps)
    if may_decay(readings, steps) and not forms.runaway((decay := Decay(readings, steps, options)).fitted):
        ranking.loc[len(ranking)] = (DECAY, decay.fitted.maximum, decay.fitted.aic, "")
        if (ranking := ranking.sort_values("aic", kind="stable", ignore_index=True)).model[0] == DECAY:
            return _with_ranking(decay.fit(), ranking)
    return _with_ranking(_fit(form, readings, steps, options), ranking)


def _supported(model: str, readings: Readings, steps: Steps, options: Options) -> Form:
    form = forms.form_of(model, steps, options)
    if obstacle := forms.obstacle(form, steps):
        raise InputError(f"{readings.table.name}: {obstacle}")
    return form


def _with_ranking(fit: Fit, ranking: pd.DataFrame) -> Fit:
    close = ranking.model[1:][ranking.aic[1:] < ranking.aic.min() + 2]
    notes = [f"The data support these about as well: {'; '.join(close)}."] if len(close) else []
    return replace(fit, details={"ranking": ranking, **fit.details}, warnings=notes + fit.warnings)


def _are_separate_sites(readings: Readings) -> bool:
    """One part's damage does not fall back by a fifth, time and again."""
    frame = readings.frame
    if not readings.unnamed or readings.ageless or frame.item.nunique() > 1 or readings.destructive:
        return False
    damage = abs(frame.level - (readings.start or 0.0)).to_numpy()
    falls = np.sum(damage[1:] < 0.8 * damage[:-1])
    grows = damage[len(damage) // 2 :].mean() > damage[: len(damage) // 2 or 1].mean()
    return grows and falls >= max(2, len(damage) / 6)


@dataclass(frozen=True)
class _Curve:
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
        """The observations that a parameter rests on, and how many of them went on the mean."""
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
            return _drawn(self.levels(times), "")
        stress, group = np.unique(np.column_stack([self.steps.stress, self.steps.group]), axis=0).T
        power = self.form.power(values)
        paces = (
            effects.log_paces(values, stress, group.astype(int), power) - effects.log_shift(values) / power
        )
        names = effects.series(stress, group.astype(int))
        each = [
            _drawn(self.levels(times, pace), name)[["series", "x", "y"]]
            for pace, name in zip(paces, names, strict=True)
        ]
        return pd.concat(each, ignore_index=True)


def _student(count: int, spent: int) -> float:
    """Student's t, with the allowance for a variance that maximum likelihood puts too low."""
    return stdtrit(count - spent, 0.975) * np.sqrt(count / (count - spent)) if count > spent else np.nan


def _drawn(levels: pd.DataFrame, series: str) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "series": series,
            "x": levels.time,
            "y": levels.level,
            "low": levels.item_low,
            "high": levels.item_high,
        }
    )


def _through_one_reading(form: Form, steps: Steps, times: Array) -> pd.DataFrame:
    rise = steps.rise[0] / steps.wear(form.power({}))[0] * (times / steps.span) ** form.power({})
    return pd.DataFrame({"time": times, "level": steps.start + steps.sign * rise}).reindex(columns=_LEVELS)


def _fit(form: Form, readings: Readings, steps: Steps, options: Options) -> Fit:
    times, asked = (
        np.linspace(0, max([steps.span, *options.predict]), 121)[1:],
        np.array(options.predict, float),
    )
    effects, details, environments = steps.effects, {}, {}
    if len(steps.rise) == 1:
        coefficient = steps.rise[0] / steps.wear(form.power({}))[0] / steps.span ** form.power({})
        parameters, covariance = (
            parameter_table({"coefficient": (coefficient, np.nan, np.nan)}),
            np.zeros((1, 1)),
        )
        curves, predicted = (
            _drawn(_through_one_reading(form, steps, times), ""),
            _through_one_reading(form, steps, asked),
        )
        scores, maximum, aic = np.zeros(1), np.nan, np.nan
    else:
        curve = _Curve(form, steps, fitted := growth.maximise(form, steps))
        if cause := forms.runaway(fitted):
            raise InputError(f"{readings.table.name}: {cause}")
        (parameters, covariance), curves, predicted = (
            curve.estimates(),
            curve.curves(times),
            curve.levels(asked),
        )
        scores, maximum, aic = growth.residuals(form, steps, fitted.values), fitted.maximum, fitted.aic
        if effects.groups:
            details["factors"], environments = (
                effects.factor_table(fitted, *curve.freedom("factor")),
                effects.environments(fitted),
            )
    own = limits.allowances(readings, steps)
    limit, keys, notes = limits.component_keys(readings, steps, own)
    block = _block(form, readings, parameters, covariance, limit, keys)
    warnings = cautions.about_the_form(form, readings, steps, parameters, scores) + notes
    warnings += cautions.about_the_limit(readings, steps, own.allowance, block["model"]) if limit else []
    warnings += beyond_the_tests(effects.law, steps.stress)
    if max([0, *options.predict]) > 3 * steps.span:
        warnings.append(
            "A prediction lies over three times as far out as the data go, and leans wholly on the model's form."
        )
    if form.exponent not in (None, 1):
        parameters.loc["exponent"] = form.exponent
    details |= ({"predictions": predicted} if len(asked) else {}) | limits.model_life(block["model"])
    if "factors" in details and "model_life" in details:
        details["factors"]["median_life"] = details["model_life"].value[1] / details["factors"].factor
    details |= limits.locations(
        readings, steps, own, block["model"], details["factors"].factor if effects.groups else [1]
    )
    if limit and form.kind == "power-law" and form.varies and not (form.destructive or effects.names):
        details |= unit_lives(steps, readings.items, limit, form.exponent)
    verdict = (
        f"Fitted {form.label} to {len(steps.rise):,} reading(s) after the start, of {len(steps.starts):,} item(s)."
        f"{effects.where}{_yearly_rate(block)}"
    )
    points = points_of(readings, steps, scores, joined=not readings.destructive)
    return Fit(
        verdict, warnings, form.kind, parameters, maximum, aic, block, details, points, curves, readings.axes,
        environments=environments, columns=readings.other_tables,
    )  # fmt: skip


def _yearly_rate(block: dict[str, Any]) -> str:
    model = block["model"]
    if model.get("exponent", 1) != 1 or not model.get("time_unit") or "unit" not in block:
        return ""
    rate = model.get("drift") or model.get("coefficient") or model["shape"] * model["scale"]
    return f" Damage grows by {show_number(rate * YEAR / HOURS[model['time_unit']])} {block['unit']} a year on average."


def points_of(readings: Readings, steps: Steps, scores: Array, joined: bool) -> pd.DataFrame:
    frame, kept = readings.frame, slice(_POINTS_KEPT)
    levels = (
        frame.level.to_numpy()[_places(frame, steps)] if joined else frame.level[frame.time > 0].to_numpy()
    )
    points = {
        "series": steps.effects.series(steps.stress[kept], steps.group[kept]),
        "path": steps.item[kept] if joined else -1,
        "x": steps.until[kept] * steps.span,
        "y": levels[kept],
        "residual": scores[kept],
    }
    return pd.DataFrame(points)


def _places(frame: pd.DataFrame, steps: Steps) -> Array:
    """Where each step's reading is: the steps of an item end at its last readings."""
    ends = np.searchsorted(frame.item, steps.item, "right")
    return ends - pd.Series(steps.item).groupby(steps.item).cumcount(ascending=False).to_numpy() - 1


def _block(
    form: Form,
    readings: Readings,
    parameters: pd.DataFrame,
    covariance: Array,
    limit: float | None,
    keys: dict[str, Any],
) -> dict[str, Any]:
    values = {name: rounded(value) for name, value in parameters.value.items()}
    error = values.pop("error", None)
    drawn = uncertainty(list(values), covariance[: len(values), : len(values)], values.get("exponent", 1))
    law = readings.effects.law_block(values.pop("acceleration", 0))
    fixed = (
        {"exponent": form.exponent}
        if form.exponent and (form.exponent != 1 or form.kind == "power-law")
        else {}
    )
    model = {"type": form.kind, **readings.clock, **values, **fixed, "limit": limit}
    return {"model": model, **keys, **law, **drawn} | ({"inspection": {"error": error}} if error else {})
