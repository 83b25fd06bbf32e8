"""Rudder plates: stress changes the amplitude and not the exponent. The paper prints no amplitude, so it is made up."""

import math

import pandas as pd

import corrofleet
from common import lives, readings, show, with_bounds

MODEL = {
    "type": "power-law",
    "time_unit": "d",
    "coefficient": 0.001,
    "exponent": 1.987,
    "coefficient_cv": 0.3,
}
LAW = {"stress": "speed", "coefficient": 200, "reference": 27}


def rows():
    factor = math.exp(200 * (1 / 27 - 1 / 33)) ** (1 / 1.987)
    for limit in (0.3, 1):
        part = {"model": MODEL | {"limit": limit}, "acceleration": [LAW]}
        slow, fast = (lives(part, "1 y", {"stress": {"speed": speed}}).median() for speed in (27, 33))
        yield (
            f"Acceleration from 27 to 33 m/s, at damage {limit}",
            "constant",
            f"{factor:.4f}",
            f"{slow / fast:.4f}",
        )
    part = {"model": MODEL | {"limit": 99}, "acceleration": [LAW], "inspection": {"error": 0.01}}
    tests = [
        readings(part, "2 d", "30 d", 40, {"stress": {"speed": speed}}, speed).assign(speed=speed)
        for speed in (27, 30)
    ]
    fit = corrofleet.fit(pd.concat(tests), "accelerated", stress="speed", at_stress=33)
    for published, row in zip(("1.986", "1.989"), fit.details["stresses"].itertuples(), strict=True):
        yield (
            f"Exponent at {row.stress:g} m/s, fitted to simulated tests",
            published,
            "1.987",
            f"{row.exponent:.3f}",
        )
    yield "Arrhenius coefficient, from the same", "", "200", with_bounds(fit, "acceleration", ".1f")


if __name__ == "__main__":
    show(rows())
