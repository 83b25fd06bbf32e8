"""Which forms of growth some readings can support, and which of them is best."""

from dataclasses import replace

import numpy as np
import pandas as pd

from corrofleet.fitting import growth
from corrofleet.fitting.growth import Form
from corrofleet.fitting.likelihood import Likelihood
from corrofleet.fitting.options import Options
from corrofleet.fitting.readings import Readings
from corrofleet.fitting.steps import SAMPLE, Steps

_ENOUGH_TO_SEE_SCATTER = 30
_SCATTERS = ("sigma", "cv", "error", "scale", "log_sd")  # these may truly be zero


def form_of(kind: str, steps: Steps, options: Options) -> Form:
    given = options.exponent if options.exponent is not None else "free" if kind == "power-law" else 1
    exponent = None if given == "free" else float(given)
    if kind != "power-law":
        return Form(kind, exponent, options.drift_varies, options.measurement_error, options.destructive)
    if options.destructive or len(steps.starts) == len(steps.rise) > 1:
        # A sample that shows no damage has no log, so then the scatter of new samples is fitted beside the rest.
        additive = steps.rise.min() <= 0
        return Form(kind, exponent, additive, additive, True)
    return Form(kind, exponent, len(steps.starts) > max(len(steps.effects.groups), 1), True)


def obstacle(form: Form, steps: Steps) -> str | None:
    count, falls = len(steps.rise), steps.rise < 0
    if form.kind == "gamma" and falls.any():
        return f"row {steps.row[falls][0]} is a step back, which a gamma path never takes; use --model wiener"
    if form.varies and len(steps.starts) - len(steps.effects.names) < (2 if form.kind == "power-law" else 3):
        return "a rate that varies needs at least three items" + ", beyond one for each factor" * bool(
            steps.effects.names
        )
    if form.exponent is None and len(np.unique(steps.until)) < 2:
        return "all readings are at one time, so the exponent cannot be found; fix it with --exponent"
    needed = (
        1 + (form.exponent is None) + form.varies + form.error + (form.kind != "power-law" or form.logged)
    )
    needed += len(steps.effects.names)
    if count < needed and not (count == 1 and form.kind == "power-law" and not steps.effects.names):
        return (
            f"too few readings; {count} after the start cannot fix {needed} parameters. Try --model "
            "power-law --exponent N"
        )
    return None


def runaway(fitted: Likelihood) -> str | None:
    """Why an estimate is only the edge of the search."""
    if not 0.02 <= fitted.values.get("exponent", 1) <= 50:
        return (
            "no power of time follows these readings; check the start with --start-level, or fix --exponent"
        )
    if stuck := [name for name in fitted.on_bounds if name not in _SCATTERS]:
        return f"the {stuck[0]} runs to the edge of the search, so these readings show no growth to fix it by"
    return None


def lacks_scatter(form: Form, fitted: Likelihood) -> bool:
    """Whether all the scatter was put down to errors of reading, so that every part has the same life."""
    values = fitted.values | {"error": 0.0}
    return bool(growth.scatter(form, values, np.ones(1))[0] < 1e-3 * values["rate"])


def choose(readings: Readings, steps: Steps, options: Options) -> tuple[Form, pd.DataFrame]:
    """The form with the lowest AIC, and the ranking."""
    notes = readings.table.notes
    if len(steps.rise) > SAMPLE:
        steps = steps.thinned()
        notes.append(f"The models were ranked on {len(steps.rise):,} readings, and the best fitted to all.")
    forms = _candidates(readings, steps, options)
    ranking = rank(forms, steps)
    if ranking.aic.isna().all():
        if obstacle(forms[0], steps):
            raise readings.table.fault("too few readings to compare models; name one with --model")
        notes.append("There are too few readings to compare models, so the simplest was fitted.")
    return forms[ranking.index[0]], ranking.reset_index(drop=True)


def rank(forms: list[Form], steps: Steps) -> pd.DataFrame:
    """Best first, and indexed by place in `forms`."""
    rows = [_ranked(form, steps) for form in forms]
    return pd.DataFrame(rows, columns=["model", "log_likelihood", "aic", "note"]).sort_values(
        "aic", kind="stable"
    )


def _candidates(readings: Readings, steps: Steps, options: Options) -> list[Form]:
    if starts_worn(readings, steps) and options.exponent is None:
        options = replace(options, exponent=1.0)
        readings.table.notes.append(
            "The items were not new when first read and their ages are not known, so only steady growth was tried."
        )
    wiener, gamma = (
        form_of("wiener", steps, options),
        form_of("gamma", steps, replace(options, measurement_error=False)),
    )
    forms = [wiener, gamma, form_of("power-law", steps, options)]
    if not options.destructive:
        forms += [replace(wiener, varies=True), replace(wiener, error=True), replace(gamma, varies=True)]
    forms += [replace(form, exponent=None) for form in forms] if options.exponent is None else []
    return list(dict.fromkeys(forms))


def starts_worn(readings: Readings, steps: Steps) -> bool:
    """Whether time zero is only the first visit, at which there was damage already."""
    damage = steps.sign * (readings.frame.level - steps.start)
    return (
        readings.ageless
        and damage[readings.frame.time == 0].mean() > 0.15 * damage.groupby(readings.frame.item).last().mean()
    )


def _ranked(form: Form, steps: Steps) -> tuple[str, float, float, str]:
    if note := obstacle(form, steps):
        return form.label, np.nan, np.nan, note
    if form.kind == "gamma" and not steps.rise.all():
        note = "steps of zero make its likelihood partly a probability, which cannot be set beside a density"
    elif form.kind == "power-law" and not (form.varies or form.destructive):
        note = "one curve says nothing of how lives scatter"
    if note:
        return form.label, np.nan, np.nan, note
    fitted = growth.maximise(form, steps)
    note = "too few readings" if len(steps.rise) < len(fitted.names) + 2 else runaway(fitted) or ""
    if not note and len(steps.rise) < _ENOUGH_TO_SEE_SCATTER and lacks_scatter(form, fitted):
        note = "so few readings cannot show that all parts have the same life"
    return (form.label, np.nan, np.nan, note) if note else (form.label, fitted.maximum, fitted.aic, "")
