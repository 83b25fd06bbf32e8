"""Where along a sweep the best policy changes."""

import itertools
from collections.abc import Callable, Iterator, Sequence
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


class Standing(NamedTuple):
    """Who leads one run, among the policies that clearly meet the requirements."""

    leader: str | None
    costs: dict[str, float]
    meets: dict[str, bool | None]
    long_run: dict[str, float]  # the costs of those that could win, if they were simulated
    by_long_run: bool

    @classmethod
    def of(cls, result: Result) -> "Standing":
        costs = result.summary["mean"].xs("cost_per_year", level="metric").to_dict()
        meets = standings(result.requirements, list(costs))
        long_run = {row.policy: row.cost_per_year for row in result.long_run.itertuples()}
        leader = result.leader if any(meets.values()) else None
        return cls(leader, costs, meets, long_run, result.long_run_leader is not None)


class _Trial(NamedTuple):
    """One run along the key. Only a quantity has a number."""

    number: float | None
    label: str
    standing: Standing

    def meets(self, policy: str | None) -> bool | None:
        return False if policy is None else self.standing.meets.get(policy, False)


class _Switch(NamedTuple):
    from_policy: str | None
    to_policy: str | None
    from_value: str
    to_value: str
    about: str | None = None
    clear: bool = True
    in_doubt: str | None = None


def find_switches(
    scenario: Scenario, values: list[dict[str, Any]], leads: Sequence[Standing], options: dict[str, Any]
) -> pd.DataFrame:
    """Along the first key, for each setting of the other keys."""
    rows = []
    for setting, line in _lines(values).items():
        key = next(iter(values[0]))
        own = [values[point][key] for point in line]
        numbers, unit = quantities.in_one_unit(own) or (None, "")
        trials = [
            _Trial(numbers[n] if numbers else None, quantities.label(own[n]), leads[point])
            for n, point in enumerate(line)
        ]
        search = _Search(scenario, values[line[0]], key, unit, options)
        found = search.switches(sorted(trials, key=lambda trial: trial.number or 0))
        rows += [(key, setting, *switch) for switch in found]
    return pd.DataFrame(rows, columns=["key", "others", *_Switch._fields])


def _lines(values: list[dict[str, Any]]) -> dict[str, list[int]]:
    lines: dict[str, list[int]] = {}
    for number, point in enumerate(values):
        setting = ", ".join(f"{key}={quantities.label(value)}" for key, value in list(point.items())[1:])
        lines.setdefault(setting, []).append(number)
    return lines


@dataclass(frozen=True)
class _Search:
    scenario: Scenario
    point: dict[str, Any]
    key: str
    unit: str
    options: dict[str, Any]

    def switches(self, points: list[_Trial]) -> Iterator[_Switch]:
        trials = points[:1]
        for ends in itertools.pairwise(points):
            trials += [*self._between(*ends, lambda trial: trial.standing.leader), ends[1]]
        for n, (left, right) in enumerate(itertools.pairwise(trials)):
            before, after = left.standing.leader, right.standing.leader
            if before == after:
                continue
            if about := self._crossing(left, right):
                low = next(point for point in reversed(points) if point in trials[: n + 1])
                high = next(point for point in points if point in trials[n + 1 :])
                yield _Switch(before, after, low.label, high.label, about)
            elif left.number is None:  # values with no order say nothing about their neighbours
                yield self._bracket([left], [right])
            else:
                yield self._bracket(trials[n::-1], trials[n + 1 :])

    def _between(
        self, one: _Trial, other: _Trial, state: Callable[[_Trial], object], depth: int = _REFINEMENTS
    ) -> list[_Trial]:
        """More runs, in order from one to the other. Both halves are searched, in case of a third state."""
        if not depth or state(one) == state(other) or not (halfway := self._halfway(one, other)):
            return []
        number, case = halfway
        middle = _Trial(number, self._written(number, 6), Standing.of(run(case, **self.options)))
        first, second = (self._between(*ends, state, depth - 1) for ends in ((one, middle), (middle, other)))
        return [*first, middle, *second]

    def _halfway(self, one: _Trial, other: _Trial) -> tuple[float, Scenario] | None:
        costs = one.standing.costs
        if one.number is None or other.number is None or list(costs) != list(other.standing.costs):
            return None
        number = (one.number + other.number) / 2
        try:
            case = self.scenario.with_changes(self.point | {self.key: quantities.write(number, self.unit)})
        except InputError:  # the key takes whole numbers
            return None
        return (number, case) if any(costs.values()) else None

    def _crossing(self, left: _Trial, right: _Trial) -> str | None:
        """Where two costs cross, if it is not a requirement that decides."""
        before, after = left.standing.leader, right.standing.leader
        if before is None or after is None or not (left.meets(after) and right.meets(before)):
            return None
        if left.number is None or right.number is None or not self._halfway(left, right):
            return None
        sides = left.standing, right.standing
        by_long_run = any(side.by_long_run for side in sides)
        low, high = (side.long_run if by_long_run and side.long_run else side.costs for side in sides)
        # A leader keeps its place against a slight saving, so the costs may have crossed just outside.
        lead, lag = max(low[after] - low[before], 0), max(high[before] - high[after], 0)
        if not lead + lag > 0:
            return None
        return self._written(left.number + (right.number - left.number) * lead / (lead + lag), 3)

    def _bracket(self, below: list[_Trial], above: list[_Trial]) -> _Switch:
        """Each list runs outward from where the leader changes.

        A policy loses the lead as soon as a run cannot tell that it meets the requirements, which is sooner
        than it misses them. So the bracket reaches out to where it clearly does.
        """
        before, after = below[0].standing.leader, above[0].standing.leader
        low, high = self._past_doubt(below, after), self._past_doubt(above, before)
        doubted = [name for name, side in ((before, above), (after, below)) if side[0].meets(name) is None]
        ends = (low or below[-1]).label, (high or above[-1]).label
        return _Switch(before, after, *ends, None, bool(low and high), next(iter(doubted), None))

    def _past_doubt(self, outward: list[_Trial], policy: str | None) -> _Trial | None:
        """The first run, unless the policy is in doubt there; then the nearest in which it clearly misses."""
        if outward[0].meets(policy) is not None:
            return outward[0]

        def misses(trial: _Trial) -> bool:
            return trial.meets(policy) is False

        for inner, outer in itertools.pairwise(outward):
            if misses(outer):
                return next(filter(misses, self._between(inner, outer, misses)), outer)
        return None

    def _written(self, value: float, digits: int) -> str:
        return str(quantities.write(float(f"{value:.{digits}g}"), self.unit))
