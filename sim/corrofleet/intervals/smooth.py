"""One life of a part whose level follows a smooth curve, under a table of waits, for many thresholds at once."""

import math
from functools import lru_cache

import numpy as np

from corrofleet.intervals.part import Part, Table
from corrofleet.models.lives import Array

_GOLDEN = (math.sqrt(5) - 1) / 2
_LEAST_SPREAD = 0.002  # in a search, so that no plan rests on a visit in a part's very last moment


def is_smooth(part: Part) -> bool:
    """Noise that is too slight for the cells counts as a spread of rates."""
    path = part.path
    return path.noise < 0.015 or path.noise < min(path.spread / 6, 0.05)


def totals(part: Part, table: Table, shares: Array, scatter: float, fine: bool) -> Array:
    """As `noisy.totals`. A part's rate settles its whole life, so each row's visits can be counted at once."""
    weights, _, _ = _sample(part, fine)
    late = scatter * (np.arange(len(weights)) * math.sqrt(2) % 1)
    condemned = _reached(part, tuple(shares), fine) + late
    limit = 1.0 if fine else 1 - 2 * part.path.noise  # a search keeps a margin for the noise that is left out
    row_ends = _reached(part, tuple(min(end, limit) for end in (*list(table)[1:], 1.0)), fine) + late
    visits, hours = np.zeros((2, *condemned.shape))
    for end, wait in zip(row_ends, table.values(), strict=True):
        more = np.maximum(np.ceil((np.minimum(condemned, end) - hours) / wait - 1e-12), 0)
        visits += more
        hours += more * wait
    failed = hours - row_ends[-1]
    columns = (visits, hours, failed >= -1e-12 * row_ends[-1], np.maximum(failed, 0))
    return np.column_stack([column @ weights for column in columns])


@lru_cache(maxsize=8)
def _sample(part: Part, fine: bool) -> tuple[Array, Array, Array]:
    """Parts that stand for them all: their weights, their wear at failure, and the hours that their coatings hold."""
    scores, path = np.linspace(-5, 5, 20_001) if fine else np.linspace(-4.5, 4.5, 901), part.path
    spread = max(math.hypot(path.spread, path.noise), 0.0 if fine else _LEAST_SPREAD)
    weights, coatings = np.exp(-(scores**2) / 2), (0.5 + _GOLDEN * np.arange(len(scores))) % 1
    return weights / weights.sum(), np.exp(spread * scores) / path.rate, part.coated_hours(coatings)


@lru_cache(maxsize=8)
def _reached(part: Part, shares: tuple[float, ...], fine: bool) -> Array:
    """By share and part, the hours from the visit that condemned the part before it."""
    _, wear, coated = _sample(part, fine)
    return part.delay + part.hours_to(np.outer(shares, wear), coated)
