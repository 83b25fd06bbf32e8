"""Faults in the checks and jobs of a scenario, whatever the policy."""

from corrofleet.errors import quote
from corrofleet.scenario.document import Keys
from corrofleet.scenario.fleet import Group, groups
from corrofleet.scenario.programme import included
from corrofleet.scenario.resolved import ResolvedScenario
from corrofleet.scenario.spec import fault, require
from corrofleet.scenario.work import Job


def check_jobs(scenario: ResolvedScenario) -> None:
    fleet = groups(scenario, rotated=False)
    for name, component in scenario.components.items():
        for key, job in component.jobs.items():
            _check_names(scenario, ("components", name, key), job)
            for group in fleet:
                if name in group.asset.components:
                    require_visit(scenario, ("components", name, key), job, group)


def check_checks(scenario: ResolvedScenario) -> None:
    for name, check in scenario.checks.items():
        _check_names(scenario, ("checks", name), check)
        for smaller in check.includes:
            require(scenario, ("checks", name, "includes"), smaller, scenario.checks, "check")
    for name in scenario.checks:
        if name in included(scenario.checks, name):
            circle = ", which includes ".join(_way_round(scenario, name))
            message = f"the checks go round in a circle ({name} includes {circle}); remove the last link"
            raise fault(scenario, ("checks", name, "includes"), message)


def _way_round(scenario: ResolvedScenario, name: str) -> list[str]:
    """The shortest chain of `includes` from a check back to itself."""
    chains = [[smaller] for smaller in scenario.checks[name].includes]
    for chain in chains:
        if chain[-1] == name:
            break
        reached = {other[-1] for other in chains}
        chains += [
            [*chain, smaller] for smaller in scenario.checks[chain[-1]].includes if smaller not in reached
        ]
    return chain


def _check_names(scenario: ResolvedScenario, keys: Keys, job: Job) -> None:
    if job.crew:
        require(scenario, (*keys, "crew"), job.crew, scenario.crews, "crew")
    for place in job.where or ():
        require(scenario, (*keys, "where"), place, scenario.environments, "environment")


def require_visit(scenario: ResolvedScenario, keys: Keys, job: Job, group: Group) -> None:
    """Work that needs a place would wait for ever on an asset that never goes there."""
    if job.where and not any(leg.is_in(job.where) for leg in group.legs):
        visited = ", ".join(dict.fromkeys(leg.names[0] for leg in group.legs))
        message = (
            f"asset {group.type} never visits {' or '.join(map(quote, job.where))}, so this would never be done; "
            f"it serves in {visited}"
        )
        raise fault(scenario, (*keys, "where"), message)
