"""A run's results year by year."""

import numpy as np
import pandas as pd

from corrofleet.engine import codes
from corrofleet.execution.batch import Batch, Experiment
from corrofleet.statistics.metrics import Metrics
from corrofleet.units import DAY, YEAR

LOAD = "load of "  # begins the column of each crew


def by_year(experiment: Experiment[Metrics], batch: Batch) -> pd.DataFrame:
    """The means for each policy and year, counted from 1. The figures of a short last year are not scaled up."""
    layout = next(iter(experiment.layouts))
    plan = layout.plan
    edges = np.minimum(np.arange(plan.years + 1) * YEAR, plan.horizon)
    on_shift = {
        name: np.diff(layout.working_hours(plan.pool("crew", name), edges)) for name in plan.scenario.crews
    }
    tables = [
        pd.DataFrame(
            {
                "policy": each.policy,
                "year": np.arange(1, plan.years + 1),
                "days": np.diff(edges) / DAY,
                "cash": series[codes.YEAR_CASH],
                "cost": series[codes.YEAR_CASH] + series[codes.YEAR_DOWNTIME_COST],
                "availability": (
                    1 - series[codes.YEAR_DOWN_HOURS] / (np.diff(edges) * len(plan.asset_names))
                ).clip(0, 1),
                "failures": series[codes.YEAR_FAILURES],
                "jobs": series[codes.YEAR_JOBS],
                "checks": series[codes.YEAR_CHECKS],
                **{
                    LOAD + name: series[codes.YEAR_BUSY_HOURS + number] / np.maximum(hours, 1e-9)
                    for number, (name, hours) in enumerate(on_shift.items())
                },
            }
        )
        for each, series in zip(experiment.plans, batch.years.mean, strict=True)
    ]
    return pd.concat(tables, ignore_index=True)
