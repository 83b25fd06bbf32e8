"""The fleet a scenario describes: which assets carry what, and how fast each part's clock runs."""

from dataclasses import dataclass

from corrofleet.environment.spec import stress_factor
from corrofleet.models.life import Life, steady_life
from corrofleet.models.lives import Fatigue
from corrofleet.scenario.spec import Asset, Component, Scenario


@dataclass(frozen=True)
class Stay:
    """One phase of a schedule, as one component feels it."""

    environment: str
    hours: float
    factor: float
    base_speed: float  # model units an hour at factor 1
    load: float  # fatigue usage an hour

    @property
    def speed(self) -> float:
        return self.factor * self.base_speed


@dataclass(frozen=True)
class Slot:
    """One component on a group of like assets."""

    asset_name: str
    asset: Asset
    component_name: str
    component: Component
    stays: tuple[Stay, ...]

    @property
    def positions(self) -> int:
        return self.asset.components[self.component_name]

    @property
    def members(self) -> int:
        return self.asset.count

    @property
    def cycle(self) -> float:
        return sum(stay.hours for stay in self.stays)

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


def slots(scenario: Scenario) -> list[Slot]:
    return [
        Slot(asset_name, asset, name, scenario.components[name], _stays(scenario, asset, name))
        for asset_name, asset in scenario.assets.items()
        for name in asset.components
    ]


def phases(scenario: Scenario, asset: Asset) -> list[tuple[str, float, dict[str, float]]]:
    """The environment, hours and usage of each phase."""
    if asset.schedule is None:
        return [(str(asset.environment), scenario.horizon, asset.usage)]
    return [(phase.environment, phase.duration, asset.usage | phase.usage) for phase in asset.schedule]


def _stays(scenario: Scenario, asset: Asset, component_name: str) -> tuple[Stay, ...]:
    component = scenario.components[component_name]
    model = component.model
    stays = []
    for name, hours, usage in phases(scenario, asset):
        environment = scenario.environments[name]
        pace = usage.get(model.clock, 0.0) if model.clock else 1 / model.unit_hours
        pace *= component.local_factor * stress_factor(component.acceleration, environment, model.power)
        load = usage.get(model.usage, 0.0) if isinstance(model, Fatigue) else 0.0
        stays.append(Stay(name, hours, environment.factor_for(component.material) or 0.0, pace, load))
    return tuple(stays)
