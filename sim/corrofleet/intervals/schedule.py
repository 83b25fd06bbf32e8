"""The interval a policy uses for each component in each phase."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from corrofleet.intervals import renewal
from corrofleet.intervals.renewal import Costs
from corrofleet.models.life import Life
from corrofleet.scenario.fleet import Installation, Stay
from corrofleet.scenario.policy import AvailabilityTarget, ByReading, Rule


def costs_of(installation: Installation) -> Costs:
    return Costs(
        installation.component.inspection.cost,
        installation.component.corrective.cost,
        installation.asset.downtime_cost,
    )


def planned_life(installation: Installation, rule: Rule, stay: Stay) -> Life:
    """The life that the policy plans for, with washing taken at its average effect."""
    washing = installation.component.washing
    slowed = washing.mean_factor(installation.hours_in(stay, rule.wash_every)) if washing else 1.0
    return installation.life(stay, rule.assume_factor, slowed)


def interval_in(installation: Installation, rule: Rule, stay: Stay) -> float:
    """Hours between visits; infinite for none. Under a table or the risk rule, the wait for a new part's first."""
    if rule.risk:
        bare = replace(installation, component=installation.component.model_copy(update={"coating": None}))
        # With no level to read, the rule never learns whether a coating holds, and takes no credit for one.
        life = planned_life(installation if installation.component.model.has_level else bare, rule, stay)
        return (
            math.inf
            if life.endless
            else max(float(life.time_at(np.array(1 - rule.risk.risk))), rule.risk.shortest)
        )
    multiple = rule.interval_multiple or 1.0
    if isinstance(rule.inspect_every, ByReading):
        return multiple * rule.inspect_every.by_reading[0]
    if rule.derived and isinstance(rule.inspect_every, str | AvailabilityTarget):
        return multiple * _derive(
            planned_life(installation, rule, stay), costs_of(installation), rule.inspect_every
        )
    return multiple * installation.hours_in(stay, rule.inspect_every)


def waits_of(installation: Installation, rule: Rule) -> dict[float, list[float]]:
    """By share of the limit, the hours to the next visit in each stay. It is empty if the rule has no table."""
    if not isinstance(rule.inspect_every, ByReading):
        return {}
    multiple, stays = rule.interval_multiple or 1.0, len(installation.stays)
    return {share: [multiple * hours] * stays for share, hours in rule.inspect_every.by_reading.items()}


@lru_cache(maxsize=1024)
def _derive(life: Life, costs: Costs, how: str | AvailabilityTarget) -> float:
    if isinstance(how, AvailabilityTarget):
        return renewal.for_availability(life, how.availability)
    return (renewal.cost_optimal if how == "cost-optimal" else renewal.first_order)(life, costs)
