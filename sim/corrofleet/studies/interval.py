"""Every interval the formulas give, for each part in each environment."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from corrofleet.answer import Answer
from corrofleet.errors import InputError, quote, within
from corrofleet.intervals import age, renewal
from corrofleet.intervals.condition import TooFine
from corrofleet.intervals.predict import best_on_condition, predict_plainly, renewal_of
from corrofleet.intervals.schedule import costs_of
from corrofleet.jsonable import nested, records
from corrofleet.scenario.document import Document
from corrofleet.scenario.fleet import Installation, Stay, installations
from corrofleet.scenario.spec import Scenario
from corrofleet.studies.interval_plans import (
    PLAN_FIGURES,
    WAIT_FIGURES,
    as_json,
    plans_for,
    plans_verdict,
    rows_for,
)
from corrofleet.studies.loading import ScenarioSource, build, resolved
from corrofleet.units import parse_duration, show_duration

PART = ["asset", "component", "environment"]
CASE = [*PART, "mean_life_hours"]  # one environment may be met at more than one usage
FIGURES = ["interval_hours", "cost_per_hour", "availability", "excess", "note"]
Row = dict[str, Any]
_REQUIREMENTS = (
    "These intervals and plans go by cost alone, and may miss the scenario's requirements. "
    "`corrofleet optimize` keeps to them."
)
_CAVEAT = (
    "Figures are for one position, in the long run, with perfect inspections. Only the plans that act on "
    "readings count the time that inspections take. "
    "`corrofleet validate SCENARIO` tests them on a fleet."
)


@dataclass(frozen=True, eq=False, repr=False)
class Intervals(Answer):
    """The outcome of `interval`.

    Attributes
    ----------
    verdict : str
        The conclusion in plain words.
    warnings : list of str
        Anything to beware of.
    scenario : Scenario
        The scenario that was studied.
    intervals : pandas.DataFrame
        A row for each `asset`, `component`, `environment` and `rule`, with `factor`, `mean_life_hours`,
        `interval_hours`, `cost_per_hour`, `availability`, the `excess` cost as a share of the optimum's, and
        a `note` where a rule gives no interval.
    costs : pandas.DataFrame
        The curve of `cost_per_hour` against `interval_hours` for each `asset`, `component` and `environment`.
    factors : pandas.DataFrame
        How the intervals of each `asset` and `component` vary with the environment's `factor`:
        `cost_optimal_hours`, `first_order_hours`, and the `availability_hours` that give the stated
        `availability`.
    plans : pandas.DataFrame
        For each part that has a level and a preventive cost, a row for each `plan`: `to_failure`, `best_fixed`
        and `adaptive`. Each has its first `interval_hours`, `replace_at`, `cost_per_hour`, `availability`, its
        `saving` as a share of the plan before it, a `note`, and what is `left_out`.
    waits : pandas.DataFrame
        The rows of each adaptive plan: the `wait_hours` after a reading from `from_share` up to `to_share` of the
        limit, which is from `from_level` up to `to_level`.
    columns : list of dict
        How each column of the user's tables was read: its `file`, `heading`, `role`, `unit`, `note` and
        `table`.
    """

    kind: ClassVar[str] = "interval"
    scenario: Scenario
    intervals: pd.DataFrame
    costs: pd.DataFrame
    factors: pd.DataFrame
    plans: pd.DataFrame = field(default_factory=pd.DataFrame)
    waits: pd.DataFrame = field(default_factory=pd.DataFrame)

    def plans_of(self, case: tuple[Any, ...]) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The rows of `plans` and `waits` for one asset, component, environment and mean life."""
        part = dict(zip(CASE, case, strict=True))
        return rows_for(self.plans, part), rows_for(self.waits, part)

    def to_dict(self) -> dict[str, Any]:
        parts = [
            records(rows[[*PART, "factor", "mean_life_hours"]])[0]
            | nested(rows, ["rule"], FIGURES)
            | as_json(*self.plans_of(case))
            for case, rows in self.intervals.groupby(CASE, sort=False)
        ]
        return super().to_dict() | parts[0] | {"parts": parts}


@dataclass(frozen=True)
class Request:
    availability: float | None
    reliability: float | None
    replace_at: float | None
    every: float | None


