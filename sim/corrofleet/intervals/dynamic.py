"""The cheapest wait at each level, by dynamic programming, and the short table that is nearest to it.

It is exact where the level is all that matters: one bare Wiener or gamma part, with one rate and an exponent of 1.
Otherwise a part is taken to have the usual age for its level, and to draw its rate afresh for each wait.
"""

import math
from itertools import pairwise

import numpy as np

from corrofleet.intervals.cells import Cells
from corrofleet.intervals.noisy import cells_for
from corrofleet.intervals.part import Part, Table
from corrofleet.intervals.smooth import is_smooth
from corrofleet.models.lives import Array

MOST_ROWS = 8
_RISES = np.geomspace(0.003, 2.5, 60)  # the waits to choose from, by the mean rise in the level
_BANDS = 20  # rows start at multiples of 5% of the limit
_NEAR_ENOUGH = 0.005  # the share of the cost that is given up for fewer rows


def is_exact(part: Part) -> bool:
    """Whether the level is all that matters, so that no rule at all beats the best wait for each level."""
    return (
        not (is_smooth(part) or part.path.spread or part.coating) and part.model.power == part.positions == 1
    )


def short_table(part: Part, share: float | None) -> Table:
    """With no threshold given, a part is replaced wherever that is cheaper than any wait."""
    chain = _Chain(part, share)
    values, visits, cost = chain.solve(share)
    waits = np.geomspace(chain.hours[:, -1].min() / 30, chain.hours.max(), 160)
    regrets = np.array(
        [
            np.interp(np.log(waits), np.log(hours), own - own.min(), *[np.ptp(values)] * 2)
            for hours, own in zip(chain.hours.T, values.T, strict=True)
        ]
    )
    bands = np.zeros((_BANDS, len(waits)))
    own = (np.append(chain.cells.levels, 0).clip(0) * _BANDS).astype(int)
    np.add.at(bands, own, visits[:, None] * regrets)
    rows = _rows(bands[: own[visits > 0].max() + 1], _NEAR_ENOUGH * cost)
    return {first / _BANDS: float(waits[bands[first:last].sum(axis=0).argmin()]) for first, last in rows}


def _rows(regrets: Array, allowed: float) -> list[tuple[int, int]]:
    """The fewest runs of bands that lose no more than is allowed, with one wait for each run."""
    count, sums = len(regrets), np.vstack([0 * regrets[0], regrets.cumsum(axis=0)])
    loss = (sums[None] - sums[:, None]).min(axis=-1)  # of a run, by its first band and one past its last
    best = {last: (loss[0, last], [0, last]) for last in range(1, count + 1)}
    for rows in range(2, min(MOST_ROWS, count) + 1):
        if best[count][0] <= allowed:
            break
        best = {
            last: min((best[n][0] + loss[n, last], [*best[n][1], last]) for n in range(rows - 1, last))
            for last in range(rows, count + 1)
        }
    return list(pairwise(best[count][1]))


class _Chain:
    """Arrays are by wait and state. The states are the cells, and last a new part."""

    def __init__(self, part: Part, share: float | None) -> None:
        self.part, path = part, part.path
        self.cells = cells = Cells(100, 1, False) if is_smooth(part) else cells_for(part)
        variances = path.noise**2 * _RISES + math.expm1(max(path.spread, 0.002) ** 2) * _RISES**2
        moves, failing = cells.moves(_RISES, variances, slice(None))
        self.moves, failing = (
            np.concatenate([own, own[:, cells.new].mean(axis=1, keepdims=True)], axis=1)
            for own in (moves, failing)
        )
        levels, rate = np.append(cells.levels, 0).clip(0), path.rate * math.exp(path.spread**2 / 2)
        self.hours = part.hours_to((levels + _RISES[:, None]) / rate) - part.hours_to(levels / rate)
        earlier = np.vstack([0 * failing[0], failing[:-1]])
        failed_hours = np.cumsum(np.diff(self.hours, axis=0, prepend=0) * (failing + earlier) / 2, axis=0)
        # The higher a position reads, the likelier it is the worst, for whose sake all the others are read.
        sharing = np.maximum(
            part.positions * np.minimum(levels / (share or 0.75), 1) ** (part.positions - 1), 1
        )
        self.costs = part.visit.cost * sharing * (1 - part.evident * failing) + part.corrective.cost * failing
        self.costs += part.downtime * failed_hours * (not part.evident)
        self.lengths = self.hours + part.overrun * failing - part.evident * failed_hours
        idle = part.delay + min(part.coated_hours((np.arange(32) + 0.5) / 32).mean(), 100 * part.life)
        self.costs[:, -1] += part.visit.cost * idle / self.hours[:, -1]
        self.lengths[:, -1] += idle

    def solve(self, share: float | None) -> tuple[Array, Array, float]:
        """By policy iteration: what each wait is worth, how often a life waits in each state, and a life's cost."""
        choices = np.full(self.cells.count + 1, np.searchsorted(_RISES, 0.1))
        kept = np.append(self.cells.levels < (share or 0.7), True)
        for _ in range(40):
            visits, costs, hours = self._evaluate(choices, kept)
            rate = costs[-1] / hours[-1]
            values = self.costs - rate * self.lengths + self.moves @ (costs - rate * hours)[:-1]
            better = values.argmin(axis=0)
            worth_keeping = kept if share else values.min(axis=0) < self.part.preventive.cost
            worth_keeping[: self.cells.below + 1] = worth_keeping[-1] = True
            if (better == choices).all() and (worth_keeping == kept).all():
                break
            choices, kept = better, worth_keeping
        # A level that is seldom read must still have a sound wait.
        return values, kept * (visits + 1e-4), costs[-1]

    def _evaluate(self, choices: Array, kept: Array) -> tuple[Array, Array, Array]:
        """The visits that a life pays to each state, and the cost and hours from each to the life's end."""
        chosen = choices, np.arange(len(choices))
        system = np.eye(len(choices))
        system[:, :-1] -= (1 - 1e-10) * kept[:, None] * self.moves[chosen]
        passes = np.linalg.inv(system)
        costs = np.where(kept, self.costs[chosen], self.part.preventive.cost)
        return passes[-1], passes @ costs, passes @ (kept * self.lengths[chosen])
