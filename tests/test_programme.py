"""Checks, usage, places, rotation, samples and blending, against answers worked out by hand."""

import math

import numpy as np
import pytest
from scipy import stats

import corrofleet
from support import (
    FAULTS,
    WIENER,
    assert_agrees,
    assert_near,
    case,
    days,
    detail,
    events,
    exponential,
    lasting,
    mean,
    single,
)

NEVER_FAILS = exponential(1e-12)
PLACES = {"sea": {"factor": 1}, "home": {"factor": 1}}
TOUR = [{"environment": "sea", "duration": "100 d"}, {"environment": "home", "duration": "50 d"}]
FLIES = {"usage": {"hours_flown": "1/d"}}


def checked(rule, job=None, model=NEVER_FAILS, policy=None, horizon="400 d", **more):
    """One part, under one check named c."""
    plan = {"checks": {"c": {"inspect": ["part"], **rule}}, **(policy or {})}
    return single(model, plan, horizon=horizon, checks={"c": job or {}}, **more)


@pytest.fixture(params=["compiled", "simpy"])
def trace(request):
    return lambda scenario, **options: corrofleet.trace(scenario, engine=request.param, **options)


def by_usage(life):
    return {"type": "power-law", "clock": "hours_flown", "coefficient": 1, "exponent": 1, "limit": life}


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


def test_intervals_by_environment_fill_in_proportion(trace):
    washing = {"washing": {"factor": 0.5, "lasts": "1 d"}}
    policy = {"inspect_every": {"sea": "80 d", "default": "40 d"}, "wash_every": {"home": "20 d"}}
    found = trace(
        single(
            NEVER_FAILS, policy, horizon="300 d", part=washing, asset={"schedule": TOUR}, environments=PLACES
        )
    )
    assert days(found, "started", "inspection") == [80, 130, 190, 260, 300]
    assert days(found, "started", "wash") == [120, 140, 260, 280, 300]


def test_washes_by_environment_slow_aging_only_where_they_are_done(trace):
    washing = {"washing": {"factor": 0, "lasts": "5 d"}}
    scenario = single(
        lasting(200),
        {"wash_every": {"home": "20 d"}},
        part=washing,
        asset={"schedule": TOUR},
        environments=PLACES,
    )
    assert days(trace(scenario), "failed") == [210]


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


def nested(phase, depot, **more):
    policy = {
        "checks": {
            "phase": {"every": "60 d", "inspect": "part", **phase},
            "depot": {"every": "100 d", **depot},
        }
    }
    checks = {
        "phase": {},
        "depot": {"duration": "10 d", "includes": "phase", "where": more.pop("where", ["sea", "home"])},
    }
    return single(
        NEVER_FAILS, policy, horizon="290 d", checks=checks, asset={"schedule": TOUR}, environments=PLACES
    )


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


def test_a_job_waits_for_its_place(trace):
    work = {"preventive": {"where": "home"}, "corrective": {"where": "home"}, "failure": "evident"}
    place = {"part": work, "asset": {"schedule": TOUR}, "environments": PLACES, "horizon": "149 d"}
    retired = trace(single(NEVER_FAILS, {"replace_after": "70 d"}, **place))
    assert days(retired, "started") == [100] and not days(retired, "down")
    assert mean(corrofleet.run(single(lasting(70), **place), 1), "down_awaiting_crew") == pytest.approx(
        30 / 149
    )


def test_a_check_leaves_a_job_for_another_place_but_not_one_for_where_it_began(trace):
    place = {"part": {"preventive": {"where": "home"}}, "asset": {"schedule": TOUR}, "environments": PLACES}
    at_sea = trace(checked({"first": "50 d", "replace": "part"}, {"duration": "20 d"}, **place))
    assert days(at_sea, "up") == [70] and days(at_sea, "started", "preventive") == [100]
    overstays = trace(checked({"first": "140 d", "replace": "part"}, {"duration": "20 d"}, **place))
    assert days(overstays, "started", "preventive") == [160]


def test_work_leaves_the_queue_when_its_asset_sails(trace):
    job = {"duration": "30 d", "crew": "dock", "where": "home"}
    scenario = checked(
        {"first": "10 d"}, job, asset={"count": 3, "schedule": TOUR}, environments=PLACES, crews={"dock": {}}
    )
    assert days(trace(scenario), "started") == [100, 130, 250]


