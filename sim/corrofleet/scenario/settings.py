"""Every interval that a policy has in force, with the asset type that it times and the place where it is written."""

from collections.abc import Iterator
from dataclasses import dataclass

from corrofleet.scenario.document import Keys
from corrofleet.scenario.fleet import groups
from corrofleet.scenario.programme import planned_checks
from corrofleet.scenario.resolved import ResolvedScenario
from corrofleet.scenario.rules import resolve, where_set
from corrofleet.scenario.timing import Leg, When

TIMED = {
    "components": ("inspect_every", "first_inspection", "replace_after", "wash_every"),
    "checks": ("every", "first", "grace"),
}


@dataclass(frozen=True)
class Setting:
    keys: Keys
    when: When
    asset: str
    components: tuple[str, ...]  # those that it concerns
    legs: list[Leg]  # of the asset type, at all its bases

    @property
    def usages(self) -> set[str]:
        """Those that the asset type has."""
        return {name for leg in self.legs for name in leg.usage}


def timed_settings(scenario: ResolvedScenario, name: str) -> Iterator[Setting]:
    policy, fleet = scenario.policies[name], groups(scenario, rotated=False)
    for asset in scenario.assets:
        legs = [leg for group in fleet if group.type == asset for leg in group.legs]
        blocks: list[tuple[str, str, object, tuple[str, ...]]] = [
            ("components", part, rule, (part,))
            for part, (rule, _) in resolve(scenario, policy, asset).items()
        ]
        blocks += [
            ("checks", check.name, check.rule, check.inspects + check.replaces)
            for check in planned_checks(scenario, policy, asset)
        ]
        for kind, own, rule_in_force, concerned in blocks:
            for key in TIMED[kind]:
                if when := getattr(rule_in_force, key):
                    yield Setting(
                        where_set(scenario, name, asset, kind, own, key), when, asset, concerned, legs
                    )
