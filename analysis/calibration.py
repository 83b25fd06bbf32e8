"""Do forecasts hold the true lives as often as they say?

    python analysis/calibration.py [PATTERN ...] [--parts N] [--fleets N] [--seed N] [--step 1] [--out FILE]

A cell is a model with some features, named as in "gamma/coating+error". Patterns such as "gamma/*" pick cells.
true_histories.py makes each cell's fleet, and corrofleet sees only its register and records. The exit code is 1
if any cell misses.
"""

import argparse
import tempfile
import time
import zlib
from dataclasses import dataclass, field
from fnmatch import fnmatch
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import corrofleet
import true_histories as truth
from calibration_cells import (
    CELLS,
    RUN_YEARS,
    features_of,
    has_many_fleets,
    is_run,
    world_of,
)
from calibration_inputs import (
    component,
    fitted_component,
    scenario,
    side_by_side,
    tails,
    write_tables,
)
from true_histories import YEAR, Histories, World

FALSE_ALARM = 0.01  # for all the tests of all the cells together
REPLICATIONS = 40
SMALL_FLEET = 8


def forecast_beside_truth(written: dict[str, Any], fleet: Histories) -> pd.DataFrame:
    names = tails(fleet.register.asset)
    one_chart = [f"{names.iloc[0]}/{next(iter(written['components']))}/1"]  # charts take time
    parts = corrofleet.forecast(written, charts=one_chart).parts.set_index("asset").loc[names]
    parts = parts[["low_days", "high_days", "due_days", "failed_already"]].astype(float).reset_index()
    parts = parts.fillna(dict.fromkeys(["low_days", "high_days", "due_days"], np.inf))
    return parts.assign(life=fleet.register.life.to_numpy(), fleet=fleet.register.fleet.to_numpy())


def share_of_ties(parts: pd.DataFrame, quantile: float) -> pd.Series:
    """How far a life of 0 counts as below a quantile.

    If a part has a 20% chance of having failed already, a life of 0 stands for all the quantiles up to 20%. It
    is below the 5% quantile for a quarter of them. Counted so, a true forecast scores exactly 95% and 5%.
    """
    return quantile / parts.failed_already.clip(lower=quantile)


def mark(parts: pd.DataFrame) -> pd.DataFrame:
    """Exact readings can fix a smooth path, and then the range is a point. Such a life must be right to a day."""
    dead, life = parts.life == 0, parts.life
    fixed = parts.high_days <= parts.low_days + 1
    slack = np.where(fixed, 1.0, 0.0)
    within = life.between(parts.low_days - slack, parts.high_days + slack)
    ties = share_of_ties(parts, 0.975) - share_of_ties(parts, 0.025)
    return parts.assign(
        fixed=fixed,
        dead=dead,
        inside=np.where(dead & ~fixed, ties, within),
        early=np.where(dead, share_of_ties(parts, 0.05), life < parts.due_days - slack),
    )


def trials(values: pd.Series, fleets: pd.Series) -> float:
    """The number of independent trials that these are worth, from the scatter between fleets."""
    if fleets.nunique() == 1 or values.var() == 0:
        return len(values)
    between = ((values - values.mean()).groupby(fleets).sum() ** 2).sum()
    return len(values) / max(1.0, between / (len(values) * values.var(ddof=0)))


def chance_of_so_many(values: pd.Series, fleets: pd.Series, share: float) -> float:
    """The binomial chance of at least this mean, if the true share is `share`."""
    if not values.sum():
        return 1.0
    count = trials(values, fleets)
    seen = values.mean() * count
    return float(stats.beta.cdf(share, seen, count - seen + 1))


