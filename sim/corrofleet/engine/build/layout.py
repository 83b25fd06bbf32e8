"""A plan laid out as the arrays that the engines work on."""

import math
from collections.abc import Collection

import numpy as np

from corrofleet.engine import codes, state
from corrofleet.engine.build import fleet, timeline
from corrofleet.engine.build.encode import alert_share, encode_component, encode_rule, encode_time
from corrofleet.engine.build.plan import Plan
from corrofleet.engine.codes import NONE
from corrofleet.engine.records import Array, Records
from corrofleet.engine.state import World
from corrofleet.intervals.risk import safe_wear, tabled_limits, wear_range
from corrofleet.scenario.exposure import stretches, unroll
from corrofleet.scenario.fleet import Installation
from corrofleet.units import YEAR

_JOB_KINDS = {
    "inspection": codes.INSPECTION,
    "preventive": codes.PREVENTIVE,
    "corrective": codes.CORRECTIVE,
    "repair": codes.REPAIR,
}
_GAPS = tuple(np.linspace(0, state.RISK_WIDEST, state.RISK_GAPS))


class Layout:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self._clocks = timeline.Clocks()
        installations, jobs, pools = self._installations(), self._jobs(), self._pools()
        assemblies = fleet.assemblies(plan)
        parts = state.Part.zeros(assemblies["last"][-1])
        parts["assembly"] = np.repeat(np.arange(len(assemblies)), assemblies["last"] - assemblies["first"])
        logbooks, risks = self._logbooks(assemblies["installation"][parts["assembly"]])
        parts["limit"] = logbooks["limit"]
        self._world = World(
            settings=self._settings(),
            segments=self._clocks.segments(),
            installations=installations,
            jobs=jobs,
            risks=risks,
            types=fleet.asset_types(plan),
            assets=fleet.assets(plan, assemblies),
            assemblies=assemblies,
            parts=parts,
            read_from=np.zeros(len(parts)),
            listed=np.zeros(len(parts), np.int64),
            logbooks=logbooks,
            used_parts=fleet.used_parts(plan, assemblies),
            models=state.Model.zeros((0, len(installations))),
            paces=np.zeros((0, 0)),
            pools=pools,
            tally=np.zeros((len(plan.installations) + len(plan.rows), codes.MEASURES)),
            down_series=np.zeros(plan.bins),
            cost_series=np.zeros(max(math.ceil(plan.horizon / YEAR), 1)),
            log=state.LogEntry.zeros(0),
        )
        users = self._users_of_pools()
        # Each part may wait for a job, and each assembly for a visit.
        waiters = np.array([each.members * (each.positions + 1) for each in plan.installations])
        self.queue_room = [int(waiters[using].sum()) for using in users]
        self.subfleets = fleet.subfleets(self._world.assets, self._tied(users.sum(axis=0) > 0))

    def world(self, traced: Collection[int] = (), log: int = 0) -> World:
        """Fresh arrays for one worker. The log keeps the events of the traced assets."""
        world = World._make(array.copy() for array in self._world)
        world.assets["traced"][list(traced)] = True
        return world._replace(log=state.LogEntry.zeros(log))

    def working_hours(self, pool: int) -> float:
        """The hours that a pool's crews are on shift."""
        shift = self._world.pools[pool].shift
        segments = self._world.segments[shift.first : shift.last + 1]
        lengths = np.diff(np.minimum([*segments["start"], np.inf], self.plan.horizon))
        return float(lengths @ segments["rate"])

    def _settings(self) -> Records[state.Settings]:
        records, plan = state.Settings.zeros(1), self.plan
        settings = records[0]
        settings.horizon, settings.bin_hours, settings.year_hours = (
            plan.horizon,
            plan.horizon / plan.bins,
            YEAR,
        )
        settings.discount = math.log1p(plan.scenario.discount_rate) / YEAR
        return records

    def _pool(self, kind: str, name: str | None) -> int:
        return self.plan.pools.index((kind, str(name))) if (kind, name) in self.plan.pools else NONE

    def _installations(self) -> Records[state.Installation]:
        records = state.Installation.zeros(len(self.plan.installations))
        for row, (installation, rule) in enumerate(
            zip(self.plan.installations, self.plan.rules, strict=True)
        ):
            record, name, positions = records[row], installation.component_name, installation.positions
            encode_component(record, installation.component)
            encode_rule(record, rule)
            record.redundancy = positions - installation.asset.needed.get(name, positions)
            record.spares, record.uncertain = self._pool("spares", name), installation.uncertain
            record.alert_share = -math.inf if self.plan.custom else alert_share(installation.component, rule)
            self._encode_clocks(record, row)
        return records

    def _encode_clocks(self, record: state.Installation, row: int) -> None:
        plan = self.plan
        installation, rule = plan.installations[row], plan.rules[row]
        starts, stays = unroll([stay.hours for stay in installation.stays], 0.0, plan.horizon)
        record.calendar = self._clocks.add(starts, 1 / np.array(plan.intervals[row])[stays])
        earliest = min([0.0, *plan.conditions[row].time])
        starts, stays, multiples = stretches(installation, rule, earliest, plan.horizon)
        by_stay = np.array([(stay.factor, stay.base_speed, stay.load) for stay in installation.stays])
        factors, speeds, loads = by_stay[stays].T
        stays_before = sum(len(earlier.stays) for earlier in plan.installations[:row])
        paces = stays_before + stays if installation.uncertain else 0
        record.clock = record.planned_clock = self._clocks.add(
            starts, factors * speeds * multiples, loads, paces
        )
        if rule.risk:
            record.planned_clock = self._clocks.add(
                starts, (rule.assume_factor or factors) * speeds * multiples, loads
            )

    def _jobs(self) -> Records[state.Job]:
        records = state.Job.zeros((len(self.plan.installations), codes.JOB_KINDS))
        records["crew"] = NONE
        for row, installation in enumerate(self.plan.installations):
            for name, job in installation.component.jobs.items():
                record = records[row, _JOB_KINDS[name]]
                record.cost, record.crew = job.cost, self._pool("crew", job.crew)
                encode_time(record.duration, job.duration)
            if washing := installation.component.washing:
                records[row, codes.WASH].cost = washing.cost
                encode_time(records[row, codes.WASH].duration, washing.duration)
        return records

    def _pools(self) -> Records[state.Pool]:
        scenario = self.plan.scenario
        records = state.Pool.zeros(len(self.plan.pools))
        weekday = scenario.start.weekday() if scenario.start else 0
        for record, (kind, name) in zip(records, self.plan.pools, strict=True):
            shift = None
            if kind == "crew":
                crew = scenario.crews[name]
                record.is_crew, record.capacity, record.cost = True, crew.count, crew.cost
                shift = crew.shift
            elif spares := scenario.components[name].spares:
                record.capacity, record.cost = spares.stock, spares.holding_cost
            record.row = self.plan.rows[kind, name]
            record.shift = self._clocks.add(*timeline.shifts(shift, weekday, self.plan.horizon))
        return records

    def _logbooks(
        self, installation_of_part: Array
    ) -> tuple[Records[state.Logbook], Records[state.RiskTable]]:
        """Each part's logbook, and the tables of the risk rule that the logbooks point to."""
        logbooks, risks = state.Logbook.zeros(len(installation_of_part)), [state.RiskTable.zeros(0)]
        for row, (installation, rule) in enumerate(
            zip(self.plan.installations, self.plan.rules, strict=True)
        ):
            own = installation_of_part == row
            logbooks["limit"][own] = installation.limits
            if rule.risk:
                limits, tables = np.unique(tabled_limits(installation.limits), return_inverse=True)
                logbooks["risk_table"][own] = sum(map(len, risks)) + tables
                risks.append(_risk_tables(installation, rule.risk.risk, limits))
        return logbooks, state.RiskTable.join(risks)

    def _users_of_pools(self) -> Array:
        """Whether each installation draws on each pool, with a row for each pool."""
        pools = np.arange(len(self._world.pools))[:, None]
        needs_crew = (self._world.jobs["crew"] == pools[:, None]).any(axis=2)
        return needs_crew | (self._world.installations["spares"] == pools)

    def _tied(self, pooled: Array) -> Array:
        """Whether each asset affects others, through a pool or through its type's readiness."""
        assets, assemblies = self._world.assets, self._world.assemblies
        shares_a_pool = np.bincount(assemblies["asset"], pooled[assemblies["installation"]]) > 0
        return shares_a_pool | (self._world.types["required"][assets["type"]] > 0)


def _risk_tables(installation: Installation, risk: float, limits: Array) -> Records[state.RiskTable]:
    records, uncoated = state.RiskTable.zeros(len(limits)), installation.component.coating is None
    for record, limit in zip(records, limits, strict=True):
        model = installation.component.model.with_limit(limit)
        record.limit, record.wear = limit, wear_range(model)
        record.roots = np.sqrt(safe_wear(model, risk, state.RISK_AGES, _GAPS, uncoated))
    return records
