"""Runs, checks and traces, in words and tables."""

import math
from collections.abc import Iterable

import pandas as pd

from corrofleet.report.text.sheets import Block, Code, Sheet, in_currency, notes, plus_minus
from corrofleet.statistics.metrics import COSTS, DOWN_SHARES
from corrofleet.statistics.requirements import is_share
from corrofleet.studies.check import Check
from corrofleet.studies.optimize import Optimum
from corrofleet.studies.result import Result
from corrofleet.units import DAY, show_duration, show_number

DOWN_CAUSES = dict(
    zip(
        DOWN_SHARES,
        [
            "undetected failure",
            "waiting for a spare",
            "waiting for a crew",
            "being worked on",
            "overdue for a check",
        ],
        strict=True,
    )
)


def describe_run(result: Result) -> list[Block]:
    scenario = result.scenario
    heading = (
        f"{scenario.name}: {show_duration(scenario.horizon)}, {result.replications:,} replications, "
        f"seed {result.seed}. ± gives the 95% interval."
    )
    baseline = next(iter(scenario.policies))
    return [
        heading,
        comparison("Whole fleet", result.summary, scenario.currency),
        comparison(f"Difference from {baseline}", result.differences, scenario.currency, "+"),
        requirements_met(result.requirements),
        spread(result),
        cost_split(result),
        down_split(result),
        *fleet_details(result),
        intervals_used(result.intervals),
        *notes(result.warnings),
        result.verdict,
    ]


def fleet_details(result: Result) -> list[Sheet]:
    return [
        *([by_asset(result)] if len(result.scenario.assets) > 1 else []),
        readiness(result),
        resources(result, "crew", "Crews", "utilisation", "Busy on shift, %"),
        resources(result, "spares", "Spares", "fill_rate", "Fill rate, %"),
    ]


