"""Reading a trial's figures from the engine's tally, for a whole unit and for each of its components."""

import numpy as np

from corrofleet.engine import codes
from corrofleet.engine.build.layout import Layout
from corrofleet.engine.records import Array
from corrofleet.scenario.spec import Scenario
from corrofleet.statistics.metrics import RATES, UPTIMES
from corrofleet.studies.search.goal import COST, DOWN, FIRST_LIMIT, Limit
from corrofleet.units import YEAR

_OWN_DOWN = [codes.ALONE_HOURS, *(set(UPTIMES["availability"]) - {codes.DOWN_HOURS + codes.WORK})]
_READINESS_ELASTICITY = (
    2.0  # a shortfall needs several assets down at once, so it grows faster than down time
)


class Accounts:
    """The figures of a unit as a whole, and then those of each of its components.

    A component's own figures are what would be saved without it: they leave out the time for which its work
    overlapped other work. So they show what a change to it is worth, while other components are being changed too.
    """

    def __init__(self, fleet: Scenario, limits: list[Limit], layout: Layout) -> None:
        plan, self._fleet = layout.plan, fleet
        self._horizon, self._owners = plan.horizon, list(plan.rows)
        self._rows = [row for owner, row in plan.rows.items() if owner[0] == "component"]
        slots = [self._owners[row][1:] for row in self._rows]
        self._rates = np.array([fleet.assets[asset].downtime_cost for asset, _ in slots])
        whole, own = np.zeros((2, FIRST_LIMIT + len(limits), len(plan.rows), codes.MEASURES))
        whole[COST, :, codes.PRESENT_VALUE] = own[COST, :, codes.PRESENT_VALUE] = YEAR / fleet.horizon
        self._weigh_down_time(whole[DOWN], own[DOWN], list(fleet.assets))
        for index, limit in enumerate(limits, FIRST_LIMIT):
            self._weigh_limit(whole[index], own[index], limit)
        self._whole, self._own = whole.reshape(len(whole), -1).T, own[:, self._rows]
        self.labels = list(range(len(whole) * (1 + len(self._rows))))
        self.headline = self.labels

    def _of(self, kind: str, *names: str | None) -> list[int]:
        return [
            row
            for row, owner in enumerate(self._owners)
            if all(wanted in (None, name) for wanted, name in zip((kind, *names), owner, strict=False))
        ]

    def _weigh_down_time(self, whole: Array, own: Array, assets: list[str]) -> None:
        share = 1 / (self._horizon * sum(self._fleet.assets[name].count for name in assets))
        for name in assets:
            whole[np.ix_(self._of("asset", name), UPTIMES["availability"])] = share
            own[np.ix_(self._of("component", name), _OWN_DOWN)] = share

    def _weigh_limit(self, whole: Array, own: Array, limit: Limit) -> None:
        metric, _, name = limit.measure
        if metric == "availability":
            self._weigh_down_time(whole, own, [name] if name else list(self._fleet.assets))
        elif metric == "readiness":
            whole[self._of("asset", name), codes.SHORTFALL_HOURS] = 1 / self._horizon
            self._weigh_down_time(np.zeros(whole.shape), own, [name])
        else:
            rows = self._of("component", None, name) if name else list(range(len(whole)))
            for weights in (whole, own):
                weights[np.ix_(rows, RATES[metric])] = YEAR / self._horizon

    def values(self, tallies: Array) -> Array:
        whole = tallies.reshape(len(tallies), -1) @ self._whole
        rows = tallies[:, self._rows]
        own = np.einsum("nrc,frc->nrf", rows, self._own)
        # The present value has a share of all the down time, and no set-up cost.
        more = self._rates * rows[..., _OWN_DOWN].sum(axis=-1) - rows[..., codes.DOWNTIME_COST]
        own[..., COST] += (more + rows[..., codes.JOB_SETUP_COST]) * YEAR / self._horizon
        return np.concatenate([whole[:, None], own], axis=1).reshape(len(tallies), -1)


def own_scales(limits: list[Limit], whole: Array, own: Array) -> Array:
    """By how much to multiply a change in components' own figures. For readiness those hold only down time."""
    scales = np.ones(len(whole))
    for index, limit in enumerate(limits, FIRST_LIMIT):
        if limit.measure.metric == "readiness":
            scales[index] = _READINESS_ELASTICITY * whole[index] / max(own[:, index].sum(), 1e-12)
    return scales
