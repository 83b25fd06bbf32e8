"""Finding the cheapest policy, and checking it on random numbers that the search never saw."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import pandas as pd

from corrofleet.answer import Answer
from corrofleet.engine.build.plan import Plan
from corrofleet.engine.custom import CustomPolicy
from corrofleet.engine.records import Array
from corrofleet.errors import InputError, quote
from corrofleet.execution.checkpoint import Checkpoint
from corrofleet.execution.moments import Moments
from corrofleet.execution.progress import Progress
from corrofleet.jsonable import records
from corrofleet.scenario.resolved import ResolvedScenario
from corrofleet.scenario.spec import Scenario
from corrofleet.scenario.writing import to_yaml
from corrofleet.statistics.metrics import HEADLINE
from corrofleet.studies.front import least_cost, meet_target, set_up, trace_front
from corrofleet.studies.loading import ScenarioSource, resolved
from corrofleet.studies.optimize_verdict import optimize_verdict
from corrofleet.studies.result import STATISTICS, Result
from corrofleet.studies.run import prepare, require_policy, run, run_options, sample, stopping_rule, whole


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
        Whether the search found a policy that meets it. If not, the winner is the most available one.
    seed : int
        The seed of the search. The final run uses the next one.
    comparison : Result
        The final run of the scenario's policies and the winner.
    savings : pandas.DataFrame
        The winner's advantage `against` each policy in each `metric`, with `mean`, `se`, `low` and `high`. A
        positive figure is cost saved a year, or availability gained.
    front : pandas.DataFrame
        The trade between `availability` and `cost_per_year`, with each `policy` as YAML.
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
    """Search for the policy with the least cost a year.

    The winner is then compared with the scenario's own policies in a final run, on random numbers that the
    search never saw.

    Parameters
    ----------
    scenario
        A scenario, the path of its YAML file, the name of a shipped example, or a dictionary laid out as the
        file is.
    policy
        The policy to start from; by default, the first.
    min_availability
        The least availability that is acceptable, as a share such as 0.98.
    crews
        Whether to search the size of each crew too.
    spares
        Whether to search the stock of each spare too.
    keep_rules
        Whether to tune only the rules that the policy has, and add none.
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
    policy, progress, target = (
        require_policy(scenario, policy),
        progress or Progress(),
        min_availability or 0.0,
    )
    prepare(scenario, whole("replications", replications, 2, 10**7), seed, engine, custom)
    _check_final_run(options)
    compute: dict[str, Any] = {"workers": workers, "scheduler": scheduler, "checkpoint": checkpoint}

    def simulate(case: ResolvedScenario, count: int) -> Array:
        return sample(case, count, seed, progress=progress.quiet(), **compute)[:, 0, :2]

    search = set_up(Plan(scenario, policy), crews, spares, not keep_rules, simulate)
    progress.advance(0, 5)
    cheapest = least_cost(search)
    progress.advance(2, 5)
    front = trace_front(search, cheapest, target)
    progress.advance(4, 5)
    point, feasible = meet_target(search, front, target)
    stuck = search.at_bounds(point)
    point = search.tidy(point, target if feasible else 1, 0)
    found, name = _flat(search.policy(point)), _new_name(scenario)
    # The search favours a policy that was lucky with its random numbers, so the final run uses another seed.
    comparison = run(scenario.with_changes({f"policies.{name}": found}), replications, seed + 1, **options)
    others = {f"front-{n}": search.policy(trial) for n, trial in enumerate(front.values())}
    table = _front_table(
        run(scenario.with_changes({"policies": others}), replications, seed + 1, engine=engine, **compute),
        others,
    )
    warnings = [
        f"{variable.key} for {variable.component} lies on a bound of the search, so the true optimum may be beyond it. "
        "Check that the scenario gives that work a cost."
        for variable in stuck
        if variable.key in search.policy(point)["components"].get(variable.component, ())
        or variable.key == "risk"
    ]
    warnings += _horizon_warnings(Plan(resolved(comparison.scenario), name))
    warnings += _unsearched(found)
    savings = _savings(comparison, name)
    verdict = optimize_verdict(comparison, name, policy, savings, min_availability, feasible)
    return Optimum(
        verdict,
        warnings + comparison.warnings,
        name,
        found,
        min_availability,
        feasible,
        seed,
        comparison,
        savings,
        table,
    )


def _check_final_run(options: dict[str, Any]) -> None:
    """Check the final run's options before the search, so that a bad one does not waste it."""
    if options["precision"] is not None:
        stopping_rule(options["precision"], options["max_replications"])
    if options["custom"] and options["checkpoint"]:
        raise InputError(
            "give custom or checkpoint, not both: a checkpoint cannot tell if Python code has changed",
            key="checkpoint",
        )


def _horizon_warnings(plan: Plan) -> list[str]:
    """Warn where the winner may save by leaving parts worn out at the horizon, after which nothing counts."""
    lasting = [
        installation.component_name
        for installation in plan.installations
        if installation.component.model.type != "exponential"
        and installation.life(installation.average()).mean > plan.horizon / 2
    ]
    if not lasting:
        return []
    return [
        f"The horizon holds under two lives of {', '.join(dict.fromkeys(lasting))}, and parts left "
        "worn at its end cost nothing. "
        "If the fleet will serve longer, lengthen the horizon and search again."
    ]


def _unsearched(policy: dict[str, Any]) -> list[str]:
    kept = {"checks": "the checks", "assets": "the settings for single asset types"}
    if not (left := [words for key, words in kept.items() if key in policy]):
        return []
    return [f"The search left {' and '.join(left)} as they were. To try others, use `sweep`."]


def _flat(policy: dict[str, Any]) -> dict[str, Any]:
    rules = {name: rule or {"inspect_every": "never"} for name, rule in policy["components"].items()}
    rest = {key: value for key, value in policy.items() if key != "components"}
    return (
        next(iter(rules.values())) if len(rules) == 1 and "assets" not in rest else {"components": rules}
    ) | rest


def _new_name(scenario: ResolvedScenario) -> str:
    names = ("optimised" + f"-{n}" * (n > 1) for n in range(1, len(scenario.policies) + 2))
    return next(name for name in names if name not in scenario.policies)


def _front_table(result: Result, policies: dict[str, Any]) -> pd.DataFrame:
    means = (
        result.summary["mean"].unstack("metric")[["availability", "cost_per_year"]].rename_axis(columns=None)
    )
    table = means.assign(policy=[to_yaml(_flat(policies[name])).strip() for name in means.index]).sort_values(
        "cost_per_year"
    )
    return table[table.availability > table.availability.cummax().shift(fill_value=-1)].reset_index(drop=True)


def _savings(result: Result, name: str) -> pd.DataFrame:
    """Paired: each policy's cost less the winner's, and the winner's availability less each policy's."""
    rows, own = [], result.samples.loc[name]
    for other in [policy for policy in result.scenario.policies if policy != name]:
        for metric, sign in (("cost_per_year", -1), ("availability", 1)):
            gap = Moments.of(sign * (own[metric] - result.samples.loc[other][metric]).to_numpy())
            rows.append(
                (other, metric, *map(float, (gap.mean, gap.se, gap.mean - gap.margin, gap.mean + gap.margin)))
            )
    return pd.DataFrame(rows, columns=["against", "metric", *STATISTICS])
