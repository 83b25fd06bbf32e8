"""Which inputs move cost and availability."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from corrofleet.answer import Answer
from corrofleet.engine.custom import CustomPolicy
from corrofleet.errors import InputError, quote
from corrofleet.execution.checkpoint import Checkpoint
from corrofleet.execution.moments import Moments
from corrofleet.execution.progress import Progress
from corrofleet.jsonable import records
from corrofleet.scenario.spec import Scenario
from corrofleet.studies.inputs import Changes, Input, between, every_input, together
from corrofleet.studies.loading import ScenarioSource, resolved
from corrofleet.studies.run import compare, require_policy, run_options, whole

METRICS = ["cost_per_year", "availability"]
_SOBOL_INPUTS = 8
_SOBOL_REPLICATIONS = 20


@dataclass(frozen=True, eq=False, repr=False)
class Sensitivity(Answer):
    """The outcome of `sensitivity`.

    Attributes
    ----------
    verdict : str
        The conclusion in plain words.
    warnings : list of str
        Anything to beware of.
    scenario : Scenario
        The scenario that was studied.
    policy : str
        The policy that was studied.
    replications : int
        How many histories were simulated at each end of each input.
    seed : int
        The seed of the random numbers.
    base : dict
        The `cost_per_year` and `availability` with no input moved.
    effects : pandas.DataFrame
        A row for each `input` and `metric`. `at_low` and `at_high` are the changes in the metric at the
        input's `low_value` and `high_value`, `margin` is their 95% margin of error, and `swing` is the range
        that they span with the base.
    sobol : pandas.DataFrame
        Shares of the variance by `input` and `metric`: `first_order`, `first_order_margin`, `total` and
        `total_margin`. It is empty unless asked for.
    columns : list of dict
        How each column of the user's tables was read: its `file`, `heading`, `role`, `unit`, `note` and
        `table`.
    """

    kind: ClassVar[str] = "sensitivity"
    scenario: Scenario
    policy: str
    replications: int
    seed: int
    base: dict[str, float]
    effects: pd.DataFrame
    sobol: pd.DataFrame

    def to_dict(self) -> dict[str, Any]:
        settings = {
            "policy": self.policy,
            "seed": self.seed,
            "replications": self.replications,
            "base": self.base,
        }
        return super().to_dict() | settings | {"effects": records(self.effects), "sobol": records(self.sobol)}


def sensitivity(
    scenario: ScenarioSource,
    policy: str | None = None,
    *,
    change: float = 0.2,
    ranges: Mapping[str, Sequence[Any]] | None = None,
    sobol: int = 0,
    replications: int = 200,
    seed: int = 1,
    progress: Progress | None = None,
    engine: str = "compiled",
    workers: int | None = None,
    precision: float | str | None = None,
    max_replications: int = 100_000,
    custom: Mapping[str, CustomPolicy] | None = None,
    scheduler: str | None = None,
    checkpoint: Checkpoint | None = None,
) -> Sensitivity:
    """Find which inputs move cost and availability most.

    Each input is moved to its low and its high end while the rest stay as they are.

    Parameters
    ----------
    scenario
        A scenario, the path of its YAML file, the name of a shipped example, or a dictionary laid out as the
        file is.
    policy
        The policy to study; by default, the first.
    change
        The share by which each input is moved either way.
    ranges
        A low and a high value for each dotted key, such as `{"horizon": ["5 y", "20 y"]}`. Only these inputs
        are then studied.
    sobol
        The base sample size for Sobol indices, a power of two from 8 to 4,096; or 0 for none.
    replications
        How many histories to simulate at each end of each input.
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
    Sensitivity
        The effect of each input, the largest first.

    Examples
    --------
    >>> import corrofleet
    >>> answer = corrofleet.sensitivity("rudders", ranges={"horizon": ["5 y", "10 y"]}, replications=2)
    >>> list(answer.effects.metric)
    ['cost_per_year', 'availability']
    """
    options = run_options(locals())
    scenario = resolved(scenario)
    if not 0 < change < 1:
        raise InputError(f"change must be between 0 and 1, such as 0.2, got {quote(change)}", key="change")
    if whole("sobol", sobol, 0, 4096) & (sobol - 1) or 0 < sobol < 8:
        raise InputError(f"sobol must be a power of two from 8, such as 128, got {sobol}", key="sobol")
    policy, progress = require_policy(scenario, policy), progress or Progress()
    alone = scenario.with_changes({"policies": {policy: scenario.to_dict()["policies"][policy]}})
    given = {key: between(key, ends) for key, ends in (ranges or {}).items()}
    inputs, warnings = (given, []) if given else every_input(alone, change)

    def outcome(changes: Changes, count: int = replications, stage: Progress | None = None) -> np.ndarray:
        return (
            compare(alone.with_changes(changes), count, seed, progress=stage, **options)
            .samples[METRICS]
            .to_numpy()
        )

    base, rows = outcome({}, stage=progress.stage(0, len(inputs) + 1)), []
    for number, (key, moved) in enumerate(inputs.items(), 1):
        low, high = (_paired(outcome(moved.changes(end)), base) for end in (0, 1))
        rows += [
            (key, metric, *moved.ends(), low.mean[n], high.mean[n], max(low.margin[n], high.margin[n]))
            for n, metric in enumerate(METRICS)
        ]
        progress.advance(number + 1, len(inputs) + 1)
    effects = pd.DataFrame(
        rows, columns=["input", "metric", "low_value", "high_value", "at_low", "at_high", "margin"]
    )
    effects["swing"] = np.ptp(effects[["at_low", "at_high"]].assign(zero=0).to_numpy(), axis=1)
    effects = effects.sort_values(["metric", "swing"], ascending=False, ignore_index=True)
    verdict = _verdict(policy, effects)
    indices = pd.DataFrame()
    if sobol:
        shares = (
            (effects.swing / effects.groupby("metric").swing.transform("max")).groupby(effects.input).max()
        )
        chosen = {key: inputs[key] for key in shares.sort_values(ascending=False).index[:_SOBOL_INPUTS]}

        def jointly(moves: list[Changes]) -> np.ndarray:
            return outcome(together(alone, moves), _SOBOL_REPLICATIONS).mean(axis=0)

        indices = _sobol(chosen, jointly, sobol, seed, progress)
        if len(chosen) < len(inputs):
            warnings.append(
                f"Sobol indices cover the {len(chosen)} inputs that matter most; the rest are held fixed."
            )
    means = dict(zip(METRICS, base.mean(axis=0).tolist(), strict=True))
    return Sensitivity(verdict, warnings, scenario, policy, replications, seed, means, effects, indices)


def _paired(changed: np.ndarray, base: np.ndarray) -> Moments:
    """With a precision to reach, runs differ in length, and only the replications that both have pair up."""
    return Moments.of(changed[: len(base)] - base[: len(changed)])


def _sobol(
    inputs: dict[str, Input],
    outcome: Callable[[list[Changes]], np.ndarray],
    size: int,
    seed: int,
    progress: Progress,
) -> pd.DataFrame:
    from SALib.analyze.sobol import analyze
    from SALib.sample.sobol import sample

    problem = {"num_vars": len(inputs), "names": list(inputs), "bounds": [[0, 1]] * len(inputs)}
    design, results = sample(problem, size, calc_second_order=False, seed=seed), []
    for number, shares in enumerate(design, 1):
        moves = [moved.changes(share) for moved, share in zip(inputs.values(), shares, strict=True)]
        results.append(outcome(moves))
        progress.advance(number, len(design))
    tables = []
    for metric, column in zip(METRICS, np.transpose(results), strict=True):
        if np.ptp(column) > 0:
            found = analyze(problem, column, calc_second_order=False, seed=seed % 2**31 + 1)
            columns = {
                "first_order": "S1",
                "first_order_margin": "S1_conf",
                "total": "ST",
                "total_margin": "ST_conf",
            }
            tables.append(
                pd.DataFrame(
                    {
                        "input": list(inputs),
                        "metric": metric,
                        **{ours: found[theirs] for ours, theirs in columns.items()},
                    }
                )
            )
    return (
        pd.concat(tables).sort_values(["metric", "total"], ascending=False, ignore_index=True)
        if tables
        else pd.DataFrame()
    )


def _verdict(policy: str, effects: pd.DataFrame) -> str:
    moved = effects[effects.swing > 0].groupby("metric").input.first()
    cost, availability = moved.get("cost_per_year"), moved.get("availability")
    if cost and availability:
        return f"Under {policy}, cost is moved most by {cost}, and availability by {availability}."
    if cost:
        return f"Under {policy}, cost is moved most by {cost}, and no input moves availability."
    if availability:
        return f"Under {policy}, availability is moved most by {availability}, and no input moves cost."
    return f"Under {policy}, no input moves cost or availability."
