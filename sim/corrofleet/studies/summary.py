"""Gathering a finished batch's estimates into a result."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from corrofleet.execution.batch import Batch, Experiment
from corrofleet.statistics import rare
from corrofleet.statistics.cautions import run_warnings
from corrofleet.statistics.comparison import Comparison
from corrofleet.statistics.contest import Within
from corrofleet.statistics.estimates import Estimator
from corrofleet.statistics.horizon import Horizon
from corrofleet.statistics.lateness import missed_checks
from corrofleet.statistics.metrics import HEADLINE, Metrics
from corrofleet.statistics.requirements import judge
from corrofleet.statistics.targets import missed_targets
from corrofleet.statistics.verdict import decide, open_question
from corrofleet.statistics.years import by_year
from corrofleet.studies.check import check_table, interval_table, plan_warnings
from corrofleet.studies.notes import merge_notes
from corrofleet.studies.result import Result
from corrofleet.units import YEAR


def summarise(
    experiment: Experiment[Metrics], batch: Batch, check: Callable[[Within], Horizon] | None = None
) -> Result:
    estimator = Estimator(experiment, batch)
    names = estimator.names
    estimates, paired = estimator.frame(paired=False), estimator.frame(paired=True)
    comparison = Comparison(experiment.scenario, estimates, paired, estimator.between)
    requirements, timeline = judge(comparison), _timeline(experiment, batch)
    misses = {
        plan.policy: [*missed_targets(plan, comparison, totals), *missed_checks(plan, totals)]
        for plan, totals in zip(experiment.plans, batch.totals, strict=True)
    }
    question = open_question(comparison, requirements, batch.values.count) if check else None
    beyond = check(question) if check and question else Horizon()
    decision = decide(comparison, requirements, timeline, misses, beyond)
    notes = [*plan_warnings(experiment.plans), *run_warnings(experiment, batch), *beyond.notes]
    notes += [f"Policy {policy} {miss.what} {miss.why}" for policy, own in misses.items() for miss in own]
    return Result(
        scenario=experiment.scenario,
        replications=batch.values.count,
        seed=experiment.seed,
        engine=experiment.engine,
        estimates=estimates,
        paired=paired,
        timeline=timeline,
        intervals=interval_table(experiment.plans),
        samples=_samples(names, batch),
        years=_years(experiment, batch),
        custom=[plan.policy for plan in experiment.plans if plan.custom],
        best=decision.best,
        verdict=decision.verdict,
        warnings=merge_notes(notes, experiment.scenario),
        requirements=requirements,
        cautions=decision.cautions,
        by_year=by_year(experiment, batch),
        checks=check_table(experiment.plans),
        horizon_decides=decision.horizon_decides,
        long_run=beyond.contest.table(decision.leader) if beyond.contest else pd.DataFrame(),
        long_run_leader=decision.leader if beyond.contest and decision.horizon_decides else None,
    )


def _samples(names: list[str], batch: Batch) -> pd.DataFrame:
    index = pd.MultiIndex.from_product([names, range(len(batch.headline))], names=["policy", "replication"])
    return pd.DataFrame(batch.headline.swapaxes(0, 1).reshape(-1, len(HEADLINE)), index, list(HEADLINE))


def _years(experiment: Experiment[Metrics], batch: Batch) -> pd.DataFrame:
    """The spread of one whole year's cost."""
    costs = batch.yearly_costs[:, :, : int(experiment.plans[0].horizon / YEAR + 1e-9)]
    rows = [
        (plan.policy, own.mean(), *np.quantile(own, [0.5, 0.9]))
        for plan, own in zip(experiment.plans, costs.swapaxes(0, 1), strict=True)
        if own.size
    ]
    return pd.DataFrame(rows, columns=["policy", "mean", "median", "p90"])


def _timeline(experiment: Experiment[Metrics], batch: Batch) -> pd.DataFrame:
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
