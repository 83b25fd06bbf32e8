"""Checks across the sections of a scenario: every name refers to something, every setting can apply."""

from corrofleet.errors import quote, suggest
from corrofleet.scenario.asset import Asset
from corrofleet.scenario.document import Keys
from corrofleet.scenario.fleet import Group, groups, phases
from corrofleet.scenario.policy_faults import check_policy, usages_named
from corrofleet.scenario.programme_faults import check_checks, check_jobs
from corrofleet.scenario.resolved import ResolvedScenario
from corrofleet.scenario.spec import Scenario, fault, require
from corrofleet.units import YEAR, show_duration

MOST_PARTS = 2_000_000
MOST_YEARS = 10_000
MOST_POLICIES = 200
MOST_ROTATING = 50_000  # cohorts times components, each of which has clocks of its own


def check_scenario(scenario: ResolvedScenario) -> None:
    check_size(scenario)
    _check_changes(scenario)
    for name, asset in scenario.assets.items():
        _check_names(scenario, name, asset)
        _check_counts(scenario, name, asset)
    for group in groups(scenario, rotated=False):
        for component in group.asset.components:
            _check_conditions(scenario, group, component)
    for name in scenario.components:
        _check_stresses(scenario, name)
    check_jobs(scenario)
    check_checks(scenario)
    for name in scenario.policies:
        check_policy(scenario, name)
    _check_requirements(scenario)


def check_past(before: ResolvedScenario) -> None:
    """Only what the fleet's aging and its past policy rest on."""
    for name, asset in before.assets.items():
        _check_names(before, name, asset)
    for group in groups(before, rotated=False):
        for place in dict.fromkeys(leg.names[0] for leg in group.legs):
            require(before, ("assets", group.type), place, before.environments, "environment")
        for component in group.asset.components:
            _check_conditions(before, group, component)
    for name in before.components:
        _check_stresses(before, name)
    check_policy(before, next(iter(before.policies)))


def _is_of_the_past(keys: Keys) -> bool:
    """Whether a change is one that a planner may have meant for the future alone."""
    rest = ".".join(map(str, keys[2:]))
    return keys[0] == "components" and rest.startswith(
        ("coating", "local_factor", "repair.removes", "washing.factor", "washing.lasts")
    )


def _past_notes(scenario: ResolvedScenario) -> list[str]:
    if scenario.before is None:
        return ["The scenario has a `past`, but no register or records, so every part starts new."] * bool(
            scenario.past
        )
    register, found = scenario.register_table, []
    changed = [".".join(map(str, keys)) for keys in scenario._document.changes if _is_of_the_past(keys)]
    pinned = tuple(f"{key}." for key in (scenario.past.changes if scenario.past else ()))
    if believed := [key for key in changed if not f"{key}.".startswith(pinned)]:
        found.append(
            f"The change to {believed[0]} applies to the parts' past as well, not only from the start on."
        )
    for name, asset in scenario.assets.items():
        is_listed = register is not None and (register.type == name).any()
        if is_listed and ("assets", name, "count") in scenario._document.changes:
            found.append(
                f"The register lists {asset.count} {name}, so the change to their `count` does nothing. To try "
                "another fleet, use another register, or add an asset type for the new members."
            )
        moved = asset.environment and asset.environment != scenario.before.assets[name].environment
        if (
            moved
            and register is not None
            and (based := ((register.type == name) & (register.base != "")).sum())
        ):
            found.append(
                f"The register gives a base for {based} of {asset.count} {name}, and it holds both before and "
                "after the start. So moving the type leaves them where they are; change their base's factor instead."
            )
    return found


