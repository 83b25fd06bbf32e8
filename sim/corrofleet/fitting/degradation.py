"""Fitting Wiener, gamma and power-law growth to readings."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from pydantic import TypeAdapter, ValidationError
from scipy.special import stdtrit

from corrofleet.errors import InputError
from corrofleet.fitting import growth
from corrofleet.fitting.growth import Form
from corrofleet.fitting.likelihood import Likelihood, Values
from corrofleet.fitting.readings import Readings
from corrofleet.fitting.result import Fit, Options, loose_warnings, parameter_table, rounded, uncertainty
from corrofleet.fitting.steps import SAMPLE, Steps, make_steps
from corrofleet.fitting.unit_lives import unit_lives
from corrofleet.models.life import Life
from corrofleet.models.lives import Array, Model

_NAMES = {
    "wiener": {"rate": "drift", "sigma": "sigma", "exponent": "exponent", "cv": "drift_cv", "error": "error"},
    "power-law": {"rate": "coefficient", "exponent": "exponent", "cv": "coefficient_cv", "error": "error"},
    "gamma": {"rate": "shape", "scale": "scale", "exponent": "exponent"},
}
_POINTS_KEPT = 5000


def fit_growth(readings: Readings, model: str, options: Options) -> Fit:
    steps = make_steps(readings, options, straight=model != "power-law" and options.exponent in (None, 1))
    if model == "auto":
        form, ranking = _choose(readings, steps, options)
        fit = _fit(form, readings, steps, options)
        return replace(fit, details={"ranking": ranking, **fit.details})
    form = _form(model, steps, options)
    if obstacle := _obstacle(form, steps):
        raise InputError(f"{readings.table.name}: {obstacle}")
    return _fit(form, readings, steps, options)


def _form(kind: str, steps: Steps, options: Options) -> Form:
    given = options.exponent if options.exponent is not None else "free" if kind == "power-law" else 1
    exponent = None if given == "free" else float(given)
    if kind == "power-law":
        several = 1 < len(steps.starts) < len(steps.rise)
        once_each = (
            len(steps.starts) == len(steps.rise) > 1 and options.exponent is not None and steps.rise.min() > 0
        )
        destructive = options.destructive or once_each
        return Form(kind, exponent, several, not destructive, destructive)
    if kind == "gamma" and (options.drift_varies or options.measurement_error):
        raise InputError("the gamma model has no varying drift or measurement error; use --model wiener")
    return Form(kind, exponent, options.drift_varies, options.measurement_error, options.destructive)


def _obstacle(form: Form, steps: Steps) -> str | None:
    count, falls = len(steps.rise), steps.rise < 0
    if form.kind == "gamma" and falls.any():
        return f"row {steps.row[falls][0]} is a step back, which a gamma path never takes; use --model wiener"
    if form.logged and steps.rise.min() <= 0:
        return (
            f"row {steps.row[steps.rise.argmin()]} shows no damage, which a power law cannot give; "
            "use --model wiener"
        )
    if form.varies and len(steps.starts) < (2 if form.kind == "power-law" else 3):
        return "a drift that varies needs at least three items"
    if form.exponent is None and len(np.unique(steps.until)) < 2:
        return "all readings are at one time, so the exponent cannot be found; fix it with --exponent"
    needed = (
        1 + (form.exponent is None) + form.varies + form.error + (form.kind != "power-law" or form.logged)
    )
    if count < needed and not (count == 1 and form.kind == "power-law"):
        return f"{count} reading(s) after the start cannot fix {needed} parameters; try --model power-law --exponent N"
    return None


def _choose(readings: Readings, steps: Steps, options: Options) -> tuple[Form, pd.DataFrame]:
    if len(steps.rise) > SAMPLE:
        steps = steps.thinned()
        readings.table.notes.append(
            f"The models were ranked on {len(steps.rise):,} readings, and the best fitted to all."
        )
    plain = replace(options, drift_varies=False, measurement_error=False)
    wiener, gamma = _form("wiener", steps, options), _form("gamma", steps, plain)
    forms = [wiener, gamma, _form("power-law", steps, options)]
    forms += [] if options.destructive else [replace(wiener, varies=True), replace(wiener, error=True)]
    forms += [replace(form, exponent=None) for form in forms] if options.exponent is None else []
    rows = {}
    for form in dict.fromkeys(forms):
        note = _obstacle(form, steps) or ""
        if form.kind == "gamma" and not note and not steps.rise.all():
            note = (
                "steps of zero make its likelihood partly a probability, which cannot be set beside a density"
            )
        fitted = None if note else growth.maximise(form, steps)
        if fitted and len(steps.rise) < len(fitted.names) + 2:
            fitted, note = None, "too few readings"
        rows[form] = (
            form.label,
            fitted.maximum if fitted else np.nan,
            fitted.aic if fitted else np.nan,
            note,
        )
    ranking = pd.DataFrame(
        list(rows.values()), columns=["model", "log_likelihood", "aic", "note"]
    ).sort_values("aic", kind="stable")
    if ranking.aic.isna().all():
        raise InputError(f"{readings.table.name}: too few readings to compare models; name one with --model")
    if len(close := ranking.model[1:][ranking.aic[1:] < ranking.aic.min() + 2]):
        readings.table.notes.append(f"The data support these about as well: {'; '.join(close)}.")
    return list(rows)[ranking.index[0]], ranking.reset_index(drop=True)


def _in_users_units(form: Form, steps: Steps, values: Values) -> Values:
    wear = steps.span ** form.power(values)
    scaled = {
        "rate": values["rate"] / wear / values.get("scale", 1),
        "sigma": values.get("sigma", 0) / np.sqrt(wear),
    }
    return {name: scaled.get(key, values[key]) for key, name in _NAMES[form.kind].items() if key in values}


def _estimates(form: Form, steps: Steps, fitted: Likelihood) -> tuple[pd.DataFrame, Array]:
    """Parameters in the user's units, and the covariance of their logs."""
    values, names = _in_users_units(form, steps, fitted.values), _NAMES[form.kind]
    shifts = 1e-6 * np.eye(len(fitted.point))
    logs = [
        np.log(list(_in_users_units(form, steps, fitted.at(fitted.point + shift)).values()))
        for shift in shifts
    ]
    slopes = (np.array(logs) - np.log(list(values.values()))).T / 1e-6
    covariance = slopes @ fitted.covariance @ slopes.T
    rows, spent = {}, 1 + (form.exponent is None)
    for index, (name, key) in enumerate((name, key) for key, name in names.items() if name in values):
        count, used = (
            (len(steps.starts), 1) if form.varies and key in ("rate", "cv") else (len(steps.rise), spent)
        )
        if np.sum(abs(slopes[index]) > 1e-3) == 1:  # it is one searched parameter, rescaled
            rows[name] = values[name] / fitted.values[key] * np.array(fitted.interval(key, count, used))
        else:
            margin = _student(count, used) * np.sqrt(covariance[index, index])
            rows[name] = values[name] * np.exp(np.array([0, -margin, margin]).clip(-700, 700))
    return parameter_table(rows), covariance


