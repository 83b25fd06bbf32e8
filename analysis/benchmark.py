"""CPU time per component reading on one core: corrofleet beside hand-written models of the same fleet.

Run it with `python analysis/benchmark.py`.
"""

import math
import random
import time
from pathlib import Path

import simpy

import corrofleet

WORKLOAD = Path(__file__).parents[1] / "tests" / "cases" / "speed.yaml"
ASSETS, POSITIONS, VISITS, DAYS = 100, 10, 80, 90.0
DRIFT, SIGMA, LIMIT, REPLACE_AT = 0.002, 0.012, 1.5, 1.05
READINGS = ASSETS * POSITIONS * VISITS
YEARS = VISITS * DAYS / 365.25


def plain_simpy(replications: int) -> float:
    """One process an asset. A crossing between visits is caught by the Brownian bridge. Gives replacements a year."""
    rng, replaced = random.Random(1), 0

    def asset(env: simpy.Environment):
        nonlocal replaced
        levels = [0.0] * POSITIONS
        while True:
            yield env.timeout(DAYS)
            for position, old in enumerate(levels):
                new = old + rng.gauss(DRIFT * DAYS, SIGMA * math.sqrt(DAYS))
                crossed = new >= LIMIT or rng.random() < math.exp(
                    -2 * (LIMIT - old) * (LIMIT - new) / (SIGMA**2 * DAYS)
                )
                if crossed or new >= REPLACE_AT:
                    replaced, new = replaced + 1, 0.0
                levels[position] = new

    for _ in range(replications):
        env = simpy.Environment()
        for _ in range(ASSETS):
            env.process(asset(env))
        env.run(VISITS * DAYS + 1)
    return replaced / replications / YEARS


def ours(engine: str):
    scenario = corrofleet.load(WORKLOAD)

    def run(replications: int) -> float:
        means = corrofleet.run(scenario, replications, engine=engine, workers=1).summary["mean"]["plan"]
        return means["preventive_per_year"] + means["corrective_per_year"]

    return run


def main() -> None:
    models = {
        "plain SimPy": (plain_simpy, 20),
        "corrofleet, simpy": (ours("simpy"), 5),
        "corrofleet, compiled": (ours("compiled"), 1000),
    }
    print(f"{'Model':24}{'ns a reading':>14}{'replacements a year':>22}")
    for name, (model, replications) in models.items():
        model(1)
        start = time.process_time()
        replaced = model(replications)
        print(
            f"{name:24}{(time.process_time() - start) / replications / READINGS * 1e9:14.1f}{replaced:22.1f}"
        )


if __name__ == "__main__":
    main()
