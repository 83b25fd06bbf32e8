"""Comparing a scenario's policies by Monte Carlo."""

from numbers import Integral

from corrofleet.errors import InputError, quote, suggest
from corrofleet.scenario.spec import Scenario
from corrofleet.study.batch import ENGINES, Experiment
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
    progress: Progress | None = None,
) -> Result:
    """Simulate every policy on the same random parts. `workers` defaults to all cores and changes no number."""
    experiment = prepare(scenario, replications, seed, engine)
    workers = cores() if workers is None else whole("workers", workers, 1, 1024)
    return summarise(
        experiment, run_batches(experiment, range(replications), workers, progress or Progress())
    )


def prepare(scenario: Scenario, replications: int, seed: int, engine: str) -> Experiment:
    whole("replications", replications, 1, MOST_REPLICATIONS)
    if engine not in ENGINES:
        raise InputError(f"there is no engine {quote(engine)}; {suggest(engine, ENGINES)}")
    experiment = Experiment(scenario, whole("seed", seed, 0, 2**64), engine)
    if (events := experiment.events * replications) > MOST_EVENTS:
        raise InputError(
            f"{replications:,} replications come to about {events:.2g} events, over the limit of "
            f"{MOST_EVENTS:.0e}; use at most {int(MOST_EVENTS / experiment.events):,}"
        )
    return experiment


def whole(name: str, value: int, least: int, most: int) -> int:
    if not isinstance(value, Integral) or not least <= value <= most:
        raise InputError(f"{name} must be a whole number from {least} to {most:,}, got {quote(value)}")
    return int(value)
