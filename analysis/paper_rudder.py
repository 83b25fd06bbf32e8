"""Rudder plates: stress changes the amplitude and not the exponent. The paper prints no amplitude, so it is made up."""

import math

from common import lives, show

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


if __name__ == "__main__":
    show(rows())
