"""A policy as one flat table of settings, which is the form that the search changes."""

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

from corrofleet.scenario.policy import AssetRule, CheckRule, Policy, Rule
from corrofleet.scenario.programme import every_check, planned_checks
from corrofleet.scenario.rules import resolve, written
from corrofleet.scenario.spec import Scenario

COMPONENTS, CHECKS, CREWS, STOCK = "components", "checks", "crews", "stock"


class Key(NamedTuple):
    """A setting of one component or check on one asset type; or, with only a name, a crew's size or a stock."""

    kind: str
    asset: str
    name: str
    setting: str = ""

    def to(self, setting: str) -> "Key":
        return self._replace(setting=setting)


Design = dict[Key, Any]


def design_of(scenario: Scenario, policy: Policy) -> Design:
    design: Design = {Key(CREWS, "", name): count for name, count in policy.crews.items()}
    design |= {Key(STOCK, "", name): count for name, count in policy.stock.items()}
    for asset, spec in scenario.assets.items():
        for name, (rule, _) in resolve(scenario, policy, asset).items():
            design |= {Key(COMPONENTS, asset, name, key): value for key, value in rule}
        for check in every_check(scenario, policy, asset):
            if check.inspects or check.replaces:
                own = dict(check.rule)
                for key in ("inspect", "replace"):
                    own[key] = [name for name in spec.components if name in (own[key] or ())] or None
                design |= {Key(CHECKS, asset, check.name, key): value for key, value in own.items()}
    return changed(design, {})


def changed(design: Design, changes: Mapping[Key, Any]) -> Design:
    """A value of None takes the setting away."""
    return {key: value for key, value in {**design, **changes}.items() if value is not None}


def names_in(design: Design, kind: str, asset: str) -> list[str]:
    return list(dict.fromkeys(key.name for key in design if key[:2] == (kind, asset)))


def policy_of(design: Design) -> Policy:
    """Not checked, for speed. Every setting stands under its asset type."""
    blocks: dict[str, dict[str, dict[str, dict[str, Any]]]] = {}
    counts: dict[str, Any] = {CREWS: {}, STOCK: {}}
    for key, value in design.items():
        if key.asset:
            own = blocks.setdefault(key.asset, {COMPONENTS: {}, CHECKS: {}})
            own[key.kind].setdefault(key.name, {})[key.setting] = value
        else:
            counts[key.kind][key.name] = value
    assets = {
        asset: AssetRule.model_construct(
            components={name: Rule.model_construct(**rule) for name, rule in own[COMPONENTS].items()},
            checks={name: CheckRule.model_construct(**rule) for name, rule in own[CHECKS].items()},
        )
        for asset, own in blocks.items()
    }
    return Policy.model_construct(assets=assets, **counts)


def as_written(scenario: Scenario, design: Design) -> dict[str, Any]:
    """The policy as a planner would write it, without settings that have no effect."""
    whole = policy_of(design_of(scenario, policy_of(design)))
    for own in whole.assets.values():
        for name, rule in own.checks.items():
            if not (rule.every or rule.first):  # it only lends its work to a larger check
                own.checks[name] = rule.model_copy(update={"every": "never"})
    policy = written(scenario, _with_shared_checks(scenario, whole))
    rules = {name: rule or {"inspect_every": "never"} for name, rule in policy.pop(COMPONENTS).items()}
    first, *others = rules.values() or [{}]
    is_uniform = all(rule == first for rule in others) and "assets" not in policy
    return (first if is_uniform else {COMPONENTS: rules} if rules else {}) | policy


def _with_shared_checks(scenario: Scenario, policy: Policy) -> Policy:
    """With the checks given once for all asset types, if that changes nothing for any."""
    shared: dict[str, CheckRule] = {}
    for own in policy.assets.values():
        for name, rule in own.checks.items():
            known = shared.setdefault(name, rule)
            lists = {key: _union(getattr(known, key), getattr(rule, key)) for key in ("inspect", "replace")}
            shared[name] = known.model_copy(update=lists)
    assets = {name: own.model_copy(update={CHECKS: {}}) for name, own in policy.assets.items()}
    merged = policy.model_copy(update={CHECKS: shared, "assets": assets})
    is_same = all(
        _work(scenario, merged, asset) == _work(scenario, policy, asset) for asset in scenario.assets
    )
    return merged if is_same else policy


def _union(first: Collection[str] | None, second: Collection[str] | None) -> list[str] | None:
    return list(dict.fromkeys([*(first or ()), *(second or ())])) or None


def _work(scenario: Scenario, policy: Policy, asset: str) -> list[tuple[Any, ...]]:
    return [
        (check.name, check.inspects, check.replaces, dict(check.rule) | {"inspect": None, "replace": None})
        for check in planned_checks(scenario, policy, asset)
    ]
