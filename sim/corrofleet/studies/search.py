"""Searching a policy's settings on common random numbers, one component at a time."""

import copy
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.optimize import direct, minimize

from corrofleet.engine.build.plan import TooMuchWork
from corrofleet.engine.records import Array
from corrofleet.execution.moments import Moments
from corrofleet.scenario.policy import Policy
from corrofleet.scenario.resolved import ResolvedScenario
from corrofleet.scenario.rules import resolve
from corrofleet.scenario.spec import Scenario
from corrofleet.studies.variables import Variable

# Each variable's value by (component, key), and each crew size or stock by ("crews" or "stock", name).
Point = dict[tuple[str, str], Any]
Simulate = Callable[[Scenario, int], Array]  # availability and cost a year, for each replication
_NEGLIGIBLE = 0.001
_MOST_FOR_ROUNDING = 0.003


@dataclass(frozen=True)
class Outcome:
    samples: Array

    @property
    def availability(self) -> float:
        return float(self.samples[:, 0].mean())

    @property
    def cost(self) -> float:
        return float(self.samples[:, 1].mean())

    @property
    def assured(self) -> float:
        """Availability less its standard error, so that a fresh run is likely to meet what this one does."""
        return self.availability - float(np.nan_to_num(Moments.of(self.samples[:, 0]).se))