def interval(
    scenario: ScenarioSource,
    *,
    availability: float | None = None,
    reliability: float | None = None,
    replace_at: float | None = None,
    every: str | None = None,
) -> Intervals:
    """Work out inspection intervals by formula, for each part in each environment.

    It gives the interval with the least cost, the published shortcut to it and, where it applies, the best
    age to replace at. Figures are for one position in the long run, with perfect and instant inspections.
    A part that has a level and a preventive cost also gets the best fixed plan and the best table of waits for
    acting on its readings, which count the time that jobs take.

    Parameters
    ----------
    scenario
        A scenario, the path of its YAML file, the name of a shipped example, or a dictionary laid out as the
        file is.
    availability
        A share such as 0.99. The interval that gives this availability is added.
    reliability
        A share such as 0.9. The age that a new part reaches with this probability is added.
    replace_at
        A share of the limit, such as 0.8. The outcome of replacing any part found past it is added, and
        the plans keep to it.
    every
        A duration such as `"90 d"`. The outcome of inspecting this often is added.

    Returns
    -------
    Intervals
        The interval in hours, cost an hour and availability under each rule.

    Examples
    --------
    >>> import corrofleet
    >>> life = {"type": "exponential", "time_unit": "d", "rate": 0.002}
    >>> part = corrofleet.single_part(life, inspection_cost=100, replacement_cost=1000, downtime_cost="50/h")
    >>> corrofleet.interval(part).verdict
    'Inspect every 9.192 d for the least cost. The published shortcut costs 5.7% more than the optimum.'
    """
    scenario = resolved(scenario)
    for name, share in (
        ("availability", availability),
        ("reliability", reliability),
        ("replace_at", replace_at),
    ):
        if share is not None and not 0 < share < 1:
            raise InputError(f"{name} must be between 0 and 1, such as 0.9, got {quote(share)}", key=name)
    with within(key="every"):
        request = Request(
            availability, reliability, replace_at, None if every is None else parse_duration(every)
        )
    if request.every is not None and request.every <= 0:
        raise InputError(f"every must be more than zero, got {quote(every)}", key="every")
    rows, costs, factors, plans, waits = [], [], [], [], []
    for installation in installations(scenario, rotated=False):
        for stay in {(stay.environment, stay.speed, stay.load): stay for stay in installation.stays}.values():
            part = dict(
                zip(
                    PART,
                    (installation.asset_name, installation.component_name, stay.environment),
                    strict=True,
                )
            )
            found = _rules(installation, stay, request)
            rows += [
                part | {"factor": stay.factor, "mean_life_hours": installation.life(stay).mean} | row
                for row in found
            ]
            costs += [part | row for row in _cost_curve(installation, stay, found[0]["interval_hours"])]
            case = part | {"mean_life_hours": installation.life(stay).mean}
            own_plans, own_waits = plans_for(installation, stay, request.replace_at)
            plans += [case | row for row in own_plans]
            waits += [case | row for row in own_waits]
        factors += _factor_curve(installation, availability or 0.99)
    table = pd.DataFrame(
        [{"note": "", **row} for row in rows], columns=[*PART, "factor", "mean_life_hours", "rule", *FIGURES]
    )
    curve = pd.DataFrame(costs, columns=[*PART, "interval_hours", "cost_per_hour"])
    planned = pd.DataFrame(plans, columns=[*CASE, "plan", *PLAN_FIGURES, "left_out"])
    verdict = _verdict(table)
    if better := plans_verdict(planned, len(table[CASE].drop_duplicates())):
        verdict = f"If parts run to failure, {verdict[0].lower()}{verdict[1:]} {better}"
    return Intervals(
        verdict,
        [_CAVEAT, *[_REQUIREMENTS] * bool(scenario.requirements)],
        scenario,
        table,
        curve,
        pd.DataFrame(factors),
        planned,
        pd.DataFrame(waits, columns=[*CASE, *WAIT_FIGURES]),
    )


def single_part(
    model: Mapping[str, Any],
    *,
    inspection_cost: float = 0.0,
    replacement_cost: float = 0.0,
    downtime_cost: str = "0/h",
    preventive_cost: float = 0.0,
    factor: float = 1.0,
    usage: str | None = None,
) -> Scenario:
    """Make a scenario of one part over 20 years, to give to `interval`.

    The component is named `part`, its asset `unit`, its environment `site` and its one policy `plan`.

    Parameters
    ----------
    model
        The life model, as a scenario writes it under `model`.
    inspection_cost
        The cost of one inspection.
    replacement_cost
        The cost of replacing a part that has failed.
    downtime_cost
        The cost of being down, as a rate such as `"500/h"`.
    preventive_cost
        The cost of replacing a part before it fails.
    factor
        How many times as fast the part ages here as where the model was fitted.
    usage
        The rate of the usage that the model names, such as `"200/y"`, if it names one.

    Returns
    -------
    Scenario
        The scenario, ready for any study.

    Examples
    --------
    >>> import corrofleet
    >>> life = {"type": "exponential", "time_unit": "d", "rate": 0.002}
    >>> part = corrofleet.single_part(life, inspection_cost=100, replacement_cost=1000, downtime_cost="50/h")
    >>> part.components["part"].inspection.cost
    100.0
    """
    costs = {"inspection": inspection_cost, "corrective": replacement_cost, "preventive": preventive_cost}
    used = model.get("usage") or model.get("clock")
    asset = {"components": {"part": 1}, "environment": "site", "downtime_cost": downtime_cost}
    data = {
        "name": "One part",
        "horizon": "20 y",
        "environments": {"site": {"factor": factor}},
        "components": {"part": {"model": dict(model)} | {job: {"cost": cost} for job, cost in costs.items()}},
        "assets": {"unit": asset | {"usage": {used: usage} if used and usage else {}}},
        "policies": {"plan": {}},
    }
    return build(Document("options", data))


