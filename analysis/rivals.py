"""The benchmark's fleet written by hand on other engines, and the floor that random numbers set.

Each model takes a number of replications and gives the replacements a year, so that they can be seen to agree. A path
is stepped from visit to visit, and a crossing in between is caught with the Brownian bridge's formula.
"""

import math
import random

import numba
import numpy as np
import simpy

ASSETS, POSITIONS, VISITS, DAYS = 100, 10, 80, 90.0
DRIFT, SIGMA, LIMIT, REPLACE_AT = 0.002, 0.012, 1.5, 1.05
STEP, SPREAD = DRIFT * DAYS, SIGMA * math.sqrt(DAYS)
READINGS = ASSETS * POSITIONS * VISITS
YEARS = VISITS * DAYS / 365.25


def plain_simpy(replications):
    rng, replaced = random.Random(1), 0

    def asset(env):
        nonlocal replaced
        levels = [0.0] * POSITIONS
        while True:
            yield env.timeout(DAYS)
            for position, old in enumerate(levels):
                new = old + rng.gauss(STEP, SPREAD)
                if new >= REPLACE_AT or rng.random() < math.exp(
                    -2 * (LIMIT - old) * (LIMIT - new) / SPREAD**2
                ):
                    replaced, new = replaced + 1, 0.0
                levels[position] = new

    for _ in range(replications):
        env = simpy.Environment()
        for _ in range(ASSETS):
            env.process(asset(env))
        env.run(VISITS * DAYS + 1)
    return replaced / replications / YEARS


def cimba_model():
    """Needs the `benchmark` extra."""
    import cimba as cb

    class Fleet(cb.Model):
        replaced: cb.Output[float]
        count: float = 0.0

        @cb.process(copies=ASSETS)
        def asset(self):
            levels = np.zeros(POSITIONS)
            for _ in range(VISITS):
                cb.hold(DAYS)
                for position in range(POSITIONS):
                    old = levels[position]
                    new = old + cb.random.normal(STEP, SPREAD)
                    if (
                        new >= REPLACE_AT
                        or cb.random.exponential(1.0) > 2 * (LIMIT - old) * (LIMIT - new) / SPREAD**2
                    ):
                        self.count += 1.0
                        new = 0.0
                    levels[position] = new

        @cb.on_end
        def report(self):
            self.replaced = self.count

    def run(replications):
        model, window = Fleet(), cb.Window(duration=VISITS * DAYS + 1)
        results = cb.Experiment(model, replications=replications, window=window, seed=1).run(workers=1)
        return float(np.mean(results[model].replaced.values)) / YEARS

    return run


@numba.njit
def _draw(rng, count):
    total = 0.0
    for _ in range(count):
        total += rng.standard_normal() + rng.standard_exponential()
    return total


def floor(replications):
    """One normal and one exponential number a reading, and no model."""
    _draw(np.random.default_rng(1), replications * READINGS)
    return math.nan
