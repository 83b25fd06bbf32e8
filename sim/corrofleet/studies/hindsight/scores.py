"""Coverage and bias, with the part as the unit of sampling, since one part's readings go together."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from corrofleet.studies.hindsight.predict import Outcome

_PART = ["component", "asset", "position"]


class Score(NamedTuple):
    readings: int
    parts: int
    coverage: float
    coverage_low: float
    coverage_high: float
    bias: float
    bias_low: float
    bias_high: float
    watched: int
    failed: int
    removed: int
    failures_forecast: float


def inside(readings: pd.DataFrame) -> pd.Series:
    return (readings.low <= readings.level) & (readings.level <= readings.high)


def score(outcomes: list[Outcome], limits: dict[str, float]) -> Score:
    """Components are pooled as shares of their `limits`."""
    readings = pd.concat([each.readings for each in outcomes], ignore_index=True)
    fates = pd.concat([each.parts for each in outcomes])
    last = readings.sort_values("date", kind="stable").groupby(_PART).tail(1)
    return Score(
        len(readings),
        len(last),
        *_coverage(readings),
        *_bias(last, last.component.map(limits)),
        len(fates),
        int(fates.failed.sum()),
        int(fates.removed.sum()),
        float(fates.chance.sum()),
    )


def _coverage(readings: pd.DataFrame) -> tuple[float, float, float]:
    """Wilson's interval, for as many independent readings as these are worth."""
    by_part = readings.assign(inside=inside(readings)).groupby(_PART).inside.agg(["sum", "size"])
    hits, counts, parts = by_part["sum"], by_part["size"], len(by_part)
    share = float(hits.sum() / counts.sum())
    if parts < 2:
        return share, 0.0, 1.0
    variance = ((hits - share * counts) ** 2).sum() / counts.sum() ** 2 * parts / (parts - 1)
    worth = min(share * (1 - share) / variance, len(readings)) if variance > 0 else parts
    pull = stdtrit(parts - 1, 0.975) ** 2 / worth
    margin = np.sqrt(pull * share * (1 - share) + pull**2 / 4)
    low, high = np.clip((share + pull / 2 + np.array([-margin, margin])) / (1 + pull), 0, 1).tolist()
    return share, low, high


def _bias(last: pd.DataFrame, limits: pd.Series) -> tuple[float, float, float]:
    """The growth read over the growth forecast, less 1. The interval adds the doubt that all parts share."""
    read, forecast = (last.level - last.base) / limits, (last["mean"] - last.base) / limits
    if not forecast.sum() > 0:
        return np.nan, np.nan, np.nan
    ratio, parts = float(read.sum() / forecast.sum()), len(last)
    if parts < 2:
        return ratio - 1, np.nan, np.nan
    sampling = np.sqrt(((read - ratio * forecast) ** 2).sum() * parts / (parts - 1)) / forecast.sum()
    shared = np.average(last.doubt, weights=forecast.clip(lower=0))
    t = stdtrit(parts - 1, 0.975)
    below, above = (
        np.hypot(t * sampling, ratio * np.expm1(side * 1.96 * min(shared, 5))) for side in (-1, 1)
    )
    return ratio - 1, float(ratio - 1 - below), float(ratio - 1 + above)
