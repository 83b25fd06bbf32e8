"""What-if questions: the same random parts under changed scenarios."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from corrofleet.answer import Answer
from corrofleet.arguments import as_list
from corrofleet.engine.custom import CustomPolicy
from corrofleet.errors import InputError, quote, reworded, suggest
from corrofleet.execution.checkpoint import Checkpoint
from corrofleet.execution.memory import Needs
from corrofleet.execution.progress import Progress
from corrofleet.jsonable import nested, records
from corrofleet.scenario import quantities
from corrofleet.scenario.resolved import ResolvedScenario
from corrofleet.scenario.spec import Scenario
from corrofleet.statistics.requirements import by_policy, standings
from corrofleet.studies.changes import paired_changes, unlike
from corrofleet.studies.check import check_plans, checked_variant
from corrofleet.studies.loading import ScenarioSource, resolved
from corrofleet.studies.notes import merge_cases
from corrofleet.studies.result import STATISTICS, Result
from corrofleet.studies.run import run, run_options
from corrofleet.studies.sweep_verdict import BASE, Case, sweep_verdict
from corrofleet.studies.switches import Standing, find_switches

MOST_POINTS = 1000
_MOST_NOTES = 20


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
        `clear`, whether it is `cautioned`, and its `verdict`. Where no policy clearly meets the
        requirements, `best` is missing. `horizon_decides` is as in `Result`.
    estimates : pandas.DataFrame
        The whole fleet's figures by `point`, `policy` and `metric`, with `mean`, `se`, `low` and `high`.
    differences : pandas.DataFrame
        Each policy less the first at the same point, with the columns of `estimates`.
    changes : pandas.DataFrame
        Each point less the first under the same policy, paired replication by replication, with the columns of
        `estimates`.
    switches : pandas.DataFrame
        Where the best policy changes: along which `key`, at what setting of the `others`, `from_policy`,
        `to_policy`, between `from_value` and `to_value`, and at `about` what value. Where a requirement
        decides, `in_doubt` names a policy that the runs could not judge somewhere between the two values. If
        they never show that it misses, `clear` is false, and the change may lie beyond them or not happen.
    requirements : pandas.DataFrame
        The requirements at each `point`, with the columns that they have in `Result`.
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
    requirements: pd.DataFrame = field(default_factory=pd.DataFrame)

    def requirements_at(self, point: int) -> pd.DataFrame:
        """The rows of `requirements` for one point."""
        table = self.requirements
        return table[table.point == point] if len(table) else table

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
        for point in points:
            judged = by_policy(self.requirements_at(point["point"]))
            point["requirements"] = {name: records(own) for name, own in judged.items()}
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
    progress, found = progress or Progress(), _Points()
    options |= {"replications": replications, "seed": seed}
    for number, (point, case) in enumerate(zip(values, cases, strict=True)):
        result = run(case, progress=progress.stage(number, len(cases)), **options)
        found.add(", ".join(map(quantities.label, point.values())), result)
    switches = find_switches(scenario, values if vary else [], found.standings, options)
    return Sweep(
        sweep_verdict(found.cases, switches, ", ".join(vary) or None, scenario.currency),
        _capped(merge_cases(found.notes, cases)),
        scenario,
        replications,
        seed,
        values,
        switches=switches,
        **found.tables(),
    )


class _Points:
    """What is kept of each point's run. A thousand whole results would not fit in memory."""

    def __init__(self) -> None:
        self.cases: list[Case] = []
        self.standings: list[Standing] = []
        self.notes: list[tuple[str, list[str]]] = []
        self._first: Result | None = None
        self._tables: list[dict[str, pd.DataFrame]] = []

    def add(self, label: str, result: Result) -> None:
        self._first = self._first or result
        case, standing = _as_case(label, result, self._first), Standing.of(result)
        point = {"label": label, "best": standing.leader, "clear": case.clear, "verdict": result.verdict}
        self._tables.append(
            {
                "points": pd.DataFrame(
                    [point | {"cautioned": bool(case.cautions), "horizon_decides": result.horizon_decides}]
                ),
                "estimates": result.summary.reset_index(),
                "differences": result.differences.reset_index(),
                "changes": case.changes,
                "requirements": result.requirements,
            }
        )
        caveat = [f"Compared with the first point, {case.unlike}."] if case.unlike else []
        self.notes.append((label, result.warnings + caveat))
        self.cases.append(case)
        self.standings.append(standing)

    def tables(self) -> dict[str, Any]:
        return {name: _stacked([own[name] for own in self._tables]) for name in self._tables[0]}


def _as_case(label: str, result: Result, first: Result) -> Case:
    leader = result.leader
    return Case(
        label,
        leader,
        standings(result.requirements, list(result.scenario.policies))[leader],
        bool(len(result.requirements)),
        result.best is not None,
        result.cautions,
        result.summary["mean"].xs("cost_per_year", level="metric").to_dict(),
        paired_changes(result, first),
        unlike(result.scenario, first.scenario),
        result.long_run_leader is not None,
    )


def _stacked(tables: list[pd.DataFrame]) -> pd.DataFrame:
    numbered = [
        table.assign(point=number)[["point", *table.columns]]
        for number, table in enumerate(tables)
        if len(table.columns)
    ]
    return pd.concat(numbered, ignore_index=True) if numbered else pd.DataFrame()


def _capped(notes: list[str]) -> list[str]:
    if len(notes) <= _MOST_NOTES:
        return notes
    more = f"There are {len(notes) - _MOST_NOTES} more notes; run a point alone to see all of its own."
    return [*notes[:_MOST_NOTES], more]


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
