"""When work falls due, from each asset's usage to date and its last checks."""

from functools import partial

import numpy as np
import pytest

import corrofleet
from corrofleet.engine.build.plan import Plan
from corrofleet.prognosis.status import entries, replaced_at_checks
from corrofleet.scenario.fleet import groups
from corrofleet.studies.next_work import next_attention, next_checks
from jets import SEA_AND_HOME, ago, depot, jets, notes
from support import days


@pytest.fixture
def fleet(tmp_path):
    return partial(jets, tmp_path)


def due(scenario, policy="plan", check="depot", column="due_hours"):
    table = next_checks(Plan(scenario, policy))
    return list((table[column][table.check == check] / 24).round(4))


def attention(scenario):
    """In days, for each jet's skin and then its pump."""
    return list((next_attention(Plan(scenario, "plan")) / 24).round(4))


def test_a_check_counts_from_its_last_date_and_usage(fleet):
    rows = [
        f"A,2000,{ago(100)},1650",
        f"B,2000,{ago(450)},1990",
        f"C,2000,{ago(100)},",
        "D,2000,,1900",
        "E,2200,,",
    ]
    register = "tail,flight hours,last depot,last depot flight hours,in service\n"
    register += "".join(f"{row},{ago(1000)}\n" for row in rows)
    scenario = fleet(register, depot(every=["400 flight_hours", "500 d"]))
    # C has flown 2 hours a day; D's check was 50 days ago at that pace; E's was at 2000 hours.
    assert due(scenario) == [50, 50, 200, 300, 200]
    assert due(scenario, column="last_hours") == [-100, -450, -100, -50, round(-200 / 2.2, 4)]


def test_a_larger_check_restarts_those_that_it_includes(fleet):
    register = f"tail,in service,last depot,last phase\nA,{ago(990)},{ago(30)},{ago(80)}\n"
    register += f"B,{ago(990)},{ago(130)},\nC,{ago(450)},,\nD,{ago(450)},,{ago(120)}\n"
    policy = {"checks": {"depot": {"every": "420 d"}, "phase": {"every": "100 d", "inspect": ["skin"]}}}
    scenario = fleet(register, policy, checks={"depot": {"includes": ["phase"]}, "phase": {}})
    assert due(scenario, check="phase") == [70, 70, 70, -20]  # D's own date outweighs an assumed depot check


@pytest.mark.parametrize("engine", ["compiled", "simpy"])
def test_grace_runs_from_when_the_check_really_fell_due(fleet, engine):
    scenario = fleet(
        f"tail,last depot\nA,{ago(420)}\n",
        depot(every="400 d", grace="30 d"),
        asset={"schedule": SEA_AND_HOME},
        checks={"depot": {"where": ["home"]}},
        horizon="200 d",
    )
    assert (due(scenario), due(scenario, column="start_hours")) == ([-20], [100])
    result = corrofleet.run(scenario, replications=2, engine=engine)
    assert result.summary.loc[("plan", "availability"), "mean"] == pytest.approx(1 - 90 / 200)
    assert "already due for 1 of 1 jet" in notes(scenario)


def test_an_overdue_check_is_done_at_once_even_while_usage_stands_still(fleet):
    schedule = [SEA_AND_HOME[0] | {"usage": {"flight_hours": "0/d"}}, SEA_AND_HOME[1]]
    scenario = fleet(
        "tail,flight hours,last depot flight hours\nA,500,100\n",
        depot(every="100 flight_hours"),
        asset={"schedule": schedule},
        horizon="400 d",
    )
    trace = corrofleet.trace(scenario)
    assert days(trace, "started", "depot check") == [0, 300]


def test_entry_is_inferred_from_usage(fleet):
    schedule = [SEA_AND_HOME[0] | {"usage": {"flight_hours": "3/d"}}, SEA_AND_HOME[1]]
    register = f"tail,flight hours,last depot\nA,80,\nB,430,\nC,,\nD,0,\nE,10,{ago(70)}\n"
    scenario = fleet(register, asset={"schedule": schedule})
    np.testing.assert_allclose(entries(scenario, groups(scenario)[0]) / 24, [-60, -210, np.nan, 0, -70])


def test_first_and_age_limits_go_by_real_usage(fleet):
    register = f"tail,in service,flight hours\nA,{ago(1000)},2000\nB,{ago(1000)},500\n"
    parts = {"skin": {"first_inspection": "2100 flight_hours"}, "pump": {"replace_after": "600 flight_hours"}}
    records = f"asset,component,date,event,level\nA,pump,{ago(200)},replaced,\n"
    scenario = fleet(register, {"components": parts}, records=records)
    assert attention(scenario) == [100, 200, 1600, 100]
    assert next_checks(Plan(scenario, "plan")).empty


