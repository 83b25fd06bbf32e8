"""Exposure and wear against calendar time, for many parts at once. Time zero is the scenario's start."""

import datetime
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import exprel

from corrofleet.models.lives import Array
from corrofleet.scenario.fleet import Installation
from corrofleet.scenario.policy import Rule
from corrofleet.scenario.timing import TIME, When, paces
from corrofleet.units import YEAR

STEEPEST = 300.0  # a cap on the log of corrosion's effect on fatigue
_ROUNDING = 1e-14  # the relative error that a running total may have gathered


class Ramp:
    """A total that rises at a steady rate from each start, and is zero at the first."""

    def __init__(self, starts: Array, rates: Array) -> None:
        self.starts, self.rates = starts, rates
        self.values = np.append(0, np.cumsum((rates[:-1] * np.diff(starts)).astype(np.longdouble))).astype(
            float
        )

    def value_at(self, times: Array) -> Array:
        index = (np.searchsorted(self.starts, times, "right") - 1).clip(0)
        return self.values[index] + self.rates[index] * (times - self.starts[index])

    def time_at(self, values: Array) -> Array:
        """When it first reaches each value; infinite if it never does."""
        index = (np.searchsorted(self.values, values * (1 - _ROUNDING)) - 1).clip(0)
        rates, gaps = self.rates[index], values - self.values[index]
        return self.starts[index] + np.divide(
            gaps, rates, out=np.full(np.shape(gaps), np.inf), where=rates > 0
        )


def unroll(hours: Sequence[float], begin: float, end: float) -> tuple[Array, Array]:
    """The start of each phase from `begin` to `end`, and its place in the schedule, which repeats both ways."""
    if len(hours) == 1:
        return np.array([begin]), np.zeros(1, int)
    offsets = np.cumsum([0.0, *hours])
    rounds = np.arange(math.floor(begin / offsets[-1]), math.floor(end / offsets[-1]) + 1)
    starts, phases = (
        (rounds[:, None] * offsets[-1] + offsets[:-1]).ravel(),
        np.tile(np.arange(len(hours)), len(rounds)),
    )
    kept = slice(max(np.searchsorted(starts, begin, "right") - 1, 0), np.searchsorted(starts, end, "right"))
    return np.maximum(starts[kept], begin), phases[kept]


def _overlay(starts: Array, others: Array) -> tuple[Array, Array, Array]:
    """The stretches that two timelines cut together, and which stretch of each they lie in."""
    joint = np.union1d(starts, others)
    return joint, np.searchsorted(starts, joint, "right") - 1, np.searchsorted(others, joint, "right") - 1


def _months(start: datetime.date, begin: float, end: float) -> tuple[Array, Array, Array]:
    """Calendar months from `begin` to `end`: when each starts, which it is, and the years to its middle."""
    zero = np.datetime64(start, "h")
    first, last = ((zero + math.floor(hours)).astype("datetime64[M]") for hours in (begin, end))
    months = np.arange(first, last + 2)
    edges = (months.astype("datetime64[h]") - zero).astype(float)
    return np.maximum(edges[:-1], begin), months[:-1].astype(int) % 12, (edges[:-1] + edges[1:]) / 2 / YEAR


def stretches(installation: Installation, rule: Rule, begin: float, end: float) -> tuple[Array, Array, Array]:
    """Where the clock changes pace: the start of each stretch, its stay, and a multiple of that stay's speed."""
    starts, stays = unroll([stay.hours for stay in installation.stays], begin, end)
    multiples = np.ones(len(starts))
    if installation.changes_monthly:
        times, months, years = _months(installation.start, begin, end)
        starts, own, month = _overlay(starts, times)
        stays = stays[own]
        seasons = np.array([stay.seasons or np.ones(12) for stay in installation.stays])[stays, months[month]]
        growth = np.log1p([stay.trend for stay in installation.stays])[stays] * years[month].clip(0)
        multiples = seasons * np.exp(growth.clip(-50, 50))
    if (washing := installation.component.washing) and (rule.wash_every or installation.past_washes):
        past = _wash_times(installation, installation.past_washes, begin - washing.lasts, 0.0)
        future = _wash_times(installation, rule.wash_every, 0.0, max(end, 0.0))
        washes = np.append(past, future[future > 0])
        worn_off = np.minimum(washes + washing.lasts, np.append(washes[1:], np.inf))
        starts, own, spell = _overlay(
            starts, np.append(begin, np.column_stack([washes, worn_off]).clip(begin))
        )
        stays, multiples = stays[own], multiples[own] * np.where(spell % 2, washing.factor, 1)
    return starts, stays, multiples


def _wash_times(installation: Installation, every: When, begin: float, end: float) -> Array:
    """Washes fall a whole number of intervals from time zero."""
    legs = installation.group.legs
    if not (rates := paces(every, legs).get(TIME)):
        return np.zeros(0)
    starts, phases = unroll([leg.hours for leg in legs], begin, end)
    calendar = Ramp(starts, np.array(rates)[phases])
    today, last = calendar.value_at(np.array([0.0, end]))
    counts = np.arange(-np.floor(today), (last - today) * (1 + _ROUNDING) + _ROUNDING)
    times = calendar.time_at(today + counts)
    return times[np.isfinite(times)].clip(begin, end)


class Step(NamedTuple):
    """What a stretch of service brings a part."""

    exposure: Array
    usage: Array  # of a fatigue part
    load: (
        Array  # that usage, weighted by the corrosion of a part that was bare and sound as the stretch began
    )


class Exposure:
    """An installation's clock, if its usage never stops."""

    def __init__(self, installation: Installation, rule: Rule, begin: float, end: float) -> None:
        self._growth = -getattr(installation.component.model, "beta", 0.0)
        starts, stays, multiples = stretches(installation, rule, begin, end)
        speeds, loads = np.array([(stay.speed, stay.load) for stay in installation.stays])[stays].T
        self._exposure, self._usage = Ramp(starts, speeds * multiples), Ramp(starts, loads)
        self._loads = np.append(0, np.cumsum(self._load_within(np.arange(len(starts) - 1), np.diff(starts))))

    def between(self, start: Array, end: Array) -> Step:
        before = self._exposure.value_at(start)
        exposure, usage = (
            self._exposure.value_at(end) - before,
            self._usage.value_at(end) - self._usage.value_at(start),
        )
        if not self._growth:
            return Step(exposure, usage, usage)
        return Step(exposure, usage, (self._load_at(end) - self._load_at(start)) / self._weight(before))

    def _weight(self, exposure: Array) -> Array:
        return np.exp(np.minimum(self._growth * exposure, STEEPEST))

    def _load_within(self, index: Array, hours: Array) -> Array:
        growth = np.minimum(self._growth * self._exposure.rates[index] * hours, STEEPEST)
        return self._usage.rates[index] * self._weight(self._exposure.values[index]) * hours * exprel(growth)

    def _load_at(self, time: Array) -> Array:
        index = (np.searchsorted(self._exposure.starts, time, "right") - 1).clip(0)
        return self._loads[index] + self._load_within(index, time - self._exposure.starts[index])
