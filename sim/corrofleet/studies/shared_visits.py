"""Changing all of an asset's intervals at once, which keeps or makes visits that its components share."""

import copy
import math
from collections.abc import Callable
from functools import partial
from statistics import geometric_mean
from typing import Any, NamedTuple

import pandas as pd

from corrofleet.engine.build.plan import Plan
from corrofleet.scenario.resolved import ResolvedScenario
from corrofleet.scenario.spec import Scenario
from corrofleet.scenario.timing import Dates
from corrofleet.statistics.wording import listed, money
from corrofleet.studies.stretches import AS_GIVEN, MULTIPLES, Stretches, range_end, stretched
from corrofleet.units import DAY, show_duration, show_number

STRETCHED, COMMON = "stretched", "common"
_MOST_NAMES = 4
_Change = Callable[[dict[str, Any]], dict[str, Any]]


class Together(NamedTuple):
    """What was found for one asset type."""

    components: list[str]
    curve: pd.DataFrame
    saving: float  # a year; 0 if nothing is clearly cheaper
    finding: str


def stretchable(plan: Plan) -> list[int]:
    """The installations that have an interval to stretch."""
    return [
        index
        for index, (rule, hours) in enumerate(zip(plan.rules, plan.intervals, strict=True))
        if min(hours) < math.inf and not (rule.risk or isinstance(rule.inspect_every, Dates))
    ]


def sharing(plan: Plan) -> dict[str, list[str]]:
    """The asset types that have two or more such components, with their names."""
    found: dict[str, dict[str, None]] = {}
    for index in stretchable(plan):
        each = plan.installations[index]
        found.setdefault(each.asset_name, {})[each.component_name] = None
    return {asset: list(names) for asset, names in found.items() if len(names) > 1}


def try_together(
    scenario: ResolvedScenario,
    plan: Plan,
    rules: dict[str, Any],
    asset: str,
    whose: str,
    formula: Callable[[Plan], float],
    options: dict[str, Any],
) -> Together:
    """`plan` is that of `rules`, and `formula` gives the fleet's cost a year under any plan."""
    names, cases = sharing(plan)[asset], _cases(plan, asset)
    policies = {
        label: _for_asset(plan.scenario, rules, asset, names, change)
        for label, (_, _, change) in cases.items()
    }
    tried = Stretches(scenario, policies, "asset", asset, options)
    rows = {
        label: {"asset": asset, "how": how, "multiple": multiple}
        | {
            "shortest_interval_hours": _shortest(tried.plans[label], asset),
            "formula": formula(tried.plans[label]),
        }
        | tried.figures(label)
        for label, (how, multiple, _) in cases.items()
    }
    curve = pd.DataFrame(rows.values()).sort_values(["how", "multiple"], ascending=[False, True])
    return Together(names, curve, tried.saving.mean, _finding(tried, rows[tried.best], names, whose))


def _cases(plan: Plan, asset: str) -> dict[str, tuple[str, float, _Change]]:
    cases: dict[str, tuple[str, float, _Change]] = {
        f"×{m:g}": (STRETCHED, m, partial(stretched, m)) for m in MULTIPLES
    }
    if middle := _middle_interval(plan, asset):
        cases |= {f"common ×{m:g}": (COMMON, m, partial(_every, m * middle)) for m in MULTIPLES}
    return cases


def _middle_interval(plan: Plan, asset: str) -> float | None:
    """The geometric mean of the components' usual intervals, or None if they already agree."""
    own = [(plan.installations[index], plan.intervals[index]) for index in stretchable(plan)]
    own = [(each, hours) for each, hours in own if each.asset_name == asset]
    distinct = {(each.group, *(round(interval, 3) for interval in hours)) for each, hours in own}
    if len(distinct) == len({each.group for each, _ in own}):
        return None
    return geometric_mean(
        each.cycle / sum(stay.hours / interval for stay, interval in zip(each.stays, hours, strict=True))
        for each, hours in own
    )


def _every(hours: float, rule: dict[str, Any]) -> dict[str, Any]:
    """Rounded as a planner would write it, and with nothing that would part the visits again."""
    apart = ("interval_multiple", "assume_factor", "first_inspection", "stagger")
    every = f"{round(hours / DAY)} d" if hours > 10 * DAY else f"{float(f'{hours:.2g}')} h"
    return {key: value for key, value in rule.items() if key not in apart} | {"inspect_every": every}


def _for_asset(
    scenario: Scenario, rules: dict[str, Any], asset: str, names: list[str], change: _Change
) -> dict[str, Any]:
    """A policy from `written`, with these components' rules changed on one asset type alone."""
    changed = copy.deepcopy(rules)
    blocks = changed.setdefault("assets", {})
    for name, rule in changed.pop(
        "components"
    ).items():  # each type gets its own, so that a key can be dropped
        for carrier in (key for key, each in scenario.assets.items() if name in each.components):
            blocks.setdefault(carrier, {}).setdefault("components", {})[name] = rule
    own = blocks[asset]["components"]
    own |= {name: change(own[name]) for name in names}
    return changed


def _shortest(plan: Plan, asset: str) -> float:
    return min(plan.shortest_wait(n) for n in stretchable(plan) if plan.installations[n].asset_name == asset)


def _finding(tried: Stretches, best: dict[str, Any], names: list[str], whose: str) -> str:
    parts, currency = f"{listed(names, _MOST_NAMES)} on {best['asset']}", tried.result.scenario.currency
    if tried.best == AS_GIVEN:
        return f"Changing the intervals of {parts} together saves nothing clear."
    move = (
        f"{'Stretching' if best['multiple'] > 1 else 'Multiplying'} the intervals of {parts} together by "
        f"{best['multiple']:g}"
        if best["how"] == STRETCHED
        else f"Inspecting {parts} together every {show_duration(best['shortest_interval_hours'])}"
    )
    edge = range_end(best["multiple"])
    return (
        f"{move}{edge}{',' * bool(edge)} saves {tried.saving_in_words()}. Within the horizon, the fleet then costs "
        f"{money(best['mean'], currency, 4)} a year, against {show_number(tried.cost(AS_GIVEN), 4)} with {whose} "
        f"intervals.{tried.caveat()}"
    )
