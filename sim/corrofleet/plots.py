"""Every plot, as a function that takes a result and optionally an `ax`, and returns the axes."""

from corrofleet.report.plots.backtests import forecast_against_readings
from corrofleet.report.plots.causes import cost_by_cause, costliest_components, down_time_by_cause
from corrofleet.report.plots.fits import data_and_fit, fan_chart, residuals
from corrofleet.report.plots.formulas import (
    check_gaps,
    cost_against_interval,
    formula_against_simulation,
    interval_against_factor,
    intervals_together,
)
from corrofleet.report.plots.histories import sample_paths
from corrofleet.report.plots.runs import (
    availability_over_time,
    bad_years,
    cost_against_availability,
    cost_front,
)
from corrofleet.report.plots.timelines import asset_timeline
from corrofleet.report.plots.what_if import best_policy_map, monthly_factors, sweep_curves, tornado
from corrofleet.report.plots.years import cash_by_year, load_by_year, work_by_year

__all__ = [
    "asset_timeline",
    "availability_over_time",
    "bad_years",
    "best_policy_map",
    "cash_by_year",
    "check_gaps",
    "cost_against_availability",
    "cost_against_interval",
    "cost_by_cause",
    "cost_front",
    "costliest_components",
    "data_and_fit",
    "down_time_by_cause",
    "fan_chart",
    "forecast_against_readings",
    "formula_against_simulation",
    "interval_against_factor",
    "intervals_together",
    "load_by_year",
    "monthly_factors",
    "residuals",
    "sample_paths",
    "sweep_curves",
    "tornado",
    "work_by_year",
]
