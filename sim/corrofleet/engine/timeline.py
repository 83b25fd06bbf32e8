"""Unrolling repeating schedules into the segments of the engines' clocks."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from corrofleet.engine.clock import snap
from corrofleet.engine.state import SEGMENT, Table
from corrofleet.scenario.resources import Shift
from corrofleet.scenario.work import Washing
from corrofleet.units import DAY

WEEK = 7 * DAY


def unroll(hours: Sequence[float], horizon: float) -> tuple[Table, Table]:
    """The start of each phase up to the horizon, and its place in the schedule."""
    if len(hours) == 1:
        return np.zeros(1), np.zeros(1, int)
    offsets = np.cumsum([0.0, *hours])
    rounds = np.arange(math.floor(horizon / offsets[-1]) + 1)
    starts = (rounds[:, None] * offsets[-1] + offsets[:-1]).ravel()
    return starts[starts <= horizon], np.tile(np.arange(len(hours)), len(rounds))[starts <= horizon]


def overlay(starts: Table, others: Table) -> tuple[Table, Table, Table]:
    """The stretches that two timelines cut together, and which stretch of each they lie in."""
    joint = np.union1d(starts, others)
    return joint, np.searchsorted(starts, joint, "right") - 1, np.searchsorted(others, joint, "right") - 1


def washes(washing: Washing, every: float, horizon: float) -> tuple[Table, Table]:
    """Starts and clock multiples. Nothing is slowed before the first wash."""
    if washing.lasts >= every:
        return np.array([0.0, every]), np.array([1.0, washing.factor])
    starts, phase = unroll([washing.lasts, every - washing.lasts], horizon)
    return starts, np.where((phase == 0) & (starts > 0), washing.factor, 1.0)


def shifts(shift: Shift | None, weekday: int, horizon: float) -> tuple[Table, Table]:
    """Starts, and whether the crew works from each. Time zero is the start of `weekday`."""
    if shift is None:
        return np.zeros(1), np.ones(1)
    weeks = np.arange(-1, horizon // WEEK + 3)[:, None, None] * WEEK - weekday * DAY
    opens, closes = snap(weeks + np.array(shift.windows())).reshape(-1, 2).T
    starts = np.unique(np.concatenate([opens, closes]).clip(0))
    return starts, (np.searchsorted(opens, starts, "right") > np.searchsorted(closes, starts, "right")) * 1.0


class Clocks:
    """Collects clocks into one array of segments."""

    def __init__(self) -> None:
        self._pieces: list[Table] = []
        self._size = 0

    def add(self, starts: Table, rates: ArrayLike, loads: ArrayLike = 0.0) -> tuple[int, int]:
        """Gives the first and last segment of the new clock."""
        piece = np.zeros(len(starts), SEGMENT)
        piece["start"], piece["rate"], piece["load"] = starts, rates, loads
        piece = piece[np.append(True, (np.diff(piece["rate"]) != 0) | (np.diff(piece["load"]) != 0))]
        gains = (piece["rate"][:-1] * np.diff(piece["start"])).astype(np.longdouble)
        piece["value"][1:] = np.cumsum(gains)
        self._pieces.append(piece)
        self._size += len(piece)
        return self._size - len(piece), self._size - 1

    def segments(self) -> Table:
        return np.concatenate(self._pieces, dtype=SEGMENT)
