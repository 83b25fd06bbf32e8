"""Comparing a scenario's policies by Monte Carlo."""

import math
from collections.abc import Mapping
from numbers import Integral
from typing import Any

from corrofleet.engine.custom import CustomPolicy
from corrofleet.errors import InputError, quote, suggest, within
from corrofleet.execution.batch import ENGINES, Batch, Experiment
from corrofleet.execution.checkpoint import Checkpoint
from corrofleet.execution.progress import Progress
from corrofleet.execution.workers import Compute, cores
from corrofleet.scenario.resolved import ResolvedScenario
from corrofleet.statistics.estimates import Estimator
from corrofleet.statistics.metrics import Metrics
from corrofleet.statistics.precision import parse_precision, reached
from corrofleet.studies.check import require_past_records
from corrofleet.studies.horizon import HorizonCheck
from corrofleet.studies.loading import ScenarioSource, resolved
from corrofleet.studies.result import Result
from corrofleet.studies.summary import summarise

MOST_REPLICATIONS = 10_000_000
MOST_EVENTS = 1e12
_PASSED_ON = ("engine", "workers", "precision", "max_replications", "custom", "scheduler", "checkpoint")


def run(
    scenario: ScenarioSource,
    replications: int = 1000,
    seed: int = 1,
    *,
    engine: str = "compiled",
    workers: int | None = None,
    precision: float | str | None = None,
    max_replications: int = 100_000,
    custom: Mapping[str, CustomPolicy] | None = None,
    scheduler: str | None = None,
    checkpoint: Checkpoint | None = None,
    progress: Progress | None = None,
) -> Result:
    """Compare a scenario's policies by simulation.

    Every policy meets the same random parts, so that a difference between two policies is known more closely
    than either one's own figure. Unless the fleet `retires`, a few histories are also run on past the horizon,
    and the verdict goes by the long run where that changes it.

    Parameters
    ----------
    scenario
        A scenario, the path of its YAML file, the name of a shipped example, or a dictionary laid out as the
        file is.
    replications
        How many histories of the whole fleet to simulate under each policy. With `precision`, this is the
        number to begin with.
    seed
        The seed of the random numbers. The same seed gives the same figures.
    engine
        The engine, `"compiled"` or the much slower `"simpy"`. Both follow the same rules.
    workers
        How many cores to use; by default, all of them. It changes no figure.
    precision
        A share such as 0.01 or `"1%"`. Replications are added until each policy's difference in cost from the
        first policy is known to within that share of itself.
    max_replications
        The most replications that `precision` may ask for.
    custom
        Python objects that make the decisions of the named policies. Those policies run on the SimPy engine.
    scheduler
        The address of a Dask cluster to run on, such as `"tcp://127.0.0.1:8786"`.
    checkpoint
        Where finished replications are kept, so that a stopped run can go on. It cannot be used with
        `custom`.
    progress
        An object that is told how far the work has gone.

    Returns
    -------
    Result
        Availability, cost a year and the other metrics of each policy, with 95% intervals.

    Examples
    --------
    >>> import corrofleet
    >>> result = corrofleet.run("rudders", replications=5)
    >>> list(result.summary.columns)
    ['mean', 'se', 'low', 'high']
    >>> availability = result.summary["mean"].xs("availability", level="metric")
    >>> list(availability.index) == list(result.scenario.policies)
    True
    """
    return compare(**locals(), check_horizon=True)


def compare(
    scenario: ScenarioSource,
    replications: int = 1000,
    seed: int = 1,
    *,
    engine: str = "compiled",
    workers: int | None = None,
    precision: float | str | None = None,
    max_replications: int = 100_000,
    custom: Mapping[str, CustomPolicy] | None = None,
    scheduler: str | None = None,
    checkpoint: Checkpoint | None = None,
    progress: Progress | None = None,
    check_horizon: bool = False,
) -> Result:
    """As `run`, for other studies. Unless asked, it does not look past the horizon, so its winner may not last."""
    scenario = resolved(scenario)
    experiment = prepare(scenario, replications, seed, engine, custom)
    compute = compute_with(workers, progress, scheduler, checkpoint)
    if precision is None:
        batch, notes = compute.batch(experiment, range(replications)), list[str]()
    else:
        batch, notes = _to_precision(
            experiment, compute, replications, *stopping_rule(precision, max_replications)
        )
    result = summarise(experiment, batch, HorizonCheck(experiment, batch, compute) if check_horizon else None)
    result.warnings.extend(notes)
    return result