def scenario_warnings(scenario: ResolvedScenario) -> list[str]:
    """What is allowed but may be a slip."""
    carried = _carried(scenario)
    found = [f"No asset carries the component {name}." for name in scenario.components if name not in carried]
    named = {job.crew for name in carried for job in scenario.components[name].jobs.values()}
    named |= {check.crew for check in scenario.checks.values()}
    done = {
        name
        for policy in scenario.policies.values()
        for own in (policy, *policy.assets.values())
        for name in own.checks
    }
    found += [f"No policy does the check {name}." for name in scenario.checks if name not in done]
    found += [
        f"No job names the crew {name}, but it is still paid." for name in scenario.crews if name not in named
    ]
    found += [note for name in carried for note in _component_notes(scenario, name)]
    materials = {component.material for component in scenario.components.values()} | {"default"}
    for name, environment in scenario.environments.items():
        if isinstance(environment.factor, dict):
            found += [
                f"Environment {name} has a factor for {material}, but no component is of that material."
                for material in environment.factor
                if material not in materials
            ]
    found += [
        f"Environment {name}: {note}" for name, place in scenario.places.items() for note in place.notes
    ]
    found += [*_past_notes(scenario), *_idle_bases(scenario)]
    if scenario.start is None and any(place.seasons for place in scenario.places.values()):
        found.append("The scenario has no start, so seasons are counted from 1 January.")
    return [*scenario._document.notes, *scenario._document.table_notes, *found]


def _component_notes(scenario: ResolvedScenario, name: str) -> list[str]:
    component, found = scenario.components[name], []
    if not any(place.stress for place in scenario.environments.values()):
        found += [
            f"No environment gives the stress {law.stress}, so {name} is taken to serve at {law.reference:g}."
            for law in component.acceleration
        ]
    if component.nominal and component.model.failure_level > 0.7 * component.nominal > 0:
        found.append(
            f"{name} fails when {component.nominal - component.model.failure_level:g} of its nominal "
            f"{component.nominal:g} is left. Its limit is the most that it may lose, not its minimum thickness."
        )
    return found


def _carried(scenario: ResolvedScenario) -> list[str]:
    return list(dict.fromkeys(name for asset in scenario.assets.values() for name in asset.components))


def check_size(scenario: Scenario) -> None:
    if scenario.horizon > MOST_YEARS * YEAR:
        message = f"{show_duration(scenario.horizon)} is over the limit of {MOST_YEARS:,} years"
        raise fault(scenario, ("horizon",), message)
    if len(scenario.policies) > MOST_POLICIES:
        raise fault(scenario, ("policies",), f"over the limit of {MOST_POLICIES} policies")
    parts = 0
    for name, asset in scenario.assets.items():
        parts += asset.count * sum(asset.positions.values())
        if parts > MOST_PARTS:
            message = f"this brings the fleet to {parts:,} parts, over the limit of {MOST_PARTS:,}"
            raise fault(scenario, ("assets", name, "count"), message)
        if (cohorts := min(asset.cohorts, asset.count)) * len(
            asset.components
        ) > MOST_ROTATING and cohorts > 1:
            message = (
                f"{cohorts:,} cohorts of {len(asset.components)} component(s) are over the limit of "
                f"{MOST_ROTATING:,}; give a number of cohorts, such as `rotate: 24`"
            )
            raise fault(scenario, ("assets", name, "rotate"), message)


def _idle_bases(scenario: ResolvedScenario) -> list[str]:
    register = scenario.register_table
    based = set() if register is None else set(register.type[register.base.fillna("") != ""])
    return [
        f"The register's bases change nothing for {name}, since its `home` does not say which place on its schedule "
        "a base stands for."
        for name, asset in scenario.assets.items()
        if name in based and asset.schedule and not asset.home
    ]


def _check_changes(scenario: ResolvedScenario) -> None:
    """A slip in a name after --set would otherwise make a new environment that nothing uses."""
    used = {stay[0] for group in groups(scenario, rotated=False) for stay in phases(scenario, group.asset)}
    document = scenario._document
    for keys in document.changes:
        if keys[0] == "environments" and len(keys) > 2 and document.lines and keys[:2] not in document.lines:
            require(scenario, keys, str(keys[1]), sorted(used), "environment in use named")


