"""Finding the cheapest policy, and checking it on random numbers that the search never saw."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from corrofleet.answer import Answer
from corrofleet.engine.custom import CustomPolicy
from corrofleet.errors import InputError, quote
from corrofleet.execution.checkpoint import Checkpoint
from corrofleet.execution.progress import Progress
from corrofleet.execution.workers import Compute
from corrofleet.jsonable import records
from corrofleet.scenario.resolved import ResolvedScenario
from corrofleet.scenario.spec import Scenario
from corrofleet.scenario.writing import to_yaml
from corrofleet.statistics import requirements
from corrofleet.statistics.metrics import HEADLINE
from corrofleet.studies.loading import ScenarioSource, resolved
from corrofleet.studies.notes import merge_notes
from corrofleet.studies.optimize_verdict import FinalRun, optimize_verdict
from corrofleet.studies.result import Result
from corrofleet.studies.run import (
    compare,
    compute_with,
    prepare,
    require_policy,
    run_options,
    stopping_rule,
    whole,
)
from corrofleet.studies.search import final, notes
from corrofleet.studies.search.design import Design, as_written, design_of
from corrofleet.studies.search.goal import COST, TARGET, Goal, limits_of
from corrofleet.studies.search.set_up import set_up
from corrofleet.studies.search.space import Freedom
from corrofleet.studies.search.steer import Search
from corrofleet.studies.search.trials import Effort

_LEAST_TIGHTENING, _MOST_TIGHTENING = 0.99, 0.6


@dataclass(frozen=True, eq=False, repr=False)
class Optimum(Answer):
    """The outcome of `optimize`.

    Attributes
    ----------
    verdict : str
        The conclusion in plain words.
    warnings : list of str
        Anything to beware of.
    name : str
        The winner's name in `comparison`.
    policy : dict
        The winner, as a scenario writes a policy.
    min_availability : float or None
        The least availability that was asked for.
    feasible : bool
        Whether the search found a policy that meets it and the scenario's requirements. If not, the winner is the
        one that comes nearest.
    seed : int
        The seed of the search. The final run uses the next one.
    comparison : Result
        The final run of the scenario's policies and the winner.
    savings : pandas.DataFrame
        The winner's advantage `against` each policy in each `metric`, with `mean`, `se`, `low` and `high`. A
        positive figure is cost saved a year, or availability gained.
    front : pandas.DataFrame
        The trade between `availability` and `cost_per_year`, with each `policy` as YAML. It holds the winner.
    long_run_cost_per_year : float or None
        The winner's cost a year when service after the horizon is allowed for. It is None if the fleet retires.
    long_run_savings : pandas.DataFrame
        The winner's advantage in that cost, with the columns of `savings`. It is empty if the fleet retires.
    limits : pandas.DataFrame
        A row for the target and for each requirement: its `name`, whether it `binds`, and its `cost_per_year`,
        which is about what would be saved if it alone were lifted.
    adaptive_saving : float or None
        About what `adaptive=True` would save a year, if it was not given and could apply.
    columns : list of dict
        How each column of the user's tables was read: its `file`, `heading`, `role`, `unit`, `note` and
        `table`.
    """

    kind: ClassVar[str] = "optimize"
    name: str
    policy: dict[str, Any]
    min_availability: float | None
    feasible: bool
    seed: int
    comparison: Result
    savings: pd.DataFrame
    front: pd.DataFrame
    long_run_cost_per_year: float | None = None
    long_run_savings: pd.DataFrame = field(default_factory=pd.DataFrame)
    limits: pd.DataFrame = field(default_factory=pd.DataFrame)
    adaptive_saving: float | None = None

    @property
    def scenario(self) -> Scenario:
        """The scenario with the winner added to its policies."""
        return self.comparison.scenario

    @property
    def yaml(self) -> str:
        """The winner, to paste under `policies` in a scenario."""
        return to_yaml({self.name: self.policy})

    def completed(self) -> Self:
        return replace(self, comparison=self.comparison.completed())

    def tables(self) -> dict[str, pd.DataFrame]:
        return super().tables() | self.comparison.tables()

    def to_dict(self) -> dict[str, Any]:
        fresh = self.comparison.to_dict()
        own = fresh["policies"][self.name]
        best = {"name": self.name, "policy": self.policy, "yaml": self.yaml, "estimates": own}
        return super().to_dict() | {
            "best": best | {metric: own[metric]["mean"] for metric in HEADLINE},
            "long_run_cost_per_year": self.long_run_cost_per_year,
            "long_run_savings": records(self.long_run_savings),
            "limits": records(self.limits),
            "adaptive_saving": self.adaptive_saving,
            "min_availability": self.min_availability,
            "feasible": self.feasible,
            "savings": records(self.savings),
            "front": records(self.front),
            "seed": self.seed,
            **{key: fresh[key] for key in ("replications", "policies", "scenario")},
        }


def optimize(
    scenario: ScenarioSource,
    policy: str | None = None,
    *,
    min_availability: float | None = None,
    crews: bool = False,
    spares: bool = False,
    keep_rules: bool = False,
    adaptive: bool = False,
    replications: int = 2000,
    seed: int = 1,
    progress: Progress | None = None,
    engine: str = "compiled",
    workers: int | None = None,
    precision: float | str | None = None,
    max_replications: int = 100_000,
    custom: Mapping[str, CustomPolicy] | None = None,
    scheduler: str | None = None,
    checkpoint: Checkpoint | None = None,
) -> Optimum:
    """Search for the policy with the least cost a year that meets the scenario's requirements.

    Unless the fleet retires, that is the cost in the long run. The winner is then compared with the scenario's
    own policies in a final run, on random numbers that the search never saw.

    Parameters
    ----------
    scenario
        A scenario, the path of its YAML file, the name of a shipped example, or a dictionary laid out as the
        file is.
    policy
        The only policy to start from; by default, the search starts from all of them.
    min_availability
        The least availability that is acceptable, as a share such as 0.98.
    crews
        Whether to search the size of each crew too.
    spares
        Whether to search the stock of each spare too.
    keep_rules
        Whether to tune only the rules that the policy has, add none, and keep every check.
    adaptive
        Whether the time to the next visit may depend on the last reading.
    replications
        How many histories to simulate in the final run. The search chooses its own number.
    seed
        The seed of the random numbers. The same seed gives the same figures.
    progress
        An object that is told how far the work has gone.
    engine
        The engine of the final run, `"compiled"` or `"simpy"`. The search always uses the compiled one.
    workers
        How many cores to use; by default, all of them. It changes no figure.
    precision
        The precision that the final run is to reach, as in `run`.
    max_replications
        The most replications that `precision` may ask for.
    custom
        Python objects that make the decisions of the named policies in the final run. The search does not use
        them.
    scheduler
        The address of a Dask cluster to run on.
    checkpoint
        Where finished work is kept, so that a stopped study can go on.

    Returns
    -------
    Optimum
        The best policy found, what it saves, and what more availability would cost.

    Examples
    --------
    >>> import corrofleet
    >>> life = {"type": "power-law", "time_unit": "d", "coefficient": 1, "exponent": 1, "limit": 100}
    >>> part = corrofleet.single_part(life, inspection_cost=100, downtime_cost="50/h")
    >>> part = part.with_changes({"horizon": "1 y", "policies.plan.inspect_every": "30 d"})
    >>> best = corrofleet.optimize(part, keep_rules=True, replications=10)
    >>> best.name, list(best.policy)
    ('optimised', ['inspect_every'])
    """
    options = run_options(locals())
    scenario = resolved(scenario)
    if min_availability is not None and not 0 < min_availability < 1:
        raise InputError(
            f"min_availability must be between 0 and 1, such as 0.98, got {quote(min_availability)}",
            key="min_availability",
        )
    start, progress = require_policy(scenario, policy), progress or Progress()
    prepare(scenario, whole("replications", replications, 2, 10**7), seed, engine, custom)
    _check_final_run(options)
    compute = compute_with(workers, progress.quiet(), scheduler, checkpoint)
    starts = [start] if policy else list(scenario.policies)
    freedom, limits = Freedom(not keep_rules, crews, spares, adaptive), limits_of(scenario, min_availability)
    search = set_up(scenario, starts, freedom, limits, replications, seed, compute, progress.stage(0, 2))
    study = _Study(scenario, search, compute, min_availability)

    def try_out(written: dict[str, Any]) -> Result:
        """The search favours a policy that was lucky with its random numbers, so this uses another seed."""
        with_winner = scenario.with_changes({f"policies.{study.name}": written})
        options.update(progress=progress.stage(1, 2), check_horizon=scenario.retires)
        return compare(with_winner, replications, seed + 1, **options)

    return study.answer(try_out, start, [name for name in starts if name not in (custom or {})], seed)


class _Study:
    """A search, from its first step to its answer."""

    def __init__(
        self, scenario: ResolvedScenario, search: Search, compute: Compute, target: float | None
    ) -> None:
        self.scenario, self.search, self.compute, self.target = scenario, search, compute, target
        self.name = _new_name(scenario)
        self.cheapest = search.cheapest()
        self.winner, self.goal = search.within_limits(self.cheapest)

    def answer(
        self, try_out: Callable[[dict[str, Any]], Result], start: str, starts: list[str], seed: int
    ) -> Optimum:
        fresh = self._confirmed(try_out, starts)
        search, written = self.search, as_written(self.scenario, self.winner)
        feasible = search.is_met(self.winner) or bool(fresh.meets(self.name))
        lifted = [
            search.without(n, self.winner, self.cheapest, self.goal) for n in range(len(self.goal.limits))
        ]
        limits = self._limits(lifted) if feasible else pd.DataFrame()
        binding = self.goal.heeding([design != self.winner for design in lifted])
        origin = (self.winner, binding) if feasible else (self.cheapest, search.goal)
        others = [
            as_written(self.scenario, each)
            for each in (*lifted * feasible, origin[0], *search.front(*origin))
        ]
        front = final.front(fresh.result, self.name, written, others, self._with_policies, self.compute)
        adaptive_saving = (
            None if search.space.freedom.adapts else search.saved_by_tables(self.winner, binding)
        )
        doubts = list(notes.unverifiable(self.goal.limits, self.scenario.horizon, fresh.result.replications))
        if fresh.result.horizon_decides and fresh.result.leader == self.name:
            doubts.append(fresh.result.cautions[0])
        return Optimum(
            verdict=optimize_verdict(fresh, start, feasible, limits, doubts, adaptive_saving),
            warnings=self._notes(feasible) + fresh.result.warnings,
            name=self.name,
            policy=written,
            min_availability=self.target,
            feasible=feasible,
            seed=seed,
            comparison=fresh.result,
            savings=fresh.savings,
            front=front,
            long_run_cost_per_year=fresh.long_run_cost,
            long_run_savings=fresh.long_run_savings,
            limits=limits,
            adaptive_saving=adaptive_saving,
        )

    def _confirmed(self, try_out: Callable[[dict[str, Any]], Result], starts: list[str]) -> FinalRun:
        """The final run has far more replications than the search. Where it disagrees, the winner is mended."""

        def final_run() -> FinalRun:
            result = try_out(as_written(self.scenario, self.winner))
            long_run = final.long_run_savings(result, self.name, self.compute)
            return FinalRun(result, self.name, self.target, final.savings(result, self.name), *long_run)

        fresh = final_run()
        if self.search.is_met(self.winner) and min(factors := _tightenings(fresh, self.goal), default=1) < 1:
            tighter = self.search.settle(self.winner, self.goal.tightened(factors))
            if tighter != self.winner and self.search.is_met(tighter):
                self.winner = tighter
                fresh = final_run()
        if better := next((name for name in fresh.better_ones() if name in starts), None):
            self.winner = design_of(self.scenario, self.scenario.policies[better])
            fresh = final_run()
        return fresh

    def _notes(self, feasible: bool) -> list[str]:
        search, winner = self.search, self.winner
        within, beyond = search.outcome(winner), search.trials.outcome(winner, Effort(1, False))
        found = [
            *notes.on_bounds(search.space, winner),
            *notes.moved_between_checks(search.space, winner, search.starts.given),
            *notes.dropped_checks(search.space, winner, search.starts.given),
            *list(notes.after_the_horizon(search.space, self.goal.limits, within.means, beyond.means))
            * feasible,
        ]
        return merge_notes(found, self.scenario)

    def _limits(self, lifted: list[Design]) -> pd.DataFrame:
        own, *others = (self.search.outcome(design).means[COST] for design in (self.winner, *lifted))
        costs = own - np.array(others)
        names = [limit.name for limit in self.goal.limits]
        return (
            pd.DataFrame({"name": names, "binds": costs > 0, "cost_per_year": costs})
            if names
            else pd.DataFrame()
        )

    def _with_policies(self, policies: dict[str, Any]) -> ResolvedScenario:
        return self.scenario.with_changes({"policies": policies})


def _tightenings(fresh: FinalRun, goal: Goal) -> list[float]:
    """For each limit, the factor by which to aim further inside it, if the final run does not show it to be met."""
    table, factors = fresh.result.requirements, []
    for limit in goal.limits:
        if limit.name == TARGET:
            worst = 1 - fresh.of(fresh.name, "availability").mean
        else:
            row = table[(table.policy == fresh.name) & (table.name == limit.name)].iloc[0]
            worst = 1 - row.low if requirements.is_share(limit.name) else row.high if row.value else 0.0
        ratio = limit.most / worst if worst > limit.most > 0 else 1.0
        factors.append(1.0 if ratio == 1 else min(max(ratio**2, _MOST_TIGHTENING), _LEAST_TIGHTENING))
    return factors


def _check_final_run(options: dict[str, Any]) -> None:
    """Check the final run's options before the search, so that a bad one does not waste it."""
    if options["precision"] is not None:
        stopping_rule(options["precision"], options["max_replications"])
    if options["custom"] and options["checkpoint"]:
        raise InputError(
            "give custom or checkpoint, not both: a checkpoint cannot tell if Python code has changed",
            key="checkpoint",
        )


def _new_name(scenario: ResolvedScenario) -> str:
    names = ("optimised" + f"-{n}" * (n > 1) for n in range(1, len(scenario.policies) + 2))
    return next(name for name in names if name not in scenario.policies)
