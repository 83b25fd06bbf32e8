"""A gamma process whose rate varies from item to item, in the fit, the formulas and the engine."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

import corrofleet
from support import assert_agrees, events, single

GAMMA = {"type": "gamma", "time_unit": "d", "shape": 0.02, "scale": 0.1, "limit": 1.5, "scale_cv": 0.4}
SCALES = stats.lognorm(math.sqrt(math.log(1.16)), scale=0.1 / math.sqrt(1.16))


def test_a_varying_gamma_life_is_the_mixture_of_plain_ones():
    scenario = single(GAMMA, horizon="60 y", asset={"count": 4000})
    scales = SCALES.ppf((np.arange(2000) + 0.5) / 2000)
    lives = events(corrofleet.trace(scenario, engine="compiled"), "failed").day
    assert (
        stats.kstest(
            lives, lambda t: stats.gamma(0.02 * t[:, None], scale=scales).sf(1.5).mean(axis=1)
        ).pvalue
        > 1e-3
    )
    assert corrofleet.check(scenario).lives.mean_life_hours[0] / 24 == pytest.approx(
        (15 * 1.16 + 0.5) / 0.02, rel=1e-3
    )


def test_the_formula_for_a_varying_gamma_part_agrees_with_a_run():
    costs = {"inspection": {"cost": 1}, "preventive": {"cost": 10}, "corrective": {"cost": 50}}
    scenario = single(
        GAMMA,
        {"inspect_every": "150 d", "replace_at": 0.7},
        horizon="1000 y",
        part=costs,
        asset={"downtime_cost": "1/d"},
    )
    formula = corrofleet.interval(scenario, replace_at=0.7, every="150 d").to_dict()["on_condition"]
    assert_agrees(corrofleet.run(scenario, 100), "cost_per_year", formula["cost_per_hour"] * 8766, bias=0.002)


def test_the_varying_gamma_likelihood_is_the_integral_over_each_items_scale():
    rng = np.random.default_rng(9)
    rises = rng.gamma(2, SCALES.rvs((12, 1), random_state=rng), (12, 8))
    table = pd.DataFrame(
        {
            "item": np.repeat(range(12), 8),
            "days": np.tile(100 * np.arange(1, 9), 12),
            "level": rises.cumsum(axis=1).ravel(),
        }
    )
    result = corrofleet.fit(table, "gamma", drift_varies=True)
    shape, scale, cv = result.parameters.value
    law = stats.lognorm(math.sqrt(math.log1p(cv**2)), scale=scale / math.sqrt(1 + cv**2))
    scales = np.geomspace(0.005, 2, 4000)
    each = [
        integrate.simpson(
            law.pdf(scales) * stats.gamma(100 * shape, scale=scales).pdf(own[:, None]).prod(axis=0), x=scales
        )
        for own in rises
    ]
    assert result.log_likelihood == pytest.approx(np.log(each).sum(), abs=1e-5)
    assert result.parameters.low.scale_cv < 0.4 < result.parameters.high.scale_cv


def test_a_gamma_parts_own_scale_is_learnt(tmp_path):
    (tmp_path / "register.csv").write_text("tail,in service\nA,2025-03-07\n")
    (tmp_path / "records.csv").write_text("asset,date,level\nA,2026-01-01,1.1\n")
    scenario = single(GAMMA, register=tmp_path / "register.csv", records=tmp_path / "records.csv")
    scales = SCALES.ppf((np.arange(4000) + 0.5) / 4000)
    median = corrofleet.forecast(scenario).parts.median_days[0]
    failed = np.average(
        stats.gamma(0.02 * median, scale=scales).sf(0.4), weights=stats.gamma(6, scale=scales).pdf(1.1)
    )
    assert failed == pytest.approx(0.5, abs=0.005)
