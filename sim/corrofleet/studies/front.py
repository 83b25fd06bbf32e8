"""Steering a search: to the least cost, then along the front of cost against availability to a target."""

import math

from corrofleet.engine.build.plan import Plan
from corrofleet.errors import InputError
from corrofleet.scenario.rules import written
from corrofleet.studies.search import CAREFUL, Point, Search, Simulate, enough_replications
from corrofleet.studies.variables import variables_for

# Prices put on availability, as multiples of the cheapest policy's cost divided by its share of down time. While the
# target is not met, the price goes on rising, so long as each rise leaves at most `_STILL_GAINING` of the down time.
_PRICES, _PRICE_RISE, _MOST_PRICE = (1, 5, 25), 8, 1e5
_STILL_GAINING = 0.98
# The first step of a refinement: from the last search's answer, from another price's, and between two prices.
_STEP_AGAIN, _STEP_TO_NEW_PRICE, _STEP_BETWEEN = 0.15, 0.4, 0.2


def set_up(plan: Plan, crews: bool, spares: bool, add_rules: bool, simulate: Simulate) -> Search:
    scenario = plan.scenario
    base = written(scenario, scenario.policies[plan.policy])
    rules = {
        installation.component_name: rule
        for installation, rule in zip(plan.installations, plan.rules, strict=True)
    }
    checked = {name for checks in plan.checks.values() for check in checks for name in check.inspects}
    variables = [
        variable
        for name in base["components"]
        for variable in variables_for(
            [installation for installation in plan.installations if installation.component_name == name],
            rules[name],
            plan.horizon,
            add_rules,
            name in checked,
        )
    ]
    counts = {("crews", name): crew.count for name, crew in scenario.crews.items() if crews}
    counts |= {
        ("stock", name): part.spares.stock
        for name, part in scenario.components.items()
        if spares and part.spares and name in rules
    }
    for key, asked, kind in (("crews", crews, "crews"), ("spares", spares, "stock")):
        if asked and not any(kind == own for own, _ in counts):
            raise InputError(f"{scenario.name} has no {key} to size", key=key)
    if not variables and not counts:
        raise InputError(
            f"policy {plan.policy} has nothing to search: no interval, level or age could change what happens"
            + "; the search leaves checks, and settings that differ by asset type, as they are"
            * bool({"checks", "assets"} & base.keys())
        )
    search = Search(scenario, base, variables, counts, simulate)
    pilot = search.outcome(search.start())
    if pilot.cost == 0:
        raise InputError(
            f"{scenario.name}: nothing costs anything, so there is no least cost; give costs to jobs and down time"
        )
    started = scenario.with_changes({"policies": {"start": search.policy(search.start())}})
    search.replications = enough_replications(pilot, Plan(started, "start").events, len(variables))
    return search


def least_cost(search: Search) -> Point:
    """The cheapest point, whatever its availability."""
    return search.refine(search.explore(search.start()), 0, _STEP_AGAIN)


def trace_front(search: Search, cheapest: Point, target: float) -> dict[float, Point]:
    """The best policy at each of several prices on availability, going on until the target is met or cannot be."""
    outcome = search.outcome(cheapest)
    unit, front = outcome.cost / max(1 - outcome.availability, 1e-6), {0.0: cheapest}
    point, multiples = cheapest, list(_PRICES)
    for multiple in multiples:
        before = search.outcome(point).availability
        point = front[unit * multiple] = search.refine(point, unit * multiple, _STEP_TO_NEW_PRICE)
        outcome = search.outcome(point)
        gaining = 1 - outcome.availability < _STILL_GAINING * (1 - before)
        if multiple == multiples[-1] < _MOST_PRICE and outcome.assured < target and gaining:
            multiples.append(_PRICE_RISE * multiple)
    return front


def meet_target(search: Search, front: dict[float, Point], target: float) -> tuple[Point, bool]:
    """The cheapest point that meets the target, or else the most available."""

    def meets(point: Point) -> bool:
        return not target or search.outcome(point, CAREFUL * search.replications).assured >= target

    prices = list(front)
    if (high := next((price for price in prices if meets(front[price])), None)) is None:
        return max(front.values(), key=lambda point: search.outcome(point).availability), False
    if high == 0:
        return front[high], True
    low = prices[prices.index(high) - 1]
    for _ in range(2):
        middle = math.sqrt(max(low, high / 16) * high)
        front[middle] = search.refine(front[high], middle, _STEP_BETWEEN)
        low, high = (low, middle) if meets(front[middle]) else (middle, high)
    return search.between(front[low], front[high], target), True
