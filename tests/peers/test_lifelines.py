"""Lifetime fits against lifelines. It holds pandas back, so `make test-peers` gives it an environment of its own."""

import lifelines
import numpy as np
import pandas as pd
import pytest

import corrofleet

FITTERS = {
    "weibull": (lifelines.WeibullFitter, lambda fit: [fit.lambda_, fit.rho_]),
    "lognormal": (lifelines.LogNormalFitter, lambda fit: [fit.mu_, fit.sigma_]),
    "exponential": (lifelines.ExponentialFitter, lambda fit: [1 / fit.lambda_]),
}


@pytest.fixture
def sample():
    rng = np.random.default_rng(1)
    return rng, 10 * rng.weibull(1.7, 200), rng.integers(1, 6, 200)


def assert_same(ours, theirs, values):
    assert list(ours.parameters.value) == pytest.approx(values, rel=1e-3)
    assert ours.log_likelihood == pytest.approx(theirs.log_likelihood_, abs=1e-3)


@pytest.mark.parametrize("model", FITTERS)
def test_counts_right_censoring_and_age_at_entry(sample, model):
    rng, lives, counts = sample
    table = pd.DataFrame(
        {"entry": rng.uniform(0, 6, 200), "years": lives.clip(max=14), "failed": lives < 14, "count": counts}
    )
    table = table[table.entry < table.years]
    fitter, values = FITTERS[model]
    theirs = fitter().fit(table.years, table.failed, entry=table.entry, weights=table["count"])
    assert_same(corrofleet.fit(table, model), theirs, values(theirs))


@pytest.mark.parametrize("model", FITTERS)
def test_intervals(sample, model):
    _, lives, counts = sample
    lower, upper = (lives // 3 * 3).clip(max=15), np.where(lives < 15, lives // 3 * 3 + 3, np.inf)
    fitter, values = FITTERS[model]
    theirs = fitter().fit_interval_censoring(lower.clip(1e-9), upper, weights=counts)
    table = pd.DataFrame({"lower": lower, "upper": upper, "count": counts})
    assert_same(corrofleet.fit(table, model, time_unit="y"), theirs, values(theirs))


@pytest.mark.parametrize("model", FITTERS)
def test_left_censoring(sample, model):
    _, lives, _ = sample
    fitter, values = FITTERS[model]
    theirs = fitter().fit_left_censoring(lives.clip(4), lives > 4)
    table = pd.DataFrame({"years": lives.clip(4), "status": np.where(lives > 4, "failed", "left")})
    assert_same(corrofleet.fit(table, model), theirs, values(theirs))


def test_an_accelerated_life_test(sample):
    rng, lives, _ = sample
    heat = rng.choice([40, 60, 80], 200)
    harshness = 1 / 313.15 - 1 / (heat + 273.15)
    years = lives * np.exp(-5000 * harshness)
    table = pd.DataFrame({"years": years.clip(max=8), "failed": years < 8})
    theirs = lifelines.WeibullAFTFitter().fit(table.assign(x=1000 * harshness), "years", "failed")
    scale, shape = np.exp([theirs.params_["lambda_", "Intercept"], theirs.params_["rho_", "Intercept"]])
    ours = corrofleet.fit(table.assign(celsius=heat), "weibull", stress="celsius")
    assert_same(ours, theirs, [scale, shape, -1000 * theirs.params_["lambda_", "x"]])
