"""The intervals and bands that a fit states."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from corrofleet import fit
from made_data import accelerated, flaws, lifetimes, paths, pre_corroded, signals


@pytest.mark.slow
@pytest.mark.parametrize(
    ("make", "model", "options", "truth"),
    [
        (lambda rng: paths(rng, 3, 5), "wiener", {}, {"drift": 0.5, "sigma": 0.3}),
        (
            lambda rng: paths(rng, exponent=0.7),
            "wiener",
            {"exponent": "free"},
            {"drift": 0.5, "exponent": 0.7},
        ),
        (
            lambda rng: paths(rng, 20, cv=0.3),
            "wiener",
            {"drift_varies": True},
            {"drift": 0.5, "drift_cv": 0.3},
        ),
        (
            lambda rng: paths(rng, error=0.25),
            "wiener",
            {"measurement_error": True},
            {"sigma": 0.3, "error": 0.25},
        ),
        (lambda rng: paths(rng, 60, 1), "wiener", {"destructive": True}, {"drift": 0.5, "sigma": 0.3}),
        (lambda rng: paths(rng, scale=0.25), "gamma", {}, {"shape": 2, "scale": 0.25}),
        (
            lambda rng: paths(rng, sigma=0, exponent=0.5, cv=0.2, error=0.05),
            "power-law",
            {},
            {"coefficient": 0.5, "exponent": 0.5},
        ),
        (accelerated, "accelerated", {}, {"coefficient": 0.5, "exponent": 0.6, "acceleration": 3000}),
        (lifetimes, "weibull", {}, {"scale": 100, "shape": 2}),
        (pre_corroded, "fatigue", {}, {"log_mean": 8, "log_sd": 0.2, "beta": -0.07}),
        (flaws, "hit-miss", {}, {"a50": 1.5, "a90": 1.5 + 0.4 * math.log(9)}),
        (signals, "signal", {"threshold": 200, "floor": 110}, {"mu": 1.5, "sigma": 0.3}),
    ],
)
def test_intervals_cover_at_their_stated_rate(make, model, options, truth):
    rng, trials = np.random.default_rng(1), 100
    tables = [fit(make(rng), model, **options).parameters for _ in range(trials)]
    for name, value in truth.items():
        rows = pd.DataFrame([table.loc[name] for table in tables])
        assert ((rows.low <= value) & (value <= rows.high)).sum() >= stats.binom.ppf(0.001, trials, 0.95), (
            name
        )
        # And they are no wider than the scatter of the estimates calls for.
        assert (rows.high - rows.low).median() < 1.5 * 2 * 1.96 * rows.value.std(), name


def test_destroyed_samples_have_the_bands_and_the_uncertainty_of_a_line_in_logs():
    days = np.repeat([5.0, 10, 20, 40], 3)
    logs = np.random.default_rng(14).normal(0.5 * np.log(days), 0.2)
    result = fit(
        pd.DataFrame({"days": days, "loss": np.exp(logs)}), "power-law", destructive=True, predict=[60]
    )
    design, there = np.column_stack([np.ones(12), np.log(days)]), np.array([1, math.log(60)])
    line, (squares,), *_ = np.linalg.lstsq(design, logs, rcond=None)
    inverse = np.linalg.inv(design.T @ design)
    for columns, own in ((["low", "high"], 0), (["item_low", "item_high"], 1)):
        band = stats.t.interval(
            0.95, 10, there @ line, math.sqrt(squares / 10 * (there @ inverse @ there + own))
        )
        assert list(result.details["predictions"].loc[0, columns]) == pytest.approx(np.exp(band), rel=1e-3)
    # The coefficient is a mean, so half the variance is in its log, with that half's own error.
    covariance = squares / 12 * inverse + np.diag([(squares / 12) ** 2 / 24, 0])
    sd, found = np.sqrt(np.diag(covariance)), result.block["uncertainty"]
    assert [found["sd"]["coefficient"], found["sd"]["exponent"]] == pytest.approx(sd, rel=1e-3)
    assert found["correlation"][0][1] == pytest.approx(covariance[0, 1] / sd.prod(), abs=1e-3)


def test_an_accelerated_life_is_bounded_by_leaving_items_out_in_turn():
    heat = np.repeat([50.0, 70, 90], 4)
    harshness = 1 / 298.15 - 1 / (heat + 273.15)
    logs = np.random.default_rng(15).normal(3000 * harshness - 3, 0.1)
    rows = [(item, heat[item], day, math.exp(logs[item]) * day) for item in range(12) for day in (1, 2, 3)]
    data = pd.DataFrame(rows, columns=["item", "celsius", "days", "level"])
    result = fit(data, stress="celsius", at_stress=25, limit=3, exponent=1)
    others = [np.polyfit(np.delete(harshness, n), np.delete(logs, n), 1)[1] for n in range(12)]
    se = math.sqrt(11 * np.var(others))
    life = result.details["at_stress"].iloc[-1]
    assert life.value == pytest.approx(3 / math.exp(np.polyfit(harshness, logs, 1)[1]))
    # The scatter between items, which parts the mean from the median, adds a little error of its own.
    assert np.log([life.value / life.low, life.high / life.value]) == pytest.approx(
        stats.t.ppf(0.975, 10) * se, rel=0.02
    )
    assert result.block["uncertainty"]["sd"]["coefficient"] == pytest.approx(se, rel=0.02)


def test_the_uncorroded_fatigue_life_has_students_interval_and_trades_off_with_beta():
    data = pre_corroded(np.random.default_rng(16))
    result, logs = fit(data, "fatigue"), np.log(data.life).groupby(data.days)
    expected = stats.t.interval(0.95, 20, logs.mean()[0], math.sqrt(logs.var().mean() / 6))
    assert list(result.parameters.loc["log_mean", ["low", "high"]]) == pytest.approx(expected)
    # Beta goes as 3, 6 and 9 times the corroded means, less 18 times the uncorroded one.
    assert result.block["uncertainty"]["correlation"][0][2] == pytest.approx(
        -18 / math.hypot(18, 3, 6, 9), abs=1e-6
    )


def test_the_bounds_on_a90_from_signals_are_those_of_the_regression():
    data = signals(np.random.default_rng(17))
    design, z = np.column_stack([np.ones(60), np.log(data["size"])]), stats.norm.ppf(0.9)
    (level, slope), (squares,), *_ = np.linalg.lstsq(design, data.signal, rcond=None)
    sd = math.sqrt(squares / 60)
    there = np.array([1, (200 - level + z * sd) / slope])
    a90 = stats.lognorm(
        sd / slope * math.sqrt(there @ np.linalg.inv(design.T @ design) @ there + z**2 / 120),
        scale=math.exp(there[1]),
    )
    found = fit(data, "signal", threshold=200).parameters
    assert [*found.loc["a90"], found.value.a90_95] == pytest.approx(
        a90.ppf([0.5, 0.025, 0.975, 0.95]), rel=1e-4
    )


def test_the_rate_of_a_decay_has_the_interval_of_a_line_through_the_origin():
    """Maximum likelihood puts the scatter of 60 samples 0.8% below the regression's."""
    days = np.repeat([10.0, 20, 40, 80], 15)
    falls = np.random.default_rng(18).normal(0.03 * days, 0.1)
    data = pd.DataFrame({"days": days, "strength": 70 * np.exp(-falls)})
    result = fit(data, destructive=True, start_level=70, exponent=1)
    (rate,), (squares,), *_ = np.linalg.lstsq(days[:, None], falls, rcond=None)
    row = result.parameters.loc["coefficient"]
    assert (result.model, row.value) == ("decay", pytest.approx(rate, rel=1e-5))
    assert (row.high - row.low) / 2 == pytest.approx(
        stats.t.ppf(0.975, 59) * math.sqrt(squares / 59 / (days @ days)), rel=0.01
    )


def test_a_scatter_that_cannot_be_told_from_zero_is_not_pasted_as_surely_zero():
    """Four items that all end alike: the likeliest variation is none, but so few cannot rule it out."""
    wiggles = np.array([[1, -1, 1, 0], [-1, 1, -1, 0], [1, 1, -1, 0], [-1, -1, 1, 0]]) * 0.3
    levels = np.arange(1, 5) + wiggles
    table = pd.DataFrame(
        {"item": np.repeat(list("abcd"), 4), "years": [1, 2, 3, 4] * 4, "level": levels.ravel()}
    )
    result = fit(table, "wiener", drift_varies=True, limit=10, start_level=0)
    estimate, pasted = result.parameters.loc["drift_cv"], result.block["model"]["drift_cv"]
    assert estimate.value < 0.01 < pasted < estimate.high
    assert pasted * math.exp(1.96 * result.block["uncertainty"]["sd"]["drift_cv"]) == pytest.approx(
        estimate.high, rel=1e-4
    )
