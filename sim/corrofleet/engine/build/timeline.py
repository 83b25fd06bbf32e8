"""Shifts, and the segments of the engines' clocks."""

import numpy as np
from numpy.typing import ArrayLike

from corrofleet.engine.records import Array, Records
from corrofleet.engine.rules.clock import snap
from corrofleet.engine.state import Clock, Segment
from corrofleet.scenario.resources import Shift
from corrofleet.units import DAY

WEEK = 7 * DAY


def shifts(shift: Shift | None, weekday: int, horizon: float) -> tuple[Array, Array]:
    """Starts, and whether the crew works from each. Time zero is the start of `weekday`."""
    if shift is None:
        return np.zeros(1), np.ones(1)
    # A night shift may run in from the week before the start, and a job may run on past the horizon.
    weeks = np.arange(-1, horizon // WEEK + 3)[:, None, None] * WEEK - weekday * DAY
    opens, closes = snap(weeks + np.array(shift.windows())).reshape(-1, 2).T
    starts = np.unique(np.concatenate([opens, closes]).clip(0))
    return starts, (np.searchsorted(opens, starts, "right") > np.searchsorted(closes, starts, "right")) * 1.0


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
            return self._new(starts, rates, loads, paces)
        key = tuple(np.asarray(values, float).tobytes() for values in (starts, rates, loads))
        if key not in self._known:
            self._known[key] = self._new(starts, rates, loads, 0)
        return self._known[key]

    def _new(self, starts: Array, rates: ArrayLike, loads: ArrayLike, paces: ArrayLike) -> Clock:
        piece = Segment.zeros(len(starts))
        piece["start"], piece["rate"], piece["load"] = starts, rates, loads
        piece["usual_rate"], piece["pace"] = rates, paces
        # Only a change of rate needs a new segment.
        piece = piece[
            np.append(True, np.any([np.diff(piece[name]) != 0 for name in ("rate", "load", "pace")], axis=0))
        ]
        gains = (piece["rate"][:-1] * np.diff(piece["start"])).astype(np.longdouble)
        piece["value"][1:] = np.cumsum(gains)
        self._pieces.append(piece)
        clock = Clock.zeros(1)[0]
        clock.first, clock.last = self._size, self._size + len(piece) - 1
        self._size += len(piece)
        return clock

    def segments(self) -> Records[Segment]:
        return Segment.join(self._pieces)
