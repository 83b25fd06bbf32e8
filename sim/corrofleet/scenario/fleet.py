"""The fleet a scenario describes: which assets carry what, and how fast each part's clock runs."""

import datetime
from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from corrofleet.environment.spec import stress_factor
from corrofleet.models.life import Life, steady_life
from corrofleet.models.lives import Array, Fatigue
from corrofleet.scenario.asset import Asset, Phase
from corrofleet.scenario.component import Component
from corrofleet.scenario.resolved import ResolvedScenario
from corrofleet.scenario.rules import resolve
from corrofleet.scenario.timing import Leg, When, usual_hours

_ANY_NEW_YEAR = datetime.date(2001, 1, 1)
_SLIVER = 1e-7  # hours; a shorter piece of a phase is rounding


@dataclass(frozen=True)
class Stay:
    """One phase of a schedule, as one component feels it."""

    environment: str
    hours: float
    factor: float
    base_speed: float  # model units an hour at factor 1
    load: float  # fatigue usage an hour
    seasons: tuple[float, ...] | None = None  # a multiple of the factor for each month
    trend: float = 0.0
    factor_cv: float = 0.0

    @property
    def speed(self) -> float:
        return self.factor * self.base_speed


@dataclass(frozen=True, eq=False)
class Group:
    """Assets of one type that share a base and a cohort. `asset` is the type as they serve, from time zero."""

    type: str
    asset: Asset
    names: tuple[str, ...]
    rank: int  # of its first member, among the members of its type
    legs: tuple[Leg, ...]

    @property
    def usages(self) -> list[str]:
        return list(dict.fromkeys(name for leg in self.legs for name in leg.usage))


@dataclass(frozen=True, eq=False)
class Installation:
    """One component on a group of like assets."""

    group: Group
    component_name: str
    component: Component
    stays: tuple[Stay, ...]
    start: datetime.date
    own: pd.DataFrame | None = None  # by part, the nominal and limit that the records give
    past_washes: When = None  # the interval at which it was washed until the start

    @property
    def changes_monthly(self) -> bool:
        return any(stay.seasons or stay.trend for stay in self.stays)

    @property
    def asset_name(self) -> str:
        return self.group.type

    @property
    def asset(self) -> Asset:
        return self.group.asset

    @property
    def uncertain(self) -> bool:
        """Whether anything about it is drawn afresh for each replication."""
        return self.component.uncertainty is not None or any(stay.factor_cv for stay in self.stays)

    @property
    def positions(self) -> int:
        own = self.asset.components[self.component_name]
        return own if isinstance(own, int) else len(own)

    @property
    def position_names(self) -> Array:
        """As the scenario names them, or else numbers from 1."""
        own = self.asset.components[self.component_name]
        return np.arange(1, own + 1) if isinstance(own, int) else np.array(own, object)

    @property
    def limits(self) -> Array:
        """The level at which each part fails, member by member."""
        limits = np.full(self.members * self.positions, self.component.model.failure_level)
        if self.own is not None:
            limits[self.own.index] = self.own.limit.fillna(self.component.model.failure_level)
        return limits

    @property
    def has_own_limits(self) -> bool:
        return self.own is not None and not np.allclose(self.limits, self.component.model.failure_level)

    @property
    def members(self) -> int:
        return len(self.group.names)

    @property
    def cycle(self) -> float:
        return sum(stay.hours for stay in self.stays)

    def circumstances(self) -> list[Hashable]:
        """For each stay, all that a rule's effect there can depend on. Cohorts share these."""
        return [
            (
                self.asset_name,
                self.component_name,
                stay.factor,
                stay.base_speed,
                leg.names,
                *leg.usage.items(),
            )
            for stay, leg in zip(self.stays, self.group.legs, strict=True)
        ]

    def hours_in(self, stay: Stay, when: When) -> float:
        """How long an interval takes in one of its stays or, given any other, over the whole schedule."""
        own = [leg for leg, each in zip(self.group.legs, self.stays, strict=True) if each is stay]
        return usual_hours(when, own or self.group.legs)

    def life(self, stay: Stay, factor: float | None = None, slowed: float = 1.0) -> Life:
        """The life of a part that stayed in this phase for good."""
        speed = slowed * (stay.speed if factor is None else factor * stay.base_speed)
        coating = self.component.coating
        return steady_life(self.component.model, speed, stay.load, coating.life if coating else 0.0)

    def average(self) -> Stay:
        """The whole schedule as one steady phase."""
        hours = self.cycle
        speed = sum(stay.hours * stay.speed for stay in self.stays) / hours
        return Stay("average", hours, 1.0, speed, sum(stay.hours * stay.load for stay in self.stays) / hours)


