"""One step of the search: measure what each move does, pick a set of them, and check that set as a whole."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from corrofleet.engine.records import Array
from corrofleet.studies.search.accounts import own_scales
from corrofleet.studies.search.choices import Choice
from corrofleet.studies.search.design import CREWS, STOCK, Design, Key
from corrofleet.studies.search.goal import COST, DOWN, FIRST_LIMIT, Goal
from corrofleet.studies.search.moves import Move
from corrofleet.studies.search.rounding import untidiness
from corrofleet.studies.search.space import Unit
from corrofleet.studies.search.trials import FEW_SLOTS, Effort, Trials

_PLACES = np.array(
    [-0.75, -0.5, -0.3, -0.15, -0.05, 0.05, 0.15, 0.3, 0.5, 0.75]
)  # on a dial, between its ends
_PRICE_MULTIPLES = (0, 0.25, 0.5, 0.7, 1, 1.4, 2, 4, 16)
_SWEEPS = 3
_WORTH_A_UNIT = 1e-4  # the share of the cost that one more crew or spare must save


@dataclass(frozen=True)
class _Options:
    """A choice's moves, beginning with that of doing nothing, and what each adds to the figures."""

    unit: Unit
    moves: list[Move]
    effects: Array
    measured: int  # how many of them come before those that are only interpolated


class Step:
    """`tidiness` is the share of the cost that it is worth to have one digit less in every setting."""

    def __init__(
        self, trials: Trials, goal: Goal, design: Design, share: float, tidiness: float = 0.0
    ) -> None:
        self.trials, self.design, self.effort = trials, design, Effort(share, bool(goal.heeded.any()))
        self.outcome = trials.outcome(design, self.effort)
        self.goal = goal.near(self.outcome)
        self._a_digit = tidiness * self.goal.scale / max(len(design), 1)

    def best(self, choices: dict[Unit, Iterable[Choice]]) -> Design:
        """The design itself, unless something is better."""
        options = [each for unit, own in choices.items() for each in self._measure(unit, own)]
        if not options:
            return self.design
        picks = _pick(self.goal, self.outcome.means, options)
        tried = {unit: self._check(unit, options, picks) for unit in choices}
        chosen = _pick(self.goal, self.outcome.means, list(tried.values()))
        return _apply(
            [own.moves[pick] for own, pick in zip(tried.values(), chosen, strict=True)], self.design
        )

    def _measure(self, unit: Unit, choices: Iterable[Choice]) -> list[_Options]:
        live = [choice for choice in map(self._pruned, choices) if choice.moves]
        is_large = len(self.trials.space.slots_of(*unit.assets)) > FEW_SLOTS
        alone = [choice for choice in live if not (is_large and choice.slot)]
        together = [choice for choice in live if is_large and choice.slot]
        designs = [move(self.design) for choice in alone for move in choice.moves]
        effects = iter([*self._effects(unit, designs), *self._own_effects(unit, together)])
        return [
            self._options(unit, choice, np.array([next(effects) for _ in choice.moves]))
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
            _apply([queue[turn] for queue in queues.values() if turn < len(queue)], self.design)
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
                    fuss += (
                        sign * _WORTH_A_UNIT * self.goal.scale * (value - self.trials.space.usual_count(key))
                    )
                elif self._a_digit and other.get(key) != value:
                    fuss += sign * self._a_digit * untidiness(value)
        return effect + fuss * (np.arange(len(effect)) == COST)

    @staticmethod
    def _options(unit: Unit, choice: Choice, effects: Array) -> _Options:
        """Along a dial, a parabola through its ends and its middle gives the effects between."""
        moves = [_stay, *choice.moves]
        if choice.dial:
            low, high = effects
            between = np.outer(_PLACES, (high - low) / 2) + np.outer(_PLACES**2, (high + low) / 2)
            moves, effects = (
                moves + [choice.dial(float(place)) for place in _PLACES],
                np.vstack([effects, between]),
            )
        return _Options(unit, moves, np.vstack([0 * effects[0], effects]), 1 + len(choice.moves))

    def _check(self, unit: Unit, options: Sequence[_Options], picks: Sequence[int]) -> _Options:
        """Moves do not always add up, so try the picked ones whole, the better of them, and the best alone."""
        picked = [(own, pick) for own, pick in zip(options, picks, strict=True) if pick]
        expected = self.outcome.means + sum(own.effects[pick] for own, pick in picked)
        ranked = sorted(
            ((own, pick) for own, pick in picked if own.unit == unit),
            key=lambda each: -float(self.goal.merit(expected - each[0].effects[each[1]])),
        )
        sizes = sorted({len(ranked), -(-len(ranked) // 2), -(-len(ranked) // 5)} - {0})
        sets = [[own.moves[pick] for own, pick in ranked[:size]] for size in sizes]
        sets += [[own.moves[pick] for own, pick in ranked[1:]]] * (len(ranked) > 2)
        singles = [
            (float(merit), move)
            for own in options
            if own.unit == unit
            for move, merit in zip(
                own.moves[: own.measured], self.goal.merit(self.outcome.means + own.effects), strict=False
            )
        ]
        sets += [[min(singles, key=lambda each: each[0])[1]]] if singles else []
        designs = [_apply(own, self.design) for own in sets]
        effects = [0 * self.outcome.means, *self._effects(unit, designs)]
        return _Options(
            unit, [_stay, *(_adopting(unit, design) for design in designs)], np.array(effects), len(effects)
        )


def _stay(design: Design) -> Design:
    return design


def _adopting(unit: Unit, other: Design) -> Move:
    return lambda design: unit.swapped(design, other)


def _apply(moves: Iterable[Move], design: Design) -> Design:
    return reduce(lambda so_far, move: move(so_far), moves, design)


def _pick(goal: Goal, means: Array, options: Sequence[_Options]) -> list[int]:
    """One option of each, to give the best merit if their effects add up.

    Changing one at a time would stall against a limit, where one setting must give way for another. So it begins
    from the best of the picks that fixed prices on the limited figures lead to.
    """

    def total(picks: Sequence[int]) -> Array:
        return means + sum(own.effects[pick] for own, pick in zip(options, picks, strict=True))

    starts = [[0] * len(options)]
    for multiple in _PRICE_MULTIPLES if goal.heeded.any() else (0,):
        prices = np.zeros(len(means))
        prices[COST], prices[DOWN], prices[FIRST_LIMIT:] = 1, goal.down_price, multiple * goal.slopes(means)
        starts.append([int(np.argmin(own.effects @ prices)) for own in options])
    picks = min(starts, key=lambda own: float(goal.merit(total(own))))
    figures = total(picks)
    for _ in range(_SWEEPS):
        for index, own in enumerate(options):
            rest = figures - own.effects[picks[index]]
            picks[index] = int(np.argmin(goal.merit(rest + own.effects)))
            figures = rest + own.effects[picks[index]]
    return picks
