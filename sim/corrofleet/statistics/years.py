"""A run's results year by year."""

from typing import Any

import numpy as np
import pandas as pd

from corrofleet.engine import codes
from corrofleet.execution.batch import Batch, Experiment
from corrofleet.jsonable import records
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


def years_as_records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """For JSON, with the loads together under `crews`."""
    loads = [column for column in table if column.startswith(LOAD)]
    rows = records(table)
    for row in rows:
        row["crews"] = {column.removeprefix(LOAD): row.pop(column) for column in loads}
    return rows
