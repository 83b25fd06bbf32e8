"""Crews, shifts, spares, redundancy and readiness."""

import numpy as np
import pytest
from scipy import integrate, stats

import corrofleet
from support import assert_agrees, assert_near, case, days, detail, events, exponential, lasting, mean, single

SHOP = {"shop": {"count": 1}}


def chain(up, down):
    """The long-run law of a birth-death chain."""
    weights = np.cumprod([1, *(np.array(up) / down)])
    return weights / weights.sum()


@pytest.mark.parametrize(("fleet", "crews"), [(1, 1), (2, 1), (3, 2), (4, 1), (12, 2)])
def test_crews_match_the_repairman_chain(fleet, crews):
    changes = {
        "assets.unit.count": fleet,
        "crews.shop.count": crews,
        "assets.unit.required": fleet - fleet // 4,
    }
    result = corrofleet.run(case("crews", changes), 30)
    down = np.arange(fleet + 1)
    law, busy = chain(0.02 * (fleet - down[:-1]), np.minimum(down[1:], crews) / 8), np.minimum(down, crews)
    assert_agrees(result, "availability", 1 - law @ down / fleet, bias=3e-4)
    assert_agrees(result, "down_awaiting_crew", law @ (down - busy) / fleet, bias=3e-4)
    assert_near(detail(result, "crew", "shop", "utilisation"), law @ busy / crews, 3e-4)
    assert_near(
        detail(result, "crew", "shop", "mean_wait_hours"), 24 * 8 * (law @ (down - busy)) / (law @ busy), 3e-4
    )
    assert_near(detail(result, "asset", "unit", "readiness"), law[: fleet // 4 + 1].sum(), 3e-4)


@pytest.mark.parametrize(
    "lead_time",
    [
        "60 d",
        {"distribution": "lognormal", "mean": "60 d", "sd": "50 d"},
        {"distribution": "triangular", "min": "10 d", "mode": "30 d", "max": "140 d"},
    ],
)
def test_spares_depend_on_the_mean_lead_time_alone(lead_time):
    spares = {"stock": 3, "lead_time": lead_time, "holding_cost": "1/y"}
    result = corrofleet.run(case("spares", {"components.part.spares": spares}), 30)
    orders = np.arange(16)
    up = 12 - np.maximum(orders - 3, 0)
    law = chain(0.005 * up[:-1], orders[1:] / 60)
    assert_agrees(result, "down_awaiting_spare", 1 - law @ up / 12, bias=3e-4)
    assert_agrees(result, "holding_cost_per_year", law @ np.maximum(3 - orders, 0), bias=3e-4)
    assert_near(detail(result, "spares", "part", "fill_rate"), (law * up)[:3].sum() / (law @ up), 3e-4)


def test_two_of_three_positions():
    asset = {"components": {"part": 3}, "needed": {"part": 2}}
    result = corrofleet.run(
        single(exponential(0.01), {"inspect_every": "50 d"}, horizon="500 d", asset=asset), 5000
    )
    assert_agrees(result, "availability", 3 * -np.expm1(-1) / 1 - 2 * -np.expm1(-1.5) / 1.5)


def test_a_job_waits_for_the_shift_and_pauses_off_it():
    part = {"failure": "evident", "corrective": {"crew": "shop", "duration": "20 h"}}
    crews = {"shop": {"cost": "10/d", "shift": {"days": "mon-fri", "hours": "08:00-16:00"}}}
    scenario = single(lasting(6.75), horizon="14 d", part=part, crews=crews, start="2027-01-01")  # a Friday
    trace, result = corrofleet.trace(scenario), corrofleet.run(scenario, 2)
    assert days(trace, "started") == pytest.approx([7 + 8 / 24])
    assert days(trace, "finished") == pytest.approx([11.5])
    assert detail(result, "crew", "shop", "utilisation")["mean"] == pytest.approx(20 / 80)
    assert mean(result, "crew_cost_per_year") == pytest.approx(3652.5)


def test_corrective_jobs_go_first_and_a_waiting_part_can_fail():
    work = {"crew": "shop", "duration": "4 d"}
    part = {"failure": "evident", "preventive": work, "corrective": work}
    assets = {
        name: {"components": {"part": 1}, "environment": place, "count": count}
        for name, place, count in (("mild", "site", 3), ("harsh", "sea", 1))
    }
    places = {"site": {}, "sea": {"factor": 100 / 52}}
    scenario = single(
        lasting(100),
        {"replace_after": "50 d"},
        horizon="70 d",
        part=part,
        crews=SHOP,
        assets=assets,
        environments=places,
    )
    started = events(corrofleet.trace(scenario), "started")
    assert list(started.asset) == ["mild-1", "harsh-1", "mild-2", "mild-3"]
    assert list(started.detail) == ["preventive", "corrective", "preventive", "preventive"]


def test_a_job_takes_its_spare_before_its_crew():
    part = {
        "failure": "evident",
        "corrective": {"crew": "shop", "duration": "2 d"},
        "spares": {"stock": 0, "lead_time": "5 d"},
    }
    result = corrofleet.run(single(lasting(10), horizon="20 d", part=part, crews=SHOP, asset={"count": 2}), 2)
    shares = [mean(result, f"down_{cause}") for cause in ("awaiting_spare", "awaiting_crew", "in_work")]
    assert shares == pytest.approx([10 / 40, 2 / 40, 4 / 40])


@pytest.mark.parametrize(
    ("crew", "words"),
    [
        ({"count": 0}, "never do any work"),
        ({"shift": {"hours": "08:00-08:00"}}, "no hours"),
        ({"shift": {"days": []}}, "no days"),
        ({"shift": {"days": "mon-fry"}}, "did you mean fri"),
    ],
)
def test_a_crew_that_could_never_work_is_refused(crew, words):
    with pytest.raises(corrofleet.InputError, match=words):
        case("crews", {"crews.shop": crew})


@pytest.mark.parametrize(("horizon", "words"), [("100 d", "still growing"), ("20 y", "cannot keep up")])
def test_an_overloaded_crew_gets_a_warning(horizon, words):
    result = corrofleet.run(
        case("crews", {"assets.unit.count": 60, "horizon": horizon, "components.part.model.rate": 0.01}), 30
    )
    assert any(words in warning for warning in result.warnings)
    assert not corrofleet.run(case("crews", {"horizon": "20 y"}), 30).warnings


def test_lognormal_durations_have_the_mean_and_sd_given():
    part = {
        "failure": "evident",
        "corrective": {"duration": {"distribution": "lognormal", "mean": "4 d", "sd": "3 d"}},
    }
    trace = corrofleet.trace(
        single(lasting(500), horizon="900 d", part=part, asset={"count": 3000}), engine="compiled"
    )
    law = stats.lognorm(np.sqrt(np.log(1.5625)), scale=4 / 1.25)
    assert (law.mean(), law.std()) == pytest.approx((4, 3))
    assert stats.kstest(events(trace, "finished").day - 500, law.cdf).pvalue > 1e-3


def test_a_repair_needs_no_spare():
    part = {"repair": {"removes": 0.5}, "spares": {"stock": 0, "lead_time": "5 d"}}
    scenario = single(lasting(100), {"inspect_every": "40 d", "repair_at": 0.3}, horizon="60 d", part=part)
    assert days(corrofleet.trace(scenario), "started", "repair") == [40]
    assert detail(corrofleet.run(scenario, 2), "spares", "part", "requests_per_year")["mean"] == 0


@pytest.mark.parametrize(("wage", "holding"), [(100, 0), (0, 10)])
def test_the_costs_of_crews_and_shelves_are_discounted(wage, holding):
    """Three crews are paid throughout. One of two spares is taken after two years, and is back after 2.5."""
    part = {
        "failure": "evident",
        "corrective": {"crew": "shop"},
        "spares": {"stock": 2, "lead_time": "0.5 y", "holding_cost": f"{holding}/y"},
    }
    crews = {"shop": {"count": 3, "cost": f"{wage}/y"}}
    result = corrofleet.run(
        single(lasting(730.5), horizon="3 y", part=part, crews=crews, discount_rate=0.1), 2
    )
    whole, gap = (integrate.quad(lambda years: 1.1**-years, *span)[0] for span in ((0, 3), (2, 2.5)))
    assert mean(result, "present_value") == pytest.approx(3 * wage * whole + holding * (2 * whole - gap))
    assert mean(result, "cost_per_year") == pytest.approx(3 * wage + holding * 5.5 / 3)


def test_among_jobs_of_one_kind_the_oldest_goes_first():
    lives = {"a": 10, "b": 16, "c": 12}
    scenario = single(
        lasting(48),
        horizon="27 d",
        part={"failure": "evident", "corrective": {"crew": "shop", "duration": "8 d"}},
        crews=SHOP,
        assets={name: {"components": {"part": 1}, "environment": name} for name in lives},
        environments={name: {"factor": 48 / life} for name, life in lives.items()},
    )
    assert list(events(corrofleet.trace(scenario), "started").asset) == ["a-1", "c-1", "b-1"]


@pytest.mark.parametrize(
    ("stock", "cause"), [(0, "down_awaiting_spare"), (1, "down_awaiting_spare"), (2, "down_awaiting_crew")]
)
def test_a_wait_for_a_spare_is_counted_before_a_wait_for_a_crew(stock, cause):
    """Both positions fail as the weekend begins, and either would do."""
    part = {
        "failure": "evident",
        "corrective": {"crew": "shop"},
        "spares": {"stock": stock, "lead_time": "9 d"},
    }
    asset = {"components": {"part": 2}, "needed": {"part": 1}}
    crews = {"shop": {"shift": {"days": "mon-fri", "hours": "08:00-16:00"}}}
    result = corrofleet.run(single(lasting(5), horizon="7 d", part=part, asset=asset, crews=crews), 2)
    assert mean(result, cause) == pytest.approx(2 / 7)


@pytest.mark.parametrize(("start", "day"), [("2027-01-02", 2), ("2027-01-03", 1), ("2027-01-05", 6)])
def test_shifts_keep_to_the_weekdays_of_the_calendar(start, day):
    """The starts are a Saturday, a Sunday and a Tuesday, and the crew works on Mondays."""
    part = {"failure": "evident", "corrective": {"crew": "shop", "duration": "1 h"}}
    crews = {"shop": {"shift": {"days": ["mon"], "hours": "06:00-16:00"}}}
    trace = corrofleet.trace(single(lasting(0.5), horizon="7 d", part=part, crews=crews, start=start))
    assert days(trace, "started") == [day + 0.25]
