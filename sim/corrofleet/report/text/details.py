"""A run's figures for its asset types, crews, spares, checks and usages."""

import pandas as pd

from corrofleet.report.text.sheets import Sheet, in_currency, plus_minus
from corrofleet.statistics.metrics import USAGE_UNITS, usage_metric
from corrofleet.studies.result import Result
from corrofleet.units import DAY, show_number

_NONE = "-"  # for the mean of something that never happened


def fleet_details(result: Result) -> list[Sheet]:
    return [
        *([by_asset(result)] if len(result.scenario.assets) > 1 else []),
        readiness(result),
        resources(result, "crew", "Crews", "utilisation", "Busy on shift, %"),
        resources(result, "spares", "Spares", "fill_rate", "Fill rate, %"),
    ]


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
            _estimate(table.loc[name, policy, "mean_wait_hours"], 1 / DAY),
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


def checks_done(result: Result) -> Sheet:
    """A policy has a row only for the checks that it plans."""
    means = _scope(result, "check")["mean"].to_dict()
    planned = {(row.check, row.policy) for row in result.checks.itertuples()}
    scales = {"checks_per_year": 1, "mean_wait_hours": DAY, "mean_length_hours": DAY, "skipped_per_year": 1}
    rows = [
        [name, policy, *(_mean(means[name, policy, metric] / scale) for metric, scale in scales.items())]
        for name in result.scenario.checks
        for policy in result.scenario.policies
        if (name, policy) in planned
    ]
    header = ["Check", "Policy", "Done a year", "Mean wait, days", "Mean length, days", "Skipped a year"]
    return Sheet("How the checks went", header, rows, 2)


def _mean(value: float) -> str:
    return _NONE if pd.isna(value) else show_number(value)


def _estimate(estimate: pd.Series, scale: float = 1.0) -> str:
    return _NONE if pd.isna(estimate["mean"]) else plus_minus(estimate, scale)


def _usages(result: Result) -> list[str]:
    """Those that the run measured; results saved by 0.1.0 have none."""
    start = usage_metric("")
    return [name.removeprefix(start) for name in result.estimates.metric.unique() if name.startswith(start)]


def failures_by_usage(result: Result, scope: str = "fleet") -> Sheet:
    """A column for each usage. The scope is the fleet or its components."""
    table, usages = _scope(result, scope).sort_index(), _usages(result)
    rows = []
    for name in [""] if scope == "fleet" else result.scenario.components:
        for policy in result.scenario.policies:
            keys = [(name, policy, usage_metric(usage)) for usage in usages]
            cells = [_estimate(table.loc[key]) if key in table.index else _NONE for key in keys]
            if set(cells) - {_NONE}:
                rows.append([name, policy, *cells] if name else [policy, *cells])
    labels = ["Policy"] if scope == "fleet" else ["Component", "Policy"]
    title = f"Failures for each {USAGE_UNITS:,} units of usage" + ", by component" * (scope != "fleet")
    return Sheet(title, [*labels, *usages], rows, len(labels))


def usage_achieved(result: Result) -> Sheet:
    means, usages = result.summary["mean"], _usages(result)
    rows = [
        [policy, *(show_number(means[policy, f"usage_per_year_{usage}"], 4) for usage in usages)]
        for policy in result.scenario.policies
        if usages
    ]
    return Sheet("The fleet's usage a year", ["Policy", *usages], rows)