def chance_of_failed_already(parts: pd.DataFrame) -> float:
    """The two-sided chance of the true count of unseen failures, if each part's stated chance is right."""
    law = np.ones(1)
    for chance in parts.failed_already:
        law = np.convolve(law, [1 - chance, chance])
    surprise = parts.dead - parts.failed_already
    # Parts that share an unknown surprise us together, so their surprise counts for less.
    seen = round(
        parts.failed_already.sum() + surprise.sum() * np.sqrt(trials(surprise, parts.fleet) / len(parts))
    )
    return min(1.0, 2 * law[: seen + 1].sum(), 2 * law[seen:].sum())


def forecast_chances(parts: pd.DataFrame) -> dict[str, float]:
    """For each way to miss, the chance of so bad a score from a forecast that is just good enough."""
    loose, fixed = parts[~parts.fixed], parts[parts.fixed]
    return {
        "too narrow": chance_of_so_many(1 - loose.inside, loose.fleet, 0.07),
        "too wide": chance_of_so_many(loose.inside, loose.fleet, 0.97),
        "due too late": chance_of_so_many(loose.early, loose.fleet, 0.07),
        "fixed wrongly": chance_of_so_many(1 - fixed.inside, fixed.fleet, 0.05),
        "failed already": chance_of_failed_already(parts),
    }


def failures_by_year(written: dict[str, Any], lives: pd.Series, seed: int) -> pd.DataFrame:
    """Running totals of failures, true and in a run where parts are washed and nothing else is done."""
    washing = {key: value for key, value in written["policies"]["current"].items() if key == "wash_every"}
    never_done = written["components"]["part"] | {"corrective": {"duration": "100 y"}}
    idle = written | {"policies": {"current": washing}, "components": {"part": never_done}}
    run = corrofleet.run(idle, REPLICATIONS, seed, workers=1).by_year.set_index("year").failures.cumsum()
    true = [(lives <= year * YEAR).sum() for year in RUN_YEARS]
    return pd.DataFrame({"run": run[list(RUN_YEARS)], "true": true})


def run_chances(totals: pd.DataFrame, count: int) -> dict[str, float]:
    """Fisher's exact test. Parts whose chances differ scatter less than it supposes, so it errs toward passing."""
    chances = {}
    for year, run, true in totals.itertuples():
        simulated = round(run * REPLICATIONS)
        table = [[true, count - true], [simulated, count * REPLICATIONS - simulated]]
        chances[f"run to year {year}"] = stats.fisher_exact(table).pvalue
    return chances


TESTS_IN_A_CELL = 5 + len(RUN_YEARS)


@dataclass
class Score:
    cell: str
    parts: pd.DataFrame
    chances: dict[str, float]
    totals: pd.DataFrame | None = None
    refusals: list[str] = field(default_factory=list)

    def misses(self, cells: int) -> list[str]:
        """The tests that fail, with Bonferroni's allowance for a study of this many cells."""
        return [
            name for name, chance in self.chances.items() if chance < FALSE_ALARM / cells / TESTS_IN_A_CELL
        ]

    def figures(self) -> dict[str, Any]:
        parts, loose, fixed = self.parts, self.parts[~self.parts.fixed], self.parts[self.parts.fixed]
        row = {
            "cell": self.cell,
            "lives": len(loose),
            "inside": 100 * loose.inside.mean(),
            "early": 100 * loose.early.mean(),
            "fixed": len(fixed),
            "fixed_wrongly": int((1 - fixed.inside).sum()),
            "failed_forecast": parts.failed_already.sum(),
            "failed_true": int(parts.dead.sum()),
            "refused": len(self.refusals),
        }
        for year, run, true in () if self.totals is None else self.totals.itertuples():
            row |= {f"run_{year}": run, f"true_{year}": true}
        return row

    def __str__(self) -> str:
        text = (
            "{cell:45} {lives:5} lives, {inside:5.1f}% inside, {early:4.1f}% early, "
            "failed already {failed_forecast:.1f}/{failed_true}, {fixed_wrongly} of {fixed} fixed wrongly"
        ).format(**self.figures())
        if self.totals is not None:
            text += ", run " + " ".join(f"{run:.0f}/{true}" for _, run, true in self.totals.itertuples())
        return text + (f", {len(self.refusals)} refused: {self.refusals[0]}" if self.refusals else "")


