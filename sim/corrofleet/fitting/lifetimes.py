"""Fitting a life distribution, and setting it beside the share of parts that were seen to fail."""

import numpy as np
import pandas as pd

from corrofleet.fitting.columns import time_label
from corrofleet.fitting.effects import beyond_the_tests
from corrofleet.fitting.life_data import LifeData, Lifetimes
from corrofleet.fitting.life_likelihood import Law, NoMaximum, life_table, locations_of, maximise, rank
from corrofleet.fitting.likelihood import Likelihood
from corrofleet.fitting.options import Options
from corrofleet.fitting.result import Fit, loose_warnings, parameter_table, rounded, uncertainty
from corrofleet.models.lives import Array

_POINTS_KEPT = 5000
_MOST_SPANS = 1500  # for Turnbull's estimate, whose work grows as their square


def fit_lifetimes(found: LifeData, model: str, options: Options) -> Fit:
    data, details = found.lives, {}
    failures = int(data.count[data.failed].sum())
    if not failures:
        bound = -np.log(0.05) / max(data.count @ (data.low - data.entry), 1e-300)
        raise found.table.fault(
            f"nothing has failed, so no life can be fitted; a constant rate is below {bound:.3g} "
            "with 95% confidence"
        )
    try:
        if model == "auto" and options.shape is None:
            details["ranking"], fits = rank(data)
            law, fitted = Law(model := details["ranking"].model[0]), fits[model]
        else:
            fitted = maximise(law := Law("weibull" if model == "auto" else model, options.shape), data)
    except NoMaximum as cause:
        raise found.table.fault(f"no best fit exists (the likelihood has no maximum): {cause}") from None
    effects, count = data.effects, np.inf if law.known_spread else failures
    own, spent = [key for key in fitted.names if key not in effects.factors], 1 + len(effects.names)
    units = np.array([1 / effects.width if key == "acceleration" else 1 for key in own])
    parameters = parameter_table(
        {
            key: np.array(fitted.interval(key, count, spent)) * unit
            for key, unit in zip(own, units, strict=True)
        }
    )
    if law.shape:
        parameters.loc["shape"] = law.shape
    values = {key: rounded(value) for key, value in parameters.value.items()}
    block = effects.law_block(values.pop("acceleration", 0)) | uncertainty(
        own, fitted.covariance[: len(own), : len(own)] * np.outer(units, units)
    )
    details["life"] = life = life_table(law, fitted)
    if effects.groups:
        factors = effects.factor_table(fitted, count, spent)
        details["factors"] = factors.assign(median_life=life.value[1] / factors.factor)
    return Fit(
        f"Fitted {law.model} to {failures:,} failure(s) and {int(data.count.sum()) - failures:,} part(s) still "
        f"working.{effects.where}",
        _warnings(data, parameters, life, failures),
        law.model,
        parameters,
        fitted.maximum,
        fitted.aic,
        {"model": {"type": law.model, **found.clock, **values}, **block},
        details,
        *_picture(law, fitted, data),
        (time_label(found.clock), "Failed (share of parts)"),
        environments=effects.environments(fitted),
    )


def _warnings(data: Lifetimes, parameters: pd.DataFrame, life: pd.DataFrame, failures: int) -> list[str]:
    found = loose_warnings(parameters, ["rate", "scale", "shape", "log_sd"]) + beyond_the_tests(
        data.effects.law, data.stress
    )
    if failures < 10:
        found.append(f"With {failures} failure(s), the form of the distribution cannot be checked.")
    oldest = np.where(data.failed, data.high, data.low).max()
    if life.value[1] > 5 * oldest and not data.effects.law:
        found.append(
            f"The median life is {life.value[1] / oldest:.3g} times the age of the oldest part, so it and the mean "
            "rest on the model's form alone. Trust the fit only for ages like those seen."
        )
    if data.effects.law and parameters.low["acceleration"] < 0:
        found.append(
            "These data do not show that the stress shortens life: the interval for acceleration reaches zero."
        )
    return found


def _picture(law: Law, fitted: Likelihood, data: Lifetimes) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The share seen to have failed, with its gap from the fit in standard errors; and the fitted curves."""
    location, spread = law.location_and_spread(fitted.values)
    locations, series = (
        locations_of(data, location, fitted.values),
        data.effects.series(data.stress, data.group),
    )
    times, points, curves = (
        np.linspace(0, 1.1 * np.where(data.failed, data.high, data.low).max(), 121),
        [],
        [],
    )
    for name in pd.unique(series):
        own, place = data.rows(series == name), locations[series == name][0]
        curves.append(
            pd.DataFrame({"series": name, "x": times, "y": -np.expm1(law.log_survival(times, place, spread))})
        )
        are_spans = (
            (own.failed & (own.low < own.high)).any() and not own.entry.any() and len(own.low) <= _MOST_SPANS
        )
        ages, seen, parts = _turnbull(own) if are_spans else _kaplan_meier(own)
        # Where no part was watched from new, the data say nothing of those that failed before the first entry.
        seen = 1 - (1 - seen) * np.exp(law.log_survival(own.entry.min(), place, spread))
        share = -np.expm1(law.log_survival(ages, place, spread))
        residual = (seen - share) / np.sqrt((share * (1 - share) + 1 / own.count.sum()) / parts)
        points.append(pd.DataFrame({"series": name, "path": -1, "x": ages, "y": seen, "residual": residual}))
    table = pd.concat(points, ignore_index=True)
    return table.iloc[:: len(table) // _POINTS_KEPT + 1], pd.concat(curves, ignore_index=True)


def _kaplan_meier(data: Lifetimes) -> tuple[Array, Array, Array]:
    """Each age of failure, the share failed at the middle of its step, and the parts that this rests on."""
    failures = pd.Series(data.count[data.failed]).groupby(data.middle[data.failed]).sum()
    ages, failed = failures.index.to_numpy(float), failures.to_numpy()

    def before(times: Array) -> Array:
        order = np.argsort(times)
        return np.append(0, np.cumsum(data.count[order]))[np.searchsorted(times[order], ages)]

    at_risk = np.maximum(before(data.entry) - before(data.middle), failed)
    survival = np.cumprod(1 - failed / at_risk)
    return (
        ages,
        1 - (survival + np.append(1, survival[:-1])[: len(ages)]) / 2,
        at_risk + np.cumsum(failed) - failed,
    )


def _turnbull(data: Lifetimes) -> tuple[Array, Array, Array]:
    """The same for failures known only to lie in spans: share each among the ages it allows, until that settles."""
    ends = np.unique(np.append(data.high, np.inf))
    allows = ((data.low[:, None] < ends) | (data.low == data.high)[:, None] & (data.low[:, None] == ends)) & (
        ends <= data.high[:, None]
    )
    shares = np.full(len(ends), 1 / len(ends))
    for _ in range(300):
        shares *= (data.count / (allows @ shares)) @ allows / data.count.sum()
    ages = ends[:-1]
    decided = ((data.high[:, None] <= ages) | (data.low[:, None] >= ages)).T @ data.count
    nearby = np.isin(ages, data.low[~data.failed]).all() and not data.low[data.failed].any()
    parts = (
        np.array([data.count[(data.high == age) | (data.low == age)].sum() for age in ages])
        if nearby
        else decided
    )
    return ages, np.cumsum(shares)[:-1], parts
