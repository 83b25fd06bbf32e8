"""Shifts, and the segments of the engines' clocks."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from corrofleet.engine.records import Array, Records
from corrofleet.engine.rules.clock import snap
from corrofleet.engine.state import Clock, Segment
from corrofleet.scenario.resources import Shift
from corrofleet.units import DAY

WEEK = 7 * DAY


@lru_cache(maxsize=4)
def _shifts(windows: tuple[tuple[float, float], ...], weekday: int, horizon: float) -> Records[Segment]:
    """A rate of 1 while the crew works. Time zero is the start of `weekday`. A search asks for these often."""
    # A night shift may run in from the week before the start, and a job may run on past the horizon.
    weeks = np.arange(-1, horizon // WEEK + 3)[:, None, None] * WEEK - weekday * DAY
    opens, closes = snap(weeks + np.array(windows)).reshape(-1, 2).T
    starts = np.unique(np.concatenate([opens, closes]).clip(0))
    works = np.searchsorted(opens, starts, "right") > np.searchsorted(closes, starts, "right")
    return _segments(starts, works * 1.0, 0.0, 0)


def _segments(starts: Array, rates: ArrayLike, loads: ArrayLike, paces: ArrayLike) -> Records[Segment]:
    piece = Segment.zeros(len(starts))
    piece["start"], piece["rate"], piece["load"] = starts, rates, loads
    piece["usual_rate"], piece["pace"] = rates, paces
    # Only a change of rate needs a new segment.
    piece = piece[
        np.append(True, np.any([np.diff(piece[name]) != 0 for name in ("rate", "load", "pace")], axis=0))
    ]
    gains = (piece["rate"][:-1] * np.diff(piece["start"])).astype(np.longdouble)
    piece["value"][1:] = np.cumsum(gains)
    return piece


class Clocks:
    """Collects clocks into one array of segments."""

    def __init__(self) -> None:
        self._pieces: list[Records[Segment]] = []
        self._size = 0
        self._known: dict[tuple[bytes, ...], Clock] = {}

    def add(
        self, starts: Array, rates: ArrayLike, loads: ArrayLike = 0.0, paces: Array | None = None
    ) -> Clock:
        """A clock that runs at these rates from these starts.

        `paces` numbers the draw that scales each rate. Without draws it never changes, so like clocks are shared.
        """
        if paces is not None:
            return self._new(_segments(starts, rates, loads, paces))
        key = tuple(np.asarray(values, float).tobytes() for values in (starts, rates, loads))
        if key not in self._known:
            self._known[key] = self._new(_segments(starts, rates, loads, 0))
        return self._known[key]

    def add_shift(self, shift: Shift | None, weekday: int, horizon: float) -> Clock:
        if shift is None:
            return self.add(np.zeros(1), np.ones(1))
        return self._new(_shifts(tuple(shift.windows()), weekday, horizon))

    def _new(self, piece: Records[Segment]) -> Clock:
        self._pieces.append(piece)
        clock = Clock.zeros(1)[0]
        clock.first, clock.last = self._size, self._size + len(piece) - 1
        self._size += len(piece)
        return clock

    def segments(self) -> Records[Segment]:
        return Segment.join(self._pieces)