def _rules(installation: Installation, stay: Stay, request: Request) -> list[Row]:
    life, costs = installation.life(stay), costs_of(installation)
    hours = {
        "cost_optimal": renewal.cost_optimal(life, costs),
        "first_order": renewal.first_order(life, costs),
    }
    if request.availability:
        hours["availability_target"] = renewal.for_availability(life, request.availability)
    if request.reliability:
        hours["reliability_target"] = (
            math.inf if life.endless else float(life.time_at(np.array(request.reliability)))
        )
    if request.every:
        hours["given"] = request.every
    rows = [_periodic(installation, stay, rule, value) for rule, value in hours.items()]
    if request.replace_at:
        rows.append(_on_condition(installation, stay, request.replace_at, request.every))
    best = rows[0].get("cost_per_hour", math.nan)
    for row in rows:
        row["excess"] = row.get("cost_per_hour", math.nan) / best - 1 if best > 0 else math.nan
    return rows + (
        [_by_age(installation, stay)]
        if installation.component.preventive.cost or installation.component.failure == "evident"
        else []
    )


def _none(rule: str, note: str) -> Row:
    return {"rule": rule, "interval_hours": math.nan, "note": note}


def _periodic(
    installation: Installation, stay: Stay, rule: str, hours: float, replace_at: float = math.inf
) -> Row:
    if installation.life(stay).endless:
        return _none(rule, "the part does not age here")
    if installation.component.failure == "evident" and rule != "reliability_target":
        return _none(rule, "failures are evident, so there is none to find")
    if hours == math.inf:
        return _none(rule, "inspecting never pays")
    if hours == 0:
        return _none(rule, "no finite optimum: inspections are free, so more often is always better")
    outcome = predict_plainly(installation, stay, hours, replace_at)
    return {
        "rule": rule,
        "interval_hours": hours,
        "cost_per_hour": outcome.cost_per_hour,
        "availability": outcome.availability,
    }


def _on_condition(installation: Installation, stay: Stay, share: float, hours: float | None) -> Row:
    life = installation.life(stay)
    if not installation.component.model.has_level:
        return _none("on_condition", "the model has no damage level")
    try:
        if hours is None and installation.component.failure == "hidden" and not life.endless:
            hours = best_on_condition(installation, stay, share)
        return _periodic(installation, stay, "on_condition", math.inf if hours is None else hours, share)
    except TooFine:
        return _none("on_condition", "out of the integral's reach; simulate it with `corrofleet run`")


def _by_age(installation: Installation, stay: Stay) -> Row:
    life = installation.life(stay)
    planned, failed = (
        renewal_of(installation, job)
        for job in (installation.component.preventive, installation.component.corrective)
    )
    best = age.optimal_age(life, planned, failed)
    if best == math.inf:
        return _none("replacement_age", "no age beats running to failure")
    if best == 0:
        return _none("replacement_age", "no finite optimum: preventive work is free")
    note = "if failures were evident" if installation.component.failure == "hidden" else ""
    return {
        "rule": "replacement_age",
        "interval_hours": best,
        "cost_per_hour": float(age.cost_rate(life, planned, failed, best)),
        "note": note,
    }


def _cost_curve(installation: Installation, stay: Stay, best: float) -> list[Row]:
    life = installation.life(stay)
    if life.endless or installation.component.failure == "evident":
        return []
    centre = best if math.isfinite(best) else life.mean
    hours = np.geomspace(centre / 8, centre * 8, 241)
    rates = renewal.cost_rate(life, costs_of(installation), hours)
    return [{"interval_hours": t, "cost_per_hour": rate} for t, rate in zip(hours, rates, strict=True)]


def _factor_curve(installation: Installation, target: float) -> list[Row]:
    stay, costs = max(installation.stays, key=lambda stay: stay.speed), costs_of(installation)
    factors = [stay.factor for stay in installation.stays if stay.factor > 0]
    return [
        {
            "asset": installation.asset_name,
            "component": installation.component_name,
            "factor": factor,
            "cost_optimal_hours": renewal.cost_optimal(life := installation.life(stay, factor), costs),
            "first_order_hours": renewal.first_order(life, costs),
            "availability": target,
            "availability_hours": renewal.for_availability(life, target),
        }
        for factor in np.geomspace(min([0.5, *factors]), max([12, *factors]), 9)
    ]


def _verdict(table: pd.DataFrame) -> str:
    best, shortcut = (table[table.rule == rule] for rule in ("cost_optimal", "first_order"))
    if best.interval_hours.isna().all():
        ages = table.interval_hours[table.rule == "replacement_age"].dropna()
        by_age = (
            f" The best age to replace at is {show_duration(ages.iloc[0])}."
            if len(ages) == len(best) == 1
            else ""
        )
        return f"There is no cost-optimal inspection interval: {best.note.iloc[0]}.{by_age}"
    sentence = (
        f"Inspect every {show_duration(best.interval_hours.iloc[0])} for the least cost."
        if len(best) == 1
        else ""
    )
    low, high = shortcut.excess.min(), shortcut.excess.max()
    extra = f"{low:.1%}" if f"{low:.1%}" == f"{high:.1%}" else f"{low:.1%} to {high:.1%}"
    return f"{sentence} The published shortcut costs {extra} more than the optimum.".strip()
