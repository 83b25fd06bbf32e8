"""When work falls due: one count for each measure, which fills as time passes and usage builds up."""

import calendar
import math
from datetime import date

from naive.times import INSTANT, UNITS, hours

MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
FULL = 1 - 1e-10


def amounts(spec, place):
    """How much of each measure makes one interval in this place. Time is in hours."""
    match spec:
        case None | "never" | {"months": _}:
            return {}
        case dict():
            return amounts(spec.get(place, spec.get("default")), place)
        case list():
            pairs = [pair for item in spec for pair in amounts(item, place).items()]
            return dict(sorted(pairs, reverse=True))  # The least of each measure comes last.
    number, unit = spec.split()
    return {"time": float(number) * UNITS[unit]} if unit in UNITS else {unit: float(number)}


def next_date(fleet, spec):
    """When the next of these days of the year begins."""
    start = date.fromisoformat(fleet.scenario["start"])
    for year in range(start.year, date.max.year):
        for month in sorted(MONTHS.index(name) + 1 for name in spec["months"]):
            day = min(spec.get("day", 1), calendar.monthrange(year, month)[1])
            if not fleet.due(time := 24 * (date(year, month, day) - start).days):
                return time


class Counts:
    """`share` is k/n for member k of n of a staggered fleet."""

    def __init__(self, fleet, asset, every, first=None, share=1):
        self.fleet, self.asset, self.every = fleet, asset, every
        self.restart()
        if first:
            usual, self.date = self.average(), math.inf
            self.sizes = {place: amounts(first, place) for place in asset.places}
        for sizes in self.sizes.values():
            for measure, size in sizes.items():
                sizes[measure] -= (1 - share) * (min(size, usual.get(measure, size)) if first else size)

    def average(self):
        """How much of each measure makes one interval, at its average pace over the schedule."""
        filled, cycle = {}, 0
        for phase in self.asset.schedule:
            span = hours(phase.get("duration", "1 h"))
            cycle += span
            for measure, size in self.sizes[phase["environment"]].items():
                filled[measure] = filled.get(measure, 0) + span / size
        return {measure: cycle / share for measure, share in filled.items()}

    def restart(self):
        self.filled = {}
        self.sizes = {place: amounts(self.every, place) for place in self.asset.places}
        dated = isinstance(self.every, dict) and "months" in self.every
        self.date = next_date(self.fleet, self.every) if dated else math.inf

    def paces(self):
        """The share of each count that an hour fills."""
        return {
            measure: (1 if measure == "time" else self.asset.usage(measure)) / size
            for measure, size in self.sizes[self.asset.place].items()
        }

    def advance(self, span):
        for measure, pace in self.paces().items():
            self.filled[measure] = self.filled.get(measure, 0) + pace * span

    def next_due(self):
        waits = [(1 - self.filled.get(measure, 0)) / pace for measure, pace in self.paces().items() if pace]
        return min(self.date, self.fleet.now + min(waits, default=math.inf))

    def full(self):
        if self.date <= self.fleet.now + INSTANT or 0 in self.sizes[self.asset.place].values():
            return True
        return any(share >= FULL for share in self.filled.values())
