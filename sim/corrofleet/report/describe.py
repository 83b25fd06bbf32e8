"""Any answer as text and small tables."""

from functools import singledispatch
from typing import Any

from corrofleet.report import fit_text, formula_text, run_text, what_if_text
from corrofleet.report.sheets import Block


@singledispatch
def describe(answer: Any) -> list[Block]:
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
    describe.register(_function)
