"""The search on generated fleets, against the best point of a grid whose costs are known exactly."""

import itertools
import math

import numpy as np
import pytest

import corrofleet
from corrofleet.units import DAY, parse_duration
from support import WIENER, exponential, single


class Fleet:
    """Hidden failures at constant rates, with a set-up cost for each visit and down time that overlaps."""

    def __init__(self, seed, components):
        rng = np.random.default_rng(seed)

        def between(low, high, size=None):
            return np.exp(rng.uniform(math.log(low), math.log(high), size)).round(6)

        self.rates, self.readings = between(1e-4, 3e-3, components), between(30, 3000, components)
        self.setup, self.down, self.start = (
            between(300, 5000),
            between(200, 2000),
            between(3, 1500, components),
        )

    def scenario(self, **top):
        parts = {
            f"c{n}": {
                "model": exponential(float(rate)),
                "inspection": {"cost": float(cost), "duration": "0.1 min"},
                "corrective": {"cost": 2000},
            }
            for n, (rate, cost) in enumerate(zip(self.rates, self.readings, strict=True))
        }
        asset = {
            "count": 10,
            "environment": "site",
            "setup_cost": float(self.setup),
            "downtime_cost": f"{self.down}/d",
        }
        rules = {name: {"inspect_every": f"{days} d"} for name, days in zip(parts, self.start, strict=True)}
        return corrofleet.load(
            {
                "horizon": "20 y",
                "environments": {"site": {"factor": 1}},
                "components": parts,
                "assets": {"unit": asset | {"components": dict.fromkeys(parts, 1)}},
                "policies": {"plan": {"components": rules}},
                **top,
            }
        )

    def figures(self, days):
        """Cost a day and availability. Between two visits the asset works while every part does."""
        days = np.array(days, float)
        visits = np.unique(np.concatenate([np.arange(0, 120 * days.max(), own) for own in days]).round(6))
        since = (visits[:-1, None] + 1e-5) % days
        worked = (
            np.exp(-since @ self.rates) * -np.expm1(-self.rates.sum() * np.diff(visits)) / self.rates.sum()
        )
        uptime = worked.sum() / visits[-1]
        own = (self.readings - 2000 * np.expm1(-self.rates * days)) / days
        return own.sum() + self.setup * (len(visits) - 1) / visits[-1] + self.down * (1 - uptime), uptime

    def grid_best(self, least=0.0):
        multiples = [
            own
            for own in itertools.product((1, 2, 3, 4, 6, 9), repeat=len(self.rates))
            if math.gcd(*own) == 1
        ]
        points = (
            self.figures(base * np.array(own)) for own in multiples for base in np.geomspace(4, 400, 60)
        )
        return min(cost for cost, uptime in points if uptime >= least)

    def found(self, answer):
        rules = answer.policy.get("components") or dict.fromkeys(range(len(self.rates)), answer.policy)
        return self.figures([parse_duration(rule["inspect_every"]) / DAY for rule in rules.values()])


@pytest.mark.parametrize(
    ("seed", "components"),
    [(0, 2), *(pytest.param(seed, 2 + seed % 2, marks=pytest.mark.slow) for seed in range(1, 8))],
)
def test_shared_visits_are_within_a_percent_of_the_grid(seed, components):
    fleet = Fleet(seed, components)
    cost, _ = fleet.found(corrofleet.optimize(fleet.scenario(), replications=20))
    assert cost < 1.01 * fleet.grid_best()


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10, 14))
def test_a_requirement_that_binds_is_met_at_the_least_cost_and_priced(seed):
    fleet = Fleet(seed, 2)
    least = round(1 - (1 - fleet.found(corrofleet.optimize(fleet.scenario(), replications=20))[1]) / 2, 4)
    answer = corrofleet.optimize(fleet.scenario(requirements={"availability": least}))
    cost, uptime = fleet.found(answer)
    assert uptime >= least and cost < 1.01 * fleet.grid_best(least)
    assert answer.feasible and "The requirement availability binds" in answer.verdict
    assert answer.limits.cost_per_year[0] == pytest.approx(10 * 365.25 * (cost - fleet.grid_best()), rel=0.15)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(20, 23))
def test_many_components_moved_at_once_come_within_a_percent_of_the_best_multiples(seed):
    """Too many for a grid, so the reference moves one multiple at a time on the exact cost, from each base."""
    fleet, best = Fleet(seed, 7), math.inf
    for base in np.geomspace(10, 150, 25):
        multiples = np.ones(7)
        for index in [*range(7)] * 2:
            tried = [np.where(np.arange(7) == index, own, multiples) for own in range(1, 13)]
            multiples = min(tried, key=lambda own: fleet.figures(base * own)[0])
        best = min(best, fleet.figures(base * multiples)[0])
    assert fleet.found(corrofleet.optimize(fleet.scenario(), replications=20))[0] < 1.01 * best


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_an_interval_and_a_threshold_are_within_a_percent_of_the_grid(seed):
    rng = np.random.default_rng(seed)
    model = [
        WIENER | {"sigma": 0.02},
        {"type": "gamma", "time_unit": "d", "shape": 0.02, "scale": 0.1, "limit": 1.5},
    ]
    costs = {"inspection": rng.uniform(50, 500), "preventive": 2000, "corrective": rng.uniform(5e3, 5e4)}
    start = {"inspect_every": f"{rng.choice([10, 700])} d", "replace_at": float(rng.choice([0.1, 0.95]))}
    part = {job: {"cost": float(cost)} for job, cost in costs.items()}
    scenario = single(model[seed % 2], start, horizon="30 y", part=part, asset={"downtime_cost": "300/d"})

    def cost(share, every=None):
        return corrofleet.interval(scenario, replace_at=share, every=every).to_dict()["on_condition"][
            "cost_per_hour"
        ]

    policy = corrofleet.optimize(scenario, replications=20).policy
    assert cost(policy["replace_at"], policy["inspect_every"]) < 1.01 * min(
        map(cost, np.arange(0.3, 0.85, 0.05))
    )
