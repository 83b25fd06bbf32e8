"""Missile structures: life is inverse Gaussian. The paper prints no data, so the parameters are made up."""

from scipy import stats

import corrofleet
from common import lives, mean_of, readings, show, with_bounds

MODEL = {"type": "wiener", "time_unit": "d", "drift": 0.002, "sigma": 0.012, "limit": 1.5}


def rows():
    shape = (MODEL["limit"] / MODEL["sigma"]) ** 2
    law, days = (
        stats.invgauss(MODEL["limit"] / MODEL["drift"] / shape, scale=shape),
        lives({"model": MODEL}, "20 y", runs=20),
    )
    yield "Mean life l/A, days", "", f"{law.mean():.1f}", mean_of(days)
    yield "Failed by day 600, %", "", f"{100 * law.cdf(600):.2f}", mean_of(100 * (days <= 600), 2)
    fit = corrofleet.fit(readings({"model": MODEL | {"limit": 9}}, "30 d", "600 d", 100), "wiener")
    for name in ("drift", "sigma"):
        yield (
            f"{name.capitalize()}, fitted to 2,000 simulated readings",
            "",
            f"{MODEL[name]}",
            with_bounds(fit, name, ".4g"),
        )


if __name__ == "__main__":
    show(rows())