def _to_precision(
    experiment: Experiment[Metrics], compute: Compute, replications: int, wanted: float, cap: int
) -> tuple[Batch, list[str]]:
    cap = min(cap, int(MOST_EVENTS / experiment.events))
    batch = compute.batch(experiment, range(min(replications, cap)))
    while (known := reached(Estimator(experiment, batch))) > wanted and (done := batch.values.count) < cap:
        total = min(math.ceil(done * _growth(known, wanted)), cap)
        batch = Batch.join([batch, compute.batch(experiment, range(done, total))])
    if not known > wanted:
        return batch, []
    how = f"to {100 * known:.2g}% of itself" if known < 1 else "not even in sign"
    return batch, [
        f"At the cap of {cap:,} replications, one difference is known {how}, short of the "
        f"{100 * wanted:g}% asked for."
    ]


def _growth(known: float, wanted: float) -> float:
    """By what factor to raise the replications. The error falls as their square root, but is itself estimated."""
    margin, least, most = 1.1, 1.2, 10
    return min(max(margin * (known / wanted) ** 2, least), most)


def run_options(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Those of a study's arguments that it passes on to `run`."""
    return {name: arguments[name] for name in _PASSED_ON}


def stopping_rule(precision: float | str, max_replications: int) -> tuple[float, int]:
    with within(key="precision"):
        return parse_precision(precision), whole("max_replications", max_replications, 2, MOST_REPLICATIONS)


def compute_with(
    workers: int | None = None,
    progress: Progress | None = None,
    scheduler: str | None = None,
    checkpoint: Checkpoint | None = None,
) -> Compute:
    if checkpoint is not None and not isinstance(checkpoint, Checkpoint):
        raise InputError(
            f"checkpoint must be a corrofleet.Checkpoint, got {quote(checkpoint)}", key="checkpoint"
        )
    count = cores() if workers is None else whole("workers", workers, 1, 1024)
    return Compute(count, progress or Progress(), scheduler, checkpoint)


def prepare(
    scenario: ResolvedScenario,
    replications: int,
    seed: int,
    engine: str,
    custom: Mapping[str, CustomPolicy] | None = None,
) -> Experiment[Metrics]:
    whole("replications", replications, 1, MOST_REPLICATIONS)
    if engine not in ENGINES:
        raise InputError(f"there is no engine {quote(engine)}; {suggest(engine, ENGINES)}", key="engine")
    require_past_records(scenario)
    for name in custom or {}:
        require_policy(scenario, name, "custom")
    experiment = Experiment(scenario, whole("seed", seed, 0, 2**64), engine, custom or {}, Metrics)
    if (events := experiment.events * replications) > MOST_EVENTS:
        raise InputError(
            f"{replications:,} replications come to about {events:.2g} events, over the limit of "
            f"{MOST_EVENTS:.0e}; use at most {int(MOST_EVENTS / experiment.events):,}",
            key="replications",
        )
    return experiment


def require_policy(scenario: ResolvedScenario, name: str | None, key: str = "policy") -> str:
    """The policy of this name, or the first."""
    if name is not None and name not in scenario.policies:
        raise InputError(f"there is no policy {quote(name)}; {suggest(name, scenario.policies)}", key=key)
    return next(iter(scenario.policies)) if name is None else name


def whole(name: str, value: int, least: int, most: int) -> int:
    if not isinstance(value, Integral) or not least <= value <= most:
        raise InputError(
            f"{name} must be a whole number from {least} to {most:,}, got {quote(value)}", key=name
        )
    return int(value)
