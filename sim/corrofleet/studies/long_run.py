"""Simulating what a scenario's policies cost a year in the long run."""

import copy
from collections.abc import Collection
from typing import Self

from corrofleet.engine.build.layout import Layout
from corrofleet.engine.codes import PRESENT_VALUE
from corrofleet.engine.records import Array
from corrofleet.execution.batch import Experiment
from corrofleet.execution.workers import Compute
from corrofleet.scenario.long_run import long_run_cases
from corrofleet.scenario.resolved import ResolvedScenario
from corrofleet.units import YEAR


class _PresentValue:
    def __init__(self, layout: Layout) -> None:
        self.labels, self.headline = ["present_value"], [0]

    def values(self, tallies: Array) -> Array:
        return tallies[:, :, PRESENT_VALUE].sum(axis=1, keepdims=True)


class LongRun:
    """Set up once, so that more replications can be added until a question is settled."""

    def __init__(self, scenario: ResolvedScenario, seed: int, engine: str = "compiled") -> None:
        self._years = scenario.horizon / YEAR
        self._cases = [
            (sign, Experiment(case, seed, engine, {}, _PresentValue))
            for sign, case in long_run_cases(scenario)
        ]

    @property
    def events(self) -> float:
        """In one replication."""
        return sum(experiment.events for _, experiment in self._cases)

    def only(self, policies: Collection[str]) -> Self:
        """With fewer policies, each of which costs just what it did."""
        fewer = copy.copy(self)
        fewer._cases = [(sign, experiment.only(policies)) for sign, experiment in self._cases]
        return fewer

    def costs(self, compute: Compute, span: range) -> Array:
        """A year, with a row for each replication and a column for each policy."""
        values = [
            sign * compute.batch(experiment, span).headline[:, :, 0] for sign, experiment in self._cases
        ]
        return sum(values[1:], values[0]) / self._years