def describe_optimum(optimum: Optimum) -> list[Block]:
    result, currency = optimum.comparison, optimum.scenario.currency
    savings = optimum.savings.set_index(["against", "metric"])
    rows = [
        [
            name,
            plus_minus(savings.loc[name, "cost_per_year"], 1, "+"),
            plus_minus(savings.loc[name, "availability"], 100, "+"),
        ]
        for name in savings.index.unique("against")
    ]
    front = [
        [f"{100 * row.availability:.3f}", show_number(row.cost_per_year, 4)]
        for row in optimum.front.itertuples()
    ]
    return [
        "The policy, to put under policies in the scenario:",
        Code(optimum.yaml.rstrip()),
        Sheet(
            f"What it gains, in {result.replications:,} replications that the search never saw",
            ["Against", in_currency("Saving a year", currency), "Availability, points"],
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


def comparison(title: str, table: pd.DataFrame, currency: str, sign: str = "") -> Sheet:
    scales = {"availability": 100, "cost_per_year": 1, "failures_per_year": 1}
    rows = [
        [name, *(plus_minus(table.loc[name, metric], scale, sign) for metric, scale in scales.items())]
        for name in table.index.unique("policy")
    ]
    uptime = "Availability, points" if sign else "Availability, %"
    return Sheet(title, ["Policy", uptime, in_currency("Cost a year", currency), "Failures a year"], rows)


def requirements_met(table: pd.DataFrame) -> Sheet:
    rows = []
    for row in table.itertuples():
        scale, bound = (100, "at least") if is_share(row.name) else (1, "at most")
        rows.append(
            [
                row.policy,
                row.name + ", %" * is_share(row.name),
                f"{bound} {show_number(scale * row.limit, 10)}",
                plus_minus({"mean": row.value, "low": row.low, "high": row.high}, scale),
                {True: "yes", False: "no", None: "unclear"}[row.met],
            ]
        )
    return Sheet("Requirements", ["Policy", "Requirement", "Limit", "Value", "Met"], rows, 2)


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


def _by_cause(title: str, result: Result, texts: dict[str, Iterable[str]]) -> Sheet:
    """Whichever of causes and policies are fewer go across."""
    names, columns = list(result.scenario.policies), {cause: list(cells) for cause, cells in texts.items()}
    if columns and len(names) > max(len(columns), 3):
        return Sheet(title, ["Policy", *columns], list(zip(names, *columns.values(), strict=True)))
    return Sheet(title, ["Cause", *names], [[cause, *cells] for cause, cells in columns.items()])


def cost_split(result: Result) -> Sheet:
    means = result.summary["mean"].unstack("metric").loc[list(result.scenario.policies)]
    texts: dict[str, Iterable[str]] = {
        cause_name(cause): map(show_number, means[cause]) for cause in COSTS if means[cause].any()
    }
    if texts and result.scenario.discount_rate:
        texts["present value, all years"] = map(show_number, means["present_value"])
    return _by_cause(in_currency("Cost a year by cause", result.scenario.currency), result, texts)


def cause_name(metric: str) -> str:
    return metric.removesuffix("_cost_per_year").replace("downtime", "down time").replace("setup", "set-up")


def down_split(result: Result) -> Sheet:
    means = 100 * result.summary["mean"].unstack("metric").loc[list(result.scenario.policies)]
    texts = {
        words: means[cause].map("{:.2f}".format) for cause, words in DOWN_CAUSES.items() if means[cause].any()
    }
    return _by_cause("Down time by cause, % of all time", result, texts)


def _scope(result: Result, scope: str) -> pd.DataFrame:
    return result.estimates[result.estimates.scope == scope].set_index(["name", "policy", "metric"])


def readiness(result: Result) -> Sheet:
    table = _scope(result, "asset")
    rows = [
        [
            f"{asset.required} of {asset.count} {name}",
            policy,
            plus_minus(table.loc[name, policy, "readiness"], 100),
        ]
        for name, asset in result.scenario.assets.items()
        for policy in result.scenario.policies
        if asset.required
    ]
    return Sheet("Readiness", ["At least", "Policy", "Up, % of the time"], rows, 2)


def resources(result: Result, scope: str, title: str, metric: str, heading: str) -> Sheet:
    table = _scope(result, scope)
    rows = [
        [
            name,
            policy,
            plus_minus(table.loc[name, policy, metric], 100),
            plus_minus(table.loc[name, policy, "mean_wait_hours"], 1 / DAY),
        ]
        for name in table.index.unique("name")
        for policy in result.scenario.policies
    ]
    return Sheet(title, ["Name", "Policy", heading, "Mean wait, days"], rows, 2)


def by_asset(result: Result) -> Sheet:
    table = _scope(result, "asset")
    rows = [
        [
            asset,
            policy,
            plus_minus(table.loc[asset, policy, "availability"], 100),
            plus_minus(table.loc[asset, policy, "cost_per_year"]),
        ]
        for asset in result.scenario.assets
        for policy in result.scenario.policies
    ]
    header = ["Asset", "Policy", "Availability, %", in_currency("Cost a year", result.scenario.currency)]
    return Sheet("By asset type", header, rows, 2)


def intervals_used(intervals: pd.DataFrame) -> Sheet:
    rows = []
    for (policy, component), own in intervals.groupby(["policy", "component"], sort=False):
        rows.append(
            [
                policy,
                component,
                _every(own) + (", staggered" if own.stagger.any() else ""),
                _actions(own.iloc[0]),
            ]
        )
    return Sheet("What each policy does", ["Policy", "Component", "Inspect every", "Action"], rows, 4)


def _every(own: pd.DataFrame) -> str:
    if (risk := own.risk.iloc[0]) > 0:
        return f"by risk of {show_number(100 * risk)}%"
    texts = own.interval_hours.map(show_duration)
    if texts.nunique() == 1:
        return texts.iloc[0]
    places = own.environment
    if (texts.groupby(places).nunique() > 1).any() and own.asset.nunique() > 1:
        places = own.asset + ", " + places
    return "\n".join(dict.fromkeys(texts + " (" + places + ")"))


def _actions(row: pd.Series) -> str:
    wordings = {
        "repair_at": "repair at {}",
        "replace_at": "replace at {}",
        "replace_after_hours": "replace after {}",
        "opportunistic_at": "at {} if down anyway",
        "opportunistic_after_hours": "after {} if down anyway",
        "wash_every_hours": "wash every {}",
    }
    actions = [
        words.format(show_duration(row[key]) if key.endswith("hours") else f"{show_number(100 * row[key])}%")
        for key, words in wordings.items()
        if row[key] > 0
    ]
    return "\n".join(actions) or "replace if failed"


def describe_check(check: Check) -> list[Block]:
    scenario = check.scenario
    rows = [
        [row.asset, row.component, row.environment, show_number(row.factor), _life(row.mean_life_hours)]
        for row in check.lives.itertuples()
    ]
    header = ["Asset", "Component", "Environment", "Factor", "Mean life"]
    return [
        Sheet("Life of a part that stayed in one environment", header, rows, 3),
        intervals_used(check.intervals),
        *notes(check.warnings),
        f"{scenario.name} is valid. Assets: {sum(asset.count for asset in scenario.assets.values()):,}. "
        f"Policies: {len(scenario.policies)}. Horizon: {show_duration(scenario.horizon)}.",
    ]


def _life(hours: float) -> str:
    return show_duration(hours) if math.isfinite(hours) else "does not age"


def trace_lines(events: pd.DataFrame) -> list[str]:
    """Plain lines, since a trace can be long and is often piped."""
    parts = events.component + ("[" + events.position.astype("string") + "]").fillna("")
    widths = [max(map(len, column), default=0) for column in (events.asset, parts)]
    lines = [f"{'Day':>10}  {'Asset':{widths[0]}}  {'Part':{widths[1]}}  Event"]
    for row, part in zip(events.itertuples(), parts, strict=True):
        what = f"{row.event}: {row.detail}" if row.detail else row.event
        level = "" if math.isnan(row.level) else f" {row.level:.4g}"
        lines.append(f"{row.day:10.3f}  {row.asset:{widths[0]}}  {part:{widths[1]}}  {what}{level}")
    return lines
