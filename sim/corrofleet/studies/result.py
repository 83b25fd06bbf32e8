"""What a run returns."""

from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import pandas as pd

from corrofleet.answer import Answer
from corrofleet.jsonable import nested, records
from corrofleet.scenario.spec import Scenario
from corrofleet.statistics.estimates import STATISTICS
from corrofleet.studies.loading import resolved
from corrofleet.studies.sample_events import sample_events

_SAMPLES_SAVED = 20_000


@dataclass(frozen=True, eq=False, repr=False)
class Result(Answer):
    """Estimates with 95% intervals. `paired` holds each policy less the first, laid out as `estimates` is."""

    kind: ClassVar[str] = "run"
    scenario: Scenario
    replications: int
    seed: int
    engine: str
    estimates: pd.DataFrame
    paired: pd.DataFrame
    timeline: pd.DataFrame
    intervals: pd.DataFrame
    samples: pd.DataFrame
    years: pd.DataFrame
    best: str | None
    custom: list[str]  # the policies that were decided in Python
    events: pd.DataFrame | None = None  # of one history; `completed` fills it in

    @property
    def leader(self) -> str:
        """The policy with the least mean cost, or without costs the best availability, however close the call."""
        means = self.summary["mean"].unstack("metric").loc[list(self.scenario.policies)]
        return means.cost_per_year.idxmin() if means.cost_per_year.any() else means.availability.idxmax()

    def completed(self) -> Self:
        if self.events is not None:
            return self
        shown = [name for name in (self.leader, *self.scenario.policies) if name not in self.custom]
        events = sample_events(resolved(self.scenario), shown[0], self.seed) if shown else pd.DataFrame()
        kept = self.samples.index.get_level_values("replication") < _SAMPLES_SAVED
        return replace(self, events=events, samples=self.samples[kept])

    @property
    def summary(self) -> pd.DataFrame:
        """The whole fleet, by policy and metric."""
        return _fleet(self.estimates)

    @property
    def differences(self) -> pd.DataFrame:
        """Each policy less the baseline for the whole fleet, by policy and metric."""
        return _fleet(self.paired)

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {
            "seed": self.seed,
            "replications": self.replications,
            "engine": self.engine,
            "baseline": next(iter(self.scenario.policies)),
            "best": self.best,
            "policies": nested(self.summary.reset_index(), ["policy", "metric"], STATISTICS),
            "differences": nested(self.differences.reset_index(), ["policy", "metric"], STATISTICS),
            "details": _details(self.estimates),
            "detail_differences": _details(self.paired),
            "intervals": records(self.intervals),
            "timeline": records(self.timeline),
            "yearly_cost": nested(self.years, ["policy"], ["mean", "median", "p90"]),
            "scenario": self.scenario.to_dict(),
        }

    def tables(self) -> dict[str, pd.DataFrame]:
        return {
            "estimates": self.estimates,
            "differences": self.paired,
            "intervals": self.intervals,
            "timeline": self.timeline,
        }


def _fleet(table: pd.DataFrame) -> pd.DataFrame:
    return table[table.scope == "fleet"].set_index(["policy", "metric"])[STATISTICS]


def _details(table: pd.DataFrame) -> dict[str, Any]:
    return nested(table[table.scope != "fleet"], ["policy", "scope", "name", "metric"], STATISTICS)
