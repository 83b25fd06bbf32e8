"""Requirements, on fleets whose lives are certain or exponential, so that the answers can be worked out."""

import math

import pandas as pd
import pytest

import corrofleet
from support import exponential, lasting, single

# A part works for 16 days after each visit, so these give 40%, 80% and 64% of the 400 days.
POLICIES = {
    name: {"inspect_every": f"{days} d"} for name, days in {"rare": 40, "often": 20, "mid": 25}.items()
}
YEARS = 400 / 365.25


def fleet(requirements, policies=POLICIES, cost=1000):
    part, asset = {"inspection": {"cost": cost}}, {"required": 1}
    return single(
        lasting(16), horizon="400 d", part=part, asset=asset, policies=policies, requirements=requirements
    )


def met(result):
    return {name: [row["met"] for row in rows] for name, rows in result.to_dict()["requirements"].items()}


def test_the_winner_is_the_cheapest_that_meets_them():
    result = corrofleet.run(fleet({"availability": 0.6}), 30)
    assert (result.best, result.leader) == ("mid", "mid")
    assert met(result) == {"rare": [False], "often": [True], "mid": [True]}
    assert f"rare costs {round(6000 / YEARS, -1):,.0f} a year less" in result.verdict
    assert "availability of 40% against a minimum of 60%" in result.verdict


def test_each_kind_has_its_name_and_value():
    wanted = {"availability": {"unit": 0.5}, "readiness": 0.7, "failures_per_year": {"part": 10}}
    rows = corrofleet.run(fleet(wanted | {"cash_per_year": 0}), 30).to_dict()["requirements"]["mid"]
    assert [(row["name"], row["limit"], row["met"]) for row in rows] == [
        ("availability.unit", 0.5, True),
        ("readiness.unit", 0.7, False),
        ("failures_per_year.part", 10, False),
        ("cash_per_year", 0, False),
    ]
    assert [row["value"] for row in rows[:3]] == pytest.approx([0.64, 0.64, 16 / YEARS])


def test_a_certain_result_at_the_limit_meets_it():
    result = corrofleet.run(fleet({"availability": 0.64, "failures_per_year": 16 / YEARS}), 30)
    assert met(result)["mid"] == [True, True]
    assert result.best == "mid"


def test_one_replication_settles_nothing():
    result = corrofleet.run(fleet({"availability": 0.6}), 1)
    assert met(result) == {name: [None] for name in POLICIES}
    assert result.best is None and "cannot tell whether any policy" in result.verdict


def test_if_none_meets_them_there_is_no_winner():
    result = corrofleet.run(fleet({"availability": 0.9}), 30)
    assert (result.best, result.leader) == (None, "often")
    assert result.verdict.startswith("No policy meets") and "80% against a minimum of 90%" in result.verdict


@pytest.mark.parametrize(("limit", "words"), [(0.6, "and meets the"), (0.7, "does not meet the")])
def test_one_policy_alone_is_judged(limit, words):
    assert words in corrofleet.run(fleet({"availability": limit}, {"mid": POLICIES["mid"]}), 30).verdict


def test_without_costs_the_most_available_that_meets_them_is_best():
    result = corrofleet.run(fleet({"failures_per_year": 15}, cost=0), 30)
    assert result.best == "mid" and "most available" in result.verdict


def test_a_tie_with_a_policy_that_misses_them_is_no_tie():
    policies = {
        "late": {"inspect_every": "500 d"},
        "fresh": {"replace_after": "10 d"},
        "dear": POLICIES["often"],
    }
    assert corrofleet.run(fleet({"availability": 0.7}, policies), 30).best == "fresh"


def unfailing(limit):
    """With no failure seen in 30 histories of 10 years, the rate may be up to 3.69 / 300 = 0.0123 a year."""
    return corrofleet.run(single(lasting(1e6), requirements={"failures_per_year": limit}), 30)


def test_no_failures_seen_is_not_proof():
    assert [met(unfailing(limit))["plan"] for limit in (0.013, 0.012, 0)] == [[True], [None], [None]]
    assert "More replications" in unfailing(0.012).verdict
    assert "More replications" not in unfailing(0).verdict


def test_a_cheaper_policy_that_may_meet_them_leaves_no_winner():
    policies = {"cheap": {"inspect_every": "100 d"}, "dear": {"inspect_every": "10 d"}}
    truth = -math.expm1(-0.5) / 0.5
    scenario = single(
        exponential(0.005),
        horizon="1000 d",
        part={"inspection": {"cost": 1}},
        policies=policies,
        requirements={"availability": truth},
    )
    result = corrofleet.run(scenario, 100)
    assert met(result) == {"cheap": [None], "dear": [True]}
    assert (result.best, result.leader) == (None, "dear")
    assert "dear is the cheapest policy that clearly meets" in result.verdict
    assert "More replications may settle it" in result.verdict


def test_they_are_saved_as_text_and_read_back(tmp_path):
    result = corrofleet.run(fleet({"availability": 0.6}, POLICIES | {"=<b>": POLICIES["rare"]}), 30)
    corrofleet.save(result, tmp_path)
    again = corrofleet.load_results(tmp_path)
    assert (again.leader, met(again)) == ("mid", met(result))
    assert list(pd.read_csv(tmp_path / "requirements.csv").met) == [False, True, True, False]
    assert pd.read_excel(tmp_path / "requirements.xlsx", engine="openpyxl").policy[3] == "=<b>"
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "at least 60" in page and "=<b>" not in page


def test_a_sweep_respects_them_and_brackets_each_change():
    answer = corrofleet.sweep(
        fleet({"availability": 0.5}), {"requirements.availability": [0.3, 0.9]}, replications=30
    )
    assert [point["best"] for point in answer.to_dict()["points"]] == ["rare", None]
    switches = answer.to_dict()["switches"]
    assert [row["to_policy"] for row in switches] == ["mid", "often", None]
    for row, truth in zip(switches, (0.4, 0.64, 0.8), strict=True):
        assert truth - 0.04 < float(row["from_value"]) <= truth < float(row["to_value"]) < truth + 0.04
    assert "No policy meets the requirements at 0.9" in answer.verdict


def test_a_map_with_points_that_no_policy_meets_is_saved(tmp_path):
    vary = {"requirements.availability": [0.7, 0.9], "discount_rate": [0, 0.1]}
    answer = corrofleet.sweep(fleet({"availability": 0.5}), vary, replications=30)
    corrofleet.save(answer, tmp_path)
    assert corrofleet.load_results(tmp_path).to_dict()["points"] == answer.to_dict()["points"]
    assert "misses" in corrofleet.write_report(tmp_path).read_text("utf-8")
