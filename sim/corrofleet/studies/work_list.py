"""What each part needs and when, and what each asset's next checks are likely to find."""

import datetime
from collections.abc import Iterable

import numpy as np
import pandas as pd

from corrofleet.engine.build.plan import Plan
from corrofleet.models.lives import Array
from corrofleet.prognosis.known import Known, known_parts
from corrofleet.prognosis.rates import hand_rates
from corrofleet.prognosis.remaining_life import REACH, RemainingLife, draws_for
from corrofleet.prognosis.surprises import UNLIKELY
from corrofleet.scenario.component import Component
from corrofleet.scenario.timing import usual_hours
from corrofleet.studies.next_work import next_attention, next_checks
from corrofleet.units import DAY

_FLAGGED_RANK = 365.0  # a flagged part is listed as if it were due within this many days
_AT_ONCE = 1.0  # hours; overdue work is placed just after the start
_FINDINGS = ["failed", "to_replace", "to_repair"]


def work_list(plan: Plan, risk: float) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The parts, worst first, and the checks, soonest first."""
    attention, checks = _by_installation(plan, next_attention(plan)), next_checks(plan)
    by_hand = {
        kind: _from_readings(known, plan.scenario.start) for kind, known in known_parts(plan.scenario).items()
    }
    draws, tables, findings = draws_for(sum(map(len, plan.conditions))), [], []
    for index, (installation, parts) in enumerate(zip(plan.installations, plan.conditions, strict=True)):
        if len(parts):
            life = RemainingLife(plan.scenario, installation, plan.rules[index], parts, draws)
            table = _assess(plan, index, life, attention[index][parts.index], risk)
            own = by_hand[installation.asset_name, installation.component_name].loc[parts.number]
            tables.append(table.join(own.reset_index(drop=True)))
            findings += _findings(plan, index, life, table, checks)
    return _in_order(pd.concat(tables, ignore_index=True)), _check_table(plan, checks, findings)


def _by_installation(plan: Plan, values: Array) -> list[Array]:
    """From the engine's order, which is asset by asset."""
    found, first = [], 0
    for group in plan.groups:
        positions = list(group.asset.positions.values())
        block = values[first : (first := first + len(group.names) * sum(positions))].reshape(
            len(group.names), -1
        )
        found += [own.ravel() for own in np.split(block, np.cumsum(positions)[:-1], axis=1)]
    return found


def _dates(start: datetime.date | None, days: Iterable[float]) -> pd.Series:
    return pd.Series(
        [
            str(start + datetime.timedelta(np.floor(day + 1e-6))) if start and np.isfinite(day) else None
            for day in days
        ],
        dtype=object,
    )


def _assess(plan: Plan, index: int, life: RemainingLife, visits: Array, risk: float) -> pd.DataFrame:
    installation, rule, parts, start = (
        plan.installations[index],
        plan.rules[index],
        life.parts,
        plan.scenario.start,
    )
    due, low, median, high = life.time_at(np.array([risk, 0.025, 0.5, 0.975])).clip(0).T / DAY
    by_visit = life.reached_by(np.minimum(visits, REACH))
    share, to_repair = (parts.reading / parts.limit).to_numpy() + 1e-12, rule.number("repair_at")
    used_up = share > _most_repairable(installation.component, parts)
    aged = (visits < _AT_ONCE) & (
        -parts.installed.to_numpy() >= usual_hours(rule.replace_after, installation.group.legs)
    )
    needs = [
        parts.failed,
        (share >= rule.number("replace_at")) | (used_up & (share >= to_repair)) | aged,
        share >= to_repair,
    ]
    due = np.where(np.any(needs, axis=0), 0, due)
    inspection_helps = installation.component.model.has_level or installation.component.failure == "hidden"
    return pd.DataFrame(
        {
            "asset": parts.asset.to_numpy(object),
            "component": installation.component_name,
            "position": installation.position_names[parts.position],
            "action": np.select(
                [*needs, visits < _AT_ONCE, by_visit > risk],
                [
                    "failed",
                    "replace",
                    "repair",
                    "visit due",
                    "inspect early" if inspection_helps else "at risk",
                ],
                "",
            ),
            "due_date": _dates(start, due),
            "due_days": due,
            "level": parts.reading.to_numpy(),
            "limit": parts.limit.to_numpy() if installation.component.model.has_level else np.nan,
            "unit": installation.component.unit or "",
            "last_read": _dates(start, parts.read_at / DAY),
            "median_days": median,
            "low_days": low,
            "high_days": high,
            "next_visit_days": visits / DAY,
            "risk": by_visit,
            "failed_already": life.reached_by(np.zeros(len(parts))),
            "installation": index,
            "place": parts.index,
        }
    )