@pytest.mark.parametrize(
    ("rotate", "homecomings"), [(True, [100, 75, 50, 25, 0, 0]), (3, [100, 100, 50, 50, 0, 0])]
)
def test_rotation_spreads_the_members_through_the_schedule(trace, rotate, homecomings):
    found = trace(
        single(NEVER_FAILS, asset={"count": 6, "schedule": TOUR, "rotate": rotate}, environments=PLACES)
    )
    assert list(events(found, "arrives", "home").groupby("asset").day.min().round(6)) == homecomings


def test_usage_stops_only_while_the_asset_is_known_to_be_down(trace):
    policy = {"inspect_every": "70 d"}
    more = {"part": {"inspection": {"duration": "10 d"}}, "horizon": "200 d"}
    assert days(trace(single(by_usage(100), policy, asset=FLIES, **more)), "failed") == [110]
    assert days(
        trace(single(by_usage(100), policy, asset=FLIES | {"usage_when_down": True}, **more)), "failed"
    ) == [100]
    unseen = corrofleet.run(single(by_usage(100), asset=FLIES, horizon="1 y"), 1)
    assert mean(unseen, "usage_per_year_hours_flown") == pytest.approx(365.25)


def test_a_grounded_fatigue_part_corrodes_but_bears_no_load(trace):
    beta, life = 0.004, 300
    model = {
        "type": "fatigue",
        "time_unit": "d",
        "usage": "hours_flown",
        "log_mean": math.log(life),
        "log_sd": 0,
        "beta": -beta,
    }
    found = trace(checked({"first": "50 d"}, {"duration": "80 d"}, model, asset=FLIES))
    before = math.expm1(beta * 50) / beta
    assert days(found, "failed") == pytest.approx(
        [math.log(math.exp(beta * 130) + beta * (life - before)) / beta]
    )


def test_stops_leave_a_usage_parts_readings_as_they_would_be_without_them():
    """With checks that stop usage for half the time, all that happens is that time passes half as fast."""
    model = WIENER | {"time_unit": None, "clock": "hours_flown"}
    steady, halting = (
        corrofleet.run(
            checked(
                {"every": "120 hours_flown"},
                job,
                model,
                {"replace_at": 0.7},
                horizon,
                asset=FLIES | {"count": 20},
            ),
            50,
        )
        for job, horizon in (({}, "3650 d"), ({"duration": "120 d"}, "7250 d"))
    )
    for metric in ("failures_per_year", "preventive_per_year"):
        assert mean(halting, metric) * 7250 == pytest.approx(mean(steady, metric) * 3650)


def test_failures_for_each_100000_units_of_usage():
    model = {"type": "exponential", "clock": "hours_flown", "rate": 0.01}
    part = {"failure": "evident", "corrective": {"duration": "50 d"}}
    result = corrofleet.run(single(model, part=part, asset=FLIES | {"components": {"part": 3}}), 2000)
    assert_agrees(result, "failures_per_100000_hours_flown", 3000)
    assert_near(detail(result, "component", "part", "failures_per_100000_hours_flown"), 3000)


def test_lighter_work_and_parts_leave_the_asset_in_service():
    job = {"duration": "10 d", "stops": False}
    part = {"inspection": job, "preventive": job, "corrective": job, "failure": "evident"}
    costly = {"setup_cost": 5}
    light = corrofleet.run(
        single(NEVER_FAILS, {"inspect_every": "30 d", "replace_after": "50 d"}, part=part, asset=costly), 1
    )
    assert mean(light, "availability") == 1 and mean(light, "cost_per_year") == 0
    failing = {"part": part, "horizon": "1000 d"}
    assert mean(corrofleet.run(single(lasting(90), **failing), 1), "down_in_work") == pytest.approx(0.1)
    assert (
        mean(corrofleet.run(single(lasting(90), asset={"needed": {"part": 0}}, **failing), 1), "availability")
        == 1
    )


def test_the_tanker_takes_one_depot_check_and_one_wash():
    changes = {"checks": {"pdm": {"duration": "127 d", "crew": "dock"}}, "assets.island": None}
    changes |= {"assets.home.washing": {"cost": 3000, "duration": "12 h"}, "assets.home.count": 1}
    for name, cost in (("lap-joint", 20000), ("spar-cap", 30000)):
        changes[f"components.{name}.washing"] = {"factor": 0.6, "lasts": "30 d"}
        changes[f"components.{name}.inspection"] = {"cost": cost}
    plan = {"checks": {"pdm": {"every": "5 y", "inspect": ["lap-joint", "spar-cap"]}}, "wash_every": "3 mo"}
    result = corrofleet.run(
        corrofleet.load(FAULTS / "answers" / "tanker.yaml", changes | {"policies": {"plan": plan}}), 2
    )
    assert (
        mean(result, "washes_per_year")
        == pytest.approx(4)
        == detail(result, "component", "spar-cap", "washes_per_year")["mean"]
    )
    assert mean(result, "washing_cost_per_year") == pytest.approx(12000)
    assert mean(result, "inspection_cost_per_year") == pytest.approx((6 * 20000 + 2 * 30000) / 5)
    assert mean(result, "checks_per_year") == pytest.approx(0.2)


