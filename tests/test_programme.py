"""Checks, their docks and their samples, against answers worked out by hand."""

import math

import numpy as np
import pytest
from scipy import stats

import corrofleet
from programmes import FLIES, NEVER_FAILS, checked, nested
from support import (
    assert_agrees,
    case,
    days,
    detail,
    events,
    exponential,
    lasting,
    mean,
)


@pytest.mark.parametrize(("count", "docks", "length", "grace"), [(7, 2, 9, 4), (5, 1, 12, 0), (9, 3, 20, 50)])
def test_docks_serve_in_turn_and_the_late_are_grounded(count, docks, length, grace):
    changes = {"assets.unit.count": count, "crews.dock.count": docks, "checks.depot.duration": f"{length} d"}
    result = corrofleet.run(case("one-dock", changes | {"policies.plan.checks.depot.grace": f"{grace} d"}), 1)
    waits = np.arange(count) // docks * length
    overdue = 10 * np.maximum(waits - grace, 0).mean() / 1090
    assert mean(result, "down_overdue") == pytest.approx(overdue)
    assert mean(result, "availability") == pytest.approx(1 - overdue - 10 * length / 1090)
    assert detail(result, "check", "depot", "mean_wait_hours")["mean"] == pytest.approx(24 * waits.mean())
    assert detail(result, "crew", "dock", "utilisation")["mean"] == pytest.approx(
        10 * count * length / docks / 1090
    )


@pytest.mark.parametrize(
    ("rule", "starts"),
    [
        ({"every": "100 d"}, [100, 200, 300, 400]),
        ({"every": "100 d", "restart": "end"}, [100, 210, 320]),
        ({"every": "100 hours_flown"}, [100, 210, 320]),
        ({"every": ["100 hours_flown", "105 d"]}, [100, 205, 310]),
        ({"every": "100 d", "first": "30 hours_flown"}, [30, 130, 230, 330]),
        ({"first": "250 d"}, [250]),
        ({"every": {"months": ["feb", "oct"], "day": 31}}, [58, 303]),
        ({"every": {"months": "jan"}, "first": "20 d"}, [20, 365]),
    ],
)
def test_when_a_check_falls_due(trace, rule, starts):
    scenario = checked(rule, {"duration": "10 d"}, asset=FLIES, start="2027-01-01")
    assert days(trace(scenario), "started", "c check") == starts


def test_a_check_that_outlasts_its_interval_is_skipped_with_a_warning(trace):
    scenario = checked({"every": "100 d"}, {"duration": "150 d"})
    assert days(trace(scenario), "started") == [100, 300] and days(trace(scenario), "skipped") == [200, 400]
    assert any("50% of the c checks" in note for note in corrofleet.run(scenario, 2).warnings)


def test_stagger_spreads_members_over_the_interval_before_first(trace):
    scenario = checked(
        {"first": "300 d", "every": "200 d", "stagger": True}, asset={"count": 4}, horizon="360 d"
    )
    assert days(trace(scenario), "started") == [150, 200, 250, 300, 350]


def test_a_check_is_counted_from_entry_into_service(trace, tmp_path):
    (register := tmp_path / "register.csv").write_text(
        "asset,type,in service\nA,unit,2026-12-02\nB,unit,2026-01-01\n"
    )
    scenario = checked(
        {"first": "200 d", "every": "100 d"}, horizon="200 d", start="2027-01-01", register=str(register)
    )
    started = events(trace(scenario), "started")
    assert list(zip(started.asset, started.day.round(6), strict=True)) == [("B", 35), ("B", 135), ("A", 170)]


def test_stagger_spreads_only_members_that_entered_service_together(trace, tmp_path):
    (register := tmp_path / "register.csv").write_text(
        "asset,type,in service\nA,unit,2026-12-02\nB,unit,2027-01-01\nC,unit,2027-01-01\n"
    )
    scenario = checked(
        {"every": "100 d", "stagger": True}, horizon="100 d", start="2027-01-01", register=str(register)
    )
    assert days(trace(scenario), "started") == [50, 70, 100]


def test_a_check_cut_short_by_the_horizon_leaves_the_mean_length_alone():
    result = corrofleet.run(checked({"every": "200 d"}, {"duration": "50 d"}), 2)
    assert detail(result, "check", "c", "mean_length_hours")["mean"] == pytest.approx(50 * 24)


