"""The interval a policy uses for each component in each phase."""

import math
from functools import lru_cache

from corrofleet.intervals import renewal
from corrofleet.intervals.renewal import Costs
from corrofleet.models.life import Life
from corrofleet.scenario.fleet import Slot, Stay
from corrofleet.scenario.policy import AvailabilityTarget, Interval, Rule


def costs_of(slot: Slot) -> Costs:
    return Costs(slot.component.inspection.cost, slot.component.corrective.cost, slot.asset.downtime_cost)


def interval_in(slot: Slot, rule: Rule, stay: Stay) -> float:
    """Hours between visits; infinite for none."""
    if rule.derived:
        return _derive(slot.life(stay, rule.assume_factor), costs_of(slot), rule.inspect_every)
    return rule.inspect_every if isinstance(rule.inspect_every, float) else math.inf


@lru_cache(maxsize=1024)
def _derive(life: Life, costs: Costs, how: Interval) -> float:
    if isinstance(how, AvailabilityTarget):
        return renewal.for_availability(life, how.availability)
    return (renewal.cost_optimal if how == "cost-optimal" else renewal.first_order)(life, costs)
