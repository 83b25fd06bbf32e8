"""Interval formulas against closed forms and brute force."""

import math

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import corrofleet
from support import WIENER, assert_agrees, case, lasting, single


def interval(scenario):
    return corrofleet.check(scenario).intervals.interval_hours.iloc[0]


@pytest.mark.parametrize(
    ("policy", "factor", "hours"),
    [
        ({"inspect_every": "cost-optimal"}, 1, 15.8480),
        ({"inspect_every": "cost-optimal"}, 2, 11.2183),
        ({"inspect_every": "cost-optimal", "assume_factor": 1}, 2, 15.8480),
        ({"inspect_every": "cost-optimal-first-order"}, 1, 11.1826),
        ({"inspect_every": "cost-optimal-first-order"}, 2, 7.9089),
        ({"inspect_every": {"availability": 0.99}}, 1, 50.336),
        ({"inspect_every": {"availability": 0.99}}, 4, 50.336 / 4),
    ],
)
def test_the_carrier_example(policy, factor, hours):
    scenario = case("hidden-exponential", {"policies.plan": policy, "environments.site.factor": factor})
    assert interval(scenario) == pytest.approx(hours, rel=1e-5)


@pytest.mark.parametrize("downtime", [9, 50, 1e3, 1e7])
def test_the_exponential_optimum_solves_its_equation(downtime):
    changes = {"policies.plan.inspect_every": "cost-optimal", "assets.unit.downtime_cost": f"{downtime}/h"}
    share = 1000 / (downtime / 0.0004 - 20000)
    x = optimize.brentq(lambda x: 1 - (1 + x) * math.exp(-x) - share, 0, 50, xtol=1e-14)
    assert interval(case("hidden-exponential", changes)) == pytest.approx(x / 0.0004, rel=1e-4)


@pytest.mark.parametrize(
    ("sigma", "inspection"), [(0.012, 5), (0.003, 40), (0.001, 10), (0.0005, 2), (0.05, 30)]
)
def test_the_global_minimum_is_found_among_several(sigma, inspection):
    shape = (1.5 / sigma) ** 2
    life = stats.invgauss(750 / shape, scale=shape)
    grid = np.linspace(0, life.isf(1e-10), 20001)
    survival = life.sf(grid)

    def cost(days):
        visits = np.interp(np.arange(0, grid[-1], days), grid, survival).sum()
        return (inspection * visits + 100 + visits * days - 750) / (visits * days)

    part = {"inspection": {"cost": inspection}, "corrective": {"cost": 100}}
    scenario = single(
        WIENER | {"sigma": sigma},
        {"inspect_every": "cost-optimal"},
        part=part,
        asset={"downtime_cost": "1/d"},
    )
    assert cost(interval(scenario) / 24) <= min(map(cost, np.arange(20, 1500, 0.5))) * (1 + 1e-5)


def test_where_inspecting_never_pays_there_is_none_and_a_note():
    changes = {"policies.plan.inspect_every": "cost-optimal", "assets.unit.downtime_cost": "8/h"}
    check = corrofleet.check(case("hidden-exponential", changes))
    assert check.intervals.interval_hours.iloc[0] == math.inf
    assert "never pays" in check.warnings[0]


CARRIER = [
    "--rate",
    "0.0004/h",
    "--inspection-cost",
    1000,
    "--replacement-cost",
    20000,
    "--downtime-cost",
    "20000/h",
]


@pytest.mark.parametrize(
    ("factor", "exact", "shortcut"),
    [(1, (15.8480, 134.332), (11.1826, 142.071)), (2, (11.2183, 194.547), (7.9089, 205.528))],
)
def test_the_command_gives_the_exact_and_the_published_figures(cli, factor, exact, shortcut):
    data = cli(
        "interval", *CARRIER, "--factor", factor, "--availability", 0.99, "--reliability", 0.9, "--json"
    )
    for rule, figures in (("cost_optimal", exact), ("first_order", shortcut)):
        assert (data[rule]["interval_hours"], data[rule]["cost_per_hour"]) == pytest.approx(figures, rel=1e-5)
    assert data["first_order"]["excess"] == pytest.approx(shortcut[1] / exact[1] - 1, rel=1e-3)
    assert data["availability_target"]["interval_hours"] == pytest.approx(50.336 / factor, rel=1e-5)
    assert data["reliability_target"]["interval_hours"] == pytest.approx(-math.log(0.9) / 0.0004 / factor)


@pytest.mark.parametrize(
    ("option", "value", "note"),
    [("--downtime-cost", "8/h", "never pays"), ("--inspection-cost", 0, "no finite optimum")],
)
def test_no_bound_of_the_search_is_given_as_an_answer(cli, option, value, note):
    data = cli("interval", *CARRIER, option, value, "--json")
    assert data["cost_optimal"]["interval_hours"] is None
    assert note in data["verdict"]


@pytest.mark.parametrize(
    ("shape", "age", "rate"), [(2.5, 493.047, 0.00346204), (1, None, None), (0.6, None, None)]
)
def test_the_best_replacement_age(cli, shape, age, rate):
    model = f"{{type: weibull, time_unit: h, scale: 1000, shape: {shape}}}"
    data = cli("interval", "--model", model, "--replacement-cost", 5, "--preventive-cost", 1, "--json")[
        "replacement_age"
    ]
    assert (data["interval_hours"], data["cost_per_hour"]) == (
        pytest.approx((age, rate), rel=2e-6) if age else (None, None)
    )


