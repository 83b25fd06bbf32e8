"""A smaller, seeded version of analysis/calibration.py, and checks of its truth and its scoring."""

import ast
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import calibration
import calibration_cells
import true_histories as truth

QUICK = ["power-0.45/coating+error", "wiener-cv/washing", "gamma/repairs+error", "fatigue/usage+error"]
SLOW = [
    *(f"{model}/all" for model in ("wiener-0.6", "gamma-small", "power-1.6")),
    *(f"{model}/all+recoats+schedule+usage+moved" for model in calibration_cells.FAMILIES),
    "power-0.45/coating",
    "gamma-cv/unread+coating+washing",
    "wiener-cv/evident+error",
    "wiener/factor",
]
CELLS = len(QUICK) + len(SLOW)


@pytest.mark.parametrize("cell", QUICK)
def test_forecasts_hold_the_true_lives(cell):
    score = calibration.score(cell, parts=1000, fleets=0, run=False)
    assert not score.misses(CELLS), str(score)


@pytest.mark.slow
@pytest.mark.parametrize("cell", SLOW)
def test_forecasts_and_runs_hold_the_true_lives(cell):
    score = calibration.score(cell, parts=1000, fleets=40)
    assert not score.misses(CELLS), str(score)


def test_the_truth_imports_nothing_of_the_product():
    nodes = list(ast.walk(ast.parse(Path(truth.__file__).read_text(encoding="utf-8"))))
    names = {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    names |= {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    assert {name.split(".")[0] for name in names} <= {"dataclasses", "typing", "numpy", "pandas"}


@pytest.mark.parametrize(
    ("model", "failed_by"),
    [
        # So rough a path that, without the bridge, weekly steps would miss many crossings.
        ({"type": "wiener", "drift": 2.0, "sigma": 2.0}, stats.invgauss(2.0, scale=0.25).cdf),
        ({"type": "gamma", "shape": 1.5, "scale": 0.5}, lambda years: stats.gamma.sf(2.0, 1.5 * years)),
        (
            {"type": "power-law", "coefficient": 1.0, "exponent": 2, "coefficient_cv": 0.5},
            lambda years: stats.lognorm.sf(years**-2.0, np.log(1.25) ** 0.5, scale=1.25**-0.5),
        ),
        (
            {"type": "fatigue", "log_mean": 6.0, "log_sd": 0.4, "beta": -0.5},
            lambda years: stats.norm.cdf(np.log(truth.FLYING * np.expm1(0.5 * years) / 0.5), 6.0, 0.4),
        ),
    ],
    ids=["wiener", "gamma", "power-law", "fatigue"],
)
def test_true_lives_of_new_parts_follow_their_formula(model, failed_by):
    world, rng = truth.World(model), np.random.default_rng(1)
    new = truth.Past(world, np.zeros(10_000, int), rng).parts
    years = truth.remaining_lives(world, new, 7, rng) / truth.YEAR
    assert stats.kstest(years, failed_by).pvalue > 0.001


def made_forecasts(width=1.0, shift=0.0, failed=1.0):
    """Lives are normal, cut off at 0. With the defaults, the forecasts are exactly right."""
    rng = np.random.default_rng(1)
    centre = rng.uniform(-100, 500, 20_000)
    stated = stats.norm(centre + shift, 100 * width)
    columns = {"low_days": 0.025, "high_days": 0.975, "due_days": 0.05}
    parts = pd.DataFrame({name: stated.ppf(share).clip(0) for name, share in columns.items()})
    life = rng.normal(centre, 100).clip(0)
    return calibration.mark(parts.assign(failed_already=failed * stated.cdf(0), life=life, fleet=0))


def test_a_true_forecast_scores_as_stated_though_many_parts_have_failed_unseen():
    parts = made_forecasts()
    assert parts.dead.mean() > 0.1
    assert stats.binomtest(round(parts.inside.sum()), len(parts), 0.95).pvalue > 0.001
    assert stats.binomtest(round(parts.early.sum()), len(parts), 0.05).pvalue > 0.001
    assert not calibration.Score("made", parts, calibration.forecast_chances(parts)).misses(1)


@pytest.mark.parametrize(
    ("fault", "miss"),
    [
        ({"width": 0.8}, "too narrow"),
        ({"width": 1.3}, "too wide"),
        ({"shift": 30}, "due too late"),
        ({"failed": 0.8}, "failed already"),
    ],
)
def test_a_wrong_forecast_misses(fault, miss):
    parts = made_forecasts(**fault)
    assert miss in calibration.Score("made", parts, calibration.forecast_chances(parts)).misses(CELLS)
