"""Each part's remaining life, from its age and its readings."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from corrofleet.answer import Answer
from corrofleet.arguments import as_list
from corrofleet.engine.build.plan import Plan
from corrofleet.errors import InputError, quote
from corrofleet.jsonable import records as as_records
from corrofleet.prognosis.attach import other_records
from corrofleet.scenario.spec import Scenario
from corrofleet.studies.check import fleet_warnings
from corrofleet.studies.fans import charts_of
from corrofleet.studies.loading import ScenarioSource, resolved
from corrofleet.studies.notes import merge_notes
from corrofleet.studies.run import require_policy
from corrofleet.studies.work_list import work_list
from corrofleet.tables.contents import describe_rows
from corrofleet.units import show_number

_SOON = 30
_MOST_NAMED = 3
_TOO_MANY = 0.05  # of the parts that have been read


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
        `risk` of failing by then, and the chance of having `failed_already`. `short_term_rate` and
        `long_term_rate` are the level's rise in a year, between the last two readings and from the earliest.
        `surprise` is how many standard deviations out its least likely reading lies, on `surprise_date`, and the
        part is `flagged` if that is 3.5 or more.
    fans : pandas.DataFrame
        The level to come of each charted `part` by `day`: `low`, `lower_quartile`, `median`, `upper_quartile`
        and `high`, with its `limit` and `unit`.
    history : pandas.DataFrame
        The past readings of each charted `part`: `day` and `level`.
    checks : pandas.DataFrame
        The next time that each `asset` has each `check`: its `due_date` and `due_days`, the `start_date` once
        it is in the right place, when it was `last_done` (an assumption, unless `last_recorded`), and what it
        `inspects` and `replaces`. If nothing is
        done first, `failed`, `to_replace` and `to_repair` are the numbers of listed parts that it can expect to
        find, and `likeliest` names the one most likely to need work, with its `chance`.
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
    checks: pd.DataFrame = field(default_factory=pd.DataFrame)

    def to_dict(self) -> dict[str, Any]:
        settings = {"start": str(self.scenario.start), "policy": self.policy, "due_risk": self.due_risk}
        return (
            super().to_dict()
            | settings
            | {"parts": as_records(self.parts), "checks": as_records(self.checks)}
        )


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
    >>> bool(parts.due_days.iloc[0] == parts.due_days.min())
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
    parts, checks = work_list(plan, risk)
    fans, readings = charts_of(plan, parts, as_list(charts))
    verdict = (
        f"Of {len(parts):,} parts, {np.sum(parts.due_days <= _SOON):,} fall due within {_SOON} days, and "
        f"{np.sum(parts.risk > risk):,} before their next visit."
    )
    if flagged := int(parts.flagged.sum()):
        verdict += (
            f" {flagged:,} {'has' if flagged == 1 else 'have'} a reading that the model finds very unlikely."
        )
    warnings = merge_notes([*fleet_warnings(plan), *_unlikely(parts), *_gaps(plan, parts)], scenario)
    listed = parts.drop(columns=["installation", "place"])
    return Forecast(verdict, warnings, scenario, plan.policy, risk, listed, fans, readings, checks)


def _unlikely(parts: pd.DataFrame) -> list[str]:
    flagged = parts[parts.flagged]
    found = [
        f"{row.asset} {row.component}[{row.position}] read {show_number(abs(row.surprise), 2)} standard deviations "
        f"{'more' if row.surprise > 0 else 'less'} than expected on {row.surprise_date}."
        for row in flagged.head(_MOST_NAMED).itertuples()
    ]
    if not found:
        return []
    more = f" {len(flagged) - _MOST_NAMED:,} more part(s) are flagged." * (len(flagged) > _MOST_NAMED)
    advice = "Check the record, and read the part again: if its corrosion has changed, its forecast is wrong."
    if len(flagged) > max(_MOST_NAMED, _TOO_MANY * parts.level.notna().sum()):
        advice = (
            "With so many, the fault is more likely in the model, its inspection `error`, or the factors and washes "
            "of the past. Try `corrofleet backtest`."
        )
    return [f"{' '.join(found)}{more} {advice}"]


def _gaps(plan: Plan, parts: pd.DataFrame) -> list[str]:
    found, records, start = [], plan.scenario.records_table, plan.scenario.start
    if records is not None and (late := records.date > pd.Timestamp(start)).any():
        found.append(
            f"The records have dates after the start, {start}, in {describe_rows(list(records.row[late]))}. "
            "Those parts are taken to last until then; check the dates."
        )
    if unknown := sum(each.members * each.positions for each in plan.installations) - len(parts):
        found.append(f"{unknown:,} part(s) have neither a record nor an age, and are not listed.")
    return found
