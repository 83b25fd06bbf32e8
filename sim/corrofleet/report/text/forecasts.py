"""A forecast, in words and tables."""

import math
from typing import Any

import pandas as pd

from corrofleet.report.text.fits import MOST_ROWS
from corrofleet.report.text.sheets import Block, Sheet, notes
from corrofleet.studies.forecast import Forecast
from corrofleet.units import show_number

_WORTH_NAMING = 0.005  # the chance that a part needs work at a check


def describe_forecast(forecast: Forecast) -> list[Block]:
    key = (
        f"Days left are counted from {forecast.scenario.start}: the median, and its 95% range. Risk is the chance of "
        f"failing before the next visit or replacement under {forecast.policy}. A part is due when its chance of "
        f"having failed reaches {100 * forecast.due_risk:g}%."
    )
    if _has_rates(forecast.parts):
        key += " The short-term rise is between the last two readings, and the long-term rise is from the earliest."
    return [
        _work_list(forecast.parts),
        key,
        _next_checks(forecast.checks),
        *notes(forecast.warnings),
        forecast.verdict,
    ]


def _first(table: pd.DataFrame) -> str:
    return f": the first {MOST_ROWS} of {len(table):,}" if len(table) > MOST_ROWS else ""


def _has_rates(parts: pd.DataFrame) -> bool:
    return "long_term_rate" in parts and bool(parts.long_term_rate.notna().any())


def _work_list(parts: pd.DataFrame) -> Sheet:
    units, rates = set(parts.get("unit", ())), _has_rates(parts)
    level = "Level/limit" + (f",\n{next(iter(units))}" if len(units) == 1 and all(units) else "")
    rows = [
        [
            f"{row.asset}\n{row.component}[{row.position}]",
            row.action.replace(" ", "\n") + "\nflagged" * bool(getattr(row, "flagged", False)),
            row.due_date or "",
            _level(row, len(units) > 1),
            *([f"{_number(row.short_term_rate)}\n{_number(row.long_term_rate)}"] if rates else []),
            f"{_days(row.median_days)}\n({_days(row.low_days)}-{_days(row.high_days)})",
            f"{100 * row.risk:.1f}",
        ]
        for row in parts.head(MOST_ROWS).itertuples()
    ]
    header = ["Part", "Action", "Due", level, *["Rise a year,\nshort, long"] * rates, "Days left", "Risk,\n%"]
    return Sheet(f"Worst first{_first(parts)}", header, rows, 3)


def _number(value: float, digits: int = 2) -> str:
    return "" if math.isnan(value) else show_number(value, digits)


def _days(days: float) -> str:
    return f"{days:,.0f}" if math.isfinite(days) else "never"


def _level(row: Any, with_unit: bool) -> str:
    """A part's level out of its limit. Results saved before parts had limits of their own hold only the level."""
    if math.isnan(row.level) or not hasattr(row, "limit"):
        return _number(row.level, 3)
    return f"{show_number(row.level)}/{show_number(row.limit)}\n{(row.unit or '') * with_unit}".rstrip()


def _next_checks(checks: pd.DataFrame) -> Sheet:
    rows = [
        [
            row.asset,
            row.check,
            _when(row),
            f"{row.likeliest} ({row.chance:.0%})" if row.chance >= _WORTH_NAMING else "",
            *(
                "" if math.isnan(count) else f"{count:.2f}"
                for count in (row.failed, row.to_replace, row.to_repair)
            ),
        ]
        for row in checks.head(MOST_ROWS).itertuples()
    ]
    header = ["Asset", "Check", "Due", "Likeliest work", "Failed", "To replace", "To repair"]
    return Sheet(f"Next checks, and the parts that each can expect to find{_first(checks)}", header, rows, 4)


def _when(row: Any) -> str:
    if row.due_days < 0:
        return f"{row.due_date}\noverdue"
    return row.due_date + f"\nwaits to {row.start_date}" * (row.start_date != row.due_date)
