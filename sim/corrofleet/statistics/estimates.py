"""From replications to estimates with 95% intervals."""

import numpy as np
import pandas as pd

from corrofleet.engine.build.plan import Plan
from corrofleet.engine.state import Table
from corrofleet.execution.batch import Batch, Experiment
from corrofleet.execution.moments import Moments
from corrofleet.statistics import rare
from corrofleet.statistics.cautions import run_warnings
from corrofleet.statistics.metrics import HEADLINE, Label
from corrofleet.statistics.verdict import Estimate, decide
from corrofleet.studies.check import interval_table, plan_warnings
from corrofleet.studies.result import STATISTICS, Result
from corrofleet.units import YEAR


class Estimator:
    """Estimates for each policy, and for the difference between any two."""

    def __init__(self, experiment: Experiment, batch: Batch) -> None:
        self.plans, self.metrics, self.batch = experiment.plans, experiment.metrics, batch
        self.names = [plan.policy for plan in self.plans]
        self.moves = [
            rare.allowances(plan, self.metrics, totals, batch.values.count)
            for plan, totals in zip(self.plans, batch.totals, strict=True)
        ]

    def estimates(self, policy: int) -> Table:
        samples = self.batch.headline[:, policy]
        table = self._table(self.batch.values, policy, samples, *rare.stretch(self.moves[policy]))
        table[:, 2:] = np.clip(table[:, 2:], 0, self.metrics.ceilings[:, None])
        return table

    def differences(self, policy: int) -> Table:
        samples = self.batch.headline[:, policy] - self.batch.headline[:, 0]
        return self._table(self.batch.differences, policy, samples, *self._stretch(policy, 0))

    def between(self, policy: int, other: int, metric: str) -> Estimate:
        """The paired difference in a headline metric."""
        column = HEADLINE.index(metric)
        gap = Moments.of(self.batch.headline[:, policy, column] - self.batch.headline[:, other, column])
        down, up = (side[self.metrics.headline[column]] for side in self._stretch(policy, other))
        return Estimate(
            *map(float, (gap.mean, gap.se, gap.mean - gap.margin + down, gap.mean + gap.margin + up))
        )

    def _stretch(self, policy: int, other: int) -> tuple[Table, Table]:
        """A component that both policies treat alike would meet the same rare event under both."""
        differs = _differs(self.plans[policy], self.plans[other])
        return rare.stretch(np.concatenate([self.moves[policy][differs], -self.moves[other][differs]]))

    def _table(self, moments: Moments, policy: int, samples: Table, down: Table, up: Table) -> Table:
        columns = np.array([moments.mean[policy], moments.se[policy], moments.margin[policy]])
        # Taken from the replications themselves, the headline is the same to the last digit however chunked.
        own = Moments.of(samples)
        columns[:, self.metrics.headline] = own.mean, own.se, own.margin
        mean, se, margin = columns
        return np.column_stack([mean, se, mean - margin + down, mean + margin + up])

    def ratios(self, policy: int) -> list[tuple[Label, list[float]]]:
        """Ratios of means, with errors by the delta method."""
        values, found = self.batch.values, []
        mean, variance = values.mean[policy], values.se[policy] ** 2
        for ratio in self.metrics.ratios:
            top, bottom = ratio.top, ratio.bottom
            if mean[bottom] == 0:
                found.append((ratio.label, [np.nan] * 4))
                continue
            value, covariance = (
                mean[top] / mean[bottom],
                (variance[ratio.both] - variance[top] - variance[bottom]) / 2,
            )
            terms = np.array([variance[top], -2 * value * covariance, value**2 * variance[bottom]])
            # Where the two move exactly together, what is left of the sum is rounding.
            se = 0.0 if terms.sum() <= 1e-12 * abs(terms).sum() else np.sqrt(terms.sum()) / mean[bottom]
            requests = mean[bottom] * values.count * self.plans[policy].horizon / YEAR
            slack = rare.unseen(max(1 - value, 0) * requests) / requests if ratio.most == 1 else 0
            bounds = np.clip(
                [value - values.student * se - slack, value + values.student * se], 0, ratio.most
            )
            found.append((ratio.label, [value, se, *bounds]))
        return found

    def frame(self, paired: bool) -> pd.DataFrame:
        rows = []
        for policy, name in list(enumerate(self.names))[paired:]:
            table = self.differences(policy) if paired else self.estimates(policy)
            entries = [
                *zip(self.metrics.labels, table.tolist(), strict=True),
                *([] if paired else self.ratios(policy)),
            ]
            rows += [
                (name, label.scope, label.name, label.metric, *numbers)
                for label, numbers in entries
                if label.metric[0] != "_"
            ]
        return pd.DataFrame(rows, columns=["policy", "scope", "name", "metric", *STATISTICS])


