"""Policies written in Python, and the promise that no policy sees the truth."""

import dataclasses
import inspect

import numpy as np
import pandas as pd
import pytest

import corrofleet
from corrofleet import CustomPolicy, Decision
from corrofleet.engine.rules import policy
from support import WIENER, case, days, events, lasting, single


class Threshold(CustomPolicy):
    def decide(self, visit):
        worn = [r.position for r in visit.readings if r.level is not None and r.level >= 0.7 * visit.limit]
        return Decision(replace=worn)


class Fixed(CustomPolicy):
    def __init__(self, decision, seen=None):
        self.decision, self.note = decision, (lambda visit: seen.append(visit)) if seen is not None else id

    def decide(self, visit):
        self.note(visit)
        return self.decision


def test_a_python_policy_equals_the_built_in_one_it_copies():
    # With errors this large every reading is drawn. Otherwise a built-in rule skips some, and so follows another path.
    changes = {"assets.unit.count": 3, "components.part.inspection.error": 0.35}
    scenario = case("wiener", changes | {"policies.own": {"inspect_every": "90 d"}})
    samples = corrofleet.run(scenario, 3, custom={"own": Threshold()}, workers=1).samples
    pd.testing.assert_frame_equal(samples.loc["own"], samples.loc["plan"])


def test_a_python_policy_can_set_the_next_visit():
    scenario = single(lasting(999), {"inspect_every": "30 d"}, horizon="50 d")
    assert days(corrofleet.trace(scenario, custom=Fixed(Decision(next_visit_days=7))), "started") == [
        30,
        37,
        44,
    ]


@pytest.mark.parametrize(
    "decision", [None, Decision(replace=[2]), Decision(repair=[1]), Decision(next_visit_days=0)]
)
def test_an_impossible_decision_is_refused(decision):
    with pytest.raises(corrofleet.InputError, match=r"Fixed\.decide"):
        corrofleet.trace(single(lasting(999), {"inspect_every": "30 d"}), custom=Fixed(decision))


def test_a_missed_failure_looks_like_any_other_missed_reading():
    part, told = {"inspection": {"detection": 1e-12}}, {5: [], 999: []}
    for life, seen in told.items():
        scenario = single(lasting(life), {"inspect_every": "30 d"}, horizon="1 y", part=part)
        corrofleet.trace(scenario, custom=Fixed(Decision(), seen))
    assert [visit.readings for visit in told[5]] == [visit.readings for visit in told[999]] != []
    assert {field.name for field in dataclasses.fields(corrofleet.Reading)} == {
        "position",
        "level",
        "age_days",
        "limit",
        "history",
    }


def test_built_in_rules_that_read_nothing_cannot_tell_parts_apart():
    rule = {"inspect_every": {"risk": 0.05}, "replace_at": 0.5, "opportunistic_at": 0.2}
    scenario = single(
        WIENER, rule, horizon="3 y", part={"inspection": {"detection": 1e-12}}, asset={"count": 20}
    )
    trace = corrofleet.trace(scenario)
    assert events(trace, "failed").day.nunique() > 10
    assert events(trace, "started").groupby("asset").day.agg(tuple).nunique() == 1
    assert events(trace, "requested").empty


def test_decisions_follow_the_noisy_reading_and_not_the_level():
    rule = {"inspect_every": "10 d", "replace_at": 0.5}
    trace = corrofleet.trace(single(lasting(1000), rule, part={"inspection": {"error": 200}}))
    read = events(trace, "read")
    np.testing.assert_array_equal(read.day[read.level >= 500], events(trace, "requested").day)


def test_the_policy_module_is_never_handed_a_part():
    functions = [
        f for _, f in inspect.getmembers(policy, inspect.isfunction) if f.__module__ == policy.__name__
    ]
    assert functions and not {"world", "part"} & {
        name for f in functions for name in inspect.signature(f).parameters
    }
