"""The events of one replication, in order."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from corrofleet.engine import state
from corrofleet.engine.build.layout import Layout
from corrofleet.engine.build.plan import Plan
from corrofleet.engine.custom import CustomPolicy
from corrofleet.engine.state import World
from corrofleet.errors import InputError, quote, suggest
from corrofleet.execution.batch import simulate
from corrofleet.execution.progress import Progress
from corrofleet.execution.workers import announce_compiling
from corrofleet.scenario.spec import Scenario
from corrofleet.studies.check import require_past_records
from corrofleet.studies.run import MOST_REPLICATIONS, require_policy, whole
from corrofleet.units import DAY

MOST_ROWS = 5_000_000
_EVENTS = {
    state.FAILED: "failed",
    state.READ: "read",
    state.FOUND: "found failed",
    state.REQUESTED: "requested",
    state.STARTED: "started",
    state.FINISHED: "finished",
    state.SKIPPED: "skipped",
    state.OVERLOOKED: "failure missed",
    state.CALLED: "false call",
    state.SUPPLIED: "spare issued",
}
_JOBS = {
    state.NO_JOB: "",
    state.INSPECTION: "inspection",
    state.PREVENTIVE: "preventive",
    state.CORRECTIVE: "corrective",
    state.REPAIR: "repair",
    state.WASH: "wash",
}
_CAUSES = {
    state.UP: "",
    state.UNDETECTED: "undetected failure",
    state.AWAITING_CREW: "waiting for a crew",
    state.AWAITING_SPARE: "waiting for a spare",
    state.WORK: "being worked on",
}


def trace(
    scenario: Scenario,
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
    require_past_records(scenario)
    plan = Plan(scenario, require_policy(scenario, policy), custom)
    if asset is not None and asset not in plan.asset_names:
        raise InputError(f"there is no asset {quote(asset)}; {suggest(asset, plan.asset_names[:5000])}")
    watched = range(len(plan.asset_names)) if asset is None else [plan.asset_names.index(asset)]
    seed, replication = whole("seed", seed, 0, 2**64), whole("replication", replication, 0, MOST_REPLICATIONS)
    announce_compiling(engine, progress or Progress())
    return watch(plan, watched, engine, seed, replication)


def watch(plan: Plan, watched: Collection[int], engine: str, seed: int, replication: int) -> pd.DataFrame:
    size = int(plan.events * len(watched) / len(plan.asset_names))
    layout, room = Layout(plan), 4 * size + 10_000
    while size <= MOST_ROWS:
        world = layout.world(watched, min(room, MOST_ROWS))
        simulate(layout, world, engine, seed, replication, 1)
        size = room = int(world.settings["logged"][0])
        if size <= len(world.log):
            return _table(plan, world._replace(log=world.log[:size]))
    raise InputError(
        f"the trace would be over the limit of {MOST_ROWS:,} rows; pick one asset or a shorter horizon"
    )


def _table(plan: Plan, world: World) -> pd.DataFrame:
    log = _in_order(world)
    stations, changed = world.stations[log["station"]], log["event"] == state.CHANGED
    detail, components = (
        pd.Series(log["detail"]),
        np.array([slot.component_name for slot in plan.slots], object),
    )
    return pd.DataFrame(
        {
            "day": log["time"] / DAY,
            "asset": np.array(plan.asset_names, object)[stations["asset"]],
            "component": np.where(changed, "", components[stations["slot"]]),
            "position": _positions(plan, stations["slot"], log["part"] - stations["first"]).mask(
                log["part"] < 0
            ),
            "event": np.where(
                changed, np.where(detail == state.UP, "up", "down"), pd.Series(log["event"]).map(_EVENTS)
            ),
            "detail": np.where(changed, detail.map(_CAUSES), detail.map(_JOBS)),
            "level": log["value"],
        }
    )


def _positions(plan: Plan, slots: state.Table, places: state.Table) -> pd.Series:
    """Numbers from 1, or names where the scenario gives them."""
    numbers = pd.Series(places + 1, dtype="Int64")
    for row, slot in enumerate(plan.slots):
        if (names := slot.position_names).dtype == object:
            numbers, own = numbers.astype(object), (slots == row) & (places >= 0)
            numbers[own] = names[places[own]]
    return numbers


def _in_order(world: World) -> state.Table:
    """By time and asset, without the ups and downs that last no time."""
    assets = world.stations["asset"][world.log["station"]]
    order = np.lexsort((assets, world.log["time"]))
    log, assets = world.log[order], assets[order]
    changes = pd.DataFrame({"asset": assets, "time": log["time"], "cause": log["detail"]})
    lasting = changes[log["event"] == state.CHANGED].drop_duplicates(["asset", "time"], keep="last")
    lasting = lasting[lasting.cause != lasting.groupby("asset").cause.shift(fill_value=state.UP)]
    keep = log["event"] != state.CHANGED
    keep[lasting.index] = True
    return log[keep]
