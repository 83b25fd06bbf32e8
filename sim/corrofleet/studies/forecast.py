"""Each part's remaining life, from its age and its readings."""

import datetime
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from corrofleet.answer import Answer
from corrofleet.arguments import as_list
from corrofleet.engine._numba.handle import handle
from corrofleet.engine._numba.jit import compiled
from corrofleet.engine.build.layout import Layout
from corrofleet.engine.build.plan import Plan
from corrofleet.engine.rules import replication
from corrofleet.errors import InputError, quote, suggest
from corrofleet.jsonable import records as as_records
from corrofleet.prognosis.attach import other_records
from corrofleet.prognosis.known import known_parts
from corrofleet.prognosis.remaining_life import REACH, RemainingLife, draws_for
from corrofleet.scenario.spec import Scenario
from corrofleet.studies.check import fleet_warnings
from corrofleet.studies.loading import ScenarioSource, resolved
from corrofleet.studies.next_work import next_readings
from corrofleet.studies.run import require_policy
from corrofleet.tables.contents import describe_rows
from corrofleet.units import DAY

_CHARTS = 6
_SOON = 30
_FAN = {"low": 0.025, "lower_quartile": 0.25, "median": 0.5, "upper_quartile": 0.75, "high": 0.975}


@dataclass(frozen=True, eq=False, repr=False)
class Forecast(Answer):
    """The outcome of `forecast`. Days are counted from the scenario's start.

    Attributes
    ----------
    verdict : str
        The conclusion in plain words.
    warnings : list of str
        Anything to beware of.
    scenario : Scenario
        The scenario that was studied.
    policy : str
        The policy that set the next visits.
    due_risk : float
        The chance of failure at which a part falls due.
    parts : pandas.DataFrame
        The work list, worst first, with a row for each `asset`, `component` and `position`. It gives any
        `action`, the `due_date` and `due_days`; the `level`, `limit`, `unit` and date `last_read`; the
        remaining life as `median_days`, with 95% between `low_days` and `high_days`; `next_visit_days`, the
        `risk` of failing by then, and the chance of having `failed_already`.
    fans : pandas.DataFrame
        The level to come of each charted `part` by `day`: `low`, `lower_quartile`, `median`, `upper_quartile`
        and `high`, with its `limit` and `unit`.
    history : pandas.DataFrame
        The past readings of each charted `part`: `day` and `level`.
    columns : list of dict
        How each column of the user's tables was read: its `file`, `heading`, `role`, `unit`, `note` and
        `table`.
    """

    kind: ClassVar[str] = "forecast"
    scenario: Scenario
    policy: str
    due_risk: float
    parts: pd.DataFrame
    fans: pd.DataFrame
    history: pd.DataFrame

    def to_dict(self) -> dict[str, Any]:
        settings = {"start": str(self.scenario.start), "policy": self.policy, "due_risk": self.due_risk}
        return super().to_dict() | settings | {"parts": as_records(self.parts)}


def forecast(
    scenario: ScenarioSource,
    records: str | os.PathLike[str] | None = None,
    *,
    policy: str | None = None,
    risk: float = 0.05,
    charts: Sequence[str] = (),
) -> Forecast:
    """Give each part's remaining life and due date, from its age and its readings.

    Lives are counted from the scenario's start, and suppose that nothing is replaced.

    Parameters
    ----------
    scenario
        A scenario, the path of its YAML file, the name of a shipped example, or a dictionary laid out as the
        file is.
    records
        The path of a table of readings, failures and replacements, to use in place of the scenario's.
    policy
        The policy that sets the next visits and the levels to act at; by default, the first.
    risk
        The chance of failure at which a part falls due.
    charts
        The parts to chart, each written `"asset/component/position"`; by default, the worst six.

    Returns
    -------
    Forecast
        The work list, worst first.

    Examples
    --------
    >>> import corrofleet
    >>> parts = corrofleet.forecast("todays-fleet", risk=0.1).parts
    >>> parts.due_days.is_monotonic_increasing
    True
    """
    scenario = resolved(scenario)
    if not 0 < risk < 1:
        raise InputError(f"risk must be between 0 and 1, such as 0.05, got {quote(risk)}", key="risk")
    if records is not None:
        scenario = scenario.with_changes(
            {"records": other_records(scenario.to_dict().get("records"), Path(records))}
        )
    plan = Plan(scenario, require_policy(scenario, policy))
    if all(known.empty for known in plan.conditions):
        raise InputError(
            f"{scenario.name}: a forecast needs readings or ages; give --records, or a register in the scenario"
        )
    world = Layout(plan).world()
    compiled(replication.reset)(handle(world), np.uint64(0), 0, 0)
    readings_due = next_readings(world)
    tables = [
        _assess(plan, row, readings_due[world.assemblies["installation"] == row], risk)
        for row, known in enumerate(plan.conditions)
        if len(known)
    ]
    parts = pd.concat(tables).sort_values(["due_days", "median_days"], kind="stable", ignore_index=True)
    fans, readings = _charts(plan, parts, as_list(charts))
    warnings = fleet_warnings(plan)
    if (
        scenario.records_table is not None
        and (late := scenario.records_table.date > pd.Timestamp(scenario.start)).any()
    ):
        warnings.append(
            f"The records have dates after the start, {scenario.start}, in "
            f"{describe_rows(list(scenario.records_table.row[late]))}. "
            "Those parts are taken to last until then; check the dates."
        )
    if unknown := sum(
        installation.members * installation.positions for installation in plan.installations
    ) - len(parts):
        warnings.append(f"{unknown:,} part(s) have neither a record nor an age, and are not listed.")
    verdict = (
        f"Of {len(parts):,} parts, {np.sum(parts.due_days <= _SOON):,} fall due within {_SOON} days, and "
        f"{np.sum(parts.risk > risk):,} before their next visit."
    )
    return Forecast(
        verdict,
        warnings,
        scenario,
        plan.policy,
        risk,
        parts.drop(columns=["installation", "place"]),
        fans,
        readings,
    )