def groups(scenario: ResolvedScenario, rotated: bool = True) -> list[Group]:
    """In the order of the fleet. Where only the places matter, and not the times, cohorts need not be `rotated`."""
    found = []
    for kind, asset in scenario.assets.items():
        cohorts, rank = asset.cohorts if rotated else 1, 0
        bases, turns = _bases(scenario, kind), {}
        if cohorts > 1:  # a member's turn does not depend on its base
            members = [name for _, names in bases for name in names]
            turns = {name: turn for turn, name in enumerate(sorted(members) if len(bases) > 1 else members)}
        for base, names in bases:
            based = _based(asset, base)
            start = rank
            sizes = (
                Counter(turns[name] * cohorts // asset.count for name in names) if turns else {0: len(names)}
            )
            for cohort, size in sizes.items():
                own, first = _started_at(based, cohort / cohorts), rank - start
                found.append(Group(kind, own, names[first : first + size], rank, _legs(scenario, own, base)))
                rank += size
    return found


def _bases(scenario: ResolvedScenario, kind: str) -> list[tuple[str, tuple[str, ...]]]:
    """The names of a type's members, by base."""
    register = scenario.register_table
    if register is None or not (register.type == kind).any():
        return [("", tuple(f"{kind}-{n + 1}" for n in range(scenario.assets[kind].count)))]
    members = register[register.type == kind].sort_values("name")
    return [(str(base), tuple(rows.name)) for base, rows in members.groupby("base")]


def _legs(scenario: ResolvedScenario, asset: Asset, base: str) -> tuple[Leg, ...]:
    return tuple(
        Leg((name, asset.home) if name == base and asset.home else (name,), hours, usage)
        for name, hours, usage in phases(scenario, asset)
    )


def _based(asset: Asset, base: str) -> Asset:
    if not base:
        return asset
    if asset.schedule is None:
        return asset.model_copy(update={"environment": base})
    moved = [
        p.model_copy(update={"environment": base}) if p.environment == asset.home else p
        for p in asset.schedule
    ]
    return asset.model_copy(update={"schedule": moved})


def _started_at(asset: Asset, share: float) -> Asset:
    """The same schedule, begun this share of the way through."""
    if share == 0 or asset.schedule is None:
        return asset
    to_skip = share * sum(phase.duration for phase in asset.schedule)
    ahead: list[Phase] = []
    behind: list[Phase] = []
    for phase in asset.schedule:
        skipped = min(to_skip, phase.duration)
        to_skip -= skipped
        for phases, hours in ((behind, skipped), (ahead, phase.duration - skipped)):
            phases += [phase.model_copy(update={"duration": hours})] * (hours > _SLIVER)
    return asset.model_copy(update={"schedule": ahead + behind})


def start_of(scenario: ResolvedScenario) -> datetime.date:
    return scenario.start or _ANY_NEW_YEAR


def installations(scenario: ResolvedScenario, rotated: bool = True) -> list[Installation]:
    washes = past_washes(scenario.before) if scenario.before else {}
    return [
        Installation(
            group,
            name,
            scenario.components[name],
            _stays(scenario, group.asset, name),
            start_of(scenario),
            None
            if scenario.own_limits is None
            else rows_of(scenario.own_limits, group, name).set_index("part"),
            washes.get((group.type, name)),
        )
        for group in groups(scenario, rotated)
        for name in group.asset.components
    ]


def past_washes(before: ResolvedScenario) -> dict[tuple[str, str], When]:
    """By asset type and component."""
    (policy,) = before.policies.values()
    return {
        (asset, name): rule.wash_every
        for asset in before.assets
        for name, (rule, _) in resolve(before, policy, asset).items()
    }


def rows_of(table: pd.DataFrame, group: Group, component: str) -> pd.DataFrame:
    """The rows about one component of a group, with each part's place among the installation's parts."""
    members = pd.Series(np.arange(len(group.names)), list(group.names))
    own = table[(table.component == component) & table.asset.isin(members.index)]
    return own.assign(
        part=own.asset.map(members).astype(int) * group.asset.positions[component] + own.position - 1
    )


def phases(scenario: ResolvedScenario, asset: Asset) -> list[tuple[str, float, dict[str, float]]]:
    """The environment, hours and usage of each phase."""
    if asset.schedule is None:
        return [(str(asset.environment), scenario.horizon, asset.usage)]
    return [(phase.environment, phase.duration, asset.usage | phase.usage) for phase in asset.schedule]


def _stays(scenario: ResolvedScenario, asset: Asset, component_name: str) -> tuple[Stay, ...]:
    component = scenario.components[component_name]
    model = component.model
    stays = []
    for name, hours, usage in phases(scenario, asset):
        environment = scenario.environments[name]
        pace = usage.get(model.clock, 0.0) if model.clock else 1 / model.unit_hours
        pace *= component.local_factor * stress_factor(component.acceleration, environment, model.power)
        load = usage.get(model.usage, 0.0) if isinstance(model, Fatigue) else 0.0
        place = scenario.places[name]
        factor, seasons = place.factor_for(component.material) or 0.0, place.seasons_for(component.material)
        stays.append(Stay(name, hours, factor, pace, load, seasons, environment.trend, environment.factor_cv))
    return tuple(stays)
