"""A plan laid out as the arrays that the engines work on."""

import math
from collections.abc import Collection

import numpy as np

from corrofleet.engine import state
from corrofleet.engine.build import timeline
from corrofleet.engine.build.encode import (
    alert_share,
    encode_inspection,
    encode_model,
    encode_rule,
    encode_time,
    fill,
)
from corrofleet.engine.build.plan import Plan
from corrofleet.engine.rules.streams import name_key
from corrofleet.engine.state import NONE, Record, Table, World
from corrofleet.intervals.risk import safe_wear, tabled_limits, wear_range
from corrofleet.scenario.exposure import stretches, unroll
from corrofleet.scenario.fleet import Installation
from corrofleet.scenario.policy import Rule
from corrofleet.units import YEAR

_JOB_KINDS = {
    "inspection": state.INSPECTION,
    "preventive": state.PREVENTIVE,
    "corrective": state.CORRECTIVE,
    "repair": state.REPAIR,
}
_GAPS = tuple(np.linspace(0, state.RISK_WIDEST, state.RISK_GAPS))


def _risk_table(installation: Installation, risk: float, limit: float) -> tuple[float, float, Table]:
    model = installation.component.model.with_limit(limit)
    table = safe_wear(model, risk, state.RISK_AGES, _GAPS, installation.component.coating is None)
    return limit, wear_range(model), np.sqrt(table)


