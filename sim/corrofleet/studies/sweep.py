"""What-if questions: the same random parts under changed scenarios."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from corrofleet.answer import Answer
from corrofleet.arguments import as_list
from corrofleet.engine.custom import CustomPolicy
from corrofleet.errors import InputError, quote, reworded, suggest
from corrofleet.execution.checkpoint import Checkpoint
from corrofleet.execution.memory import Needs
from corrofleet.execution.moments import Moments
from corrofleet.execution.progress import Progress
from corrofleet.jsonable import nested, records
from corrofleet.scenario import quantities
from corrofleet.scenario.resolved import ResolvedScenario
from corrofleet.scenario.spec import Scenario
from corrofleet.statistics.metrics import HEADLINE
from corrofleet.studies.check import check_plans, checked_variant
from corrofleet.studies.loading import ScenarioSource, resolved
from corrofleet.studies.result import STATISTICS, Result
from corrofleet.studies.run import run, run_options

MOST_POINTS = 1000
_REFINEMENTS = 4
Crossing = tuple[str, str, str | None]
BASE = "as it is"


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Answer):
    """The outcome of `sweep`. Points are numbered from 0, and `low` and `high` bound a 95% interval.

    Attributes
    ----------
    verdict : str
        The conclusion in plain words.
    warnings : list of str
        Anything to beware of.
    scenario : Scenario
        The scenario that was studied.
    replications : int
        How many histories were simulated at each point, at the least.
    seed : int
        The seed of the random numbers.
    values : list of dict
        What was set at each point.
    points : pandas.DataFrame
        A row for each `point`, with its `label`, the policy that is `best` there, whether that lead is
        `clear`, and its `verdict`.
    estimates : pandas.DataFrame
        The whole fleet's figures by `point`, `policy` and `metric`, with `mean`, `se`, `low` and `high`.
    differences : pandas.DataFrame
        Each policy less the first at the same point, with the columns of `estimates`.
    changes : pandas.DataFrame
        Each point less the first under the same policy, with the columns of `estimates`.
    switches : pandas.DataFrame
        Where the best policy changes: along which `key`, at what setting of the `others`, `from_policy`,
        `to_policy`, between `from_value` and `to_value`, and at `about` what value.
    columns : list of dict
        How each column of the user's tables was read: its `file`, `heading`, `role`, `unit`, `note` and
        `table`.
    """

    kind: ClassVar[str] = "sweep"
    scenario: Scenario
    replications: int
    seed: int
    values: list[dict[str, Any]]
    points: pd.DataFrame
    estimates: pd.DataFrame
    differences: pd.DataFrame
    changes: pd.DataFrame
    switches: pd.DataFrame

    def to_dict(self) -> dict[str, Any]:
        tables = {
            "policies": self.estimates,
            "differences": self.differences,
            "change_from_first": self.changes,
        }
        trees = {
            key: nested(table, ["point", "policy", "metric"], STATISTICS) for key, table in tables.items()
        }
        points = [
            {"values": values, **point, **{key: tree.get(point["point"], {}) for key, tree in trees.items()}}
            for values, point in zip(self.values, records(self.points), strict=True)
        ]
        settings = {"seed": self.seed, "replications": self.replications, "scenario": self.scenario.to_dict()}
        return super().to_dict() | {"points": points, "switches": records(self.switches)} | settings


def sweep(
    scenario: ScenarioSource,
    vary: Mapping[str, Sequence[Any]] | None = None,
    *,
    variants: Sequence[str] = (),
    replications: int = 300,
    seed: int = 1,
    progress: Progress | None = None,
    engine: str = "compiled",
    workers: int | None = None,
    precision: float | str | None = None,
    max_replications: int = 100_000,
    custom: Mapping[str, CustomPolicy] | None = None,
    scheduler: str | None = None,
    checkpoint: Checkpoint | None = None,
) -> Sweep:
    """Compare the policies again and again as something in the scenario changes.

    Every point meets the same random parts. Where the best policy changes along the first key, further runs
    find the value at which it does.

    Parameters
    ----------
    scenario
        A scenario, the path of its YAML file, the name of a shipped example, or a dictionary laid out as the
        file is.
    vary
        The values to try for each dotted key. Every combination is run, up to 1,000 points.
    variants
        The names of the scenario's variants to run beside the scenario as it is. With neither this nor
        `vary`, all of them are run.
    replications
        How many histories to simulate at each point.
    seed
        The seed of the random numbers. The same seed gives the same figures.
    progress
        An object that is told how far the work has gone.
    engine
        The engine, `"compiled"` or `"simpy"`.
    workers
        How many cores to use; by default, all of them. It changes no figure.
    precision
        The precision that each run is to reach, as in `run`.
    max_replications
        The most replications that `precision` may ask for in one run.
    custom
        Python objects that make the decisions of the named policies, as in `run`.
    scheduler
        The address of a Dask cluster to run on.
    checkpoint
        Where finished work is kept, so that a stopped study can go on.

    Returns
    -------
    Sweep
        The estimates and the best policy at each point.

    Examples
    --------
    >>> import corrofleet
    >>> answer = corrofleet.sweep("rudders", {"discount_rate": [0, 0.05]}, replications=2)
    >>> answer.values
    [{'discount_rate': 0}, {'discount_rate': 0.05}]
    """
    options = run_options(locals())
    scenario = resolved(scenario)
    vary, variants = {key: as_list(values) for key, values in (vary or {}).items()}, as_list(variants)
    values = _grid(vary) if vary and not variants else _variants(scenario, variants, vary)
    Needs.of(scenario).require()
    cases = [_case(scenario, point, bool(vary)) for point in values]
    progress, tables, first = progress or Progress(), [], None
    warnings: dict[str, list[int]] = {}
    options |= {"replications": replications, "seed": seed}
    for number, case in enumerate(cases):
        result = run(case, progress=progress.stage(number, len(cases)), **options)
        first = result.samples if first is None else first
        tables.append(_tables(number, result, first))
        for warning in result.warnings:
            warnings.setdefault(warning, []).append(number)
    points, estimates, differences, changes = (
        pd.concat(group, ignore_index=True) for group in zip(*tables, strict=True)
    )
    points.insert(1, "label", [", ".join(map(str, point.values())) for point in values])
    found = _switches(scenario, values, points, estimates, options) if vary else []
    switches = pd.DataFrame(
        list(found), columns=["key", "others", "from_policy", "to_policy", "from_value", "to_value", "about"]
    )
    notes = [
        note if len(at) == len(cases) else f"At {'; '.join(points.label[at[:5]])}: {note}"
        for note, at in warnings.items()
    ]
    return Sweep(
        _verdict(points, switches),
        notes[:20],
        scenario,
        replications,
        seed,
        values,
        points,
        estimates,
        differences,
        changes,
        switches,
    )


def _grid(vary: Mapping[str, Sequence[Any]]) -> list[dict[str, Any]]:
    if not 0 < (count := math.prod(map(len, vary.values()))) <= MOST_POINTS:
        raise InputError(
            f"a sweep takes from 1 to {MOST_POINTS:,} points, and this one has {count:,}", key="vary"
        )
    lists = (
        [value.item() if isinstance(value, np.generic) else value for value in values]
        for values in vary.values()
    )
    return [dict(zip(vary, point, strict=True)) for point in itertools.product(*lists)]


def _variants(scenario: ResolvedScenario, names: Sequence[str], vary: object) -> list[dict[str, Any]]:
    if vary:
        raise InputError("give --vary or --variant, not both", key="variants")
    if not scenario.variants:
        raise InputError(f"{scenario.name} has no variants; add some, or use --vary KEY=1,2,4")
    for name in names:
        if name not in scenario.variants:
            raise InputError(
                f"there is no variant {quote(name)}; {suggest(name, scenario.variants)}", key="variants"
            )
    return [{"variant": name} for name in [BASE, *(names or scenario.variants)]]


def _case(scenario: ResolvedScenario, point: dict[str, Any], varied: bool) -> Scenario:
    """Each point is checked before any is run."""
    if not varied:
        return checked_variant(scenario, point["variant"])
    try:
        case = scenario.with_changes(point)
        check_plans(case)
    except InputError as error:
        raise reworded(error, str(error).replace("--set", "--vary")) from None
    return case


def _tables(number: int, result: Result, first: pd.DataFrame) -> list[pd.DataFrame]:
    point = pd.DataFrame(
        {"best": [result.leader], "clear": result.best is not None, "verdict": result.verdict}
    )
    rows = []
    for policy in [name for name in result.scenario.policies if name in first.index]:
        # With a precision to reach, points differ in length, and only the replications that both have pair up.
        own, base = result.samples.loc[policy].align(first.loc[policy], join="inner")
        gap = Moments.of((own - base).to_numpy())
        rows += [
            (policy, *row)
            for row in zip(
                HEADLINE, gap.mean, gap.se, gap.mean - gap.margin, gap.mean + gap.margin, strict=True
            )
        ]
    tables = [
        point,
        result.summary.reset_index(),
        result.differences.reset_index(),
        pd.DataFrame(rows, columns=["policy", "metric", *STATISTICS]),
    ]
    return [table.assign(point=number)[["point", *table.columns]] for table in tables]


def _switches(
    scenario: ResolvedScenario,
    values: list[dict[str, Any]],
    points: pd.DataFrame,
    estimates: pd.DataFrame,
    options: dict[str, Any],
) -> Iterator[tuple[Any, ...]]:
    """Where the best policy changes along the first key, for each setting of the other keys."""
    key, *others = values[0]
    lines: dict[str, list[int]] = {}
    for number, point in enumerate(values):
        lines.setdefault(", ".join(f"{other}={point[other]}" for other in others), []).append(number)
    costs = estimates[estimates.metric == "cost_per_year"].set_index(["point", "policy"])["mean"]
    for setting, line in lines.items():
        if numbers := quantities.in_one_unit([values[number][key] for number in line]):
            line = [number for _, number in sorted(zip(numbers[0], line, strict=True))]
        for left, right in itertools.pairwise(line):
            pair, ends = (points.best[left], points.best[right]), [values[left][key], values[right][key]]
            if pair[0] == pair[1]:
                continue
            found: list[Crossing] = []
            if numbers and costs[left].any() and list(costs[left].index) == list(costs[right].index):
                (low, high), unit = quantities.in_one_unit(ends) or ([], "")
                search = _Search(scenario, values[left], key, unit, options)
                with suppress(InputError):  # the key takes whole numbers, so there is nothing between
                    found = list(search.crossings(low, costs[left], high, costs[right], _REFINEMENTS))
            for before, after, about in found or [(*pair, None)]:
                yield key, setting, before, after, *map(str, ends), about


@dataclass(frozen=True)
class _Search:
    scenario: Scenario
    point: dict[str, Any]
    key: str
    unit: str
    options: dict[str, Any]

    def crossings(
        self, low: float, at_low: pd.Series, high: float, at_high: pd.Series, depth: int
    ) -> Iterator[Crossing]:
        """Where two policies cost the same.

        The bracket is halved a few times, in case a third is best within it, and then the costs are interpolated.
        """
        before, after = at_low.idxmin(), at_high.idxmin()
        if before != after and depth:
            middle = (low + high) / 2
            case = self.scenario.with_changes(self.point | {self.key: quantities.write(middle, self.unit)})
            costs = run(case, **self.options).summary["mean"].xs("cost_per_year", level="metric")
            yield from self.crossings(low, at_low, middle, costs, depth - 1)
            yield from self.crossings(middle, costs, high, at_high, depth - 1)
        elif before != after:
            lead, lag = at_low[after] - at_low[before], at_high[before] - at_high[after]
            crossing = low + (high - low) * lead / (lead + lag)
            yield before, after, str(quantities.write(float(f"{crossing:.3g}"), self.unit))


def _verdict(points: pd.DataFrame, switches: pd.DataFrame) -> str:
    clear = points[points.clear]
    unclear = f" At {len(points) - len(clear)} of {len(points)} points no policy is clearly best." * (
        len(clear) < len(points)
    )
    if points.best.nunique() == 1:
        return f"{points.best[0]} leads at every point.{unclear}"
    if 0 < len(switches) <= 3 and not switches.others.any():
        changes = [
            f"from {row.from_policy} to {row.to_policy} "
            + (
                f"at about {row.about}"
                if isinstance(row.about, str)
                else f"between {row.from_value} and {row.to_value}"
            )
            for row in switches.itertuples()
        ]
        return f"Along {switches.key[0]}, the best policy changes {', and '.join(changes)}.{unclear}"
    wins = [f"{policy} is best at {len(own)} point(s)." for policy, own in clear.groupby("best", sort=False)]
    return (" ".join(wins) + unclear).strip()
