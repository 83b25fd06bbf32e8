"""Picking one option from each of several sets, on the supposition that their effects add up."""

from collections.abc import Sequence

import numpy as np

from corrofleet.engine.records import Array
from corrofleet.studies.search.goal import Goal

_MULTIPLES = (0.0, *np.geomspace(0.003, 30, 25))  # of the usual cost, as the price of a whole limit
_SWEEPS = 2


def total(means: Array, effects: Sequence[Array], picks: Sequence[int]) -> Array:
    return means + sum(own[pick] for own, pick in zip(effects, picks, strict=True))


def pick(goal: Goal, means: Array, effects: Sequence[Array]) -> list[int]:
    """The first option of each set is to do nothing.

    Changing one pick at a time would stall against a limit, where one setting must give way for another. So that
    only finishes what prices on the limited figures begin, and the prices are tried in turn.
    """

    def at(multiples: Array) -> tuple[float, list[int]]:
        prices = goal.prices(multiples)
        return _swept(goal, means, effects, [int(np.argmin(own @ prices)) for own in effects])

    multiples = np.zeros(len(goal.limits))
    best = min(_swept(goal, means, effects, [0] * len(effects)), at(multiples))
    for limit in [*np.flatnonzero(goal.heeded)] * min(int(goal.heeded.sum()), _SWEEPS):
        tried = [np.where(np.arange(len(multiples)) == limit, multiple, multiples) for multiple in _MULTIPLES]
        found, multiples = min(((at(own), own) for own in tried), key=lambda each: each[0][0])
        best = min(best, found)
    return best[1]


def _swept(goal: Goal, means: Array, effects: Sequence[Array], picks: list[int]) -> tuple[float, list[int]]:
    figures = total(means, effects, picks)
    for index, own in enumerate(effects):
        rest = figures - own[picks[index]]
        picks[index] = int(np.argmin(goal.merit(rest + own)))
        figures = rest + own[picks[index]]
    return float(goal.merit(figures)), picks
