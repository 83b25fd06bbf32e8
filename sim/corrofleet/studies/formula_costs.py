"""What the interval formulas say that a whole fleet costs."""

import math
from contextlib import suppress

import numpy as np

from corrofleet.engine.build.plan import Plan
from corrofleet.intervals.condition import TooFine
from corrofleet.intervals.predict import Prediction, predict
from corrofleet.studies.assumptions import without_formula
from corrofleet.units import YEAR

_MOST_BIAS = 0.02


def by_formula(plan: Plan, name: str) -> tuple[float, float]:
    """The fleet's cost a year, and one component's availability, with each phase weighted by its length."""
    cost = sum(crew.cost * crew.count for crew in plan.scenario.crews.values())
    uptimes, weights, lacking = [], [], without_formula(plan)
    for installation, rule, by_stay in zip(plan.installations, plan.rules, plan.visits, strict=True):
        for stay, visits in zip(installation.stays, by_stay, strict=True):
            outcome = Prediction(math.nan, math.nan)
            if installation.component_name not in lacking:
                with suppress(TooFine):
                    outcome = predict(installation, stay, visits, rule.number("replace_at"))
            weight = installation.members * stay.hours / installation.cycle
            cost += weight * installation.positions * outcome.cost_per_hour
            if installation.component_name == name:
                uptimes.append(outcome.availability**installation.positions)
                weights.append(weight)
    return cost * YEAR, float(np.average(uptimes, weights=weights))


def fleet_by_formula(plan: Plan) -> float:
    return by_formula(plan, plan.installations[0].component_name)[0]


def horizon_bias(plan: Plan) -> float:
    """The share by which a finite run may differ from a long-run formula: about one life (one interval, if lives are
    exponential) over the horizon.

    It is capped, since a larger gap is one that the user should hear of.
    """
    spans = [
        max(hours)
        if installation.component.model.type == "exponential"
        else installation.life(installation.average()).mean
        for installation, hours in zip(plan.installations, plan.intervals, strict=True)
    ]
    return min(max(spans) / plan.horizon, _MOST_BIAS)
