"""Made-up measurements whose true parameters are known."""

import math

import numpy as np
import pandas as pd


def paths(rng, items=12, visits=10, drift=0.5, sigma=0.3, exponent=1.0, cv=0.0, error=0.0, scale=None):
    """Readings at uneven times, with none at time zero."""
    days = np.cumsum(rng.uniform(0.5, 1.5, (items, visits)), axis=1)
    wear, spread = np.diff(days**exponent, prepend=0), math.sqrt(math.log1p(cv**2))
    drifts = drift * rng.lognormal(-(spread**2) / 2, spread, (items, 1))
    steps = (
        rng.gamma(drift / scale * wear, scale) if scale else rng.normal(drifts * wear, sigma * np.sqrt(wear))
    )
    levels = np.cumsum(steps, axis=1) + rng.normal(0, error, days.shape)
    return pd.DataFrame(
        {"item": np.repeat(np.arange(items), visits), "days": days.ravel(), "level": levels.ravel()}
    )


def values(result):
    return result.parameters.value.to_dict()


def lifetimes(rng):
    lives = 100 * rng.weibull(2, 60)
    return pd.DataFrame({"hours": lives.clip(max=110), "status": np.where(lives < 110, "failed", "running")})


def flaws(rng):
    sizes = rng.uniform(0.2, 4, 150)
    return pd.DataFrame({"size": sizes, "hit": (rng.logistic(1.5, 0.4, 150) < sizes).astype(int)})


def signals(rng):
    sizes = rng.uniform(1, 20, 60)
    return pd.DataFrame({"size": sizes, "signal": 50 + 100 * (np.log(sizes) + rng.normal(0, 0.3, 60))})


def pre_corroded(rng):
    days = np.repeat([0, 3, 6, 9], 6)
    return pd.DataFrame({"days": days, "life": rng.lognormal(8 - 0.07 * days, 0.2)})


def accelerated(rng, exponents=(0.6, 0.6, 0.6)):
    return pd.concat(
        paths(rng, 8, 6, 0.5 * math.exp(3000 * (1 / 323.15 - 1 / (heat + 273.15))), 0, n, 0.2, 0.03).assign(
            celsius=heat
        )
        for heat, n in zip((50, 70, 90), exponents, strict=True)
    )
