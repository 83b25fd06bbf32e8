"""The events of one replication, in order."""

from dataclasses import replace

import pandas as pd

from corrofleet.engine.build.plan import Plan
from corrofleet.engine.custom import CustomPolicy
from corrofleet.errors import InputError, quote, suggest
from corrofleet.execution.events import watch
from corrofleet.execution.memory import Needs
from corrofleet.execution.progress import Progress
from corrofleet.execution.workers import announce_compiling
from corrofleet.studies.check import require_past_records
from corrofleet.studies.loading import ScenarioSource, resolved
from corrofleet.studies.run import MOST_REPLICATIONS, require_policy, whole


def trace(
    scenario: ScenarioSource,
    policy: str | None = None,
    *,
    seed: int = 1,
    replication: int = 0,
    asset: str | None = None,
    engine: str = "simpy",
    custom: CustomPolicy | None = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """List the events of one history, in order.

    It is the same history that `run` simulates with that seed and replication.

    Parameters
    ----------
    scenario
        A scenario, the path of its YAML file, the name of a shipped example, or a dictionary laid out as the
        file is.
    policy
        The policy to follow; by default, the first.
    seed
        The seed of the random numbers. The same seed gives the same figures.
    replication
        The number of the history, counted from 0.
    asset
        The name of one asset to list; by default, the whole fleet is listed.
    engine
        The engine, `"simpy"` or `"compiled"`.
    custom
        A Python object that makes this policy's decisions.
    progress
        An object that is told how far the work has gone.

    Returns
    -------
    pandas.DataFrame
        A row for each event: the `day` since the start, the `asset`, `component` and `position`, the `event`,
        its `detail` (the job, or why the asset is down), and any `level` of damage in the model's unit.

    Examples
    --------
    >>> import corrofleet
    >>> events = corrofleet.trace("rudders", engine="compiled")
    >>> list(events.columns)
    ['day', 'asset', 'component', 'position', 'event', 'detail', 'level']
    """
    scenario = resolved(scenario)
    require_past_records(scenario)
    replace(Needs.of(scenario), policies=1).require()
    plan = Plan(scenario, require_policy(scenario, policy), custom)
    if asset is not None and asset not in plan.asset_names:
        raise InputError(
            f"there is no asset {quote(asset)}; {suggest(asset, plan.asset_names[:5000])}", key="asset"
        )
    watched = range(len(plan.asset_names)) if asset is None else [plan.asset_names.index(asset)]
    seed, replication = whole("seed", seed, 0, 2**64), whole("replication", replication, 0, MOST_REPLICATIONS)
    announce_compiling(engine, progress or Progress())
    return watch(plan, watched, engine, seed, replication)
