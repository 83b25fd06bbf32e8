"""Fitting Wiener, gamma and power-law growth to readings."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from corrofleet.errors import InputError
from corrofleet.fitting import cautions, forms, growth, limits
from corrofleet.fitting.curve import Curve, drawn, through_one_reading
from corrofleet.fitting.decay import DECAY, Decay, may_decay
from corrofleet.fitting.effects import beyond_the_tests
from corrofleet.fitting.growth import Form
from corrofleet.fitting.likelihood import Likelihood
from corrofleet.fitting.options import Options
from corrofleet.fitting.readings import Readings
from corrofleet.fitting.result import Fit, parameter_table, rounded, uncertainty, with_room_for_scatter
from corrofleet.fitting.steps import SAMPLE, Steps, make_steps
from corrofleet.fitting.unit_lives import unit_lives
from corrofleet.models.lives import Array
from corrofleet.units import HOURS, YEAR, show_number

_POINTS_KEPT = 5000

_RULED_OUT = 8.0  # a loss of log-likelihood that matches four standard errors


def fit_growth(readings: Readings, model: str, options: Options) -> Fit:
    if model == "auto" and _are_separate_sites(readings):
        readings = replace(readings, destructive=True)
        readings.table.note(
            "no column names the items, and the readings go up and down, so each is taken as a different part or "
            "site. If all are of one part, name a --model."
        )
    options = replace(options, destructive=readings.destructive)
    if model == "auto":
        steps, form, ranking = _best_form(readings, options)
    else:
        is_straight = model not in ("power-law", "accelerated") and options.exponent in (None, 1)
        steps = make_steps(readings, 1.0 if is_straight else None)
        form = _supported("power-law" if model == "accelerated" else model, readings, steps, options)
        if model != "accelerated":
            return _fit(form, readings, steps, options)
        ranking = forms.rank([form], steps)
    if may_decay(readings, steps) and not forms.runaway((decay := Decay(readings, steps, options)).fitted):
        ranking.loc[len(ranking)] = (DECAY, decay.fitted.maximum, decay.fitted.aic, "")
        if (ranking := ranking.sort_values("aic", kind="stable", ignore_index=True)).model[0] == DECAY:
            return _with_ranking(decay.fit(), ranking)
    return _with_ranking(_fit(form, readings, steps, options), ranking)


def _best_form(readings: Readings, options: Options) -> tuple[Steps, Form, pd.DataFrame]:
    """A start that was estimated along a line does not suit a curve, which may well begin at the usual level."""
    notes = list(readings.table.notes)

    def steps_along(exponent: float | None) -> Steps:
        readings.table.notes[:] = notes
        return make_steps(readings, exponent)

    def fitted(own: Form, steps: Steps) -> Likelihood:
        return growth.maximise(own, steps.thinned() if len(steps.rise) > SAMPLE else steps)

    steps = steps_along(1.0 if options.exponent in (None, 1) else None)
    form, ranking = forms.choose(readings, steps, options)
    if steps.exact_start or form.exponent is not None or (readings.frame.time == 0).any():
        return steps, form, ranking
    by_changes = fitted(form, steps)
    exponent = by_changes.values["exponent"]
    with suppress(InputError):  # the readings may run toward the usual start
        if not forms.obstacle(form, from_new := steps_along(None)):
            usual = fitted(form, from_new).values["exponent"]
            if by_changes.maximum - fitted(replace(form, exponent=usual), steps).maximum < _RULED_OUT:
                exponent = usual
    steps = steps_along(exponent)
    return steps, *forms.choose(readings, steps, options)


def _supported(model: str, readings: Readings, steps: Steps, options: Options) -> Form:
    form = forms.form_of(model, steps, options)
    if obstacle := forms.obstacle(form, steps):
        raise readings.table.fault(f"{obstacle}")
    return form


def _with_ranking(fit: Fit, ranking: pd.DataFrame) -> Fit:
    close = ranking.model[1:][ranking.aic[1:] < ranking.aic.min() + 2]
    notes = [f"The data support these about as well: {'; '.join(close)}."] if len(close) else []
    return replace(fit, details={"ranking": ranking, **fit.details}, warnings=notes + fit.warnings)


def _are_separate_sites(readings: Readings) -> bool:
    """Whether the readings must be of different sites, since one part's damage does not often fall by a fifth."""
    frame = readings.frame
    if not readings.unnamed or readings.ageless or frame.item.nunique() > 1 or readings.destructive:
        return False
    damage = abs(frame.level - (readings.start or 0.0)).to_numpy()
    falls = np.sum(damage[1:] < 0.8 * damage[:-1])
    grows = damage[len(damage) // 2 :].mean() > damage[: len(damage) // 2 or 1].mean()
    return grows and falls >= max(2, len(damage) / 6)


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
            drawn(through_one_reading(form, steps, times), ""),
            through_one_reading(form, steps, asked),
        )
        scores, maximum, aic = np.zeros(1), np.nan, np.nan
    else:
        curve = Curve(form, steps, fitted := growth.maximise(form, steps))
        if cause := forms.runaway(fitted):
            raise readings.table.fault(f"{cause}")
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
    if readings.ageless:  # what each had lost before its first reading is no part of the fit
        levels = steps.start + steps.sign * steps.damage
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
    estimates, covariance = with_room_for_scatter(parameters, covariance)
    values = {name: rounded(value) for name, value in estimates.items()}
    error = values.pop("error", None)
    unsure = uncertainty(list(values), covariance[: len(values), : len(values)], values.get("exponent", 1))
    law = readings.effects.law_block(values.pop("acceleration", 0))
    fixed = (
        {"exponent": form.exponent}
        if form.exponent and (form.exponent != 1 or form.kind == "power-law")
        else {}
    )
    model = {"type": form.kind, **readings.clock, **values, **fixed, "limit": limit}
    return {"model": model, **keys, **law, **unsure} | ({"inspection": {"error": error}} if error else {})
