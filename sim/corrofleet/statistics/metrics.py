"""The metrics of a run. Each is a weighted sum of the engines' tally, or the ratio of two."""

from dataclasses import dataclass

import numpy as np

from corrofleet.engine import codes
from corrofleet.engine.build.layout import Layout
from corrofleet.engine.codes import DOWN_HOURS, JOB_COST, JOBS_DONE
from corrofleet.engine.records import Array
from corrofleet.units import YEAR

DOWN_SHARES = {
    "down_undetected": (DOWN_HOURS + codes.UNDETECTED,),
    "down_awaiting_spare": (DOWN_HOURS + codes.AWAITING_SPARE,),
    "down_awaiting_crew": (DOWN_HOURS + codes.AWAITING_CREW,),
    "down_in_work": (DOWN_HOURS + codes.WORK,),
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
    "missed_failures_per_year": (codes.MISSED,),
    "false_calls_per_year": (codes.FALSE_CALLS,),
}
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


class Metrics:
    """Every metric for the fleet and each asset type, component, crew and stock, as one linear map of the tally."""

    def __init__(self, layout: Layout) -> None:
        plan = layout.plan
        self.labels: list[Label] = []
        self.ratios: list[Ratio] = []
        self._horizon = plan.horizon
        self._cells: list[list[int]] = []
        self._scales: list[tuple[float, float, float]] = []
        assets, installations = plan.scenario.assets, plan.installations
        types = [plan.rows["asset", name] for name in assets]
        self._add_scope(
            "fleet", "", list(range(len(installations) + len(plan.rows))), types, len(plan.asset_names)
        )
        for (name, asset), row in zip(assets.items(), types, strict=True):
            own = [n for n, installation in enumerate(installations) if installation.asset_name == name]
            self._add_scope("asset", name, [*own, row], [row], asset.count)
            if asset.required:
                self._add(
                    Label("asset", name, "readiness"),
                    [row],
                    (codes.SHORTFALL_HOURS,),
                    -1 / plan.horizon,
                    1,
                    1,
                )
        for name in dict.fromkeys(installation.component_name for installation in installations):
            own = [n for n, installation in enumerate(installations) if installation.component_name == name]
            shelf = [plan.rows["spares", name]] if ("spares", name) in plan.rows else []
            self._add_scope("component", name, own + shelf, own, sum(installations[n].members for n in own))
        for pool, (kind, name) in enumerate(plan.pools):
            self._add_pool(kind, name, [plan.rows[kind, name]], layout.working_hours(pool))
        self.scales, self.ceilings, self.offsets = np.array(self._scales).T
        self._flat = np.concatenate(self._cells)
        self._starts = np.cumsum([0, *map(len, self._cells[:-1])])
        self.headline = [self.labels.index(Label("fleet", "", metric)) for metric in HEADLINE]

    def _add_scope(self, scope: str, name: str, rows: list[int], down_rows: list[int], members: int) -> None:
        for metric, columns in UPTIMES.items():
            self._add(Label(scope, name, metric), down_rows, columns, -1 / (members * self._horizon), 1, 1)
        for metric, columns in RATES.items():
            self._add(Label(scope, name, metric), rows, columns, YEAR / self._horizon)
        self._add(Label(scope, name, "present_value"), rows, (codes.PRESENT_VALUE,), 1)
        for metric, columns in DOWN_SHARES.items():
            self._add(Label(scope, name, metric), down_rows, columns, 1 / (members * self._horizon), 1)

    def _add_pool(self, kind: str, name: str, rows: list[int], working_hours: float) -> None:
        yearly = YEAR / self._horizon
        requests = self._add(Label(kind, name, "requests_per_year"), rows, (codes.REQUESTS,), yearly)
        self._add(Label(kind, name, "waiting_hours_per_year"), rows, (codes.WAIT_HOURS,), yearly)
        ratios = {"mean_wait_hours": (codes.WAIT_HOURS, np.inf)}
        if kind == "crew":
            self._add(
                Label(kind, name, "utilisation"), rows, (codes.BUSY_HOURS,), 1 / max(working_hours, 1e-9), 1
            )
        else:
            ratios["fill_rate"] = (codes.FILLED, 1)
        for metric, (column, most) in ratios.items():
            top = self._add(Label(kind, name, "_top"), rows, (column,), yearly)
            both = self._add(Label(kind, name, "_both"), rows, (column, codes.REQUESTS), yearly)
            self.ratios.append(Ratio(Label(kind, name, metric), top, requests, both, most))

    def _add(
        self,
        label: Label,
        rows: list[int],
        columns: tuple[int, ...],
        scale: float,
        most: float = np.inf,
        offset: float = 0.0,
    ) -> int:
        self.labels.append(label)
        self._cells.append([row * codes.MEASURES + column for row in rows for column in columns])
        self._scales.append((scale, most, offset))
        return len(self.labels) - 1

    def effects(self, tallies: Array) -> Array:
        """What each of these tallies adds to each metric."""
        cells = tallies.reshape(len(tallies), -1)[:, self._flat]
        return np.add.reduceat(cells, self._starts, axis=1) * self.scales

    def values(self, tallies: Array) -> Array:
        return self.offsets + self.effects(tallies)
