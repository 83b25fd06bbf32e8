"""Every plot, as a function that takes a result and optionally an `ax`, and returns the axes."""

from corrofleet.report.fit_plots import data_and_fit, fan_chart, residuals
from corrofleet.report.formula_plots import (
    check_gaps,
    cost_against_interval,
    formula_against_simulation,
    interval_against_factor,
)
from corrofleet.report.run_plots import availability_over_time, cost_against_availability
from corrofleet.report.what_if_plots import best_policy_map, monthly_factors, sweep_curves, tornado

__all__ = [
    "availability_over_time",
    "best_policy_map",
    "check_gaps",
    "cost_against_availability",
    "cost_against_interval",
    "data_and_fit",
    "fan_chart",
    "formula_against_simulation",
    "interval_against_factor",
    "monthly_factors",
    "residuals",
    "sweep_curves",
    "tornado",
]
