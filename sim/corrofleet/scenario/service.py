"""How far some like members have got through an interval at the start, by their real time and usage."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from corrofleet.models.lives import Array
from corrofleet.scenario.calendars import Calendar, Interval, Measure
from corrofleet.scenario.timing import Amount, Leg, usual_hours
from corrofleet.units import YEAR

OLDEST = 100 * YEAR  # no date that is inferred from usage lies further back
_INSTANT = 1e-6  # hours
_ROUNDING = 1e-9  # of an interval


@dataclass(frozen=True)
class Marks:
    """A moment in each member's past from which work is counted, and how hard the member has been used since."""

    time: Array  # NaN where there is none
    scales: Mapping[str, Array]  # real usage since then, as a multiple of the scenario's
    extras: Mapping[str, Array]  # real usage over a time in which the scenario has none

    def at(self, time: Array) -> "Marks":
        return replace(self, time=time)

    def take(self, members: Array) -> "Marks":
        scales, extras = (
            {name: own[members] for name, own in by.items()} for by in (self.scales, self.extras)
        )
        return Marks(self.time[members], scales, extras)

    def unless(self, chosen: Array, others: "Marks") -> "Marks":
        """These marks, but the others for the chosen members."""
        scales, extras = (
            {name: np.where(chosen, theirs[name], own) for name, own in ours.items()}
            for ours, theirs in ((self.scales, others.scales), (self.extras, others.extras))
        )
        return Marks(np.where(chosen, others.time, self.time), scales, extras)


class Progress(NamedTuple):
    left: Array  # by member and measure, the share of an interval still to go; infinite if it is not counting
    due: Array  # when the work fell due, if that is no later than the start; and otherwise infinite

    def take(self, members: Array) -> "Progress":
        return Progress(self.left[members], self.due[members])

    @classmethod
    def join(cls, pieces: Sequence["Progress"]) -> "Progress":
        return cls(*map(np.concatenate, zip(*pieces, strict=True)))


class Service:
    """Members that kept to one schedule until the start. NaN stands for whatever is not known.

    `entered` is when each entered service, `used` is each usage to date, and `seen` is its earliest record.
    """

    def __init__(
        self,
        legs: Sequence[Leg],
        start: datetime.date,
        entered: Array,
        used: Mapping[str, Array],
        seen: Array,
    ) -> None:
        self.legs, self.start, self.used = legs, start, used
        inferred = self._time_taken(used, dict.fromkeys(used, np.ones(len(entered))), len(entered))
        self.entered = np.where(np.isnan(entered), np.minimum(inferred, np.fmin(seen, 0)), entered)
        ones, zeros = (dict.fromkeys(used, np.full(len(entered), value)) for value in (1.0, 0.0))
        self.start_marks = Marks(np.zeros(len(entered)), ones, zeros)
        self.entry = self._marks(np.nan_to_num(self.entered), used, self.start_marks)

    def recorded(self, time: Array, used_then: Mapping[str, Array]) -> Marks:
        """Marks from a date, the usage then, or both."""
        since = {name: self.used[name] - own for name, own in used_then.items()}
        inferred = np.maximum(self._time_taken(since, self.entry.scales, len(time)), self.entry.time)
        return self._marks(np.where(np.isnan(time), inferred, time), since, self.entry)

    def _calendar(self, times: Array) -> Calendar:
        return Calendar(self.legs, self.start, np.nanmin(times, initial=0), np.nanmax(times, initial=0))

    def _time_taken(self, amounts: Mapping[str, Array], scales: Mapping[str, Array], size: int) -> Array:
        """When these amounts of usage began to build up, by the one that goes furthest back."""
        found, cycle = np.full(size, np.nan), sum(leg.hours for leg in self.legs)
        for name, real in amounts.items():
            each = usual_hours(Amount(1.0, name), self.legs)
            if each == np.inf or np.isnan(real).all():
                continue
            usual = np.divide(real, scales[name], out=real * 0, where=scales[name] > 0)
            ramp = self._calendar(np.maximum(-usual * each - cycle, -OLDEST)).usage(name)
            then = ramp.value_at(np.zeros(1)) - usual
            times = np.where(then > 0, ramp.time_at(np.nan_to_num(then)), ramp.starts[0])
            found = np.fmin(found, np.where(usual > 0, np.minimum(times, 0), usual))
        return found

    def _marks(self, time: Array, since: Mapping[str, Array], otherwise: Marks) -> Marks:
        scales, extras = dict(otherwise.scales), dict(otherwise.extras)
        for name, real in since.items():
            if (given := ~np.isnan(real + time)).any():
                ramp = self._calendar(time).usage(name)
                usual = ramp.value_at(np.zeros(1)) - ramp.value_at(np.nan_to_num(time))
                scales[name] = np.divide(real, usual, out=scales[name].copy(), where=given & (usual > 0))
                extras[name] = np.where(given, real * (usual <= 0), extras[name])
        return Marks(time, scales, extras)

    def progress(
        self, interval: Interval, marks: Marks, fresh: Array | bool = False, ahead: Array | float = 0.0
    ) -> Progress:
        """With nothing done since the marks.

        A member is `fresh` if the work has never been done, so that `first` applies and it can be staggered `ahead`.
        """
        measures = self._calendar(marks.time).measures(interval)
        shares = _shares(measures, marks, fresh, ahead)
        left = shares.copy()
        for column, measure in enumerate(measures):
            usual = measure.ramp.value_at(np.zeros(1)) - measure.ramp.value_at(marks.time)
            left[:, column] -= (
                usual * _scale(measure, marks) + marks.extras.get(measure.name, 0) / measure.amount
            )
        due = _due(measures, marks, shares)
        passed = (due <= _INSTANT) | (left <= _ROUNDING).any(axis=1)
        return Progress(left, np.where(passed, np.minimum(due, 0), np.inf))

    def last_on_time(
        self, interval: Interval, marks: Marks, fresh: Array | bool, ahead: Array | float, pause: float = 0.0
    ) -> Array:
        """When the work was last done since the marks, if it was never late. The counts `pause` each time."""
        measures = self._calendar(marks.time).measures(interval)
        last, due = (
            np.full(len(marks.time), np.nan),
            _due(measures, marks, _shares(measures, marks, fresh, ahead)),
        )
        repeating = [measure for measure in measures if measure.kind != "once"]
        while len(members := np.flatnonzero(due <= _INSTANT)):
            own = marks.take(members)
            last[members] = _leap(repeating, own.at(due[members]), pause).clip(max=0)
            own = own.at(last[members] + pause)
            due[members] = _due(repeating, own, _shares(repeating, own, False, 0.0))
        return last


