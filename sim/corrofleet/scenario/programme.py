"""Which checks a policy gives each asset type, and what each one then covers."""

from collections.abc import Mapping
from dataclasses import dataclass

from corrofleet.models.durations import mean_time
from corrofleet.scenario.policy import AssetRule, CheckRule, Policy, Rule
from corrofleet.scenario.spec import Scenario
from corrofleet.scenario.work import CheckJob
from corrofleet.schema import Section
from corrofleet.units import DAY


@dataclass(frozen=True)
class PlannedCheck:
    """A check on one asset type. Its lists hold only what the type carries, with the work of included checks."""

    name: str
    job: CheckJob
    rule: CheckRule  # with None for `never`
    inspects: tuple[str, ...]
    replaces: tuple[str, ...]
    includes: tuple[str, ...]


def _set_in(block: Section) -> dict[str, object]:
    return {key: value for key, value in block if value is not None}


def for_asset(policy: Policy, asset: str) -> AssetRule:
    """The policy with one asset type's own settings laid over it."""
    if (own := policy.assets.get(asset)) is None:
        return policy
    blocks = {}
    for key in ("components", "checks"):
        general, special = getattr(policy, key), getattr(own, key)
        blocks[key] = general | {
            name: general.get(name, block).model_copy(update=_set_in(block))
            for name, block in special.items()
        }
    settings = {key: value for key, value in _set_in(own).items() if key in Rule.model_fields}
    return policy.model_copy(update=settings | blocks)


def without_checks(policy: Policy) -> Policy:
    assets = {name: own.model_copy(update={"checks": {}}) for name, own in policy.assets.items()}
    return policy.model_copy(update={"checks": {}, "assets": assets})


def included(checks: Mapping[str, CheckJob], name: str) -> list[str]:
    """The checks that one includes, directly or through others. In a circle, it is among them itself."""
    found = list(dict.fromkeys(checks[name].includes))
    for smaller in found:
        found += [further for further in dict.fromkeys(checks[smaller].includes) if further not in found]
    return found


def every_check(scenario: Scenario, policy: Policy, asset: str) -> list[PlannedCheck]:
    """Those that the policy names, whether or not they cover anything of this asset's or are ever due."""
    rules, carried, found = for_asset(policy, asset).checks, scenario.assets[asset].components, []
    for name, rule in rules.items():
        smaller = included(scenario.checks, name)
        work = [rules[own] for own in (name, *smaller) if own in rules]
        inspects, replaces = (
            tuple(part for part in carried if any(part in (getattr(own, key) or ()) for own in work))
            for key in ("inspect", "replace")
        )
        off = [key for key, value in rule if value == "never"] + ["first"] * (rule.every == "never")
        in_force = rule.model_copy(update=dict.fromkeys(off))
        found.append(PlannedCheck(name, scenario.checks[name], in_force, inspects, replaces, tuple(smaller)))
    return found


def planned_checks(scenario: Scenario, policy: Policy, asset: str) -> list[PlannedCheck]:
    return [
        check
        for check in every_check(scenario, policy, asset)
        if (check.inspects or check.replaces) and (check.rule.every or check.rule.first)
    ]


def mean_hours(scenario: Scenario, asset: str, check: PlannedCheck) -> float:
    """How long a check takes, with its readings and its own replacements, if it finds nothing and never waits."""
    positions, crew = scenario.assets[asset].positions, check.job.crew
    hours = sum(mean_time(scenario.components[name].inspection.duration) for name in check.inspects)
    in_turn, at_once = 0.0, 0.0
    for name in check.replaces:
        job = scenario.components[name].jobs["preventive"]
        if crew and job.crew == crew:
            in_turn += positions[name] * mean_time(job.duration)
        else:
            at_once = max(at_once, mean_time(job.duration))
    shift = scenario.crews[crew].shift if crew else None
    on_shift = sum(closes - opens for opens, closes in shift.windows()) / (7 * DAY) if shift else 1
    return (mean_time(check.job.duration) + hours) / on_shift + max(in_turn / on_shift, at_once)
