"""Verdicts that do not mislead: cautions, missed targets, differences between cases, and merged notes."""

import math
import re

import numpy as np
import pytest
from scipy import stats

import corrofleet
from corrofleet.studies.notes import merge_cases, merge_notes
from support import FAULTS, ROOT, exponential, lasting, mean, single

ANSWERS = FAULTS / "answers"
VISITS = {"rare": {"inspect_every": "40 d"}, "often": {"inspect_every": "20 d"}}
PRICED = {"inspection": {"cost": 1000}}


def figure(pattern, text):
    return float(re.search(pattern.replace("#", r"([\d,.]*\d)"), text)[1].replace(",", ""))


def on(*components, **more):
    return {"components": dict.fromkeys(components, 1), "environment": "site", **more}


def test_doing_nothing_to_stored_missiles_does_not_simply_win():
    result = corrofleet.run(ANSWERS / "lot.yaml", 30)
    assert result.best == "none" and "wins" not in result.verdict
    # A motor is sound at age t with chance exp(-(t/25)^4), and the number sound is binomial.
    sound = np.exp(-(np.linspace(0, 1, 2501) ** 4))
    short = 100 * stats.binom.cdf(359, 400, sound).mean()
    assert figure("required 360 of 400 round up for #%", result.verdict) == pytest.approx(short, abs=2)
    late = figure("By year 25, fleet availability is down to #%", result.verdict)
    assert late == pytest.approx(100 * sound[-100:].mean(), abs=2)
    price = figure("only because down time has no price: above about # an hour", result.verdict)
    for factor, leader in ((0.98, "none"), (1.02, "shelf-life")):
        changes = {"assets.round.downtime_cost": f"{price * factor}/h", "retires": True}
        priced = corrofleet.load(ANSWERS / "lot.yaml", changes)
        again = corrofleet.run(priced, 30)
        assert again.leader == leader and "no price" not in again.verdict


def test_the_cheapest_spar_policy_is_said_to_fail_more():
    result = corrofleet.run(ANSWERS / "spar.yaml", 200)
    ratio = mean(result, "failures_per_year", "r2") / mean(result, "failures_per_year", "fixed")
    assert figure("# times the spar failures of fixed", result.verdict) == pytest.approx(ratio, rel=0.05)
    assert result.best == "r2" and "wins" not in result.verdict and "r7" in result.verdict


def test_a_policy_that_gives_nothing_up_wins():
    policies = {"often": {"replace_after": "5 d"}, "rare": {"replace_after": "10 d"}}
    scenario = single(lasting(16), horizon="400 d", part={"preventive": {"cost": 1}}, policies=policies)
    result = corrofleet.run(scenario, 30)
    assert result.verdict.startswith("rare wins") and not result.cautions


def test_one_components_failures_are_not_hidden_by_the_total():
    """Neither rival is the baseline. Replacing the spar by age saves 4 failures among 400."""
    components = {
        "seal": {"model": lasting(1), "failure": "evident"},
        "spar": {"model": lasting(99), "failure": "evident", "preventive": {"cost": 1}},
    }
    policies = {
        name: {"components": {"spar": {"replace_after": age}}}
        for name, age in {"dear": "10 d", "cheap": "500 d", "safe": "90 d"}.items()
    }
    assets = {"unit": on("seal", "spar")}
    scenario = single(lasting(1), horizon="400 d", components=components, assets=assets, policies=policies)
    (caution,) = corrofleet.run(scenario, 30).cautions
    assert "spar failures of safe" in caution and "seal" not in caution


def test_the_price_is_for_the_type_that_has_none():
    """Each of 4 assets has 10 more visits, and each of the 3 without a price gains 160 days."""
    assets = {"free": on("part", count=3), "paid": on("part", downtime_cost="1/h")}
    result = corrofleet.run(
        single(lasting(16), horizon="400 d", part=PRICED, assets=assets, policies=VISITS), 30
    )
    price = figure("down time of free has no price: above about #", result.verdict)
    assert price == pytest.approx((40_000 - 160 * 24) / (3 * 160 * 24), abs=0.005)


