"""Setting a fitted growth beside its own readings, and saying where they disagree."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import bdtr, bdtrc

from corrofleet.fitting.forms import starts_worn
from corrofleet.fitting.growth import Form
from corrofleet.fitting.limits import model_life, share_failed
from corrofleet.fitting.readings import Readings
from corrofleet.fitting.result import SCATTERS, loose_warnings
from corrofleet.fitting.steps import Steps
from corrofleet.models.lives import Array


def about_the_form(
    form: Form, readings: Readings, steps: Steps, parameters: pd.DataFrame, scores: Array
) -> list[str]:
    if len(scores) == 1:
        return ["One reading fixes the coefficient, but says nothing of how sure it is or how parts differ."]
    found = loose_warnings(parameters, ["drift", "coefficient", "shape", "exponent"])
    found += [
        f"{name} cannot be told from zero."
        + " The keys allow for as much of it as the data leave likely." * bool(parameters.high[name] < np.inf)
        for name in SCATTERS
        if parameters.low.get(name) == 0
    ]
    if form.kind == "power-law" and not (form.varies or form.destructive):
        mend = " If each reading is of a different part or site, add --destructive." * readings.unnamed
        found.append(
            f"One curve says nothing of how parts differ, so under this model all have the same life.{mend}"
        )
    if form.exponent != 1 and starts_worn(readings, steps):
        found.append(
            "The items were not new when first read, so a curve from that date has the wrong exponent. Give each "
            "one's date in service, in a column or with --register; or set --exponent 1."
        )
    if parameters.value.get("exponent", 1) > 1.5 and _waits_to_begin(steps):
        found.append(
            "Most items show no damage for a while, as under a coating. If so, a curve from new bends too steeply, "
            "and its lives are too short. Count ages from when damage began, and give the component a `coating`."
        )
    if len(scores) < 10:
        found.append(f"With {len(scores)} readings, the form of the model cannot be checked.")
    elif _bends(steps, scores):
        mend = "try --exponent free" if form.exponent else "do not predict far beyond the data"
        found.append(f"The residuals follow a pattern in time, so the curve has the wrong shape; {mend}.")
    if not form.varies and 2 < len(steps.starts) < len(scores) / 2:
        between = np.mean(steps.per_item(scores) ** 2 / steps.sizes)
        if between > max(1 + 3.5 * np.sqrt(2 / len(steps.starts)), 1.1):
            found.append(
                "Items differ more than the model allows, so the intervals are too narrow; add --drift-varies."
            )
    if (far := abs(scores) > max(4.5, np.sqrt(2 * np.log(len(scores))) + 1.5)).any():
        found.append(
            f"Row {steps.row[abs(scores).argmax()]} is far from the fit ({far.sum()} such); check it."
        )
    return found


def _waits_to_begin(steps: Steps) -> bool:
    """Whether most items were still as new after a quarter of the time that the readings span."""
    is_clean = (steps.damage <= 0.05 * steps.damage.max()) & (steps.until >= 0.25)
    return steps.exact_start and bool((steps.per_item(is_clean.astype(int)) > 0).mean() > 0.5)


def _bends(steps: Steps, scores: Array) -> bool:
    distinct = np.unique((steps.until / steps.until.max()).round(6))  # times from dates differ by rounding
    if len(distinct) == 1 or scores.std() <= 1e-3:
        return False
    bend = np.polynomial.Polynomial.fit(steps.until, scores, min(len(distinct) - 1, 2))
    return bend(steps.until).std() / scores.std() > max(3.8 / np.sqrt(len(scores)), 0.05)


def about_the_limit(
    readings: Readings, steps: Steps, allowances: pd.Series, model: dict[str, Any]
) -> list[str]:
    lives, found = model_life(model).get("model_life"), _past(readings, steps, allowances, model)
    is_one_curve = model["type"] == "power-law" and "coefficient_cv" not in model  # which has its own warning
    if lives is not None and np.isnan(lives.value[0]) and not is_one_curve:
        found.append(
            "The fit finds no scatter between parts, so it gives them all one life. Real parts differ; allow a margin."
        )
    return found


def _past(readings: Readings, steps: Steps, allowances: pd.Series, model: dict[str, Any]) -> list[str]:
    frame = readings.frame
    past = steps.sign * (frame.level - steps.start) >= frame.item.map(allowances)
    later = past[frame.time > 0]
    if later.all():
        unit = f", in {readings.unit}" if readings.unit else ""
        return [
            f"Every reading is already past the limit, so the lives mean little. Check --limit and its unit{unit}."
        ]
    if readings.destructive or readings.ageless or steps.effects.names or allowances.nunique() != 1:
        return []
    failures, ends = frame.time[past].groupby(frame.item).min(), frame.time.groupby(frame.item).max()
    time = min(ends.drop(failures.index).min(), np.inf) if len(failures) < len(ends) else failures.median()
    seen, share = int(np.sum(failures <= time)), share_failed(model, time)
    if (
        min(bdtr(seen, len(ends), share), bdtrc(seen - 1, len(ends), share)) < 0.005
        and abs(seen / len(ends) - share) > 0.05
    ):
        return [
            f"The model has {share:.0%} of parts failed by {time:g}, where {seen} of these {len(ends)} had. "
            "Do not rely on its lives; try --model auto."
        ]
    return []
