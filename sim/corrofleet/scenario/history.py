"""The fleet's past, member by member: the register's figures, laid over the past's schedules and policy."""

from bisect import bisect_right
from collections.abc import Iterator

import numpy as np
import pandas as pd

from corrofleet.models.lives import Array
from corrofleet.scenario.fleet import Group, groups, start_of
from corrofleet.scenario.last_checks import Given, LastChecks, Opening, PastPolicy, Shares
from corrofleet.scenario.programme import PlannedCheck, included, mean_hours, planned_checks
from corrofleet.scenario.resolved import ResolvedScenario
from corrofleet.scenario.service import Service

_CHECKS_KEPT = 16


def usage_column(usage: str) -> str:
    return f"usage {usage}"


def check_column(check: str, usage: str = "") -> str:
    """The register's column for a check's last date, or for a usage then."""
    return f"last {check} {usage}" if usage else f"last {check}"


class History:
    """Of one asset type. Arrays are in the order of its members, which the past and the present share."""

    def __init__(self, scenario: ResolvedScenario, kind: str) -> None:
        self.before = before = scenario.before or scenario
        self.source = scenario.before or scenario.assets[kind]
        self._start = start_of(scenario)
        self._groups = [group for group in groups(before) if group.type == kind]
        self._ranks = [group.rank for group in self._groups]
        self.names = [name for group in self._groups for name in group.names]
        self._columns = _columns(scenario, self.names)
        self._usages = list(dict.fromkeys(usages_of(scenario, kind) + usages_of(before, kind)))
        self._seen = self._first_seen(scenario)
        self.policy = _past_policy(scenario, kind)
        self.entered = np.concatenate([self._service(group, _span(group)).entered for group in self._groups])
        entries = pd.Series(np.nan_to_num(self.entered))
        batches = entries.groupby(entries)
        self.shares = Shares(
            (1 - (batches.cumcount() + 1) / batches.transform("size")).to_numpy(),
            1 - np.arange(1, len(self.names) + 1) / len(self.names),
        )
        self._pieces: dict[tuple[int, int], LastChecks] = {}
        self._openings: dict[str, dict[tuple[int, int], Opening]] = {}

    def _column(self, name: str, members: slice) -> Array:
        if name in self._columns:
            return self._columns[name][members]
        return np.full(members.stop - members.start, np.nan)

    def _first_seen(self, scenario: ResolvedScenario) -> Array:
        everyone = slice(0, len(self.names))
        seen = np.full(len(self.names), np.nan)
        if scenario.records_table is not None:
            seen = _hours(scenario, scenario.records_table.groupby("asset").date.min().reindex(self.names))
        return np.fmin.reduce(
            [seen, *(self._column(check_column(name), everyone) for name in scenario.checks)]
        )

    def _service(self, group: Group, members: slice) -> Service:
        used = {name: self._column(usage_column(name), members) for name in self._usages}
        return Service(
            group.legs, self._start, self._column("in_service", members), used, self._seen[members]
        )

    def _piece(self, group: Group, members: slice) -> LastChecks:
        if (key := (members.start, members.stop)) not in self._pieces:
            given = {
                name: Given(
                    self._column(check_column(name), members),
                    {usage: self._column(check_column(name, usage), members) for usage in self._usages},
                )
                for name in self.policy.larger
            }
            shares = Shares(*(own[members] for own in self.shares))
            self._pieces[key] = LastChecks(self._service(group, members), self.policy, given, shares)
        return self._pieces[key]

    def pieces(self, group: Group | None = None) -> Iterator[LastChecks]:
        """A group's members in turn, or else the type's, split wherever their past schedules differ."""
        wanted = _span(group) if group else slice(0, len(self.names))
        first = wanted.start
        while first < wanted.stop:
            past = self._groups[bisect_right(self._ranks, first) - 1]
            yield self._piece(past, slice(first, last := min(wanted.stop, _span(past).stop)))
            first = last

    def last(self, name: str, group: Group | None = None) -> tuple[Array, Array]:
        """When each member last had a check or one that includes it, and whether the register says so."""
        found = [piece.last(name) for piece in self.pieces(group)]
        return np.concatenate([own.time for own in found]), np.concatenate([own.recorded for own in found])

    def opening(self, check: PlannedCheck, group: Group | None = None) -> Opening:
        """For each member; or, for a sampled check, for the lot as one."""
        if not check.rule.sample:
            return self._own_opening(check, group)
        interval, grace, fell_due = Opening.join([piece.opening(check) for piece in self.pieces()])
        leader = np.array([self._leader(check)])
        return Opening(interval.take(leader), grace.take(leader), fell_due[leader])

    def _own_opening(self, check: PlannedCheck, group: Group | None) -> Opening:
        """Policies often share a check, above all in a search, so the latest few are kept."""
        name = repr(check)
        kept = self._openings[name] = self._openings.pop(name, {})
        if len(self._openings) > _CHECKS_KEPT:
            del self._openings[next(iter(self._openings))]
        if (members := (group.rank, len(group.names)) if group else (0, len(self.names))) not in kept:
            kept[members] = Opening.join([piece.opening(check) for piece in self.pieces(group)])
        return kept[members]

    def _leader(self, check: PlannedCheck) -> int:
        """The member that a lot is counted by: the last on record to have had the check, or else the oldest."""
        times = np.concatenate([piece.recorded(check.name).time for piece in self.pieces()])
        return int(np.argmin(np.nan_to_num(self.entered)) if np.isnan(times).all() else np.nanargmax(times))


def history_of(scenario: ResolvedScenario, kind: str) -> History:
    """It is worked out once for all the policies."""
    kept = scenario.known.get(key := ("history", kind, scenario.start, scenario.horizon))
    if kept is None or kept.source is not (scenario.before or scenario.assets[kind]):
        kept = scenario.known[key] = History(scenario, kind)
    return kept


def _span(group: Group) -> slice:
    return slice(group.rank, group.rank + len(group.names))


def usages_of(scenario: ResolvedScenario, kind: str) -> list[str]:
    asset = scenario.assets[kind]
    return list(
        dict.fromkeys([*asset.usage, *(name for phase in asset.schedule or [] for name in phase.usage)])
    )


def _hours(scenario: ResolvedScenario, dates: pd.Series) -> Array:
    return ((dates - pd.Timestamp(start_of(scenario))) / pd.Timedelta(hours=1)).to_numpy(float)


def _columns(scenario: ResolvedScenario, names: list[str]) -> dict[str, Array]:
    """The register's numbers, and its dates as hours from the start."""
    if scenario.register_table is None:
        return {}
    rows = scenario.register_table.set_index("name").drop(columns=["type", "base"]).reindex(names)
    return {
        str(name): _hours(scenario, values) if values.dtype.kind == "M" else values.to_numpy(float)
        for name, values in rows.items()
    }


def _past_policy(scenario: ResolvedScenario, kind: str) -> PastPolicy:
    if (before := scenario.before) is None:
        return PastPolicy({}, {}, {})
    checks = {
        check.name: check for check in planned_checks(before, next(iter(before.policies.values())), kind)
    }
    jobs = scenario.checks | before.checks
    return PastPolicy(
        checks,
        {name: mean_hours(before, kind, check) for name, check in checks.items()},
        {name: [other for other in before.checks if name in included(before.checks, other)] for name in jobs},
    )