def _differs(plan: Plan, other: Plan) -> list[bool]:
    apart = plan.custom is not other.custom or plan.scenario.crews != other.scenario.crews
    apart |= plan.scenario.components != other.scenario.components
    return [
        apart or (plan.rules[row], plan.intervals[row]) != (other.rules[row], other.intervals[row])
        for row in range(len(plan.slots))
    ]


def summarise(experiment: Experiment, batch: Batch) -> Result:
    estimator = Estimator(experiment, batch)
    names = estimator.names
    estimates = estimator.frame(paired=False)
    best, verdict = decide(estimates, estimator.between, experiment.scenario.currency)
    return Result(
        scenario=experiment.scenario,
        replications=batch.values.count,
        seed=experiment.seed,
        engine=experiment.engine,
        estimates=estimates,
        paired=estimator.frame(paired=True),
        timeline=_timeline(experiment, batch),
        intervals=interval_table(experiment.plans),
        samples=_samples(names, batch),
        years=_years(experiment, batch),
        custom=[plan.policy for plan in experiment.plans if plan.custom],
        best=best,
        verdict=verdict,
        warnings=plan_warnings(experiment.plans) + run_warnings(experiment, batch),
    )


def _samples(names: list[str], batch: Batch) -> pd.DataFrame:
    index = pd.MultiIndex.from_product([names, range(len(batch.headline))], names=["policy", "replication"])
    return pd.DataFrame(batch.headline.swapaxes(0, 1).reshape(-1, len(HEADLINE)), index, list(HEADLINE))


def _years(experiment: Experiment, batch: Batch) -> pd.DataFrame:
    """The spread of one whole year's cost."""
    costs = batch.yearly_costs[:, :, : int(experiment.plans[0].horizon / YEAR + 1e-9)]
    rows = [
        (plan.policy, own.mean(), *np.quantile(own, [0.5, 0.9]))
        for plan, own in zip(experiment.plans, costs.swapaxes(0, 1), strict=True)
        if own.size
    ]
    return pd.DataFrame(rows, columns=["policy", "mean", "median", "p90"])


def _timeline(experiment: Experiment, batch: Batch) -> pd.DataFrame:
    moments, plan = batch.availability, experiment.plans[0]
    bins, assets = moments.mean.shape[1], len(plan.asset_names)
    edges = np.linspace(0, plan.horizon / YEAR, bins + 1)
    # Where few assets were ever down, allow for a few more down for the whole period.
    trials = assets * moments.count
    slack = np.vectorize(rare.unseen)(np.maximum(1 - moments.mean, 0) * trials) / trials
    return pd.DataFrame(
        {
            "policy": np.repeat([plan.policy for plan in experiment.plans], bins),
            "from_year": np.tile(edges[:-1], len(experiment.plans)),
            "to_year": np.tile(edges[1:], len(experiment.plans)),
            "mean": moments.mean.clip(0, 1).ravel(),
            "low": (moments.mean - moments.margin - slack).clip(0, 1).ravel(),
            "high": (moments.mean + moments.margin).clip(0, 1).ravel(),
        }
    )
