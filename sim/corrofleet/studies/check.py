"""What a scenario means, without running it."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from corrofleet.engine.build.plan import Plan
from corrofleet.errors import InputError, reworded
from corrofleet.intervals.part import Table
from corrofleet.jsonable import records
from corrofleet.prognosis.known import known_parts
from corrofleet.prognosis.slips import doubtful_parts, sharp_falls, too_old
from corrofleet.scenario.consistency import scenario_warnings
from corrofleet.scenario.fleet import Installation, Stay
from corrofleet.scenario.policy import Rule
from corrofleet.scenario.policy_notes import policy_notes
from corrofleet.scenario.resolved import ResolvedScenario
from corrofleet.scenario.spec import fault
from corrofleet.scenario.timing import Leg, as_met, in_words
from corrofleet.statistics.wording import listed
from corrofleet.studies.derived_notes import derived_notes
from corrofleet.studies.loading import ScenarioSource, resolved
from corrofleet.studies.notes import merge_notes
from corrofleet.units import show_duration

_SHARES = ("replace_at", "repair_at", "opportunistic_at")
_TIMES = ("replace_after", "opportunistic_after", "wash_every")
_IN_WORDS = ("inspect_every", "first_inspection", "replace_after", "wash_every")


@dataclass(frozen=True, eq=False)
class Check:
    """The outcome of `check`.

    Attributes
    ----------
    scenario : Scenario
        The scenario that was checked.
    lives : pandas.DataFrame
        A row for each `asset`, `component` and `environment`, with its `factor` and `mean_life_hours`.
    intervals : pandas.DataFrame
        A row for each `policy`, `asset`, `component` and `environment`, with the rule in force there:
        `interval_hours`, `by_reading`, `risk`, `stagger`, `replace_at`, `repair_at`, `opportunistic_at`,
        `replace_after_hours`, `opportunistic_after_hours` and `wash_every_hours`, as in `Result`.
    warnings : list of str
        What is allowed but may be a slip.
    checks : pandas.DataFrame
        A row for each `policy`, `asset` and `check`, with its `every`, `first` and `grace` in words, its `restart`,
        `stagger`, `sample` and `escalate_at`, and the components that it will `inspect` and `replace`.
    """

    scenario: ResolvedScenario
    lives: pd.DataFrame
    intervals: pd.DataFrame
    warnings: list[str]
    checks: pd.DataFrame = field(default_factory=pd.DataFrame)

    @property
    def columns(self) -> list[dict[str, Any]]:
        """How each column of the scenario's tables was read."""
        return self.scenario.columns_read

    def to_dict(self) -> dict[str, Any]:
        return {
            "ok": True,
            "warnings": self.warnings,
            "columns": self.columns,
            "lives": records(self.lives),
            "intervals": records(self.intervals),
            "checks": records(self.checks),
            "scenario": self.scenario.to_dict(),
        }


def check_plans(scenario: ResolvedScenario) -> list[Plan]:
    require_past_records(scenario)
    return [Plan(scenario, policy) for policy in scenario.policies]


def check(scenario: ScenarioSource) -> Check:
    """Work out what a scenario means without simulating it.

    It raises the `InputError` that a run of the scenario, or of any of its variants, would raise about it.

    Parameters
    ----------
    scenario
        A scenario, the path of its YAML file, the name of a shipped example, or a dictionary laid out as the
        file is.

    Returns
    -------
    Check
        An object with the `scenario`, its `warnings` and two tables. `lives` gives the `factor` and
        `mean_life_hours` of each `asset`, `component` and `environment`, and `intervals` is laid out as in
        `Result`.

    Examples
    --------
    >>> import corrofleet
    >>> list(corrofleet.check("rudders").lives.columns)
    ['asset', 'component', 'environment', 'factor', 'mean_life_hours']
    """
    scenario = resolved(scenario)
    plans = check_plans(scenario)
    for name in scenario.variants:
        checked_variant(scenario, name)
    cases = {
        key: (installation, stay)
        for installation in plans[0].installations
        for key, stay in zip(installation.circumstances(), installation.stays, strict=True)
    }
    rows = [
        (each.asset_name, each.component_name, stay.environment, stay.factor, each.life(stay).mean)
        for each, stay in cases.values()
    ]
    lives = pd.DataFrame(
        dict.fromkeys(rows).keys(), columns=["asset", "component", "environment", "factor", "mean_life_hours"]
    )
    return Check(
        scenario,
        lives,
        interval_table(plans),
        merge_notes(plan_warnings(plans), scenario),
        check_table(plans),
    )


def interval_table(plans: Sequence[Plan]) -> pd.DataFrame:
    legs = {
        kind: list(
            {leg.names: leg for group in plans[0].groups if group.type == kind for leg in group.legs}.values()
        )
        for kind in plans[0].scenario.assets
    }
    cases = {
        (plan.policy, key, rule.replace_at): (plan.policy, installation, rule, stay, visits)
        for plan in plans
        for installation, rule, own in zip(plan.installations, plan.rules, plan.visits, strict=True)
        for key, stay, visits in zip(installation.circumstances(), installation.stays, own, strict=True)
    }
    rows = [_interval_row(*case, legs[case[1].asset_name]) for case in cases.values()]
    return pd.DataFrame(rows).drop_duplicates(ignore_index=True)


