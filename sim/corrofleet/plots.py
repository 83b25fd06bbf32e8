"""Every plot, as a function that takes a result and optionally an `ax`, and returns the axes."""

from corrofleet.report.plots.fits import data_and_fit, fan_chart, residuals
from corrofleet.report.plots.formulas import (
    check_gaps,
    cost_against_interval,
    formula_against_simulation,
    interval_against_factor,
)
from corrofleet.report.plots.histories import asset_timeline, sample_paths
from corrofleet.report.plots.runs import (
    availability_over_time,
    bad_years,
    cost_against_availability,
    cost_by_cause,
    cost_front,
    costliest_components,
    down_time_by_cause,
)
from corrofleet.report.plots.what_if import best_policy_map, monthly_factors, sweep_curves, tornado

__all__ = [
    "asset_timeline",
    "availability_over_time",
    "bad_years",
    "best_policy_map",
    "check_gaps",
    "cost_against_availability",
    "cost_against_interval",
    "cost_by_cause",
    "cost_front",
    "costliest_components",
    "data_and_fit",
    "down_time_by_cause",
    "fan_chart",
    "formula_against_simulation",
    "interval_against_factor",
    "monthly_factors",
    "residuals",
    "sample_paths",
    "sweep_curves",
    "tornado",
]
