"""Unrolling repeating schedules into the segments of the engines' clocks."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from corrofleet.engine.state import SEGMENT, Table


def unroll(hours: Sequence[float], horizon: float) -> tuple[Table, Table]:
    """The start of each phase up to the horizon, and its place in the schedule."""
    if len(hours) == 1:
        return np.zeros(1), np.zeros(1, int)
    offsets = np.cumsum([0.0, *hours])
    rounds = np.arange(math.floor(horizon / offsets[-1]) + 1)
    starts = (rounds[:, None] * offsets[-1] + offsets[:-1]).ravel()
    return starts[starts <= horizon], np.tile(np.arange(len(hours)), len(rounds))[starts <= horizon]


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
