"""What the formulas predict for one position under periodic inspection or a table of waits."""

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from corrofleet.intervals import age, condition, renewal
from corrofleet.intervals.costing import outcomes
from corrofleet.intervals.part import Table, part_of
from corrofleet.intervals.schedule import costs_of
from corrofleet.models.durations import mean_time
from corrofleet.scenario.fleet import Installation, Stay
from corrofleet.scenario.work import Job


@dataclass(frozen=True)
class Prediction:
    cost_per_hour: float
    availability: float


def renewal_of(installation: Installation, job: Job) -> age.Renewal:
    hours = mean_time(job.duration)
    return age.Renewal(job.cost + hours * installation.asset.downtime_cost, hours)


def predict(
    installation: Installation, stay: Stay, visits: Table | float, replace_at: float = math.inf
) -> Prediction:
    """The long run in one environment, under a fixed interval or a table of waits. It may raise `TooFine`.

    With a threshold or a table, it counts coatings, evident failures and the time that jobs take.
    """
    first = visits[0] if isinstance(visits, dict) else visits
    if (
        (replace_at >= 1 and not isinstance(visits, dict))
        or first == math.inf
        or installation.life(stay).endless
    ):
        return predict_plainly(installation, stay, first)
    part = part_of(installation, stay.speed, stay.load)
    is_plain = not (part.evident or part.coating or part.delay or part.overrun or installation.asset.needed)
    if is_plain and not isinstance(visits, dict):
        with suppress(condition.TooFine):
            return predict_plainly(installation, stay, visits, replace_at)
    (cost,), (availability,) = outcomes(part, visits, np.array([min(replace_at, 1)]), fine=True)
    return Prediction(float(cost), float(availability))


def predict_plainly(
    installation: Installation, stay: Stay, interval: float, replace_at: float = math.inf
) -> Prediction:
    """With instant inspections. `replace_at` is for a hidden failure, and leaves a coating out."""
    life, costs = installation.life(stay), costs_of(installation)
    if life.endless:
        return Prediction(costs.inspection / interval, 1.0)
    if installation.component.failure == "evident":
        failed = renewal_of(installation, installation.component.corrective)
        hours = life.mean + failed.hours
        return Prediction(failed.cost / hours + costs.inspection / interval, life.mean / hours)
    if interval == math.inf:
        return Prediction(costs.downtime, 0.0)
    if replace_at >= 1:
        return Prediction(
            float(renewal.cost_rate(life, costs, interval)), float(renewal.availability(life, interval))
        )
    model = installation.component.model
    cycle = condition.cycle(model, condition.wear_curve(model, stay.speed, stay.load), interval, replace_at)
    cost = costs.inspection * cycle.visits + costs.downtime * cycle.down_hours
    cost += costs.replacement * cycle.failures + installation.component.preventive.cost * (1 - cycle.failures)
    hours = cycle.visits * interval
    return Prediction(float(cost / hours), float(1 - cycle.down_hours / hours))


def best_on_condition(installation: Installation, stay: Stay, share: float) -> float:
    """The cheapest interval with `replace_at` at this share; infinite or zero as for `cost_optimal`."""
    costs, life = costs_of(installation), installation.life(stay)
    if costs.inspection == 0:
        return 0.0 if costs.downtime or costs.replacement else math.inf
    cost = np.vectorize(lambda hours: predict_plainly(installation, stay, float(hours), share).cost_per_hour)
    grid = np.geomspace(life.mean / 20, 3 * life.mean, 25)
    while cost(grid[:2]).argmin() == 0 and costs.inspection / grid[0] < cost(grid[::4]).min():
        grid = np.append(grid[0] / 1.5, grid)
    best = renewal.global_minimum(cost, grid, tolerance=1e-4)
    return best if cost(best) < costs.downtime else math.inf
