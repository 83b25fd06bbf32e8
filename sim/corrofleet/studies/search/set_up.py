"""Making a search ready, and refusing one that has nothing to find."""

import itertools

from corrofleet.errors import InputError
from corrofleet.execution.progress import Progress
from corrofleet.execution.workers import Compute
from corrofleet.scenario.resolved import ResolvedScenario
from corrofleet.studies.search.choices import Choices
from corrofleet.studies.search.design import STOCK, design_of
from corrofleet.studies.search.goal import COST, Goal, Limit
from corrofleet.studies.search.space import Freedom, Space
from corrofleet.studies.search.starts import Starts
from corrofleet.studies.search.steer import Search
from corrofleet.studies.search.trials import ROUGH, Effort, Trials

_USUAL_STEPS = 12  # progress shows half done after so many, and then ever less for each


def set_up(
    scenario: ResolvedScenario,
    policies: list[str],
    freedom: Freedom,
    limits: list[Limit],
    replications: int,
    seed: int,
    compute: Compute,
    progress: Progress,
) -> Search:
    """`replications` are those of the final run, which must be able to show that the limits are met."""
    given = [design_of(scenario, scenario.policies[name]) for name in policies]
    space = Space(scenario, freedom, given)
    starts = Starts(space, given)
    space.shortest = starts.shortest()
    _require_choices(space, starts, policies)
    trials = Trials(space, limits, seed, compute)
    costs = [trials.outcome(design, Effort(ROUGH, False)).means[COST] for design in starts.designs]
    if not any(costs):
        raise InputError(
            f"{scenario.name}: nothing costs anything, so there is no least cost; give costs to jobs and down time"
        )
    usual = min(abs(cost) for cost in costs if cost)
    steps = itertools.count(1)

    def stepped() -> None:
        done = next(steps)
        progress.advance(100 * done // (done + _USUAL_STEPS), 100)

    return Search(trials, starts, Goal.of_least_cost(limits, replications, usual), stepped)


def _require_choices(space: Space, starts: Starts, policies: list[str]) -> None:
    has_spares = any(kind == STOCK for unit in space.units for kind, _ in unit.pools)
    for key, asked, has in (
        ("crews", space.freedom.sizes_crews, space.scenario.crews),
        ("spares", space.freedom.sizes_spares, has_spares),
    ):
        if asked and not has:
            raise InputError(f"{space.scenario.name} has no {key} to size", key=key)
    designs = starts.designs
    choices = (Choices(space, unit, designs[0], starts.alternatives).far() for unit in space.units)
    if len(designs) == 1 and not any(choice.moves for own in choices for choice in own):
        raise InputError(
            f"policy {policies[0]} has nothing to search: no interval, level or age could change what happens"
        )