def test_a_small_type_is_not_hidden_by_the_fleets_availability():
    components = {"part": {"model": lasting(16), **PRICED}, "hull": {"model": lasting(1e6)}}
    assets = {"boat": on("hull", count=500), "tanker": on("part")}
    scenario = single(lasting(1), horizon="400 d", components=components, assets=assets, policies=VISITS)
    assert "tanker availability 40 points lower than often" in corrofleet.run(scenario, 30).verdict


def test_a_stated_readiness_takes_the_place_of_the_caution():
    def verdict(**top):
        scenario = single(lasting(16), VISITS["often"], horizon="400 d", asset={"required": 1}, **top)
        return corrofleet.run(scenario, 30).verdict

    assert "required 1 of 1 unit up for 20% of the time" in verdict()
    assert "fewer than" not in verdict(requirements={"readiness": 0.7})


def test_a_tie_on_cost_says_which_is_worse():
    policies = {"fresh": {"replace_after": "10 d"}, "idle": {}, "dear": VISITS["often"]}
    result = corrofleet.run(single(lasting(16), horizon="400 d", part=PRICED, policies=policies), 60)
    assert result.best is None and "cannot tell fresh and idle apart" in result.verdict
    assert "96 points lower than fresh" in result.verdict.partition("Before choosing idle")[2]


@pytest.mark.parametrize(("positions", "missed"), [(1, False), (4, True)])
def test_an_availability_target_is_for_one_position(positions, missed):
    asset = {"components": {"part": positions}, "count": 10}
    result = corrofleet.run(
        single(exponential(0.001), {"inspect_every": {"availability": 0.98}}, asset=asset), 60
    )
    assert ("misses its own availability target of 98%" in result.verdict) == missed
    assert any("one position" in note for note in result.warnings) == missed


def test_high_readiness_is_said_to_miss_its_target():
    result = corrofleet.run(ROOT / "tests/releases/0.1.0/examples/coastal-missiles.yaml", 30)
    assert any(note.startswith("Policy high-readiness misses its own") for note in result.warnings)
    assert "misses its own" not in result.verdict


@pytest.mark.parametrize(("shortest", "missed"), [("1 d", False), ("50 d", True)])
def test_a_risk_target_is_missed_if_visits_are_held_apart(shortest, missed):
    policy = {"inspect_every": {"risk": 0.01, "shortest": shortest}}
    result = corrofleet.run(single(exponential(0.001), policy, asset={"count": 20}), 60)
    assert ("misses its own risk target" in result.verdict) == missed
    if missed:
        assert figure("fails in #%", result.verdict) == pytest.approx(-100 * math.expm1(-0.05), rel=0.07)


def test_a_type_that_misses_a_risk_target_is_not_hidden_by_one_that_meets_it():
    """Visits are 10 days apart at least, so a part fails in 2% of intervals at sea, and in 1% ashore."""
    environments = {"site": {"factor": 1}, "sea": {"factor": 2}}
    components = {"part": {"model": exponential(0.001)}}
    assets = {"ship": on("part", count=5) | {"environment": "sea"}, "shed": on("part", count=200)}
    policy = {"inspect_every": {"risk": 0.01, "shortest": "10 d"}}
    scenario = single(lasting(1), policy, environments=environments, components=components, assets=assets)
    result = corrofleet.run(scenario, 30)
    assert figure("part on ship fails in #%", result.verdict) == pytest.approx(2, rel=0.15)


def test_a_sweep_of_one_policy_speaks_of_its_variant(cli):
    path = ANSWERS / "one-policy.yaml"
    data = cli("sweep", path, "-n", 40, "--json")
    base = corrofleet.load(path)
    costs = [
        corrofleet.run(each, 40).samples.cost_per_year
        for each in (base.with_changes(base.variants["rotate"]), base)
    ]
    change = data["points"][1]["change_from_first"]["p"]
    # No failure is seen in either case, which widens the interval beyond Student's.
    low, high = stats.ttest_rel(*costs).confidence_interval()
    assert change["cost_per_year"]["mean"] == pytest.approx((low + high) / 2)
    assert change["cost_per_year"]["low"] < low < high < change["cost_per_year"]["high"]
    assert change["failures_per_year"]["high"] == pytest.approx(-math.log(0.025) / (40 * 24))
    assert "rotate makes no clear difference" in data["verdict"] and "leads" not in data["verdict"]
    assert "Paired difference" in cli("sweep", path, "-n", 2)


