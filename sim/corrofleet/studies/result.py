"""What a run returns."""

from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Self

import pandas as pd

from corrofleet.answer import Answer
from corrofleet.jsonable import nested, records
from corrofleet.scenario.spec import Scenario
from corrofleet.statistics.estimates import STATISTICS
from corrofleet.statistics.requirements import by_policy, leader, ranked
from corrofleet.statistics.years import years_as_records
from corrofleet.studies.loading import resolved
from corrofleet.studies.sample_events import sample_events

_SAMPLES_SAVED = 20_000


@dataclass(frozen=True, eq=False, repr=False)
class Result(Answer):
    """The outcome of `run`.

    In its tables, `se` is the standard error of `mean`, and `low` and `high` bound a 95% interval.
    Availability is a share from 0 to 1, and costs are in the scenario's currency.

    Attributes
    ----------
    verdict : str
        The conclusion in plain words.
    warnings : list of str
        Anything to beware of.
    scenario : Scenario
        The scenario that was studied.
    replications : int
        How many histories were simulated under each policy.
    seed : int
        The seed of the random numbers.
    engine : str
        The engine that was asked for.
    estimates : pandas.DataFrame
        A row for each `policy`, `scope` (fleet, asset, component, check, crew or spares), `name` and `metric`,
        with `mean`, `se`, `low` and `high`.
    paired : pandas.DataFrame
        Each policy less the first, with the columns of `estimates`.
    timeline : pandas.DataFrame
        Availability over time: `policy`, `from_year`, `to_year`, `mean`, `low` and `high`.
    intervals : pandas.DataFrame
        A row for each `policy`, `asset`, `component` and `environment`, with the rule in force there:
        `interval_hours`, `risk`, `stagger`, `replace_at`, `repair_at`, `opportunistic_at`,
        `replace_after_hours`, `opportunistic_after_hours` and `wash_every_hours`. An interval that goes by usage
        or dates is given at its usual length, and `inspect_every`, `first_inspection`, `replace_after` and
        `wash_every` give each in words.
    samples : pandas.DataFrame
        The fleet's figures in each history, indexed by `policy` and `replication`: `availability`,
        `cost_per_year`, `failures_per_year`, `preventive_per_year` and `inspections_per_year`.
    years : pandas.DataFrame
        The spread of one whole year's cost: `policy`, `mean`, `median` and `p90`.
    best : str or None
        The policy that is clearly the cheapest of those that meet the requirements, if one is. Unless the fleet
        retires, that allows for service after the horizon.
    custom : list of str
        The policies that were decided in Python.
    events : pandas.DataFrame or None
        Part of one history, with the columns of `trace` and also `policy` and `limit`. It is None until
        `completed` fills it in, as saving does.
    requirements : pandas.DataFrame
        A row for each `policy` and requirement: its `name`, `limit`, `value`, `low`, `high`, and whether it is
        `met`, which is None if the run cannot tell. It is empty if the scenario has no requirements.
    cautions : list of str
        What the verdict says against the `leader`.
    by_year : pandas.DataFrame
        The means for each `policy` and `year`, counted from 1: its length in `days`; `cash`, and `cost`, which adds
        down time; `availability`; the numbers of `failures`, `jobs` and `checks`; and the share of its working
        hours for which each crew is busy, as `load of NAME`.
    checks : pandas.DataFrame
        A row for each `policy`, `asset` and `check`, with its `every`, `first` and `grace` in words, its `restart`,
        `stagger`, `sample` and `escalate_at`, and the components that it will `inspect` and `replace`.
    horizon_decides : bool
        Whether the verdict depends on where the horizon falls: the long run changes it, or for a fleet that
        retires, the work of the last instant would.
    long_run : pandas.DataFrame
        A row for each `policy` that could win, with its `cost_per_year` in the long run, and the `extra` that it
        costs over the `leader`, from `low` to `high`. Each has only the `replications` that it took to settle the
        verdict, so the figures may be rough. It is empty if the long run was not simulated.
    long_run_leader : str or None
        The `leader`, if it was the long run that chose it.
    columns : list of dict
        How each column of the user's tables was read: its `file`, `heading`, `role`, `unit`, `note` and
        `table`.
    """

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
    requirements: pd.DataFrame = field(default_factory=pd.DataFrame)
    cautions: list[str] = field(default_factory=list)
    by_year: pd.DataFrame = field(default_factory=pd.DataFrame)
    checks: pd.DataFrame = field(default_factory=pd.DataFrame)
    horizon_decides: bool = False
    long_run: pd.DataFrame = field(default_factory=pd.DataFrame)
    long_run_leader: str | None = None

    @property
    def leader(self) -> str:
        """The cheapest policy that clearly meets the requirements, however close the call on cost.

        Without costs, it is the most available. If none clearly meets them, it is the cheapest that may, and
        if all miss them, it is the one that comes nearest. Where the long run changes the verdict, it is the
        cheapest in the long run.
        """
        if self.long_run_leader is not None:
            return self.long_run_leader
        means = self.summary["mean"].unstack("metric").loc[list(self.scenario.policies)]
        return leader(self.requirements, ranked(means.cost_per_year.to_dict(), means.availability.to_dict()))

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
            "leader": self.leader,
            "cautions": self.cautions,
            "horizon_decides": self.horizon_decides,
            "long_run": records(self.long_run),
            "requirements": {name: records(own) for name, own in by_policy(self.requirements).items()},
            "policies": nested(self.summary.reset_index(), ["policy", "metric"], STATISTICS),
            "differences": nested(self.differences.reset_index(), ["policy", "metric"], STATISTICS),
            "details": _details(self.estimates),
            "detail_differences": _details(self.paired),
            "intervals": records(self.intervals),
            "checks": records(self.checks),
            "by_year": years_as_records(self.by_year),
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
            "requirements": self.requirements,
            "by_year": self.by_year,
            "checks": self.checks,
            "long_run": self.long_run,
        }


def _fleet(table: pd.DataFrame) -> pd.DataFrame:
    return table[table.scope == "fleet"].set_index(["policy", "metric"])[STATISTICS]


def _details(table: pd.DataFrame) -> dict[str, Any]:
    return nested(table[table.scope != "fleet"], ["policy", "scope", "name", "metric"], STATISTICS)
