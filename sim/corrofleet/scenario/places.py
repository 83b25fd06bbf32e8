"""Working out every environment of a scenario, each against its reference."""

from dataclasses import replace

from corrofleet.environment.place import Corrosivity, Place, corrosivity, derive
from corrofleet.scenario.spec import Scenario, fault, require


def resolve_places(scenario: Scenario) -> dict[str, Place]:
    places, document = {}, scenario._document
    for name, environment in scenario.environments.items():
        reference = _reference(scenario, name)
        with document.blame(("environments", name)):
            place = derive(environment, reference, document.folder)
        if environment.by_standard:
            against = (
                f"against {environment.relative_to}"
                if environment.relative_to not in (None, name)
                else "the reference"
            )
            place = replace(place, method=f"{place.method}; {against}")
        places[name] = place
    return places


def _reference(scenario: Scenario, name: str) -> Corrosivity | None:
    """The standard gives losses, which become factors only against the place where the models hold."""
    environments, keys = scenario.environments, ("environments", name, "relative_to")
    if (chosen := environments[name].relative_to) is None:
        named = {environment.relative_to for environment in environments.values()}
        alone = len(environments) == 1 and not environments[name].spectrum
        if environments[name].by_standard and name not in named and not alone:
            raise fault(
                scenario,
                keys,
                "missing; name the environment in which the models' parameters hold, which may be this one",
            )
        return None
    require(scenario, keys, chosen, environments, "environment")
    if environments[chosen].relative_to not in (None, chosen):
        raise fault(
            scenario,
            keys,
            f"{chosen} is itself relative to {environments[chosen].relative_to}; name that one",
        )
    with scenario._document.blame(("environments", chosen)):
        reference = corrosivity(environments[chosen], scenario._document.folder)
    if reference is None:
        raise fault(scenario, keys, f"{chosen} must be given by iso or weather, so that its losses are known")
    return reference
