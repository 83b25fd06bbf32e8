"""One life of a Wiener or gamma part under a table of waits, for many thresholds at once.

Each rate that a part may have is followed by itself, and so is each age if the exponent is not 1.
"""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from scipy.linalg.lapack import dgetrf, dtrtrs
from scipy.special import roots_legendre

from corrofleet.intervals.cells import Cells
from corrofleet.intervals.condition import TooFine
from corrofleet.intervals.part import Part, Table
from corrofleet.models.lives import Array

_MOST_CELLS, _MOST_STEPS = 260, 1000
_AGES_A_LIFE = 24
_COATINGS = (np.arange(256) + 0.5) / 256
_SCATTER = np.arange(256) * math.sqrt(2) % 1
_PHASES = 6
# Once only such a share of the parts is left, they are taken to wear on at their present pace.
_SPENT, _SPENT_IN_A_SEARCH, _NEARLY_SPENT = 2e-3, 0.02, 0.05
_POINTS, _WEIGHTS = roots_legendre(8)
_MOMENTS = np.append((_POINTS + 1) / 2, 1)


def cells_for(part: Part, fine: bool = False) -> Cells:
    """Each number of cells has an edge at every 5% of the limit."""
    path = part.path
    is_plain = path.spread == 0 and part.model.power == 1
    if is_plain or (fine and not (path.spread and part.model.power != 1)):
        wanted = 100 if path.noise > (0.15 if fine else 0.05) else 200
    else:
        wanted = 40 if path.noise > 0.12 else 100
    for above in (200, 100, 40, 20):
        if above <= wanted and (cells := Cells.of(path, above)).count <= _MOST_CELLS:
            return cells
    raise TooFine


def steps_needed(part: Part, table: Table) -> float:
    """Roughly how many waits must be worked out, one at a time, to follow all but the slowest parts."""
    path = part.path
    if part.model.power == 1:
        return len(table)
    slow = float(part.hours_to(np.array((1 + path.noise) * math.exp(1.5 * path.spread) / path.rate)))
    return len(table) * slow / min(table.values())


def totals(part: Part, table: Table, shares: Array, scatter: float, fine: bool) -> Array:
    """A row for each threshold: the mean visits, hours, failures and hours failed in one life."""
    if steps_needed(part, table) > _MOST_STEPS:
        raise TooFine
    cells = cells_for(part, fine)
    places = (shares * cells.above).round(9) + cells.below
    edges = np.union1d(np.floor(places), np.ceil(places)).astype(int)
    found = _Lives(part, table, cells, edges).follow(scatter, _SPENT if fine else _SPENT_IN_A_SEARCH)
    return np.column_stack([np.interp(places, edges, column) for column in found.T])


