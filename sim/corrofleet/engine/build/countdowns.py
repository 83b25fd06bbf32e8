"""Intervals as the engine counts them, and how far each member has got at the start."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from corrofleet.engine import codes
from corrofleet.engine.build.timeline import Clocks
from corrofleet.engine.records import Array, Records
from corrofleet.engine.rules.clock import snap
from corrofleet.engine.state import Count, Countdown
from corrofleet.scenario.exposure import Ramp, unroll
from corrofleet.scenario.fleet import Group
from corrofleet.scenario.timing import MONTHS, TIME, Dates, When, paces

_OVERDUE = 1e-6  # of an interval; an overdue visit is placed just after the start
_ROUNDING = 1e-9  # of an interval


@dataclass(frozen=True)
class Measure:
    """One count, before it is given to any member. Its ramp gains 1 in each whole interval."""

    kind: codes.CountKind
    stoppable: bool
    ramp: Ramp
    spread: float = 1.0  # the share of it over which `stagger` spreads the members


class Calendar:
    """One group's schedule, from the earliest time that matters to the horizon."""

    def __init__(self, group: Group, start: datetime.date, earliest: float, horizon: float) -> None:
        self.group, self.start, self.earliest, self.horizon = group, start, earliest, horizon
        self.starts, self.phases = unroll([leg.hours for leg in group.legs], earliest, horizon)

    def ramp(self, rates: Sequence[float] | Array) -> Ramp:
        """From a rate for each leg."""
        return Ramp(self.starts, np.asarray(rates, float)[self.phases])

    def repeating(self, when: When, multiple: float = 1.0) -> list[Measure]:
        if isinstance(when, Dates):
            dates = self._dates(when)
            return [Measure(codes.DATED, False, Ramp(dates[:-1], 1 / np.diff(dates)))]
        return [
            Measure(codes.REPEATING, self._stops(name), self.ramp(np.divide(own, multiple)))
            for name, own in paces(when, self.group.legs).items()
        ]

    def first(self, when: When, then: When, multiple: float = 1.0) -> list[Measure]:
        """The wait for the first due point, before an interval of `then`."""
        hours, later = [leg.hours for leg in self.group.legs], paces(then, self.group.legs)
        found = []
        for name, rates in paces(when, self.group.legs).items():
            repeats = np.dot(later[name], hours) / multiple if name in later else 0.0
            spread = min(np.dot(rates, hours) / repeats, 1.0) if repeats else 1.0
            found.append(Measure(codes.ONCE, self._stops(name), self.ramp(rates), spread))
        return found

    def _stops(self, measure: str) -> bool:
        return measure != TIME and not self.group.asset.usage_when_down

    def _dates(self, when: Dates) -> Array:
        """In hours, from before the earliest time to after the horizon."""
        zero = np.datetime64(self.start, "h")
        first, last = ((zero + int(hours)).astype("datetime64[Y]") for hours in (self.earliest, self.horizon))
        years = np.arange(first - 2, last + 3).astype("datetime64[M]")
        months = (years[:, None] + [MONTHS.index(month) for month in when.months]).ravel()
        days = np.minimum(months.astype("datetime64[D]") + when.day, (months + 1).astype("datetime64[D]")) - 1
        return (days.astype("datetime64[h]") - zero).astype(float)


def targets_from_entry(measures: list[Measure], entries: Array, head_starts: Array) -> Array:
    """Each member's targets at time zero, if all that fell due since it entered service was done on time."""
    if not measures:
        return np.zeros((len(entries), 0))
    waits = any(measure.kind == codes.ONCE for measure in measures)
    targets = np.column_stack(
        [
            np.full(len(entries), np.inf)
            if waits and measure.kind != codes.ONCE
            else measure.ramp.value_at(entries) + 1 - head_starts * measure.spread
            if measure.kind != codes.DATED
            else _restarted(measure, entries)
            for measure in measures
        ]
    )
    alone = sum(measure.kind != codes.ONCE for measure in measures) == 1
    while (past := (due := _due(measures, targets)) <= 0).any():
        targets[past] = np.column_stack([_restarted(measure, due[past], alone) for measure in measures])
    return targets


def _due(measures: list[Measure], targets: Array) -> Array:
    return snap(
        np.min([measure.ramp.time_at(own) for measure, own in zip(measures, targets.T, strict=True)], axis=0)
    )


def _restarted(measure: Measure, times: Array, alone: bool = False) -> Array:
    """A count that runs `alone` restarts at whole intervals, so it can go straight on to time zero."""
    if measure.kind == codes.ONCE:
        return np.full(len(times), np.inf)
    today = measure.ramp.value_at(np.zeros(1))
    if measure.kind == codes.DATED:
        return np.full(len(times), np.floor(today + _ROUNDING) + 1)
    values = measure.ramp.value_at(times)
    return values + 1 + alone * np.floor(today - values)


def targets_from_visits(measures: list[Measure], visited: Array) -> Array:
    """The targets of members whose last visit is on record."""
    today = [measure.ramp.value_at(np.zeros(1)) for measure in measures]
    targets = [_restarted(measure, visited) for measure in measures]
    return np.maximum(np.reshape(targets, (-1, len(visited))), np.reshape(today, (-1, 1)) + _OVERDUE).T


class Counts:
    """Collects counts into one array."""

    def __init__(self, clocks: Clocks) -> None:
        self._clocks, self._pieces, self._size = clocks, [Count.zeros(0)], 0

    def add(self, measures: list[Measure], targets: Array) -> Records[Countdown]:
        """A countdown for each row of targets."""
        piece, countdowns = Count.zeros(targets.shape), Countdown.zeros(len(targets))
        for column, measure in enumerate(measures):
            piece["clock"][:, column] = self._clocks.add(measure.ramp.starts, measure.ramp.rates)
            piece["kind"][:, column], piece["stoppable"][:, column] = measure.kind, measure.stoppable
        piece["opening"] = targets
        countdowns["first"] = self._size + np.arange(len(targets)) * len(measures)
        countdowns["last"] = countdowns["first"] + len(measures)
        self._pieces.append(piece)
        self._size += targets.size
        return countdowns

    def add_idle(self, measures: list[Measure], number: int) -> Records[Countdown]:
        """Countdowns that the rules will start."""
        return self.add(measures, np.full((number, len(measures)), np.inf))

    def records(self) -> Records[Count]:
        return Count.join(self._pieces)