def _date(start: datetime.date | None, days: float) -> str | None:
    return str(start + datetime.timedelta(np.floor(days + 1e-6))) if start and np.isfinite(days) else None


def _assess(plan: Plan, row: int, visits: Any, risk: float) -> pd.DataFrame:
    installation, rule, known, start = (
        plan.installations[row],
        plan.rules[row],
        plan.conditions[row],
        plan.scenario.start,
    )
    life = RemainingLife(plan.scenario, installation, rule, known, draws_for(sum(map(len, plan.conditions))))
    members, positions = np.divmod(known.index.to_numpy(int), installation.positions)
    due, low, median, high = life.time_at(np.array([risk, 0.025, 0.5, 0.975])).clip(0).T / DAY
    visit = visits[members]
    now, by_visit = life.reached_by(np.zeros(len(visit))), life.reached_by(np.minimum(visit, REACH))
    share = (known.reading / known.limit).to_numpy() + 1e-12
    needs = [
        known.failed,
        share >= rule.number("replace_at"),
        share >= rule.number("repair_at"),
        by_visit > risk,
    ]
    due = np.where(np.any(needs[:3], axis=0), 0, due)
    return pd.DataFrame(
        {
            "asset": np.array(installation.group.names, object)[members],
            "component": installation.component_name,
            "position": installation.position_names[positions],
            "action": np.select(needs, ["failed", "replace", "repair", "inspect early"], ""),
            "due_date": [_date(start, days) for days in due],
            "due_days": due,
            "level": known.reading.to_numpy(),
            "limit": known.limit.to_numpy() if installation.component.model.has_level else np.nan,
            "unit": installation.component.unit or "",
            "last_read": [_date(start, hours / DAY) for hours in known.read_at],
            "median_days": median,
            "low_days": low,
            "high_days": high,
            "next_visit_days": visit / DAY,
            "risk": by_visit,
            "failed_already": now,
            "installation": row,
            "place": known.index,
        }
    ).astype({"due_date": object, "last_read": object})


def _charts(plan: Plan, parts: pd.DataFrame, wanted: Sequence[str]) -> tuple[pd.DataFrame, pd.DataFrame]:
    parts = parts[[plan.installations[row].component.model.has_level for row in parts.installation]]
    parts = parts.set_index(parts.asset + "/" + parts.component + "/" + parts.position.astype(str))
    for name in wanted:
        if name not in parts.index:
            raise InputError(
                f"there is no listed part with a level named {quote(name)}; {suggest(name, parts.index[:5000])}",
                key="charts",
            )
    fans, readings = [pd.DataFrame({"part": []})], [pd.DataFrame({"part": []})]
    for name in wanted or parts.index[parts.action != "failed"][:_CHARTS]:
        row, place, reach = parts.installation[name], parts.place[name], parts.high_days[name]
        installation, known = plan.installations[row], plan.conditions[row].loc[[place]]
        times = np.linspace(
            known.anchor.iloc[0], min(max(1.1 * reach * DAY, 90 * DAY), max(plan.horizon, 90 * DAY)), 80
        )
        levels = RemainingLife(plan.scenario, installation, plan.rules[row], known).levels(
            times, np.zeros(len(times), int)
        )
        fan = pd.DataFrame(
            {"day": times / DAY, **{key: np.quantile(levels, share, axis=1) for key, share in _FAN.items()}}
        )
        fans.append(fan.assign(part=name, limit=known.limit.iloc[0], unit=installation.component.unit or ""))
        events = known_parts(plan.scenario)[
            installation.asset_name, installation.component_name
        ].history.events
        own = events[events.part == known.number.iloc[0]]
        readings.append(pd.DataFrame({"part": name, "day": own.time / DAY, "level": own.level}))
    return pd.concat(fans[1:] or fans, ignore_index=True), pd.concat(
        readings[1:] or readings, ignore_index=True
    )
