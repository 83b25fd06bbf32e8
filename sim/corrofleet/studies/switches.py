"""Where along a sweep the best policy changes."""

import itertools
import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from corrofleet.errors import InputError
from corrofleet.scenario import quantities
from corrofleet.scenario.spec import Scenario
from corrofleet.statistics.requirements import standings
from corrofleet.studies.result import Result
from corrofleet.studies.run import run

_REFINEMENTS = 4
_COLUMNS = ["key", "others", "from_policy", "to_policy", "from_value", "to_value", "about"]


class Standing(NamedTuple):
    """Who leads one run. A policy that does not clearly meet the requirements has an infinite cost."""

    leader: str | None
    costs: dict[str, float]
    priced: bool

    @classmethod
    def of(cls, result: Result) -> "Standing":
        costs = result.summary["mean"].xs("cost_per_year", level="metric")
        meets = standings(result.requirements, list(costs.index))
        own = {name: cost if meets[name] else math.inf for name, cost in costs.items()}
        return cls(result.leader if any(meets.values()) else None, own, bool(costs.any()))


class _Crossing(NamedTuple):
    before: str | None
    after: str | None
    about: str | None = None
    ends: tuple[Any, Any] | None = None  # if they are closer than the sweep's own points


def find_switches(
    scenario: Scenario, values: list[dict[str, Any]], leads: Sequence[Standing], options: dict[str, Any]
) -> pd.DataFrame:
    """Along the first key, for each setting of the other keys."""
    rows = []
    for setting, line in _lines(values).items():
        key = next(iter(values[0]))
        for left, right in itertools.pairwise(line):
            ends, sides = [values[left][key], values[right][key]], (leads[left], leads[right])
            if sides[0].leader != sides[1].leader:
                rows += [
                    (key, setting, found.before, found.after, *map(str, found.ends or ends), found.about)
                    for found in _locate(scenario, values[left], ends, sides, options)
                ]
    return pd.DataFrame(rows, columns=_COLUMNS)


def _lines(values: list[dict[str, Any]]) -> dict[str, list[int]]:
    lines: dict[str, list[int]] = {}
    for number, point in enumerate(values):
        setting = ", ".join(f"{key}={value}" for key, value in list(point.items())[1:])
        lines.setdefault(setting, []).append(number)
    for setting, line in lines.items():
        if numbers := quantities.in_one_unit([next(iter(values[number].values())) for number in line]):
            lines[setting] = [number for _, number in sorted(zip(numbers[0], line, strict=True))]
    return lines


def _locate(
    scenario: Scenario,
    point: dict[str, Any],
    ends: list[Any],
    sides: tuple[Standing, Standing],
    options: dict[str, Any],
) -> list[_Crossing]:
    left, right = sides
    if (numbers := quantities.in_one_unit(ends)) and left.priced and list(left.costs) == list(right.costs):
        (low, high), unit = numbers
        search = _Search(scenario, point, next(iter(point)), unit, options)
        with suppress(InputError):  # the key takes whole numbers, so there is nothing between
            return list(search.crossings(low, left, high, right, _REFINEMENTS))
    return [_Crossing(left.leader, right.leader)]


@dataclass(frozen=True)
class _Search:
    scenario: Scenario
    point: dict[str, Any]
    key: str
    unit: str
    options: dict[str, Any]

    def crossings(
        self, low: float, at_low: Standing, high: float, at_high: Standing, depth: int
    ) -> Iterator[_Crossing]:
        """The bracket is halved a few times, in case a third policy is best within it."""
        if at_low.leader != at_high.leader and depth:
            middle = (low + high) / 2
            case = self.scenario.with_changes(self.point | {self.key: quantities.write(middle, self.unit)})
            at_middle = Standing.of(run(case, **self.options))
            yield from self.crossings(low, at_low, middle, at_middle, depth - 1)
            yield from self.crossings(middle, at_middle, high, at_high, depth - 1)
        elif at_low.leader != at_high.leader:
            yield self._within(low, at_low, high, at_high)

    def _within(self, low: float, at_low: Standing, high: float, at_high: Standing) -> _Crossing:
        """Where two costs cross, they are interpolated. Where a requirement decides, there is only the bracket."""
        before, after = at_low.leader, at_high.leader
        if before is not None and after is not None:
            lead, lag = (
                at_low.costs[after] - at_low.costs[before],
                at_high.costs[before] - at_high.costs[after],
            )
            if 0 < lead + lag < math.inf:
                return _Crossing(before, after, self._written(low + (high - low) * lead / (lead + lag), 3))
        return _Crossing(before, after, ends=(self._written(low, 6), self._written(high, 6)))

    def _written(self, value: float, digits: int) -> str:
        return str(quantities.write(float(f"{value:.{digits}g}"), self.unit))
