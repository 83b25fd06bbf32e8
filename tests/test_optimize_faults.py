"""Searches that release 0.1.0 got wrong. The right figures are from renewal theory and dynamic programming."""

import numpy as np
import pytest
from scipy import integrate

import corrofleet
from corrofleet.units import DAY, YEAR, parse_duration
from support import FAULTS, single


def scenario(name, changes=None):
    return corrofleet.load(FAULTS / "answers" / f"{name}.yaml", changes)


def test_a_confined_search_names_the_cheaper_policy_and_what_adapting_would_save():
    answer = corrofleet.optimize(scenario("threshold"), "hand", replications=100)
    assert parse_duration(answer.policy["inspect_every"]) == pytest.approx(121 * DAY, rel=0.1)
    assert answer.policy["replace_at"] == pytest.approx(0.55, abs=0.04)
    assert answer.long_run_cost_per_year == pytest.approx(20_133, rel=0.01)
    assert "Your own policy risk is better" in answer.verdict
    assert (
        answer.adaptive_saving == pytest.approx(20_133 - 17_076, rel=0.15) and "--adaptive" in answer.verdict
    )


@pytest.mark.slow
def test_a_free_search_is_no_worse_than_any_policy_in_the_file():
    answer = corrofleet.optimize(scenario("threshold"), replications=200)
    assert (answer.long_run_savings.high > 0).all() and answer.long_run_cost_per_year < 17_400


@pytest.mark.slow
def test_an_adaptive_search_gives_a_table_near_the_cheapest_of_all():
    answer = corrofleet.optimize(scenario("threshold"), "hand", adaptive=True, replications=400)
    waits = answer.policy["inspect_every"]["by_reading"]
    assert parse_duration(next(iter(waits.values()))) == pytest.approx(254 * DAY, rel=0.15)
    assert answer.long_run_cost_per_year < 1.02 * 17_076 and answer.adaptive_saving is None


@pytest.mark.slow
def test_like_components_keep_their_visits_together():
    answer = corrofleet.optimize(scenario("shared-visit"), replications=500)
    assert "components" not in answer.policy
    assert answer.to_dict()["best"]["cost_per_year"] <= 184_100


def test_a_target_is_met_for_no_more_than_the_shelf_life_costs():
    answer = corrofleet.optimize(scenario("lot"), "every-2y", min_availability=0.9, replications=100)
    best = answer.to_dict()["best"]
    assert best["availability"] >= 0.9 and best["cost_per_year"] <= 1_600_000
    assert answer.limits.binds[0] and "The target for availability binds" in answer.verdict


def long_run_cost(years):
    def survival(age):
        return np.exp(-((age / 10) ** 6))

    return 10 * (10_000 - 9000 * survival(years)) / integrate.quad(survival, 0, years)[0]


def test_dodging_the_last_day_is_no_saving():
    answer = corrofleet.optimize(scenario("horizon"))
    years = parse_duration(answer.policy["replace_after"]) / YEAR
    assert long_run_cost(years) < 1.005 * min(map(long_run_cost, np.linspace(4, 7, 61)))
    assert answer.long_run_savings.set_index("against")["mean"]["five-years"] < 30
    assert "That is 4" not in answer.verdict


def test_a_fleet_that_retires_does_dodge_it():
    """Three replacements in the 20 years are enough, and the soonest that avoids a fourth has the fewest failures."""
    answer = corrofleet.optimize(scenario("horizon", {"retires": True}))
    assert 5 < parse_duration(answer.policy["replace_after"]) / YEAR < 5.3
    assert answer.long_run_cost_per_year is None and answer.savings["mean"][0] > 400
    assert (
        "Much of its saving is only because five-years is charged for work at the very last" in answer.verdict
    )


def weibull(scale, shape):
    return {"type": "weibull", "time_unit": "y", "scale": scale, "shape": shape}


def with_a_needless_check():
    part = {"failure": "evident", "preventive": {"cost": 5000}, "corrective": {"cost": 40_000}}
    policy = {"checks": {"depot": {"every": "5 y", "replace": ["part"]}}}
    return single(weibull(8, 4), policy, part=part, horizon="30 y", checks={"depot": {"cost": 100_000}})


def test_a_check_that_only_replaces_gives_way_to_an_age():
    """Renewal theory gives 3.73 y."""
    answer = corrofleet.optimize(with_a_needless_check(), replications=100)
    assert list(answer.policy) == ["replace_after"] and "without the check depot" in " ".join(answer.warnings)
    assert parse_duration(answer.policy["replace_after"]) / YEAR == pytest.approx(3.73, rel=0.1)


def test_a_check_that_must_be_kept_is_said_to_be_put_off():
    policy = {"replace_after": "4 y", "checks": {"depot": {"every": "5 y", "replace": ["part"]}}}
    fleet = with_a_needless_check().with_changes({"policies.plan": policy})
    answer = corrofleet.optimize(fleet, keep_rules=True, replications=100)
    assert "depot" in answer.policy["checks"] and "hardly ever done" in " ".join(answer.warnings)


@pytest.mark.slow
@pytest.mark.parametrize("duration", ["5 d", 0])
def test_replacements_that_share_a_set_up_get_a_common_age(duration):
    jobs = {
        "preventive": {"cost": 500, "duration": duration},
        "corrective": {"cost": 10_000, "duration": duration},
    }
    parts = {f"p{scale}": {"model": weibull(scale, 8), "failure": "evident", **jobs} for scale in (6, 8, 10)}
    asset = {"count": 3, "components": dict.fromkeys(parts, 1), "setup_cost": 3000, "environment": "site"}
    top = {"horizon": "20 y", "environments": {"site": {}}, "components": parts, "assets": {"unit": asset}}
    grid = {f"{age}": {"replace_after": f"{age} y"} for age in (3, 3.3, 3.6, 3.9, 4.2)}
    answer = corrofleet.optimize(top | {"policies": {"none": {}, **grid}}, "none", replications=4000)
    assert answer.long_run_savings["mean"].min() > -0.01 * answer.long_run_cost_per_year


def test_a_budget_that_holds_only_within_the_horizon_is_said_to():
    assert long_run_cost(5.3) > 1.15 * 1900
    answer = corrofleet.optimize(scenario("horizon", {"requirements": {"cash_per_year": 1900}}))
    assert answer.feasible and "would miss it in the years after" in " ".join(answer.warnings)


@pytest.mark.slow
def test_a_check_that_reads_a_steady_part_gives_way_to_an_age():
    model = {"type": "wiener", "time_unit": "y", "drift": 0.2, "sigma": 0.1, "limit": 1.5}
    jobs = {"inspection": {"cost": 300}, "preventive": {"cost": 8000}, "corrective": {"cost": 30_000}}
    checked = {"replace_at": 0.9, "checks": {"annual": {"every": "1 y", "inspect": ["part"]}}}
    top = {
        "checks": {"annual": {"cost": 4000}},
        "policies": {"checked": checked, "age": {"replace_after": "5 y"}},
    }
    fleet = single(model, part=jobs, asset={"downtime_cost": "200/d"}, horizon="15 y", **top)
    answer = corrofleet.optimize(fleet, "checked", replications=1000)
    assert "checks" not in answer.policy and (answer.long_run_savings.high > 0).all()
