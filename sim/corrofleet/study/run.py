"""Comparing a scenario's policies by Monte Carlo."""

from collections.abc import Mapping
from numbers import Integral

from corrofleet.engine.custom import CustomPolicy
from corrofleet.errors import InputError, quote, suggest
from corrofleet.scenario.spec import Scenario
from corrofleet.study.batch import ENGINES, Experiment
from corrofleet.study.check import require_past_records
from corrofleet.study.estimates import summarise
from corrofleet.study.result import Result
from corrofleet.study.workers import Progress, cores, run_batches

MOST_REPLICATIONS = 10_000_000
MOST_EVENTS = 1e12


def run(
    scenario: Scenario,
    replications: int = 1000,
    seed: int = 1,
    *,
    engine: str = "compiled",
    workers: int | None = None,
    custom: Mapping[str, CustomPolicy] | None = None,
    progress: Progress | None = None,
) -> Result:
    """Simulate every policy on the same random parts.

    `workers` defaults to all cores and changes no number. `custom` hands the decisions of the named policies
    to Python objects; those policies run on the SimPy engine.
    """
    experiment = prepare(scenario, replications, seed, engine, custom)
    workers = cores() if workers is None else whole("workers", workers, 1, 1024)
    return summarise(
        experiment, run_batches(experiment, range(replications), workers, progress or Progress())
    )


def prepare(
    scenario: Scenario,
    replications: int,
    seed: int,
    engine: str,
    custom: Mapping[str, CustomPolicy] | None = None,
) -> Experiment:
    whole("replications", replications, 1, MOST_REPLICATIONS)
    if engine not in ENGINES:
        raise InputError(f"there is no engine {quote(engine)}; {suggest(engine, ENGINES)}")
    require_past_records(scenario)
    for name in custom or {}:
        require_policy(scenario, name)
    experiment = Experiment(scenario, whole("seed", seed, 0, 2**64), engine, custom or {})
    if (events := experiment.events * replications) > MOST_EVENTS:
        raise InputError(
            f"{replications:,} replications come to about {events:.2g} events, over the limit of "
            f"{MOST_EVENTS:.0e}; use at most {int(MOST_EVENTS / experiment.events):,}"
        )
    return experiment


def require_policy(scenario: Scenario, name: str | None) -> str:
    """The policy of this name, or the first."""
    if name is not None and name not in scenario.policies:
        raise InputError(f"there is no policy {quote(name)}; {suggest(name, scenario.policies)}")
    return next(iter(scenario.policies)) if name is None else name


def whole(name: str, value: int, least: int, most: int) -> int:
    if not isinstance(value, Integral) or not least <= value <= most:
        raise InputError(f"{name} must be a whole number from {least} to {most:,}, got {quote(value)}")
    return int(value)
