"""Running one replication with its log kept, and listing the log as a table."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from corrofleet.engine import codes
from corrofleet.engine.build.layout import Layout
from corrofleet.engine.build.plan import Plan
from corrofleet.engine.records import Array
from corrofleet.engine.rules.clock import snap
from corrofleet.engine.state import World
from corrofleet.errors import InputError
from corrofleet.execution.batch import simulate
from corrofleet.scenario.exposure import unroll
from corrofleet.units import DAY

MOST_ROWS = 5_000_000
_EVENTS = {
    codes.FAILED: "failed",
    codes.READ: "read",
    codes.FOUND: "found failed",
    codes.REQUESTED: "requested",
    codes.STARTED: "started",
    codes.FINISHED: "finished",
    codes.SKIPPED: "skipped",
    codes.OVERLOOKED: "failure missed",
    codes.FALSELY_CALLED: "false call",
    codes.SUPPLIED: "spare issued",
    codes.DEFERRED: "waits for a place",
    codes.FELL_DUE: "due",
    codes.ESCALATED: "escalated",
    codes.INCLUDED: "left to a larger check",
}
_JOBS = {
    codes.NO_JOB: "",
    codes.INSPECTION: "inspection",
    codes.PREVENTIVE: "preventive",
    codes.CORRECTIVE: "corrective",
    codes.REPAIR: "repair",
    codes.WASH: "wash",
}
_CAUSES = {
    codes.UP: "",
    codes.UNDETECTED: "undetected failure",
    codes.OVERDUE: "overdue for a check",
    codes.AWAITING_CREW: "waiting for a crew",
    codes.AWAITING_SPARE: "waiting for a spare",
    codes.WORK: "being worked on",
}


def watch(plan: Plan, watched: Collection[int], engine: str, seed: int, replication: int) -> pd.DataFrame:
    size = int(plan.events * len(watched) / len(plan.asset_names))
    layout, room = Layout(plan), 4 * size + 10_000
    while size <= MOST_ROWS:
        world = layout.world(watched, min(room, MOST_ROWS))
        simulate(layout, world, engine, seed, replication, 1)
        size = room = int(world.settings["logged"][0])
        if size <= len(world.log):
            return _with_moves(plan, watched, _table(plan, world._replace(log=world.log[:size])))
    raise InputError(
        f"the trace would be over the limit of {MOST_ROWS:,} rows; pick one asset or a shorter horizon"
    )


def _table(plan: Plan, world: World) -> pd.DataFrame:
    log = _in_order(world)
    changed, of_assembly = log["event"] == codes.CAUSE_CHANGED, log["assembly"] != codes.NONE
    assemblies, detail = world.assemblies[log["assembly"].clip(0)], pd.Series(log["detail"])
    components = np.array([installation.component_name for installation in plan.installations], object)
    checks = [f"{check.name} check" for group in plan.groups for check in plan.checks[group.type]]
    check_names = pd.Series(np.array(checks, object)[world.checks["type"]])
    places = np.where(log["part"] == codes.NONE, codes.NONE, log["part"] - assemblies["first"])
    return pd.DataFrame(
        {
            "day": log["time"] / DAY,
            "asset": np.array(plan.asset_names, object)[log["asset"]],
            "component": np.where(of_assembly, components[assemblies["installation"]], ""),
            "position": _positions(plan, assemblies["installation"], places).mask(places == codes.NONE),
            "event": np.where(
                changed, np.where(detail == codes.UP, "up", "down"), pd.Series(log["event"]).map(_EVENTS)
            ),
            "detail": np.select(
                [changed, of_assembly], [detail.map(_CAUSES), detail.map(_JOBS)], detail.map(check_names)
            ),
            "level": log["value"],
        }
    )


def _with_moves(plan: Plan, watched: Collection[int], events: pd.DataFrame) -> pd.DataFrame:
    """Where members rotate or work waits for a place, the events make sense only beside the asset's moves."""
    names, moves = {plan.asset_names[index] for index in watched}, []
    for group in plan.groups:
        jobs = [
            job for name in group.asset.components for job in plan.scenario.components[name].jobs.values()
        ]
        if group.asset.rotate or any(
            job.where for job in [*jobs, *(own.job for own in plan.checks[group.type])]
        ):
            starts, phases = unroll([leg.hours for leg in group.legs], 0.0, plan.horizon)
            own = pd.DataFrame(
                {"day": snap(starts) / DAY, "detail": [group.legs[n].names[0] for n in phases]}
            )
            own = own[own.detail != own.detail.shift()].assign(component="", event="arrives")
            moves += [own.assign(asset=name) for name in group.names if name in names]
    if not moves:
        return events
    joined = pd.concat([*moves, events], ignore_index=True)[events.columns].astype(events.dtypes)
    ranks = joined.asset.map({name: rank for rank, name in enumerate(plan.asset_names)})
    return joined.iloc[np.lexsort((ranks, joined.day))].reset_index(drop=True)


def _positions(plan: Plan, installations: Array, places: Array) -> pd.Series:
    """Numbers from 1, or names where the scenario gives them."""
    numbers = pd.Series(places + 1, dtype="Int64")
    for row, installation in enumerate(plan.installations):
        if (names := installation.position_names).dtype == object:
            numbers, own = numbers.astype(object), (installations == row) & (places >= 0)
            numbers[own] = names[places[own]]
    return numbers


def _in_order(world: World) -> Array:
    """By time and asset, without the ups and downs that last no time."""
    assets = world.log["asset"]
    order = np.lexsort((assets, world.log["time"]))
    log, assets = world.log[order], assets[order]
    changes = pd.DataFrame({"asset": assets, "time": log["time"], "cause": log["detail"]})
    lasting = changes[log["event"] == codes.CAUSE_CHANGED].drop_duplicates(["asset", "time"], keep="last")
    lasting = lasting[lasting.cause != lasting.groupby("asset").cause.shift(fill_value=codes.UP)]
    keep = log["event"] != codes.CAUSE_CHANGED
    keep[lasting.index] = True
    return log[keep]
