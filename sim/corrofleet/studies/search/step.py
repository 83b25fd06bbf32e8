"""One step of the search: measure what each move does, pick a set of them, and check that set as a whole."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from corrofleet.engine.records import Array
from corrofleet.studies.search import picking
from corrofleet.studies.search.accounts import own_scales
from corrofleet.studies.search.choices import Choice
from corrofleet.studies.search.design import CREWS, STOCK, Design, Key
from corrofleet.studies.search.goal import COST, Goal
from corrofleet.studies.search.moves import Move, applied
from corrofleet.studies.search.rounding import untidiness
from corrofleet.studies.search.space import Unit
from corrofleet.studies.search.trials import FEW_SLOTS, Effort, Trials

_PLACES = np.array(
    [-0.75, -0.5, -0.3, -0.15, -0.05, 0.05, 0.15, 0.3, 0.5, 0.75]
)  # on a dial, between its ends
_CORRECTIONS = 2
_USUAL_SETTINGS = 3
_WORTH_A_UNIT = 1e-4  # the share of the cost that one more crew or spare must save


@dataclass(frozen=True)
class _Options:
    """A choice's moves, beginning with that of doing nothing, and what each adds to the figures."""

    unit: Unit
    moves: list[Move]
    effects: Array
    tried_alone: int  # how many of them, from the first, were simulated with nothing else changed
    is_local: bool  # it changes nothing about when the asset is visited