def _most_repairable(component: Component, parts: pd.DataFrame) -> Array:
    """The share of each part's limit beyond which a repair would pass the allowance."""
    if not (component.repair and component.repair.allowance):
        return np.full(len(parts), np.inf)
    left = component.repair.allowance * (1 + 1e-6) - parts.removed
    return (left / component.repair.removes / parts.limit).to_numpy()


def _from_readings(known: Known, start: datetime.date | None) -> pd.DataFrame:
    """What each part's readings show by themselves."""
    events = known.history.events.dropna(subset="level")
    worst = events.loc[events.surprise.abs().groupby(events.part).idxmax()].set_index("part")
    worst = worst.reindex(known.history.parts.index)
    return (
        hand_rates(known.history)
        .add_suffix("_term_rate")
        .assign(
            surprise=worst.surprise,
            surprise_date=_dates(start, worst.time / DAY),
            flagged=(worst.surprise.abs() >= UNLIKELY) & ~known.history.parts.failed,
        )
    )


def _in_order(parts: pd.DataFrame) -> pd.DataFrame:
    parts["action"] = parts.action.mask(parts.flagged & (parts.action == ""), "read again")
    ranks = parts.due_days.mask(parts.flagged, parts.due_days.clip(upper=_FLAGGED_RANK))
    return parts.iloc[np.lexsort((parts.median_days, parts.due_days, ranks))].reset_index(drop=True)


def _findings(
    plan: Plan, index: int, life: RemainingLife, table: pd.DataFrame, checks: pd.DataFrame
) -> list[pd.DataFrame]:
    """For each check that reads these parts, the chance of each finding on each of them."""
    installation, rule, found = plan.installations[index], plan.rules[index], []
    beyond_repair = np.maximum(_most_repairable(installation.component, life.parts), rule.number("repair_at"))
    replace_at = np.minimum(min(rule.number("replace_at"), 1), beyond_repair)
    for check in plan.checks[installation.asset_name]:
        if installation.component_name in check.inspects:
            starts = checks[checks.check == check.name].set_index("asset").start_hours
            times = np.minimum(starts[table.asset].to_numpy(), REACH)
            failed = life.reached_by(times)
            worn = life.reached_by(times, replace_at) if (replace_at < 1).any() else failed
            repair_at = np.minimum(rule.number("repair_at"), replace_at)
            marked = life.reached_by(times, repair_at) if (repair_at < replace_at).any() else worn
            chances = np.diff([0 * times, failed, worn, marked], axis=0).clip(0)
            names = table.component + "[" + table.position.astype(str) + "]"
            own = dict(zip(_FINDINGS, chances, strict=True))
            found.append(pd.DataFrame({"asset": table.asset, "check": check.name, "part": names, **own}))
    return found


def _check_table(plan: Plan, checks: pd.DataFrame, findings: list[pd.DataFrame]) -> pd.DataFrame:
    checks = checks[np.isfinite(checks.start_hours)].sort_values(
        "start_hours", kind="stable", ignore_index=True
    )
    start, key = plan.scenario.start, ["asset", "check"]
    table = checks[key].assign(
        due_date=_dates(start, checks.due_hours / DAY),
        due_days=checks.due_hours / DAY,
        start_date=_dates(start, checks.start_hours / DAY),
        last_done=_dates(start, checks.last_hours / DAY),
        last_recorded=_recorded(plan, checks),
        inspects=checks.inspects,
        replaces=checks.replaces,
    )
    if not findings:
        return table.assign(**dict.fromkeys(_FINDINGS, np.nan), likeliest=None, chance=np.nan)
    parts = pd.concat(findings, ignore_index=True)
    parts["chance"] = parts[_FINDINGS].sum(axis=1)
    likeliest = parts.loc[parts.groupby(key).chance.idxmax()].set_index(key)
    totals = parts.groupby(key)[_FINDINGS].sum().assign(likeliest=likeliest.part, chance=likeliest.chance)
    return table.join(totals, on=key)


def _recorded(plan: Plan, checks: pd.DataFrame) -> list[bool]:
    """Whether the register dates each check, or its last date is only assumed."""
    register = plan.scenario.register_table
    columns = (
        [] if register is None else [name for name in checks.check.unique() if f"last {name}" in register]
    )
    dated = {
        (asset, name)
        for name in columns
        if register is not None
        for asset in register.name[register[f"last {name}"].notna()]
    }
    return [each in dated for each in zip(checks.asset, checks.check, strict=True)]
