"""The figures in docs/background/performance.md.

Run `python analysis/benchmark.py [engines workers commands scale optimize fit forecast]` on an idle machine.
Memory is measured on Linux and macOS only.
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd

import calibration
import corrofleet
import rivals
import true_histories

SPEED = Path(__file__).parents[1] / "tests" / "cases" / "speed.yaml"
BUSY = Path(__file__).with_name("busy.yaml")
FORECAST_CELLS = (
    "wiener/plain",
    "gamma-small/all",
    *(f"{model}/all+recoats+schedule+usage+moved" for model in calibration.FAMILIES),
)


def timed(clock, work, *arguments):
    start = clock()
    result = work(*arguments)
    return clock() - start, result


def ours(path, engine, workers=1):
    scenario = corrofleet.load(path)

    def run(replications):
        means = corrofleet.run(scenario, replications, engine=engine, workers=workers).summary["mean"]["plan"]
        return means["preventive_per_year"] + means["corrective_per_year"]

    return run


def engines():
    """The models take turns, so that a slow spell of the machine falls on all alike."""
    models = {
        "plain SimPy": (rivals.plain_simpy, 10),
        **({"Cimba": (rivals.cimba_model(), 1000)} if find_spec("cimba") else {}),
        "random numbers only": (rivals.floor, 1000),
        "corrofleet, compiled": (ours(SPEED, "compiled"), 1000),
        "corrofleet, simpy": (ours(SPEED, "simpy"), 2),
        "busy, compiled": (ours(BUSY, "compiled"), 100),
        "busy, simpy": (ours(BUSY, "simpy"), 1),
    }
    for model, _ in models.values():
        model(1)
    rounds = [{name: timed(time.process_time, *entry) for name, entry in models.items()} for _ in range(3)]
    print(f"{'Model':24}{'ns a reading':>14}{'replacements a year':>22}")
    for name, (_, replications) in models.items():
        seconds = statistics.median(one[name][0] for one in rounds)
        print(f"{name:24}{seconds / replications / rivals.READINGS * 1e9:14.1f}{rounds[0][name][1]:22.1f}")


def workers():
    runs = [ours(SPEED, "compiled", count) for count in (1, 2)]
    runs[0](1)
    one, two = np.median([[timed(time.perf_counter, run, 3000)[0] for run in runs] for _ in range(3)], axis=0)
    print(f"One worker {one:.2f} s, two {two:.2f} s: {one / two:.2f} times")


def command(*words, **environment):
    """Wall seconds and peak megabytes."""
    start = time.perf_counter()
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = subprocess.Popen(
        [sys.executable, "-m", "corrofleet", *map(str, words)], env=os.environ | environment, **quiet
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"failed: {words}")
    return time.perf_counter() - start, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def commands():
    with tempfile.TemporaryDirectory() as cache:
        print(
            f"run mixed-fleet, first time: {command('run', 'mixed-fleet', CORROFLEET_CACHE=cache)[0]:.1f} s"
        )
        for words in (["--help"], ["run", "mixed-fleet"], ["validate"]):
            seconds = statistics.median(command(*words, CORROFLEET_CACHE=cache)[0] for _ in range(3))
            print(f"{' '.join(words)}: {seconds:.2f} s")


def scale():
    command("run", SPEED, "-n", 1)
    for path in (SPEED, BUSY):
        for assets in (1000, 10_000):
            sizes = {"assets.unit.count": assets, "assets.unit.components.part": 20, "horizon": "30y"}
            sizes |= (
                {"crews.shop.count": assets // 6, "components.part.spares.stock": 1.2 * assets}
                if path == BUSY
                else {}
            )
            settings = [word for key, value in sizes.items() for word in ("--set", f"{key}={value}")]
            replications = 40 if path == SPEED else 4
            print(
                "{}, {:,} assets, {} replications: {:.1f} s, {:.0f} MB".format(
                    path.stem, assets, replications, *command("run", path, "-n", replications, *settings)
                )
            )
    for replications in (100_000, 1_000_000):
        print(
            "20 parts, {:,} replications: {:.1f} s, {:.0f} MB".format(
                replications, *command("run", SPEED.with_name("wiener.yaml"), "-n", replications)
            )
        )


def optimize():
    command("run", SPEED, "-n", 1)
    print(f"optimize mixed-fleet: {command('optimize', 'mixed-fleet')[0]:.0f} s")


def fit():
    rng = np.random.default_rng(1)
    gaps = rng.uniform(10, 50, (20_000, 50))
    levels = rng.gamma(0.08 * gaps, 0.1).cumsum(axis=1)
    table = pd.DataFrame(
        {
            "item": np.repeat(range(20_000), 50),
            "hours": gaps.cumsum(axis=1).ravel().round(2),
            "level": levels.ravel().round(6),
        }
    )
    with tempfile.TemporaryDirectory() as folder:
        table.to_csv(path := Path(folder, "readings.csv"), index=False)
        fullest = "wiener --exponent free --drift-varies --measurement-error"
        for model in ("wiener", "gamma", "power-law", "auto", fullest):
            seconds = command("fit", path, "--model", *model.split())[0]
            print(f"fit a million readings, {model}: {seconds:.1f} s")


def survey(cell: str, folder: Path) -> Path:
    """A scenario of 10,000 parts from a cell of the calibration study, each read about ten times."""
    world = replace(calibration.world_of(cell), read_every=182, ages=(4.5, 6.0))
    fleet = true_histories.histories(world, 1, 11_000, np.random.default_rng(1))
    fleet.register = fleet.register.head(10_000)
    path = folder / "fleet.yaml"
    path.write_text(json.dumps(calibration.scenario(world) | calibration.write_tables(world, fleet, folder)))
    return path


def forecast() -> None:
    command("forecast", "todays-fleet")
    for cell in FORECAST_CELLS:
        with tempfile.TemporaryDirectory() as folder:
            seconds, megabytes = command("forecast", survey(cell, Path(folder)))
        print(f"forecast 10,000 parts, {cell}: {seconds:.1f} s, {megabytes:.0f} MB", flush=True)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (engines, workers, commands, scale, optimize, fit, forecast)}
    for name in sys.argv[1:] or parts:
        parts[name]()
