"""The 95% intervals, and the sentence drawn from them."""

import math

import numpy as np
import pytest
from scipy import stats

import corrofleet
from corrofleet.engine._numba.jit import compiled
from corrofleet.engine.rules import streams
from corrofleet.execution.batch import Experiment
from corrofleet.statistics.estimates import Estimator
from corrofleet.statistics.metrics import Metrics
from support import case, detail, exponential, lasting, mean, single

NONE_SEEN = -math.log(0.025)  # the most events that the exact Poisson bound allows when none was seen


def uptime(x):
    return -math.expm1(-x) / x


def covers(estimate, truth):
    return estimate["low"] <= truth <= estimate["high"]


@pytest.mark.slow
def test_intervals_cover_the_truth_95_times_in_100():
    policies = {"plan": {"inspect_every": "30 d"}, "often": {"inspect_every": "10 d"}}
    scenario = single(exponential(0.01), horizon="900 d", asset={"count": 3}, policies=policies)
    hits = []
    truths = np.array([uptime(0.3), 3 * 0.01 * uptime(0.3) * 365.25, uptime(0.1) - uptime(0.3)])
    for seed in range(1500):
        experiment = Experiment(scenario, seed, "compiled", {}, Metrics)
        estimator = Estimator(experiment, experiment.batch(0, 40))
        availability, _, failures, *_ = experiment.metrics.headline
        _, _, low, high = np.transpose(
            [*estimator.estimates(0)[[availability, failures]], estimator.differences(1)[availability]]
        )
        hits.append((low <= truths) & (truths <= high))
    assert np.mean(hits, axis=0) == pytest.approx(0.95, abs=3 * math.sqrt(0.95 * 0.05 / 1500))


@pytest.mark.slow
@pytest.mark.parametrize("expected_failures", [0.5, 3, 8])
def test_intervals_still_cover_when_failures_are_rare(expected_failures):
    rate = expected_failures / (100 * 300)
    scenario = single(
        exponential(rate), {"inspect_every": "100 d"}, horizon="300 d", part={"corrective": {"cost": 1}}
    )
    truths = {"availability": uptime(100 * rate), "cost_per_year": rate * uptime(100 * rate) * 365.25}
    summaries = [corrofleet.run(scenario, 100, seed, workers=1).summary.loc["plan"] for seed in range(150)]
    for metric, truth in truths.items():
        assert np.mean([covers(summary.loc[metric], truth) for summary in summaries]) > 0.92


def test_no_failures_seen_gives_the_poisson_bound():
    result = corrofleet.run(single(exponential(1e-12), horizon="2 y"), 100)
    assert result.summary.loc["plan", "failures_per_year"]["high"] == pytest.approx(-math.log(0.025) / 200)
    assert result.summary.loc["plan", "availability"]["low"] < 1
    assert any("0 failure" in warning for warning in result.warnings)


def test_the_same_policy_twice_cannot_be_told_apart():
    result = corrofleet.run(case("hidden-exponential", {"policies.twin": {"inspect_every": "16 h"}}), 30)
    assert not result.differences.to_numpy().any()
    assert result.best is None
    assert "cannot tell" in result.verdict


def test_the_winner_is_named_with_its_saving():
    result = corrofleet.run(
        case(
            "hidden-exponential",
            {"policies": {"rare": {"inspect_every": "100 h"}, "best": {"inspect_every": "16 h"}}},
        ),
        100,
    )
    assert result.best == "best"
    assert "less than rare" in result.verdict


def test_without_costs_availability_decides():
    assert (
        corrofleet.run(case("two-environments", {"policies.often.inspect_every": "9 d"}), 50).best == "often"
    )


def _normals(out):
    for n in range(len(out)):
        out[n] = streams.normal(streams.branch(np.uint64(7), n))


def _exponentials(out):
    for n in range(len(out)):
        out[n] = streams.exponential(streams.branch(np.uint64(7), n))


def test_exponential_draws_are_exponential_into_the_tail():
    draws = np.empty(4_000_000)
    compiled(_exponentials)(draws)
    edges = np.array([*np.linspace(0, 10, 401), np.inf])
    assert (
        stats.chisquare(np.histogram(draws, edges)[0], len(draws) * np.diff(stats.expon.cdf(edges))).pvalue
        > 1e-3
    )


def test_normal_draws_are_normal_into_the_tails():
    draws = np.empty(4_000_000)
    compiled(_normals)(draws)
    edges = np.array([-np.inf, *np.linspace(-4.4, 4.4, 221), np.inf])
    assert (
        stats.chisquare(np.histogram(draws, edges)[0], len(draws) * np.diff(stats.norm.cdf(edges))).pvalue
        > 1e-3
    )


