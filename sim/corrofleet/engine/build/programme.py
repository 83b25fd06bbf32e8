"""A plan's jobs, intervals and checks as arrays."""

import numpy as np
import pandas as pd

from corrofleet.engine import codes, state
from corrofleet.engine.build.countdowns import (
    Calendar,
    Counts,
    Measure,
    targets_from_entry,
    targets_from_visits,
)
from corrofleet.engine.build.encode import encode_time
from corrofleet.engine.build.plan import Plan
from corrofleet.engine.build.timeline import Clocks
from corrofleet.engine.codes import NONE
from corrofleet.engine.records import Array, Flags, Records
from corrofleet.engine.rules.clock import snap
from corrofleet.engine.rules.streams import name_key
from corrofleet.scenario.fleet import Group, start_of
from corrofleet.scenario.programme import PlannedCheck
from corrofleet.scenario.timing import TIME, paces
from corrofleet.scenario.work import Job

_JOB_KINDS = {
    "inspection": codes.INSPECTION,
    "preventive": codes.PREVENTIVE,
    "corrective": codes.CORRECTIVE,
    "repair": codes.REPAIR,
}


def head_starts(group: Group, stagger: bool | None) -> Array:
    """The share of an interval by which each member's first due point is brought forward."""
    return (1 - (group.rank + 1 + np.arange(len(group.names))) / group.asset.count) * bool(stagger)


