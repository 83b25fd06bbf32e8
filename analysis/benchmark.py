"""The figures in docs/background/performance.md.

Run `python analysis/benchmark.py [engines workers commands scale optimize fit forecast]` on an idle machine.
It needs Linux or macOS. The parts `engines`, `commands`, `scale` and `optimize` also run release 0.1.0, which they
take from the repository's history. Named together, they compile each version only once.
"""

import json
import statistics
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

import calibration_cells
import calibration_inputs
import corrofleet
import true_histories
import versions
from engine_speed import BUSY, SPEED, WING, engines
from search_speed import optimize
from versions import MIXED_FLEET, command

FORECAST_CELLS = (
    "wiener/plain",
    "gamma-small/all",
    *(f"{model}/all+recoats+schedule+usage+moved" for model in calibration_cells.FAMILIES),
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


def workers():
    runs = [ours(SPEED, "compiled", count) for count in (1, 2)]
    runs[0](1)
    one, two = np.median([[timed(time.perf_counter, run, 3000)[0] for run in runs] for _ in range(3)], axis=0)
    print(f"One worker {one:.2f} s, two {two:.2f} s: {one / two:.2f} times")


def commands():
    """Times by the clock, on all cores and with start-up. The versions take turns."""
    pair = this, _ = versions.both()
    first = np.array([version.first_run for version in pair])
    later = np.array([version.command("run", MIXED_FLEET)[0] for version in pair])
    with tempfile.TemporaryDirectory() as folder:
        rounds = [
            [
                version.command("run", MIXED_FLEET, "--out", Path(folder, f"{version.name}-{n}"))[0]
                for version in pair
            ]
            for n in range(3)
        ]
    print(f"{'mixed-fleet of 0.1.0':26}{'now, s':>10}{'0.1.0, s':>10}{'times as fast':>15}")
    for name, (now, then) in {
        "run, the first time": first,
        "  of which compiling": first - later,
        "run, after that": later,
        "run --out": np.median(rounds, axis=0),
    }.items():
        print(f"{name:26}{now:10.1f}{then:10.1f}{then / now:15.2f}")
    print(f"run on today's mixed-fleet: {this.command('run', 'mixed-fleet')[0]:.1f} s")
    print(f"run on wing-60: {this.command('run', WING)[0]:.1f} s")
    print(f"--help: {statistics.median(this.command('--help')[0] for _ in range(3)):.2f} s")
    print(f"validate: {this.command('validate')[0]:.1f} s")


def sized(path, assets):
    sizes = {"assets.unit.count": assets, "assets.unit.components.part": 20, "horizon": "30y"}
    if path == BUSY:
        sizes |= {"crews.shop.count": assets // 6, "components.part.spares.stock": assets * 6 // 5}
    return sizes


def scale(assets=1000, replications=20_000):
    """CPU time in a process that has started up. The small fleet runs both before and after the large one."""
    pair = this, _ = versions.both()
    print(
        f"{'CPU time':36}{f'{assets:,} assets':>15}{f'{10 * assets:,} assets':>15}{'ratio':>8}{'peak MB':>9}"
    )
    for path, count in ((SPEED, 8), (BUSY, 1)):
        for version in pair:
            with version.process() as run:
                run(path, 1)
                before, large, after = (run(path, count, sized(path, n * assets)) for n in (1, 10, 1))
            small, name = (before.seconds + after.seconds) / 2, f"{path.stem}, -n {count}, {version.name}"
            print(
                f"{name:36}{small:13.2f} s{large.seconds:13.2f} s{large.seconds / small:8.1f}{large.megabytes:9.0f}"
            )
    for count in (replications, 10 * replications):
        seconds, megabytes = this.command("run", SPEED.with_name("wiener.yaml"), "-n", count)
        print(f"20 parts, {count:,} replications, by the clock: {seconds:.1f} s, {megabytes:.0f} MB")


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
    world = replace(calibration_cells.world_of(cell), read_every=182, ages=(4.5, 6.0))
    fleet = true_histories.histories(world, 1, 11_000, np.random.default_rng(1))
    fleet.register = fleet.register.head(10_000)
    path = folder / "fleet.yaml"
    path.write_text(
        json.dumps(calibration_inputs.scenario(world) | calibration_inputs.write_tables(world, fleet, folder))
    )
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