class Search:
    """`price` is what a whole unit of availability is worth a year, over and above the scenario's own costs."""

    def __init__(
        self,
        scenario: ResolvedScenario,
        base: dict[str, Any],
        variables: list[Variable],
        counts: Point,
        simulate: Simulate,
    ) -> None:
        self.scenario, self.base, self.variables, self.counts, self.simulate = (
            scenario,
            base,
            variables,
            counts,
            simulate,
        )
        self.replications = 30
        self.tried: dict[tuple[str, int], Outcome] = {}

    def start(self) -> Point:
        return {
            (variable.component, variable.key): variable.starts[0] for variable in self.variables
        } | self.counts

    def policy(self, point: Point) -> dict[str, Any]:
        """As a scenario would write it, without the settings that the others have made idle."""
        policy = copy.deepcopy(self.base)
        for variable in self.variables:
            rule = policy["components"][variable.component]
            if variable.key == "inspect_every":
                rule.pop("interval_multiple", None)
            variable.write(rule, point[variable.component, variable.key])
        for kind, name in self.counts:
            policy.setdefault(kind, {})[name] = point[kind, name]
        whole = Policy.model_validate(policy)
        for name in policy["components"]:
            in_force = resolve(whole, name, self.scenario.components[name])[0]
            policy["components"][name] = in_force.model_dump(mode="json", exclude_none=True)
        return policy

    def outcome(self, point: Point, replications: int | None = None) -> Outcome:
        policy, count = self.policy(point), replications or self.replications
        if (key := (repr(policy), count)) not in self.tried:
            case = self.scenario.model_copy(update={"policies": {"trial": Policy.model_validate(policy)}})
            try:
                self.tried[key] = Outcome(self.simulate(case, count))
            except TooMuchWork:
                self.tried[key] = Outcome(np.array([[0, 1e300]]))
        return self.tried[key]

    def value(self, point: Point, price: float, replications: int | None = None) -> float:
        outcome = self.outcome(point, replications)
        return outcome.cost + price * (1 - outcome.availability)

    def _blocks(self) -> list[list[Variable]]:
        names = dict.fromkeys(variable.component for variable in self.variables)
        return [[variable for variable in self.variables if variable.component == name] for name in names]

    @staticmethod
    def _moved(point: Point, block: list[Variable], places: Iterable[float]) -> Point:
        return point | {
            (variable.component, variable.key): variable.from_axis(x)
            for variable, x in zip(block, places, strict=True)
        }

    @staticmethod
    def _bounds(block: list[Variable]) -> list[tuple[float, float]]:
        return [(variable.to_axis(variable.low), variable.to_axis(variable.high)) for variable in block]

    def explore(self, point: Point) -> Point:
        """Cost has several dips, so look over each component's whole range before settling into one."""
        rough = max(self.replications // 4, 8)
        for block in self._blocks():
            starts = [
                point | {(variable.component, variable.key): start}
                for variable in block
                for start in variable.starts
            ]

            def cost(places: Array, point: Point = point, block: list[Variable] = block) -> float:
                return self.value(self._moved(point, block, places), 0, rough)

            candidates = [*starts, self._moved(point, block, _lowest(cost, self._bounds(block)))]
            point = self._polish(min(candidates, key=lambda trial: self.value(trial, 0)), block, 0, 0.3)
        return self._count(point, 0)

    def refine(self, point: Point, price: float, step: float = 0.3) -> Point:
        for block in self._blocks():
            point = self._polish(point, block, price, step)
        return self._count(point, price)

    def _polish(self, point: Point, block: list[Variable], price: float, step: float) -> Point:
        """Nelder and Mead's method. A lower bound that it runs into is moved away, once."""
        for _ in range(2):
            here, bounds = (
                np.array([variable.to_axis(point[variable.component, variable.key]) for variable in block]),
                self._bounds(block),
            )
            here = here.clip(*np.transpose(bounds))
            simplex = np.vstack(
                [
                    here,
                    here
                    + np.diag(
                        [step if x - step < low else -step for x, (low, _) in zip(here, bounds, strict=True)]
                    ),
                ]
            )
            options = {"initial_simplex": simplex, "xatol": 0.03, "fatol": np.inf, "maxfev": 18 * len(block)}
            found = minimize(
                lambda x, at=point, own=block: self.value(self._moved(at, own, x), price),
                here,
                method="Nelder-Mead",
                bounds=bounds,
                options=options,
            )
            point = self._moved(point, block, found.x)
            stuck = [
                variable
                for variable in self.at_bounds(point)
                if variable in block and variable.is_time and variable.low > min(variable.starts) / 50
            ]
            if not (
                stuck := [
                    variable
                    for variable in stuck
                    if point[variable.component, variable.key] < 2 * variable.low
                ]
            ):
                break
            self.variables = [
                replace(variable, low=variable.low / 8) if variable in stuck else variable
                for variable in self.variables
            ]
            block = [variable for variable in self.variables if variable.component == block[0].component]
        return point

    def at_bounds(self, point: Point) -> list[Variable]:
        set_variables = [
            (variable, value)
            for variable in self.variables
            if (value := point[variable.component, variable.key]) is not None
        ]
        return [
            variable
            for variable, value in set_variables
            if min(
                abs(variable.to_axis(value) - variable.to_axis(end)) for end in (variable.low, variable.high)
            )
            < 0.03
        ]

    def _count(self, point: Point, price: float) -> Point:
        """Crews and spares move by whole units while that pays. One that makes no difference goes."""
        for key in self.counts:
            for direction in (1, -1):
                step = 1
                while step and (trial := point | {key: point[key] + direction * step})[key] >= (
                    key[0] == "crews"
                ):
                    gain = 1 - self.value(trial, price) / max(self.value(point, price), 1e-300)
                    point, step = (trial, step + 1) if gain > direction * 1e-4 else (point, step // 2)
        return point

    def between(self, short: Point, enough: Point, target: float) -> Point:
        """The first point on the way from one policy to another that meets the target."""
        count = 4 * self.replications

        def blend(share: float) -> Point:
            places = [
                (1 - share) * k.to_axis(short[k.component, k.key])
                + share * k.to_axis(enough[k.component, k.key])
                for k in self.variables
            ]
            return self._moved(enough, self.variables, places)

        low, high = 0.0, 1.0
        for _ in range(9):
            middle = (low + high) / 2
            low, high = (
                (low, middle) if self.outcome(blend(middle), count).assured >= target else (middle, high)
            )
        return blend(high)

    def tidy(self, point: Point, target: float, price: float) -> Point:
        """Drop each rule, or give it the roundest value, where that costs nothing that can be measured."""
        count = 4 * self.replications
        exact = self.outcome(point, count)

        def harmless(trial: Point) -> bool:
            outcome = self.outcome(trial, count)
            extra = (
                Moments.of((outcome.samples - exact.samples) @ np.array([-price, 1]))
                if outcome.cost < 1e300
                else None
            )
            if extra is None or outcome.assured < min(target, exact.assured):
                return False
            allowed = np.clip(extra.margin, _NEGLIGIBLE * exact.cost, _MOST_FOR_ROUNDING * exact.cost)
            return bool(extra.mean <= allowed)

        for variable in self.variables:
            key = (variable.component, variable.key)
            groups: list[list[Any]] = [[None], *variable.roundings(point[key])]
            for group in groups:
                if passed := [trial for value in group if harmless(trial := point | {key: value})]:
                    point = min(passed, key=lambda trial: self.value(trial, price, count))
                    break
            else:
                point = point | {key: groups[-1][0]}
        return point


def enough_replications(pilot: Outcome, events: float, variables: int) -> int:
    """Enough to know cost to a quarter of a percent, as far as a fixed budget of events allows."""
    wanted = (pilot.samples[:, 1].std(ddof=1) / max(pilot.cost, 1e-300) / 0.0025) ** 2
    return max(math.ceil(min(wanted, 5e6 / (events * max(variables, 1)), 20_000)), 16)


def _lowest(cost: Callable[[Array], float], bounds: list[tuple[float, float]]) -> Array:
    """By DIRECT. Older SciPy turns an error or Ctrl-C inside it into a crash, so those are carried out by hand."""
    errors: list[BaseException] = []

    def guarded(places: Array) -> float:
        try:
            return 0.0 if errors else cost(places)
        except BaseException as error:
            errors.append(error)
            return 0.0

    found = direct(guarded, bounds, maxfun=25 * len(bounds), locally_biased=False)
    if errors:
        raise errors[0]
    return found.x