class Programme:
    """Adds the clocks and counts that the work needs as it goes."""

    def __init__(self, plan: Plan, clocks: Clocks) -> None:
        self.plan, self.clocks, self.counts = plan, clocks, Counts(clocks)
        self.entries = self._entries()
        earliest = {group: min(entries.min(), 0.0) for group, entries in self.entries.items()}
        for installation, known in zip(plan.installations, plan.conditions, strict=True):
            if len(known):
                earliest[installation.group] = min(earliest[installation.group], known.installed.min())
        self.calendars = {
            group: Calendar(group, start_of(plan.scenario), time, plan.horizon)
            for group, time in earliest.items()
        }
        self.check_types = [(group, check) for group in plan.groups for check in plan.checks[group.type]]

    def _entries(self) -> dict[Group, Array]:
        """When each member entered service; zero where the register does not say."""
        scenario = self.plan.scenario
        if scenario.register_table is None or scenario.start is None:
            return {group: np.zeros(len(group.names)) for group in self.plan.groups}
        dates = scenario.register_table.set_index("name").in_service
        hours = (dates - pd.Timestamp(scenario.start)) / pd.Timedelta(hours=1)
        return {group: hours.reindex(group.names).fillna(0).to_numpy(float) for group in self.plan.groups}

    def jobs(self) -> Records[state.Job]:
        records = state.Job.zeros((len(self.plan.installations), codes.JOB_KINDS))
        records["crew"] = NONE
        for index, installation in enumerate(self.plan.installations):
            for name, job in installation.component.jobs.items():
                self._encode_job(records[index, _JOB_KINDS[name]], job, installation.group)
            if own := installation.component.washing:
                washes, record = [own, installation.asset.washing or own], records[index, codes.WASH]
                stopping = [wash.duration for wash in washes if wash.stops and wash.duration]
                record.cost, record.stops = own.cost, bool(stopping)
                encode_time(record.duration, max(stopping or [wash.duration for wash in washes]))
        return records

    def _encode_job(self, record: state.Job, job: Job, group: Group) -> None:
        record.cost, record.crew, record.stops = job.cost, self.plan.pool("crew", job.crew), job.stops
        encode_time(record.duration, job.duration)
        if job.where and not all(there := [leg.is_in(job.where) for leg in group.legs]):
            ramp = self.calendars[group].ramp(there)
            record.needs_place, record.place = True, self.clocks.add(snap(ramp.starts), ramp.rates)

    def wash_calendar(self, index: int) -> state.Clock:
        """Washes are counted from time zero, whatever came before."""
        group = self.plan.installations[index].group
        ramp = self.calendars[group].ramp(
            paces(self.plan.rules[index].wash_every, group.legs).get(TIME, [0.0] * len(group.legs))
        )
        first = np.searchsorted(ramp.starts, 0.0, "right") - 1
        return self.clocks.add(ramp.starts[first:].clip(0), ramp.rates[first:])

    def visit_intervals(self, index: int) -> Records[state.Countdown]:
        """For each member: from its last recorded visit, or else from the start or from its entry into service."""
        installation, rule, known = (
            self.plan.installations[index],
            self.plan.rules[index],
            self.plan.conditions[index],
        )
        calendar, multiple = self.calendars[installation.group], rule.interval_multiple or 1.0
        measures = calendar.first(rule.first_inspection, rule.inspect_every, multiple)
        if not rule.derived:
            measures += calendar.repeating(rule.inspect_every, multiple)
        elif not rule.risk:
            measures.append(
                Measure(codes.REPEATING, False, calendar.ramp(1 / np.array(self.plan.intervals[index])))
            )
        entries = self.entries[installation.group] * bool(rule.first_inspection)
        targets = targets_from_entry(measures, entries, head_starts(installation.group, rule.stagger))
        if len(known) and known.read_at.notna().any():
            visited = known.read_at.groupby(known.index // installation.positions).max().dropna()
            targets[visited.index] = targets_from_visits(measures, visited.to_numpy())
        return self.counts.add(measures, targets)

    def age_limits(self, index: int) -> Records[state.Countdown]:
        installation = self.plan.installations[index]
        measures = self.calendars[installation.group].repeating(self.plan.rules[index].replace_after)
        return self.counts.add_idle(measures, installation.members * installation.positions)

    def meters(self, group: Group) -> Records[state.Meter]:
        names = [] if group.asset.usage_when_down else group.usages
        records = state.Meter.zeros(len(names))
        for record, name in zip(records, names, strict=True):
            ramp = self.calendars[group].ramp([leg.usage.get(name, 0.0) for leg in group.legs])
            record.row, record.clock = (
                self.plan.rows["usage", group.type, name],
                self.clocks.add(ramp.starts, ramp.rates),
            )
        return records

    def types_of_check(self) -> Records[state.CheckType]:
        records = state.CheckType.zeros(len(self.check_types))
        for record, (group, check) in zip(records, self.check_types, strict=True):
            self._encode_job(record.job, check.job, group)
            record.restarts_at_end, record.no_grace = check.rule.restart == "end", check.rule.grace == 0
            record.replaces = bool(check.replaces)
        return records

    def coverage(self) -> tuple[Flags, Flags, Flags]:
        """What each type of check inspects, replaces and includes."""
        widest = max(len(asset.components) for asset in self.plan.scenario.assets.values())
        inspects, replaces = np.zeros((2, len(self.check_types), widest), bool)
        includes = np.zeros((len(self.check_types), max(map(len, self.plan.checks.values()))), bool)
        for row, (group, check) in enumerate(self.check_types):
            carried, others = group.asset.components, self.plan.checks[group.type]
            inspects[row, : len(carried)] = [name in check.inspects for name in carried]
            replaces[row, : len(carried)] = [name in check.replaces for name in carried]
            includes[row, : len(others)] = [other.name in check.includes for other in others]
        return inspects, replaces, includes

    def checks(self) -> Records[state.Check]:
        """Asset by asset. Their lots and crews in hand are left to fill in."""
        blocks, first_asset, first_type = [], 0, 0
        for group in self.plan.groups:
            planned, members = self.plan.checks[group.type], len(group.names)
            block = state.Check.zeros((members, len(planned)))
            block["hold"]["asset"] = first_asset + np.arange(members)[:, None]
            block["type"], block["lot"], block["in_hand"] = first_type + np.arange(len(planned)), NONE, NONE
            for column, check in enumerate(planned):
                block["hold"]["row"][:, column] = self.plan.rows["check", group.type, check.name]
                block["identity"][:, column] = [name_key(name, "check", check.name) for name in group.names]
                grace = self.calendars[group].repeating(check.rule.grace or None)
                block["grace"][:, column] = self.counts.add_idle(grace, members)
                block["interval"][:, column] = (
                    self.counts.add_idle([], members)
                    if check.rule.sample
                    else self._check_interval(
                        group, check, self.entries[group], head_starts(group, check.rule.stagger)
                    )
                )
            blocks.append(block)
            first_asset, first_type = first_asset + members, first_type + len(planned)
        return state.Check.join(blocks)

    def _check_interval(
        self, group: Group, check: PlannedCheck, entries: Array, ahead: Array
    ) -> Records[state.Countdown]:
        calendar = self.calendars[group]
        measures = calendar.first(check.rule.first, check.rule.every) + calendar.repeating(check.rule.every)
        return self.counts.add(measures, targets_from_entry(measures, entries, ahead))

    def lots(self, checks: Records[state.Check]) -> Records[state.Lot]:
        """Also tells each check its lot. A lot's age is that of its oldest member."""
        sampled = [
            (kind, check) for kind, own in self.plan.checks.items() for check in own if check.rule.sample
        ]
        records = state.Lot.zeros(len(sampled))
        for index, (record, (kind, check)) in enumerate(zip(records, sampled, strict=True)):
            members = np.flatnonzero(checks["hold"]["row"] == self.plan.rows["check", kind, check.name])
            checks["lot"][members] = index
            record.first, record.last, record.step = members[0], members[-1] + 1, len(self.plan.checks[kind])
            record.sample, record.escalate_at = (
                min(check.rule.sample or 0, len(members)),
                check.rule.escalate_at or 0,
            )
            oldest = min(
                (group for group in self.plan.groups if group.type == kind),
                key=lambda own: self.entries[own].min(),
            )
            record.interval = self._check_interval(
                oldest, check, self.entries[oldest].min(keepdims=True), np.zeros(1)
            )[0]
        return records
