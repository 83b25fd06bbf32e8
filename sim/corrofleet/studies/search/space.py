"""What the search needs to know of a scenario: what it may change, within what bounds, and what affects what."""

import math
from dataclasses import dataclass
from typing import Any

from corrofleet.intervals.schedule import interval_in
from corrofleet.models.durations import mean_time
from corrofleet.scenario.fleet import Installation, installations
from corrofleet.scenario.long_run import fade_hours
from corrofleet.scenario.policy import ADAPTIVE, OPTIMAL, Rule
from corrofleet.scenario.programme import included
from corrofleet.scenario.resolved import ResolvedScenario
from corrofleet.scenario.timing import usual_hours
from corrofleet.studies.search.design import CHECKS, COMPONENTS, CREWS, STOCK, Design, Key, names_in

_PAST_HORIZON = 1.02  # lets a fleet that retires try a time at which the work is never done


@dataclass(frozen=True)
class Freedom:
    """What the search may do besides tuning the settings that a policy has."""

    adds_rules: bool
    sizes_crews: bool
    sizes_spares: bool
    adapts: bool


@dataclass(frozen=True)
class Unit:
    """Asset types that share crews or spares. No change to one unit can affect another."""

    assets: tuple[str, ...]
    pools: frozenset[tuple[str, str]]

    def holds(self, key: Key) -> bool:
        return key.asset in self.assets or (key.kind, key.name) in self.pools

    def part_of(self, design: Design) -> Design:
        return {key: value for key, value in design.items() if self.holds(key)}

    def swapped(self, design: Design, other: Design) -> Design:
        """The design with this unit's settings taken from another."""
        return {key: value for key, value in design.items() if not self.holds(key)} | self.part_of(other)


class Space:
    """A slot is one component on one asset type, and is named by a key with no setting."""

    def __init__(self, scenario: ResolvedScenario, freedom: Freedom, given: list[Design]) -> None:
        self.scenario, self.freedom = scenario, freedom
        self.slots: dict[Key, Installation] = {}
        for each in installations(scenario, rotated=False):
            slot = Key(COMPONENTS, each.asset_name, each.component_name)
            if slot not in self.slots or each.members > self.slots[slot].members:
                self.slots[slot] = each
        self.units = _units(scenario, given)
        self.longest = _PAST_HORIZON * max(
            scenario.horizon, 0 if scenario.retires else fade_hours(scenario) / 2
        )
        self.shortest: dict[str, float] = {}  # by asset type; set once the starts are known

    def slots_of(self, *assets: str) -> list[Key]:
        return [slot for slot in self.slots if slot.asset in assets]

    def hours(self, design: Design, key: Key) -> float:
        """How long the interval or age at this key usually is; infinite if there is none."""
        if key.setting != "inspect_every" or key not in design:
            return usual_hours(design.get(key), self.slots[self.slots_of(key.asset)[0]].group.legs)
        installation = self.slots[key.to("")]
        return interval_in(installation, self.rule(design, key), installation.average())

    def checks_due(self, design: Design, asset: str) -> list[Key]:
        """The keys of the intervals of its checks."""
        keys = (Key(CHECKS, asset, name, "every") for name in names_in(design, CHECKS, asset))
        return [key for key in keys if key in design]

    def readers(self, design: Design, slot: Key) -> list[Key]:
        """The keys of the intervals at which a slot is read."""
        found = [key] if (key := slot.to("inspect_every")) in design else []
        for check in self.checks_due(design, slot.asset) if self.scenario.checks else ():
            names = [check.name, *included(self.scenario.checks, check.name)]
            lists = (design.get(Key(CHECKS, slot.asset, name, "inspect"), ()) for name in names)
            found += [check] * any(slot.name in own for own in lists)
        return found

    def read_every(self, design: Design, slot: Key) -> float:
        return min((self.hours(design, key) for key in self.readers(design, slot)), default=math.inf)

    def has_free_share(self, design: Design, key: Key) -> bool:
        """Whether a threshold is a number that can be changed without working a formula out again."""
        is_derived = key.setting == "replace_at" and design.get(key.to("inspect_every")) in (
            ADAPTIVE,
            OPTIMAL,
        )
        return isinstance(design.get(key), float) and not is_derived

    def rule(self, design: Design, slot: Key) -> Rule:
        settings: dict[str, Any] = {name: design.get(slot.to(name)) for name in Rule.model_fields}
        return Rule.model_construct(**settings)

    def is_checked(self, design: Design, slot: Key) -> bool:
        return any(key.kind == CHECKS for key in self.readers(design, slot))

    def usual_count(self, key: Key) -> int:
        """The scenario's own size of a crew, or stock of a spare."""
        if key.kind == CREWS:
            return self.scenario.crews[key.name].count
        spares = self.scenario.components[key.name].spares
        return spares.stock if spares else 0

    def shares_visits(self, asset: str) -> bool:
        """Whether visits cost less for falling together."""
        return self._shares(asset, "inspection")

    def shares_work(self, key: Key) -> bool:
        """The same, for whichever work this key times."""
        return self._shares(key.asset, "preventive" if key.setting == "replace_after" else "inspection")

    def _shares(self, asset: str, kind: str) -> bool:
        jobs = [getattr(self.slots[slot].component, kind) for slot in self.slots_of(asset)]
        has_setup = self.scenario.assets[asset].setup_cost > 0
        return sum(job.stops and (has_setup or mean_time(job.duration) > 0) for job in jobs) > 1


def _units(scenario: ResolvedScenario, given: list[Design]) -> list[Unit]:
    units: list[Unit] = []
    for asset, spec in scenario.assets.items():
        parts = {name: scenario.components[name] for name in spec.components}
        jobs = [job for part in parts.values() for job in part.jobs.values()]
        jobs += [scenario.checks[name] for design in given for name in names_in(design, CHECKS, asset)]
        pools = {(CREWS, job.crew) for job in jobs if job.crew}
        pools |= {(STOCK, name) for name, part in parts.items() if part.spares}
        linked = [unit for unit in units if unit.pools & pools]
        assets = (*(name for unit in linked for name in unit.assets), asset)
        units = [unit for unit in units if unit not in linked]
        units.append(Unit(assets, frozenset(pools.union(*(unit.pools for unit in linked)))))
    idle = {(CREWS, name) for name in scenario.crews}.difference(*(unit.pools for unit in units))
    return [Unit(units[0].assets, units[0].pools | idle), *units[1:]]
