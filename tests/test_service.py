"""Places, rotation, usage, washes and repairs, against answers worked out by hand."""

import math

import pytest

import corrofleet
from programmes import FLIES, NEVER_FAILS, PLACES, TOUR, by_usage, checked
from support import (
    FAULTS,
    WIENER,
    assert_agrees,
    assert_near,
    days,
    detail,
    events,
    lasting,
    mean,
    single,
)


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
