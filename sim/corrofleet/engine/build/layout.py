"""A plan laid out as the arrays that the engines work on."""

import math
from collections.abc import Collection

import numpy as np

from corrofleet.engine import codes, state
from corrofleet.engine.build import fleet, timeline
from corrofleet.engine.build.encode import encode_alert, encode_belief, encode_component, encode_rule
from corrofleet.engine.build.plan import Plan
from corrofleet.engine.build.programme import Programme
from corrofleet.engine.codes import NONE
from corrofleet.engine.records import Array, Records
from corrofleet.engine.state import World
from corrofleet.intervals.risk import needs_belief, safe_wear, tabled_limits, wear_range
from corrofleet.scenario.exposure import Ramp, stretches
from corrofleet.scenario.fleet import Installation
from corrofleet.scenario.timing import counts_usage
from corrofleet.units import YEAR

_GAPS = tuple(np.linspace(0, state.RISK_WIDEST, state.RISK_GAPS))


class Layout:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self._clocks = timeline.Clocks()
        programme = Programme(plan, self._clocks)
        installations, assemblies = self._installations(programme), fleet.assemblies(plan, programme)
        parts, part_numbers = fleet.parts(plan, programme, assemblies)
        logbooks, risks = self._logbooks(parts, part_numbers)
        beliefs, guesses = _beliefs(
            logbooks, installations["slices"]["count"][assemblies["installation"][parts["assembly"]]]
        )
        meters = [programme.meters(group) for group in plan.groups]
        check_types, checks = programme.types_of_check(), programme.checks()
        inspects, replaces, includes = programme.coverage()
        self._world = World(
            settings=self._settings(),
            installations=installations,
            jobs=programme.jobs(),
            risks=risks,
            waits=programme.waits(installations),
            types=fleet.asset_types(plan),
            assets=fleet.assets(plan, assemblies, installations, meters),
            assemblies=assemblies,
            parts=parts,
            meters=state.Meter.join(meters),
            check_types=check_types,
            checks=checks,
            lots=programme.lots(checks),
            inspects=inspects,
            replaces=replaces,
            includes=includes,
            read_from=np.zeros(len(parts)),
            listed=np.zeros(len(parts), np.int64),
            logbooks=logbooks,
            beliefs=beliefs,
            guesses=guesses,
            used_parts=fleet.used_parts(plan, part_numbers),
            used_states=state.UsedState.zeros((0, 0)),
            models=state.Model.zeros((0, len(installations))),
            paces=np.zeros((0, 0)),
            pools=_with_crews_in_hand(self._pools(), check_types, checks),
            tally=np.zeros((len(plan.rows), codes.MEASURES)),
            down_series=np.zeros(plan.bins),
            years=np.zeros((codes.YEAR_BUSY_HOURS + len(plan.scenario.crews), plan.years)),
            year_ends=plan.year_ends,
            log=state.LogEntry.zeros(0),
            counts=programme.counts.records(),  # these two come last, since the rest add to them
            segments=self._clocks.segments(),
        )
        self.queue_room, tied = self._queues()
        self.subfleets = fleet.subfleets(tied)

    def world(self, traced: Collection[int] = (), log: int = 0) -> World:
        """Fresh arrays for one worker. The log keeps the events of the traced assets."""
        world = World._make(array.copy() for array in self._world)
        world.assets["traced"][list(traced)] = True
        return world._replace(log=state.LogEntry.zeros(log))

    def working_hours(self, pool: int, until: Array | None = None) -> Array:
        """The hours that a pool's crews have been on shift by these times, or by the horizon."""
        shift = self._world.pools[pool].shift
        segments = self._world.segments[shift.first : shift.last + 1]
        return Ramp(segments["start"], segments["rate"]).value_at(
            np.array(self.plan.horizon) if until is None else until
        )

    def _settings(self) -> Records[state.Settings]:
        records, plan = state.Settings.zeros(1), self.plan
        settings = records[0]
        settings.horizon, settings.bin_hours = plan.horizon, plan.horizon / plan.bins
        settings.discount = math.log1p(plan.scenario.discount_rate) / YEAR
        if fade := plan.scenario.fade:
            settings.fade, settings.fades_from, settings.fades_in = fade.hours, fade.begins, fade.fades_in
        settings.shared_pools = len(plan.pools)
        return records

    def _installations(self, programme: Programme) -> Records[state.Installation]:
        records, stays_before = state.Installation.zeros(len(self.plan.installations)), 0
        for index, (installation, rule) in enumerate(
            zip(self.plan.installations, self.plan.rules, strict=True)
        ):
            record, name, positions = records[index], installation.component_name, installation.positions
            encode_component(record, installation.component)
            encode_rule(record, rule)
            encode_belief(record, installation.component)
            record.redundancy = positions - installation.asset.needed.get(name, positions)
            record.spares, record.uncertain = self.plan.pool("spares", name), installation.uncertain
            rows, limit = self.plan.waits[index], installation.limits.min()
            encode_alert(record, installation.component, rule, rows, limit, bool(self.plan.custom))
            if not installation.asset.usage_when_down:
                record.ages_by_usage = installation.component.usage is not None
                timed = counts_usage(rule.inspect_every, rule.first_inspection, rule.replace_after)
                record.follows_usage = record.ages_by_usage or timed
            record.wash_calendar = programme.wash_calendar(index)
            self._encode_exposure(record, index, stays_before)
            stays_before += len(installation.stays)
        return records

    def _encode_exposure(self, record: state.Installation, index: int, stays_before: int) -> None:
        installation, rule = self.plan.installations[index], self.plan.rules[index]
        starts, stays, multiples = stretches(installation, rule, 0.0, self.plan.horizon)
        by_stay = np.array([(stay.factor, stay.base_speed, stay.load) for stay in installation.stays])
        factors, speeds, loads = by_stay[stays].T
        paces = stays_before + stays if installation.uncertain else None
        record.clock = record.planned_clock = self._clocks.add(
            starts, factors * speeds * multiples, loads, paces
        )
        if rule.risk:
            record.planned_clock = self._clocks.add(
                starts, (rule.assume_factor or factors) * speeds * multiples, loads
            )

    def _pools(self) -> Records[state.Pool]:
        scenario = self.plan.scenario
        records = state.Pool.zeros(len(self.plan.pools))
        weekday = scenario.start.weekday() if scenario.start else 0
        for record, (kind, name) in zip(records, self.plan.pools, strict=True):
            shift = None
            if kind == "crew":
                crew = scenario.crews[name]
                record.is_crew, record.capacity, record.cost = True, crew.count, crew.cost
                record.series, shift = codes.YEAR_BUSY_HOURS + list(scenario.crews).index(name), crew.shift
            elif spares := scenario.components[name].spares:
                record.capacity, record.cost = spares.stock, spares.holding_cost
            record.row = self.plan.rows[kind, name]
            record.shift = self._clocks.add_shift(shift, weekday, self.plan.horizon)
        return records

    def _logbooks(
        self, parts: Records[state.Part], numbers: list[Array]
    ) -> tuple[Records[state.Logbook], Records[state.RiskTable]]:
        """Each part's logbook, and the tables of the risk rule that the logbooks point to."""
        logbooks, risks = state.Logbook.zeros(len(parts)), [state.RiskTable.zeros(0)]
        logbooks["limit"] = parts["limit"]
        firsts: dict[
            tuple[int, bytes], int
        ] = {}  # the groups of one asset type can mostly share their tables
        for index, (installation, rule) in enumerate(
            zip(self.plan.installations, self.plan.rules, strict=True)
        ):
            if rule.risk and not needs_belief(installation.component):
                limits, tables = np.unique(tabled_limits(installation.limits), return_inverse=True)
                if (key := (self.plan.row_of(index), limits.tobytes())) not in firsts:
                    firsts[key] = sum(map(len, risks))
                    risks.append(_risk_tables(installation, rule.risk.risk, limits))
                logbooks["risk_table"][numbers[index]] = firsts[key] + tables
        return logbooks, state.RiskTable.join(risks)

    def _queues(self) -> tuple[Array, Array]:
        """How much work may wait at each pool, and whether each asset affects any other."""
        world = self._world
        pools = np.arange(len(self.plan.pools))[:, None]
        users = (world.jobs["crew"] == pools[:, None]).any(axis=2) | (world.installations["spares"] == pools)
        # Each part may wait for a job, and each assembly for a visit.
        waiters = np.array([each.members * (each.positions + 1) for each in self.plan.installations])
        crewed = world.checks[world.checks["in_hand"] != NONE]
        shared = users @ waiters + np.bincount(
            world.check_types["job"]["crew"][crewed["type"]], minlength=len(pools)
        )
        in_hand = (world.assets["last"] - world.assets["first"])[crewed["hold"]["asset"]]
        tied = fleet.any_part(world.assemblies, users.any(axis=0)) | (
            world.types["required"][world.assets["type"]] > 0
        )
        tied[
            world.checks["hold"]["asset"][(world.checks["in_hand"] != NONE) | (world.checks["lot"] != NONE)]
        ] = True
        return np.append(shared, in_hand), tied


