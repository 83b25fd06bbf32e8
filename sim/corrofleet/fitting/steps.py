"""Readings as steps of growing damage, which is what every degradation likelihood is written in."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from corrofleet.errors import InputError
from corrofleet.fitting.readings import Readings
from corrofleet.fitting.result import Options
from corrofleet.models.lives import Array

SAMPLE = 10_000


@dataclass(frozen=True)
class Steps:
    """Step n takes `item[n]` from time `since[n]` to `until[n]`. Times are shares of `span`."""

    item: Array
    since: Array
    until: Array
    rise: Array
    row: Array
    exact_start: bool  # an item's first step starts from a known level, not from a reading
    span: float
    start: float  # the level of a new part
    sign: float  # -1 where the signal falls as damage grows

    @cached_property
    def first(self) -> Array:
        return np.append(True, np.diff(self.item) != 0)

    @cached_property
    def starts(self) -> Array:
        return np.flatnonzero(self.first)

    @cached_property
    def damage(self) -> Array:
        """The rise since the item's first step began."""
        return pd.Series(self.rise).groupby(self.item).cumsum().to_numpy()

    def wear(self, exponent: float) -> Array:
        if exponent == 1:
            return self.until - self.since
        ends = self.until**exponent
        begins = np.roll(ends, 1)
        begins[self.starts] = self.since[self.starts] ** exponent
        return ends - begins

    def thinned(self) -> "Steps":
        """About `SAMPLE` steps, from items spread through the file, each whole unless it is very long."""
        stride = min(len(self.rise) // SAMPLE + 1, max(len(self.starts) // 10, 1))
        rank = np.arange(len(self.rise)) - np.repeat(self.starts, np.diff(self.starts, append=len(self.rise)))
        chosen = (np.cumsum(self.first) - 1) % stride == 0
        kept = np.flatnonzero(chosen & (rank < max(2 * SAMPLE // np.sum(chosen & self.first), 1)))[
            : 2 * SAMPLE
        ]
        return replace(
            self, **{name: getattr(self, name)[kept] for name in ("item", "since", "until", "rise", "row")}
        )

    def per_item(self, values: Array) -> Array:
        return np.add.reduceat(values, self.starts)


def make_steps(readings: Readings, options: Options, straight: bool) -> Steps:
    """`straight` says that damage should grow in proportion to time, which lets a starting level be estimated."""
    frame, notes = readings.frame, readings.table.notes
    if readings.dated and not options.destructive:
        frame = frame.assign(time=frame.time - frame.time.groupby(frame.item).transform("first"))
        notes.append(
            "Time is counted from each item's first reading, since dates do not say when it was new."
        )
    zeros = frame.level[frame.time == 0]
    start = zeros.mean() if len(zeros) else 0.0
    if options.start_level is not None or (readings.dated and frame.level.mean() > start):
        start = options.start_level or 0.0  # in dated records, the first readings are not of new parts
    if options.destructive:
        frame = frame[frame.time > 0].assign(item=lambda kept: np.arange(len(kept)))
    item, until, level = (frame[name].to_numpy() for name in ("item", "time", "level"))
    first = np.append(True, np.diff(item) != 0)[: len(item)]
    since, rise = np.where(first, 0, np.roll(until, 1)), level - np.where(first, start, np.roll(level, 1))
    kept, exact = until > 0, zeros.nunique() <= 1
    if (
        straight
        and options.start_level is None
        and zeros.empty
        and (found := _offset(first, until - since, rise))
    ):
        start, kept, exact = found, ~first, False
        notes.append(
            f"There is no reading at time zero, and the first readings point to a start near {start:.4g}, not 0, so "
            "only changes between readings were used. Set --start-level, or try --exponent free if growth is curved."
        )
    elif not kept.any():
        raise InputError(f"{readings.table.name}: there is no reading after time zero")
    if not rise[kept].any():
        raise InputError(f"{readings.table.name}: the readings never change, so there is no growth to fit")
    sign = _direction(rise, first, kept)
    if sign < 0:
        notes.append(f"The signal falls, so damage is taken as the fall from {start:.6g}.")
    elif start:
        notes.append(f"Damage is taken as the rise from the starting level, {start:.6g}.")
    span = float(until.max())
    rows = frame.row.to_numpy()[kept]
    return Steps(
        item[kept],
        since[kept] / span,
        until[kept] / span,
        sign * rise[kept],
        rows,
        exact,
        span,
        float(start),
        sign,
    )


def _direction(rise: Array, first: Array, kept: Array) -> float:
    total, later = rise[kept].sum(), rise[~first]
    if (
        total * later.sum() < 0
        and len(later) > 3
        and abs(later.mean()) > 3 * later.std() / np.sqrt(len(later))
    ):
        raise InputError(
            "the readings move back toward their assumed start; give the level of a new part with --start-level"
        )
    return -1.0 if total < 0 else 1.0


def _offset(first: Array, gaps: Array, rise: Array) -> float | None:
    """The starting level, if first readings lie over four standard errors off the line that later ones follow."""
    if (~first).sum() < 3:
        return None
    rate, early, later = rise[~first].sum() / gaps[~first].sum(), gaps[first].sum(), gaps[~first].sum()
    variance = np.sum((rise - rate * gaps)[~first] ** 2 / gaps[~first]) / ((~first).sum() - 1)
    misses = (rise - rate * gaps)[first]
    scatter = max(variance * (early + early**2 / later), len(misses) * misses.var())
    return float(misses.mean()) if abs(misses.sum()) > 4 * np.sqrt(scatter) + 1e-9 * abs(rise).sum() else None