class Layout:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self._clocks = timeline.Clocks()
        self._risks: list[tuple[float, float, Table]] = []
        installations = np.zeros(len(plan.installations), state.INSTALLATION)
        jobs = np.zeros((len(plan.installations), state.JOB_KINDS), state.JOB)
        for row, (installation, rule) in enumerate(zip(plan.installations, plan.rules, strict=True)):
            self._encode_installation(installations[row], installation, rule)
            self._encode_clocks(installations[row], row)
            self._encode_jobs(jobs[row], installation)
        pools, assemblies = self._pools(), self._assemblies()
        parts = np.zeros(assemblies["last"][-1], state.PART)
        parts["assembly"] = np.repeat(np.arange(len(assemblies)), assemblies["last"] - assemblies["first"])
        logbooks = self._logbooks(assemblies["installation"][parts["assembly"]])
        parts["limit"] = logbooks["limit"]
        self._world = World(
            settings=self._settings(),
            segments=self._clocks.segments(),
            installations=installations,
            jobs=jobs,
            risks=np.array(self._risks, state.RISK),
            types=self._types(),
            assets=self._assets(assemblies),
            assemblies=assemblies,
            parts=parts,
            look_from=np.zeros(len(parts)),
            looked=np.zeros(len(parts), np.int64),
            logbooks=logbooks,
            used_parts=self._used_parts(assemblies),
            models=np.zeros((0, len(installations)), state.MODEL),
            paces=np.zeros((0, 0)),
            pools=pools,
            tally=np.zeros((len(plan.installations) + len(plan.rows), state.MEASURES)),
            down_series=np.zeros(plan.bins),
            cost_series=np.zeros(max(math.ceil(plan.horizon / YEAR), 1)),
            log=np.zeros(0, state.ENTRY),
        )
        uses = [
            (installations["spares"] == pool) | (jobs["crew"] == pool).any(axis=1)
            for pool in range(len(pools))
        ]
        waiters = np.array(
            [installation.members * (installation.positions + 1) for installation in plan.installations]
        )
        self.queue_room = [int(waiters[used].sum()) for used in uses]
        self.subfleets = self._subfleets(np.any(uses, axis=0) if uses else np.zeros(len(installations), bool))

    def world(self, watched: Collection[int] = (), log: int = 0) -> World:
        """Fresh arrays for one worker. The log keeps the events of the watched assets."""
        world = World(*(array.copy() for array in self._world))
        world.assets["watched"][list(watched)] = True
        return world._replace(log=np.zeros(log, state.ENTRY))

    def working_hours(self, pool: int) -> float:
        """The hours that a pool's crews are on shift."""
        record = self._world.pools[pool]
        segments = self._world.segments[record["shift"]["first"] : record["shift"]["last"] + 1]
        lengths = np.diff(np.minimum([*segments["start"], np.inf], self.plan.horizon))
        return float(lengths @ segments["rate"])

    def _settings(self) -> Table:
        settings, plan = np.zeros(1, state.SETTINGS), self.plan
        fill(settings, horizon=plan.horizon, bin_hours=plan.horizon / plan.bins, year_hours=YEAR)
        fill(settings, discount=math.log1p(plan.scenario.discount_rate) / YEAR)
        return settings

    def _pool(self, kind: str, name: str | None) -> int:
        return self.plan.pools.index((kind, str(name))) if (kind, name) in self.plan.pools else NONE

    def _encode_installation(self, record: Record, installation: Installation, rule: Rule) -> None:
        component, model = installation.component, installation.component.model
        fill(record, evident=component.failure == "evident")
        record["spare_positions"] = installation.positions - installation.asset.needed.get(
            installation.component_name, installation.positions
        )
        record["spares"] = self._pool("spares", installation.component_name)
        encode_model(record["model"], model)
        fill(record, planned_model=record["model"], uncertain=installation.uncertain)
        encode_inspection(record, component.inspection)
        encode_rule(record, rule)
        record["alert_share"] = -math.inf if self.plan.custom else alert_share(component, rule)
        if component.coating:
            encode_time(record["coating"], component.coating.life, model.unit_hours)
        if component.spares:
            encode_time(record["lead_time"], component.spares.lead_time)
        if component.repair:
            record["removes"] = component.repair.removes
        if rule.risk:
            fill(record, risk=rule.risk.risk, shortest=rule.risk.shortest)

    def _logbooks(self, installation_of_part: Table) -> Table:
        logbooks = np.zeros(len(installation_of_part), state.LOGBOOK)
        for row, (installation, rule) in enumerate(
            zip(self.plan.installations, self.plan.rules, strict=True)
        ):
            own = installation_of_part == row
            logbooks["limit"][own] = installation.limits
            if rule.risk:
                limits, tables = np.unique(tabled_limits(installation.limits), return_inverse=True)
                logbooks["risk_table"][own] = len(self._risks) + tables
                self._risks += [_risk_table(installation, rule.risk.risk, limit) for limit in limits]
        return logbooks

    def _encode_clocks(self, record: Record, row: int) -> None:
        plan = self.plan
        installation, rule = plan.installations[row], plan.rules[row]
        starts, stays = unroll([stay.hours for stay in installation.stays], 0.0, plan.horizon)
        record["calendar"] = self._clocks.add(starts, 1 / np.array(plan.intervals[row])[stays])
        starts, stays, multiples = stretches(
            installation, rule, min([0.0, *plan.conditions[row].time]), plan.horizon
        )
        factors, speeds, loads = np.array(
            [(stay.factor, stay.base_speed, stay.load) for stay in installation.stays]
        )[stays].T
        paces = (
            stays + sum(len(earlier.stays) for earlier in plan.installations[:row])
            if installation.uncertain
            else 0
        )
        record["clock"] = record["planned_clock"] = self._clocks.add(
            starts, factors * speeds * multiples, loads, paces
        )
        if rule.risk:
            record["planned_clock"] = self._clocks.add(
                starts, (rule.assume_factor or factors) * speeds * multiples, loads
            )

    def _encode_jobs(self, records: Table, installation: Installation) -> None:
        records["crew"] = NONE
        for name, job in installation.component.jobs.items():
            fill(records[_JOB_KINDS[name]], cost=job.cost, crew=self._pool("crew", job.crew))
            encode_time(records[_JOB_KINDS[name]]["duration"], job.duration)
        if washing := installation.component.washing:
            records[state.WASH]["cost"] = washing.cost
            encode_time(records[state.WASH]["duration"], washing.duration)

    def _pools(self) -> Table:
        scenario = self.plan.scenario
        pools = np.zeros(len(self.plan.pools), state.POOL)
        weekday = scenario.start.weekday() if scenario.start else 0
        for record, (kind, name) in zip(pools, self.plan.pools, strict=True):
            shift = None
            if kind == "crew":
                crew = scenario.crews[name]
                fill(record, is_crew=True, size=crew.count, cost=crew.cost)
                shift = crew.shift
            elif spares := scenario.components[name].spares:
                fill(record, size=spares.stock, cost=spares.holding_cost)
            record["row"] = self.plan.rows[kind, name]
            record["shift"] = self._clocks.add(*timeline.shifts(shift, weekday, self.plan.horizon))
        return pools

    def _types(self) -> Table:
        types = np.zeros(len(self.plan.scenario.assets), state.TYPE)
        for record, (name, asset) in zip(types, self.plan.scenario.assets.items(), strict=True):
            fill(record, row=self.plan.rows["asset", name], count=asset.count)
            fill(record, required=asset.required or 0, setup_cost=asset.setup_cost)
        return types

    def _leads(self, row: int, ranks: Table) -> Table:
        """How much of its first interval each member has behind it: since its last recorded visit, or by stagger."""
        plan = self.plan
        installation, known = plan.installations[row], plan.conditions[row]
        leads = (1 - (ranks + 1) / installation.asset.count) * bool(plan.rules[row].stagger)
        if known.read_at.notna().any() and not plan.rules[row].risk:
            visited = known.read_at.groupby(known.index // installation.positions).max().dropna()
            end = max(visited.max(), 0) + 1
            starts, stays = unroll([stay.hours for stay in installation.stays], min(visited.min(), 0), end)
            times = np.append(starts, end)
            counts = np.append(0, np.cumsum(np.diff(times) / np.array(plan.intervals[row])[stays]))
            leads[visited.index] = np.minimum(
                np.interp(0, times, counts) - np.interp(visited, times, counts), 1 - 1e-6
            )
        return leads

    def _used_parts(self, assemblies: Table) -> Table:
        blocks = []
        for row, known in enumerate(self.plan.conditions):
            members, positions = np.divmod(known.index.to_numpy(int), self.plan.installations[row].positions)
            block = np.zeros(len(known), state.USED_PART)
            if len(known):
                fill(
                    block,
                    part=assemblies["first"][assemblies["installation"] == row][members] + positions,
                    **known.drop(columns="limit").to_dict("list"),
                )
            blocks.append(block)
        return np.concatenate(blocks, dtype=state.USED_PART)

    def _assemblies(self) -> Table:
        plan, blocks, first = self.plan, [], 0
        placed = dict.fromkeys(plan.scenario.assets, 0)
        for group in plan.groups:
            ranks = np.arange(len(group.names))
            own = [row for row, installation in enumerate(plan.installations) if installation.group is group]
            block = np.zeros((len(ranks), len(own)), state.ASSEMBLY)
            fill(block, asset=first + ranks[:, None], installation=own)
            block["lead"] = np.column_stack([self._leads(row, placed[group.type] + ranks) for row in own])
            keys = np.array([name_key(name) for name in group.names])
            block["identity"] = keys[:, None] ^ np.array(
                [name_key("part", part) for part in group.asset.components]
            )
            blocks.append(block.ravel())
            first, placed[group.type] = first + len(ranks), placed[group.type] + len(ranks)
        assemblies = np.concatenate(blocks, dtype=state.ASSEMBLY)
        positions = np.array([installation.positions for installation in plan.installations])[
            assemblies["installation"]
        ]
        fill(assemblies, first=np.cumsum(positions) - positions, last=np.cumsum(positions))
        return assemblies

    def _assets(self, assemblies: Table) -> Table:
        plan = self.plan
        assets = np.zeros(len(plan.asset_names), state.ASSET)
        counts = np.bincount(assemblies["asset"])
        ends = np.cumsum(counts)
        firsts, names = assemblies[ends - counts], list(plan.scenario.assets)
        fill(assets, assemblies=counts, first=firsts["first"], last=assemblies["last"][ends - 1])
        assets["type"] = np.array(
            [names.index(installation.asset_name) for installation in plan.installations]
        )[firsts["installation"]]
        assets["downtime_cost"] = np.array(
            [installation.asset.downtime_cost for installation in plan.installations]
        )[firsts["installation"]]
        takes = np.array([bool(rule.opportunistic_at or rule.opportunistic_after) for rule in plan.rules])
        assets["opportunistic"] = np.bincount(assemblies["asset"], takes[assemblies["installation"]]) > 0
        return assets

    def _subfleets(self, pooled: Table) -> Table:
        """Each asset's assemblies. Assets tied by a pool or by readiness come last, as one subfleet."""
        assets, assemblies = self._world.assets, self._world.assemblies
        tied = np.bincount(assemblies["asset"], pooled[assemblies["installation"]]) > 0
        tied |= self._world.types["required"][assets["type"]] > 0
        subfleets, ends = np.zeros(len(assets), state.SUBFLEET), np.cumsum(assets["assemblies"])
        fill(subfleets, first=ends - assets["assemblies"], last=ends, ends=~tied)
        subfleets = subfleets[np.argsort(tied, kind="stable")]
        subfleets["ends"][-1] = True
        return subfleets
