"""Runs and searches, in words and tables."""

import pandas as pd

from corrofleet.report.text.causes import cause_means, cost_split, down_split
from corrofleet.report.text.details import checks_done, failures_by_usage, fleet_details
from corrofleet.report.text.long_run import long_run_costs
from corrofleet.report.text.policies import policy_sheets
from corrofleet.report.text.sheets import Block, Code, Sheet, in_currency, notes, plus_minus
from corrofleet.report.text.years import brief_years
from corrofleet.statistics.requirements import is_share
from corrofleet.studies.optimize import Optimum
from corrofleet.studies.result import Result
from corrofleet.studies.search.final import LONG_RUN
from corrofleet.units import show_duration, show_number


def describe_run(result: Result) -> list[Block]:
    scenario = result.scenario
    heading = (
        f"{scenario.name}: {show_duration(scenario.horizon)}, {result.replications:,} replications, "
        f"seed {result.seed}. ± gives the 95% interval."
    )
    return [
        heading,
        *comparisons(result, brief=True),
        long_run_costs(result),
        requirements_met(result.requirements),
        spread(result),
        cost_split(result),
        down_split(result),
        *fleet_details(result),
        checks_done(result),
        failures_by_usage(result),
        *brief_years(result),
        *policy_sheets(scenario, result.intervals, result.checks),
        *notes(result.warnings),
        result.verdict,
    ]


def _gains(optimum: Optimum) -> tuple[list[str], list[list[str]]]:
    currency, tables = optimum.scenario.currency, [optimum.savings]
    columns = {"cost_per_year": (in_currency("Saving a year", currency), 1)}
    if len(optimum.long_run_savings):
        tables.append(optimum.long_run_savings)
        columns[LONG_RUN] = (in_currency("In the long run", currency), 1)
    columns["availability"] = ("Availability, points", 100)
    savings = pd.concat(tables).set_index(["against", "metric"])
    rows = [
        [name, *(plus_minus(savings.loc[name, metric], scale, "+") for metric, (_, scale) in columns.items())]
        for name in savings.index.unique("against")
    ]
    return ["Against", *(heading for heading, _ in columns.values())], rows


def describe_optimum(optimum: Optimum) -> list[Block]:
    result, currency = optimum.comparison, optimum.scenario.currency
    headings, rows = _gains(optimum)
    front = [
        [f"{100 * row.availability:.3f}", show_number(row.cost_per_year, 4)]
        for row in optimum.front.itertuples()
    ]
    return [
        "The policy, to put under policies in the scenario:",
        Code(optimum.yaml.rstrip()),
        Sheet(
            f"What it gains, in {result.replications:,} replications that the search never saw",
            headings,
            rows,
        ),
        Sheet(
            "The least cost found for each availability",
            ["Availability, %", in_currency("Cost a year", currency)],
            front,
        ),
        *notes(optimum.warnings),
        optimum.verdict,
    ]


def comparisons(result: Result, brief: bool = False) -> list[Sheet]:
    """The whole fleet, and each policy less the baseline. To fit a terminal, `brief` drops the ± of cash."""
    currency, baseline = result.scenario.currency, next(iter(result.scenario.policies))
    headings = {
        "cost_per_year": in_currency("Cost a year", currency),
        "cash_per_year": "Cash a year" if brief else in_currency("Cash a year", currency),
        "failures_per_year": "Failures a year",
    }
    # Results saved by 0.1.0 have no cash.
    if not cause_means(result, ["cash_per_year"]).any(axis=None):
        del headings["cash_per_year"]
    return [
        _comparison("Whole fleet", result.summary, headings, "", brief),
        _comparison(f"Difference from {baseline}", result.differences, headings, "+", brief),
    ]


def _comparison(title: str, table: pd.DataFrame, headings: dict[str, str], sign: str, brief: bool) -> Sheet:
    def cell(policy: str, metric: str) -> str:
        text = plus_minus(table.loc[policy, metric], 100 if metric == "availability" else 1, sign)
        return text.partition(" ±")[0] if brief and metric == "cash_per_year" else text

    headings = {"availability": "Availability, points" if sign else "Availability, %"} | headings
    rows = [[name, *(cell(name, metric) for metric in headings)] for name in table.index.unique("policy")]
    return Sheet(title, ["Policy", *headings.values()], rows)


def requirements_met(table: pd.DataFrame) -> Sheet:
    rows = []
    for row in table.itertuples():
        scale, bound = (100, "at least") if is_share(row.name) else (1, "at most")
        rows.append(
            [
                row.policy,
                _requirement(row.name),
                f"{bound} {show_number(scale * row.limit, 10)}",
                plus_minus({"mean": row.value, "low": row.low, "high": row.high}, scale),
                {True: "yes", False: "no", None: "unclear"}[row.met],
            ]
        )
    return Sheet("Requirements", ["Policy", "Requirement", "Limit", "Value", "Met"], rows, 2)


def _requirement(name: str) -> str:
    metric, _, whose = name.partition(".")
    return f"{whose} {metric.replace('_per_', ' a ')}".strip() + ", %" * is_share(name)


def spread(result: Result) -> Sheet:
    """Where inputs are uncertain, the interval on a mean says little about what may happen."""
    samples, scenario = result.samples, result.scenario
    baseline = samples.cost_per_year[next(iter(scenario.policies))]
    rows = [
        [
            name,
            " to ".join(f"{100 * value:.2f}" for value in own.availability.quantile([0.05, 0.95])),
            " to ".join(map(show_number, own.cost_per_year.quantile([0.05, 0.95]))),
            f"{100 * (own.cost_per_year.to_numpy() < baseline.to_numpy()).mean():.0f}" if number else "",
        ]
        for number, (name, own) in enumerate(samples.groupby("policy", sort=False))
        if scenario.uncertain
    ]
    header = ["Policy", "Availability, %", in_currency("Cost a year", scenario.currency), "Beats baseline, %"]
    return Sheet("With the uncertain inputs drawn afresh, 90% of histories fall within", header, rows)
