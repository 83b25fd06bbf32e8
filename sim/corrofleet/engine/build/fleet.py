"""A plan's assets, assemblies and parts as arrays, in the order of the fleet."""

import numpy as np

from corrofleet.engine.build.plan import Plan
from corrofleet.engine.records import Array, Records
from corrofleet.engine.rules.streams import name_key
from corrofleet.engine.state import Assembly, Asset, AssetType, Subfleet, UsedPart
from corrofleet.scenario.exposure import unroll

# An overdue visit is placed just after the start, since the calendar skips one that falls at the start itself.
_OVERDUE = 1 - 1e-6


def asset_types(plan: Plan) -> Records[AssetType]:
    records = AssetType.zeros(len(plan.scenario.assets))
    for record, (name, asset) in zip(records, plan.scenario.assets.items(), strict=True):
        record.row, record.count = plan.rows["asset", name], asset.count
        record.required, record.setup_cost = asset.required or 0, asset.setup_cost
    return records


def assemblies(plan: Plan) -> Records[Assembly]:
    blocks, first_asset = [], 0
    placed = dict.fromkeys(plan.scenario.assets, 0)
    for group in plan.groups:
        members = np.arange(len(group.names))
        rows = [row for row, installation in enumerate(plan.installations) if installation.group is group]
        block = Assembly.zeros((len(members), len(rows)))
        block["asset"], block["installation"] = first_asset + members[:, None], rows
        block["head_start"] = np.column_stack(
            [_head_starts(plan, row, placed[group.type] + members) for row in rows]
        )
        asset_keys = np.array([name_key(name) for name in group.names])
        component_keys = np.array([name_key("part", name) for name in group.asset.components])
        block["identity"] = asset_keys[:, None] ^ component_keys
        blocks.append(block)
        first_asset += len(members)
        placed[group.type] += len(members)
    records = Assembly.join(blocks)
    positions = np.array([installation.positions for installation in plan.installations])[
        records["installation"]
    ]
    records["first"], records["last"] = np.cumsum(positions) - positions, np.cumsum(positions)
    return records


def _head_starts(plan: Plan, row: int, ranks: Array) -> Array:
    """How much of its first interval each member has behind it: since its last recorded visit, or by stagger."""
    installation, known = plan.installations[row], plan.conditions[row]
    shares = (1 - (ranks + 1) / installation.asset.count) * bool(plan.rules[row].stagger)
    if known.read_at.notna().any() and not plan.rules[row].risk:
        visited = known.read_at.groupby(known.index // installation.positions).max().dropna()
        end = max(visited.max(), 0) + 1
        starts, stays = unroll([stay.hours for stay in installation.stays], min(visited.min(), 0), end)
        times = np.append(starts, end)
        intervals = np.append(0, np.cumsum(np.diff(times) / np.array(plan.intervals[row])[stays]))
        since_visit = np.interp(0, times, intervals) - np.interp(visited, times, intervals)
        shares[visited.index] = np.minimum(since_visit, _OVERDUE)
    return shares


def assets(plan: Plan, assemblies: Records[Assembly]) -> Records[Asset]:
    records = Asset.zeros(len(plan.asset_names))
    counts = np.bincount(assemblies["asset"])
    ends = np.cumsum(counts)
    records["assemblies"] = counts
    records["first"], records["last"] = assemblies["first"][ends - counts], assemblies["last"][ends - 1]
    rows, types = assemblies["installation"][ends - counts], list(plan.scenario.assets)
    records["type"] = np.array([types.index(each.asset_name) for each in plan.installations])[rows]
    records["downtime_cost"] = np.array([each.asset.downtime_cost for each in plan.installations])[rows]
    takes = np.array([bool(rule.opportunistic_at or rule.opportunistic_after) for rule in plan.rules])
    records["opportunistic"] = np.bincount(assemblies["asset"], takes[assemblies["installation"]]) > 0
    return records


def used_parts(plan: Plan, assemblies: Records[Assembly]) -> Records[UsedPart]:
    blocks = []
    for row, known in enumerate(plan.conditions):
        block = UsedPart.zeros(len(known))
        if len(known):
            members, positions = np.divmod(known.index.to_numpy(int), plan.installations[row].positions)
            block["part"] = assemblies["first"][assemblies["installation"] == row][members] + positions
            for name, values in known.drop(columns="limit").items():
                block[name] = values
        blocks.append(block)
    return UsedPart.join(blocks)


def subfleets(assets: Records[Asset], tied: Array) -> Records[Subfleet]:
    """Assets that are `tied` to others, by a pool or by readiness, come last and are simulated together."""
    records, ends = Subfleet.zeros(len(assets)), np.cumsum(assets["assemblies"])
    records["first"], records["last"], records["ends"] = ends - assets["assemblies"], ends, ~tied
    records = records[np.argsort(tied, kind="stable")]
    records["ends"][-1] = True
    return records
