"""Which of a policy's settings apply to which component."""

from typing import Any

from corrofleet.scenario.component import Component
from corrofleet.scenario.policy import Policy, Rule
from corrofleet.scenario.resolved import ResolvedScenario
from corrofleet.scenario.spec import Scenario


def resolve(policy: Policy, name: str, component: Component) -> tuple[Rule, dict[str, str]]:
    """The rule in force for a component, and why each setting left out of it cannot apply."""
    own = policy.components.get(name, Rule())
    merged = {key: getattr(policy if getattr(own, key) is None else own, key) for key in Rule.model_fields}
    rule = Rule.model_construct(**{key: value for key, value in merged.items() if value != "never"})
    dropped = {}
    for key in Rule.model_fields:
        if getattr(rule, key) and (reason := _obstacle(key, rule, component)):
            dropped[key] = reason
            rule = rule.model_copy(update={key: None})
    return rule, dropped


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


def written(scenario: Scenario, policy: str) -> dict[str, dict[str, Any]]:
    """The rule in force for each component that the fleet carries, as a scenario would write it."""
    carried = dict.fromkeys(name for asset in scenario.assets.values() for name in asset.components)
    rules = {name: resolve(scenario.policies[policy], name, scenario.components[name])[0] for name in carried}
    return {name: rule.model_dump(mode="json", exclude_none=True) for name, rule in rules.items()}


def _obstacle(key: str, rule: Rule, component: Component) -> str | None:
    model, by_level = component.model, key in ("replace_at", "repair_at", "opportunistic_at")
    if key == "inspect_every" and rule.risk:
        if (
            component.coating
            and model.has_level
            and not (getattr(model, "sigma", 0) or model.type == "gamma")
        ):
            return "the risk rule projects its damage from its age, which a coating makes unknown"
    elif key == "inspect_every" and rule.derived and component.failure == "evident":
        return "the interval formulas are for hidden failures, and its failures are evident"
    if key == "assume_factor" and not rule.derived:
        return "its interval does not come from a formula such as cost-optimal"
    if by_level and not model.has_level:
        return f"the {model.type} model has no damage level to read"
    if (by_level or key in ("stagger", "interval_multiple")) and rule.inspect_every is None:
        return "it is never inspected"
    if key == "interval_multiple" and rule.risk:
        return "its visits are set by risk"
    if key == "repair_at" and component.repair is None:
        return "it has no repair job"
    if key == "repair_at" and rule.number("repair_at") >= rule.number("replace_at"):
        return "replace_at is no higher, so it would never be repaired"
    if key == "wash_every" and component.washing is None:
        return "it has no washing job"
    if key == "wash_every" and component.washing and component.washing.duration >= rule.number(key):
        return "one wash would not be over before the next"
    return None
