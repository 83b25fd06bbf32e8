"""Fits and forecasts, in words and tables."""

import math
from typing import Any

import pandas as pd

from corrofleet.fitting.result import Fit
from corrofleet.report.sheets import Block, Code, Sheet, notes
from corrofleet.study.forecast import Forecast
from corrofleet.units import show_number

MOST_ROWS = 30
_TITLES = {
    "ranking": "Models, best first (lower AIC is better)",
    "life_ranking": "Distributions of the items' lives, best first",
    "life": "Life, in the unit of time, with 95% intervals",
    "model_life": "Life under this model, in the unit of time",
    "predictions": "Predicted level, with 95% intervals for it and for one item",
    "items": "Each item's own curve",
    "stresses": "The exponent at each stress",
    "at_stress": "Prediction, with 95% intervals",
    "groups": "Log lives, and the factor C",
    "forms": "Curves for C(T)",
    "tests": "Tests (p under 0.05 speaks against)",
}


def _cell(value: Any, digits: int) -> str:
    if isinstance(value, float):
        return "" if math.isnan(value) else "no bound" if math.isinf(value) else show_number(value, digits)
    return str(value)


def plain_sheet(title: str, table: pd.DataFrame, digits: int = 5) -> Sheet:
    rows = [[_cell(value, digits) for value in row] for row in table.head(MOST_ROWS).itertuples(index=False)]
    more = f" (the first {MOST_ROWS} of {len(table):,})" if len(table) > MOST_ROWS else ""
    return Sheet(
        title + more,
        [name.replace("_", " ").capitalize().replace("Aic", "AIC") for name in table.columns],
        rows,
    )


def _unranked(fit: Fit) -> list[str]:
    ranking = fit.details.get("ranking", pd.DataFrame())
    left = ranking[ranking.note != ""].groupby("note").model.agg("; ".join) if "note" in ranking else {}
    return [f"Not ranked ({models}): {why.partition(';')[0]}." for why, models in left.items()]


def describe_fit(fit: Fit) -> list[Block]:
    likelihood = (
        f" Log-likelihood {fit.log_likelihood:.4f}, AIC {fit.aic:.2f}." if math.isfinite(fit.aic) else ""
    )
    return [
        fit.verdict + likelihood,
        plain_sheet("Parameters, with 95% intervals", fit.parameters.reset_index(), 6),
        *(
            plain_sheet(
                _TITLES[name],
                table.drop(columns="note", errors="ignore").dropna(
                    how="all", subset=table.select_dtypes("number").columns
                ),
            )
            for name, table in fit.details.items()
        ),
        *notes(_unranked(fit) + fit.warnings),
        "To use it, put these keys under a component, merging any that it already has:",
        Code(fit.yaml.rstrip()),
    ]


def _days(days: float) -> str:
    return f"{days:,.0f}" if math.isfinite(days) else "never"


def describe_forecast(forecast: Forecast, most: int = MOST_ROWS) -> list[Block]:
    rows = [
        [
            f"{row.asset} {row.component}[{row.position}]",
            row.action,
            row.due_date or "",
            _cell(row.level, 3),
            f"{_days(row.median_days)} ({_days(row.low_days)}-{_days(row.high_days)})",
            f"{100 * row.risk:.1f}",
        ]
        for row in forecast.parts.head(most).itertuples()
    ]
    more = f": the first {most} of {len(forecast.parts):,}" if len(forecast.parts) > most else ""
    key = (
        f"Days left are counted from {forecast.scenario.start}: the median, and its 95% range. Risk is the chance of "
        f"failing before the next visit under {forecast.policy}. A part is due when its chance of having failed "
        f"reaches {100 * forecast.due_risk:g}%."
    )
    header = ["Part", "Action", "Due", "Level", "Days left", "Risk, %"]
    return [Sheet(f"Worst first{more}", header, rows, 3), key, *notes(forecast.warnings), forecast.verdict]
