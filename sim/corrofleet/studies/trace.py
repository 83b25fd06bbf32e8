"""The events of one replication, in order."""

import pandas as pd

from corrofleet.engine.build.plan import Plan
from corrofleet.engine.custom import CustomPolicy
from corrofleet.errors import InputError, quote, suggest
from corrofleet.execution.events import watch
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
    """The events behind one replication of `run` with the same seed, for the whole fleet or one asset."""
    scenario = resolved(scenario)
    require_past_records(scenario)
    plan = Plan(scenario, require_policy(scenario, policy), custom)
    if asset is not None and asset not in plan.asset_names:
        raise InputError(
            f"there is no asset {quote(asset)}; {suggest(asset, plan.asset_names[:5000])}", key="asset"
        )
    watched = range(len(plan.asset_names)) if asset is None else [plan.asset_names.index(asset)]
    seed, replication = whole("seed", seed, 0, 2**64), whole("replication", replication, 0, MOST_REPLICATIONS)
    announce_compiling(engine, progress or Progress())
    return watch(plan, watched, engine, seed, replication)
