"""Steering the search: to the least cost, then within the limits, and then along the front."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from corrofleet.statistics.requirements import is_share
from corrofleet.studies.search.choices import Choice, Choices
from corrofleet.studies.search.design import Design
from corrofleet.studies.search.goal import COST, DOWN, Goal, Outcome
from corrofleet.studies.search.moves import applied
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


_RACE = (_Stage(0.45, ROUGH, 2, 0.03),)
_EXPLORE = (_Stage(None, ROUGH, 6, 0.03), _Stage(0.3, ROUGH, 10, 0.004))
_REFINE = (_Stage(0.2, 1, 3, 0.005),)
_GLANCE = _Stage(0.5, ROUGH, 1, 0)
_CAREFUL = 12  # times the replications, where each percent of doubt about a limit costs as much
_SETTLE = (_Stage(0.07, _CAREFUL, 1, 0.02),)
_MORE_STEPS_FOR_LIMITS = 2
_RUNNERS, _HOPELESS = (
    3,
    1.0,
)  # how many kinds of start are raced, and by what share of the best one's cost they may trail
_MAKING_UP = 0.3  # the step of the near moves that go with far ones
_TIDINESS = 0.0015
_CLOSE_TO_LIMIT = (
    0.4  # in logs; a limit further off than this, which the cheapest policy meets too, cannot bind
)
# Prices put on availability, as multiples of the winner's cost divided by its share of down time.
_FRONT_PRICES = (0.5, 2, 10)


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

    def is_met(self, design: Design, goal: Goal | None = None, share: float = _CAREFUL) -> bool:
        """Whether it meets the limits that this goal heeds, or else all of them."""
        met = (goal or self.goal).is_met(self.outcome(design, share))
        return bool((met[goal.heeded] if goal else met).all())

    def cheapest(self) -> Design:
        """Whatever the limits."""
        return self.settle(self._best(self.starts.designs, self.goal), self.goal)

    def within_limits(self, cheapest: Design) -> tuple[Design, Goal]:
        """The cheapest design that meets them, or else the nearest; and the goal that led there."""
        goal, starts = self.goal.heeding([True] * len(self.goal.limits)), self.starts.designs
        if self.is_met(cheapest):
            return cheapest, goal
        costs = [self.outcome(each, ROUGH).means[COST] for each in starts if self.is_met(each, goal, ROUGH)]
        goal = replace(goal, usual_cost=max(min(costs, default=0), goal.usual_cost))
        return self.settle(self._best([cheapest, *starts], goal), goal), goal

    def _best(self, starts: Sequence[Design], goal: Goal) -> Design:
        design = self._descend(self._race(starts, goal), goal, _EXPLORE)
        self.trials.size_for(design, goal.is_limited)
        return self._descend(design, goal, _REFINE)

    def settle(self, design: Design, goal: Goal) -> Design:
        """Brought up close to the limits, and given round numbers where that costs next to nothing."""
        if goal.is_limited:
            design = self._descend(
                design, goal, _SETTLE if self.is_met(design, goal, 1) else _REFINE + _SETTLE
            )
        return Step(self.trials, goal, design, _CAREFUL, _TIDINESS).best(
            self._choices(design, Choices.tidying)
        )

    def without(self, limit: int, winner: Design, cheapest: Design, goal: Goal) -> Design:
        """The best design if this limit were lifted. That is the winner, unless the limit binds."""
        others, outcome = goal.heeding(np.arange(len(goal.limits)) != limit), self.outcome(winner)
        is_close = goal.near(outcome).misses(outcome.means)[limit] > -_CLOSE_TO_LIMIT
        if winner == cheapest or (goal.is_met(self.outcome(cheapest))[limit] and not is_close):
            return winner
        found = cheapest if self.is_met(cheapest, others, 1) else self._descend(winner, others, _EXPLORE)
        gains = self.outcome(found).means[COST] < outcome.means[COST]
        return found if gains and not goal.is_met(self.outcome(found))[limit] else winner

    def front(self, winner: Design, goal: Goal) -> list[Design]:
        """The best designs as down time is made dearer and dearer. That cannot break a least availability."""
        means = self.trials.outcome(winner, Effort(ROUGH, False)).means
        unit, found = (means[COST] or goal.usual_cost) / max(means[DOWN], 1e-6), [winner]
        goal = goal.heeding(
            goal.heeded & np.array([not is_share(limit.measure.metric) for limit in goal.limits], bool)
        )
        for multiple in _FRONT_PRICES:
            found.append(
                self._step(found[-1], replace(goal, down_price=unit * multiple), _GLANCE, self.space.units)
            )
        return found[1:]

    def saved_by_tables(self, winner: Design, goal: Goal) -> float | None:
        """Roughly what waits that go by the last reading would save; None if they could have no part in it."""
        if not any(self.starts.tables(winner, slot) for slot in self.space.slots):
            return None
        choices = self._choices(winner, lambda own: own.among(self.starts.tables))
        tabled = Step(self.trials, goal, winner, ROUGH).best(choices)
        saving = max(self._merit(winner, goal, 1) - self._merit(tabled, goal, 1), 0.0)
        return saving if saving or any(key.setting == "inspect_every" for key in winner) else None

    def _merit(self, design: Design, goal: Goal, share: float) -> float:
        outcome = self.trials.outcome(design, Effort(share, goal.is_limited))
        return float(goal.near(outcome).merit(outcome.means))

    def _race(self, designs: Sequence[Design], goal: Goal) -> Design:
        """A kind of rule may look poor only for want of tuning, so the best start of each kind gets a few steps."""
        designs = [*designs, *self._tied(self.starts.by_formula), *self._tied(self.starts.by_age)]
        best = self._best_parts(designs, goal)
        self.trials.size_for(best, goal.is_limited)
        ranked = {unit: self._kinds(unit, best, designs, goal) for unit in self.space.units}
        runners = [best]
        for place in range(max(map(len, ranked.values()))):
            units = [unit for unit, own in ranked.items() if place < len(own)]
            runner = best
            for unit in units:
                runner = unit.swapped(runner, ranked[unit][place])
            runners.append(self._descend(runner, goal, _RACE, units))
        return self._best_parts(runners, goal)

    def _tied(self, design: Design) -> list[Design]:
        """The formulas give each component its own best interval, which is the one to round to a multiple."""
        return [
            applied(moves, design)
            for unit in self.space.units
            for moves in Choices(self.space, unit, design, self.starts.alternatives).tyings()
        ]

    def _merits(self, unit: Unit, rest: Design, designs: Sequence[Design], goal: Goal) -> list[float]:
        """Of each design's part for this unit, beside the rest."""
        effort = Effort(ROUGH, goal.is_limited)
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
        own_cost = abs(self.trials.of_unit(unit, [best], Effort(ROUGH, False))[0].outcome.means[COST])
        kinds: dict[frozenset[object], Design] = {}
        for number in np.argsort(merits, kind="stable"):
            own = unit.part_of(designs[number])
            # A start that misses a limit may be only a few steps from meeting it.
            if own and (goal.is_limited or merits[number] - min(merits) <= _HOPELESS * own_cost):
                kinds.setdefault(frozenset((key, type(value)) for key, value in own.items()), designs[number])
        return list(kinds.values())[: _RUNNERS + goal.is_limited]

    def _descend(
        self, design: Design, goal: Goal, stages: Sequence[_Stage], moving: Sequence[Unit] | None = None
    ) -> Design:
        """A unit that has stopped gaining is left alone, unless limits tie it to one that has not."""
        for stage in stages:
            effort, units = Effort(stage.share, goal.is_limited), moving or self.space.units
            for _ in range(stage.most_steps + _MORE_STEPS_FOR_LIMITS * goal.is_limited):
                before, design = design, self._step(design, goal, stage, units)
                aimed = goal.near(self.trials.outcome(design, effort))
                gaining = [
                    unit for unit in units if self._gain(unit, before, design, aimed, effort) > stage.enough
                ]
                if not gaining:
                    break
                units = units if goal.is_limited else gaining
        return design

    def _gain(self, unit: Unit, before: Design, after: Design, goal: Goal, effort: Effort) -> float:
        """As a share of the unit's own cost."""
        old, new = (trial.outcome.means for trial in self.trials.of_unit(unit, [before, after], effort))
        whole = self.trials.outcome(after, effort).means
        size = abs(old[COST]) + goal.down_price * old[DOWN] + 1e-9 * goal.usual_cost
        return float((goal.merit(whole - new + old) - goal.merit(whole)) / size)

    def _step(self, design: Design, goal: Goal, stage: _Stage, units: Sequence[Unit]) -> Design:
        def choices(own: Choices) -> Iterable[Choice]:
            if stage.step is None:  # against a limit, a far move pays only if a near one makes up for it
                return [*own.far(), *(own.near(_MAKING_UP) if goal.is_limited else ())]
            return own.near(stage.step)

        found = Step(self.trials, goal, design, stage.share).best(self._choices(design, choices, units))
        self.stepped()
        return found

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
