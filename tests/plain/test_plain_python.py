"""The rules as plain Python. `make test-plain` runs this with NUMBA_DISABLE_JIT=1, and measures their coverage."""

import os
import pickle
import subprocess
import sys

import numba
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings

import corrofleet
from corrofleet.engine._numba.handle import handle
from corrofleet.engine.backends import agenda, heap
from corrofleet.engine.build.layout import Layout
from corrofleet.engine.build.plan import Plan
from corrofleet.engine.codes import DELIVERY
from corrofleet.engine.rules import jobs
from corrofleet.studies.long_run import LongRun
from corrofleet.studies.run import compare, compute_with
from strategies import scenarios
from support import WIENER, exponential, lasting, single

SHARES = 5  # of the cases, so that both cores have work
COMPILED = """
import pickle, sys, corrofleet
answers = [
    (corrofleet.run(scenario, 2, workers=1).estimates, corrofleet.trace(scenario, engine="compiled"))
    for scenario in pickle.load(sys.stdin.buffer)
]
pickle.dump(answers, sys.stdout.buffer)
"""


@pytest.fixture(autouse=True)
def no_event_is_pending_twice(monkeypatch):
    """Each heap has room for one of each. More would spill into the next heap, where no index is out of range."""
    push = heap.push

    def checked(entries, places, queue, time, id):
        assert places[id] == heap.ABSENT or id * agenda.ENTRY_KINDS // len(places) == DELIVERY
        push(entries, places, queue, time, id)

    monkeypatch.setattr(heap, "push", checked)


def test_one_opportunity_that_offers_several_more():
    rule = {"replace_after": "30 d", "opportunistic_after": "1 d"}
    components = {"components": {"part": 6}}
    scenario = single(
        exponential(0.01),
        rule,
        part={"failure": "evident", "preventive": {"duration": "1 d"}},
        asset=components,
        horizon="1 y",
    )
    fast, slow = (corrofleet.run(scenario, 2, workers=1, engine=name) for name in ("compiled", "simpy"))
    pd.testing.assert_frame_equal(fast.samples, slow.samples)


def generated():
    found = []
    settings(max_examples=40)(given(scenarios())(lambda scenario: found.append(scenario)))()
    return found


def crossed_crews():
    """Checks whose jobs need each other's crews: a circle of waits, and a chain that ends at a free crew."""

    def fleet(needs):
        model = exponential(0.001)
        return corrofleet.load(
            {
                "horizon": "150 d",
                "environments": {"site": {"factor": 1}},
                "crews": {crew: {} for crew in "abcd"},
                "checks": {crew: {"duration": f"{10 + n} d", "crew": crew} for n, crew in enumerate(needs)},
                "components": {
                    own: {"model": model, "preventive": {"duration": "5 d", "crew": other}}
                    for own, other in needs.items()
                },
                "assets": {own: {"components": {own: 1}, "environment": "site"} for own in needs},
                "policies": {"plan": {"checks": {own: {"every": "100 d", "replace": own} for own in needs}}},
            }
        )

    return [fleet({"a": "b", "b": "c", "c": "a"}), fleet({"a": "d", "b": "a", "c": "b"})]


def with_records(folder):
    """Parts that are not new, and inputs that are uncertain, which the generated scenarios lack."""
    (register := folder / "register.csv").write_text(
        "asset,type,in service\nA,unit,2025-01-01\nB,unit,2026-06-01\n"
    )
    (records := folder / "records.csv").write_text(
        "asset,component,position,date,level,event\nA,part,1,2026-01-01,0.6,\nA,part,1,2026-09-01,1.1,\n"
        "B,part,1,2026-12-01,,failed\n"
    )
    tables = {"start": "2027-01-01", "register": str(register), "horizon": "3 y"}
    coated = {"coating": {"life": {"distribution": "exponential", "mean": "1 y"}}}
    unsure = {"uncertainty": {"sd": {"drift": 0.2}}}
    weibull = {"type": "weibull", "time_unit": "d", "scale": 400, "shape": 3}
    visits = {"inspect_every": "90 d"}
    return [
        single(
            WIENER | {"drift_cv": 0.3},
            visits | {"replace_at": 0.8},
            part=unsure,
            records=str(records),
            **tables,
        ),
        single(WIENER, {"inspect_every": {"risk": 0.05}}, part=coated, **tables),
        single(weibull, visits, **tables),
        *by_reading({"records": str(records), **tables}),
        *by_risk({"records": str(records), **tables}),
        single(weibull, visits, part=coated, **tables),
    ]