def test_an_interval_is_students():
    result = corrofleet.run(single(exponential(0.1), {"inspect_every": "30 d"}), 5)
    samples = result.samples.availability
    expected = stats.t.interval(0.95, 4, samples.mean(), stats.sem(samples))
    assert list(result.summary.loc[("plan", "availability"), ["low", "high"]]) == pytest.approx(expected)


@pytest.mark.parametrize("failures", [10, 49, 50])
def test_under_fifty_failures_the_interval_is_stretched_by_what_the_poisson_bound_adds(failures):
    """Each replication has one failure, so there is no scatter to add to."""
    estimate = corrofleet.run(single(lasting(100), horizon="1 y"), failures).summary.loc[
        "plan", "failures_per_year"
    ]
    extra = stats.chi2.ppf(0.975, 2 * failures + 2) / 2 - (failures + 1.96 * math.sqrt(failures))
    assert (estimate.low, estimate.high) == pytest.approx((1, 1 + (failures < 50) * extra / failures))


def test_a_failure_not_seen_is_costed_at_its_worst():
    """It lies hidden for 100 days, waits 30 for its spare and takes 2 to replace."""
    part = {"corrective": {"cost": 1000, "duration": "2 d"}, "spares": {"stock": 1, "lead_time": "30 d"}}
    asset = {"setup_cost": 500, "downtime_cost": "10/d"}
    result = corrofleet.run(single(lasting(1e5), {"inspect_every": "100 d"}, part=part, asset=asset), 30)
    assert result.summary.high["plan", "cost_per_year"] == pytest.approx(NONE_SEEN * (1500 + 10 * 132) / 300)


def test_a_poor_inspection_allows_for_longer_outages_and_for_jobs_not_seen():
    part = {"inspection": {"detection": 0.25}}
    summary = corrofleet.run(single(lasting(1e5), {"inspect_every": "0.5 y"}, part=part), 30).summary
    assert summary.low["plan", "availability"] == pytest.approx(1 - NONE_SEEN * 4 * 0.5 / 300)
    assert summary.high["plan", "preventive_per_year"] == pytest.approx(NONE_SEEN / 300)


def test_a_saving_that_a_failure_not_seen_could_undo_names_no_winner():
    policies = {"rare": {"inspect_every": "1 y"}, "often": {"inspect_every": "0.5 y"}}
    scenario = single(
        lasting(1e5), part={"inspection": {"cost": 1}}, asset={"downtime_cost": "1000/y"}, policies=policies
    )
    result = corrofleet.run(scenario, 30)
    assert list(result.differences.loc[("often", "cost_per_year"), ["mean", "low", "high"]]) == pytest.approx(
        [1, 1 - NONE_SEEN * 1000 / 300, 1 + NONE_SEEN * 500 / 300]
    )
    assert result.best is None


def test_a_shelf_that_never_ran_out_has_no_scatter_but_is_not_taken_as_certain():
    part = {"failure": "evident", "spares": {"stock": 50, "lead_time": "1 d"}}
    result = corrofleet.run(single(exponential(0.01), part=part), 30)
    requests = 300 * mean(result, "failures_per_year")
    assert list(detail(result, "spares", "part", "fill_rate")) == pytest.approx(
        [1, 0, 1 - NONE_SEEN / requests, 1]
    )


def test_each_type_of_asset_has_its_own_availability():
    assets = {
        "mild": {"components": {"part": 1}, "environment": "site", "count": 3},
        "harsh": {"components": {"part": 1}, "environment": "sea"},
    }
    scenario = single(
        lasting(80), horizon="100 d", assets=assets, environments={"site": {}, "sea": {"factor": 2}}
    )
    result = corrofleet.run(scenario, 2)
    assert [detail(result, "asset", name, "availability")["mean"] for name in assets] == pytest.approx(
        [0.8, 0.4]
    )
    assert mean(result, "availability") == pytest.approx(0.7)


def test_the_verdict_gives_the_saving_as_a_share_of_the_rivals_cost_and_what_it_does_to_availability():
    """A part works for 16 days of each 20, or of each 40."""
    policies = {"often": {"inspect_every": "20 d"}, "rare": {"inspect_every": "40 d"}}
    priced, free = (
        corrofleet.run(single(lasting(16), horizon="400 d", part=part, policies=policies), 30)
        for part in ({"inspection": {"cost": 1000}}, {})
    )
    assert "(50%) less than often" in priced.verdict and "availability 40 points lower" in priced.verdict
    assert (priced.leader, free.leader) == ("rare", "often")