def two_jobs(crew, **check):
    """A check of 10 days finds two parts, whose jobs take 5 days each."""
    return checked(
        {"every": "100 d"},
        {"duration": "10 d", "crew": "dock", **check},
        lasting(150),
        {"replace_at": 0.5},
        "190 d",
        part={"preventive": {"duration": "5 d", "crew": crew}},
        asset={"count": 2, "components": {"part": 2}},
        crews={"dock": {}, "shop": {"count": 2}},
    )


def test_a_check_keeps_its_crew_and_its_asset_until_its_jobs_are_done(trace):
    found = trace(two_jobs("dock"))
    assert days(found, "started", "preventive") == [110, 115, 130, 135]
    assert days(found, "started", "c check") == [100, 120] and days(found, "up") == [120, 140]
    assert days(trace(two_jobs("shop")), "started", "c check") == [100, 115]
    assert days(trace(two_jobs("dock", stops=False)), "down") == [110, 130]


def test_a_check_holds_its_asset_while_a_job_waits_for_a_spare():
    spares = {"spares": {"stock": 0, "lead_time": "30 d"}}
    result = corrofleet.run(checked({"every": "300 d", "replace": "part"}, part=spares), 1)
    assert (
        mean(result, "down_awaiting_spare")
        == pytest.approx(30 / 400)
        == pytest.approx(1 - mean(result, "availability"))
    )


def test_checks_that_need_each_others_crews_do_not_deadlock(trace):
    def part(crew):
        return {"model": NEVER_FAILS, "preventive": {"duration": "3 d", "crew": crew}}

    scenario = corrofleet.load(
        {
            "horizon": "150 d",
            "environments": {"site": {"factor": 1}},
            "crews": {"dock": {}, "hangar": {}},
            "checks": {
                "depot": {"duration": "10 d", "crew": "dock"},
                "phase": {"duration": "12 d", "crew": "hangar"},
            },
            "components": {"spar": part("hangar"), "skin": part("dock")},
            "assets": {name: {"components": {name: 1}, "environment": "site"} for name in ("spar", "skin")},
            "policies": {
                "plan": {
                    "checks": {
                        "depot": {"every": "100 d", "replace": "spar"},
                        "phase": {"every": "100 d", "replace": "skin"},
                    }
                }
            },
        }
    )
    assert days(trace(scenario), "up") == [115, 118]


def test_a_larger_check_restarts_a_smaller_ones_counts(trace):
    assert days(trace(nested({}, {})), "started", "phase check") == [60, 160, 260]
    assert days(trace(nested({"restart": "end"}, {})), "started", "phase check") == [60, 170, 270]
    assert days(trace(nested({"every": "never"}, {})), "read") == [100, 200]


def test_a_smaller_check_stands_aside_only_within_its_grace(trace):
    early = {"every": "50 d"}
    assert days(trace(nested({}, early, where="home")), "started", "phase check") == []
    found = trace(nested({"grace": "5 d"}, early, where="home"))
    assert days(found, "started", "phase check") == [65, 165, 225] and not days(
        found, "down", "overdue for a check"
    )


def test_a_sample_takes_the_members_longest_unseen(trace):
    started = events(trace(checked({"every": "100 d", "sample": 2}, asset={"count": 5})), "started")
    assert [name[-1] for name in started.asset] == list("12341523")


@pytest.mark.parametrize(("count", "sample", "escalate_at"), [(30, 5, 1), (40, 12, 3)])
def test_escalation_is_binomial(count, sample, escalate_at):
    rule = {"every": "300 d", "sample": sample, "escalate_at": escalate_at}
    result = corrofleet.run(
        checked(rule, model=exponential(0.0006), asset={"count": count}, horizon="1 y"), 4000
    )
    chance = stats.binom.sf(escalate_at - 1, sample, -math.expm1(-0.18))
    assert_agrees(result, "checks_per_year", sample + chance * (count - sample))


def test_a_python_policy_decides_at_checks():
    class Always(corrofleet.CustomPolicy):
        def decide(self, visit):
            return corrofleet.Decision(replace=[1])

    scenario = checked({"every": "150 d"}, {"duration": "1 d"}, part={"preventive": {"duration": "4 d"}})
    assert days(corrofleet.trace(scenario, custom=Always()), "finished", "c check") == [155, 305]
