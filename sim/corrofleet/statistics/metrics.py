"""The metrics of a run. Each is a weighted sum of the engines' tally, or the ratio of two."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from corrofleet.engine import codes
from corrofleet.engine.build.layout import Layout
from corrofleet.engine.build.plan import Plan
from corrofleet.engine.codes import DOWN_HOURS, JOB_COST, JOBS_DONE
from corrofleet.engine.records import Array
from corrofleet.scenario.exposure import Ramp, unroll
from corrofleet.units import YEAR

DOWN_SHARES = {
    "down_undetected": (DOWN_HOURS + codes.UNDETECTED,),
    "down_awaiting_spare": (DOWN_HOURS + codes.AWAITING_SPARE,),
    "down_awaiting_crew": (DOWN_HOURS + codes.AWAITING_CREW,),
    "down_in_work": (DOWN_HOURS + codes.WORK,),
    "down_overdue": (DOWN_HOURS + codes.OVERDUE,),
}
_DOWN: tuple[int, ...] = sum(DOWN_SHARES.values(), ())
UPTIMES = {"availability": _DOWN, "apparent_availability": (codes.KNOWN_DOWN_HOURS,)}
COSTS = {
    "inspection_cost_per_year": (JOB_COST + codes.INSPECTION,),
    "preventive_cost_per_year": (JOB_COST + codes.PREVENTIVE,),
    "corrective_cost_per_year": (JOB_COST + codes.CORRECTIVE,),
    "repair_cost_per_year": (JOB_COST + codes.REPAIR,),
    "washing_cost_per_year": (JOB_COST + codes.WASH,),
    "setup_cost_per_year": (codes.SETUP_COST,),
    "crew_cost_per_year": (codes.CREW_COST,),
    "holding_cost_per_year": (codes.HOLDING_COST,),
    "downtime_cost_per_year": (codes.DOWNTIME_COST,),
    "check_cost_per_year": (JOB_COST + codes.CHECK,),
}
RATES: dict[str, tuple[int, ...]] = {
    "cost_per_year": sum(COSTS.values(), ()),
    "cash_per_year": tuple(column for (column,) in COSTS.values() if column != codes.DOWNTIME_COST),
    **COSTS,
    "failures_per_year": (codes.FAILURES,),
    "preventive_per_year": (JOBS_DONE + codes.PREVENTIVE,),
    "corrective_per_year": (JOBS_DONE + codes.CORRECTIVE,),
    "repairs_per_year": (JOBS_DONE + codes.REPAIR,),
    "washes_per_year": (JOBS_DONE + codes.WASH,),
    "inspections_per_year": (codes.READINGS,),
    "visits_per_year": (JOBS_DONE + codes.INSPECTION,),
    "checks_per_year": (JOBS_DONE + codes.CHECK,),
    "missed_failures_per_year": (codes.MISSED,),
    "false_calls_per_year": (codes.FALSE_CALLS,),
}
_OF_A_CHECK = {
    **{name: RATES[name] for name in ("checks_per_year", "check_cost_per_year", "downtime_cost_per_year")},
    "skipped_per_year": (codes.CHECKS_SKIPPED,),
}
USAGE_UNITS = 100_000  # failures are given for this many flight hours, cycles or launches
HEADLINE = (
    "availability",
    "cost_per_year",
    "failures_per_year",
    "preventive_per_year",
    "inspections_per_year",
)


@dataclass(frozen=True)
class Label:
    """A metric that begins with _ only serves a ratio, and is not reported."""

    scope: str
    name: str
    metric: str


@dataclass(frozen=True)
class Ratio:
    """The places of a numerator, a denominator and their sum, whose scatter gives their covariance."""

    label: Label
    top: int
    bottom: int
    both: int
    most: float
    of_events: bool  # the numerator counts events, which may be too few to show their scatter


@dataclass(frozen=True)
class Term:
    """An offset, plus a multiple of the sum of some cells of the tally."""

    rows: list[int]
    columns: tuple[int, ...]
    scale: float
    offset: float = 0.0


def usage_metric(usage: str) -> str:
    return f"failures_per_{USAGE_UNITS}_{usage}"


class Metrics:
    """Every metric for the fleet and each asset type, component, check and pool, as one linear map of the tally."""

    def __init__(self, layout: Layout) -> None:
        plan = layout.plan
        self.labels: list[Label] = []
        self.ratios: list[Ratio] = []
        self._horizon, self._rows, self._usage = plan.horizon, plan.rows, _planned_usage(plan)
        self._terms: list[tuple[Term, ...]] = []
        self._ceilings: list[float] = []
        assets = plan.scenario.assets
        self._add_scope("fleet", "", list(plan.rows.values()), self._of("asset"), len(plan.asset_names))
        self._add_usage("fleet", "", list(assets), None)
        for name, asset in assets.items():
            own = self._of("asset", name)
            self._add_scope(
                "asset", name, self._of("component", name) + self._of("check", name) + own, own, asset.count
            )
            self._add_usage("asset", name, [name], None)
            if asset.required:
                self._add(
                    Label("asset", name, "readiness"),
                    Term(own, (codes.SHORTFALL_HOURS,), -1 / plan.horizon, 1),
                    most=1,
                )
        for name in dict.fromkeys(part for asset in assets.values() for part in asset.components):
            own, carriers = (
                self._of("component", None, name),
                [kind for kind in assets if name in assets[kind].components],
            )
            members = sum(assets[kind].count for kind in carriers)
            self._add_scope("component", name, own + self._of("spares", name), own, members)
            self._add_usage("component", name, carriers, name)
        for name in plan.scenario.checks:
            self._add_check(name, self._of("check", None, name))
        for pool, (kind, name) in enumerate(plan.pools):
            self._add_pool(kind, name, self._of(kind, name), float(layout.working_hours(pool)))
        self._lay_out()
        self.headline = [self.labels.index(Label("fleet", "", metric)) for metric in HEADLINE]

    def _lay_out(self) -> None:
        terms = [term for own in self._terms for term in own]
        cells = [
            [row * codes.MEASURES + column for row in term.rows for column in term.columns] for term in terms
        ]
        self._cells, self._term_starts = np.concatenate(cells), np.cumsum([0, *map(len, cells[:-1])])
        self._scales = np.array([term.scale for term in terms])
        self._label_starts = np.cumsum([0, *map(len, self._terms[:-1])])
        self.offsets = np.array([sum(term.offset for term in own) for own in self._terms])
        self.ceilings = np.array(self._ceilings)

    def _of(self, *pattern: str | None) -> list[int]:
        """The rows whose owners begin like this. None matches any name."""
        return [
            row
            for owner, row in self._rows.items()
            if all(wanted in (None, name) for wanted, name in zip(pattern, owner, strict=False))
        ]

    def _yearly(self, rows: list[int], *columns: int) -> Term:
        return Term(rows, columns, YEAR / self._horizon)

    def _add_scope(self, scope: str, name: str, rows: list[int], down_rows: list[int], members: int) -> None:
        share = 1 / (members * self._horizon)
        for metric, columns in UPTIMES.items():
            self._add(Label(scope, name, metric), Term(down_rows, columns, -share, 1), most=1)
        for metric, columns in RATES.items():
            self._add(Label(scope, name, metric), self._yearly(rows, *columns))
        self._add(Label(scope, name, "present_value"), Term(rows, (codes.PRESENT_VALUE,), 1))
        for metric, columns in DOWN_SHARES.items():
            self._add(Label(scope, name, metric), Term(down_rows, columns, share), most=1)

    def _add_usage(self, scope: str, name: str, assets: list[str], component: str | None) -> None:
        """Each usage counts the failures of only those asset types that have it."""
        for usage in dict.fromkeys(usage for asset, usage in self._usage if asset in assets):
            users, yearly = [asset for asset in assets if (asset, usage) in self._usage], YEAR / self._horizon
            planned = sum(self._usage[asset, usage] for asset in users)
            meters = [self._rows["usage", asset, usage] for asset in users]
            if component is None:
                used = Term(meters, (codes.USAGE_LOST,), -yearly, planned * yearly)
                self._add(Label(scope, name, f"usage_per_year_{usage}"), used)
            failures = self._yearly(
                [row for asset in users for row in self._of("component", asset, component)], codes.FAILURES
            )
            units = Term(meters, (codes.USAGE_LOST,), -yearly / USAGE_UNITS, planned * yearly / USAGE_UNITS)
            self._add_ratio(Label(scope, name, usage_metric(usage)), failures, units, of_events=True)

    def _add_check(self, name: str, rows: list[int]) -> None:
        for metric, columns in _OF_A_CHECK.items():
            self._add(Label("check", name, metric), self._yearly(rows, *columns))
        for metric, column in {
            "mean_wait_hours": codes.LATE_HOURS,
            "mean_length_hours": codes.CHECK_HOURS,
        }.items():
            self._add_ratio(
                Label("check", name, metric),
                self._yearly(rows, column),
                self._yearly(rows, JOBS_DONE + codes.CHECK),
            )

    def _add_pool(self, kind: str, name: str, rows: list[int], working_hours: float) -> None:
        requests, waits = self._yearly(rows, codes.REQUESTS), self._yearly(rows, codes.WAIT_HOURS)
        self._add(Label(kind, name, "requests_per_year"), requests)
        self._add(Label(kind, name, "waiting_hours_per_year"), waits)
        self._add_ratio(Label(kind, name, "mean_wait_hours"), waits, requests)
        if kind == "crew":
            self._add(
                Label(kind, name, "utilisation"),
                Term(rows, (codes.BUSY_HOURS,), 1 / max(working_hours, 1e-9)),
                most=1,
            )
        else:
            self._add_ratio(
                Label(kind, name, "fill_rate"), self._yearly(rows, codes.FILLED), requests, most=1
            )

    def _add_ratio(
        self, label: Label, top: Term, bottom: Term, most: float = np.inf, of_events: bool = False
    ) -> None:
        unreported = replace(label, metric="_")
        above, below, both = (self._add(unreported, *terms) for terms in ([top], [bottom], [top, bottom]))
        self.ratios.append(Ratio(label, above, below, both, most, of_events))

    def _add(self, label: Label, *terms: Term, most: float = np.inf) -> int:
        self.labels.append(label)
        self._terms.append(terms)
        self._ceilings.append(most)
        return len(self.labels) - 1

    def effects(self, tallies: Array) -> Array:
        """What each of these tallies adds to each metric."""
        cells = tallies.reshape(len(tallies), -1)[:, self._cells]
        terms = np.add.reduceat(cells, self._term_starts, axis=1) * self._scales
        return np.add.reduceat(terms, self._label_starts, axis=1)

    def values(self, tallies: Array) -> Array:
        return self.offsets + self.effects(tallies)


def _planned_usage(plan: Plan) -> dict[tuple[str, str], float]:
    """By asset type and usage, the total over the horizon if it never stopped."""
    totals: dict[tuple[str, str], float] = defaultdict(float)
    for group in plan.groups:
        starts, phases = unroll([leg.hours for leg in group.legs], 0.0, plan.horizon)
        for usage in group.usages:
            ramp = Ramp(starts, np.array([leg.usage.get(usage, 0.0) for leg in group.legs])[phases])
            totals[group.type, usage] += len(group.names) * float(ramp.value_at(np.array(plan.horizon)))
    return dict(totals)
