"""The simulation against answers found without it."""

import json
import math

import numpy as np
import pytest
from scipy import integrate, stats

import corrofleet
from support import CASES, WIENER, assert_agrees, case, events, exponential, mean, single

EXPECTED = json.loads((CASES / "expected.json").read_text())
SEVEN_DIGITS = 5e-7  # the expected values are rounded, which shows where a result is certain
LONG_RUN = {"crews", "spares", "age-replacement", "grounded", "hard-time"}


@pytest.mark.parametrize("name", EXPECTED)
def test_known_answers(name):
    result = corrofleet.run(case(name), 100 if name in {"speed", *LONG_RUN} else 4000)
    for metric, truth in EXPECTED[name].items():
        assert_agrees(result, metric, truth, bias=0.0003 if name in LONG_RUN else SEVEN_DIGITS)


@pytest.mark.parametrize(("rate", "days", "factor"), [(0.001, 30, 1), (0.05, 45, 3), (0.3, 1.5, 0.2)])
def test_hidden_exponential_at_other_values(rate, days, factor):
    scenario = single(
        exponential(rate),
        {"inspect_every": f"{days} d"},
        horizon="900 d",
        environments={"site": {"factor": factor}},
    )
    x = rate * factor * days
    assert_agrees(corrofleet.run(scenario, 5000), "availability", -math.expm1(-x) / x)


@pytest.mark.parametrize(("sigma", "exponent"), [(0.012, 1), (0.0005, 1), (0.2, 1), (0.02, 1.3), (0.01, 0.8)])
def test_wiener_life_is_inverse_gaussian(sigma, exponent):
    shape = (1.5 / sigma) ** 2
    life = stats.invgauss(750 / shape, scale=shape)
    days = 1.2 * 750 ** (1 / exponent)
    truth = integrate.quad(lambda t: life.sf(t**exponent), 0, days, points=[days / 1.2])[0] / days
    scenario = single(
        WIENER | {"sigma": sigma, "exponent": exponent}, horizon=f"{days} d", asset={"count": 20}
    )
    assert_agrees(corrofleet.run(scenario, 5000), "availability", truth)


@pytest.mark.parametrize("cv", [0, 0.5])
def test_readings_are_those_of_a_wiener_path_that_has_not_crossed(cv):
    """Against the method of images, mixed over the drift."""
    scenario = single(
        WIENER | {"drift_cv": cv}, {"inspect_every": "200 d"}, horizon="600 d", asset={"count": 8000}
    )
    trace = corrofleet.trace(scenario, engine="compiled")
    read = events(trace[~trace.asset.isin(events(trace, "failed").asset)], "read")
    spread, scores = math.sqrt(math.log1p(cv**2)), stats.norm.ppf(np.linspace(0.0005, 0.9995, 1000))
    drift, sd = 0.002 * np.exp(spread * scores - spread**2 / 2), 0.012 * math.sqrt(600)

    def below(x):
        z = (np.asarray(x)[..., None] - drift * 600) / sd
        return (stats.norm.cdf(z) - np.exp(3 * drift / 0.012**2 + stats.norm.logcdf(z - 3 / sd))).mean(
            axis=-1
        )

    assert stats.kstest(read[read.day == 600].level, lambda x: below(x) / below(1.5)).pvalue > 1e-3


def test_evident_failures_alternate_with_repairs():
    repair = {"duration": {"distribution": "exponential", "mean": "10 d"}}
    scenario = single(exponential(0.02), horizon="200 d", part={"failure": "evident", "corrective": repair})
    result = corrofleet.run(scenario, 40000)
    assert_agrees(result, "availability", 0.1 / 0.12 + 0.02 / 0.12**2 / 200 * -math.expm1(-0.12 * 200))
    assert mean(result, "apparent_availability") == pytest.approx(mean(result, "availability"))


def test_fatigue_through_a_schedule_matches_a_fine_sum():
    model = {"type": "fatigue", "time_unit": "y", "usage": "hours", "log_mean": 7, "log_sd": 0, "beta": -0.05}
    schedule = [
        {"environment": "sea", "duration": "0.25 y", "usage": {"hours": "400/y"}},
        {"environment": "site", "duration": "0.75 y", "usage": {"hours": "0/y"}},
    ]
    scenario = single(model, asset={"schedule": schedule}, environments={"sea": {"factor": 6}, "site": {}})
    step = 1e-5
    years = np.arange(step / 2, 10, step)
    at_sea = years % 1 < 0.25
    damage = (
        np.cumsum(400 * at_sea * np.exp(0.05 * np.cumsum(np.where(at_sea, 6, 1)) * step)) * step / math.exp(7)
    )
    failed = events(corrofleet.trace(scenario), "failed").day.iloc[0] / 365.25
    assert failed == pytest.approx(years[np.argmax(damage >= 1)], abs=3 * step)


def test_factors_and_temperature_multiply_the_clock():
    model = {"type": "power-law", "time_unit": "d", "coefficient": 0.1, "exponent": 0.5, "limit": 5}
    law = {"stress": "temperature", "coefficient": 4000, "reference": 20}
    scenario = single(
        model,
        part={"material": "steel", "local_factor": 1.5, "acceleration": [law]},
        environments={"site": {"factor": {"steel": 3, "default": 9}, "stress": {"temperature": 30}}},
    )
    speed = 3 * 1.5 * math.exp(4000 * (1 / 293.15 - 1 / 303.15)) ** 2
    assert events(corrofleet.trace(scenario), "failed").day.iloc[0] == pytest.approx(2500 / speed)


def test_present_value_of_known_payments():
    model = {"type": "power-law", "time_unit": "y", "coefficient": 1, "exponent": 1, "limit": 2.5}
    scenario = single(
        model,
        {"inspect_every": "1 y"},
        horizon="3 y",
        part={"inspection": {"cost": 100}, "corrective": {"cost": 700}},
        asset={"downtime_cost": "1000/y"},
        discount_rate=0.1,
    )
    result = corrofleet.run(scenario, 2)
    down = integrate.quad(lambda t: 1000 * 1.1**-t, 2.5, 3)[0]
    assert mean(result, "present_value") == pytest.approx(100 / 1.1 + 100 / 1.21 + 800 / 1.331 + down)
    assert mean(result, "cost_per_year") == pytest.approx(1500 / 3)


def test_skipping_to_the_alert_level_leaves_the_path_and_the_life_as_they_were():
    """With replace_at, early readings are only counted. The first to pass it must still follow the same law."""
    policies = {"plain": {"inspect_every": "500 d"}, "alert": {"inspect_every": "500 d", "replace_at": 0.6}}
    scenario = single(WIENER, horizon="500 d", asset={"count": 20000}, policies=policies)
    plain, alert = (corrofleet.trace(scenario, name, engine="compiled") for name in policies)
    assert list(events(plain, "failed").day) == list(events(alert, "failed").day)
    assert stats.ks_2samp(events(plain, "read").level, events(alert, "read").level).pvalue > 1e-3
    assert len(events(alert, "requested", "preventive")) == (events(alert, "read").level >= 0.9).sum()
