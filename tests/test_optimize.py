"""The search against optima that are known exactly."""

import math

import pytest
from ruamel.yaml import YAML
from scipy import integrate, optimize

import corrofleet
from corrofleet.units import parse_duration
from support import WIENER, assert_near, case, exponential, single

SMALL = {"assets.unit.count": 1, "horizon": "3600 d", "policies.plan.inspect_every": "200 h"}


def test_the_exponential_optimum():
    scenario = case("hidden-exponential", SMALL | {"assets.unit.downtime_cost": "200/h"})
    answer = corrofleet.optimize(scenario, replications=300)

    def cost(hours):
        return 200 + (1000 - (200 / 0.0004 - 20000) * -math.expm1(-0.0004 * hours)) / hours

    best = optimize.minimize_scalar(cost, bounds=(1, 2000)).fun
    assert cost(parse_duration(answer.policy["inspect_every"])) < 1.01 * best
    assert (
        answer.front.cost_per_year.is_monotonic_increasing
        and answer.front.availability.is_monotonic_increasing
    )
    assert len(answer.front) > 2


@pytest.mark.slow
def test_an_availability_target_is_met_at_the_least_cost():
    changes = SMALL | {"assets.unit.downtime_cost": "20/h"}
    answer = corrofleet.optimize(case("hidden-exponential", changes), min_availability=0.96, replications=300)
    hours = parse_duration(answer.policy["inspect_every"])

    def cost(hours):
        return 20 + (1000 - (20 / 0.0004 - 20000) * -math.expm1(-0.0004 * hours)) / hours

    longest = optimize.brentq(lambda t: -math.expm1(-0.0004 * t) / (0.0004 * t) - 0.96, 1, 2000)
    assert answer.feasible and hours < 1.005 * longest
    assert cost(hours) < 1.01 * cost(longest)


@pytest.mark.slow
def test_the_best_age_from_a_poor_start(cli, tmp_path):
    scenario = case("age-replacement", {"horizon": "30 y", "policies.plan.replace_after": "20 h"})
    YAML(typ="safe").dump(scenario.to_dict(), tmp_path / "age.yaml")
    data = cli("optimize", "age.yaml", "-n", 200, "--out", "out", "--json")
    age = parse_duration(data["best"]["policy"]["replace_after"])

    def survival(t):
        return math.exp(-((t / 1000) ** 2.5))

    assert (5 - 4 * survival(age)) / integrate.quad(survival, 0, age)[0] < 1.01 * 0.00346204
    assert data["best"]["cost_per_year"] == pytest.approx(30.348, rel=0.02)
    # The YAML pastes back, and the estimate is that of a run on other numbers than the search's.
    pasted = scenario.with_changes({"policies": YAML(typ="safe").load(tmp_path / "out" / "policy.yaml")})
    assert (
        corrofleet.run(pasted, 200, 2).to_dict()["policies"]["optimised"]["cost_per_year"]
        == data["best"]["estimates"]["cost_per_year"]
    )


@pytest.mark.slow
def test_the_best_interval_and_threshold_for_a_wiener_part():
    part = {"inspection": {"cost": 100}, "preventive": {"cost": 1000}, "corrective": {"cost": 8000}}
    scenario = single(
        WIENER,
        {"inspect_every": "1 y", "replace_at": 0.9},
        horizon="300 y",
        part=part,
        asset={"downtime_cost": "200/d"},
    )
    policy = corrofleet.optimize(scenario, keep_rules=True, replications=100).policy

    def cost(share, every=None):
        return corrofleet.interval(scenario, replace_at=share, every=every).to_dict()["on_condition"][
            "cost_per_hour"
        ]

    assert cost(policy["replace_at"], policy["inspect_every"]) < 1.01 * min(
        map(cost, (0.55, 0.6, 0.65, 0.7, 0.75))
    )


@pytest.mark.slow
def test_crews_and_spares_are_sized():
    costs = {"assets.unit.downtime_cost": "100/d", "horizon": "60 y"}
    # By the birth-death chains, 3 crews at 40 a day and 7 spares at 6 a day are the cheapest.
    crews = corrofleet.optimize(
        case("crews", costs | {"crews.shop": {"count": 1, "cost": "40/d"}}), crews=True, replications=50
    )
    spares = corrofleet.optimize(
        case("spares", costs | {"components.part.spares.holding_cost": "6/d"}), spares=True, replications=50
    )
    assert (crews.policy["crews"], spares.policy["stock"]) == ({"shop": 3}, {"part": 7})
    assert crews.savings.low[0] > 0


def test_a_target_that_cannot_be_met_is_said_to_be():
    part = {"inspection": {"cost": 1, "duration": "1 d"}}
    answer = corrofleet.optimize(
        single(exponential(0.01), {"inspect_every": "30 d"}, part=part),
        min_availability=0.99,
        replications=50,
    )
    assert not answer.feasible and "No policy found meets" in answer.verdict


@pytest.mark.slow
def test_an_answer_on_a_bound_is_said_to_be():
    scenario = single(
        exponential(0.01), {"inspect_every": "60 d"}, horizon="100 d", asset={"downtime_cost": "1/h"}
    )
    assert "bound of the search" in corrofleet.optimize(scenario, replications=30).warnings[0]


def test_where_inspecting_never_pays_it_is_dropped():
    scenario = case("hidden-exponential", SMALL | {"assets.unit.downtime_cost": "2/h"})
    assert corrofleet.optimize(scenario, replications=30).policy == {"inspect_every": "never"}


def test_precision_adds_replications_until_it_is_reached(cli):
    data = cli("run", "rudders", "-n", 20, "--precision", "2%", "--set", "horizon=8y", "--json")
    for gap in (policy["cost_per_year"] for policy in data["differences"].values()):
        assert gap["high"] - gap["mean"] <= 0.02 * abs(gap["mean"])
    assert 20 < data["replications"] < 2000
    capped = cli("run", "rudders", "-n", 20, "--precision", "0.01%", "--max-replications", 60, "--json")
    assert capped["replications"] == 60 and "cap of 60" in capped["warnings"][-1]


def test_the_savings_say_what_the_winner_gives_up_in_availability():
    """Never inspected, a part works for one mean life of 2,500 h in the 86,400."""
    scenario = case("hidden-exponential", SMALL | {"assets.unit.downtime_cost": "2/h"})
    answer = corrofleet.optimize(scenario, replications=100)
    gain = answer.savings.set_index("metric").loc["availability"]
    assert_near(gain, 2500 / 86400 - -math.expm1(-0.08) / 0.08)
    assert "points lower" in answer.verdict
