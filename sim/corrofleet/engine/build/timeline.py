"""Shifts, and the segments of the engines' clocks."""

import numpy as np
from numpy.typing import ArrayLike

from corrofleet.engine.rules.clock import snap
from corrofleet.engine.state import SEGMENT, Table
from corrofleet.scenario.resources import Shift
from corrofleet.units import DAY

WEEK = 7 * DAY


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

    def add(
        self, starts: Table, rates: ArrayLike, loads: ArrayLike = 0.0, paces: ArrayLike = 0
    ) -> tuple[int, int]:
        """Gives the first and last segment of the new clock. `paces` numbers the draw that scales each rate."""
        piece = np.zeros(len(starts), SEGMENT)
        piece["start"], piece["rate"], piece["load"] = starts, rates, loads
        piece["usual_rate"], piece["pace"] = rates, paces
        piece = piece[
            np.append(True, np.any([np.diff(piece[name]) != 0 for name in ("rate", "load", "pace")], axis=0))
        ]
        gains = (piece["rate"][:-1] * np.diff(piece["start"])).astype(np.longdouble)
        piece["value"][1:] = np.cumsum(gains)
        self._pieces.append(piece)
        self._size += len(piece)
        return self._size - len(piece), self._size - 1

    def segments(self) -> Table:
        return np.concatenate(self._pieces, dtype=SEGMENT)
