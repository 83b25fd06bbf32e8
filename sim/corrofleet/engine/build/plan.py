"""A scenario under one policy: the rules and intervals in force, and whether the work is within bounds."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np

from corrofleet.engine.codes import NONE
from corrofleet.engine.custom import CustomPolicy
from corrofleet.engine.records import Array
from corrofleet.engine.rules.clock import TICK, snap
from corrofleet.errors import InputError
from corrofleet.intervals.part import Table
from corrofleet.intervals.schedule import merged, settled, table_in
from corrofleet.prognosis.known import parts_of
from corrofleet.scenario.document import Keys
from corrofleet.scenario.fleet import Installation, installations, start_of
from corrofleet.scenario.policy import ByReading, Rule
from corrofleet.scenario.programme import planned_checks
from corrofleet.scenario.resolved import ResolvedScenario
from corrofleet.scenario.rules import as_resourced, resolve, where_set
from corrofleet.scenario.spec import fault
from corrofleet.scenario.timing import Dates, usual_hours
from corrofleet.units import DAY, YEAR

MOST_EVENTS = 1e9
MOST_PHASES = 2e6
_EVENTS_A_CHECK = 4  # besides its readings
_VISITS_BY_RISK = 5  # a guess at how many visits the risk rule makes in the time of its first interval
# The timeline is in half months, as far as these bounds allow, which shows the saw-tooth between inspections.
_BINS_A_YEAR, _FEWEST_BINS, _MOST_BINS = 24, 120, 1200


class TooMuchWork(InputError):
    """A plan is past the limits. A search takes that as a dead end, not a fault."""


class Plan:
    def __init__(self, scenario: ResolvedScenario, policy: str, custom: CustomPolicy | None = None) -> None:
        scenario = as_resourced(scenario, policy)
        self.scenario, self.policy, self.custom = scenario, policy, custom
        self.installations = installations(scenario)
        self.horizon = float(snap(scenario.horizon))
        self.years = max(math.ceil(self.horizon / YEAR), 1)
        self.bins = min(max(round(_BINS_A_YEAR * self.horizon / YEAR), _FEWEST_BINS), _MOST_BINS)
        if scenario.fade:  # nobody looks at its years or its timeline
            self.years = self.bins = 1
        self.groups = list(dict.fromkeys(installation.group for installation in self.installations))
        written = scenario.policies[policy]
        self.checks = {asset: planned_checks(scenario, written, asset) for asset in scenario.assets}
        in_force = {asset: resolve(scenario, written, asset) for asset in scenario.assets}
        self.asked = [in_force[each.asset_name][each.component_name][0] for each in self.installations]
        self.year_ends = self._year_ends()
        self._known: dict[Hashable, Any] = {}
        pairs = list(zip(self.installations, self.asked, strict=True))
        self.rules = [self._settled(*pair) for pair in pairs]  # with a number for each derived threshold
        # For each stay, an interval or a table of waits.
        self.visits = [
            self._visits(installation, asked if rule.inspect_every else rule)
            for (installation, asked), rule in zip(pairs, self.rules, strict=True)
        ]
        self.intervals = [[own[0] if isinstance(own, dict) else own for own in each] for each in self.visits]
        self.waits = [merged(each) for each in self.visits]
        self._check_phases()
        self.events = self._count_events()
        self.asset_names = [name for group in self.groups for name in group.names]
        self.conditions = [parts_of(scenario, installation) for installation in self.installations]
        stocked = dict.fromkeys(
            installation.component_name
            for installation in self.installations
            if installation.component.spares
        )
        # Spares come first, since at one instant they are handed out before crews.
        self.pools = [("spares", name) for name in stocked] + [("crew", name) for name in scenario.crews]
        self.rows = {owner: row for row, owner in enumerate(self._owners())}

    def _year_ends(self) -> Array:
        """Years have 365.25 days, as intervals do, unless work falls on dates: then they follow the calendar."""
        intervals = [rule.inspect_every for rule in self.asked]
        intervals += [check.rule.every for checks in self.checks.values() for check in checks]
        ends = np.arange(1, self.years) * YEAR
        if any(isinstance(when, Dates) for when in intervals):
            start = np.datetime64(start_of(self.scenario), "h")
            months = start.astype("datetime64[M]") + 12 * np.arange(1, self.years)
            ends = (months.astype("datetime64[h]") - start.astype("datetime64[M]")).astype(float) - TICK
        return np.append(np.minimum(ends, self.horizon - TICK), self.horizon)

    def _owners(self) -> Iterator[tuple[str, ...]]:
        """What each row of the tally is for. The rows are the same under every policy."""
        assets = self.scenario.assets
        yield from (("component", name, part) for name, asset in assets.items() for part in asset.components)
        yield from (("check", name, check) for name in assets for check in self.scenario.checks)
        yield from (("asset", name) for name in assets)
        yield from self.pools
        yield from dict.fromkeys(
            ("usage", group.type, name) for group in self.groups for name in group.usages
        )

    def row_of(self, index: int) -> int:
        """The row of the tally that an installation adds to. All the groups of an asset type share one."""
        return self.rows[
            "component", self.installations[index].asset_name, self.installations[index].component_name
        ]

    def shortest_wait(self, index: int) -> float:
        """Between an installation's visits, in any stay and after any reading."""
        return min(min(own.values()) if isinstance(own, dict) else own for own in self.visits[index])

    def pool(self, kind: str, name: str | None) -> int:
        return self.pools.index((kind, str(name))) if (kind, name) in self.pools else NONE

    def _key(self, installation: Installation, key: str) -> Keys:
        """Where the scenario sets this for the installation."""
        return where_set(
            self.scenario,
            self.policy,
            installation.asset_name,
            "components",
            installation.component_name,
            key,
        )

    def _settled(self, installation: Installation, rule: Rule) -> Rule:
        if not rule.chooses_threshold:
            return rule
        if (key := _schedule_of(installation)) not in self._known:
            self._known[key] = settled(installation, rule, self.checks[installation.asset_name])
        return self._known[key]

    def _visits(self, installation: Installation, rule: Rule) -> list[Table | float]:
        """A derived table with one row is a fixed interval, and keeps to its calendar as one does."""
        tables, whole = [], rule.chooses_threshold and _schedule_of(installation)
        for key, stay in zip(installation.circumstances(), installation.stays, strict=True):
            if (key, whole) not in self._known:
                self._known[key, whole] = table_in(installation, rule, stay)
            tables.append(self._known[key, whole])
        if min(table[0] for table in tables) == 0:
            message = (
                f"{rule.inspect_every} cannot apply to {installation.component_name}: its inspections cost nothing, so "
                "more often is always better; give it an inspection cost, or a fixed interval"
            )
            raise fault(self.scenario, self._key(installation, "inspect_every"), message)
        return [
            table if len(table) > 1 or isinstance(rule.inspect_every, ByReading) else table[0]
            for table in tables
        ]

    def _check_phases(self) -> None:
        rates: dict[Keys, float] = defaultdict(float)
        for installation, rule in zip(self.installations, self.rules, strict=True):
            rates["assets", installation.asset_name, "schedule"] += (
                len(installation.stays) / installation.cycle + installation.changes_monthly * 12 / YEAR
            )
            rates[self._key(installation, "wash_every")] += 2 / usual_hours(
                rule.wash_every, installation.group.legs
            )
        for name, crew in self.scenario.crews.items():
            rates["crews", name, "shift"] += 2 * len(crew.shift.days) / (7 * DAY) if crew.shift else 0
        self._refuse(
            {key: rate * self.horizon for key, rate in rates.items()}, MOST_PHASES, "changes of phase"
        )

    def _count_events(self) -> float:
        """A rough count for one replication, to refuse work that would never end."""
        counts: dict[Keys, float] = defaultdict(float)
        for index, (installation, rule) in enumerate(zip(self.installations, self.rules, strict=True)):
            hours = map(min, zip(self.intervals[index], *self.waits[index].values(), strict=True))
            part_hours = installation.members * installation.positions * self.horizon
            rate = (
                sum(stay.hours / interval for stay, interval in zip(installation.stays, hours, strict=True))
                / installation.cycle
            )
            counts[self._key(installation, "inspect_every")] += part_hours * (
                1 / self.horizon + rate * (_VISITS_BY_RISK if rule.risk else 1)
            )
            for key in ("replace_after", "wash_every"):
                counts[self._key(installation, key)] += part_hours / usual_hours(
                    getattr(rule, key), installation.group.legs
                )
            if installation.component.failure == "evident":
                median = float(installation.life(installation.average()).time_at(np.array(0.5)))
                counts["components", installation.component_name, "model"] += part_hours / median
        for group in self.groups:
            for check in self.checks[group.type]:
                done = len(group.names) * self.horizon / usual_hours(check.rule.every, group.legs)
                keys = where_set(self.scenario, self.policy, group.type, "checks", check.name, "every")
                counts[keys] += done * (
                    _EVENTS_A_CHECK
                    + sum(group.asset.positions[name] for name in check.inspects + check.replaces)
                )
        return self._refuse(counts, MOST_EVENTS, "events a replication")

    def _refuse(self, counts: dict[Keys, float], most: float, what: str) -> float:
        if (total := math.fsum(counts.values())) > most:
            message = f"leads to about {total:.2g} {what}, over the limit of {most:.0e}; check the units"
            raise TooMuchWork(fault(self.scenario, max(counts, key=lambda keys: counts[keys]), message))
        return total


def _schedule_of(installation: Installation) -> Hashable:
    """All that a derived threshold depends on. Cohorts share it, but the members at another base do not."""
    return frozenset(installation.circumstances()), f"{installation.average().speed:.9g}"
