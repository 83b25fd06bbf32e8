"""Faults in a policy: every name must refer to something, and every setting must be able to apply."""

from collections import defaultdict
from collections.abc import Iterator

from corrofleet.errors import InputError, quote, suggest
from corrofleet.scenario.document import Keys
from corrofleet.scenario.fleet import groups
from corrofleet.scenario.policy import AssetRule, Rule
from corrofleet.scenario.programme import PlannedCheck, every_check, for_asset, planned_checks
from corrofleet.scenario.programme_faults import require_visit
from corrofleet.scenario.resolved import ResolvedScenario
from corrofleet.scenario.rules import resolve, where_set
from corrofleet.scenario.settings import TIMED, Setting, timed_settings
from corrofleet.scenario.spec import Scenario, fault, require
from corrofleet.scenario.timing import DEFAULT, TIME, Dates, amounts, counts_usage
from corrofleet.units import HOURS


def check_policy(scenario: ResolvedScenario, name: str) -> None:
    _check_resources(scenario, name)
    blocks = list(_blocks(scenario, name))
    for keys, block, assets in blocks:
        _check_names(scenario, keys, block, assets)
    for keys, block, assets in blocks:
        _check_coverage(scenario, name, keys, block, assets)
        _check_applies(scenario, name, keys, block, assets)
    for asset in scenario.assets:
        for check in planned_checks(scenario, scenario.policies[name], asset):
            _check_check(scenario, name, asset, check)
    uses: dict[Keys, list[Setting]] = defaultdict(list)
    for setting in timed_settings(scenario, name):
        uses[setting.keys].append(setting)
    for settings in uses.values():
        _check_usages(scenario, settings)
        _check_places(scenario, settings)


def usages_named(scenario: Scenario) -> set[str]:
    """Those that any policy counts."""
    found: set[str] = set()
    for policy in scenario.policies.values():
        for block in (policy, *policy.assets.values()):
            for rule in (block, *block.components.values(), *block.checks.values()):
                for key in (*TIMED["components"], *TIMED["checks"]):
                    found.update(amounts(getattr(rule, key, None)))
    return found - {TIME}


def _blocks(scenario: ResolvedScenario, name: str) -> Iterator[tuple[Keys, AssetRule, list[str]]]:
    """The policy and its blocks for single asset types, each with its place and the types that it is for."""
    policy = scenario.policies[name]
    yield ("policies", name), policy, list(scenario.assets)
    for asset, block in policy.assets.items():
        require(scenario, keys := ("policies", name, "assets", asset), asset, scenario.assets, "asset type")
        yield keys, block, [asset]


def _check_resources(scenario: ResolvedScenario, name: str) -> None:
    policy = scenario.policies[name]
    for crew in policy.crews:
        require(scenario, ("policies", name, "crews", crew), crew, scenario.crews, "crew")
    stocked = [part for part, component in scenario.components.items() if component.spares]
    for part in policy.stock:
        require(scenario, ("policies", name, "stock", part), part, stocked, "component with spares named")


def _check_names(scenario: ResolvedScenario, here: Keys, block: AssetRule, assets: list[str]) -> None:
    for part in block.components:
        require(scenario, (*here, "components", part), part, scenario.components, "component")
        if here[2:]:
            carried = scenario.assets[assets[0]].components
            require(scenario, (*here, "components", part), part, carried, "component on this asset named")
    for name, check in block.checks.items():
        if not scenario.checks:
            message = f"there is no check {quote(name)}; say what it takes under `checks`, at the top of the scenario"
            raise fault(scenario, (*here, "checks", name), message)
        require(scenario, (*here, "checks", name), name, scenario.checks, "check")
        for key in ("inspect", "replace"):
            for part in getattr(check, key) or ():
                require(scenario, (*here, "checks", name, key), part, scenario.components, "component")


def _check_coverage(
    scenario: ResolvedScenario, policy: str, here: Keys, block: AssetRule, assets: list[str]
) -> None:
    checks = [check for asset in assets for check in every_check(scenario, scenario.policies[policy], asset)]
    for name, rule in block.checks.items():
        covering = [check for check in checks if check.name == name and (check.inspects or check.replaces)]
        if rule.every != "never" and not covering:
            whose = f"asset {assets[0]}" if len(assets) == 1 else "any asset"
            carried = dict.fromkeys(part for asset in assets for part in scenario.assets[asset].components)
            message = f"covers nothing that {whose} has; under inspect or replace, {suggest('', carried)}"
            raise fault(scenario, (*here, "checks", name), message)
    for asset in assets:
        for name, rule in for_asset(scenario.policies[policy], asset).checks.items():
            timed = any(check.name == name and (check.rule.every or check.rule.first) for check in checks)
            if name in block.checks and rule.every is None and not timed:
                message = "missing; say when the check falls due, or write `never` if only a larger check does its work"
                raise fault(scenario, (*here, "checks", name, "every"), message)


