"""A power law for each item, and the lives that those curves point to."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np
import pandas as pd

from corrofleet.fitting.life_data import Lifetimes
from corrofleet.fitting.life_likelihood import Law, NoMaximum, life_table, rank
from corrofleet.fitting.steps import Steps
from corrofleet.models.lives import Array

_GOLDEN = (np.sqrt(5) - 1) / 2


def amplitudes(steps: Steps, exponents: Array | float) -> tuple[Array, Array]:
    """Each item's least-squares damage at the end of the span, and its sum of squared residuals."""
    sizes = steps.sizes
    wear = steps.until ** (np.repeat(exponents, sizes) if np.ndim(exponents) else exponents)
    amplitude = steps.per_item(wear * steps.damage) / steps.per_item(wear * wear)
    return amplitude, steps.per_item((steps.damage - np.repeat(amplitude, sizes) * wear) ** 2)


def best_exponents(squares: Callable[[Array], Array], count: int) -> Array:
    """Golden-section search for several exponents at once, between 0.02 and 12."""
    low, width = np.full(count, np.log(0.02)), np.log(600)
    left, right = (squares(np.exp(low + share * width)) for share in (1 - _GOLDEN, _GOLDEN))
    for _ in range(28):
        upper = left > right
        low, width = low + upper * (1 - _GOLDEN) * width, width * _GOLDEN
        fresh = squares(np.exp(low + np.where(upper, _GOLDEN, 1 - _GOLDEN) * width))
        left, right = np.where(upper, right, fresh), np.where(upper, fresh, left)
    return np.exp(low + width / 2)


def own_exponents(steps: Steps) -> Array:
    """NaN for an item with too few readings to have one."""
    found = best_exponents(lambda exponents: amplitudes(steps, exponents)[1], len(steps.starts))
    return np.where(steps.sizes > 1, found, np.nan)


def unit_lives(
    steps: Steps, names: list[str], limit: float, exponent: float | None, stretch: Array | float = 1.0
) -> dict[str, pd.DataFrame]:
    """`stretch` carries each item's life from its own stress to the one asked about."""
    exponents = own_exponents(steps) if exponent is None else np.full(len(steps.starts), exponent)
    amplitude = amplitudes(steps, exponents)[0]
    with np.errstate(all="ignore"):
        lives = np.where(amplitude > 0, steps.span * (limit / amplitude) ** (1 / exponents) * stretch, np.nan)
    items = np.array(names, object)[steps.item[steps.starts]]
    tables = {
        "items": pd.DataFrame(
            {
                "item": items,
                "coefficient": amplitude / steps.span**exponents,
                "exponent": exponents,
                "life": lives,
            }
        )
    }
    lives = lives[np.isfinite(lives)]
    if len(lives) >= 3 and lives.std() > 1e-6 * lives.mean():
        with suppress(NoMaximum):  # this is only a cross-check, and wild lives may allow none
            ranking, fits = rank(Lifetimes.seen(lives))
            life = life_table(Law(ranking.model[0]), fits[ranking.model[0]])
            tables |= {
                "life_ranking": ranking,
                "life": life.assign(basis="each item's own curve, not the YAML"),
            }
    return tables
