"""The search on generated fleets, against the best point of a grid whose costs are known exactly."""

import itertools
import math
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import corrofleet
from corrofleet.execution.batch import Experiment
from corrofleet.studies.search import trials
from corrofleet.units import DAY, parse_duration
from strategies import scenarios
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


def programme():
    """A skin that fails often and a spar that seldom does, with a small check and a large one that includes it."""
    parts = {"skin": (2e-3, 50), "spar": (5e-5, 3000)}
    checks = {
        "small": {"every": "20 d", "inspect": ["skin", "spar"]},
        "large": {"every": "400 d", "inspect": ["skin"]},
    }
    return corrofleet.load(
        {
            "horizon": "20 y",
            "environments": {"site": {"factor": 1}},
            "checks": {"small": {"cost": 1000}, "large": {"cost": 2000, "includes": ["small"]}},
            "components": {
                name: {"model": exponential(rate), "inspection": {"cost": cost}, "corrective": {"cost": 2000}}
                for name, (rate, cost) in parts.items()
            },
            "assets": {
                "unit": {
                    "count": 10,
                    "environment": "site",
                    "components": dict.fromkeys(parts, 1),
                    "downtime_cost": "500/d",
                }
            },
            "policies": {"plan": {"checks": checks}},
        }
    )


@pytest.mark.slow
def test_checks_are_tuned_and_each_component_is_read_at_the_right_one():
    answer = corrofleet.optimize(programme(), replications=20)
    checks = answer.policy["checks"]
    assert checks["small"]["inspect"] == ["skin"] and "spar" in checks["large"]["inspect"]
    # A large check costs 1,000 more than the small one that it stands for.
    fleet = Fleet(0, 2)
    fleet.rates, fleet.readings, fleet.setup, fleet.down = (
        np.array([2e-3, 5e-5]),
        np.array([50, 4000]),
        1000,
        500,
    )
    small, large = (parse_duration(checks[name]["every"]) / DAY for name in ("small", "large"))
    grid = [fleet.figures([base, base * n])[0] for base in np.geomspace(30, 80, 20) for n in range(5, 25)]
    assert fleet.figures([small, small * round(large / small)])[0] < 1.01 * min(grid)


@pytest.mark.slow
def test_a_limit_on_failures_is_met_by_the_latest_age_that_allows_it():
    part = {"failure": "evident", "preventive": {"cost": 1000}, "corrective": {"cost": 1500}}
    model, wanted = (
        {"type": "weibull", "time_unit": "d", "scale": 300, "shape": 3},
        {"failures_per_year": {"part": 1}},
    )
    scenario = single(model, {}, horizon="100 y", part=part, asset={"count": 5}, requirements=wanted)
    answer = corrofleet.optimize(scenario)
    ages = np.arange(0.05, 400, 0.1)
    alive = np.exp(-((ages / 300) ** 3))
    latest = ages[5 * 365.25 * (1 - alive) / np.cumsum(0.1 * alive) <= 1].max()
    assert 0.985 * latest < parse_duration(answer.policy["replace_after"]) / DAY < 1.005 * latest
    assert answer.comparison.requirements.query("policy == 'optimised'").met.all()
    assert "The requirement failures_per_year.part binds" in answer.verdict


def test_asset_types_that_share_nothing_get_their_own_settings_and_are_simulated_apart():
    """Each has the square-root interval for its own down time, as near as a small failure rate makes that exact."""
    assets = {
        name: {"components": {"part": 1}, "environment": "site", "count": 5, "downtime_cost": f"{cost}/d"}
        for name, cost in (("cheap", 1000), ("dear", 16_000))
    }
    scenario = single(
        exponential(1e-3), {"inspect_every": "1 y"}, part={"inspection": {"cost": 200}}, assets=assets
    )
    simulated = []
    with patch.object(
        trials, "Experiment", side_effect=lambda *given: simulated.append(given[0]) or Experiment(*given)
    ):
        own = corrofleet.optimize(scenario, replications=20).policy["assets"]
    days = [parse_duration(own[name]["components"]["part"]["inspect_every"]) / DAY for name in assets]
    assert days == pytest.approx([20, 5], rel=0.12)
    assert {len(each.assets) for each in simulated} == {1}


@pytest.mark.slow
@settings(max_examples=12)
@given(scenarios(), st.booleans(), st.booleans())
def test_any_search_gives_a_valid_policy_no_worse_than_the_files_and_a_true_front(
    scenario, adaptive, retires
):
    with patch.object(trials, "_EVENTS_A_TRIAL", 2e3):
        answer = corrofleet.optimize(
            scenario.with_changes({"retires": retires}), replications=8, adaptive=adaptive
        )
    costs = answer.savings.query("metric == 'cost_per_year'") if retires else answer.long_run_savings
    assert (costs.high >= -1e-6).all()
    front, best = answer.front, answer.to_dict()["best"]
    assert (front[["availability", "cost_per_year"]].diff().dropna() > 0).all(axis=None)
    assert best["cost_per_year"] in list(front.cost_per_year)