def _interval_row(
    policy: str, installation: Installation, rule: Rule, stay: Stay, visits: Table | float, legs: list[Leg]
) -> dict[str, Any]:
    hours, table = (visits[0], visits) if isinstance(visits, dict) else (visits, {})
    words = {key: in_words(as_met(getattr(rule, key), legs)) for key in _IN_WORDS}
    return {
        "policy": policy,
        "asset": installation.asset_name,
        "component": installation.component_name,
        "environment": stay.environment,
        "interval_hours": hours,
        "risk": rule.risk.risk if rule.risk else math.nan,
        "stagger": bool(rule.stagger),
        **{key: getattr(rule, key) or math.nan for key in _SHARES},
        **{f"{key}_hours": _finite(installation.hours_in(stay, getattr(rule, key))) for key in _TIMES},
        **(words | {"inspect_every": ""} if rule.derived or table else words),
        "by_reading": ", ".join(
            f"from {100 * share:g}%: {show_duration(own)}" for share, own in table.items()
        ),
    }


def _finite(hours: float) -> float:
    return hours if hours < math.inf else math.nan


def check_table(plans: Sequence[Plan]) -> pd.DataFrame:
    rows = [
        (
            plan.policy,
            asset,
            check.name,
            *(in_words(getattr(check.rule, key)) for key in ("every", "first", "grace")),
            check.rule.restart or "due",
            bool(check.rule.stagger),
            check.rule.sample or math.nan,
            check.rule.escalate_at or math.nan,
            ", ".join(check.inspects),
            ", ".join(check.replaces),
        )
        for plan in plans
        for asset, checks in plan.checks.items()
        for check in checks
    ]
    columns = "policy asset check every first grace restart stagger sample escalate_at inspect replace"
    return pd.DataFrame(rows, columns=columns.split())


def fleet_warnings(plan: Plan) -> list[str]:
    found, old = scenario_warnings(plan.scenario), Counter[tuple[str, str]]()
    for installation, parts in zip(plan.installations, plan.conditions, strict=True):
        if installation.has_own_limits:
            found.append(
                f"The records give positions of {installation.component_name} limits of their own, which hold "
                "there. Mean lives and interval formulas use the component's, "
                f"{installation.component.model.failure_level:g}."
            )
        if len(parts):
            old[installation.asset_name, installation.component_name] += too_old(
                plan.scenario, installation, parts
            )
    for (asset, name), known in known_parts(plan.scenario).items():
        found += sharp_falls(plan.scenario, known) + doubtful_parts(plan.scenario, known)
        if old[asset, name]:
            found.append(
                f"{old[asset, name]} {name} part(s) on {asset} had under a 2% chance of lasting to their age. If they "
                "were replaced, add rows with the event `replaced` to the records."
            )
    return list(dict.fromkeys(found))


def checked_variant(scenario: ResolvedScenario, name: str) -> ResolvedScenario:
    """The scenario as a variant changes it. A fault in one of its values is placed at the variant's own line."""
    try:
        case = scenario.with_changes(scenario.variants.get(name, {}))
        check_plans(case)
    except InputError as error:
        if error.line is None:
            error.line = fault(scenario, ("variants", name, error.key or ""), "").line
        place = f"line {error.line}, " * bool(error.line) + f"variant {name},"
        raise reworded(error, str(error).replace("--set", place)) from None
    return case


def require_past_records(scenario: ResolvedScenario) -> None:
    """Refuse records dated after the start. A forecast can allow for them, but a run cannot."""
    if (
        scenario.records_table is not None
        and (late := scenario.records_table.date > pd.Timestamp(scenario.start)).any()
    ):
        row, latest = (
            scenario.records_table.row[late].iloc[0],
            scenario.records_table.date.max().ceil("D").date(),
        )
        raise fault(
            scenario, ("start",), f"row {row} of the records is later; set start to {latest} or after"
        )


def plan_warnings(plans: Sequence[Plan]) -> list[str]:
    found = fleet_warnings(plans[0])
    for plan in plans:
        found += _policy_warnings(plan)
    return list(dict.fromkeys([*found, *_alike(plans)]))


def _alike(plans: Sequence[Plan]) -> Iterator[str]:
    """The usual cause is a key for the whole policy that a component's own key comes before."""
    seen: list[tuple[Any, str]] = []
    for plan in plans:
        written = plan.scenario.policies[plan.policy]
        work = (plan.asked, plan.checks, written.crews, written.stock)
        if not plan.custom:
            if twin := next((name for own, name in seen if own == work), None):
                yield (
                    f"Policies {twin} and {plan.policy} do just the same. A key under a component or an asset type "
                    "comes before one for the whole policy."
                )
            seen.append((work, plan.policy))


def _never_found(plan: Plan) -> Iterator[str]:
    names: dict[str, None] = {}
    for each, rule in zip(plan.installations, plan.asked, strict=True):
        name, checks = each.component_name, plan.checks[each.asset_name]
        is_tended = (
            rule.inspect_every or rule.first_inspection or rule.replace_after or rule.opportunistic_after
        )
        if each.component.failure == "hidden" and not (
            is_tended or any(name in own.inspects + own.replaces for own in checks)
        ):
            names[name] = None
    if names and not plan.custom:
        untended = listed(list(names), 4, "or")
        yield f"Policy {plan.policy} neither inspects nor replaces {untended}, so a failure there is never found."


def _policy_warnings(plan: Plan) -> list[str]:
    found = [*_never_found(plan), *derived_notes(plan), *policy_notes(plan.scenario, plan.policy)]
    for installation, rule, hours, used in zip(
        plan.installations, plan.rules, plan.intervals, plan.conditions, strict=True
    ):
        where = f"{installation.component_name} on {installation.asset_name}"
        if rule.derived and min(hours) == math.inf:
            found.append(
                f"Policy {plan.policy}: by the formula, inspecting {where} never pays, so it is not inspected."
            )
        elif plan.horizon < min(hours) < math.inf and not (rule.first_inspection or len(used)):
            found.append(f"Policy {plan.policy}: the first visit to {where} falls after the horizon.")
    return found
