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
from corrofleet.scenario.rules import written
from corrofleet.studies.variables import REACH, Variable

# Each variable's value by (component, key), and each crew size or stock by ("crews" or "stock", name).
Point = dict[tuple[str, str], Any]
Simulate = Callable[[ResolvedScenario, int], Array]  # availability and cost a year, for each replication
# As shares of the cost: a rounder setting may always add the first, and never more than the second.
_NEGLIGIBLE, _MOST_FOR_ROUNDING = 0.001, 0.003
_WORTH_A_UNIT = 1e-4  # the share of the cost that one more crew or spare must save
_COST_PRECISION = 0.0025  # the standard error, as a share of the cost, that a trial should reach
_IMPOSSIBLE = 1e300  # the cost of a policy that is too much work to simulate

_PILOT_REPLICATIONS, _FEWEST_REPLICATIONS, _MOST_REPLICATIONS = 30, 16, 20_000
_EVENTS_A_TRIAL = 5e6  # shared among the variables, which keeps a search to a minute or two
CAREFUL = (
    4  # a choice that is final uses this many times the replications, and a rough one this many times fewer
)

# On a variable's axis, where a step of 0.03 changes a time by about 3%.
_FIRST_STEP, _CLOSE_ENOUGH = 0.3, 0.03
_ROUGH_TRIALS, _FINE_TRIALS = 25, 18  # for each variable
_HALVINGS = 9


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
        self.replications = _PILOT_REPLICATIONS
        self.tried: dict[tuple[str, int], Outcome] = {}

    def start(self) -> Point:
        return {
            (variable.component, variable.key): variable.starts[0] for variable in self.variables
        } | self.counts

    def policy(self, point: Point) -> dict[str, Any]:
        """As a scenario would write it, without settings that can no longer have any effect."""
        policy = copy.deepcopy(self.base)
        for variable in self.variables:
            rule = policy["components"][variable.component]
            if variable.key == "inspect_every":
                rule.pop("interval_multiple", None)
            variable.write(rule, point[variable.component, variable.key])
        for kind, name in self.counts:
            policy.setdefault(kind, {})[name] = point[kind, name]
        return written(self.scenario, Policy.model_validate(policy))

    def outcome(self, point: Point, replications: int | None = None) -> Outcome:
        policy, count = self.policy(point), replications or self.replications
        if (key := (repr(policy), count)) not in self.tried:
            case = self.scenario.model_copy(update={"policies": {"trial": Policy.model_validate(policy)}})
            try:
                self.tried[key] = Outcome(self.simulate(case, count))
            except TooMuchWork:
                self.tried[key] = Outcome(np.array([[0, _IMPOSSIBLE]]))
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
        """Cost has several local minima, so search each component's whole range roughly before refining the best."""
        rough = max(self.replications // CAREFUL, _FEWEST_REPLICATIONS // 2)
        for block in self._blocks():
            starts = [
                point | {(variable.component, variable.key): start}
                for variable in block
                for start in variable.starts
            ]

            def cost(places: Array, point: Point = point, block: list[Variable] = block) -> float:
                return self.value(self._moved(point, block, places), 0, rough)

            candidates = [*starts, self._moved(point, block, _lowest(cost, self._bounds(block)))]
            point = self._polish(
                min(candidates, key=lambda trial: self.value(trial, 0)), block, 0, _FIRST_STEP
            )
        return self._count(point, 0)

    def refine(self, point: Point, price: float, step: float = _FIRST_STEP) -> Point:
        for block in self._blocks():
            point = self._polish(point, block, price, step)
        return self._count(point, price)

    def _polish(self, point: Point, block: list[Variable], price: float, step: float) -> Point:
        """Refine one component by Nelder and Mead's method.

        If a time stops at its lower bound, lower that and go again.
        """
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
            options = {
                "initial_simplex": simplex,
                "xatol": _CLOSE_ENOUGH,
                "fatol": np.inf,
                "maxfev": _FINE_TRIALS * len(block),
            }
            found = minimize(
                lambda x, at=point, own=block: self.value(self._moved(at, own, x), price),
                here,
                method="Nelder-Mead",
                bounds=bounds,
                options=options,
            )
            point = self._moved(point, block, found.x)
            stuck = [each for each in self.at_bounds(point) if each in block and _may_go_lower(each, point)]
            if not stuck:
                break
            self.variables = [
                replace(variable, low=variable.low / REACH) if variable in stuck else variable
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
            < _CLOSE_ENOUGH
        ]

    def _count(self, point: Point, price: float) -> Point:
        """Add or remove crews and spares for as long as that pays.

        One that makes no measurable difference is removed.
        """
        for key in self.counts:
            for direction in (1, -1):
                step, fewest = 1, 1 if key[0] == "crews" else 0
                while step and (trial := point | {key: point[key] + direction * step})[key] >= fewest:
                    gain = 1 - self.value(trial, price) / max(self.value(point, price), 1e-300)
                    point, step = (
                        (trial, step + 1) if gain > direction * _WORTH_A_UNIT else (point, step // 2)
                    )
        return point

    def between(self, short: Point, enough: Point, target: float) -> Point:
        """The first point on the way from one policy to another that meets the target."""
        count = CAREFUL * self.replications

        def blend(share: float) -> Point:
            places = [
                (1 - share) * each.to_axis(short[each.component, each.key])
                + share * each.to_axis(enough[each.component, each.key])
                for each in self.variables
            ]
            return self._moved(enough, self.variables, places)

        low, high = 0.0, 1.0
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            low, high = (
                (low, middle) if self.outcome(blend(middle), count).assured >= target else (middle, high)
            )
        return blend(high)

    def tidy(self, point: Point, target: float, price: float) -> Point:
        """Drop each rule, or give it the roundest value, where that costs nothing that can be measured."""
        count = CAREFUL * self.replications
        exact = self.outcome(point, count)

        def harmless(trial: Point) -> bool:
            outcome = self.outcome(trial, count)
            extra = (
                Moments.of((outcome.samples - exact.samples) @ np.array([-price, 1]))
                if outcome.cost < _IMPOSSIBLE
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


def _may_go_lower(variable: Variable, point: Point) -> bool:
    """Whether a time has stopped at its lower bound rather than its upper, and that bound has not yet been lowered."""
    first_bound = variable.low > min(variable.starts) / (2 * REACH)
    return variable.is_time and first_bound and point[variable.component, variable.key] < 2 * variable.low


def enough_replications(pilot: Outcome, events: float, variables: int) -> int:
    """Enough to know cost to a quarter of a percent, as far as a fixed budget of events allows."""
    wanted = (pilot.samples[:, 1].std(ddof=1) / max(pilot.cost, 1e-300) / _COST_PRECISION) ** 2
    return max(
        math.ceil(min(wanted, _EVENTS_A_TRIAL / (events * max(variables, 1)), _MOST_REPLICATIONS)),
        _FEWEST_REPLICATIONS,
    )


def _lowest(cost: Callable[[Array], float], bounds: list[tuple[float, float]]) -> Array:
    """The minimum by the DIRECT method.

    Older SciPy crashes if `cost` raises, so an error or Ctrl-C is raised afterwards.
    """
    errors: list[BaseException] = []

    def guarded(places: Array) -> float:
        try:
            return 0.0 if errors else cost(places)
        except BaseException as error:
            errors.append(error)
            return 0.0

    found = direct(guarded, bounds, maxfun=_ROUGH_TRIALS * len(bounds), locally_biased=False)
    if errors:
        raise errors[0]
    return found.x
