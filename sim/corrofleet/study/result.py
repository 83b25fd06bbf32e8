"""What a run returns."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from corrofleet.scenario.spec import Scenario
from corrofleet.study.jsonable import nested, records
from corrofleet.version import __version__

RESULTS_FORMAT = 1
STATISTICS = ["mean", "se", "low", "high"]


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """Estimates with 95% intervals. `paired` holds each policy less the first, laid out as `estimates` is."""

    scenario: Scenario
    replications: int
    seed: int
    engine: str
    estimates: pd.DataFrame
    paired: pd.DataFrame
    timeline: pd.DataFrame
    intervals: pd.DataFrame
    samples: pd.DataFrame
    best: str | None
    verdict: str
    warnings: list[str]

    @property
    def summary(self) -> pd.DataFrame:
        """The whole fleet, by policy and metric."""
        return _fleet(self.estimates)

    @property
    def differences(self) -> pd.DataFrame:
        """Each policy less the baseline for the whole fleet, by policy and metric."""
        return _fleet(self.paired)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints and results.json holds."""
        return {
            "kind": "run",
            "format": RESULTS_FORMAT,
            "version": __version__,
            "seed": self.seed,
            "replications": self.replications,
            "engine": self.engine,
            "baseline": next(iter(self.scenario.policies)),
            "best": self.best,
            "verdict": self.verdict,
            "warnings": self.warnings,
            "policies": nested(self.summary.reset_index(), ["policy", "metric"], STATISTICS),
            "differences": nested(self.differences.reset_index(), ["policy", "metric"], STATISTICS),
            "details": _details(self.estimates),
            "detail_differences": _details(self.paired),
            "intervals": records(self.intervals),
            "timeline": records(self.timeline),
            "scenario": self.scenario.to_dict(),
        }

    def __repr__(self) -> str:
        return f"<Result of {self.scenario.name!r}: {self.verdict}>"


def _fleet(table: pd.DataFrame) -> pd.DataFrame:
    return table[table.scope == "fleet"].set_index(["policy", "metric"])[STATISTICS]


def _details(table: pd.DataFrame) -> dict[str, Any]:
    return nested(table[table.scope != "fleet"], ["policy", "scope", "name", "metric"], STATISTICS)