def _with_crews_in_hand(
    shared: Records[state.Pool], types: Records[state.CheckType], checks: Records[state.Check]
) -> Records[state.Pool]:
    """Each check that takes a crew gets a pool of one, at which its jobs queue. Tells the checks their pools."""
    crews = types["job"]["crew"][checks["type"]]
    crewed = crews != NONE
    own = state.Pool.zeros(int(crewed.sum()))
    own["is_crew"], own["capacity"], own["series"] = True, 1, NONE
    own["row"], own["shift"] = checks["hold"]["row"][crewed], shared["shift"][crews[crewed]]
    checks["in_hand"][crewed] = len(shared) + np.arange(len(own))
    return state.Pool.join([shared, own])


def _beliefs(logbooks: Records[state.Logbook], slices: Array) -> tuple[Records[state.Belief], Array]:
    """A spare belief and one for each part that has slices, with room for their guesses. Tells the logbooks."""
    own = np.flatnonzero(slices)
    beliefs, rows = state.Belief.zeros(len(own) + 1), 2 * np.append(slices.max(initial=0), slices[own])
    beliefs["first"] = np.cumsum(rows) - rows
    beliefs["limit"][1:] = logbooks["limit"][own]
    logbooks["belief"][own] = 1 + np.arange(len(own))
    return beliefs, np.zeros((rows.sum(), state.GUESS_COLUMNS))


def _risk_tables(installation: Installation, risk: float, limits: Array) -> Records[state.RiskTable]:
    records = state.RiskTable.zeros(len(limits))
    for record, limit in zip(records, limits, strict=True):
        model = installation.component.model.with_limit(limit)
        record.limit, record.wear = limit, wear_range(model)
        record.roots = np.sqrt(safe_wear(model, risk, state.RISK_AGES, _GAPS))
    return records