def test_a_policy_counts_its_own_interval_from_the_past_policys_last_check(fleet):
    others = {
        "longer": depot(every="450 d"),
        "shorter": depot(every="150 d"),
        "new": {"checks": {"phase": {"every": "70 d", "inspect": ["skin"]}}},
        "campaign": {"checks": {"phase": {"first": "900 d", "inspect": ["skin"]}}},
    }
    scenario = fleet(f"tail,in service\nA,{ago(1000)}\nB,{ago(300)}\n", depot(every="400 d"), others=others)
    assert [due(scenario, name) for name in ("plan", "longer", "shorter")] == [
        [200, 100],
        [250, 150],
        [-50, -150],
    ]
    assert [due(scenario, name, "phase") for name in ("new", "campaign")] == [[70, 70], [0, 600]]


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"assets.jet.usage.flight_hours": "4/d"}, 50),
        ({"policies.plan.checks.depot.every": "450 flight_hours"}, 250),
    ],
)
def test_a_what_if_does_not_rewrite_the_past(fleet, changes, expected):
    scenario = fleet(f"tail,in service\nA,{ago(1000)}\n", depot(every="400 flight_hours"), changes=changes)
    assert due(scenario) == [expected]


def test_a_what_if_on_rotation_keeps_each_members_past(fleet):
    schedule = [SEA_AND_HOME[0] | {"usage": {"flight_hours": "0/d"}}, SEA_AND_HOME[1]]
    scenario = fleet(
        f"tail,last depot\nA,{ago(30)}\nB,{ago(30)}\n",
        depot(every="40 flight_hours"),
        asset={"schedule": schedule, "rotate": True},
        changes={"assets.jet.rotate": False},
    )
    assert due(scenario) == [110, 140]  # B has been at sea for 75 days


@pytest.mark.parametrize("asset", [{}, {"schedule": SEA_AND_HOME}])
def test_past_checks_lasted_their_mean_time(fleet, asset):
    every = {"sea": "300 d", "home": "300 d"}
    policy, checks = depot(every=every, restart="end"), {"depot": {"duration": "50 d"}}
    scenario = fleet(f"tail,in service\nA,{ago(1200)}\n", policy, checks=checks, asset=asset)
    assert due(scenario) == [150]  # begun at the ages of 300, 650 and 1000 days


def test_a_check_on_set_dates_is_overdue_if_one_was_missed(fleet):
    register = "tail,in service,last depot\nA,2020-01-01,2026-04-02\nB,2020-01-01,2026-10-01\nC,2020-01-01,\n"
    scenario = fleet(register, depot(every={"months": ["apr", "oct"]}))
    assert (due(scenario), due(scenario, column="last_hours")[2]) == ([-92, 90, 90], -92)


def test_a_one_off_check_in_the_past_is_noted(fleet):
    scenario = fleet(f"tail,in service\nA,{ago(1000)}\nB,{ago(100)}\n", depot(first="300 d"))
    assert due(scenario) == [np.inf, 200]
    assert "one-off depot check is taken to be in the past for 1 of 2 jet" in notes(scenario)


def test_a_sample_begins_with_the_longest_unseen(fleet):
    scenario = fleet(
        f"tail,last depot\nA,{ago(40)}\nB,{ago(240)}\nC,\nD,{ago(140)}\n", depot(every="100 d", sample=1)
    )
    assert due(scenario) == attention(scenario)[::2] == [360, 160, 60, 260]
    assert [days(corrofleet.trace(scenario, asset=name), "started", "depot check")[0] for name in "AC"] == [
        360,
        60,
    ]


def test_parts_replaced_at_past_checks(fleet):
    register = f"tail,in service,last depot\nA,{ago(1000)},{ago(30)}\nB,{ago(1000)},\nC,{ago(100)},\n"
    scenario = fleet(register, depot(every="400 d", replace=["pump"]))
    found = replaced_at_checks(scenario, "jet", "pump")
    assert found.to_dict("index") == {
        "A": {"time": -720, "recorded": True},
        "B": {"time": -4800, "recorded": False},
    }
    assert replaced_at_checks(scenario, "jet", "skin").empty


def test_attention_waits_for_each_jobs_place(fleet):
    scenario = fleet(
        f"tail,last depot\nA,{ago(380)}\n",
        depot(every="400 d", replace=["pump"]),
        asset={"schedule": SEA_AND_HOME},
        changes={"components.pump.preventive": {"where": ["home"]}, "horizon": "50 d"},
    )
    assert attention(scenario) == [20, 100]


@pytest.mark.parametrize(("grace", "expected"), [("never", 100), ("25 d", 55)])
def test_a_smaller_check_stands_aside_while_its_grace_lasts(fleet, grace, expected):
    policy = {"depot": {"every": "10 d"}, "phase": {"every": "30 d", "inspect": ["skin"], "grace": grace}}
    checks = {"depot": {"includes": ["phase"], "where": ["home"]}, "phase": {}}
    scenario = fleet("tail\nA\n", {"checks": policy}, asset={"schedule": SEA_AND_HOME}, checks=checks)
    assert (due(scenario, check="phase"), attention(scenario)[0]) == ([30], expected)