def _student(count: int, spent: int) -> float:
    """Student's t, with the allowance for a variance that maximum likelihood puts too low."""
    return stdtrit(count - spent, 0.975) * np.sqrt(count / (count - spent)) if count > spent else np.nan


def _levels(form: Form, steps: Steps, fitted: Likelihood, times: Array) -> pd.DataFrame:
    """The typical level at these times, with 95% bounds on it and on the reading of one more item."""
    values, shares = fitted.values, times / steps.span
    t = (
        _student(len(steps.starts), 1)
        if form.varies
        else _student(len(steps.rise), 1 + (form.exponent is None))
    )

    def centre(values: Values) -> Array:
        mean = values["rate"] * shares ** form.power(values)
        return np.log(mean) - np.log1p(values["cv"] ** 2) / 2 if form.logged else mean

    middle, se = centre(values), fitted.spread(centre)
    wide = np.hypot(
        se, np.sqrt(np.log1p(values["cv"] ** 2)) if form.logged else growth.scatter(form, values, shares)
    )
    columns = np.array([middle, middle - t * se, middle + t * se, middle - t * wide, middle + t * wide])
    columns = steps.start + steps.sign * (np.exp(columns.clip(max=700)) if form.logged else columns)
    order = [0, 1, 2, 3, 4] if steps.sign > 0 else [0, 2, 1, 4, 3]
    return pd.DataFrame(columns[order].T, columns=["level", "low", "high", "item_low", "item_high"]).assign(
        time=times
    )[["time", "level", "low", "high", "item_low", "item_high"]]


