"""Trying the search's answer on random numbers that it never saw."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from corrofleet.engine.records import Array
from corrofleet.execution.batch import Experiment
from corrofleet.execution.moments import Moments
from corrofleet.execution.workers import Compute
from corrofleet.scenario.resolved import ResolvedScenario
from corrofleet.scenario.writing import to_yaml
from corrofleet.statistics.estimates import STATISTICS
from corrofleet.statistics.metrics import Metrics
from corrofleet.studies.loading import resolved
from corrofleet.studies.long_run import LongRun
from corrofleet.studies.result import Result

LONG_RUN = "long_run_cost_per_year"
# Side runs are paired with the final run, so they need only a share of its work; or more, if that is still little.
_SIDE_SHARE, _LITTLE_WORK, _FEWEST = 0.05, 6e6, 20
_NOTICEABLE = 0.02  # of the winner's down time


def _side_count(result: Result, events: float, final_events: float) -> int:
    work = max(_SIDE_SHARE * final_events * result.replications, _LITTLE_WORK)
    return min(max(int(work / events), _FEWEST), result.replications)


def _row(gaps: Array) -> tuple[float, ...]:
    gap = Moments.of(gaps)
    return tuple(map(float, (gap.mean, gap.se, gap.mean - gap.margin, gap.mean + gap.margin)))


def savings(result: Result, name: str) -> pd.DataFrame:
    """Paired: each policy's cost less the winner's, and the winner's availability less each policy's."""
    own = result.samples.loc[name]
    rows = [
        (other, metric, *_row(sign * (own[metric] - result.samples.loc[other][metric]).to_numpy()))
        for other in result.scenario.policies
        if other != name
        for metric, sign in (("cost_per_year", -1), ("availability", 1))
    ]
    return pd.DataFrame(rows, columns=["against", "metric", *STATISTICS])


def long_run_savings(result: Result, name: str, compute: Compute) -> tuple[float | None, pd.DataFrame]:
    """The winner's own long-run cost a year, and its savings in that. Nothing, for a fleet that retires."""
    if result.scenario.retires:
        return None, pd.DataFrame()
    names, long_run = list(result.scenario.policies), LongRun(resolved(result.scenario), result.seed)
    costs = long_run.costs(compute, range(_side_count(result, long_run.events, long_run.events / 2)))
    own = costs[:, names.index(name)]
    rows = [(other, LONG_RUN, *_row(costs[:, n] - own)) for n, other in enumerate(names) if other != name]
    return float(own.mean()), pd.DataFrame(rows, columns=["against", "metric", *STATISTICS])


def front(
    result: Result,
    name: str,
    winner: dict[str, Any],
    others: list[dict[str, Any]],
    with_policies: Callable[[dict[str, Any]], ResolvedScenario],
    compute: Compute,
) -> pd.DataFrame:
    """The winner, as the final run found it, and those of the others that offer a real trade against it."""
    figures = ["availability", "cost_per_year"]
    policies = [policy for number, policy in enumerate(others) if policy not in (winner, *others[:number])]
    means = np.array([[result.summary["mean"][name, figure] for figure in figures]])
    if policies:
        scenario = with_policies({f"front-{number}": policy for number, policy in enumerate(policies)})
        experiment = Experiment(scenario, result.seed, "compiled", {}, Metrics)
        count = _side_count(result, experiment.events, experiment.events)
        own = result.samples.loc[name][figures].to_numpy()[:count, None]
        gaps = (compute.batch(experiment, range(count)).headline[:, :, : len(figures)] - own).mean(axis=0)
        means = np.vstack([means, means + gaps])
    table = pd.DataFrame(means, columns=figures).assign(
        policy=[to_yaml(each).strip() for each in (winner, *policies)]
    )
    # One that looks better than the winner on both counts owes that to the horizon, or misses a requirement.
    gains = table[figures] - table[figures].iloc[0]
    differs = gains.availability.abs() > _NOTICEABLE * (1 - table.availability[0])
    table = table[
        (differs & (gains.availability * gains.cost_per_year > 0)) | (table.index == 0)
    ].sort_values("cost_per_year")
    table["availability"] = table.availability.clip(0, 1)
    return table[table.availability > table.availability.cummax().shift(fill_value=-1)].reset_index(drop=True)
