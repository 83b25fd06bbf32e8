"""Comparing a scenario's policies by Monte Carlo."""

import math
from collections.abc import Mapping
from numbers import Integral
from typing import Any

from corrofleet.engine.custom import CustomPolicy
from corrofleet.engine.state import Table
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
from corrofleet.studies.loading import ScenarioSource, resolved
from corrofleet.studies.result import Result
from corrofleet.studies.summary import summarise

MOST_REPLICATIONS = 10_000_000
MOST_EVENTS = 1e12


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
    """Simulate every policy on the same random parts.

    `workers` defaults to all cores and changes no number. `precision` adds replications until each difference from
    the baseline is known to that share of itself. `custom` hands the decisions of the named policies to Python
    objects; those policies run on the SimPy engine. `scheduler` is the address of a Dask cluster to run on.
    """
    scenario = resolved(scenario)
    experiment = prepare(scenario, replications, seed, engine, custom)
    compute = _compute(workers, progress, scheduler, checkpoint)
    if precision is None:
        return summarise(experiment, compute.batch(experiment, range(replications)))
    with within(key="precision"):
        wanted = parse_precision(precision)
    cap = whole("max_replications", max_replications, 2, MOST_REPLICATIONS)
    cap = min(cap, int(MOST_EVENTS / experiment.events))
    batch = compute.batch(experiment, range(min(replications, cap)))
    while (known := reached(Estimator(experiment, batch))) > wanted and (done := batch.values.count) < cap:
        total = min(math.ceil(done * min(max(1.1 * (known / wanted) ** 2, 1.2), 10)), cap)
        batch = Batch.join([batch, compute.batch(experiment, range(done, total))])
    result = summarise(experiment, batch)
    if known > wanted:
        how = f"to {100 * known:.2g}% of itself" if known < 1 else "not even in sign"
        result.warnings.append(
            f"At the cap of {cap:,} replications, one difference is known {how}, short of the "
            f"{100 * wanted:g}% asked for."
        )
    return result


def sample(scenario: ResolvedScenario, replications: int, seed: int, **options: Any) -> Table:
    """Only the headline metrics of each replication and policy, for a search that needs no more."""
    return (
        _compute(**options)
        .batch(Experiment(scenario, seed, "compiled", {}, Metrics), range(replications))
        .headline
    )


def _compute(
    workers: int | None = None,
    progress: Progress | None = None,
    scheduler: str | None = None,
    checkpoint: Checkpoint | None = None,
) -> Compute:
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
