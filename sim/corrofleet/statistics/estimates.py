"""From replications to estimates with 95% intervals."""

import numpy as np
import pandas as pd

from corrofleet.engine.build.plan import Plan
from corrofleet.engine.records import Array
from corrofleet.execution.batch import Batch, Experiment
from corrofleet.execution.moments import Moments
from corrofleet.statistics import rare
from corrofleet.statistics.metrics import HEADLINE, Label, Metrics
from corrofleet.statistics.verdict import Estimate
from corrofleet.units import YEAR

STATISTICS = ["mean", "se", "low", "high"]


class Estimator:
    """Estimates for each policy, and for the difference between any two."""

    def __init__(self, experiment: Experiment[Metrics], batch: Batch) -> None:
        self.plans, self.metrics, self.batch = experiment.plans, experiment.metrics, batch
        self.names = [plan.policy for plan in self.plans]
        self.moves = [
            rare.allowances(plan, self.metrics, totals, batch.values.count)
            for plan, totals in zip(self.plans, batch.totals, strict=True)
        ]

    def estimates(self, policy: int) -> Array:
        samples = self.batch.headline[:, policy]
        table = self._table(self.batch.values, policy, samples, *rare.stretch(self.moves[policy]))
        table[:, 2:] = np.clip(table[:, 2:], 0, self.metrics.ceilings[:, None])
        return table

    def differences(self, policy: int) -> Array:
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

    def _stretch(self, policy: int, other: int) -> tuple[Array, Array]:
        """The allowance for unseen events in a difference.

        It leaves out any component that both policies treat alike, since such an event would befall it under both.
        """
        differs = _differs(self.plans[policy], self.plans[other])
        return rare.stretch(np.concatenate([self.moves[policy][differs], -self.moves[other][differs]]))

    def _table(self, moments: Moments, policy: int, samples: Array, down: Array, up: Array) -> Array:
        columns = np.array([moments.mean[policy], moments.se[policy], moments.margin[policy]])
        # The headline is taken from the replications themselves, so that the chunking cannot change its last digit.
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
            if mean[bottom] <= 0:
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
            more = rare.unseen(value * requests) / requests if ratio.of_events else 0
            bounds = np.clip(
                [value - values.student * se - slack, value + values.student * se + more], 0, ratio.most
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
    """For each component of each asset type, whether the two plans treat it differently."""
    apart = plan.custom is not other.custom or plan.scenario.crews != other.scenario.crews
    apart |= plan.scenario.components != other.scenario.components
    return [
        apart or any(_treatment(plan, index) != _treatment(other, index) for index in indices)
        for indices in rare.by_row(plan)
    ]


def _treatment(plan: Plan, index: int) -> object:
    installation = plan.installations[index]
    # A part that ages by usage also feels whatever else takes its asset down.
    rules = plan.rules if installation.component.usage else plan.rules[index]
    return rules, plan.intervals[index], plan.checks[installation.asset_name]
