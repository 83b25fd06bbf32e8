"""Any answer as text and small tables."""

from functools import singledispatch
from typing import Any

from corrofleet.report.text import backtests, check, fits, forecasts, formulas, runs, what_if
from corrofleet.report.text.columns import column_sheets
from corrofleet.report.text.sheets import Block


def describe(answer: Any) -> list[Block]:
    """How any tables were read comes first, since all that follows rests on it."""
    return [*column_sheets(answer.columns), *findings(answer)]


@singledispatch
def findings(answer: Any) -> list[Block]:
    raise TypeError(f"cannot describe a {type(answer).__name__}")


for _function in (
    runs.describe_run,
    check.describe_check,
    runs.describe_optimum,
    fits.describe_fit,
    forecasts.describe_forecast,
    backtests.describe_backtest,
    what_if.describe_environments,
    what_if.describe_sweep,
    what_if.describe_sensitivity,
    formulas.describe_intervals,
    formulas.describe_validation,
):
    findings.register(_function)
