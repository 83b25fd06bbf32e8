"""A backtest, in words and tables."""

import math

from corrofleet.report.text.sheets import Block, Sheet, notes
from corrofleet.studies.backtest import Backtest
from corrofleet.units import YEAR, show_number

_KEY = (
    "Coverage is the share of readings inside their 95% range, and should be about 95%. Bias is how much faster (+) "
    "or slower (-) damage grew than forecast. Brackets give 95% intervals."
)


def describe_backtest(backtest: Backtest) -> list[Block]:
    years = backtest.scored.days_ahead.max() * 24 / YEAR
    return [
        _scores(backtest),
        f"The forecasts looked up to {show_number(years, 2)} years ahead. {_KEY}",
        _failures(backtest),
        _parameters(backtest),
        _as_written(backtest),
        *notes(backtest.warnings),
        backtest.verdict,
    ]


def _percent(share: float, sign: str = "") -> str:
    return f"{round(100 * share):{sign},}" if math.isfinite(share) else "?"


def _ranged(value: float, low: float, high: float, sign: str = "") -> str:
    return f"{_percent(value, sign)} ({_percent(low, sign)} to {_percent(high, sign)})"


def _scores(backtest: Backtest) -> Sheet:
    rows = [
        [
            row.component,
            "refitted" if row.refitted else "kept",
            f"{row.parts:,}",
            f"{row.readings:,}",
            _ranged(row.coverage, row.coverage_low, row.coverage_high),
            _ranged(row.bias, row.bias_low, row.bias_high, "+"),
        ]
        for row in backtest.components.itertuples()
    ]
    header = ["Component", "Model", "Parts", "Readings", "Coverage, %", "Bias, %"]
    return Sheet(f"Forecasts from {backtest.from_date} against the later readings", header, rows, 2)


def _failures(backtest: Backtest) -> Sheet:
    rows = [
        [
            row.component,
            f"{row.watched:,}",
            f"{row.removed:,}",
            f"{row.failed:,}",
            f"{row.failures_forecast:,.1f}",
        ]
        for row in backtest.components.itertuples()
    ]
    header = ["Component", "Parts", "Replaced or repaired", "Failed", "Forecast to fail if left"]
    return Sheet("What became of the parts", header, rows)


def _parameters(backtest: Backtest) -> Sheet:
    rows = [
        [
            row.component,
            row.parameter,
            show_number(row.scenario) + " (far out)" * row.far,
            f"{show_number(row.refitted)} ({show_number(row.low)} to {show_number(row.high)})",
        ]
        for row in backtest.parameters.itertuples()
    ]
    header = ["Component", "Parameter", "Scenario", "Refitted"]
    return Sheet("The scenario against the refit to the earlier records", header, rows, 2)


def _as_written(backtest: Backtest) -> Sheet:
    rows = [
        [row.component, _percent(row.scenario_coverage), _percent(row.scenario_bias, "+")]
        for row in backtest.components.itertuples()
        if row.refitted
    ]
    title = "With the scenario's own values, which may have seen the later readings"
    return Sheet(title, ["Component", "Coverage, %", "Bias, %"], rows)
