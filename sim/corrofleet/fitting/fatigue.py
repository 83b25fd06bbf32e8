"""Fatigue lives after corroding for various times: the factor C(T) by which corrosion shortens life."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtri, fdtr, stdtr, stdtrit

from corrofleet.fitting.columns import Clock, ages_of, counts_rows, repeat_rows, time_label
from corrofleet.fitting.effects import names_an_effect
from corrofleet.fitting.options import Options
from corrofleet.fitting.result import Fit, parameter_table, rounded, uncertainty
from corrofleet.fitting.statuses import WORKING, read_statuses, take_status
from corrofleet.models.lives import Array
from corrofleet.tables.measures import kind_of
from corrofleet.tables.table import Table
from corrofleet.tables.times import unit_of
from corrofleet.tables.unused import Doubt, one_value, settle

CHOSEN = "exp(βT)"
# What makes each two-parameter form a straight line in ln T, and the sign of its α.
_STRAIGHTENED: dict[str, tuple[Callable[[Array], Array], int]] = {
    "1 − αT^β": (lambda c: np.log(1 - c), 1),
    "1 − exp(−αT^β)": (lambda c: np.log(-np.log(1 - c)), 1),
    "exp(αT^β)": (lambda c: np.log(-np.log(c)), -1),
}


def _read(table: Table, options: Options) -> tuple[pd.DataFrame, Clock, str]:
    """Group, corrosion time and log life for each specimen; the unit of that time; and the usage that lives are in."""
    if value := table.chosen.pop("value", None):
        table.chosen["life"] = value
    if options.item:
        table.chosen["group"] = table.named(options.item)
    life = table.take("life")
    time, group = table.require("time"), table.take("group")
    life = life or table.require("life", table.only_numbers())
    repeat_rows(table)
    table.blank_errors(life)
    table.skip(np.isnan(table.numbers(life)), f"no life in column {life}")
    if status := take_status(table):
        message = "marks a specimen that did not fail, which this fit cannot use; fit each time with --model lognormal"
        table.refuse(read_statuses(table, status) == WORKING, status, message)
    lives, (times, clock) = table.numbers(life) * table.heading(life).multiple, ages_of(table, time, options)
    table.refuse(lives <= 0, life, "must be more than zero")
    table.refuse(~(times >= 0), time, "must be a number, and not negative")
    table.use(life, "life", unit := unit_of(table, life))
    groups = (
        "" if group is None else table.needed(group) if table.holds_numbers(group) else table.texts(group)
    )
    settle(table, counts_rows, _is_a_condition)
    data = pd.DataFrame({"group": groups, "time": times, "log": np.log(lives)})
    return data, clock, unit if kind_of(unit) == "usage" else "flight_hours"


def _is_a_condition(table: Table, column: str) -> Doubt | None:
    doubt = names_an_effect(table, column)
    return doubt and Doubt(doubt.could_be, one_value(table, column))


def _groups(table: Table, data: pd.DataFrame) -> pd.DataFrame:
    groups = (
        data.groupby(["group", "time"]).log.agg(specimens="size", log_mean="mean", log_sd="std").reset_index()
    )
    for name, own in groups.groupby("group"):
        if own.time.iloc[0] != 0 or len(own) < 2 or own.specimens.min() < 2:
            where = f" for {name}" if name != "" else ""
            raise table.fault(
                f"needs uncorroded lives (time 0) and corroded ones{where}, two or more at each time"
            )
    # C is the ratio of lognormal means, not of medians.
    means = np.exp(groups.log_mean + groups.log_sd**2 / 2)
    return groups.assign(C=means / means.groupby(groups.group).transform("first"))


def _forms(name: Any, own: pd.DataFrame) -> Iterator[dict[str, Any]]:
    times, factors = own.time.to_numpy()[1:], own.C.to_numpy()[1:]
    if len(times) >= 2 and factors.max() < 1:
        x = np.log(times)
        for form, (straighten, sign) in _STRAIGHTENED.items():
            y = straighten(factors)
            beta, level = np.polyfit(x, y, 1)
            line = {
                "squares": np.sum((y - level - beta * x) ** 2),
                "freedom": len(x) - 2,
                "lxx": len(x) * x.var(),
            }
            yield {
                "form": form,
                "group": name,
                "alpha": sign * np.exp(level),
                "beta": beta,
                "r": np.corrcoef(x, y)[0, 1],
                **line,
            }
    logs = np.log(factors)
    beta = times @ logs / (times @ times)
    line = {"squares": np.sum((logs - beta * times) ** 2), "freedom": len(times) - 1, "lxx": times @ times}
    yield {
        "form": CHOSEN,
        "group": name,
        "alpha": np.nan,
        "beta": beta,
        "r": np.corrcoef(own.time, np.log(own.C))[0, 1],
        **line,
    }


def _tests(groups: pd.DataFrame, forms: pd.DataFrame) -> Iterator[tuple[str, float, float]]:
    for name, own in groups.groupby("group"):
        base, *corroded = own.itertuples()
        for row in corroded:
            ratio = row.log_sd**2 / max(base.log_sd**2, 1e-300)
            below = fdtr(row.specimens - 1, base.specimens - 1, ratio)
            yield (
                f"equal variance at {row.time:g} and 0" + (f", {name}" if name != "" else "") + " (F)",
                ratio,
                2 * min(below, 1 - below),
            )
    for form, own in forms.groupby("form", sort=False):
        pair = own.loc[[own.beta.idxmax(), own.beta.idxmin()]]
        if len(own) > 1 and (freedom := pair.freedom.sum()) > 0 and pair.squares.sum() > 0:
            statistic = np.ptp(pair.beta) / np.sqrt(pair.squares.sum() / freedom * np.sum(1 / pair.lxx))
            yield f"equal slopes, {form} (t)", statistic, 2 * stdtr(freedom, -statistic)


def fit_fatigue(table: Table, options: Options) -> Fit:
    data, clock, usage = _read(table, options)
    groups = _groups(table, data)
    forms = pd.DataFrame([row for name, own in groups.groupby("group") for row in _forms(name, own)])
    tests = pd.DataFrame(list(_tests(groups, forms)), columns=["test", "statistic", "p"])
    beta = forms.beta[forms.form == CHOSEN].mean()
    sd = np.sqrt(np.average(groups.log_sd**2, weights=groups.specimens - 1))
    # Crack sizes are usually read off the same specimens, so the intervals count one group's worth.
    last = groups[groups.group == groups.group.iloc[-1]]
    times, counts, log_mean = last.time.to_numpy(), last.specimens.to_numpy(), last.log_mean.iloc[0]
    freedom, weights = np.sum(counts - 1), np.append(-times.sum(), times[1:]) / (times @ times)
    shared = weights[0] / counts[0]
    covariance = np.array(
        [
            [sd**2 / counts[0], 0, sd**2 * shared],
            [0, 0.5 / freedom, 0],
            [sd**2 * shared, 0, sd**2 * np.sum(weights**2 / counts)],
        ]
    )
    margins = stdtrit(freedom, 0.975) * np.sqrt(np.diag(covariance))[:, None] * np.array([0, -1, 1])
    scatter = [sd, *(sd * np.sqrt(freedom / chdtri(freedom, [0.025, 0.975])))]
    parameters = parameter_table(
        {"log_mean": log_mean + margins[0], "log_sd": scatter, "beta": beta + margins[2]}
    )
    model = {
        "type": "fatigue",
        **clock,
        "usage": usage,
        **{name: rounded(value) for name, value in parameters.value.items()},
    }
    warnings = [
        "beta is per unit of time in this test. Set each environment's factor to test time per unit "
        "of field time, and usage to the unit of the lives.",
    ]
    if groups.group.nunique() > 1:
        warnings.append(
            f"log_mean is that of the last group, {last.group.iloc[0]}; beta and log_sd come from all."
        )
    if parameters.high["beta"] >= 0:
        warnings.append(
            "These data do not show that corrosion shortens life: the interval for beta reaches zero."
        )
    warnings += [
        f"The test of {row.test} fails (p = {row.p:.2g})." for row in tests.itertuples() if row.p < 0.05
    ]
    origins = data.group.map(groups.groupby("group").log_mean.first())
    points = pd.DataFrame(
        {
            "series": data.group.astype(str),
            "path": -1,
            "x": data.time,
            "y": np.exp(data.log),
            "residual": (data.log - origins - beta * data.time) / max(sd, 1e-12),
        }
    )
    grid = np.linspace(0, data.time.max(), 61)
    curves = [
        pd.DataFrame({"series": str(name), "x": grid, "y": np.exp(origin + beta * grid)})
        for name, origin in groups.groupby("group").log_mean.first().items()
    ]
    return Fit(
        f"Fitted C(T) = exp(βT) to {len(data)} lives in {len(groups)} groups.",
        warnings,
        "fatigue",
        parameters,
        np.nan,
        np.nan,
        {"model": model, **uncertainty(list(parameters.index), covariance)},
        {"groups": groups, "forms": forms[["form", "group", "alpha", "beta", "r"]], "tests": tests},
        points,
        pd.concat(curves, ignore_index=True),
        (time_label(clock).replace("Time", "Corrosion time"), "Fatigue life (as in the file)"),
    )
