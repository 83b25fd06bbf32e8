"""Imperfect inspection, coatings, repair, washing, and the other life models."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

import corrofleet
from support import WIENER, assert_agrees, days, events, exponential, lasting, mean, single


@pytest.mark.parametrize("chance", [0.3, 0.8])
def test_missed_failures_match_the_closed_form(chance):
    """A failure waits out its own interval, and a geometric number more."""
    scenario = single(
        exponential(0.01),
        {"inspect_every": "20 d"},
        horizon="1000 y",
        part={"inspection": {"detection": chance}},
    )
    cycle = 20 * (1 / -math.expm1(-0.2) + (1 - chance) / chance)
    result = corrofleet.run(scenario, 100)
    assert_agrees(result, "availability", 100 / cycle, bias=3e-4)
    assert_agrees(result, "missed_failures_per_year", 365.25 / cycle * (1 - chance) / chance, bias=3e-4)


def test_false_calls_replace_sound_parts():
    scenario = single(exponential(0.01), {"inspect_every": "1 y"}, part={"inspection": {"false_call": 0.2}})
    assert_agrees(corrofleet.run(scenario, 40000), "preventive_per_year", 0.2 * math.exp(-3.6525))


@pytest.mark.parametrize(
    ("inspection", "chance"),
    [
        ({"detection": {"a50": 50, "a90": 70}}, 0.5),
        ({"detection": {"a50": 20, "a90": 50}}, 0.9),
        ({"error": 10}, stats.norm.cdf(1)),
        ({"error": 10, "detection": 0.6}, 0.6 * stats.norm.cdf(1)),
    ],
)
def test_the_chance_that_a_worn_part_is_caught(inspection, chance):
    policy = {"inspect_every": "50 d", "replace_at": 0.4}
    scenario = single(
        lasting(100), policy, horizon="50 d", part={"inspection": inspection}, asset={"count": 10}
    )
    assert_agrees(corrofleet.run(scenario, 4000), "preventive_per_year", 10 * chance * 365.25 / 50)


@pytest.mark.parametrize(
    ("model", "survival"),
    [
        ({"type": "weibull", "scale": 300, "shape": 0.7}, stats.weibull_min(0.7, scale=300).sf),
        ({"type": "lognormal", "log_mean": 5.5, "log_sd": 0.6}, stats.lognorm(0.6, scale=math.exp(5.5)).sf),
        (
            {"type": "gamma", "shape": 0.003, "scale": 2, "limit": 1},
            lambda t: stats.gamma.cdf(1, 0.003 * t, scale=2),
        ),
        (
            {"type": "gamma", "shape": 9, "scale": 0.01, "limit": 1.5, "exponent": 0.5},
            lambda t: stats.gamma.cdf(150, 9 * t**0.5),
        ),
    ],
)
def test_lives_follow_their_distribution(model, survival):
    scenario = single(model | {"time_unit": "d"}, horizon="1000 y", asset={"count": 5000})
    lives = events(corrofleet.trace(scenario, engine="compiled"), "failed").day
    assert stats.kstest(lives, lambda t: 1 - survival(t)).pvalue > 1e-3
    truth = integrate.quad(survival, 1e-9, 40000, points=[100, 300, 1000], limit=200)[0]
    assert corrofleet.check(scenario).lives.mean_life_hours[0] / 24 == pytest.approx(truth, rel=1e-6)


def test_gamma_readings_are_a_gamma_path_below_its_limit():
    model = {"type": "gamma", "time_unit": "d", "shape": 0.004, "scale": 0.5, "limit": 1.5}
    trace = corrofleet.trace(
        single(model, {"inspect_every": "200 d"}, horizon="600 d", asset={"count": 8000}), engine="compiled"
    )
    read = events(trace[~trace.asset.isin(events(trace, "failed").asset)], "read")
    law = stats.gamma(2.4, scale=0.5)
    assert stats.kstest(read[read.day == 600].level, lambda x: law.cdf(x) / law.cdf(1.5)).pvalue > 1e-3


def test_a_coating_wears_on_the_exposure_clock():
    coating = {"coating": {"life": {"distribution": "exponential", "mean": "200 d"}}}
    scenario = single(exponential(0.01), horizon="150 d", part=coating, environments={"site": {"factor": 2}})
    truth = integrate.quad(lambda t: 2 * math.exp(-0.01 * t) - math.exp(-0.02 * t), 0, 150)[0] / 150
    assert_agrees(corrofleet.run(scenario, 40000), "availability", truth)
    assert corrofleet.check(scenario).lives.mean_life_hours[0] == pytest.approx(150 * 24, rel=1e-5)


def test_fatigue_runs_on_under_a_coating():
    model = {
        "type": "fatigue",
        "time_unit": "d",
        "usage": "cycles",
        "log_mean": math.log(300),
        "log_sd": 0,
        "beta": -0.01,
    }
    scenario = single(model, part={"coating": {"life": "100 d"}}, asset={"usage": {"cycles": "1/d"}})
    assert days(corrofleet.trace(scenario), "failed") == pytest.approx([100 + 100 * math.log(3)])


def test_repair_takes_a_power_law_back_along_its_curve():
    model = {"type": "power-law", "time_unit": "d", "coefficient": 1, "exponent": 0.5, "limit": 12}
    part = {"repair": {"removes": 0.4, "duration": "10 d"}}
    trace = corrofleet.trace(
        single(model, {"inspect_every": "100 d", "repair_at": 0.5}, horizon="200 d", part=part)
    )
    assert list(events(trace, "read").level) == pytest.approx([10, math.sqrt(36 + 90)])


def test_a_full_repair_is_as_good_as_a_replacement():
    scenario = single(
        WIENER,
        {"inspect_every": "90 d", "repair_at": 0.7},
        horizon="7200 d",
        part={"repair": {"removes": 1}},
        asset={"count": 20},
    )
    result = corrofleet.run(scenario, 2000)
    assert_agrees(result, "repairs_per_year", 12.02614)
    assert_agrees(result, "failures_per_year", 0.03234542)


def test_washing_slows_the_clock_and_costs_money():
    part = {"washing": {"cost": 7, "duration": "1 d", "factor": 0.25, "lasts": "4 d"}}
    scenario = single(lasting(30), {"wash_every": "10 d"}, horizon="39.5 d", part=part)
    assert days(corrofleet.trace(scenario), "failed") == [39]
    result = corrofleet.run(scenario, 2)
    assert mean(result, "washing_cost_per_year") == pytest.approx(21 * 365.25 / 39.5)
    assert mean(result, "down_in_work") == pytest.approx(3 / 39.5)


def test_stagger_spreads_first_visits():
    scenario = single(
        lasting(999), {"inspect_every": "20 d", "stagger": True}, horizon="30 d", asset={"count": 4}
    )
    assert days(corrofleet.trace(scenario), "started") == [5, 10, 15, 20, 25, 30]


@pytest.mark.parametrize(
    ("policy", "setups"),
    [
        ({}, 2),
        ({"opportunistic_at": 0.7}, 1),
        ({"opportunistic_after": "45 d"}, 1),
        ({"opportunistic_after": "50 d"}, 1),
        ({"opportunistic_at": 0.9}, 2),
    ],
)
def test_opportunistic_work_shares_a_set_up(policy, setups):
    job = {"duration": "1 d"}
    components = {
        name: {"model": lasting(life), "failure": "evident", "preventive": job, "corrective": job}
        for name, life in (("first", 50), ("second", 55))
    }
    asset = {"components": {"first": 1, "second": 1}, "setup_cost": 1000}
    scenario = single(
        None, {"inspect_every": "40 d", **policy}, horizon="60 d", components=components, asset=asset
    )
    result = corrofleet.run(scenario, 2)
    assert mean(result, "setup_cost_per_year") == pytest.approx(1000 * setups * 365.25 / 60)
    assert mean(result, "availability") == pytest.approx(1 - setups / 60)


@pytest.mark.parametrize(
    ("model", "policy"),
    [
        (WIENER, {"replace_at": 0.8}),
        (WIENER | {"drift_cv": 0.4, "exponent": 0.8}, {"replace_at": 0.8}),
        ({"type": "gamma", "time_unit": "d", "shape": 0.02, "scale": 0.1, "limit": 1.5}, {"replace_at": 0.8}),
        ({"type": "weibull", "time_unit": "d", "scale": 700, "shape": 2.5}, {}),
        (exponential(0.001), {}),
    ],
)
def test_the_risk_rule_meets_its_risk(model, policy):
    rule = {"inspect_every": {"risk": 0.05, "shortest": "1 h"}, **policy}
    result = corrofleet.run(single(model, rule, horizon="2000 y", environments={"site": {"factor": 2}}), 40)
    visits = mean(result, "visits_per_year") * 2000 * 40
    share = mean(result, "corrective_per_year") / mean(result, "visits_per_year")
    assert share == pytest.approx(0.05, abs=4 * np.sqrt(0.05 * 0.95 / visits))


@pytest.mark.parametrize(("share", "replaced"), [(0.15, [50]), (0.25, [])])
def test_an_opportunity_goes_by_what_a_repair_left_of_the_reading(share, replaced):
    """The second part reads 40 of 100 and is repaired to 20, ten days before the first fails."""
    components = {
        "first": {"model": lasting(50), "failure": "evident"},
        "second": {"model": lasting(100), "repair": {"removes": 0.5, "duration": "1 d"}},
    }
    rule = {"inspect_every": "40 d", "repair_at": 0.3, "opportunistic_at": share}
    scenario = single(
        None,
        {"components": {"second": rule}},
        horizon="60 d",
        components=components,
        asset={"components": {"first": 1, "second": 1}},
    )
    trace = corrofleet.trace(scenario)
    assert days(trace, "started", "repair") == [40]
    assert days(trace, "started", "preventive") == replaced


def test_a_repaired_part_keeps_its_age():
    policy = {"inspect_every": "40 d", "repair_at": 0.3, "replace_after": "70 d"}
    trace = corrofleet.trace(single(lasting(100), policy, horizon="79 d", part={"repair": {"removes": 0.5}}))
    assert (days(trace, "started", "repair"), days(trace, "started", "preventive")) == ([40], [70])


def test_a_part_that_reads_past_its_limit_is_replaced_under_any_policy():
    """At 90 of 100, that takes an error of one standard deviation."""
    part = {"inspection": {"error": 10}}
    scenario = single(lasting(100), {"inspect_every": "90 d"}, horizon="90 d", part=part, asset={"count": 10})
    assert_agrees(corrofleet.run(scenario, 1000), "preventive_per_year", 10 * stats.norm.sf(1) * 365.25 / 90)


def test_a_failed_part_is_as_easy_to_see_as_one_at_its_limit_and_is_no_false_call():
    part = {"inspection": {"detection": {"a50": 100, "a90": 150}, "false_call": 0.3}}
    scenario = single(lasting(100), {"inspect_every": "1 y"}, horizon="1 y", part=part, asset={"count": 10})
    result = corrofleet.run(scenario, 1000)
    assert_agrees(result, "missed_failures_per_year", 5)
    assert mean(result, "false_calls_per_year") == 0


@pytest.mark.parametrize(("shortest", "gap"), [("1 d", -100 * math.log(0.95)), ("20 d", 20)])
def test_the_shortest_gap_between_visits_overrides_the_risk(shortest, gap):
    scenario = single(
        exponential(0.01), {"inspect_every": {"risk": 0.05, "shortest": shortest}}, horizon="70 d"
    )
    assert days(corrofleet.trace(scenario), "started", "inspection")[:3] == pytest.approx(
        [gap, 2 * gap, 3 * gap], rel=1e-3
    )
    assert corrofleet.check(scenario).intervals.interval_hours[0] == pytest.approx(24 * gap, rel=1e-3)


def test_the_risk_rule_stops_short_of_the_end_that_a_repair_will_leave():
    """The life is taken for 50 days until it is read. Repairs then leave 25 and 46.25 of 100."""
    policy = {"inspect_every": {"risk": 0.1}, "assume_factor": 2, "repair_at": 0.3}
    scenario = single(lasting(100), policy, horizon="170 d", part={"repair": {"removes": 0.5}})
    assert days(corrofleet.trace(scenario), "started", "inspection") == pytest.approx(
        np.cumsum([50, 0.9 * 75, 0.9 * 53.75]), rel=1e-3
    )


def test_the_risk_rule_leaves_out_the_days_for_which_a_wash_halts_the_clock():
    """The risk is that of 25 days' exposure, and days 20 to 30 do not count."""
    policy = {"inspect_every": {"risk": -math.expm1(-0.25)}, "wash_every": "20 d"}
    part = {"washing": {"factor": 0, "lasts": "10 d"}}
    trace = corrofleet.trace(single(exponential(0.01), policy, horizon="40 d", part=part))
    assert days(trace, "started", "inspection") == pytest.approx([35], rel=1e-3)