def _scale(measure: Measure, marks: Marks) -> Array:
    return marks.scales.get(measure.name, np.ones(len(marks.time)))


def _over(shares: Array | float, rates: Array) -> Array:
    return np.divide(shares, rates, out=np.full(len(rates), np.inf), where=rates > 0)


def _shares(measures: list[Measure], marks: Marks, fresh: Array | bool, ahead: Array | float) -> Array:
    """How much of each count lies between the marks and the next due point."""
    shares = np.empty((len(marks.time), len(measures)))
    waiting = np.logical_and(fresh, any(measure.kind == "once" for measure in measures))
    for column, measure in enumerate(measures):
        share = 1 - np.multiply(ahead, fresh) * measure.spread
        if measure.kind == "dated":
            value = measure.ramp.value_at(marks.time)
            share = np.floor(value + _ROUNDING) + 1 - value
        shares[:, column] = np.where(waiting == (measure.kind == "once"), share, np.inf)
    return shares


def _due(measures: list[Measure], marks: Marks, shares: Array) -> Array:
    """Only times up to the start can be relied on."""
    due = np.full(len(marks.time), np.inf)
    for measure, share in zip(measures, shares.T, strict=True):
        goal = measure.ramp.value_at(marks.time) + _over(share, _scale(measure, marks))
        due = np.minimum(due, measure.ramp.time_at(goal))
    return due


def _leap(measures: list[Measure], done: Marks, pause: float) -> Array:
    """From one time that the work was done straight to the last, wherever its rhythm is regular."""
    if measures and all(measure.kind != "dated" and np.ptp(measure.ramp.rates) == 0 for measure in measures):
        cycle = pause + _over(
            1.0, np.max([own.ramp.rates[0] * _scale(own, done) for own in measures], axis=0)
        )
        return done.time + np.floor((_INSTANT - done.time) / cycle) * np.where(cycle < np.inf, cycle, 0)
    if len(measures) != 1 or pause:
        return done.time
    ramp, scale = measures[0].ramp, _scale(measures[0], done)
    value = ramp.value_at(done.time)
    value = np.floor(value + _ROUNDING) if measures[0].kind == "dated" else value
    rounds = np.floor((ramp.value_at(np.zeros(1)) - value) * scale + _ROUNDING)
    return np.where(rounds > 0, ramp.time_at(value + _over(rounds, scale)), done.time)