def generator(cell: str, seed: int) -> np.random.Generator:
    return np.random.default_rng([seed, zlib.crc32(cell.encode())])


def score_one_fleet(cell: str, size: int, seed: int, step: int, folder: Path, run: bool) -> Score:
    world = world_of(cell)
    fleet = truth.histories(world, 1, size, generator(cell, seed), step)
    written = scenario(world) | write_tables(world, fleet, folder)
    parts = mark(forecast_beside_truth(written, fleet))
    score = Score(cell, parts, forecast_chances(parts))
    if run and is_run(cell):
        score.totals = failures_by_year(written, parts.life, seed)
        score.chances |= run_chances(score.totals, len(parts))
    return score


def fitted_components(world: World, made: Histories) -> tuple[dict[int, dict[str, Any]], list[str]]:
    """Each fleet's component, and the reasons why any fleet has none."""
    components, refusals = {}, []
    for number, rows in made.records.groupby("fleet"):
        try:
            components[number] = fitted_component(world, rows)
        except corrofleet.InputError as refusal:
            refusals.append(str(refusal))
    return components, refusals


def score_many_fleets(cell: str, fleets: int, seed: int, step: int, folder: Path) -> Score:
    world = world_of(cell)
    made = truth.histories(world, fleets, SMALL_FLEET, generator(cell, seed), step)
    components, refusals = dict.fromkeys(range(fleets), component(world)), []
    if "fitted" in features_of(cell):
        components, refusals = fitted_components(world, made)
    made.register = made.register[made.register.fleet.isin(components)]
    written = side_by_side(world, {number: components[number] for number in made.register.fleet.unique()})
    parts = mark(forecast_beside_truth(written | write_tables(world, made, folder), made))
    return Score(cell, parts, forecast_chances(parts), refusals=refusals)


def score(cell: str, parts: int, fleets: int, seed: int = 1, step: int = 7, run: bool = True) -> Score:
    with tempfile.TemporaryDirectory() as folder:
        if has_many_fleets(cell):
            return score_many_fleets(cell, fleets, seed, step, Path(folder))
        return score_one_fleet(cell, parts, seed, step, Path(folder), run)


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("patterns", nargs="*", default=["*"])
    parser.add_argument("--parts", type=int, default=4000, help="the assets that enter service in one cell")
    parser.add_argument("--fleets", type=int, default=200, help="the fleets of 8, where a cell needs many")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--step", type=int, default=7, choices=[1, 7], help="the days in a step of the truth")
    parser.add_argument("--out", type=Path, help="a CSV file for every cell's figures")
    return parser.parse_args()


def main() -> int:
    given, rows = arguments(), []
    cells = [cell for cell in CELLS if any(fnmatch(cell, pattern) for pattern in given.patterns)]
    if not cells:
        raise SystemExit("No cell matches. The cells are:\n" + "\n".join(CELLS))
    print("Each pair of counts is corrofleet's/true. A run's are totals to years", *RUN_YEARS)
    for cell in cells:
        began = time.perf_counter()
        try:
            result = score(cell, given.parts, given.fleets, given.seed, given.step)
        except corrofleet.InputError as refusal:
            print(f"{cell:45} REFUSED: {refusal}", flush=True)
            rows.append({"cell": cell, "misses": "refused"})
            continue
        misses = ", ".join(result.misses(len(CELLS)))
        print(f"{result} ({time.perf_counter() - began:.0f} s)", misses and f"MISSES: {misses}", flush=True)
        rows.append(result.figures() | {"misses": misses})
    table = pd.DataFrame(rows)
    if given.out:
        table.to_csv(given.out, index=False)
    missed = int((table.misses != "").sum())
    print(f"{missed} of {len(table)} cells miss.")
    return int(missed > 0)


if __name__ == "__main__":
    raise SystemExit(main())
