"""What the results of a programme show: its years, its timeline and its verdict."""

import math

import numpy as np
import pytest

import corrofleet
from programmes import PLACES, TOUR, checked
from support import (
    case,
    exponential,
    lasting,
    single,
)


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


def test_a_check_on_new_years_day_falls_in_that_calendar_year():
    scenario = checked({"every": {"months": "jan"}}, {"cost": 1}, horizon="8.5 y", start="2027-01-01")
    years = corrofleet.run(scenario, 2).by_year
    assert list(years.cash) == [0] + [1] * 8 and list(years.days[:3]) == [365, 366, 365]


def test_the_verdict_says_when_the_cheapest_policy_falls_behind_with_its_checks():
    changes = {
        "checks.depot.cost": 100,
        "checks.depot.duration": "20 d",
        "policies.plan.checks.depot.grace": None,
    }
    two_docks = {"checks": {"depot": {"every": "100 d", "inspect": "part"}}, "crews": {"dock": 2}}
    result = corrofleet.run(case("one-dock", changes | {"policies.two": two_docks}), 2)
    assert (
        result.leader == "plan"
        and "of the depot checks of unit" in result.verdict
        and "wins" not in result.verdict
    )


def test_the_timeline_shows_the_saw_tooth():
    result = corrofleet.run(single(exponential(0.002), {"inspect_every": "6 mo"}, asset={"count": 50}), 200)
    shape = result.timeline["mean"].to_numpy().reshape(20, 12).mean(axis=0)
    assert shape == pytest.approx(np.exp(-0.002 * 365.25 / 24 * (np.arange(12) + 0.5)), abs=0.005)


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
