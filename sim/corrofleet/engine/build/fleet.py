"""A plan's assets, assemblies and parts as arrays, in the order of the fleet."""

import numpy as np

from corrofleet.engine.build.plan import Plan
from corrofleet.engine.build.programme import Programme
from corrofleet.engine.records import Array, Records
from corrofleet.engine.rules.streams import name_key
from corrofleet.engine.state import Assembly, Asset, AssetType, Installation, Meter, Part, Subfleet, UsedPart
from corrofleet.scenario.timing import counts_usage


def asset_types(plan: Plan) -> Records[AssetType]:
    records = AssetType.zeros(len(plan.scenario.assets))
    for record, (name, asset) in zip(records, plan.scenario.assets.items(), strict=True):
        record.row, record.count = plan.rows["asset", name], asset.count
        record.required, record.setup_cost = asset.required or 0, asset.setup_cost
        if asset.washing:
            record.washed_whole, record.wash_cost = True, asset.washing.cost
    return records


def assemblies(plan: Plan, programme: Programme) -> Records[Assembly]:
    blocks, first_asset, first_index = [], 0, 0
    for group in plan.groups:
        indices = range(first_index, first_index + len(group.asset.components))
        block = Assembly.zeros((len(group.names), len(indices)))
        block["hold"]["asset"] = first_asset + np.arange(len(group.names))[:, None]
        block["installation"], block["hold"]["row"] = indices, [plan.row_of(index) for index in indices]
        for column, index in enumerate(indices):
            block["head_start"][:, column] = programme.head_starts(group, plan.rules[index].stagger, False)
            block["interval"][:, column] = programme.visit_intervals(index)
        asset_keys = np.array([name_key(name) for name in group.names])
        component_keys = np.array([name_key("part", name) for name in group.asset.components])
        block["identity"] = asset_keys[:, None] ^ component_keys
        blocks.append(block)
        first_asset, first_index = first_asset + len(group.names), indices.stop
    records = Assembly.join(blocks)
    positions = np.array([installation.positions for installation in plan.installations])
    records["first"], records["last"] = _runs(positions[records["installation"]])
    return records


def _runs(lengths: Array) -> tuple[Array, Array]:
    """The first of each run of things, and one past its last."""
    return np.cumsum(lengths) - lengths, np.cumsum(lengths)


def parts(
    plan: Plan, programme: Programme, assemblies: Records[Assembly]
) -> tuple[Records[Part], list[Array]]:
    """All the parts, and the numbers of each installation's."""
    records = Part.zeros(assemblies["last"][-1])
    records["assembly"] = np.repeat(np.arange(len(assemblies)), assemblies["last"] - assemblies["first"])
    owners = assemblies["installation"][records["assembly"]]
    numbers = np.split(np.argsort(owners, kind="stable"), np.cumsum(np.bincount(owners))[:-1])
    for index, (installation, own) in enumerate(zip(plan.installations, numbers, strict=True)):
        records["limit"][own], records["age_limit"][own] = installation.limits, programme.age_limits(index)
    return records, numbers


def assets(
    plan: Plan,
    assemblies: Records[Assembly],
    installations: Records[Installation],
    meters: list[Records[Meter]],
) -> Records[Asset]:
    """`meters` are those of each group."""
    records, groups = Asset.zeros(len(plan.asset_names)), plan.groups
    group_of = np.repeat(np.arange(len(groups)), [len(group.names) for group in groups])
    carried, checked = np.array(
        [(len(group.asset.components), len(plan.checks[group.type])) for group in groups]
    )[group_of].T
    records["holders"] = carried + checked
    records["first_assembly"], records["last_assembly"] = _runs(carried)
    records["first_check"], records["last_check"] = _runs(checked)
    records["first_meter"], records["last_meter"] = np.array(_runs(np.array([len(own) for own in meters])))[
        :, group_of
    ]
    records["first"], records["last"] = (
        assemblies["first"][records["first_assembly"]],
        assemblies["last"][records["last_assembly"] - 1],
    )
    types = list(plan.scenario.assets)
    records["type"] = np.array([types.index(group.type) for group in groups])[group_of]
    records["downtime_cost"] = np.array([group.asset.downtime_cost for group in groups])[group_of]
    takes = np.array([bool(rule.opportunistic_at or rule.opportunistic_after) for rule in plan.rules])
    records["opportunistic"] = any_part(assemblies, takes)
    by_checks = [
        not group.asset.usage_when_down
        and any(
            counts_usage(own.rule.every, own.rule.first, own.rule.grace) for own in plan.checks[group.type]
        )
        for group in groups
    ]
    records["follows_usage"] = np.array(by_checks)[group_of] | any_part(
        assemblies, installations["follows_usage"]
    )
    return records


def any_part(assemblies: Records[Assembly], by_installation: Array) -> Array:
    """For each asset, whether something holds of any of its installations."""
    return np.bincount(assemblies["hold"]["asset"], by_installation[assemblies["installation"]]) > 0


def used_parts(plan: Plan, numbers: list[Array]) -> Records[UsedPart]:
    blocks = []
    for known, own in zip(plan.conditions, numbers, strict=True):
        block = UsedPart.zeros(len(known))
        if len(known):
            block["part"] = own[known.index.to_numpy(int)]
            for name in set(UsedPart.__annotations__) - {"part"}:
                block[name] = known[name]
        blocks.append(block)
    return UsedPart.join(blocks)


def subfleets(tied: Array) -> Records[Subfleet]:
    """Assets that are `tied` to others, by a pool, a lot or readiness, come last and are simulated together."""
    records = Subfleet.zeros(len(tied))
    records["asset"], records["ends"] = np.arange(len(tied)), ~tied
    records = records[np.argsort(tied, kind="stable")]
    records["ends"][-1] = True
    return records
