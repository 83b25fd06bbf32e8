"""The benchmark's part `engines`: CPU time a reading for this code, release 0.1.0 and the rivals."""

import math
import multiprocessing
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import yaml

import rivals
import versions

SPEED = versions.ROOT / "tests" / "cases" / "speed.yaml"
BUSY, WING, PROGRAMME = (
    Path(__file__).with_name(f"{name}.yaml") for name in ("busy", "wing-60", "programme")
)
WING_YEARS = 30  # the horizon of wing-60 and of the programme
ROUNDS = 9


class Row(NamedTuple):
    name: str
    models: list[Callable[[int], versions.Cost]]  # the second, if any, is release 0.1.0
    replications: int
    years: float = rivals.YEARS
    rounds: int = ROUNDS


def wing_of(kind):
    """wing-60 with each component replaced by the one of this kind in its group of four."""
    wing = yaml.safe_load(WING.read_text())
    chosen = [component for component in wing["components"].values() if component["model"]["type"] == kind]
    if kind == "exponential":  # it has no level to replace at
        for policy in wing["policies"].values():
            del policy["replace_at"]
    return wing | {"components": {name: chosen[n // 4] for n, name in enumerate(wing["components"])}}


def rival(model):
    """A rival is credited with every reading that is planned."""

    def run(replications):
        start = time.process_time()
        replacements = model(replications)
        return versions.Cost(time.process_time() - start, rivals.READINGS / rivals.YEARS, replacements)

    return [run]


def table(now, then):
    def pair(source):
        return [partial(now, source), partial(then, source)]

    busy_on_cimba, speed_on_cimba = [], []
    if find_spec("cimba"):
        from rivals_busy import cimba_busy

        busy_on_cimba = [Row("  by hand on Cimba", rival(cimba_busy), 20)]
        speed_on_cimba = [Row("  by hand on Cimba", rival(rivals.cimba_model()), 150)]
    return [
        Row("wing-60", pair(WING), 10, WING_YEARS),
        Row("  all gamma", pair(wing_of("gamma")), 4, WING_YEARS, 4),
        Row("  all Wiener with error", pair(wing_of("wiener")), 8, WING_YEARS, 4),
        Row("  all power law", pair(wing_of("power-law")), 10, WING_YEARS, 4),
        Row("  all exponential", pair(wing_of("exponential")), 10, WING_YEARS, 4),
        Row("programme", [partial(now, PROGRAMME)], 40, WING_YEARS, 3),
        Row("busy", pair(BUSY), 20),
        *busy_on_cimba,
        Row("  --engine simpy", [partial(now, BUSY, engine="simpy")], 1, rounds=1),
        Row("speed", pair(SPEED), 150),
        *speed_on_cimba,
        Row("  by hand on SimPy", rival(rivals.plain_simpy), 4, rounds=2),
        Row("  random numbers only", rival(rivals.floor), 150),
        Row("  --engine simpy", [partial(now, SPEED, engine="simpy")], 1, rounds=1),
    ]


def both_lengths(model, row):
    few = min(2, row.replications)
    return model(few), model(few + row.replications)


def net(row, rounds):
    """Nanoseconds a reading and replacements a year. A short run is taken from a long one, which cancels set-up.

    Other work on the host can only add time, so the least of each is used.
    """
    short, long = (min(costs) for costs in zip(*rounds, strict=True))
    return (long.seconds - short.seconds) / (
        long.readings * row.years * row.replications
    ) * 1e9, long.replacements


def cell(value, width, decimals=1):
    return " " * width if math.isnan(value) else f"{value:{width},.{decimals}f}"


def report(rows):
    print(f"{'':26}{'CPU ns a reading':>20}{'times':>10}{'replacements a year':>22}")
    print(f"{'Workload':26}{'now':>10}{'0.1.0':>10}{'as fast':>10}{'now':>12}{'0.1.0':>10}", flush=True)
    results = [[] for _ in rows]
    for turn in range(ROUNDS):
        for row, rounds in zip(rows, results, strict=True):
            if turn == 0:
                for model in row.models:
                    model(1)  # compiles, or loads what was compiled
            if turn < row.rounds:
                rounds.append([both_lengths(model, row) for model in row.models])
    for row, rounds in zip(rows, results, strict=True):
        figures = [net(row, one) for one in zip(*rounds, strict=True)]
        (now, replaced), (then, replaced_then), *_ = *figures, (math.nan, math.nan)
        cells = (
            cell(now, 10),
            cell(then, 10),
            cell(then / now, 10, 2),
            cell(replaced, 12),
            cell(replaced_then, 10),
        )
        print(f"{row.name:26}{''.join(cells)}".rstrip())


def compare(this, release):
    with this.process() as now, release.process() as then:
        report(table(now, then))


def engines():
    """The models take turns, so that a slow spell of the machine falls on all alike."""
    pair = versions.both()
    for version in pair:
        _ = version.first_run
    # Linux counts a process's peak memory in its children's, so the rivals must not swell this one.
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        pool.submit(compare, *pair).result()
