"""The metrics of a run. Each is a weighted sum of the engines' tally."""

from dataclasses import dataclass

import numpy as np

from corrofleet.engine import state
from corrofleet.engine.plan import Plan
from corrofleet.engine.state import DOWN_HOURS, JOB_COST, JOBS_DONE, Table
from corrofleet.units import YEAR

_DOWN = tuple(range(DOWN_HOURS, DOWN_HOURS + state.CAUSES))
_KNOWN_DOWN = tuple(column for column in _DOWN if column != DOWN_HOURS + state.UNDETECTED)

COSTS = {
    "inspection_cost_per_year": (JOB_COST + state.INSPECTION,),
    "preventive_cost_per_year": (JOB_COST + state.PREVENTIVE,),
    "corrective_cost_per_year": (JOB_COST + state.CORRECTIVE,),
    "downtime_cost_per_year": (state.DOWNTIME_COST,),
}
UPTIMES = {"availability": _DOWN, "apparent_availability": _KNOWN_DOWN}
RATES = {
    "cost_per_year": sum(COSTS.values(), ()),
    **COSTS,
    "failures_per_year": (state.FAILURES,),
    "preventive_per_year": (JOBS_DONE + state.PREVENTIVE,),
    "corrective_per_year": (JOBS_DONE + state.CORRECTIVE,),
    "inspections_per_year": (state.READINGS,),
    "visits_per_year": (JOBS_DONE + state.INSPECTION,),
}
TOTALS = {"present_value": (state.PRESENT_VALUE,)}
HEADLINE = (
    "availability",
    "cost_per_year",
    "failures_per_year",
    "preventive_per_year",
    "inspections_per_year",
)


@dataclass(frozen=True)
class Label:
    scope: str
    name: str
    metric: str


class Metrics:
    """Every metric for the fleet, each asset type and each component, as one linear map of the tally."""

    def __init__(self, plan: Plan) -> None:
        self.labels: list[Label] = []
        self._horizon = plan.horizon
        self._cells: list[list[int]] = []
        self._scales: list[tuple[float, float, float]] = []
        assets, slots = plan.scenario.assets, plan.slots
        rows = {name: row for row, name in enumerate(assets, len(slots))}
        members = sum(asset.count for asset in assets.values())
        self._add_scope("fleet", "", list(range(len(slots) + len(assets))), list(rows.values()), members)
        for name, asset in assets.items():
            own = [row for row, slot in enumerate(slots) if slot.asset_name == name]
            self._add_scope("asset", name, [*own, rows[name]], [rows[name]], asset.count)
        for name in dict.fromkeys(slot.component_name for slot in slots):
            own = [row for row, slot in enumerate(slots) if slot.component_name == name]
            self._add_scope("component", name, own, own, sum(slots[row].members for row in own))
        self.offsets, self.scales, self.ceilings = np.array(self._scales).T
        self._flat = np.concatenate(self._cells)
        self._starts = np.cumsum([0, *map(len, self._cells[:-1])])
        self.headline = [self.labels.index(Label("fleet", "", metric)) for metric in HEADLINE]

    def _add_scope(self, scope: str, name: str, rows: list[int], down_rows: list[int], members: int) -> None:
        for metric, columns in UPTIMES.items():
            self._add(Label(scope, name, metric), down_rows, columns, 1, -1 / (members * self._horizon), 1)
        for metric, columns in RATES.items():
            self._add(Label(scope, name, metric), rows, columns, 0, YEAR / self._horizon, np.inf)
        for metric, columns in TOTALS.items():
            self._add(Label(scope, name, metric), rows, columns, 0, 1, np.inf)

    def _add(
        self,
        label: Label,
        rows: list[int],
        columns: tuple[int, ...],
        offset: float,
        scale: float,
        most: float,
    ) -> None:
        self.labels.append(label)
        self._cells.append([row * state.MEASURES + column for row in rows for column in columns])
        self._scales.append((offset, scale, most))

    def effects(self, tallies: Table) -> Table:
        """What each of these tallies adds to each metric."""
        cells = tallies.reshape(len(tallies), -1)[:, self._flat]
        return np.add.reduceat(cells, self._starts, axis=1) * self.scales

    def values(self, tallies: Table) -> Table:
        return self.offsets + self.effects(tallies)
