"""Any answer as text and small tables."""

from functools import singledispatch
from typing import Any

from corrofleet.report import fit_text, formula_text, run_text, what_if_text
from corrofleet.report.column_text import column_sheets
from corrofleet.report.sheets import Block


def describe(answer: Any) -> list[Block]:
    """How any tables were read comes first, since all that follows rests on it."""
    return [*column_sheets(answer.columns), *findings(answer)]


@singledispatch
def findings(answer: Any) -> list[Block]:
    raise TypeError(f"cannot describe a {type(answer).__name__}")


for _function in (
    run_text.describe_run,
    run_text.describe_check,
    run_text.describe_optimum,
    fit_text.describe_fit,
    fit_text.describe_forecast,
    what_if_text.describe_environments,
    what_if_text.describe_sweep,
    what_if_text.describe_sensitivity,
    formula_text.describe_intervals,
    formula_text.describe_validation,
):
    findings.register(_function)