def by_reading(tables):
    """Waits that a visit, a check, a repair and a replacement between visits each restart."""
    rule = {
        "inspect_every": {"by_reading": {0: "200 d", 0.3: "90 d", 0.6: "30 d"}},
        "replace_at": 0.9,
        "repair_at": 0.7,
        "replace_after": "500 d",
        "checks": {"look": {"every": "170 d", "inspect": ["part"]}},
    }
    part = {"repair": {"removes": 0.5, "duration": "2 d"}, "inspection": {"duration": "1 d"}}
    return [single(WIENER, rule, part=part, asset={"components": {"part": 2}}, checks={"look": {}}, **tables)]


def by_risk(tables):
    """The risk rule's table, and each kind of belief that it keeps."""
    gamma = {"type": "gamma", "time_unit": "d", "shape": 0.05, "scale": 0.05, "limit": 1.5, "exponent": 1.1}
    fatigue = {
        "type": "fatigue",
        "time_unit": "y",
        "usage": "cycles",
        "log_mean": 6.5,
        "log_sd": 0.2,
        "beta": -0.3,
    }
    power = {"type": "power-law", "time_unit": "d", "coefficient": 0.06, "exponent": 0.5, "limit": 1.5}
    curve = {"inspection": {"error": 0.05, "detection": {"a50": 0.5, "a90": 0.9}}}
    lives = [
        {"distribution": "lognormal", "mean": "100 d", "sd": "50 d"},
        {"distribution": "triangular", "min": "20 d", "mode": "300 d", "max": "600 d"},
        "100 d",
    ]
    rule = {"inspect_every": {"risk": 0.1, "shortest": "10 d"}, "replace_at": 0.9, "repair_at": 0.6}
    repair = {"repair": {"removes": 0.5, "allowance": 0.8}}
    cases = [
        (WIENER, repair, {}),
        (power, repair, {}),
        (WIENER, curve | repair, {}),
        (power, {"inspection": {"error": 0.01}} | repair, {"assume_factor": 0.6}),
    ]
    recoats = {"repair": repair["repair"] | {"recoats": True}}
    for model, life, flaws in zip((fatigue, gamma, power), lives, ({}, curve, {}), strict=True):
        cases.append((model, {"coating": {"life": life}} | recoats | flaws, {}))
    asset = {"usage": {"cycles": "1/d"}}
    return [single(model, rule | more, part=part, asset=asset, **tables) for model, part, more in cases]


@pytest.fixture(scope="module")
def cases(tmp_path_factory):
    """Scenarios, each with the estimates and the trace that compiled code gives for it."""
    assert numba.config.DISABLE_JIT, "run these tests with `make test-plain`"
    all_scenarios = generated() + crossed_crews() + with_records(tmp_path_factory.mktemp("tables"))
    answers = subprocess.run(
        [sys.executable, "-c", COMPILED],
        input=pickle.dumps(all_scenarios),
        env=os.environ | {"NUMBA_DISABLE_JIT": "0"},
        stdout=subprocess.PIPE,
        check=True,
    )
    return list(zip(all_scenarios, pickle.loads(answers.stdout), strict=True))


@pytest.mark.parametrize("engine", ["compiled", "simpy"])
@pytest.mark.parametrize("share", range(SHARES))
def test_plain_python_gives_what_compiled_code_gives(cases, engine, share):
    for scenario, (estimates, trace) in cases[share::SHARES]:
        result = compare(scenario, 2, engine=engine, workers=1)  # looking past the horizon would take minutes
        pd.testing.assert_frame_equal(result.estimates, estimates, rtol=1e-9, atol=1e-6)
        pd.testing.assert_frame_equal(corrofleet.trace(scenario, engine=engine), trace, rtol=1e-12, atol=0)


@pytest.mark.parametrize("engine", ["compiled", "simpy"])
def test_long_run_weights_add_up_to_the_horizon(fleet, engine):
    """A fleet that starts new is weighted in and out, and one that starts used only out."""
    costs = {"part": {"failure": "evident", "preventive": {"cost": 100}}, "horizon": "2 y"}
    costs["crews"] = {"team": {"count": 1, "cost": "1000/y"}}
    policy = {"replace_after": "0.1 y"}
    for ages in (None, {"A": 0}):
        scenario = fleet(lasting(400), ages=ages, policy=policy, **costs)
        assert LongRun(scenario, 1, engine).costs(compute_with(1), range(1)) == pytest.approx(2000, rel=1e-4)


@pytest.mark.parametrize("part", [-1, 1])
def test_an_index_out_of_range_raises(part):
    world = Layout(Plan(single(exponential(0.01)), "plan")).world()
    with pytest.raises(IndexError):
        jobs.retire(handle(world), part, 0.0)


def test_a_misspelt_field_raises():
    world = handle(Layout(Plan(single(exponential(0.01)), "plan")).world())
    world.parts[0].start.time = 5
    assert world.parts[0].start.time == np.float64(5)
    with pytest.raises(AttributeError):
        world.parts[0].start.tiem = 5
