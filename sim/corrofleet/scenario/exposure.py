"""Exposure and wear against calendar time, for many parts at once. Time zero is the scenario's start."""

import datetime
import math
from collections.abc import Sequence

import numpy as np

from corrofleet.models.lives import Array, Fatigue, LifeModel
from corrofleet.scenario.fleet import Installation
from corrofleet.scenario.policy import Rule
from corrofleet.scenario.timing import TIME, paces
from corrofleet.units import YEAR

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
    if (washing := installation.component.washing) and rule.wash_every:
        washes = _wash_times(installation, rule, end)
        worn_off = np.minimum(washes + washing.lasts, np.append(washes[1:], np.inf))
        starts, own, spell = _overlay(starts, np.append(begin, np.column_stack([washes, worn_off])))
        stays, multiples = stays[own], multiples[own] * np.where(spell % 2, washing.factor, 1)
    return starts, stays, multiples


def _wash_times(installation: Installation, rule: Rule, end: float) -> Array:
    legs = installation.group.legs
    starts, phases = unroll([leg.hours for leg in legs], 0.0, end)
    calendar = Ramp(starts, np.array(paces(rule.wash_every, legs).get(TIME, [0.0] * len(legs)))[phases])
    return calendar.time_at(np.arange(1, float(calendar.value_at(np.array(max(end, 0.0)))) * (1 + _ROUNDING)))


class Exposure:
    """An installation's clock. A part is placed on it by an anchor: a time, and its exposure and fatigue load then."""

    def __init__(self, installation: Installation, rule: Rule, begin: float, end: float) -> None:
        self.model: LifeModel = installation.component.model
        self.starts, stays, multiples = stretches(installation, rule, begin, end)
        speeds, self.loads = np.array([(stay.speed, stay.load) for stay in installation.stays])[stays].T
        self.speeds = speeds * multiples
        lengths = np.diff(self.starts)
        self.values = np.append(0, np.cumsum(self.speeds[:-1] * lengths))
        self._load_values = np.append(0, np.cumsum(self._load_within(np.arange(len(lengths)), lengths)))

    def _place(self, time: Array) -> tuple[Array, Array]:
        index = (np.searchsorted(self.starts, time, "right") - 1).clip(0)
        return index, time - self.starts[index]

    def at(self, time: Array) -> Array:
        index, hours = self._place(time)
        return self.values[index] + self.speeds[index] * hours

    def _weight(self, exposure: Array) -> Array:
        return np.exp(np.minimum(-getattr(self.model, "beta", 0) * exposure, 300))

    def _load_within(self, index: Array, hours: Array) -> Array:
        growth = np.maximum(-getattr(self.model, "beta", 0) * self.speeds[index], 1e-30)
        return (
            self.loads[index]
            * self._weight(self.values[index])
            * np.expm1(np.minimum(growth * hours, 300))
            / growth
        )

    def _load_at(self, time: Array) -> Array:
        index, hours = self._place(time)
        return self._load_values[index] + self._load_within(index, hours)

    def wear(self, anchor: Array, exposure: Array | float, load: Array | float, time: Array) -> Array:
        """Wear at a time no earlier than the anchor.

        Exposure is negative while a coating holds, but usage still counts.
        """
        origin = self.at(anchor) - exposure
        if isinstance(self.model, Fatigue):
            return load + (self._load_at(time) - self._load_at(anchor)) / self._weight(
                np.minimum(origin, self.at(anchor))
            )
        return np.maximum(self.at(time) - origin, 0) ** self.model.power
