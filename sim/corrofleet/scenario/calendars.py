"""An interval as counts that fill against calendar time. Time zero is the scenario's start."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from corrofleet.models.lives import Array
from corrofleet.scenario.exposure import Ramp, unroll
from corrofleet.scenario.timing import MONTHS, TIME, Dates, Leg, When, amounts, paces


class Interval(NamedTuple):
    every: When
    first: When = None
    multiple: float = 1.0  # of `every`


@dataclass(frozen=True)
class Measure:
    """One count, before it is given to any member. Its ramp gains 1 in each whole interval."""

    name: str  # a usage, or TIME
    kind: Literal["once", "repeating", "dated"]
    ramp: Ramp
    amount: float = np.inf  # how much of the usage makes an interval; the least, if it differs by place
    spread: float = 1.0  # the share of it over which `stagger` spreads the members


class Calendar:
    """A schedule, laid out from one time to another."""

    def __init__(self, legs: Sequence[Leg], start: datetime.date, begin: float, end: float) -> None:
        self.legs, self.start, self.begin, self.end = legs, start, begin, end
        self.starts, self.phases = unroll([leg.hours for leg in legs], begin, end)

    def ramp(self, rates: Sequence[float] | Array) -> Ramp:
        """From a rate for each leg."""
        return Ramp(self.starts, np.asarray(rates, float)[self.phases])

    def usage(self, name: str) -> Ramp:
        return self.ramp([leg.usage.get(name, 0.0) for leg in self.legs])

    def measures(self, interval: Interval) -> list[Measure]:
        """Those of the wait for `first`, and then those of `every`. Any calendar gives them in the same order."""
        return self._first(*interval) + self._repeating(interval.every, interval.multiple)

    def _repeating(self, when: When, multiple: float) -> list[Measure]:
        if isinstance(when, Dates):
            dates = self._dates(when)
            return [Measure(TIME, "dated", Ramp(dates[:-1], 1 / np.diff(dates)))]
        return [
            Measure(name, "repeating", self.ramp(np.divide(own, multiple)), amounts(when)[name] * multiple)
            for name, own in paces(when, self.legs).items()
        ]

    def _first(self, every: When, first: When, multiple: float) -> list[Measure]:
        hours, later = [leg.hours for leg in self.legs], paces(every, self.legs)
        found = []
        for name, rates in paces(first, self.legs).items():
            repeats = np.dot(later[name], hours) / multiple if name in later else 0.0
            spread = min(np.dot(rates, hours) / repeats, 1.0) if repeats else 1.0
            found.append(Measure(name, "once", self.ramp(rates), amounts(first)[name], spread))
        return found

    def _dates(self, when: Dates) -> Array:
        """In hours, from before the beginning to after the end."""
        zero = np.datetime64(self.start, "h")
        first, last = ((zero + int(hours)).astype("datetime64[Y]") for hours in (self.begin, self.end))
        years = np.arange(first - 2, last + 3).astype("datetime64[M]")
        months = (years[:, None] + [MONTHS.index(month) for month in when.months]).ravel()
        days = np.minimum(months.astype("datetime64[D]") + when.day, (months + 1).astype("datetime64[D]")) - 1
        return (days.astype("datetime64[h]") - zero).astype(float)
