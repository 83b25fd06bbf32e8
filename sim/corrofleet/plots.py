"""Every plot, as a function that takes a result and optionally an `ax`, and returns the axes."""

from corrofleet.report.run_plots import availability_over_time, cost_against_availability

__all__ = ["availability_over_time", "cost_against_availability"]
