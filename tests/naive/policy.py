"""What a policy says for one type of asset."""


def overlay(policy, kind):
    """The policy with its block for this type laid over it, key by key."""
    own = policy.get("assets", {}).get(kind, {})
    merged = {**policy, **own}
    for section in ("components", "checks"):
        below, above = policy.get(section, {}), own.get(section, {})
        merged[section] = {name: {**below.get(name, {}), **above.get(name, {})} for name in below | above}
    return merged


def component_rules(policy, name):
    rules = {**policy, **policy["components"].get(name, {})}
    return {key: value for key, value in rules.items() if value != "never"}


def included(scenario, name):
    """The checks that this one includes, and those that they include."""
    direct = scenario["checks"][name].get("includes", [])
    return {*direct, *(further for smaller in direct for further in included(scenario, smaller))}


def covered(scenario, policy, name, key):
    """The components in `inspect` or `replace` of this check, or of one that it includes."""
    names = {name, *included(scenario, name)}
    return {component for check in names for component in policy["checks"].get(check, {}).get(key, [])}