def _fit(form: Form, readings: Readings, steps: Steps, options: Options) -> Fit:
    times = np.linspace(0, max([steps.span, *options.predict]), 121)[1:]
    asked = np.array(options.predict, float)
    if len(steps.rise) == 1:
        rate = steps.rise[0] / steps.wear(form.power({}))[0]
        parameters = parameter_table({"coefficient": (rate / steps.span ** form.power({}), np.nan, np.nan)})
        curve, predicted = (
            pd.DataFrame(
                {"time": t, "level": steps.start + steps.sign * rate * (t / steps.span) ** form.power({})}
            ).reindex(columns=["time", "level", "low", "high", "item_low", "item_high"])
            for t in (times, asked)
        )
        covariance, scores, maximum, aic = np.zeros((1, 1)), np.zeros(1), np.nan, np.nan
    else:
        fitted = growth.maximise(form, steps)
        parameters, covariance = _estimates(form, steps, fitted)
        curve, predicted = (_levels(form, steps, fitted, t) for t in (times, asked))
        scores, maximum, aic = growth.residuals(form, steps, fitted.values), fitted.maximum, fitted.aic
    warnings = _warnings(form, steps, parameters, scores, options)
    limit = damage_limit(steps, options, warnings)
    block = _block(form, readings, parameters, covariance, limit)
    if form.exponent not in (None, 1):
        parameters.loc["exponent"] = form.exponent
    details = {"predictions": predicted} if len(asked) else {}
    details |= _life(block["model"])
    if limit and form.kind == "power-law" and form.varies:
        details |= unit_lives(steps, readings.items, limit, form.exponent)
    verdict = (
        f"Fitted {form.label} to {len(steps.rise):,} reading(s) after the start, of "
        f"{len(steps.starts):,} item(s)."
    )
    curves = curve.assign(series="", x=curve.time, y=curve.level, low=curve.item_low, high=curve.item_high)
    points = points_of(readings, steps, scores, joined=not form.destructive)
    return Fit(
        verdict,
        readings.table.notes + warnings,
        form.kind,
        parameters,
        maximum,
        aic,
        block,
        details,
        points,
        curves[["series", "x", "y", "low", "high"]],
        readings.axes,
    )


def points_of(readings: Readings, steps: Steps, scores: Array, joined: bool) -> pd.DataFrame:
    frame = readings.frame
    levels = (
        frame.level[frame.time > 0].to_numpy()
        if not joined
        else frame.level.to_numpy()[_places(frame, steps)]
    )
    points = {
        "series": "",
        "path": steps.item if joined else -1,
        "x": steps.until * steps.span,
        "y": levels,
        "residual": scores,
    }
    return pd.DataFrame(points).head(_POINTS_KEPT)


def _places(frame: pd.DataFrame, steps: Steps) -> Array:
    """Where each step's reading is: the steps of an item end at its last readings."""
    ends = np.searchsorted(frame.item, steps.item, "right")
    return ends - pd.Series(steps.item).groupby(steps.item).cumcount(ascending=False).to_numpy() - 1


