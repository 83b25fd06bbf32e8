"""A run of consecutive replications under every policy, boiled down to what the results need."""

import copy
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, Protocol, Self, TypeVar

import numpy as np

from corrofleet.engine.backends import compiled
from corrofleet.engine.build import draws
from corrofleet.engine.build.layout import Layout
from corrofleet.engine.build.plan import Plan
from corrofleet.engine.codes import YEAR_CASH, YEAR_DOWNTIME_COST
from corrofleet.engine.custom import CustomPolicy
from corrofleet.engine.records import Array, Records
from corrofleet.engine.rules.streams import name_key
from corrofleet.engine.state import Settings, World
from corrofleet.execution.memory import Needs
from corrofleet.execution.moments import Moments
from corrofleet.scenario.resolved import ResolvedScenario

ENGINES = ("compiled", "simpy")
_YEARS_KEPT = 100_000


@dataclass(frozen=True)
class Batch:
    """Arrays hold policies along their first axis, after replications where they have them."""

    values: Moments
    differences: Moments  # from the first policy
    availability: Moments  # over time
    years: Moments  # by kind of series and year
    totals: Array  # the tally, summed
    headline: Array
    yearly_costs: Array  # of the early replications only

    @classmethod
    def join(cls, batches: Sequence["Batch"]) -> "Batch":
        first, *rest = batches
        return cls(
            sum((batch.values for batch in rest), first.values),
            sum((batch.differences for batch in rest), first.differences),
            sum((batch.availability for batch in rest), first.availability),
            sum((batch.years for batch in rest), first.years),
            sum((batch.totals for batch in rest), first.totals),
            np.concatenate([batch.headline for batch in batches]),
            np.concatenate([batch.yearly_costs for batch in batches]),
        )


class Measures(Protocol):
    """Turns a replication's tally into the figures whose means are wanted."""

    labels: list[Any]
    headline: list[int]  # the figures that are kept for every replication

    def values(self, tallies: Array) -> Array: ...


M = TypeVar("M", bound=Measures)


class Experiment(Generic[M]):
    """A scenario made ready to run, with its seed and engine."""

    def __init__(
        self,
        scenario: ResolvedScenario,
        seed: int,
        engine: str,
        custom: Mapping[str, CustomPolicy],
        measure: Callable[[Layout], M],
    ) -> None:
        self.scenario, self.seed, self.engine = scenario, seed, engine
        self.needs = Needs.of(scenario)
        self.needs.require()
        self.layouts_kept = self.needs.all_layouts_fit()
        self.plans = [Plan(scenario, policy, custom.get(policy)) for policy in scenario.policies]
        self._layouts = [Layout(plan) for plan in self.plans if self.layouts_kept]
        self.measure, self.metrics = measure, measure(next(iter(self.layouts)))
        self.in_python = engine == "simpy" or bool(custom)
        self.events = sum(plan.events for plan in self.plans)
        self._running: dict[int, Records[Settings]] = {}
        self._stopped = False

    @property
    def layouts(self) -> Iterable[Layout]:
        """One for each policy. Where memory is short, each is made afresh when its turn comes."""
        return self._layouts or map(Layout, self.plans)

    def only(self, policies: Collection[str]) -> Self:
        """With fewer policies, and nothing worked out again."""
        fewer, kept = (
            copy.copy(self),
            {name: own for name, own in self.scenario.policies.items() if name in policies},
        )
        fewer.scenario = self.scenario.model_copy(update={"policies": kept})
        fewer.plans = [plan for plan in self.plans if plan.policy in kept]
        fewer._layouts = [layout for layout in self._layouts if layout.plan.policy in kept]
        fewer.events = sum(plan.events for plan in fewer.plans)
        return fewer

    def stop(self) -> None:
        """Make the batches now running in other threads end at once, unfinished."""
        self._stopped = True
        for settings in list(self._running.values()):
            settings["stop"] = 1

    def batch(self, first: int, count: int) -> Batch:
        values, availability, years, totals, costs = [], [], [], [], []
        drawn = _draw(self.plans[0], self.seed, first, count)
        for plan, layout in zip(self.plans, self.layouts, strict=True):
            tallies, downs, yearly = self.replicate(layout, first, count, drawn)
            values.append(self.metrics.values(tallies))
            availability.append(1 - downs * (downs.shape[1] / (plan.horizon * len(plan.asset_names))))
            totals.append(tallies.sum(axis=0))
            years.append(yearly)
            early = yearly[: max(_YEARS_KEPT // plan.years - first, 0)]
            costs.append(early[:, YEAR_CASH] + early[:, YEAR_DOWNTIME_COST])
        stacked = np.stack(values, axis=1)
        return Batch(
            Moments.of(stacked),
            Moments.of(stacked - stacked[:, :1]),
            Moments.of(np.stack(availability, axis=1)),
            Moments.of(np.stack(years, axis=1)),
            np.stack(totals),
            stacked[:, :, self.metrics.headline],
            np.stack(costs, axis=1),
        )

    def replicate(
        self, layout: Layout, first: int, count: int, drawn: draws.Draws | None = None
    ) -> list[Array]:
        """The tally, down time series and yearly series of each replication."""
        world = layout.world()
        self._running[id(world)] = world.settings
        try:
            world.settings["stop"] = self._stopped
            return simulate(layout, world, self.engine, self.seed, first, count, drawn)
        finally:
            del self._running[id(world)]


def _draw(plan: Plan, seed: int, first: int, count: int) -> draws.Draws:
    return draws.draw(plan, name_key(seed), np.arange(first, first + count))


def simulate(
    layout: Layout,
    world: World,
    engine: str,
    seed: int,
    first: int,
    count: int,
    drawn: draws.Draws | None = None,
) -> list[Array]:
    outputs = [np.zeros((count, *array.shape)) for array in (world.tally, world.down_series, world.years)]
    world = world._replace(**(drawn or _draw(layout.plan, seed, first, count))._asdict())
    if engine == "simpy" or layout.plan.custom:
        from corrofleet.engine.backends import processes

        processes.run(layout, world, name_key(seed), first, *outputs)
    else:
        compiled.run(layout, world, name_key(seed), first, *outputs)
    return outputs