class _Lives:
    """Masses are by rate, threshold and cell. A threshold is the number of cells that lie below it."""

    def __init__(self, part: Part, table: Table, cells: Cells, edges: Array) -> None:
        self.part, self.cells, self.edges, self.first_wait = part, cells, edges, table[0]
        starts = np.minimum([0, *np.searchsorted(cells.levels, list(table)[1:]), cells.count], edges[-1])
        rows = zip(starts[:-1], starts[1:], table.values(), strict=True)
        self.rows = [(slice(first, last), wait) for first, last, wait in rows if last > first]
        self._latest: dict[int, tuple[float, tuple[Array, Array]]] = {}
        path = part.path
        count = min(max(math.ceil(6.5 * path.spread / path.noise) + 1, 9), 31) if path.spread else 1
        scores = np.linspace(-4.2, 4.2, count) if path.spread else np.zeros(1)
        self.weights = np.exp(-(scores**2) / 2) / np.exp(-(scores**2) / 2).sum()
        paces = np.exp(path.spread * scores)
        self.rates, self.variances = path.rate * paces, path.rate * path.noise**2 * paces ** (2 * path.jumps)

    def follow(self, scatter: float, spent: float) -> Array:
        found, arrivals = np.zeros((len(self.edges), 4)), []
        for weight, idle_visits, age in self._openings(scatter):
            moves, effects = self._step(0.0, age, self.cells.new)
            found += weight * self.weights @ effects.mean(axis=1)
            found[:, :2] += weight * np.array([idle_visits, (idle_visits + 1) * self.first_wait - age])
            arrivals.append((age, weight * self.weights[:, None, None] * moves.mean(axis=1, keepdims=True)))
        if self.part.model.power == 1:
            return found + self._to_the_end(0.0, np.sum([mass for _, mass in arrivals], axis=0))
        return found + self._by_age(arrivals, spent)

    def _openings(self, scatter: float) -> Iterator[tuple[float, float, float]]:
        """Shares of the parts, with their visits before they start to age, and their age at the next."""
        delays = self.part.delay + self.part.coated_hours(_COATINGS) + scatter * _SCATTER
        idle, late = np.divmod(delays, self.first_wait)
        phases = (late / self.first_wait * _PHASES).astype(int)
        for phase in np.unique(phases):
            own = phases == phase
            yield own.mean(), idle[own].mean(), max(self.first_wait - late[own].mean(), self.first_wait / 1e3)

    def _step(self, age: float, wait: float, start: slice) -> tuple[Array, Array]:
        """By rate and starting cell: where the level goes, and what the wait adds to the totals."""
        wear = self.part.wear_after(age + wait * _MOMENTS) - self.part.wear_after(np.array(age))
        means, variances = np.outer(wear, self.rates), np.outer(wear, self.variances)
        moves, failing = self.cells.moves(means[-1], variances[-1], start)
        effects = np.empty((*failing.shape, 4))
        effects[..., 0], effects[..., 1], effects[..., 2] = 1, wait, failing
        effects[..., 3] = np.tensordot(
            wait * _WEIGHTS / 2, self.cells.failing(means[:-1], variances[:-1], start), 1
        )
        return moves, effects

    def _step_near(self, age: float, wait: float, start: slice) -> tuple[Array, Array]:
        """Late in a life, one step serves all the ages at which the pace is within 1% of its own."""
        if age > 6 * wait:
            quantum = min(0.02 / abs(self.part.model.power - 1), 0.2)
            age = math.exp(round(math.log(age) / quantum) * quantum)
        if self._latest.get(start.start, (None,))[0] != age:
            self._latest[start.start] = age, self._step(age, wait, start)
        return self._latest[start.start][1]

    def _to_the_end(self, age: float, mass: Array) -> Array:
        """The sum over all later visits, if each is like the next.

        The factors of a matrix hold those of each of its leading blocks, so one serves every threshold.
        """
        size, found = self.edges[-1], np.zeros((len(self.edges), 4))
        steps = [self._step(age, wait, start) for start, wait in self.rows]
        moves, effects = (np.concatenate(own, axis=1) for own in zip(*steps, strict=True))
        kept = np.arange(size) < self.edges[:, None]
        for own_moves, own_effects, own_mass in zip(moves, effects, mass, strict=True):
            # Each column's largest entry is then on the diagonal, so no rows are swapped.
            factors = dgetrf(np.eye(size) - (1 - 1e-10) * own_moves[:size, :size].T)[0]
            reached = dtrtrs(factors, own_mass[:, :size].T, lower=1, unitdiag=1)[0]
            found += (kept * reached.T) @ dtrtrs(factors, own_effects, trans=1)[0]
        return found

    def _by_age(self, arrivals: list[tuple[float, Array]], spent: float) -> Array:
        """Ages lie on a ladder, and a mass that falls between two rungs is shared between them."""
        shortest, origin = min(wait for _, wait in self.rows), min(age for age, _ in arrivals)
        rung = shortest / min(math.ceil(shortest * _AGES_A_LIFE / self.part.life), _AGES_A_LIFE)
        kept = np.arange(self.cells.count) < self.edges[:, None]
        waiting: dict[int, Array] = defaultdict(lambda: np.zeros((len(self.rates), *kept.shape)))

        def add(place: float, mass: Array) -> None:
            lower, part = divmod(round(place, 9), 1)
            for index, share in ((lower, 1 - part), (lower + 1, part))[: 1 + (part > 0)]:
                waiting[int(index)] += share * kept * mass

        for age, mass in arrivals:
            add((age - origin) / rung, mass)
        found = np.zeros((len(self.edges), 4))
        for _ in range(2 * _MOST_STEPS // len(self.rows)):
            if (left := sum(mass[:, -1].sum() for mass in waiting.values())) < spent:
                break
            mass = waiting.pop(index := min(waiting))
            for start, wait in self.rows:
                if mass[:, -1, start].sum() > spent / 1e4:
                    moves, effects = self._step_near(origin + index * rung, wait, start)
                    found += (mass[..., start] @ effects).sum(axis=0)
                    add(index + wait / rung, mass[..., start] @ moves)
        if left > _NEARLY_SPENT:
            raise TooFine
        if not left:
            return found
        return found + self._to_the_end(origin + max(waiting) * rung, np.sum([*waiting.values()], axis=0))
