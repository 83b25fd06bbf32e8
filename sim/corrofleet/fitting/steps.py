"""Readings as steps of growing damage, which is what every degradation likelihood is written in."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from corrofleet.fitting.effects import Effects
from corrofleet.fitting.likelihood import Values
from corrofleet.fitting.readings import Readings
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
    stress: Array
    group: Array
    effects: Effects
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

    @property
    def sizes(self) -> Array:
        """How many steps each item has."""
        return np.diff(self.starts, append=len(self.rise))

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

    def paced(self, values: Values, exponent: float) -> "Steps":
        """With time turned into exposure, by each step's stress and group."""
        if not self.effects.names:
            return self
        paces = np.exp(self.effects.log_paces(values, self.stress, self.group, exponent))
        gains = paces * (self.until - np.where(self.first, 0, self.since))
        total = np.cumsum(gains)
        until = total - np.repeat((total - gains)[self.starts], self.sizes)
        until[self.first] = gains[
            self.first
        ]  # set exactly, since subtracting a large running sum would leave rounding error
        since = np.where(self.first, paces * self.since, np.roll(until, 1))
        paced = replace(self, since=since, until=until, effects=Effects())
        vars(paced).update(first=self.first, starts=self.starts, damage=self.damage)
        return paced

    def thinned(self) -> "Steps":
        """About `SAMPLE` steps, from items spread through the file, each whole unless it is very long."""
        stride = min(len(self.rise) // SAMPLE + 1, max(len(self.starts) // 10, 1))
        rank = np.arange(len(self.rise)) - np.repeat(self.starts, self.sizes)
        chosen = (np.cumsum(self.first) - 1) % stride == 0
        kept = np.flatnonzero(chosen & (rank < max(2 * SAMPLE // np.sum(chosen & self.first), 1)))[
            : 2 * SAMPLE
        ]
        return replace(
            self,
            **{
                name: getattr(self, name)[kept]
                for name in ("item", "since", "until", "rise", "row", "stress", "group")
            },
        )

    def per_item(self, values: Array) -> Array:
        return np.add.reduceat(values, self.starts)


def make_steps(readings: Readings, exponent: float | None) -> Steps:
    """Given the power of time that damage should follow, a starting level can be estimated."""
    frame, table = readings.frame, readings.table
    zeros = frame.level[frame.time == 0]
    start = _start(readings, zeros)
    if readings.destructive:
        _require_a_start(readings, frame[frame.time > 0], start, known=len(zeros) > 0)
        frame = frame[frame.time > 0].assign(item=lambda kept: np.arange(len(kept)))
    item, until, level = (frame[name].to_numpy() for name in ("item", "time", "level"))
    first = np.append(True, np.diff(item) != 0)[: len(item)]
    since, rise = np.where(first, 0, np.roll(until, 1)), level - np.where(first, start, np.roll(level, 1))
    kept, exact = until > 0, zeros.nunique() <= 1 or readings.destructive
    may_be_off = zeros.empty and not readings.start_is_sure
    if exponent and may_be_off and (found := _offset(frame, first, until**exponent - since**exponent, rise)):
        table.notes.append(
            f"There is no reading at time zero, and the first readings point to a start near {start + found:.4g}, not "
            f"{start:.4g}, so only changes between readings were used. Set --start-level"
            + (", or try --exponent free if growth is curved." if exponent == 1 else " if you know it.")
        )
        start, kept, exact = start + found * (readings.start is None), ~first, False
    elif not kept.any():
        mend = (
            "; with one date for each item, give a column of dates in service, or --register"
            * readings.ageless
        )
        raise table.fault(f"there is no reading after time zero{mend}")
    if not rise[kept].any():
        raise table.fault("the readings never change, so there is no growth to fit")
    sign, span = _direction(readings, rise, first, kept), float(until.max())
    if sign < 0 and readings.nominal is None:
        table.notes.append(f"The signal falls, so damage is taken as the fall from {start:.6g}.")
    elif start and readings.nominal is None:
        table.notes.append(f"Damage is taken as the rise from the starting level, {start:.6g}.")
    times = (since[kept] / span, until[kept] / span)
    known = (frame[name].to_numpy()[kept] for name in ("row", "stress", "group"))
    return Steps(
        item[kept], *times, sign * rise[kept], *known, readings.effects, exact, span, float(start), sign
    )  # type: ignore[call-arg]


def _start(readings: Readings, zeros: pd.Series) -> float:
    if readings.start is not None:
        return readings.start
    start = zeros.mean() if len(zeros) else 0.0
    # Where ages are not known, the first readings of a level that grows are not of new parts.
    return (
        0.0
        if readings.ageless and readings.frame.level[readings.frame.time > 0].median() > zeros.median()
        else start
    )


def _require_a_start(readings: Readings, frame: pd.DataFrame, start: float, known: bool) -> None:
    """Samples that come nearer the assumed start as time goes on did not start there."""
    if known or readings.start is not None or frame.time.nunique() < 2:
        return
    conditions = [frame.stress, frame.group]
    time, distance = (
        own - own.groupby(conditions).transform("mean") for own in (frame.time, abs(frame.level - start))
    )
    if time @ distance < 0:
        raise readings.table.fault(
            "the readings fall with time, and none is of a new sample; give the level of a "
            "new one with --start-level"
        )


def _direction(readings: Readings, rise: Array, first: Array, kept: Array) -> float:
    table, total, later = readings.table, rise[kept].sum(), rise[~first]
    if total * later.sum() < 0 and len(later) > 1:
        is_clear = len(later) > 3 and abs(later.mean()) > 3 * later.std() / np.sqrt(len(later))
        if is_clear or (total * later <= 0).all():
            raise table.fault(
                "the readings move back toward their assumed start; give the level of a new part "
                "with --start-level, or --nominal for a thickness"
            )
    sign = -1.0 if total < 0 else 1.0
    if len(later) > 8 and np.mean(sign * later < 0) > 0.8:
        row = readings.frame.row.to_numpy()[(sign * rise * kept).argmax()]
        raise table.error(row, None, "this reading jumps against the run of all the others; check it")
    if readings.nominal is not None and sign != (-1 if readings.start else 1):
        raise table.fault(
            f"the readings rise, though with a nominal they are what is left. If they are what is "
            f"lost, name them with {table.advice.column('loss')}"
        )
    if sign < 0 and readings.sense == "loss":
        table.notes.append(
            "The heading speaks of damage, yet the readings fall with time. Check that they are what it says."
        )
    return sign


def _offset(frame: pd.DataFrame, first: Array, gaps: Array, rise: Array) -> float | None:
    """How far first readings lie off the line that later ones follow, if that is over four standard errors."""
    if (~first).sum() < 3:
        return None
    sums = pd.DataFrame({"rise": rise * ~first, "gap": gaps * ~first}).groupby(
        [frame.stress.to_numpy(), frame.group.to_numpy()]
    )
    if sums.ngroups > 1:  # each stress and group has a pace of its own
        paces = (sums.rise.transform("sum") / sums.gap.transform("sum")).to_numpy()
        if not (paces * paces[0] > 0).all():
            return None
        gaps = gaps * abs(paces)
    rate, early, later = rise[~first].sum() / gaps[~first].sum(), gaps[first].sum(), gaps[~first].sum()
    variance = np.sum((rise - rate * gaps)[~first] ** 2 / gaps[~first]) / ((~first).sum() - 1)
    misses = (rise - rate * gaps)[first]
    scatter = max(variance * (early + early**2 / later), len(misses) * misses.var())
    return float(misses.mean()) if abs(misses.sum()) > 4 * np.sqrt(scatter) + 1e-9 * abs(rise).sum() else None
