"""Readings that are skipped, and gamma paths that are drawn only as needed, leave every chance as it was."""

import numpy as np
import pytest
from scipy import stats

import corrofleet
from support import assert_agrees, events, lasting, single

GAMMA = {"type": "gamma", "time_unit": "d", "shape": 0.02, "scale": 0.1, "limit": 1.5}


@pytest.mark.parametrize(("false_call", "detection"), [(0, 1), (0.002, 0.6), (1, 1)])
def test_a_reading_far_below_the_threshold_can_still_condemn(false_call, detection):
    """The level is 39, which is 3.1 errors below the threshold."""
    inspection = {"error": 10, "false_call": false_call, "detection": detection}
    scenario = single(
        lasting(100),
        {"inspect_every": "39 d", "replace_at": 0.7},
        horizon="40 d",
        part={"inspection": inspection},
        asset={"count": 100, "components": {"part": 10}},
    )
    result, yearly = corrofleet.run(scenario, 3000), 1000 * 365.25 / 40
    chance = 1 - (1 - false_call) * (1 - detection * stats.norm.sf(3.1))
    assert_agrees(result, "preventive_per_year", chance * yearly)
    assert_agrees(result, "false_calls_per_year", false_call * yearly)


def test_a_gross_error_stays_in_the_logbook_only_until_the_next_reading():
    """A stale high reading would have the part taken at the opportunity on day 25."""
    parts = {
        "part": {"model": lasting(1000), "inspection": {"error": 100}},
        "other": {"model": lasting(25), "failure": "evident"},
    }
    policy = {"components": {"part": {"inspect_every": "10 d", "opportunistic_at": 0.33}}}
    scenario = single(
        None,
        policy,
        horizon="26 d",
        components=parts,
        asset={"count": 20, "components": {"part": 50, "other": 1}},
    )
    assert_agrees(
        corrofleet.run(scenario, 1000), "preventive_per_year", 1000 * stats.norm.sf(3.1) * 365.25 / 26
    )


@pytest.mark.parametrize("threshold", [0.3, 0.8])
def test_gamma_levels_have_their_law_whatever_is_skipped(threshold):
    scenario = single(
        GAMMA, {"inspect_every": "300 d", "replace_at": threshold}, horizon="301 d", asset={"count": 6000}
    )
    levels, law = (
        events(corrofleet.trace(scenario, engine="compiled"), "read").level,
        stats.gamma(6, scale=0.1),
    )
    assert stats.kstest(levels, lambda x: law.cdf(x) / law.cdf(1.5)).pvalue > 1e-3
    replaced = 6000 * (law.cdf(1.5) - law.cdf(1.5 * threshold)) * 365.25 / 301
    assert_agrees(corrofleet.run(scenario, 100), "preventive_per_year", replaced)


def test_successive_gamma_readings_rise_independently():
    """Each reading passes through the points that were drawn on the way to the failure."""
    scenario = single(
        GAMMA | {"limit": 4},
        {"inspect_every": "400 d", "replace_at": 0.99},
        horizon="801 d",
        asset={"count": 8000},
    )
    for alert in ({}, {"policies.plan.opportunistic_at": 0.1}):
        read = events(corrofleet.trace(scenario.with_changes(alert), engine="compiled"), "read")
        first, second = read.pivot(index="asset", columns="day", values="level").dropna().to_numpy().T
        assert stats.kstest(second - first, stats.gamma(8, scale=0.1).cdf).pvalue > 1e-3
        assert abs(np.corrcoef(first, second - first)[0, 1]) < 4 / np.sqrt(len(first))


def test_a_gamma_part_fails_at_the_same_time_under_every_threshold():
    policies = {"plain": {}, "alert": {"inspect_every": "9000 d", "replace_at": 0.6}}
    scenario = single(GAMMA, horizon="8000 d", asset={"count": 3000}, policies=policies)
    plain, alert = (
        events(corrofleet.trace(scenario, name, engine="compiled"), "failed").day for name in policies
    )
    assert list(plain) == list(alert)
    assert stats.kstest(plain, lambda day: stats.gamma(0.02 * day, scale=0.1).sf(1.5)).pvalue > 1e-3
