"""Interval formulas and their validation, in words and tables."""

import math

import pandas as pd

from corrofleet.report.text.plans import describe_plans
from corrofleet.report.text.sheets import Block, Sheet, in_currency, notes, plus_minus
from corrofleet.scenario.spec import Scenario
from corrofleet.studies.interval import CASE, Intervals
from corrofleet.studies.shared_visits import COMMON
from corrofleet.studies.validate import Validation
from corrofleet.units import show_duration, show_number

NO_FORMULA = "no formula"
_RULES = {
    "cost_optimal": "least cost",
    "first_order": "published shortcut",
    "availability_target": "availability target",
    "reliability_target": "reliability target",
    "given": "as given",
    "on_condition": "with replace_at",
    "replacement_age": "replace by age",
}


def _percent(share: float, form: str) -> str:
    return format(100 * share, form) if math.isfinite(share) else ""


def _interval(hours: float, unit: str | None) -> str:
    if not hours > 0:
        return "none"
    return f"{show_number(hours, 6)} h" if unit == "h" else show_duration(hours)


def describe_intervals(answer: Intervals) -> list[Block]:
    blocks: list[Block] = []
    header = [
        "Rule",
        "Interval",
        in_currency("Cost an hour", answer.scenario.currency),
        "Extra, %",
        "Availability, %",
    ]
    for case, own in answer.intervals.groupby(CASE, sort=False):
        asset, component, place, life = case
        rows = [
            [
                _RULES[row.rule],
                _interval(row.interval_hours, answer.scenario.components[component].model.time_unit),
                show_number(row.cost_per_hour, 6) if row.cost_per_hour >= 0 else "",
                _percent(row.excess, "+.1f") if row.rule != "cost_optimal" else "",
                _percent(row.availability, ".3f"),
            ]
            for row in own.itertuples()
        ]
        title = f"{component} on {asset} in {place}: factor {show_number(own.factor.iloc[0], 4)}"
        blocks.append(
            Sheet(title + (f", mean life {show_duration(life)}" if life < math.inf else ""), header, rows)
        )
        remarks = [f"{_RULES[row.rule]}: {row.note}" for row in own.itertuples() if row.note]
        blocks += ["\n".join(remarks)] if remarks else []
        blocks += describe_plans(
            *answer.plans_of(case), answer.scenario.components[component], answer.scenario.currency
        )
    return [*blocks, *notes(answer.warnings), answer.verdict]


def _by_formula(figure: float, digits: int) -> str:
    return NO_FORMULA if math.isnan(figure) else show_number(figure, digits)


def _curve(scenario: Scenario, change: str, curve: pd.DataFrame) -> Sheet:
    header = ["Multiple", "Shortest interval", "Formula", "Simulated"]
    rows = [
        [
            "all alike" if row.get("how") == COMMON else f"×{row.multiple:g}",
            show_duration(row.shortest_interval_hours),
            _by_formula(row.formula, 4),
            plus_minus(row),
        ]
        for _, row in curve.iterrows()
    ]
    # Results saved by 0.1.0 have no long run.
    if "long_run_change_mean" in curve and curve.long_run_change_mean.notna().all():
        header.append("Change" if scenario.retires else "Long-run change")
        for cells, (_, row) in zip(rows, curve.iterrows(), strict=True):
            cells.append(
                plus_minus({end: row[f"long_run_change_{end}"] for end in ("mean", "low", "high")}, 1, "+")
            )
    return Sheet(in_currency(f"Fleet cost a year as {change}", scenario.currency), header, rows)


def describe_validation(answer: Validation) -> list[Block]:
    rows = [
        [
            row.name,
            _by_formula(row.formula, 6),
            show_number(row.simulated, 6),
            *(
                ["", ""]
                if math.isnan(row.formula)
                else [show_number(row.tolerance, 2), "yes" if row.agrees else "NO"]
            ),
        ]
        for row in answer.checks.itertuples()
    ]
    blocks: list[Block] = [
        Sheet("Formula against simulation", ["Check", "Formula", "Simulated", "Within", "Agree"], rows)
    ]
    if answer.scenario:
        for asset, curve in answer.together.groupby("asset", sort=False) if len(answer.together) else ():
            blocks.append(_curve(answer.scenario, f"all the intervals on {asset} change together", curve))
        for name, curve in answer.curves.groupby("component", sort=False):
            blocks.append(_curve(answer.scenario, f"the interval for {name} changes", curve))
        broken = [
            "Assumptions of the formula that this scenario breaks:",
            *(f"- {words}" for words in answer.assumptions),
        ]
        blocks.append(
            "\n".join(broken) if answer.assumptions else "This scenario meets the formula's assumptions."
        )
    return [*blocks, *notes(answer.warnings), answer.verdict]
