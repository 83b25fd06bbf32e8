"""Interval formulas against closed forms and brute force."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

import corrofleet
from support import WIENER, case, single


def interval(scenario):
    return corrofleet.check(scenario).intervals.interval_hours.iloc[0]


@pytest.mark.parametrize(
    ("policy", "factor", "hours"),
    [
        ({"inspect_every": "cost-optimal"}, 1, 15.8480),
        ({"inspect_every": "cost-optimal"}, 2, 11.2183),
        ({"inspect_every": "cost-optimal", "assume_factor": 1}, 2, 15.8480),
        ({"inspect_every": "cost-optimal-first-order"}, 1, 11.1826),
        ({"inspect_every": "cost-optimal-first-order"}, 2, 7.9089),
        ({"inspect_every": {"availability": 0.99}}, 1, 50.336),
        ({"inspect_every": {"availability": 0.99}}, 4, 50.336 / 4),
    ],
)
def test_the_carrier_example(policy, factor, hours):
    scenario = case("hidden-exponential", {"policies.plan": policy, "environments.site.factor": factor})
    assert interval(scenario) == pytest.approx(hours, rel=1e-5)


@pytest.mark.parametrize("downtime", [9, 50, 1e3, 1e7])
def test_the_exponential_optimum_solves_its_equation(downtime):
    changes = {"policies.plan.inspect_every": "cost-optimal", "assets.unit.downtime_cost": f"{downtime}/h"}
    share = 1000 / (downtime / 0.0004 - 20000)
    x = optimize.brentq(lambda x: 1 - (1 + x) * math.exp(-x) - share, 0, 50, xtol=1e-14)
    assert interval(case("hidden-exponential", changes)) == pytest.approx(x / 0.0004, rel=1e-4)


@pytest.mark.parametrize(
    ("sigma", "inspection"), [(0.012, 5), (0.003, 40), (0.001, 10), (0.0005, 2), (0.05, 30)]
)
def test_the_global_minimum_is_found_among_several(sigma, inspection):
    shape = (1.5 / sigma) ** 2
    life = stats.invgauss(750 / shape, scale=shape)
    grid = np.linspace(0, life.isf(1e-10), 20001)
    survival = life.sf(grid)

    def cost(days):
        visits = np.interp(np.arange(0, grid[-1], days), grid, survival).sum()
        return (inspection * visits + 100 + visits * days - 750) / (visits * days)

    part = {"inspection": {"cost": inspection}, "corrective": {"cost": 100}}
    scenario = single(
        WIENER | {"sigma": sigma},
        {"inspect_every": "cost-optimal"},
        part=part,
        asset={"downtime_cost": "1/d"},
    )
    assert cost(interval(scenario) / 24) <= min(map(cost, np.arange(20, 1500, 0.5))) * (1 + 1e-5)


def test_where_inspecting_never_pays_there_is_none_and_a_note():
    changes = {"policies.plan.inspect_every": "cost-optimal", "assets.unit.downtime_cost": "8/h"}
    check = corrofleet.check(case("hidden-exponential", changes))
    assert check.intervals.interval_hours.iloc[0] == math.inf
    assert "never pays" in check.warnings[0]