def test_a_variant_of_another_size_or_horizon_is_said_to_be():
    variants = {"double": {"assets.unit.count": 2}, "short": {"horizon": "200 d"}}
    scenario = single(lasting(16), VISITS["often"], horizon="400 d", part=PRICED, variants=variants)
    answer = corrofleet.sweep(scenario, replications=30)
    double, short = answer.verdict.splitlines()[1:]
    assert "(100%) more" in double and "2 unit against 1" in double
    assert "200 d against 400 d" in short


NAMED = single(
    lasting(1),
    components={name: {"model": exponential(1)} for name in ("a", "skin", "skin 2")},
    assets={"unit": on("a", "skin", "skin 2")},
    policies={"every-2y": {}, "every-3y": {}, "3": {}},
)


@pytest.mark.parametrize(
    ("notes", "tail"),
    [
        (["skin needs a coat.", "a needs a coat.", "skin 2 needs a coat."], "components a and skin 2"),
        (["skin is skin deep.", "a is a deep."], "component a"),
        (["Policy every-2y saw 1,200 of 7.", "Policy 3 saw 0.5 of 7."], "policy 3 (0.5)"),
        (
            [
                f"Policy {policy}: {part} is bare."
                for policy in ("every-2y", "every-3y")
                for part in ("skin", "a")
            ],
            "component a. Likewise for policy every-3y",
        ),
    ],
)
def test_notes_that_differ_in_one_name_are_merged(notes, tail):
    assert merge_notes([*notes, "Other."], NAMED) == [f"{notes[0]} Likewise for {tail}.", "Other."]


@pytest.mark.parametrize(
    "notes",
    [
        ["Policy every-2y: skin is bare.", "Policy every-3y: a is bare."],
        ["skin is bare.", "unit is bare."],
        ["Row 4 of skin falls.", "Row 5 of skin falls."],
        ["skinny is bare.", "any is bare."],
    ],
)
def test_other_notes_are_left_alone(notes):
    assert merge_notes(notes, NAMED) == notes


def test_notes_are_merged_across_cases():
    notes = [("x", ["All.", "Some.", "Saw 1."]), ("y", ["All.", "Some.", "Saw 2."]), ("z", ["All."])]
    assert merge_cases(notes, [NAMED]) == ["All.", "At x; y: Some.", "At x: Saw 1. Likewise at y (2)."]


def test_a_run_merges_its_notes():
    (note,) = corrofleet.run(single(lasting(1e6), policies=VISITS), 30).warnings
    assert note.startswith("Policy rare saw 0") and note.endswith("Likewise for policy often.")


def test_a_part_that_nobody_looks_at_and_two_policies_that_are_one_get_notes():
    own = {"components": {"part": {"inspect_every": "1 y"}}}
    policies = {"a": own, "b": own | {"inspect_every": "6 mo"}, "c": {}}
    notes = " ".join(corrofleet.check(single(exponential(0.001), policies=policies)).warnings)
    assert "Policies a and b do just the same" in notes and notes.count("just the same") == 1
    assert "Policy c neither inspects nor replaces part" in notes and notes.count("neither") == 1


@pytest.mark.parametrize(("rate", "cautioned"), [(0.1, True), (0.001, False)])
def test_the_verdict_says_when_discounting_reverses_the_order(rate, cautioned):
    """1,000 after a year is worth 909 today, and 1,200 after 15 years is worth 287."""
    checks = {"early": {"cost": 1000}, "late": {"cost": 1200}}
    policies = {
        name: {"checks": {name: {"first": first, "inspect": ["part"]}}}
        for name, first in (("early", "1 y"), ("late", "15 y"))
    }
    scenario = single(lasting(1e6), checks=checks, horizon="20 y", retires=True, discount_rate=rate)
    verdict = corrofleet.run(scenario.with_changes({"policies": policies}), 50).verdict
    assert ("its present value is 909, against 287 for late" in verdict) == cautioned
    assert ("wins" in verdict) != cautioned
