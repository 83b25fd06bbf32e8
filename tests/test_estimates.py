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
from support import case, exponential, single


def uptime(x):
    return -math.expm1(-x) / x


def covers(estimate, truth):
    return estimate["low"] <= truth <= estimate["high"]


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
