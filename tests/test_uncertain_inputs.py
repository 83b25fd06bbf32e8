"""How a run draws the parameters that a fit left uncertain."""

import math

import numpy as np
import pytest
from scipy import stats

import corrofleet
from support import single


def test_a_run_draws_uncertain_parameters_once_a_replication():
    model = {"type": "power-law", "time_unit": "d", "coefficient": 0.01, "exponent": 1, "limit": 1}
    law = {"stress": "speed", "coefficient": 10, "reference": 10}
    uncertainty = {"sd": {"coefficient": 0.2, "acceleration": 4}, "correlation": [[1, 0.5], [0.5, 1]]}
    part, places = {"uncertainty": uncertainty, "acceleration": [law]}, {"site": {"stress": {"speed": 20}}}
    scenario = single(model, horizon="1000 d", part=part, asset={"count": 5}, environments=places)
    logs = np.log(corrofleet.run(scenario, 3000).samples.availability * 1000)
    assert stats.kstest(logs, stats.norm(math.log(100) - 0.5, math.sqrt(0.12)).cdf).pvalue > 1e-3


def test_a_drawn_exponent_is_normal_and_a_stress_still_multiplies_the_amplitude():
    """The stress doubles the coefficient, so a life is the exponent's root of 5,000."""
    model = {"type": "power-law", "time_unit": "d", "coefficient": 1, "exponent": 2, "limit": 10000}
    law = {"stress": "speed", "law": "power", "coefficient": 1, "reference": 10}
    part = {"uncertainty": {"sd": {"exponent": 0.1}}, "acceleration": [law]}
    scenario = single(model, horizon="1000 d", part=part, environments={"site": {"stress": {"speed": 20}}})
    lives = 1000 * corrofleet.run(scenario, 20000).samples.availability
    assert stats.kstest(math.log(5000) / np.log(lives), stats.norm(2, 0.1).cdf).pvalue > 1e-3


def test_no_drawn_beta_lets_corrosion_lengthen_a_fatigue_life():
    model = {
        "type": "fatigue",
        "time_unit": "d",
        "usage": "cycles",
        "log_mean": math.log(300),
        "log_sd": 0,
        "beta": -0.001,
    }
    asset = {
        "usage": {"cycles": "1/d"},
        "schedule": [{"environment": name, "duration": "50 d"} for name in ("site", "sea")],
    }
    scenario = single(
        model,
        horizon="1000 d",
        part={"uncertainty": {"sd": {"beta": 0.002}}},
        asset=asset,
        environments={"site": {}, "sea": {"factor": 2}},
    )
    assert 1000 * corrofleet.run(scenario, 100).samples.availability.max() == pytest.approx(300)