def _check_applies(
    scenario: ResolvedScenario, policy: str, here: Keys, block: AssetRule, assets: list[str]
) -> None:
    """A setting that suits only some of the components that it is given to is no fault, and gets a note."""
    dropped = [
        (part, reasons)
        for asset in assets
        for part, (_, reasons) in resolve(scenario, scenario.policies[policy], asset).items()
    ]
    for part, rule in block.components.items():
        own = [reasons for name, reasons in dropped if name == part]
        for key, value in rule:
            if value is not None and own and all(key in reasons for reasons in own):
                message = f"cannot apply to {part}: {own[0][key]}; remove it"
                raise fault(scenario, (*here, "components", part, key), message)
    for key in Rule.model_fields:
        if getattr(block, key) is not None and all(key in reasons for _, reasons in dropped):
            part, reasons = dropped[0]
            raise fault(
                scenario, (*here, key), f"cannot apply to any component ({part}: {reasons[key]}); remove it"
            )


def _check_check(scenario: ResolvedScenario, policy: str, asset: str, check: PlannedCheck) -> None:
    def refuse(key: str, message: str) -> InputError:
        return fault(scenario, where_set(scenario, policy, asset, "checks", check.name, key), message)

    rule, fleet = check.rule, [group for group in groups(scenario, rotated=False) if group.type == asset]
    for group in fleet:
        require_visit(scenario, ("checks", check.name), check.job, group)
    if rule.stagger and (rule.sample or isinstance(rule.every, Dates)):
        why = "a sample falls due for the whole lot" if rule.sample else "the check falls on set dates"
        raise refuse("stagger", f"cannot apply, since {why}; remove it")
    if rule.escalate_at and not rule.sample:
        raise refuse("escalate_at", "needs `sample`, the number of members that get the check")
    if rule.escalate_at and not (rule.inspect or check.inspects):
        raise refuse("escalate_at", "cannot apply, since the check inspects nothing; remove it")
    if rule.sample and (rule.escalate_at or 0) > rule.sample:
        raise refuse("escalate_at", f"{rule.escalate_at} is more than the sample, {rule.sample}")
    apart = len(fleet) > 1 or scenario.assets[asset].rotate
    for key in ("every", "first") if rule.sample else ():
        when = getattr(rule, key)
        if counts_usage(when) or (apart and isinstance(when, dict)):
            message = "a sample falls due for the whole lot, whose members differ in this; give a duration or months"
            raise refuse(key, message)


def _check_usages(scenario: ResolvedScenario, uses: list[Setting]) -> None:
    """`uses` are those of one setting. An asset type may lack a usage in it, if there is another measure to go by."""
    keys, measures = uses[0].keys, amounts(uses[0].when).keys()
    known = {name for use in uses for name in use.usages}
    for usage in sorted(measures - known - {TIME}):
        whose = f"asset {uses[0].asset}" if len({use.asset for use in uses}) == 1 else "these assets"
        mend = suggest(usage, [*sorted(known), *HOURS])
        if not known and not mend.startswith("did"):
            mend = f"use min, h, d, w, mo or y, or add usage: {{{usage}: 100/y}} to the asset"
        raise fault(scenario, keys, f"{quote(usage)} is not a unit of time, or a usage of {whose}; {mend}")
    for use in uses:
        if measures and not measures & {TIME, *use.usages}:
            message = (
                f"asset {use.asset} has no usage {quote(min(measures))}, so this would never fall due there; add a "
                f"duration to make a list, or give {use.asset} its own value under the policy's `assets`"
            )
            raise fault(scenario, keys, message)


def _check_places(scenario: ResolvedScenario, uses: list[Setting]) -> None:
    keys, when = uses[0].keys, uses[0].when
    if not isinstance(when, dict):
        return
    if "0" in when and "0" not in scenario.environments:
        raise fault(scenario, keys, "a table of waits goes under its own key, as in {by_reading: {0: 250 d}}")
    for place in when:
        require(scenario, (*keys, place), place, [*scenario.environments, DEFAULT], "environment")
    if DEFAULT not in when and not any(leg.is_in(when) for use in uses for leg in use.legs):
        message = f"asset {uses[0].asset} never visits {' or '.join(map(quote, when))}; add a `default`"
        raise fault(scenario, keys, message)
