"""One part's life, drawn forward in exposure. The product draws the failure first and works back."""

import numpy as np

from naive.times import UNITS, draw_hours, lognormal

STEPS = 2000  # In a typical life, so the grid's error is far below that of sampling.
RATE = {"power-law": "coefficient", "wiener": "drift", "gamma": "scale"}


class Life:
    """`exposure` is in hours at factor 1, and is below zero while a coating lasts. It fails at `end`."""

    def __init__(self, rng, component):
        self.rng, self.model = rng, component["model"]
        self.unit, self.exponent = UNITS[self.model["time_unit"]], self.model.get("exponent", 1)
        self.exposure = -draw_hours(rng, component.get("coating", {}).get("life"))
        match self.model["type"]:
            case "exponential":
                self.end = self.unit * rng.exponential(1 / self.model["rate"])
            case "weibull":
                self.end = self.unit * self.model["scale"] * rng.weibull(self.model["shape"])
            case kind:
                self.rate = lognormal(rng, self.model[RATE[kind]], self.model.get(f"{RATE[kind]}_cv", 0))
                self.draw_path(0)

    def clock(self):
        """Exposure to the power n, in which damage grows evenly."""
        return (max(self.exposure, 0) / self.unit) ** self.exponent

    def level(self):
        return np.interp(self.clock(), self.clocks, self.levels) if "limit" in self.model else None

    def repair(self, removes):
        level = self.level() * (1 - removes)
        if self.exposure > 0:
            self.exposure *= (1 - removes) ** (1 / self.exponent)
        self.draw_path(level)

    def draw_path(self, level):
        limit = self.model["limit"]
        if self.model["type"] == "power-law":
            self.clocks, self.levels = [0, limit / self.rate], [0, limit]
        else:
            step = limit / (self.rate * self.model.get("shape", 1)) / STEPS
            self.levels = self.walk(level, limit, step)
            self.clocks = self.clock() + step * np.arange(len(self.levels))
        self.end = self.unit * self.clocks[-1] ** (1 / self.exponent)

    def walk(self, level, limit, step):
        """The level at each step, up to the first in which it meets the limit."""
        levels = np.array([level])
        while True:
            if self.model["type"] == "gamma":
                more = levels[-1] + self.rng.gamma(self.model["shape"] * step, self.rate, STEPS).cumsum()
                crossed = more >= limit
            else:
                variance = self.model["sigma"] ** 2 * step
                more = levels[-1] + self.rng.normal(self.rate * step, variance**0.5, STEPS).cumsum()
                # Between gaps a and b, a Brownian bridge touches the limit with chance exp(-2ab/variance).
                gaps = limit - np.append(levels[-1], more)
                crossed = 2 * gaps[:-1] * gaps[1:] <= variance * self.rng.exponential(size=STEPS)
            if crossed.any():
                return np.append(levels, more[: crossed.argmax() + 1])
            levels = np.append(levels, more)
