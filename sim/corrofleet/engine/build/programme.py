"""A plan's jobs, intervals and checks as arrays."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from corrofleet.engine import codes, state
from corrofleet.engine.build.countdowns import Counts
from corrofleet.engine.build.encode import encode_time
from corrofleet.engine.build.plan import Plan
from corrofleet.engine.build.timeline import Clocks
from corrofleet.engine.codes import NONE
from corrofleet.engine.records import Array, Flags, Records
from corrofleet.engine.rules.clock import snap
from corrofleet.engine.rules.streams import name_key
from corrofleet.scenario.calendars import Calendar, Interval
from corrofleet.scenario.fleet import Group, start_of
from corrofleet.scenario.history import history_of
from corrofleet.scenario.last_checks import Opening, interval_of
from corrofleet.scenario.programme import PlannedCheck
from corrofleet.scenario.service import Progress, Service
from corrofleet.scenario.timing import DEFAULT, TIME, Dates, paces
from corrofleet.scenario.work import Job

_JOB_KINDS = {
    "inspection": codes.INSPECTION,
    "preventive": codes.PREVENTIVE,
    "corrective": codes.CORRECTIVE,
    "repair": codes.REPAIR,
}


class Programme:
    """Adds the clocks and counts that the work needs as it goes."""

    def __init__(self, plan: Plan, clocks: Clocks) -> None:
        self.plan, self.clocks, self.counts = plan, clocks, Counts(clocks)
        start = start_of(plan.scenario)
        self.calendars = {group: Calendar(group.legs, start, 0.0, plan.horizon) for group in plan.groups}
        self.histories = {kind: history_of(plan.scenario, kind) for kind in plan.scenario.assets}
        self.check_types = [(group, check) for group in plan.groups for check in plan.checks[group.type]]
        self._lots = {
            (kind, check.name): self.histories[kind].opening(check)
            for kind, own in plan.checks.items()
            for check in own
            if check.rule.sample
        }

    def head_starts(self, group: Group, stagger: bool | None, from_entry: bool) -> Array:
        """The share of an interval by which each member's first due point is brought forward.

        Work that is counted from entry into service is spread only among members that entered together.
        """
        shares = self.histories[group.type].shares
        own = shares.from_entry if from_entry else shares.from_start
        return own[group.rank : group.rank + len(group.names)] * bool(stagger)

    def _services(self, group: Group) -> Iterator[tuple[Service, slice]]:
        """The pasts of a group's members, each with the members whose it is."""
        first = 0
        for piece in self.histories[group.type].pieces(group):
            yield piece.service, slice(first, first := first + len(piece.service.entered))

    def _count(self, group: Group, interval: Interval, progress: Progress) -> Records[state.Countdown]:
        return self.counts.add(group, self.calendars[group].measures(interval), progress)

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
        group = self.plan.installations[index].group
        ramp = self.calendars[group].ramp(
            paces(self.plan.rules[index].wash_every, group.legs).get(TIME, [0.0] * len(group.legs))
        )
        return self.clocks.add(ramp.starts, ramp.rates)

    def waits(self, installations: Records[state.Installation]) -> Records[state.Wait]:
        """The rows of all the tables of waits by reading. Tells each installation which are its own."""
        sizes = np.array([len(own) for own in self.plan.waits])
        installations["first_wait"], installations["last_wait"] = np.cumsum(sizes) - sizes, np.cumsum(sizes)
        rows = [
            (share, self.calendars[installation.group].ramp(1 / np.array(hours)))
            for installation, own in zip(self.plan.installations, self.plan.waits, strict=True)
            for share, hours in own.items()
        ]
        records = state.Wait.zeros(len(rows))
        for record, (share, ramp) in zip(records, rows, strict=True):
            record.share, record.clock = share, self.clocks.add(ramp.starts, ramp.rates)
        return records

    def visit_intervals(self, index: int) -> Records[state.Countdown]:
        """For each member: from its last recorded visit, or else from the start or from its entry into service."""
        rule = self.plan.rules[index]
        if self.plan.waits[index]:
            return self._first_waits(index)
        hours = self.plan.intervals[index] if rule.derived and not rule.risk else None
        return self._visit_countdowns(index, hours, self._last_visits(index))

    def _first_waits(self, index: int) -> Records[state.Countdown]:
        """Under a table, each member waits as its worst recorded reading says. A new part reads 0 when fitted."""
        rule, known, waits = self.plan.rules[index], self.plan.conditions[index], self.plan.waits[index]
        visited, worst = self._last_visits(index), np.zeros(self.plan.installations[index].members)
        if len(known):
            members = known.index.to_numpy(int) // self.plan.installations[index].positions
            np.fmax.at(worst, members, (known.reading / known.limit).mask(known.failed).to_numpy(float))
            if not (rule.first_inspection or rule.stagger):
                unread = np.isnan(visited)[members]
                np.fmin.at(visited, members[unread], known.installed.to_numpy(float)[unread])
        rows = np.searchsorted(list(waits), worst + state.ON_THE_ROW, "right") - 1
        records, hours = state.Countdown.zeros(len(rows)), list(waits.values())
        for row in np.unique(rows):
            own = self._visit_countdowns(index, hours[row], visited)
            np.copyto(np.asarray(records), own, where=rows == row)
        return records

    def _visit_countdowns(
        self, index: int, hours: list[float] | None, visited: Array
    ) -> Records[state.Countdown]:
        """`hours` are the interval in each phase, if a formula or a table gives it."""
        group, rule = self.plan.installations[index].group, self.plan.rules[index]
        every = _by_place(group, hours) if hours else None if rule.risk else rule.inspect_every
        interval = Interval(every, rule.first_inspection, 1.0 if hours else rule.interval_multiple or 1.0)
        ahead = self.head_starts(group, rule.stagger, bool(rule.first_inspection))
        progress = [
            _visit_progress(service, interval, visited[own], ahead[own])
            for service, own in self._services(group)
        ]
        measures = self.calendars[group].measures(interval)
        if hours:
            measures[-1] = replace(measures[-1], ramp=self.calendars[group].ramp(1 / np.array(hours)))
        return self.counts.add(group, measures, Progress.join(progress))

    def _last_visits(self, index: int) -> Array:
        installation, known = self.plan.installations[index], self.plan.conditions[index]
        visited = np.full(installation.members, np.nan)
        if len(known):
            np.fmax.at(
                visited, known.index.to_numpy(int) // installation.positions, known.read_at.to_numpy(float)
            )
        return visited

    def age_limits(self, index: int) -> Records[state.Countdown]:
        """For each part. One that is not new opens with the time and usage since it was fitted."""
        installation, known = self.plan.installations[index], self.plan.conditions[index]
        interval, positions = Interval(self.plan.rules[index].replace_after), installation.positions
        fitted = np.zeros((installation.members, positions))
        if len(known):
            fitted.flat[known.index.to_numpy(int)] = known.installed.fillna(0).to_numpy(float)
        progress = []
        for service, own in self._services(installation.group):
            marks = service.entry.take(np.arange(fitted[own].size) // positions)
            progress.append(service.progress(interval, marks.at(fitted[own].ravel())))
        return self._count(installation.group, interval, Progress.join(progress))

    def meters(self, group: Group) -> Records[state.Meter]:
        names = [] if group.asset.usage_when_down else group.usages
        records = state.Meter.zeros(len(names))
        for record, name in zip(records, names, strict=True):
            ramp = self.calendars[group].usage(name)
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
                self._open_check(block, column, group, check)
            blocks.append(block)
            first_asset, first_type = first_asset + members, first_type + len(planned)
        return state.Check.join(blocks)

    def _open_check(
        self, block: Records[state.Check], column: int, group: Group, check: PlannedCheck
    ) -> None:
        history, members = self.histories[group.type], np.zeros(len(group.names), int)
        if lot := self._lots.get((group.type, check.name)):  # the lot keeps the counts
            interval = Interval(None)
            idle = Progress(np.zeros((len(members), 0)), np.full(len(members), np.inf))
            opening = Opening(idle, lot.grace.take(members), lot.fell_due[members])
        else:
            interval, opening = interval_of(check), history.opening(check, group)
        block["interval"][:, column] = self._count(group, interval, opening.interval)
        block["grace"][:, column] = self._count(group, Interval(check.rule.grace or None), opening.grace)
        block["overdue_since"][:, column] = snap(opening.fell_due)
        block["last_seen"][:, column] = np.fmax(snap(history.last(check.name, group)[0]), -np.inf)

    def lots(self, checks: Records[state.Check]) -> Records[state.Lot]:
        """Also tells each check its lot. A lot keeps to the schedule of its oldest member."""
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
            entered = np.nan_to_num(self.histories[kind].entered)
            oldest = min(
                (group for group in self.plan.groups if group.type == kind),
                key=lambda own: entered[own.rank : own.rank + len(own.names)].min(),
            )
            record.interval = self._count(oldest, interval_of(check), self._lots[kind, check.name].interval)[
                0
            ]
        return records


def _by_place(group: Group, intervals: list[float]) -> dict[str, float]:
    """An interval for each phase as a value for each place, so that it can be laid over the past too."""
    hours, places = np.array([leg.hours for leg in group.legs]), [leg.names[0] for leg in group.legs]
    stays = {DEFAULT: hours} | {place: hours * (np.array(places) == place) for place in places}
    rates = {name: np.average(1 / np.array(intervals), weights=own) for name, own in stays.items()}
    return {name: 1 / rate if rate else np.inf for name, rate in rates.items()}


def _visit_progress(service: Service, interval: Interval, visited: Array, ahead: Array) -> Progress:
    """Visits that are not on record were on time. Those on set dates keep to them, whenever the last was."""
    marks, last = service.start_marks, visited
    if interval.first:
        marks = service.entry
        last = np.where(np.isnan(visited), service.last_on_time(interval, marks, True, ahead), visited)
    fresh = np.isnan(last)
    since = np.zeros(len(last)) if isinstance(interval.every, Dates) else last
    return service.progress(interval, service.entry.at(since).unless(fresh, marks), fresh, ahead)
