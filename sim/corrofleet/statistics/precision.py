"""How well a run knows the differences between its policies."""

import math

import numpy as np

from corrofleet.errors import InputError, quote
from corrofleet.statistics.estimates import Estimator
from corrofleet.statistics.metrics import HEADLINE


def parse_precision(value: float | str) -> float:
    """A share, from 0.01 or `1%`."""
    try:
        share = float(str(value).strip().removesuffix("%")) / (100 if "%" in str(value) else 1)
    except ValueError:
        share = math.nan
    if not 0 < share < 1:
        raise InputError(f"precision must be a share such as 1% or 0.01, got {quote(value)}")
    return share


def reached(estimator: Estimator) -> float:
    """The widest margin, as a share of its own difference in cost: in availability, where nothing has a cost."""
    metric = (
        "cost_per_year"
        if estimator.batch.headline[..., HEADLINE.index("cost_per_year")].any()
        else "availability"
    )
    column, others = estimator.metrics.headline[HEADLINE.index(metric)], range(1, len(estimator.names))
    rows = [estimator.differences(policy)[column] for policy in others] or [estimator.estimates(0)[column]]
    mean, _, low, high = np.transpose(rows)
    return float(
        np.max(np.nan_to_num(np.maximum(high - mean, mean - low), nan=1e9) / np.maximum(abs(mean), 1e-100))
    )
