"""How much damage a part may take, the keys that say how to read it, and the lives that follow."""

from typing import Any

import numpy as np
import pandas as pd
from pydantic import TypeAdapter, ValidationError

from corrofleet.errors import InputError
from corrofleet.fitting.readings import Readings
from corrofleet.fitting.result import rounded
from corrofleet.fitting.steps import Steps
from corrofleet.models.life import Life
from corrofleet.models.lives import LifeModel, Model

_MOST_LIVES = 100


def allowances(readings: Readings, steps: Steps) -> pd.DataFrame:
    """For each item: its nominal, and the damage at which it fails. A column of minima comes before --limit."""
    own = readings.frame.groupby("item")[["nominal", "minimum", "limit"]].last()
    given = np.nan if readings.limit is None else readings.limit
    if readings.nominal is not None:
        allowance = (own.nominal - own.minimum).fillna(own.limit).fillna(own.nominal - given)
    elif steps.sign < 0:
        allowance = (steps.start - own.minimum).fillna(own.limit).fillna(steps.start - given)
    else:
        allowance = (own.nominal - own.minimum).fillna(own.limit.fillna(given) - steps.start)
    if (allowance <= 0).any():
        if np.isnan(own.minimum[item := allowance.idxmin()]) and readings.limit is not None:
            start = steps.start if readings.nominal is None else own.nominal[item]
            raise InputError(
                f"--limit {readings.limit:g} is not beyond the starting level, {start:g}", key="limit"
            )
        raise readings.table.fault(
            f"the minimum thickness of {readings.items[item]} is not below its nominal"
        )
    return own.assign(allowance=allowance)[["nominal", "minimum", "allowance"]]


def component_keys(
    readings: Readings, steps: Steps, own: pd.DataFrame
) -> tuple[float | None, dict[str, Any], list[str]]:
    """The model's limit; the keys beside the model that let the same file serve as records; and notes on them.

    Where items differ, the model is that of the one that may lose least.
    """
    least = own.loc[own.allowance.idxmin()] if own.allowance.notna().any() else None
    keys: dict[str, Any] = {"unit": readings.unit} if readings.unit else {}
    if readings.nominal is not None:
        keys["nominal"] = rounded(readings.nominal if least is None else least.nominal)
    elif steps.sign < 0 or steps.start:
        keys["nominal" if steps.sign < 0 else "start_level"] = rounded(steps.start)
    if least is None:
        return None, keys, ["The readings do not say what level is a failure. Set --limit to get lives."]
    limit, unit, notes = rounded(least.allowance), f" {readings.unit}".rstrip(), []
    if "nominal" in keys:
        notes.append(
            f"A level is what has been lost from {keys['nominal']:g}{unit}. A part fails at "
            f"{keys['nominal'] - limit:g}{unit}, "
            f"so the limit is {limit:g}{unit}."
        )
    if not np.allclose(own.allowance.dropna(), least.allowance):
        notes.append(
            "The items may lose different amounts, and the model's limit and lives are for the least. With this "
            "file as records, each position keeps its own"
            + ("." if own.minimum.notna().any() else ", once it has a column of minimum thicknesses.")
        )
    return limit, keys, notes


def _life(model: dict[str, Any]) -> tuple[LifeModel, Life] | None:
    try:
        parsed = TypeAdapter(Model).validate_python(model | {"time_unit": "h", "clock": None})
    except ValidationError:
        return None
    return parsed, Life(parsed.survival)


def model_life(model: dict[str, Any]) -> dict[str, pd.DataFrame]:
    """The lives that the YAML's model gives. Without any scatter in it, there is no reliable life to state."""
    if not (found := _life(model)):
        return {}
    life = found[1]
    reliable, median = life.time_at(np.array([0.999, 0.5]))
    values = [np.nan if reliable > 0.99 * median else reliable, median, life.mean]
    return {"model_life": pd.DataFrame({"measure": ["reliable (99.9%)", "median", "mean"], "value": values})}


def share_failed(model: dict[str, Any], time: float) -> float:
    return float(1 - found[0].survival(np.array(time))) if (found := _life(model)) else np.nan


def locations(
    readings: Readings, steps: Steps, own: pd.DataFrame, model: dict[str, Any], factors: Any
) -> dict[str, pd.DataFrame]:
    """Each item's allowance, what it has lost, and the median life of a new part there."""
    if readings.destructive or len(own) < 2 or not (own.minimum.notna().any() or own.nominal.nunique() > 1):
        return {}
    last, amounts = readings.frame.groupby("item").last(), own.allowance.dropna().round(9).unique()
    lives = {
        amount: found[1].time_at(np.array(0.5))
        for amount in amounts[: _MOST_LIVES if len(amounts) <= _MOST_LIVES and not steps.effects.law else 0]
        if (found := _life(model | {"limit": amount}))
    }
    table = own.assign(
        lost=steps.sign * (last.level - steps.start),
        median_life=own.allowance.round(9).map(lives).astype(float) / np.asarray(factors)[last.group],
    )
    table = pd.concat([pd.Series(readings.items, name="item"), table], axis=1)
    return {
        "locations": table.iloc[np.argsort(-table.lost / table.allowance, kind="stable")].reset_index(
            drop=True
        )
    }