@pytest.mark.parametrize(
    "model",
    [
        WIENER | {"exponent": 0.9, "drift": 0.004},
        WIENER | {"drift_cv": 0.3},
        WIENER | {"sigma": 0.05},
        {"type": "gamma", "time_unit": "d", "shape": 0.002, "scale": 0.3, "limit": 1.5, "exponent": 1.2},
        {
            "type": "power-law",
            "time_unit": "d",
            "coefficient": 1e-5,
            "exponent": 2,
            "limit": 1.5,
            "coefficient_cv": 0.4,
        },
    ],
)
def test_the_integral_for_replace_at_matches_simulation(model):
    part = {"inspection": {"cost": 1}, "preventive": {"cost": 10}, "corrective": {"cost": 90}}
    policy = {"inspect_every": "120 d", "replace_at": 0.7}
    scenario = single(model, policy, horizon="9000 y", part=part, asset={"downtime_cost": "1/d"})
    formula = corrofleet.interval(scenario, replace_at=0.7, every="120 d").to_dict()["on_condition"]
    result = corrofleet.run(scenario, 40)
    assert_agrees(result, "cost_per_year", formula["cost_per_hour"] * 8766, bias=3e-4)
    assert_agrees(result, "down_undetected", 1 - formula["availability"], bias=3e-4)


def test_every_part_of_a_scenario_gets_intervals_and_plots(cli, tmp_path):
    parts = cli("interval", "rudders", "--out", "out", "--json")["parts"]
    assert [part["environment"] for part in parts] == ["slow", "medium", "fast"]
    assert parts[0]["mean_life_hours"] / parts[2]["mean_life_hours"] == pytest.approx(
        math.exp(200 * (1 / 27 - 1 / 33) / 1.987)
    )
    assert {"cost-interval.png", "interval-factor.png"} <= {
        path.name for path in (tmp_path / "out").iterdir()
    }


@pytest.mark.parametrize(
    "words", [[], ["--rate", "0.0004"], ["rudders", "--factor", 2], [*CARRIER, "--availability", 99]]
)
def test_bad_options(cli, words):
    assert cli("interval", *words, code=2).startswith("Error")


def test_the_best_age_counts_the_time_that_replacements_take_and_its_cost():
    life = stats.weibull_min(2.5, scale=1000)

    def cost(age):
        failed = life.cdf(age)
        down = 20 * (1 - failed) + 200 * failed
        return (100 * (1 - failed) + 500 * failed + 3 * down) / (integrate.quad(life.sf, 0, age)[0] + down)

    part = {
        "failure": "evident",
        "preventive": {"cost": 100, "duration": "20 h"},
        "corrective": {"cost": 500, "duration": "200 h"},
    }
    model = {"type": "weibull", "time_unit": "h", "scale": 1000, "shape": 2.5}
    found = corrofleet.interval(single(model, part=part, asset={"downtime_cost": "3/h"})).to_dict()[
        "replacement_age"
    ]
    best = optimize.minimize_scalar(cost, bounds=(100, 2000))
    assert (found["interval_hours"], found["cost_per_hour"]) == pytest.approx((best.x, best.fun), rel=1e-4)


@pytest.mark.parametrize(("every", "hours"), [("16 h", 16), ("cost-optimal", 15.8480)])
def test_a_multiple_stretches_a_fixed_or_a_derived_interval(every, hours):
    policy = {"inspect_every": every, "interval_multiple": 2.5}
    assert interval(case("hidden-exponential", {"policies.plan": policy})) == pytest.approx(
        2.5 * hours, rel=1e-5
    )


def test_a_derived_interval_takes_washing_at_its_average_effect():
    """Four days in ten at a quarter of the pace make 0.7 of it."""
    changes = {
        "components.part.washing": {"factor": 0.25, "lasts": "4 d"},
        "policies.plan": {"inspect_every": {"availability": 0.99}, "wash_every": "10 d"},
    }
    assert interval(case("hidden-exponential", changes)) == pytest.approx(50.336 / 0.7, rel=1e-5)


def test_inspecting_pays_only_if_a_life_is_worth_a_visit_as_well_as_a_replacement():
    """A mean life of 2,500 h is worth 20,500, and the two cost 21,000."""
    changes = {"policies.plan.inspect_every": "cost-optimal", "assets.unit.downtime_cost": "8.2/h"}
    assert interval(case("hidden-exponential", changes)) == math.inf


@pytest.mark.parametrize("target", [0.4, 0.6, 0.85, 0.875, 0.9])
def test_with_a_certain_life_every_shorter_interval_meets_the_availability(target):
    intervals = np.arange(1, 300, 0.001)
    first_miss = intervals[np.argmax(100 / (np.ceil(100 / intervals) * intervals) < target - 1e-12)]
    scenario = single(lasting(100), {"inspect_every": {"availability": target}})
    assert corrofleet.check(scenario).intervals.interval_hours[0] / 24 == pytest.approx(first_miss, abs=0.002)


def test_intervals_say_that_they_pass_over_requirements():
    free = corrofleet.single_part({"type": "exponential", "time_unit": "d", "rate": 0.01}, inspection_cost=1)
    bound = free.with_changes({"requirements": {"availability": 0.99}})
    assert [
        any("requirements" in note for note in corrofleet.interval(own).warnings) for own in (free, bound)
    ] == [False, True]
