"""Small scenarios and comparisons that many tests share."""

import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import corrofleet

ROOT = Path(__file__).parents[1]
CASES = ROOT / "tests" / "cases"
FAULTS = ROOT / "tests" / "faults"
START = pd.Timestamp("2027-01-01")
WIENER = {"type": "wiener", "time_unit": "d", "drift": 0.002, "sigma": 0.012, "limit": 1.5}


def exponential(rate, unit="d"):
    return {"type": "exponential", "time_unit": unit, "rate": rate}


def case(name, changes=None):
    return corrofleet.load(CASES / f"{name}.yaml", changes)


def single(model, policy=None, *, horizon="10 y", part=None, asset=None, **top):
    """One component on one type of asset, under a policy named plan."""
    place = {} if "schedule" in (asset or {}) else {"environment": "site"}
    return corrofleet.load(
        {
            "horizon": horizon,
            "environments": {"site": {"factor": 1}},
            "components": {"part": {"model": model, **(part or {})}},
            "assets": {"unit": {"components": {"part": 1}, **place, **(asset or {})}},
            "policies": {"plan": policy or {}},
            **top,
        }
    )


def mean(result, metric, policy="plan"):
    return result.summary.loc[(policy, metric), "mean"]


def assert_agrees(result, metric, truth, policy="plan", bias=0.0):
    """Within four standard errors, plus a stated share where the truth is a long-run value."""
    assert_near(result.summary.loc[policy, metric], truth, bias)


def assert_near(estimate, truth, bias=0.0):
    assert abs(estimate["mean"] - truth) <= 4 * estimate["se"] + (bias + 1e-9) * abs(truth), (estimate, truth)


def events(trace, event, detail=None):
    return trace[(trace.event == event) & ((trace.detail == detail) if detail else True)]


def lasting(days):
    """A life that is certain."""
    return {"type": "power-law", "time_unit": "d", "coefficient": 1, "exponent": 1, "limit": days}


def days(trace, event, detail=None):
    return list(events(trace, event, detail).day.round(6))


def detail(result, scope, name, metric, policy="plan"):
    return result.estimates.set_index(["policy", "scope", "name", "metric"]).loc[policy, scope, name, metric]


def public(name):
    """A file of public data, which the project does not ship."""
    if not (path := ROOT.parent / "shared" / "data" / name).exists():
        pytest.skip("the public data folder is absent")
    return path


def pasted(block):
    """The mean life, in the model's own unit, that `check` gives a component made of these keys."""
    model = block["model"]
    usage = {model["clock"]: "1/h"} if "clock" in model else {}
    scenario = single(
        model, part={key: value for key, value in block.items() if key != "model"}, asset={"usage": usage}
    )
    return corrofleet.check(scenario).lives.mean_life_hours[0] / scenario.components["part"].model.unit_hours


def python(code, **environment):
    """What this code prints in a new process."""
    command = [sys.executable, "-c", code]
    return subprocess.run(
        command, env=os.environ | environment, capture_output=True, text=True, check=True
    ).stdout
