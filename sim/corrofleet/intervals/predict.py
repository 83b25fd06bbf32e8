"""What the formulas predict for one position under periodic inspection."""

import math
from dataclasses import dataclass

from corrofleet.intervals import age, condition, renewal
from corrofleet.intervals.schedule import costs_of
from corrofleet.models.durations import mean_time
from corrofleet.scenario.fleet import Slot, Stay
from corrofleet.scenario.work import Job


@dataclass(frozen=True)
class Prediction:
    cost_per_hour: float
    availability: float


def renewal_of(slot: Slot, job: Job) -> age.Renewal:
    hours = mean_time(job.duration)
    return age.Renewal(job.cost + hours * slot.asset.downtime_cost, hours)


def predict(slot: Slot, stay: Stay, interval: float, replace_at: float = math.inf) -> Prediction:
    """The long run in one environment. With `replace_at`, a coating is left out."""
    life, costs = slot.life(stay), costs_of(slot)
    if life.endless:
        return Prediction(costs.inspection / interval, 1.0)
    if slot.component.failure == "evident":
        failed = renewal_of(slot, slot.component.corrective)
        hours = life.mean + failed.hours
        return Prediction(failed.cost / hours + costs.inspection / interval, life.mean / hours)
    if interval == math.inf:
        return Prediction(costs.downtime, 0.0)
    if replace_at >= 1:
        return Prediction(
            float(renewal.cost_rate(life, costs, interval)), float(renewal.availability(life, interval))
        )
    model = slot.component.model
    cycle = condition.cycle(model, condition.wear_curve(model, stay.speed, stay.load), interval, replace_at)
    cost = costs.inspection * cycle.visits + costs.downtime * cycle.down_hours
    cost += costs.replacement * cycle.failures + slot.component.preventive.cost * (1 - cycle.failures)
    hours = cycle.visits * interval
    return Prediction(float(cost / hours), float(1 - cycle.down_hours / hours))