def test_an_asset_type_has_its_own_settings(trace):
    fleet = {name: {"components": {"part": 1}, "environment": "site"} for name in ("unit", "other", "third")}
    own = {
        "other": {"checks": {"c": {"every": "150 d"}}, "replace_after": "390 d"},
        "third": {"checks": {"c": {"every": "never"}}},
    }
    started = events(trace(checked({"every": "200 d"}, policy={"assets": own}, assets=fleet)), "started")
    assert started.groupby("asset").day.agg(list).to_dict() == {
        "unit-1": [200, 400],
        "other-1": [150, 300, 390],
    }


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


def test_a_repair_that_would_pass_the_allowance_is_a_replacement(trace):
    policy = {"inspect_every": "10 d", "repair_at": 0.05}
    exact = trace(
        single(lasting(100), policy, part={"repair": {"removes": 1, "allowance": 30}}, horizon="85 d")
    )
    assert days(exact, "started", "repair") == [10, 20, 30, 50, 60, 70] and days(
        exact, "started", "preventive"
    ) == [40, 80]
    late = {"repair": {"removes": 1, "allowance": 30, "where": "home"}}
    waited = trace(
        single(
            lasting(120), policy, part=late, asset={"schedule": TOUR}, environments=PLACES, horizon="105 d"
        )
    )
    assert days(waited, "started", "preventive") == [40, 80] and days(waited, "started", "repair") == [100]


def test_a_new_coating_holds_the_damage_that_a_repair_left(trace):
    part = {"coating": {"life": "20 d"}, "repair": {"removes": 0.5, "recoats": True}}
    policy = {"first_inspection": "80 d", "repair_at": 0.5}
    assert days(trace(single(lasting(100), policy, part=part)), "failed") == [80 + 20 + 70]


def test_results_by_year():
    scenario = checked(
        {"every": "200 d"},
        {"cost": 100, "duration": "10 d", "crew": "dock"},
        lasting(500),
        horizon="2.5 y",
        part={"corrective": {"cost": 7}},
        asset={"downtime_cost": "1/d"},
        crews={"dock": {"count": 2}},
    )
    years = corrofleet.run(scenario, 2).to_dict()["by_year"]
    lengths, down, busy = np.array([365.25, 365.25, 182.625]), np.array([10, 120, 10]), np.array([10, 20, 10])
    assert [(row["year"], row["cash"], row["failures"], row["jobs"]) for row in years] == [
        (1, 100, 0, 0),
        (2, 207, 1, 1),
        (3, 100, 0, 0),
    ]
    assert [row["cost"] - row["cash"] for row in years] == pytest.approx(down)
    assert [row["availability"] for row in years] == pytest.approx(1 - down / lengths)
    assert [row["crews"]["dock"] for row in years] == pytest.approx(busy / lengths / 2)


def test_the_timeline_shows_the_saw_tooth():
    result = corrofleet.run(single(exponential(0.002), {"inspect_every": "6 mo"}, asset={"count": 50}), 200)
    shape = result.timeline["mean"].to_numpy().reshape(20, 12).mean(axis=0)
    assert shape == pytest.approx(np.exp(-0.002 * 365.25 / 24 * (np.arange(12) + 0.5)), abs=0.005)


def test_a_python_policy_decides_at_checks():
    class Always(corrofleet.CustomPolicy):
        def decide(self, visit):
            return corrofleet.Decision(replace=[1])

    scenario = checked({"every": "150 d"}, {"duration": "1 d"}, part={"preventive": {"duration": "4 d"}})
    assert days(corrofleet.trace(scenario, custom=Always()), "finished", "c check") == [155, 305]


def test_a_forecast_counts_a_check_as_the_next_visit(tmp_path):
    (register := tmp_path / "register.csv").write_text("asset,type,in service\nA,unit,2027-01-01\n")
    more = {
        "start": "2027-01-01",
        "register": str(register),
        "asset": {"schedule": TOUR},
        "environments": PLACES,
    }
    parts = corrofleet.forecast(
        checked({"every": "60 d"}, {"where": "home"}, exponential(0.001), **more)
    ).parts
    assert parts.next_visit_days[0] == 100 and parts.risk[0] == pytest.approx(-math.expm1(-0.1))
