"""Exposure and wear against calendar time, for many parts at once. Time zero is the scenario's start."""

import datetime
import math
from collections.abc import Sequence

import numpy as np

from corrofleet.models.lives import Array, Fatigue, LifeModel
from corrofleet.scenario.fleet import Installation
from corrofleet.scenario.policy import Rule
from corrofleet.units import YEAR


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
        every = rule.number("wash_every")
        times, phases = unroll(
            [washing.lasts, every - washing.lasts] if washing.lasts < every else [every],
            every,
            max(end, every),
        )
        starts, own, washed = _overlay(starts, np.append(begin, times))
        stays, multiples = (
            stays[own],
            multiples[own] * np.append(1, np.where(phases == 0, washing.factor, 1))[washed],
        )
    return starts, stays, multiples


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
