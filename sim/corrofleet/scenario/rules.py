"""Which of a policy's settings apply to which component."""

import copy
import math
from collections.abc import Callable
from typing import Any

from corrofleet.models.durations import mean_time
from corrofleet.scenario.asset import Asset
from corrofleet.scenario.component import Component
from corrofleet.scenario.document import Keys
from corrofleet.scenario.policy import ADAPTIVE, OPTIMAL, ByReading, Policy, Rule
from corrofleet.scenario.programme import for_asset, planned_checks
from corrofleet.scenario.resolved import ResolvedScenario
from corrofleet.scenario.spec import Scenario
from corrofleet.scenario.timing import TIME, Dates, amounts

InForce = tuple[Rule, dict[str, str]]  # a rule, and why each setting that was left out of it cannot apply


def resolve(scenario: Scenario, policy: Policy, asset: str) -> dict[str, InForce]:
    """What is in force for each component of one asset type."""
    general, found = for_asset(policy, asset), {}
    checked = {name for check in planned_checks(scenario, policy, asset) for name in check.inspects}
    for name in scenario.assets[asset].components:
        own = general.components.get(name, Rule())
        merged = {key: getattr(general if value is None else own, key) for key, value in own}
        has_level = scenario.components[name].model.has_level
        if has_level and (merged["inspect_every"], merged["replace_at"]) == (ADAPTIVE, "never"):
            merged["replace_at"] = 1.0  # otherwise it would be chosen
        rule = Rule.model_construct(**{key: value for key, value in merged.items() if value != "never"})
        dropped = {}
        for key in Rule.model_fields:
            if getattr(rule, key) and (
                reason := _obstacle(
                    key, rule, scenario.components[name], scenario.assets[asset], name in checked
                )
            ):
                dropped[key] = reason
                rule = rule.model_copy(update={key: _in_place_of(getattr(rule, key))})
        found[name] = rule, dropped
    return found


def _in_place_of(dropped: Any) -> float | None:
    """A part with no level always reads as new, and its failures must still be found."""
    return dropped.by_reading[0] if isinstance(dropped, ByReading) else None


def where_set(scenario: Scenario, policy: str, asset: str, kind: str, name: str, key: str) -> Keys:
    """The place of the setting in force for one of an asset's `components` or `checks`."""
    general = scenario.policies[policy]
    blocks = {("assets", asset): general.assets.get(asset), (): general}
    named = {(*keys, kind, name): block and getattr(block, kind).get(name) for keys, block in blocks.items()}
    setters = [keys for keys, block in {**named, **blocks}.items() if getattr(block, key, None) is not None]
    return ("policies", policy, *(setters[0] if setters else ()), key)


def as_resourced(scenario: ResolvedScenario, policy: str) -> ResolvedScenario:
    """The scenario with the crew sizes and stocks that this policy sets."""
    own, crews, components = scenario.policies[policy], dict(scenario.crews), dict(scenario.components)
    for name, count in own.crews.items():
        crews[name] = crews[name].model_copy(update={"count": count})
    for name, stock in own.stock.items():
        if spares := components[name].spares:
            components[name] = components[name].model_copy(
                update={"spares": spares.model_copy(update={"stock": stock})}
            )
    return scenario.model_copy(update={"crews": crews, "components": components})


def written(scenario: Scenario, policy: Policy) -> dict[str, Any]:
    """The same policy as a scenario would write it, with each component's rule in force spelt out.

    A component's rule stands under `components` if all its asset types share it, and otherwise under `assets`.
    """
    rules: dict[str, dict[str, Any]] = {}
    for asset in scenario.assets:
        for name, (rule, _) in resolve(scenario, policy, asset).items():
            rules.setdefault(name, {})[asset] = rule.model_dump(mode="json", exclude_none=True)
    given = policy.model_dump(mode="json", exclude_none=True)
    assets = {name: {"checks": own["checks"]} for name, own in given["assets"].items() if own["checks"]}
    shared = {}
    for name, by_asset in rules.items():
        first, *others = by_asset.values()
        if all(other == first for other in others):
            shared[name] = first
        else:
            for asset, own in by_asset.items():
                assets.setdefault(asset, {}).setdefault("components", {})[name] = own
    rest = {"assets": assets, **{key: given[key] for key in ("checks", "crews", "stock")}}
    return {"components": shared} | {key: value for key, value in rest.items() if value}


def with_rule(
    policy: dict[str, Any], name: str, change: Callable[[dict[str, Any]], dict[str, Any]]
) -> dict[str, Any]:
    """A policy from `written`, with one component's rule changed wherever it stands."""
    changed = copy.deepcopy(policy)
    for block in (changed, *changed.get("assets", {}).values()):
        if name in block.get("components", {}):
            block["components"][name] = change(block["components"][name])
    return changed


def _obstacle(key: str, rule: Rule, component: Component, asset: Asset, checked: bool) -> str | None:
    model, by_level = component.model, key in ("replace_at", "repair_at", "opportunistic_at")
    if key == "inspect_every" and rule.derived and not rule.risk and component.failure == "evident":
        if not (rule.optimal_for_readings and model.has_level):
            return "the interval formulas are for hidden failures, and its failures are evident"
        if not (component.inspection.cost or mean_time(component.inspection.duration)):
            return "its failures are evident and its inspections cost nothing, so no interval is the cheapest"
    if key == "inspect_every" and isinstance(rule.inspect_every, ByReading) and not model.has_level:
        return f"the {model.type} model has no damage level to read, so every wait is the table's first"
    if key == "assume_factor" and not (rule.derived or (rule.chooses_threshold and model.has_level)):
        return "its interval does not come from a formula such as cost-optimal"
    if by_level and not model.has_level:
        return f"the {model.type} model has no damage level to read"
    if by_level and not (rule.inspect_every or rule.first_inspection or checked):
        return "it is never inspected"
    if key == "replace_at" and rule.replace_at == OPTIMAL and rule.risk:
        return "no formula gives a threshold for visits that are set by risk, so it needs a number"
    if key == "interval_multiple" and not rule.inspect_every:
        return "it has no inspect_every" if checked or rule.first_inspection else "it is never inspected"
    if key == "stagger" and not (rule.inspect_every or rule.first_inspection):
        return (
            "it is inspected only at checks, which have a stagger of their own"
            if checked
            else "it is never inspected"
        )
    if key in ("stagger", "interval_multiple") and isinstance(rule.inspect_every, Dates):
        return "its visits fall on set dates"
    if key == "interval_multiple" and rule.risk:
        return "its visits are set by risk"
    if key == "repair_at" and component.repair is None:
        return "it has no repair job"
    if key == "repair_at" and rule.number("repair_at") >= rule.number("replace_at"):
        return "replace_at is no higher, so it would never be repaired"
    if key == "wash_every" and component.washing is None:
        return "it has no washing job"
    washes = (washing.duration for washing in (component.washing, asset.washing) if washing)
    if key == "wash_every" and max(washes) >= amounts(rule.wash_every).get(TIME, math.inf):
        return "one wash would not be over before the next"
    return None