class Step:
    """`tidiness` is the share of the cost that it is worth to have one digit less, in a policy of a few settings."""

    def __init__(
        self, trials: Trials, goal: Goal, design: Design, share: float, tidiness: float = 0.0
    ) -> None:
        self.trials, self.design, self.effort = trials, design, Effort(share, goal.is_limited)
        self.outcome = trials.outcome(design, self.effort)
        self.goal = goal.near(self.outcome)
        self._cost = abs(float(self.outcome.means[COST]))
        self._a_digit = tidiness * self._cost / max(len(design) / _USUAL_SETTINGS, 1)

    def best(self, choices: dict[Unit, Iterable[Choice]]) -> Design:
        """The design itself, unless something is better."""
        options = [each for unit, own in choices.items() for each in self._measure(unit, own)]
        if not options:
            return self.design
        effects, means = [own.effects for own in options], self.outcome.means
        picks = picking.pick(self.goal, means, effects)
        designs = {unit: self._lesser_sets(unit, options, picks) for unit in choices}
        # A limit leaves no room for the error in adding effects up, so measure that error and pick again.
        for _ in range(1 + _CORRECTIONS * self.goal.is_limited):
            whole = applied([own.moves[pick] for own, pick in zip(options, picks, strict=True)], self.design)
            for unit, own in designs.items():
                own.append(unit.swapped(self.design, whole))
            if self.goal.is_limited:
                found = self.trials.outcome(whole, self.effort).means
                picks = picking.pick(self.goal, found - picking.total(0 * means, effects, picks), effects)
        return self._best_of(designs)

    def _best_of(self, designs: dict[Unit, list[Design]]) -> Design:
        effects = [
            np.array([0 * self.outcome.means, *self._effects(unit, own)]) for unit, own in designs.items()
        ]
        best = self.design
        for (unit, own), pick in zip(
            designs.items(), picking.pick(self.goal, self.outcome.means, effects), strict=True
        ):
            best = unit.swapped(best, [self.design, *own][pick])
        return best

    def _measure(self, unit: Unit, choices: Iterable[Choice]) -> list[_Options]:
        live = [choice for choice in map(self._pruned, choices) if choice.moves]
        is_large = len(self.trials.space.slots_of(*unit.assets)) > FEW_SLOTS
        alone = [choice for choice in live if not (is_large and choice.slot)]
        together = [choice for choice in live if is_large and choice.slot]
        designs = [move(self.design) for choice in alone for move in choice.moves]
        effects = iter([*self._effects(unit, designs), *self._own_effects(unit, together)])
        return [
            self._options(unit, choice, np.array([next(effects) for _ in choice.moves]), choice in alone)
            for choice in alone + together
        ]

    def _pruned(self, choice: Choice) -> Choice:
        if choice.dial:
            return choice
        distinct: list[Design] = [self.design]
        kept = []
        for move in choice.moves:
            if (result := move(self.design)) not in distinct:
                distinct.append(result)
                kept.append(move)
        return Choice(kept, choice.slot)

    def _effects(self, unit: Unit, designs: Sequence[Design]) -> list[Array]:
        now, *trials = self.trials.of_unit(unit, [self.design, *designs], self.effort)
        return [
            self._with_fuss(trial.outcome.means - now.outcome.means, design)
            for trial, design in zip(trials, designs, strict=True)
        ]

    def _own_effects(self, unit: Unit, choices: Sequence[Choice]) -> list[Array]:
        """Each trial makes one move for every component, and each move is judged by its component's own account."""
        rows: dict[Key | None, int] = {
            slot: n for n, slot in enumerate(self.trials.space.slots_of(*unit.assets))
        }
        queues: dict[Key | None, list[Move]] = {}
        turns = []
        for choice in choices:
            queue = queues.setdefault(choice.slot, [])
            turns += [(turn, rows[choice.slot], move) for turn, move in enumerate(choice.moves, len(queue))]
            queue += choice.moves
        designs = [
            applied([queue[turn] for queue in queues.values() if turn < len(queue)], self.design)
            for turn in range(max(map(len, queues.values()), default=0))
        ]
        now, *trials = self.trials.of_unit(unit, [self.design, *designs], self.effort)
        scales = own_scales(self.trials.limits, now.outcome.means, now.own)
        return [
            self._with_fuss((trials[turn].own[row] - now.own[row]) * scales, move(self.design))
            for turn, row, move in turns
        ]

    def _with_fuss(self, effect: Array, design: Design) -> Array:
        """A little is charged for longer numbers, and for crews and spares that may be free."""
        fuss = 0.0
        for sign, own, other in ((1, design, self.design), (-1, self.design, design)):
            for key, value in own.items():
                if key.kind in (CREWS, STOCK):
                    fuss += sign * _WORTH_A_UNIT * self._cost * (value - self.trials.space.usual_count(key))
                elif self._a_digit and other.get(key) != value:
                    fuss += sign * self._a_digit * untidiness(value)
        return effect + fuss * (np.arange(len(effect)) == COST)

    def _options(self, unit: Unit, choice: Choice, effects: Array, alone: bool) -> _Options:
        """Along a dial, a parabola through its ends and its middle gives the effects between."""
        moves, visits = [_stay, *choice.moves], choice.slot and choice.slot.to("inspect_every")
        is_local = bool(
            visits and all(move(self.design).get(visits) == self.design.get(visits) for move in moves)
        )
        if choice.dial:
            low, high = effects
            between = np.outer(_PLACES, (high - low) / 2) + np.outer(_PLACES**2, (high + low) / 2)
            moves, effects = (
                moves + [choice.dial(float(place)) for place in _PLACES],
                np.vstack([effects, between]),
            )
        return _Options(
            unit, moves, np.vstack([0 * effects[0], effects]), 1 + len(choice.moves) * alone, is_local
        )

    def _lesser_sets(self, unit: Unit, options: Sequence[_Options], picks: Sequence[int]) -> list[Design]:
        """Moves do not always add up. So try also the better of those picked, all but the best, and the best alone."""
        expected = picking.total(self.outcome.means, [own.effects for own in options], picks)
        picked = [(own, pick) for own, pick in zip(options, picks, strict=True) if pick and own.unit == unit]
        picked.sort(key=lambda each: -float(self.goal.merit(expected - each[0].effects[each[1]])))
        ranked = [own.moves[pick] for own, pick in picked]
        sets = [ranked[: len(ranked) // 2], ranked[: len(ranked) // 5], ranked[1:]] * (len(ranked) > 2)
        sets.append([own.moves[pick] for own, pick in picked if own.is_local])
        singles = [
            (float(self.goal.merit(self.outcome.means + own.effects[number])), own.moves[number])
            for own in options
            if own.unit == unit
            for number in range(own.tried_alone)
        ]
        sets += [[min(singles, key=lambda each: each[0])[1]]] if singles else []
        return [applied(own, self.design) for own in sets]


def _stay(design: Design) -> Design:
    return design
