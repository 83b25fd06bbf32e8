"""Searching for the cheapest interval, threshold or table, in figures that a planner can write down."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import accumulate, pairwise, product

import numpy as np
from scipy.optimize import minimize_scalar

from corrofleet.intervals.condition import TooFine
from corrofleet.intervals.costing import outcomes
from corrofleet.intervals.noisy import steps_needed
from corrofleet.intervals.part import Part, Table
from corrofleet.intervals.smooth import is_smooth
from corrofleet.models.lives import Array
from corrofleet.units import DAY, YEAR

SHARES = np.arange(5, 101) / 100
_SLOW = 400  # steps in one trial
_MOST_VISITS = 3000  # in one life
_LONGEST = 100  # lives in one wait; where visits do not pay, a wait would grow without end
_FOR_ROUNDNESS = 0.001  # the share of the cost that a rounder wait, or one row fewer, may add


def rounded(hours: float, digits: int, direction: int = 0) -> float:
    """In the unit in which it will be shown: to the nearest, or else down for -1 and up for 1."""
    unit = 1.0 if hours < 3 * DAY else DAY if hours < 2 * YEAR else YEAR
    step = 10.0 ** (math.floor(math.log10(hours / unit)) + 1 - digits)
    return float(f"{step * round(hours / unit / step + 0.4999 * direction):.{digits}g}") * unit


def cheapest_share(part: Part, visits: Table | float, shares: Array = SHARES) -> tuple[float, float]:
    """The cost an hour and the threshold. Of thresholds that cost the same, the middle one is the safest."""
    costs = outcomes(part, visits, shares).cost_per_hour
    if part.delay > part.blur * part.life / 2:  # the plan must not rest on a job's making the part younger
        costs = np.maximum(costs, outcomes(replace(part, delay=0.0), visits, shares).cost_per_hour)
    if not np.isfinite(costs).all():
        raise TooFine
    tied = np.flatnonzero(costs <= costs.min() * (1 + 1e-6))
    return float(costs.min()), float(shares[tied[len(tied) // 2]])


def cheapest_interval(part: Part, shares: Array, near: float | None = None) -> float:
    tried: dict[float, float] = {}

    def cost(hours: float) -> float:
        if hours not in tried:
            tried[hours] = cheapest_share(part, hours, shares)[0]
        return tried[hours]

    for hours in (1.1 * near, near, near / 1.1) if near else _intervals_to_try(part, shares):
        if tried and part.visit.cost / hours > min(tried.values()):
            break
        try:
            cost(hours)
        except TooFine:
            if not tried or min(tried, key=cost) == min(tried):  # the cost was still falling
                raise
            break
    grid, values = np.array(sorted(tried.items())).T
    padded = np.pad(values, 1, constant_values=np.inf)
    dips = np.flatnonzero((values <= padded[:-2]) & (values <= padded[2:]) & (values <= 1.05 * values.min()))
    for dip in dips[np.argsort(values[dips])[:3]]:
        bounds = grid[max(dip - 1, 0)], grid[min(dip + 1, len(grid) - 1)]
        minimize_scalar(cost, bounds=bounds, options={"xatol": 2e-3 * grid[dip]})
    best = min(tried, key=cost)
    return min(rounded(best, 3, -1), rounded(best, 3, 1), key=cost)


def with_a_round_share(part: Part, hours: float) -> tuple[float, float]:
    """The best threshold for this interval; or a multiple of 5% with its own interval, if that costs the same."""
    cost, share = cheapest_share(part, hours)
    nearest = np.array([max(round(20 * share), 1) / 20])
    if nearest[0] != share and cheapest_share(part, hours, nearest)[0] < cost * (1 + _FOR_ROUNDNESS):
        return cheapest_interval(part, nearest, hours), float(nearest[0])
    return hours, share


def _intervals_to_try(part: Part, shares: Array) -> list[float]:
    """Longest first. A narrow life makes a dip in the cost just short of each whole fraction of itself."""
    path, coated = part.path, float(part.coated_hours(np.array([0.5]))[0])
    levels = np.array([min(shares[-1], 0.98), 1.0])
    ends = part.delay + part.hours_to(levels / path.rate, coated)
    life, nearly_all = (
        float(ends.mean()),
        part.delay + float(part.hours_to(np.array(0.99 / path.rate), coated)),
    )
    ratio = 1 + min(max(part.blur, 0.04), 0.3)
    # Visits that are rarer than evident failures would only chase the rhythm of those failures.
    longest = life if part.evident else min((1 + 5 * part.blur) * life + coated, 3 * life)
    steps = ratio ** np.arange(math.log(_MOST_VISITS * longest / part.life) / math.log(ratio))
    dips = np.outer([life, nearly_all], 1 / np.arange(1, 9)).ravel() if part.blur < 0.1 else ()
    return sorted({*(longest / steps), *dips}, reverse=True)


class Polisher:
    """Improves a table by its true cost, with the threshold that suits it best."""

    def __init__(self, part: Part, table: Table, share: float | None) -> None:
        self.part, self.table, self.shares = part, table, np.array([share]) if share else SHARES
        if part.positions > 1:
            self.table = dict(zip(table, accumulate(table.values(), min), strict=True))
        self._cost = cache(lambda rows: cheapest_share(part, dict(rows), self._likely)[0])
        self._likely, self._is_blurred = self.shares, part.path.noise > 0.1
        if share is None and (is_smooth(part) or part.model.power != 1):  # each then takes time of its own
            self._likely = SHARES[np.abs(SHARES - self.share) < 0.095][::2]

    @property
    def share(self) -> float:
        return cheapest_share(self.part, self.table, self.shares)[1]

    @property
    def cost(self) -> float:
        return self._cost(tuple(self.table.items()))

    def improve(self) -> None:
        """Step while it helps. With much noise, the table's shape is near enough, and each trial is slow."""
        if not is_smooth(self.part) and steps_needed(self.part, self.table) > _SLOW:
            return
        if self._is_blurred:
            for starts in ([*self.table], [0.0], [*self.table][1:]):
                self._stretch(starts, 1.1)
            return
        if is_smooth(self.part):
            self.table = min(
                filter(self._is_sound, self._rescaled()),
                key=lambda table: self._cost(tuple(table.items())),
                default=self.table,
            )
        for ratio in (1.2, 1.06, 1.015) if is_smooth(self.part) else (1.15, 1.04):
            for _ in range(5):
                before = self.cost
                for starts in ([*self.table], *([start] for start in self.table)):
                    self._stretch(starts, ratio)
                if is_smooth(self.part):
                    self._take_any(self._with_a_row_moved())
                if self.cost > before * (1 - 2e-3):
                    break

    def tidy(self) -> None:
        """Drop the rows that do no good, and round the waits as far as that costs next to nothing."""
        share = self.share
        self.table = {start: hours for start, hours in self.table.items() if start < share}
        for before, start in reversed(list(pairwise(self.table))):
            if abs(math.log(self.table[start] / self.table[before])) < 0.15 or is_smooth(self.part):
                self._take_any(
                    [{key: own for key, own in self.table.items() if key != start}], _FOR_ROUNDNESS
                )
        two_digits = {key: rounded(own, 2) for key, own in self.table.items()}
        if self._is_blurred or self._take_any([two_digits], 2 * _FOR_ROUNDNESS):
            self.table = two_digits
            return
        for start, hours in self.table.items():
            choices = [rounded(hours, *way) for way in ((2, 0), (2, -1), (2, 1), (3, 0))]
            if not self._take_any([self.table | {start: own} for own in choices], 2 * _FOR_ROUNDNESS):
                self.table = self.table | {start: rounded(hours, 3, -1)}

    def _stretch(self, starts: list[float], ratio: float) -> None:
        """Lengthen these rows' waits for as long as that helps, or else shorten them."""
        before = self.table
        for step in (ratio, 1 / ratio):
            for _ in range(12):
                if not self._take_any([self.table | {start: self.table[start] * step for start in starts}]):
                    break
            if self.table is not before:
                return

    def _rescaled(self) -> Iterator[Table]:
        """A smooth part's cost has many dips, so the search begins with a wide look."""
        for first, later in product(1.12 ** np.arange(-2, 4), 1.2 ** np.arange(-1, 4)):
            yield {start: float(hours * (later if start else first)) for start, hours in self.table.items()}

    def _with_a_row_moved(self) -> Iterator[Table]:
        for start in list(self.table)[1:]:
            for moved in (round(start - 0.05, 2), round(start + 0.05, 2)):
                if moved not in self.table and moved < 1:
                    yield {moved if key == start else key: hours for key, hours in self.table.items()}

    def _is_sound(self, table: Table) -> bool:
        """Among several positions, the cost holds only if a worse one never puts a visit off."""
        if max(table.values()) > _LONGEST * (self.part.life + self.part.coated_hours(np.array([0.5]))[0]):
            return False
        return self.part.positions == 1 or all(later <= wait for wait, later in pairwise(table.values()))

    def _take_any(self, tables: Iterator[Table] | list[Table], slack: float = -1e-5) -> bool:
        for table in tables:
            if self._is_sound(table) and self._cost(tuple(table.items())) < self.cost * (1 + slack):
                self.table = table
                return True
        return False
