"""One part's life, drawn forward in exposure. The product draws the failure first and works back."""

import math

import numpy as np

from naive.times import INSTANT, UNITS, draw_hours, lognormal

STEPS = 2000  # In a typical life, so the grid's error is far below that of sampling.
RATE = {"power-law": "coefficient", "wiener": "drift", "gamma": "scale"}


def new_life(rng, component):
    return (Fatigue if component["model"]["type"] == "fatigue" else Life)(rng, component)


class Coated:
    """`exposure` is in hours at factor 1, or in the model's `clock`. It waits while any `coating` is left."""

    def __init__(self, rng, component):
        self.rng, self.component, self.model = rng, component, component["model"]
        self.unit, self.exposure = UNITS[self.model.get("time_unit", "h")], 0
        self.coat()

    def coat(self):
        self.coating = draw_hours(self.rng, self.component.get("coating", {}).get("life"))

    def corrode(self, amount):
        self.exposure += max(amount - self.coating, 0)
        self.coating = max(self.coating - amount, 0)


class Fatigue(Coated):
    """Miner's rule: each unit of usage adds 1/(N e^(beta u)) to the damage."""

    limit = 1

    def __init__(self, rng, component):
        super().__init__(rng, component)
        self.damage, self.life = 0, rng.lognormal(self.model["log_mean"], self.model["log_sd"])

    def rates(self, speed, load):
        """The damage of an hour just now, and the rate at which that grows."""
        weakening = -self.model["beta"] / self.unit
        growth = 0 if self.coating > INSTANT else weakening * speed
        return load / self.life * math.exp(weakening * self.exposure), growth

    def next_change(self, speed, load):
        rate, growth = self.rates(speed, load)
        steady = (1 - self.damage) / rate if rate else math.inf
        bare = self.coating / speed if speed and self.coating > INSTANT else math.inf
        return min(bare, math.log1p(growth * steady) / growth if growth else steady)

    def age(self, speed, load, span):
        rate, growth = self.rates(speed, load)
        self.damage += rate * (math.expm1(growth * span) / growth if growth else span)
        self.corrode(speed * span)

    def over(self):
        return self.damage >= 1 - 1e-10

    def level(self):
        return self.damage


class Life(Coated):
    """A life that is over when its exposure reaches `end`."""

    def __init__(self, rng, component):
        super().__init__(rng, component)
        self.exponent, self.limit = self.model.get("exponent", 1), self.model.get("limit")
        match self.model["type"]:
            case "exponential":
                self.end = self.unit * rng.exponential(1 / self.model["rate"])
            case "weibull":
                self.end = self.unit * self.model["scale"] * rng.weibull(self.model["shape"])
            case kind:
                self.rate = lognormal(rng, self.model[RATE[kind]], self.model.get(f"{RATE[kind]}_cv", 0))
                self.draw_path(0)

    def next_change(self, speed, load):
        return (self.coating + self.end - self.exposure) / speed if speed else math.inf

    def age(self, speed, load, span):
        self.corrode(speed * span)

    def over(self):
        return self.exposure >= self.end - INSTANT

    def clock(self):
        """Exposure to the power n, in which damage grows evenly."""
        return (self.exposure / self.unit) ** self.exponent

    def level(self):
        return np.interp(self.clock(), self.clocks, self.levels) if "limit" in self.model else None

    def repair(self, removes):
        level = self.level() * (1 - removes)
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
