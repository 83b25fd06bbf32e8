"""Intervals as the engine counts them."""

import numpy as np

from corrofleet.engine import codes
from corrofleet.engine.build.timeline import Clocks
from corrofleet.engine.records import Array, Records
from corrofleet.engine.state import Count, Countdown
from corrofleet.scenario.calendars import Measure
from corrofleet.scenario.exposure import Ramp
from corrofleet.scenario.fleet import Group
from corrofleet.scenario.service import Progress
from corrofleet.scenario.timing import TIME

_KINDS = {"once": codes.ONCE, "repeating": codes.REPEATING, "dated": codes.DATED}
# Work that is overdue has a count of its own, which is full from the start even if the others stand still.
_OVERDUE = Measure(TIME, "once", Ramp(np.zeros(1), np.ones(1)))


class Counts:
    """Collects counts into one array."""

    def __init__(self, clocks: Clocks) -> None:
        self._clocks, self._pieces, self._size = clocks, [Count.zeros(0)], 0

    def add(self, group: Group, measures: list[Measure], progress: Progress) -> Records[Countdown]:
        """A countdown for each row of the progress. One that is overdue falls due just after the start."""
        targets = progress.left + [measure.ramp.value_at(np.zeros(1))[0] for measure in measures]
        dated = [measure.kind == "dated" for measure in measures]
        targets[:, dated] = targets[:, dated].round()
        if (overdue := progress.due <= 0).any():
            targets[overdue] = np.inf
            measures, targets = (
                [*measures, _OVERDUE],
                np.column_stack([targets, np.where(overdue, 0, np.inf)]),
            )
        return self._add(measures, targets, not group.asset.usage_when_down)

    def _add(self, measures: list[Measure], targets: Array, usage_stops: bool) -> Records[Countdown]:
        piece, countdowns = Count.zeros(targets.shape), Countdown.zeros(len(targets))
        for column, measure in enumerate(measures):
            piece["clock"][:, column] = self._clocks.add(measure.ramp.starts, measure.ramp.rates)
            piece["kind"][:, column] = _KINDS[measure.kind]
            piece["stoppable"][:, column] = usage_stops and measure.name != TIME
        piece["opening"] = targets
        countdowns["first"] = self._size + np.arange(len(targets)) * len(measures)
        countdowns["last"] = countdowns["first"] + len(measures)
        self._pieces.append(piece)
        self._size += targets.size
        return countdowns

    def records(self) -> Records[Count]:
        return Count.join(self._pieces)
