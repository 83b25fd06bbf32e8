"""Long-run costs, against renewal theory worked out here."""

import numpy as np
import pytest
from scipy.integrate import quad

import corrofleet
from corrofleet.studies.long_run import LongRun
from corrofleet.studies.run import compare, compute_with
from support import FAULTS, exponential, lasting, single

PUMP = {"type": "weibull", "time_unit": "y", "scale": 10, "shape": 6}
JOBS = {"failure": "evident", "preventive": {"cost": 1000}, "corrective": {"cost": 10000}}
ENGINES = pytest.mark.parametrize("engine", ["compiled", "simpy"])


def survival(years):
    return np.exp(-((years / 10) ** 6))


def rest_of_life(age, limit):
    """The mean cost and length of what is left of a pump's life."""
    reaches = survival(limit) / survival(age)
    return 1000 * reaches + 10000 * (1 - reaches), quad(survival, age, limit)[0] / survival(age)


def cost_rate(limit):
    cost, years = rest_of_life(0, limit)
    return cost / years


def costs(scenario, count, engine="compiled"):
    return LongRun(scenario, 1, engine).costs(compute_with(1), range(count))


def assert_close(samples, truth, bias=0.002):
    assert abs(samples.mean() - truth) <= 4 * samples.std() / np.sqrt(len(samples)) + bias * truth


@pytest.mark.parametrize("horizon", ["20 y", "19.99 y", "7 y"])
def test_replacement_by_age_costs_what_renewal_theory_says(horizon):
    found = costs(corrofleet.load(FAULTS / "answers" / "horizon.yaml", {"horizon": horizon}), 20_000)
    assert [round(10 * cost_rate(limit)) for limit in (5, 6)] == [2284, 2366]
    assert_close(found[:, 0], 10 * cost_rate(5))
    assert_close(found[:, 1], 10 * cost_rate(6))


def test_used_parts_add_the_cost_of_the_life_that_they_have_lost(fleet):
    ages = {f"A{number}": 4 * 365.25 for number in range(10)}
    scenario = fleet(PUMP, ages=ages, policy={"replace_after": "6 y"}, part=JOBS, horizon="10 y")
    cost, years = rest_of_life(4, 6)
    debt = cost - cost_rate(6) * years
    assert debt / 10 > 0.3 * cost_rate(6), "the debt must be large enough to show"
    assert_close(costs(scenario, 10_000)[:, 0], 10 * (cost_rate(6) + debt / 10))


def test_hidden_failures_pay_for_their_down_time():
    part = {"inspection": {"cost": 100}, "corrective": {"cost": 2000}}
    asset = {"count": 20, "downtime_cost": "5000/y"}
    scenario = single(exponential(0.3, "y"), {"inspect_every": "3 y"}, part=part, asset=asset)
    fails = 1 - np.exp(-0.9)
    assert_close(costs(scenario, 2000)[:, 0], 20 * (100 + 2000 * fails + 5000 * (3 - fails / 0.3)) / 3)


@ENGINES
@pytest.mark.parametrize("discount", [0, 0.2])
def test_crews_and_shelves_count_in_full_and_nothing_is_discounted(engine, discount):
    spares = {"stock": 3, "lead_time": "0 h", "holding_cost": "40/y"}
    crews = {"team": {"count": 2, "cost": "500/y"}}
    scenario = single(
        lasting(1500),
        {"replace_after": "3 y"},
        part=JOBS | {"spares": spares},
        crews=crews,
        discount_rate=discount,
    )
    assert costs(scenario, 1, engine) == pytest.approx(1000 / 3 + 120 + 1000, rel=0.001)


@ENGINES
def test_a_fleet_that_retires_pays_only_what_falls_within_the_horizon(engine):
    scenario = single(lasting(1500), {"replace_after": "3 y"}, part=JOBS, retires=True, discount_rate=0.2)
    assert costs(scenario, 1, engine) == pytest.approx(3 * 1000 / 10)


@pytest.mark.parametrize("horizon", ["15.9 y", "16.1 y", "20 y"])
def test_a_rare_check_is_smoothed_though_lives_are_short(horizon):
    policy = {"checks": {"depot": {"every": "8 y", "inspect": ["part"]}}}
    scenario = single(lasting(100), policy, checks={"depot": {"cost": 8000}}, horizon=horizon)
    assert costs(scenario, 1) == pytest.approx(1000, rel=0.003)


def test_the_engines_agree_and_dropping_a_policy_changes_no_other():
    scenario = corrofleet.load(FAULTS / "answers" / "horizon.yaml")
    both = costs(scenario, 5)
    assert costs(scenario, 5, "simpy") == pytest.approx(both)
    assert (
        LongRun(scenario, 1).only(["six-years"]).costs(compute_with(1), range(2, 5)) == both[2:, 1:]
    ).all()


def test_a_retiring_fleet_costs_what_its_run_says():
    scenario = corrofleet.load(FAULTS / "answers" / "horizon.yaml", {"retires": True})
    told = compare(scenario, 20).samples.cost_per_year["six-years"]
    assert costs(scenario, 20)[:, 1] == pytest.approx(told.to_numpy())
