"""Steering the search: to the least cost, then within the limits, and then along the front."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from corrofleet.studies.search.choices import Choice, Choices
from corrofleet.studies.search.design import Design
from corrofleet.studies.search.goal import COST, DOWN, Goal, Outcome
from corrofleet.studies.search.space import Unit
from corrofleet.studies.search.starts import Starts
from corrofleet.studies.search.step import Step
from corrofleet.studies.search.trials import ROUGH, Effort, Trials


class _Stage(NamedTuple):
    """Steps of one size, until one gains less than `enough`, as a share of the cost."""

    step: float | None  # in the log of a time; None for far moves and changes of rule
    share: float  # of the full number of replications
    most_steps: int
    enough: float


_RACE = (_Stage(None, ROUGH, 1, 0), _Stage(0.4, ROUGH, 1, 0))
_EXPLORE = (_Stage(None, ROUGH, 4, 0.02), _Stage(0.35, ROUGH, 3, 0.01))
_REFINE = (_Stage(0.2, 1, 4, 0.003),)
_GLANCE = (_Stage(0.5, ROUGH, 2, 0.02),)
_SETTLING_STEPS = (0.1, 0.1, 0.2, 0.4, 0.8, 0.2, 0.05)
_RUNNERS, _HOPELESS = (
    3,
    3.0,
)  # how many kinds of start are raced, and how many times the best one's merit they may have
_TIDINESS = 0.0015
_MORE_STEPS_FOR_LIMITS, _NEAR_ENOUGH = 3, 0.03
_CLOSE_TO_LIMIT = (
    0.4  # in logs; a limit further off than this, which the cheapest policy meets too, cannot bind
)
# Prices put on availability, as multiples of the winner's cost divided by its share of down time.
_FRONT_PRICES = (0.7, 4, 20)


class Search:
    def __init__(self, trials: Trials, starts: Starts, goal: Goal, stepped: Callable[[], None]) -> None:
        self.trials, self.starts, self.goal, self.space, self.stepped = (
            trials,
            starts,
            goal,
            trials.space,
            stepped,
        )

    def outcome(self, design: Design, share: float = 1) -> Outcome:
        return self.trials.outcome(design, Effort(share, bool(self.goal.limits)))

    def is_met(self, design: Design) -> bool:
        return bool(self.goal.is_met(self.outcome(design)).all())

    def cheapest(self) -> Design:
        """Whatever the limits."""
        design, _ = self._descend(self._race(self.starts.designs(), self.goal), self.goal, _EXPLORE)
        self.trials.size_for(design, bool(self.goal.limits))
        return self._tidy(self._descend(design, self.goal, _REFINE)[0], self.goal)

    def within_limits(self, cheapest: Design) -> tuple[Design, Goal]:
        """The cheapest design that meets them, or else the nearest; and the goal with the prices that led there."""
        goal = self.goal.heeding([True] * len(self.goal.limits))
        if self.is_met(cheapest):
            return cheapest, goal
        given = self.starts.designs()
        design, goal = self._descend(self._race([cheapest, *given], goal), goal, _EXPLORE)
        self.trials.size_for(design, True)
        design, goal = self._descend(design, goal, _REFINE)
        return self.settle(design, goal, given), goal

    def settle(self, design: Design, goal: Goal, others: Sequence[Design] = ()) -> Design:
        """Prices lead close to a limit, but may leave a design just outside it."""
        strict = replace(goal, strict=True)
        for number, size in enumerate(_SETTLING_STEPS):
            was_met = self._meets(design, goal)
            design = self._step(design, strict, _Stage(size if not was_met else min(size, 0.1), 1, 1, 0))
            if was_met and number:
                break
        if not self._meets(design, goal):
            design = min([design, *others], key=lambda own: self._merit(own, strict, 1))
        return self._tidy(design, strict)

    def without(self, limit: int, winner: Design, cheapest: Design, goal: Goal) -> Design:
        """The best design if this limit were lifted. That is the winner, unless the limit binds."""
        others = goal.heeding(np.arange(len(goal.limits)) != limit)
        outcome = self.outcome(winner)
        is_close = goal.near(outcome).misses(outcome.means)[limit] > -_CLOSE_TO_LIMIT
        if winner == cheapest or (goal.is_met(self.outcome(cheapest))[limit] and not is_close):
            return winner
        found = cheapest
        if not self._meets(cheapest, others):
            found = self.settle(*self._descend(winner, others, _EXPLORE))
        gains = self.outcome(found).means[COST] < outcome.means[COST]
        return found if gains and not goal.is_met(self.outcome(found))[limit] else winner

    def front(self, winner: Design, goal: Goal) -> list[Design]:
        """The best designs as down time is made dearer and dearer."""
        means = self.trials.outcome(winner, Effort(ROUGH, False)).means
        unit, found = max(means[COST], goal.least_scale) / max(means[DOWN], 1e-6), [winner]
        goal = goal.heeding(goal.prices > 0)
        for multiple in _FRONT_PRICES:
            found.append(self._descend(found[-1], replace(goal, down_price=unit * multiple), _GLANCE)[0])
        return found[1:]

    def with_choices(
        self, design: Design, goal: Goal, choices: Callable[[Choices], Iterable[Choice]]
    ) -> Design:
        """One rough step among some other choices."""
        return Step(self.trials, goal, design, ROUGH).best(self._choices(design, choices))

    def _meets(self, design: Design, goal: Goal) -> bool:
        return bool(goal.is_met(self.outcome(design))[goal.heeded].all())

    def _merit(self, design: Design, goal: Goal, share: float) -> float:
        outcome = self.trials.outcome(design, Effort(share, bool(goal.heeded.any())))
        return float(goal.near(outcome).merit(outcome.means))

    def _race(self, designs: Sequence[Design], goal: Goal) -> Design:
        """A kind of rule may look poor only for want of tuning, so the best start of each kind gets a few steps."""
        best = self._best_parts(designs, goal)
        self.trials.size_for(best, bool(goal.heeded.any()))
        ranked = {unit: self._kinds(unit, best, designs, goal) for unit in self.space.units}
        runners = []
        for place in range(max(map(len, ranked.values()))):
            units = [unit for unit, own in ranked.items() if place < len(own)]
            runner = best
            for unit in units:
                runner = unit.swapped(runner, ranked[unit][place])
            for stage in _RACE:
                runner = self._step(runner, goal, stage, units)
            runners.append(runner)
        return self._best_parts(runners, goal)

    def _merits(self, unit: Unit, rest: Design, designs: Sequence[Design], goal: Goal) -> list[float]:
        """Of each design's part for this unit, beside the rest."""
        effort = Effort(ROUGH, bool(goal.heeded.any()))
        whole = self.trials.outcome(rest, effort)
        own, *trials = self.trials.of_unit(unit, [rest, *designs], effort)
        means = np.array([whole.means - own.outcome.means + trial.outcome.means for trial in trials])
        return list(goal.near(whole).merit(means))

    def _best_parts(self, designs: Sequence[Design], goal: Goal) -> Design:
        best = min(designs, key=lambda design: self._merit(design, goal, ROUGH))
        for unit in self.space.units:
            best = unit.swapped(best, designs[int(np.argmin(self._merits(unit, best, designs, goal)))])
        return best

    def _kinds(self, unit: Unit, best: Design, designs: Sequence[Design], goal: Goal) -> list[Design]:
        """The best start of each kind, in order."""
        merits = self._merits(unit, best, designs, goal)
        kinds: dict[frozenset[object], Design] = {}
        own_cost = abs(self.trials.of_unit(unit, [best], Effort(ROUGH, False))[0].outcome.means[COST])
        for number in np.argsort(merits, kind="stable"):
            kind = frozenset((key, type(value)) for key, value in unit.part_of(designs[number]).items())
            if merits[number] - min(merits) <= (_HOPELESS - 1) * max(
                own_cost, goal.least_scale / len(self.space.units)
            ):
                kinds.setdefault(kind, designs[number])
        return list(kinds.values())[:_RUNNERS]

    def _descend(self, design: Design, goal: Goal, stages: Sequence[_Stage]) -> tuple[Design, Goal]:
        """A unit that has stopped gaining is left alone, unless limits tie it to the others."""
        is_limited = bool(goal.heeded.any())
        for stage in stages:
            effort, units = Effort(stage.share, is_limited), self.space.units
            for _ in range(stage.most_steps + _MORE_STEPS_FOR_LIMITS * is_limited):
                before, design = design, self._step(design, goal, stage, units)
                outcome = self.trials.outcome(design, effort)
                priced, goal = goal.near(outcome), goal.near(outcome).repriced(outcome)
                units = [
                    unit for unit in units if self._gain(unit, before, design, priced, effort) > stage.enough
                ]
                if is_limited and (
                    units or (abs(goal.prices - priced.prices) > _NEAR_ENOUGH * goal.scale).any()
                ):
                    units = self.space.units
                if not units:
                    break
        return design, goal

    def _gain(self, unit: Unit, before: Design, after: Design, goal: Goal, effort: Effort) -> float:
        """As a share of the unit's own cost."""
        old, new = (trial.outcome.means for trial in self.trials.of_unit(unit, [before, after], effort))
        whole = self.trials.outcome(after, effort).means
        size = abs(old[COST]) + goal.down_price * old[DOWN] + 1e-9 * goal.scale
        return float((goal.merit(whole - new + old) - goal.merit(whole)) / size)

    def _step(self, design: Design, goal: Goal, stage: _Stage, units: Sequence[Unit] | None = None) -> Design:
        def choices(own: Choices) -> Iterable[Choice]:
            return own.far() if stage.step is None else own.near(stage.step)

        found = Step(self.trials, goal, design, stage.share).best(self._choices(design, choices, units))
        self.stepped()
        return found

    def _tidy(self, design: Design, goal: Goal) -> Design:
        return Step(self.trials, goal, design, 1, _TIDINESS).best(self._choices(design, Choices.tidying))

    def _choices(
        self,
        design: Design,
        choices: Callable[[Choices], Iterable[Choice]],
        units: Sequence[Unit] | None = None,
    ) -> dict[Unit, Iterable[Choice]]:
        return {
            unit: choices(Choices(self.space, unit, design, self.starts.alternatives))
            for unit in units or self.space.units
        }
