"""Times to failure, with parts still working or found failed only at an inspection."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import gammaln, log_ndtr, ndtri

from corrofleet.errors import InputError
from corrofleet.fitting.likelihood import Likelihood, Values
from corrofleet.fitting.readings import clock_of, leftover, numeric, time_label
from corrofleet.fitting.result import (
    BOUNDS,
    Fit,
    Options,
    loose_warnings,
    parameter_table,
    rounded,
    uncertainty,
)
from corrofleet.models.lives import Array
from corrofleet.tables import cells, headings
from corrofleet.tables.table import Table

LIFETIME_MODELS = ("exponential", "weibull", "lognormal")
_FAILED = {"f", "fail", "failed", "failure", "失效", "故障"}
_WORKING = {
    "s",
    "c",
    "censored",
    "suspended",
    "suspension",
    "running",
    "working",
    "survived",
    "ok",
    "截尾",
    "未失效",
    "正常",
}


@dataclass(frozen=True)
class Lifetimes:
    """A failure lies between `last_good` and `time`; they are equal if it was seen to happen."""

    time: Array
    failed: Array
    last_good: Array


def _location_and_spread(model: str, values: Values) -> tuple[float, float]:
    if model == "lognormal":
        return values["log_mean"], values["log_sd"]
    return (
        (-np.log(values["rate"]), 1.0)
        if model == "exponential"
        else (np.log(values["scale"]), 1 / values["shape"])
    )


def _log_survival(model: str, values: Values, times: Array) -> Array:
    location, spread = _location_and_spread(model, values)
    with np.errstate(divide="ignore"):
        scores = (np.log(times) - location) / spread
    return log_ndtr(-scores) if model == "lognormal" else -np.exp(scores)


def maximise(model: str, data: Lifetimes) -> Likelihood:
    seen = data.failed & (data.last_good == data.time)
    logs, between = np.log(data.time[seen]), data.failed & ~seen

    def log_likelihood(values: Values) -> float:
        location, spread = _location_and_spread(model, values)
        scores = (logs - location) / spread
        density = -(scores**2 + np.log(2 * np.pi)) / 2 if model == "lognormal" else scores - np.exp(scores)
        before, after = (
            _log_survival(model, values, times[between]) for times in (data.last_good, data.time)
        )
        total = np.sum(density - logs - np.log(spread)) + np.sum(before + np.log(-np.expm1(after - before)))
        return total + _log_survival(model, values, data.time[~data.failed]).sum()

    mean, spread = data.time.sum() / data.failed.sum(), max(np.log(data.time).std(), 0.05)
    guesses = {
        "exponential": {"rate": 1 / mean},
        "weibull": {"scale": mean, "shape": 1 / max(spread, 0.5)},
        "lognormal": {"log_mean": np.log(mean), "log_sd": max(spread, 0.5)},
    }
    return Likelihood(log_likelihood, guesses[model], len(data.time), ["log_mean"])


def rank_lifetimes(data: Lifetimes) -> tuple[pd.DataFrame, dict[str, Likelihood]]:
    models = LIFETIME_MODELS if len(np.unique(data.time[data.failed])) > 1 else LIFETIME_MODELS[:1]
    fits = {model: maximise(model, data) for model in models}
    rows = [(model, fit.maximum, fit.aic) for model, fit in fits.items()]
    return pd.DataFrame(rows, columns=["model", "log_likelihood", "aic"]).sort_values(
        "aic", ignore_index=True
    ), fits


def life_table(model: str, fitted: Likelihood) -> pd.DataFrame:
    def logs(values: Values) -> Array:
        location, spread = _location_and_spread(model, values)
        if model == "lognormal":
            return location + np.array([spread * ndtri(0.001), 0, spread**2 / 2])
        return location + np.array([*(spread * np.log(-np.log([0.999, 0.5]))), gammaln(1 + spread)])

    bounds = logs(fitted.values)[:, None] + 1.96 * fitted.spread(logs)[:, None] * np.array([0, -1, 1])
    table = pd.DataFrame(np.exp(bounds.clip(max=700)), columns=BOUNDS)
    return table.assign(measure=["reliable (99.9%)", "median", "mean"], model=model)[
        ["measure", "model", *BOUNDS]
    ]


def _read(table: Table, options: Options) -> tuple[Lifetimes, str]:
    status = table.find("status", options.status)
    last_good = table.named(options.last_good) if options.last_good else None
    column = table.find("life", options.time or options.value) or table.find("time", None, [last_good])
    column = column or leftover(table, [status, last_good, table.find("item")], "lives", "--time")
    table.skip(np.isnan(table.numbers(column)), f"no time in column {column}")
    times = numeric(table, column)
    table.refuse(times <= 0, column, "must be more than zero")
    failed, before = np.ones(len(times), bool), times
    if status:
        words, inverted = table.keys(status), headings.squeeze(status) in ("censored", "suspended")
        yes, no = (cells.NO, cells.YES) if inverted else (cells.YES, cells.NO)
        failed = np.isin(words, list(_FAILED | yes))
        table.refuse(
            ~failed & ~np.isin(words, list(_WORKING | no)), status, "should be failed or censored (or 1 or 0)"
        )
    else:
        table.notes.append(
            "There is no status column, so every time is taken as a failure. Add parts still working too."
        )
    if last_good:
        before = np.where(np.isnan(before := table.numbers(last_good)), times, before)
        table.refuse((before < 0) | (before > times), last_good, f"must be between 0 and {column}")
    if not failed.any():
        bound = -np.log(0.05) / times.sum() / options.time_scale
        raise InputError(
            f"{table.name}: nothing has failed, so no life can be fitted; a constant rate is below "
            f"{bound:.3g} with 95% confidence"
        )
    return Lifetimes(times * options.time_scale, failed, before * options.time_scale), column


def fit_lifetimes(table: Table, model: str, options: Options) -> Fit:
    data, column = _read(table, options)
    details, failures = {}, int(data.failed.sum())
    if model == "auto":
        details["ranking"], fits = rank_lifetimes(data)
        fitted = fits[model := details["ranking"].model[0]]
    elif model != "exponential" and len(np.unique(data.time[data.failed])) < 2:
        raise InputError(
            f"{table.name}: a {model} life needs failures at two times or more; use --model exponential"
        )
    else:
        fitted = maximise(model, data)
    parameters = parameter_table(
        {name: fitted.interval(name, np.inf if model == "exponential" else failures) for name in fitted.names}
    )
    clock = clock_of(table, column, options)
    block = {
        "model": {"type": model, **clock, **{name: rounded(value) for name, value in fitted.values.items()}}
    }
    warnings = table.notes + loose_warnings(parameters, ["rate", "scale", "shape", "log_sd"])
    if failures < 10:
        warnings.append(f"With {failures} failure(s), the form of the distribution cannot be checked.")
    times = np.linspace(0, 1.1 * data.time.max(), 121)
    curves = pd.DataFrame(
        {"series": "", "x": times, "y": -np.expm1(_log_survival(model, fitted.values, times))}
    )
    return Fit(
        f"Fitted {model} to {failures:,} failure(s) and {len(data.time) - failures:,} part(s) still working.",
        warnings,
        model,
        parameters,
        fitted.maximum,
        fitted.aic,
        block | uncertainty(fitted.names, fitted.covariance),
        details | {"life": life_table(model, fitted)},
        _kaplan_meier(model, fitted.values, data),
        curves,
        (time_label(clock), "Failed (share of parts)"),
    )


def _kaplan_meier(model: str, values: Values, data: Lifetimes) -> pd.DataFrame:
    """The share failed by each failure, at the middle of its step, and its gap from the fit in standard errors."""
    times = np.where(data.failed, (data.time + data.last_good) / 2, data.time)
    order = np.lexsort((~data.failed, times))
    times, failed, at_risk = times[order], data.failed[order], np.arange(len(order), 0, -1)
    survival = np.cumprod(1 - failed / at_risk)
    seen = 1 - (survival + np.append(1, survival[:-1])) / 2
    fitted = -np.expm1(_log_survival(model, values, times))
    se = np.sqrt((fitted * (1 - fitted) + 1 / len(times)) / (at_risk + np.cumsum(failed)))
    points = pd.DataFrame(
        {"series": "", "path": -1, "x": times, "y": seen, "residual": (seen - fitted) / se}
    )[failed]
    return points.iloc[:: len(points) // 5000 + 1]
