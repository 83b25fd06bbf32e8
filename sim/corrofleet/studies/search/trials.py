"""Simulating designs on common random numbers. Each unit is simulated apart, and only when it has changed."""

import math
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from corrofleet.engine.build.plan import Plan, TooMuchWork
from corrofleet.engine.records import Array
from corrofleet.execution.batch import Experiment
from corrofleet.execution.workers import Compute
from corrofleet.intervals.risk import needs_belief
from corrofleet.scenario.long_run import long_run_cases
from corrofleet.scenario.resolved import ResolvedScenario
from corrofleet.studies.search.accounts import Accounts
from corrofleet.studies.search.design import CREWS, Design, policy_of
from corrofleet.studies.search.goal import COST, FIRST_LIMIT, Limit, Outcome
from corrofleet.studies.search.space import Space, Unit

ROUGH = 0.25  # the share of the replications that is enough while steps are large
FEW_SLOTS = 4  # a unit with more tries a change to each of its components at once
_IMPOSSIBLE = 1e100  # every figure of a design that is too much work to simulate
_PILOT, _FEWEST, _MOST = 12, 4, 20_000  # replications
_COST_PRECISION, _LIMIT_PRECISION = 0.004, 0.02  # standard errors at full effort, as shares
_EVENTS_A_TRIAL, _LEAST_OF_BUDGET, _MORE_FOR_LIMITS = 6e5, 0.4, 1.5
_EVENTS_A_REPLICATION, _EVENTS_A_BELIEF = (
    50,
    100,
)  # what setting up the one, and updating the other, costs as much as
_EVENTS_A_PART = 10  # for its lives, which a plan counts only where it can foresee them
_DESIGNS_AT_ONCE = 16


class Trial(NamedTuple):
    outcome: Outcome
    own: Array  # the mean figures of each of the unit's slots


class Effort(NamedTuple):
    share: float  # of the full number of replications
    with_limits: bool  # if not, the limited figures are those of the whole run that gave the long-run cost


