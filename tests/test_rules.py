"""The rules of a run, on parts whose lives are certain."""

import pytest

import corrofleet
from support import days, detail, events, exponential, lasting, mean, single


@pytest.mark.parametrize(
    ("every", "horizon", "visits"), [("0.1 y", "0.7 y", 7), ("1 mo", "5 y", 60), ("7 min", "7 h", 60)]
)
def test_a_visit_on_the_horizon_is_made(every, horizon, visits):
    trace = corrofleet.trace(single(lasting(1e5), {"inspect_every": every}, horizon=horizon))
    assert len(events(trace, "started")) == visits


def test_a_hidden_failure_waits_for_the_visit_and_the_new_part_for_the_job():
    part = {"inspection": {"duration": "1 d"}, "corrective": {"duration": "2 d"}}
    scenario = single(lasting(25), {"inspect_every": "10 d"}, horizon="59 d", part=part)
    trace, result = corrofleet.trace(scenario), corrofleet.run(scenario, 2)
    assert days(trace, "failed") == [25, 58]
    assert days(trace, "started", "corrective") == [31]
    assert mean(result, "availability") == pytest.approx(1 - (4 + 8 + 1) / 59)
    assert mean(result, "apparent_availability") == pytest.approx(1 - (4 + 3) / 59)


def test_a_failure_at_the_instant_of_a_visit_is_found():
    trace = corrofleet.trace(single(lasting(10), {"inspect_every": "10 d"}, horizon="30 d"))
    assert days(trace, "found failed") == [10, 20, 30]


def test_a_visit_due_during_the_last_is_skipped():
    scenario = single(
        lasting(999), {"inspect_every": "10 d"}, horizon="50 d", part={"inspection": {"duration": "15 d"}}
    )
    assert days(corrofleet.trace(scenario), "started") == [10, 30, 50]


def test_cost_is_per_position_read_and_a_position_in_work_is_not_read():
    part = {"inspection": {"cost": 1}, "corrective": {"duration": "15 d"}}
    scenario = single(
        lasting(5), {"inspect_every": "10 d"}, horizon="30 d", part=part, asset={"components": {"part": 3}}
    )
    assert mean(corrofleet.run(scenario, 2), "cost_per_year") == pytest.approx(6 * 365.25 / 30)


def test_a_part_that_fails_during_its_visit_gets_the_corrective_job():
    policy = {"inspect_every": "9 d", "replace_at": 0.8}
    trace = corrofleet.trace(
        single(lasting(10), policy, horizon="12 d", part={"inspection": {"duration": "2 d"}})
    )
    assert days(trace, "requested", "preventive") == days(trace, "started", "corrective") == [11]


def test_visits_come_closer_at_the_pace_of_each_phase():
    schedule = [{"environment": "sea", "duration": "100 d"}, {"environment": "site", "duration": "100 d"}]
    scenario = single(
        exponential(0.001),
        {"inspect_every": {"availability": 0.97}},
        horizon="200 d",
        asset={"schedule": schedule},
        environments={"sea": {"factor": 2}, "site": {}},
    )
    sea, land = corrofleet.check(scenario).intervals.interval_hours / 24
    assert land == pytest.approx(2 * sea)
    expected = [sea, 2 * sea, 3 * sea, 100 + (4 - 100 / sea) * land]
    assert days(corrofleet.trace(scenario), "started", "inspection") == pytest.approx(expected)


def test_a_clock_that_stands_still_never_fails_a_part():
    scenario = single(exponential(1), {"inspect_every": "cost-optimal"}, environments={"site": {"factor": 0}})
    assert mean(corrofleet.run(scenario, 2), "availability") == 1


@pytest.mark.parametrize("engine", ["compiled", "simpy"])
@pytest.mark.parametrize(
    ("cause", "lacking"),
    [
        ("down_awaiting_spare", {"spares": {"stock": 0, "lead_time": "100 d"}}),
        ("down_awaiting_crew", {"corrective": {"crew": "shop"}}),
    ],
)
def test_a_known_failure_beside_a_hidden_one_names_the_cause(tmp_path, engine, cause, lacking):
    """One of two parts is enough. The first fails at hour 10 and is found at 20; the second at 30 and 40."""
    (records := tmp_path / "records.csv").write_text(
        "asset,component,position,date,level\nunit-1,part,1,2027-01-04,90\nunit-1,part,2,2027-01-04,70\n"
    )
    scenario = single(
        lasting(100) | {"time_unit": "h"},
        {"inspect_every": "20 h"},
        horizon="50 h",
        part=lacking,
        asset={"components": {"part": 2}, "needed": {"part": 1}},
        crews={"shop": {"shift": {"days": "fri"}}},
        start="2027-01-04",  # a Monday
        records=str(records),
    )
    result = corrofleet.run(scenario, 2, engine=engine)
    assert mean(result, cause) == pytest.approx(20 / 50)
    assert mean(result, "down_undetected") == 0
    assert mean(result, "apparent_availability") == pytest.approx(1 - 10 / 50)


@pytest.mark.parametrize("duration", ["0 h", "1 min"])
def test_a_repair_is_no_opportunity_to_replace_its_own_part(duration):
    rule = {"inspect_every": "60 d", "repair_at": 0.5, "opportunistic_at": 0.4}
    part = {"repair": {"removes": 0.2, "duration": duration}}
    trace = corrofleet.trace(single(lasting(100), rule, horizon="61 d", part=part))
    assert days(trace, "started", "repair") == [60] and days(trace, "started", "preventive") == []


@pytest.mark.parametrize(("key", "job"), [("replace_at", "preventive"), ("repair_at", "repair")])
def test_a_reading_exactly_at_a_threshold_calls_for_the_work(key, job):
    policy, part = {"inspect_every": "25 d", key: 0.5}, {"repair": {"removes": 1}}
    assert days(
        corrofleet.trace(single(lasting(100), policy, horizon="80 d", part=part)), "started", job
    ) == [50]


@pytest.mark.parametrize(("visit", "spells"), [("0 d", 1), ("1 d", 2)])
def test_a_visit_that_takes_time_needs_a_set_up_and_shares_it_with_the_job_that_follows(visit, spells):
    """There are visits on days 10 and 20, and the second calls for a replacement."""
    part = {"inspection": {"duration": visit}, "preventive": {"duration": "2 d"}}
    policy = {"inspect_every": "10 d", "replace_at": 0.15}
    scenario = single(lasting(100), policy, horizon="25 d", part=part, asset={"setup_cost": 1000})
    assert mean(corrofleet.run(scenario, 2), "cost_per_year") == pytest.approx(1000 * spells * 365.25 / 25)


def test_the_components_that_hold_an_asset_down_share_the_cost_equally():
    lives = {"first": 10, "second": 20, "sound": 999}
    scenario = single(
        None,
        horizon="30 d",
        components={name: {"model": lasting(life)} for name, life in lives.items()},
        asset={"components": dict.fromkeys(lives, 1), "downtime_cost": "1/d"},
    )
    result = corrofleet.run(scenario, 2)
    costs = [detail(result, "component", name, "cost_per_year")["mean"] * 30 / 365.25 for name in lives]
    assert costs == pytest.approx([10 + 5, 5, 0])
