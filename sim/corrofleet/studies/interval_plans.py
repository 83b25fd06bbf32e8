"""For `interval`: the best fixed plan and the adaptive table of each part, beside running it to failure."""

import math
from contextlib import suppress
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from corrofleet.intervals import renewal
from corrofleet.intervals.condition import TooFine
from corrofleet.intervals.costing import idle_cost, outcomes
from corrofleet.intervals.dynamic import is_exact
from corrofleet.intervals.omissions import left_out
from corrofleet.intervals.part import Part, Table
from corrofleet.intervals.plans import AdaptivePlan
from corrofleet.intervals.predict import predict_plainly
from corrofleet.intervals.schedule import best_plan, costs_of, planned_part
from corrofleet.jsonable import nested, records
from corrofleet.scenario.fleet import Installation, Stay
from corrofleet.scenario.policy import ADAPTIVE, OPTIMAL, Rule
from corrofleet.statistics.wording import listed
from corrofleet.units import show_duration

Row = dict[str, Any]
PLAN_FIGURES = ["interval_hours", "replace_at", "cost_per_hour", "availability", "saving", "note"]
WAIT_FIGURES = ["from_share", "to_share", "from_level", "to_level", "wait_hours"]
_NOT_THE_BEST_OF_ALL = "a rule that also used the part's age and earlier readings could cost less"
_WORST_SETS_IT = "its cost is an estimate, since the worst of several positions sets each visit"
_NO_TABLE = "no table was found that costs clearly less than the fixed plan"


def plans_for(installation: Installation, stay: Stay, share: float | None) -> tuple[list[Row], list[Row]]:
    """Rows for the plans, and for the adaptive one's waits. They are what a policy would derive."""
    component, part = installation.component, planned_part(installation, Rule(), stay)
    if not (component.model.has_level and component.preventive.cost and part.life < math.inf):
        return [], []
    fixed, adaptive = (
        best_plan(installation, Rule.model_construct(inspect_every=how, replace_at=share or OPTIMAL), stay)
        for how in (OPTIMAL, ADAPTIVE)
    )
    rows = [
        _to_failure(installation, stay, part),
        _row("best_fixed", part, fixed),
        _row(ADAPTIVE, part, adaptive),
    ]
    costs = [row.get("cost_per_hour", math.nan) for row in rows]
    for row, cost, before in zip(rows[1:], costs[1:], costs, strict=False):
        row["saving"] = 1 - cost / before if before > 0 else math.nan
    waits = []
    if adaptive and "cost_per_hour" in rows[-1]:
        doubt = _WORST_SETS_IT if part.positions > 1 else _NOT_THE_BEST_OF_ALL * (not is_exact(part))
        rows[-1]["note"] = doubt if len(adaptive.table) > 1 else _NO_TABLE
        waits = _waits(adaptive, component.model.failure_level)
    missing = "; ".join(left_out(installation))
    return [{"note": "", "left_out": missing} | row for row in rows], waits


def _to_failure(installation: Installation, stay: Stay, part: Part) -> Row:
    """The formula's interval, costed as the other plans are, with the time that jobs take."""
    hours = (
        math.inf if part.evident else renewal.cost_optimal(installation.life(stay), costs_of(installation))
    )
    if 0 < hours < math.inf and not (part.delay or part.overrun or installation.asset.needed):
        exact = asdict(predict_plainly(installation, stay, hours))
        return {"plan": "to_failure", "interval_hours": hours, "replace_at": 1.0} | exact
    with suppress(TooFine):
        if hours > 0:
            figures = _figures(part, hours, 1.0) if hours < math.inf else {"cost_per_hour": idle_cost(part)}
            return {"plan": "to_failure"} | figures
    return {"plan": "to_failure"}


def _row(name: str, part: Part, plan: AdaptivePlan | None) -> Row:
    if plan is None:
        return {"plan": name, "note": "out of the integral's reach; try `corrofleet optimize`"}
    if plan.table[0] == math.inf:
        return {"plan": name, "note": "inspecting never pays"}
    if plan.table[0] == 0:
        return {
            "plan": name,
            "note": "no finite optimum: inspections are free, so more often is always better",
        }
    return {"plan": name} | _figures(part, plan.table if len(plan.table) > 1 else plan.table[0], plan.share)


def _figures(part: Part, visits: Table | float, share: float) -> Row:
    (cost,), (availability,) = outcomes(part, visits, np.array([share]), fine=True)
    hours = visits[0] if isinstance(visits, dict) else visits
    return {"interval_hours": hours, "replace_at": share, "cost_per_hour": cost, "availability": availability}


def _waits(plan: AdaptivePlan, limit: float) -> list[Row]:
    ends = [*plan.table, plan.share][1:]
    return [
        dict(
            zip(
                WAIT_FIGURES,
                (start, end, round(start * limit, 12), round(end * limit, 12), hours),
                strict=True,
            )
        )
        for (start, hours), end in zip(plan.table.items(), ends, strict=True)
    ]


def rows_for(table: pd.DataFrame, part: dict[str, Any]) -> pd.DataFrame:
    """Those of one part in one place. Results that were saved before there were plans have no columns."""
    return table[(table[list(part)] == pd.Series(part)).all(axis=1)] if len(table) else table


def as_json(plans: pd.DataFrame, waits: pd.DataFrame) -> dict[str, Any]:
    """Of one part in one place."""
    if plans.empty:
        return {}
    found = nested(plans, ["plan"], PLAN_FIGURES)
    found[ADAPTIVE]["by_reading"] = records(waits[WAIT_FIGURES]) if len(waits) else []
    return found | {"left_out": list(filter(None, plans.left_out.iloc[0].split("; ")))}


def plans_verdict(plans: pd.DataFrame, parts: int) -> str:
    """Nothing, unless acting on readings is cheaper somewhere."""
    fixed, adaptive = (plans[plans.plan == name] for name in ("best_fixed", ADAPTIVE))
    pays = ((fixed.replace_at < 1) & ~(fixed.saving < 0.005)).to_numpy()
    if not pays.any():
        return ""
    fixed, adaptive = fixed[pays], adaptive[pays]
    if parts == 1:
        best = fixed.iloc[0]
        every = show_duration(best.interval_hours)
        how = f"Inspecting every {every} and replacing at {best.replace_at:.0%} of the limit"
    else:
        how = f"For {listed(list(fixed.component.unique()), 4)}, replacing parts on their readings"
    more = adaptive.saving.clip(lower=0)
    again = f", and adaptive visits {_span(more)} less again" if more.max() >= 0.005 else ""
    return f"{how} costs {_span(fixed.saving)} less{again}."


def _span(shares: pd.Series) -> str:
    ends = (shares.min(), shares.max()) if shares.notna().any() else ()
    return " to ".join(dict.fromkeys(f"{share:.0%}" for share in ends)) or "much"