class Trials:
    def __init__(self, space: Space, limits: list[Limit], seed: int, compute: Compute) -> None:
        self.space, self.limits, self.seed, self.compute = space, limits, seed, compute
        self._long_run = long_run_cases(space.scenario)
        # For each unit, the replications for its cost and for its limited figures.
        self.counts = dict.fromkeys(space.units, (_PILOT, _PILOT))
        self._tried: dict[tuple[object, ...], tuple[Array, Array]] = {}

    def outcome(self, design: Design, effort: Effort) -> Outcome:
        first, *others = (self.of_unit(unit, [design], effort)[0].outcome for unit in self.space.units)
        return sum(others, first)

    def of_unit(self, unit: Unit, designs: Sequence[Design], effort: Effort) -> list[Trial]:
        """Requirements hold over the horizon, as a run judges them, so they need a simulation of their own."""
        counts = [max(math.ceil(count * effort.share), _FEWEST) for count in self.counts[unit]]
        counts[0] = min(counts[0], self.counts[unit][0])  # only limits need more than the full number
        if self.space.scenario.retires:
            counts = [max(counts) if effort.with_limits else counts[0]] * 2
        costs = self._simulated(unit, designs, counts[0], False)
        is_apart = effort.with_limits and not self.space.scenario.retires
        limited = self._simulated(unit, designs, counts[1], True) if is_apart else costs
        is_cost = np.arange(FIRST_LIMIT + len(self.limits)) < FIRST_LIMIT
        trials = []
        for of_cost, of_limits in zip(costs, limited, strict=True):
            means, variances = np.where(is_cost, of_cost, of_limits)
            outcome = Outcome(means[0], variances[0], variances[0] / np.where(is_cost, *counts))
            trials.append(Trial(outcome, means[1:]))
        return trials

    def _simulated(
        self, unit: Unit, designs: Sequence[Design], count: int, to_horizon: bool
    ) -> list[tuple[Array, Array]]:
        parts = [unit.part_of(design) for design in designs]
        keys = [(unit, count, to_horizon, repr(sorted(part.items()))) for part in parts]
        new = [
            (key, part) for key, part in dict(zip(keys, parts, strict=True)).items() if key not in self._tried
        ]
        for first in range(0, len(new), _DESIGNS_AT_ONCE):
            own_keys, own_parts = zip(*new[first : first + _DESIGNS_AT_ONCE], strict=True)
            found = self.compute.shared_out(partial(self._moments, unit, count, to_horizon), own_parts)
            self._tried.update(zip(own_keys, found, strict=True))
        return [self._tried[key] for key in keys]

    def _moments(
        self, unit: Unit, count: int, to_horizon: bool, compute: Compute, parts: Sequence[Design]
    ) -> list[tuple[Array, Array]]:
        (_, case), *references = [(1, self.space.scenario)] if to_horizon else self._long_run
        try:
            values = self._values(case, unit, parts, count, compute)
            for sign, reference in references:
                values[..., COST] += sign * self._values(reference, unit, parts, count, compute)[..., COST]
        except TooMuchWork:
            if len(parts) > 1:
                return [self._moments(unit, count, to_horizon, compute, [part])[0] for part in parts]
            shape = (1 + len(self.space.slots_of(*unit.assets)), FIRST_LIMIT + len(self.limits))
            return [(np.full(shape, _IMPOSSIBLE), np.zeros(shape))]
        return list(zip(values.mean(axis=0), values.var(axis=0, ddof=1), strict=True))

    def _values(
        self, case: ResolvedScenario, unit: Unit, parts: Sequence[Design], count: int, compute: Compute
    ) -> Array:
        """By replication, design, account and figure."""
        accounts = partial(Accounts, self.space.scenario, self.limits)
        experiment = Experiment(_alone(case, unit, parts), self.seed, "compiled", {}, accounts)
        values = compute.batch(experiment, range(count)).headline
        return values.reshape(count, len(parts), -1, FIRST_LIMIT + len(self.limits))

    def size_for(self, design: Design, with_limits: bool) -> None:
        """Choose enough replications for designs like this one, as far as a fixed budget of events allows.

        A pilot that saw no rare and costly failure shows too little scatter, so a share of the budget is always used.
        """
        effort = Effort(ROUGH, with_limits)
        outcomes = {unit: self.of_unit(unit, [design], effort)[0].outcome for unit in self.space.units}
        total = abs(sum(outcome.means[COST] for outcome in outcomes.values()))
        mosts = np.array([limit.most for limit in self.limits])
        for unit, outcome in outcomes.items():
            for_cost = outcome.variances[COST] / max(
                _COST_PRECISION**2 * total * abs(outcome.means[COST]), 1e-300
            )
            sizes = np.maximum(outcome.means[FIRST_LIMIT:], mosts) + 1e-12
            # A figure that never varied may be that of failures too rare to have been seen.
            scatter = np.where(
                outcome.means[FIRST_LIMIT:] > 0, outcome.variances[FIRST_LIMIT:] / sizes**2, np.inf
            )
            for_limits = scatter[self._bears_on(unit)].max(initial=0) / _LIMIT_PRECISION**2
            budget = _EVENTS_A_TRIAL / self._events(unit, design)
            shorter = self._long_run[0][1].horizon / self.space.scenario.horizon
            self.counts[unit] = (
                _count(max(for_cost, _LEAST_OF_BUDGET * budget), budget),
                _count(for_limits, _MORE_FOR_LIMITS * budget * shorter),
            )

    def _bears_on(self, unit: Unit) -> list[bool]:
        names = {"", *unit.assets, *(slot.name for slot in self.space.slots_of(*unit.assets))}
        return [limit.measure.name in names for limit in self.limits]

    def _events(self, unit: Unit, design: Design) -> float:
        with suppress(TooMuchWork):
            plan = Plan(_alone(self._long_run[0][1], unit, [unit.part_of(design)]), "0")
            pairs = zip(plan.installations, plan.rules, strict=True)
            believes = any(rule.risk and needs_belief(each.component) for each, rule in pairs)
            parts = sum(each.members * each.positions for each in plan.installations)
            return (
                _EVENTS_A_REPLICATION
                + _EVENTS_A_PART * parts
                + plan.events * (_EVENTS_A_BELIEF if believes else 1)
            )
        return math.inf


def _count(wanted: float, budget: float) -> int:
    """A power of two, so that a small change of design seldom throws away what has been simulated."""
    count = min(wanted, budget, _MOST)
    return int(2 ** round(math.log2(max(count, 4 * _FEWEST))))


def _alone(case: ResolvedScenario, unit: Unit, parts: Sequence[Design]) -> ResolvedScenario:
    """The unit with nothing else, under these designs."""
    return case.model_copy(
        update={
            "assets": {name: asset for name, asset in case.assets.items() if name in unit.assets},
            "crews": {name: crew for name, crew in case.crews.items() if (CREWS, name) in unit.pools},
            "policies": {str(number): policy_of(part) for number, part in enumerate(parts)},
        }
    )