def _check_names(scenario: ResolvedScenario, name: str, asset: Asset) -> None:
    here = ("assets", name)
    for component in asset.components:
        require(scenario, (*here, "components", component), component, scenario.components, "component")
    if asset.environment:
        require(scenario, (*here, "environment"), asset.environment, scenario.environments, "environment")
    read = {scenario.components[component].usage for component in asset.components}
    counted = usages_named(scenario)
    for number, phase in enumerate(asset.schedule or []):
        keys = (*here, "schedule", number)
        require(scenario, (*keys, "environment"), phase.environment, scenario.environments, "environment")
        known = {*asset.usage, *filter(None, read)}
        for usage in sorted(phase.usage.keys() - known - counted) if known else ():
            require(scenario, (*keys, "usage", usage), usage, sorted(known), "usage")


def _check_counts(scenario: ResolvedScenario, name: str, asset: Asset) -> None:
    for component, needed in asset.needed.items():
        keys = ("assets", name, "needed", component)
        require(scenario, keys, component, asset.components, "component on this asset named")
        if needed > asset.positions[component]:
            raise fault(scenario, keys, f"{needed} is more than its {asset.positions[component]} positions")
    if (asset.required or 0) > asset.count:
        raise fault(
            scenario, ("assets", name, "required"), f"{asset.required} is more than the count, {asset.count}"
        )


def _check_conditions(scenario: ResolvedScenario, group: Group, name: str) -> None:
    component, stays = scenario.components[name], phases(scenario, group.asset)
    given = {key for _, _, usage in stays for key in usage}
    if (usage := component.usage) and usage not in given:
        mend = suggest(usage, sorted(given)) if given else f"add usage: {{{usage}: 100/y}} to the asset"
        keys = ("components", name, "model", "clock" if component.model.clock else "usage")
        raise fault(scenario, keys, f"asset {group.type} has no usage {quote(usage)}; {mend}")
    for environment, _, _ in stays:
        if scenario.places[environment].factor_for(component.material) is None:
            material = f"material {quote(component.material)}" if component.material else "no material"
            mend = "add one, or a default"
            if scenario.environments[environment].by_standard:
                mend = (
                    "ISO 9223 covers steel, zinc, copper and (in C2 to C5) aluminium; set `metal` "
                    "to treat the rest as one of them"
                )
            raise fault(
                scenario,
                ("environments", environment, "factor"),
                f"no factor for component {name}, which has {material}; {mend}",
            )


def _check_stresses(scenario: ResolvedScenario, name: str) -> None:
    given = sorted({stress for place in scenario.environments.values() for stress in place.stress})
    for number, law in enumerate(scenario.components[name].acceleration):
        here = ("components", name, "acceleration", number)
        if given:
            require(scenario, (*here, "stress"), law.stress, given, "environment with the stress")
        values: dict[Keys, float] = {(*here, "reference"): law.reference}
        for key, place in scenario.environments.items():
            values["environments", key, "stress", law.stress] = place.stress.get(law.stress, law.reference)
        for keys, value in values.items():
            if law.absolute(value) <= 0:
                raise fault(scenario, keys, f"the {law.title} needs a value above {law.floor}, got {value:g}")


def _check_requirements(scenario: ResolvedScenario) -> None:
    if (wanted := scenario.requirements) is None:
        return
    named = {
        "availability": (scenario.assets, "asset type"),
        "readiness": (scenario.assets, "asset type"),
        "failures_per_year": (_carried(scenario), "component in the fleet named"),
    }
    for key, (known, kind) in named.items():
        for name in limits if isinstance(limits := getattr(wanted, key), dict) else ():
            require(scenario, ("requirements", key, name), name, known, kind)
    mend = "add `required`, the number of members that must be up, to the asset"
    if isinstance(wanted.readiness, dict):
        for name in wanted.readiness:
            if not scenario.assets[name].required:
                raise fault(scenario, ("requirements", "readiness", name), f"{name} has no readiness; {mend}")
    elif wanted.readiness and not any(asset.required for asset in scenario.assets.values()):
        raise fault(scenario, ("requirements", "readiness"), f"no asset type has a readiness; {mend}")
