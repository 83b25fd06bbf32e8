"""Which of a policy's settings apply to which component."""

from corrofleet.scenario.policy import Policy, Rule
from corrofleet.scenario.spec import Component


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


def _obstacle(key: str, rule: Rule, component: Component) -> str | None:
    if key == "inspect_every" and rule.derived and component.failure == "evident":
        return "the interval formulas are for hidden failures, and its failures are evident"
    if key == "assume_factor" and not rule.derived:
        return "its interval does not come from a formula such as cost-optimal"
    if key == "replace_at" and not component.model.has_level:
        return f"the {component.model.type} model has no damage level to read"
    if key == "replace_at" and rule.inspect_every is None:
        return "it is never inspected, so there is no reading to act on"
    return None
