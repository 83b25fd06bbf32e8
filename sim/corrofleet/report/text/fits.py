"""Fits, in words and tables."""

import math
from typing import Any

import pandas as pd

from corrofleet.fitting.result import Fit
from corrofleet.report.text.sheets import Block, Code, Sheet, notes
from corrofleet.units import show_number

MOST_ROWS = 30
_TIME_UNITS = {"min": "minutes", "h": "hours", "d": "days", "w": "weeks", "mo": "months", "y": "years"}
_TITLES = {
    "ranking": "Models, best first (lower AIC is better)",
    "factors": "Each group's environment factor, with 95% intervals",
    "locations": "Locations, most worn first, with a new part's median life in the unit of time",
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


def plain_sheet(title: str, table: pd.DataFrame, digits: int = 5, most: int = MOST_ROWS) -> Sheet:
    rows = [[_cell(value, digits) for value in row] for row in table.head(most).itertuples(index=False)]
    more = f" (the first {most} of {len(table):,})" if len(table) > most else ""
    return Sheet(
        title + more,
        [name.replace("_", " ").capitalize().replace("Aic", "AIC") for name in table.columns],
        rows,
    )


def _unranked(fit: Fit) -> list[str]:
    ranking = fit.details.get("ranking", pd.DataFrame())
    reasons = dict.fromkeys(note.partition(";")[0] for note in ranking.get("note", ()) if note)
    return [f"Some models were not ranked: {'; '.join(reasons)}."] if reasons else []


def describe_fit(fit: Fit) -> list[Block]:
    likelihood = (
        f" Log-likelihood {fit.log_likelihood:.4f}, AIC {fit.aic:.2f}." if math.isfinite(fit.aic) else ""
    )
    return [
        fit.verdict + likelihood,
        plain_sheet("Parameters, with 95% intervals", fit.parameters.reset_index(), 6),
        *(
            plain_sheet(
                _title(fit, name),
                table.drop(columns=["note", "basis"], errors="ignore").dropna(
                    how="all", subset=table.select_dtypes("number").columns
                ),
                most=10 if name == "locations" else MOST_ROWS,
            )
            for name, table in fit.details.items()
        ),
        *notes(_unranked(fit) + fit.warnings),
        *_keys(fit),
    ]


def _title(fit: Fit, name: str) -> str:
    title = _TITLES[name]
    if "basis" in fit.details[name]:
        title = "As a cross-check, not the YAML's: life from each item's own curve, in the unit of time"
    model = fit.block.get("model", {})
    unit = model.get("time_unit") or model.get("clock")
    return title.replace("the unit of time", _TIME_UNITS.get(unit, unit.replace("_", " "))) if unit else title


def _keys(fit: Fit) -> list[Block]:
    """Keys that a scenario would refuse are not offered."""
    found: list[Block] = [f"To get keys to paste into a scenario, {'; and '.join(fit.obstacles)}."]
    if not fit.obstacles:
        found = [
            "To use it, put these keys under a component, merging any that it already has:",
            Code(fit.yaml.rstrip()),
        ]
    if fit.environments:
        found += ["These are the scenario's environments:", Code(fit.environments_yaml.rstrip())]
    return found