def damage_limit(steps: Steps, options: Options, warnings: list[str]) -> float | None:
    if options.limit is None:
        warnings.append(
            "The readings do not say what level is a failure. Set --limit, or fill in limit below."
        )
        return None
    if (limit := steps.sign * (options.limit - steps.start)) <= 0:
        raise InputError(f"--limit {options.limit:g} is not beyond the starting level, {steps.start:g}")
    if steps.sign < 0 or steps.start:
        warnings.append(f"In the scenario and its records, a level is the distance from {steps.start:.6g}.")
    return rounded(limit)


def _block(
    form: Form, readings: Readings, parameters: pd.DataFrame, covariance: Array, limit: float | None
) -> dict[str, Any]:
    values = {name: rounded(value) for name, value in parameters.value.items()}
    error = values.pop("error", None)
    fixed = (
        {"exponent": form.exponent}
        if form.exponent and (form.exponent != 1 or form.kind == "power-law")
        else {}
    )
    block = {"model": {"type": form.kind, **readings.clock, **values, **fixed, "limit": limit}}
    block |= uncertainty(list(values), covariance[: len(values), : len(values)], values.get("exponent", 1))
    return block | ({"inspection": {"error": error}} if error else {})


def _life(model: dict[str, Any]) -> dict[str, pd.DataFrame]:
    try:
        life = Life(TypeAdapter(Model).validate_python(model | {"time_unit": "h", "clock": None}).survival)
    except ValidationError:
        return {}
    reliable, median = life.time_at(np.array([0.999, 0.5]))
    return {
        "model_life": pd.DataFrame(
            {"measure": ["reliable (99.9%)", "median", "mean"], "value": [reliable, median, life.mean]}
        )
    }


def _warnings(
    form: Form, steps: Steps, parameters: pd.DataFrame, scores: Array, options: Options
) -> list[str]:
    if len(scores) == 1:
        return ["One reading fixes the coefficient, but says nothing of how sure it is or how parts differ."]
    found = loose_warnings(parameters, ["drift", "coefficient", "shape", "exponent"])
    found += [
        f"{name} cannot be told from zero."
        for name in ("drift_cv", "coefficient_cv", "error", "sigma")
        if parameters.low.get(name) == 0
    ]
    if len(scores) < 10:
        found.append(f"With {len(scores)} readings, the form of the model cannot be checked.")
    elif np.ptp(steps.until) > 0 and scores.std() > 1e-3:
        bend = np.polynomial.Polynomial.fit(
            steps.until, scores, min(len(np.unique(steps.until[:999])) - 1, 2)
        )
        if bend(steps.until).std() / scores.std() > max(3.8 / np.sqrt(len(scores)), 0.05):
            mend = "try --exponent free" if form.exponent else "do not predict far beyond the data"
            found.append(f"The residuals follow a pattern in time, so the curve has the wrong shape; {mend}.")
    if not form.varies and 2 < len(steps.starts) < len(scores) / 2:
        sizes = np.diff(steps.starts, append=len(scores))
        between = np.mean(steps.per_item(scores) ** 2 / sizes)
        if between > max(1 + 3.5 * np.sqrt(2 / len(sizes)), 1.1):
            found.append(
                "Items differ more than the model allows, so the intervals are too narrow; try "
                "--model wiener --drift-varies."
            )
    if (far := abs(scores) > max(4.5, np.sqrt(2 * np.log(len(scores))) + 1.5)).any():
        found.append(
            f"Row {steps.row[abs(scores).argmax()]} is far from the fit ({far.sum()} such); check it."
        )
    if max([0, *options.predict]) > 3 * steps.span:
        found.append(
            "A prediction lies over three times as far out as the data go, and leans wholly on the model's form."
        )
    return found
