"""The cheapest intervals, thresholds and tables, against published figures and methods of the tests' own."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

import corrofleet
from corrofleet import InputError
from corrofleet.engine.build.plan import Plan
from corrofleet.intervals.plans import best_adaptive, best_fixed
from corrofleet.intervals.predict import predict, predict_plainly
from corrofleet.scenario.fleet import installations
from support import FAULTS, assert_agrees, days, exponential, lasting, mean, single

THRESHOLD = FAULTS / "answers" / "threshold.yaml"
FLEET_YEAR = 5 * 8766
JOBS = {"inspection": {"cost": 300}, "preventive": {"cost": 4000}, "corrective": {"cost": 30000}}
WIENER = {"type": "wiener", "time_unit": "d", "drift": 0.002, "sigma": 0.02, "limit": 1.5}
GAMMA = {"type": "gamma", "time_unit": "d", "shape": 0.02, "scale": 0.1, "limit": 1.5}
POWER = lasting(1.5) | {"coefficient": 0.0146, "exponent": 0.7, "coefficient_cv": 0.25}
FATIGUE = {
    "type": "fatigue",
    "time_unit": "y",
    "usage": "cycles",
    "log_mean": 6.8,
    "log_sd": 0.2,
    "beta": -0.2,
}
JOINT = {"inspect_every": "cost-optimal", "replace_at": "cost-optimal"}
ADAPTIVE = {"inspect_every": "adaptive"}
SLOW_JOBS = {
    "inspection": {"cost": 200, "duration": "6 h"},
    "preventive": {"cost": 2000, "duration": "5 d"},
    "corrective": {"cost": 9000, "duration": {"distribution": "exponential", "mean": "25 d"}},
}
COATED = {"coating": {"life": {"distribution": "lognormal", "mean": "300 d", "sd": "150 d"}}}


def fleet(model, policy=None, part=None, asset=None, horizon="3000 y", **top):
    asset = {"downtime_cost": "400/d", "usage": {"cycles": "1/d"}, "usage_when_down": True} | (asset or {})
    return single(model, policy, horizon=horizon, part=JOBS | (part or {}), asset=asset, **top)


def position(scenario):
    return (installation := installations(scenario)[0]), installation.average()


def in_force(scenario):
    return corrofleet.check(scenario).intervals.iloc[0]


def notes(scenario):
    return " ".join(corrofleet.check(scenario).warnings)


def test_the_formula_allows_for_the_policys_threshold():
    result = corrofleet.run(THRESHOLD, 200)
    hours = result.intervals.set_index("policy").interval_hours
    assert list(hours[["formula", "formula-with-threshold"]] / 24) == pytest.approx([36.21, 86.6], abs=0.1)
    assert mean(result, "cost_per_year", "formula-with-threshold") == pytest.approx(20_800, rel=0.015)
    (note,) = [note for note in result.warnings if "published formula" in note]
    assert note.startswith("Policy formula uses") and "81% less" in note


def test_the_best_plans_are_those_found_independently():
    """They are 121 d at 55%, for 20,133; and with a wait for every level, 254 d at first and 73%, for 17,076."""
    part = position(corrofleet.load(THRESHOLD))
    fixed, adaptive = best_fixed(*part), best_adaptive(*part)
    assert (fixed.hours / 24, fixed.share) == (pytest.approx(121, rel=0.02), 0.55)
    assert fixed.cost_per_hour * FLEET_YEAR == pytest.approx(20_133, rel=5e-4)
    assert 17_076 < adaptive.cost_per_hour * FLEET_YEAR < 17_076 * 1.007
    assert (adaptive.table[0] / 24, adaptive.share) == pytest.approx((254, 0.73), rel=0.06)
    assert len(adaptive.table) <= 8 and all(hours % 24 == 0 for hours in adaptive.table.values())


def least_cost_of_any_rule(share):
    """A day, for the gamma part: value iteration on levels rounded to the nearest 0.005."""
    levels, waits = np.arange(300) * 0.005, np.arange(10, 450, 10.0)
    edges = np.append(levels + 0.0025, 1.5)[:-1]
    steps = []
    for wait in waits:
        below = stats.gamma.cdf(edges - levels[:, None], 0.02 * wait, scale=0.1)
        moments = (np.arange(20) + 0.5) / 20 * wait
        down = stats.gamma.sf(1.4975 - levels[:, None], 0.02 * moments, scale=0.1).mean(axis=1) * wait
        steps.append((np.diff(below, prepend=0), 300 + 30000 * (1 - below[:, -1]) + 400 * down))
    moves, costs = map(np.array, zip(*steps, strict=True))

    def worth(rate):
        values = np.zeros(300)
        for _ in range(40):
            kept = (costs - rate * waits[:, None] + moves @ values).min(axis=0)
            values = np.minimum(kept, 4000) if share is None else np.where(levels < 1.5 * share, kept, 4000)
        return kept[0]

    return optimize.brentq(worth, 8, 14, xtol=1e-3)


@pytest.mark.parametrize("share", [None, pytest.param(0.5, marks=pytest.mark.slow)])
def test_the_short_table_is_within_about_a_percent_of_any_rule(share):
    cost = 24 * best_adaptive(*position(fleet(GAMMA)), share).cost_per_hour
    assert 0.998 < cost / least_cost_of_any_rule(share) < 1.012


@pytest.mark.parametrize(
    "model", [WIENER | {"drift_cv": 0.3}, GAMMA | {"exponent": 1.3, "shape": 0.003}, POWER, FATIGUE]
)
def test_a_table_of_one_row_costs_what_the_older_integral_says(model):
    part = position(fleet(model))
    ours, theirs = predict(*part, {0: 2400.0}, 0.67), predict_plainly(*part, 2400.0, 0.67)
    assert ours.cost_per_hour == pytest.approx(theirs.cost_per_hour, rel=3e-3)
    assert ours.availability == pytest.approx(theirs.availability, abs=2e-5)


def test_no_interval_and_threshold_on_a_grid_beats_the_best_fixed_plan():
    part = position(fleet(POWER))
    grid = [(24.0 * wait, share / 100) for wait in range(100, 500, 20) for share in range(40, 90, 4)]
    least = min(predict_plainly(*part, *plan).cost_per_hour for plan in grid)
    assert best_fixed(*part).cost_per_hour <= 1.002 * least


def test_a_certain_life_is_seen_once_just_before_it_ends():
    plan = best_fixed(*position(fleet(lasting(100))))
    assert 98 < plan.hours / 24 < 100 and plan.cost_per_hour == pytest.approx(4300 / plan.hours)


def test_no_plan_rests_on_the_time_that_a_replacement_takes():
    scenario = fleet(lasting(100), JOINT, {"preventive": {"cost": 100, "duration": "9 d"}}, horizon="20 y")
    assert mean(corrofleet.run(scenario, 2), "failures_per_year") == 0


CASES = {
    "varying rate, coated, slow jobs": (WIENER | {"drift_cv": 0.25}, COATED | SLOW_JOBS),
    "evident": (GAMMA, SLOW_JOBS | {"failure": "evident"}),
    "power law": (POWER, {}),
    "coated fatigue": (FATIGUE, COATED),
    "speeding up": (GAMMA | {"exponent": 1.4, "shape": 0.0014}, {}),
    "slowing down": (WIENER | {"exponent": 0.7, "drift": 0.0146, "sigma": 0.04}, {}),
    "little noise": (WIENER | {"sigma": 0.002}, {}),
    "evident power law": (POWER, {"failure": "evident"}),
}


@pytest.mark.parametrize(
    "name", [*list(CASES)[:4], *(pytest.param(name, marks=pytest.mark.slow) for name in list(CASES)[4:])]
)
def test_derived_plans_cost_what_they_say(name):
    model, part = CASES[name]
    scenario = fleet(model, part=part, policies={"fixed": JOINT, "adaptive": ADAPTIVE})
    result, own = corrofleet.run(scenario, 100), position(scenario)
    for policy, best in (("fixed", best_fixed), ("adaptive", best_adaptive)):
        assert_agrees(result, "cost_per_year", best(*own).cost_per_hour * 8766, policy, bias=2e-3)
        plan = Plan(scenario, policy)
        outcome = predict(*own, plan.visits[0][0], plan.rules[0].replace_at)
        assert outcome.cost_per_hour == pytest.approx(best(*own).cost_per_hour, rel=2e-3)
        assert_agrees(result, "availability", outcome.availability, policy, bias=1e-4)
    assert result.best == "adaptive"


@pytest.mark.parametrize(("model", "positions", "least"), [(WIENER, 4, 0.03), (POWER, 2, 0), (POWER, 12, 0)])
def test_a_table_allows_for_the_worst_of_several_positions_setting_each_visit(model, positions, least):
    """One position's table would cost more than the fixed plan."""
    asset, policies = {"components": {"part": positions}}, {"fixed": JOINT, "adaptive": ADAPTIVE}
    scenario = fleet(model, asset=asset, horizon="600 y", policies=policies)
    result, own = corrofleet.run(scenario, 100), position(scenario)
    saving = 1 - mean(result, "cost_per_year", "adaptive") / mean(result, "cost_per_year", "fixed")
    assert saving >= least
    assert 1 - best_adaptive(*own).cost_per_hour / best_fixed(*own).cost_per_hour == pytest.approx(
        saving, abs=0.03
    )


def test_the_best_threshold_for_an_interval_is_the_same_at_visits_and_at_checks():
    part = position(fleet(WIENER))
    best = min(range(40, 70), key=lambda n: predict_plainly(*part, 24 * 180.0, n / 100).cost_per_hour) / 100
    check = {"checks": {"look": {"every": "180 d", "inspect": ["part"]}}}
    for rule in ({"inspect_every": "180 d"}, {"inspect_every": "90 d", "interval_multiple": 2}, check):
        scenario = fleet(WIENER, rule | {"replace_at": "cost-optimal"}, checks={"look": {}})
        assert in_force(scenario).replace_at == best


def test_a_part_that_checks_read_often_enough_gets_no_visits_and_a_threshold_for_the_checks():
    check = {"checks": {"look": {"every": "60 d", "inspect": ["part"]}}}
    scenario = fleet(WIENER, JOINT | check, checks={"look": {}})
    alone = in_force(fleet(WIENER, {"inspect_every": "60 d", "replace_at": "cost-optimal"}))
    assert (in_force(scenario).interval_hours, in_force(scenario).replace_at) == (math.inf, alone.replace_at)
    assert "checks read part often enough" in notes(scenario)


@pytest.mark.parametrize(("given", "share"), [(0.6, 0.6), ("never", 1), ("cost-optimal", 0.71), (None, 0.71)])
def test_adaptive_keeps_a_threshold_that_is_given(given, share):
    assert in_force(fleet(WIENER, ADAPTIVE | {"replace_at": given})).replace_at == share


def test_a_wait_accrues_at_the_pace_of_each_place():
    schedule = [{"environment": "sea", "duration": "50 d"}, {"environment": "land", "duration": "2 y"}]
    places = {"sea": {"factor": 3}, "land": {"factor": 1}}
    scenario = fleet(
        POWER,
        ADAPTIVE | {"replace_at": 0.95},
        asset={"schedule": schedule},
        horizon="2 y",
        environments=places,
    )
    sea, land = Plan(scenario, "plan").visits[0]
    trace = corrofleet.trace(scenario, engine="compiled")
    first, second = days(trace, "started", "inspection")[:2]
    assert first == pytest.approx(50 + (1 - 1200 / sea[0]) * land[0] / 24)
    reading = trace[trace.event == "read"].level.iloc[0] / 1.5
    assert second - first == pytest.approx(land[max(row for row in land if row <= reading)] / 24)


def test_the_papers_formulas_stay_as_they_were():
    for rule in ({}, {"replace_at": 1}):
        hours = in_force(fleet(WIENER, {"inspect_every": "cost-optimal"} | rule, SLOW_JOBS)).interval_hours
        assert hours == corrofleet.interval(fleet(WIENER, part=SLOW_JOBS)).intervals.interval_hours[0]
    shortcut = in_force(fleet(WIENER, {"inspect_every": "cost-optimal-first-order", "replace_at": 0.65}))
    assert shortcut.interval_hours / 24 == pytest.approx(math.sqrt(300 * 750 / (400 - 40)))


def test_where_there_is_no_plan_a_policy_falls_back_with_a_note():
    for model, words in (
        (WIENER | {"sigma": 0.4}, "out of the integral's reach"),
        (exponential(0.002), "no level"),
    ):
        scenario = fleet(model, ADAPTIVE)
        assert best_fixed(*position(scenario)) is best_adaptive(*position(scenario)) is None
        assert (
            in_force(scenario).interval_hours
            == in_force(fleet(model, {"inspect_every": "cost-optimal"})).interval_hours
        )
        assert words in notes(scenario)
    assert "never pays" in notes(fleet(WIENER, JOINT, asset={"downtime_cost": "1/d"}))


@pytest.mark.parametrize(
    ("model", "policy", "part", "words"),
    [
        (WIENER, ADAPTIVE, {"inspection": {}}, "inspections cost nothing"),
        (WIENER, {"inspect_every": "90 d", "replace_at": "optimal"}, {}, "did you mean cost-optimal"),
        (WIENER, {"inspect_every": {"risk": 0.01}, "replace_at": "cost-optimal"}, {}, "needs a number"),
        (WIENER, {"replace_at": "cost-optimal"}, {}, "never inspected"),
        (WIENER, {"inspect_every": {0: "90 d", 0.5: "30 d"}}, {}, "by_reading"),
        (exponential(0.01), JOINT, {}, "no damage level"),
    ],
)
def test_what_cannot_be_derived_is_refused(model, policy, part, words):
    with pytest.raises(InputError, match=words):
        corrofleet.check(fleet(model, policy, part))


def test_what_a_plan_leaves_out_is_said():
    assert not notes(fleet(WIENER, ADAPTIVE))
    scenario = fleet(WIENER, ADAPTIVE, {"inspection": {"cost": 300, "error": 0.1}}, {"setup_cost": 50})
    assert "leaves out set-up costs and reading errors" in notes(scenario)
    assert corrofleet.interval(scenario).to_dict()["left_out"] == ["set-up costs", "reading errors"]


def test_the_command_gives_the_table_in_a_planners_words(cli, tmp_path):
    text = cli("interval", THRESHOLD, "--set", "components.part.unit=mm", "--out", "out")
    for shown in (text, (tmp_path / "out" / "report.html").read_text("utf-8")):
        assert "read 0.075 to 0.375 mm: come back in 190 d" in shown and "1.065 mm or more: replace" in shown
    data = corrofleet.load_results(tmp_path / "out").to_dict()
    assert data["cost_optimal"]["interval_hours"] / 24 == pytest.approx(36.21, abs=0.01)
    assert data["adaptive"]["saving"] == pytest.approx(1 - 17_076 / 20_133, abs=0.006)
    assert data["adaptive"]["by_reading"][1]["from_level"] == 0.075
    walls = cli("interval", THRESHOLD, "--set", "components.part.nominal=12.7")
    assert "read 12.625 to 12.325: come back in 190 d" in walls and "11.635 or less: replace" in walls
    assert "from 5%: 190 d" in cli("check", THRESHOLD, "--set", "policies.formula.inspect_every=adaptive")


@pytest.mark.slow
@pytest.mark.parametrize(
    "rule", [ADAPTIVE, JOINT, {"inspect_every": {"by_reading": {0: "2 y", 0.4: "6 mo"}}}]
)
def test_the_studies_take_the_new_rules(rule):
    scenario = corrofleet.load("todays-fleet", {"policies.new": rule})
    assert len(corrofleet.forecast(scenario, policy="new").parts)
    assert corrofleet.validate(scenario, policy="new", replications=10).verdict
    assert corrofleet.sweep(scenario, {"policies.new.interval_multiple": [1, 2]}, replications=10).verdict
    assert corrofleet.sensitivity(fleet(WIENER, rule, horizon="20 y"), replications=10).verdict


@pytest.mark.slow
def test_the_demo_explains_why_the_published_formula_costs_most():
    result = corrofleet.run("mixed-fleet", 200)
    assert result.best == "cost-optimal"
    assert result.warnings[0].startswith(
        "Policy formula uses the published formula for skin, bracket and rudder"
    )


def test_a_table_is_not_stretched_for_ever_where_visits_do_not_pay():
    spare_part = {"components": {"part": 2}, "needed": {"part": 0}}
    jobs = {
        "preventive": {"cost": 20, "duration": "4 d"},
        "corrective": {"cost": 70, "duration": "4 d", "stops": False},
    }
    scenario = fleet(lasting(40), {"inspect_every": "adaptive"}, jobs, spare_part)
    assert in_force(scenario).interval_hours == math.inf


@pytest.mark.parametrize("share", [0.7, 0.8, 0.9])
def test_a_certain_life_is_used_up_whatever_the_threshold(share):
    assert 0.98 * 500 < best_fixed(*position(fleet(lasting(500))), share).hours / 24 < 500


def test_a_derived_plan_says_that_it_supposes_new_parts(tmp_path):
    (records := tmp_path / "records.csv").write_text("asset,date,level\nunit-1,2027-01-01,1.4\n")
    assert "supposes new parts, but 1 of" in notes(fleet(WIENER, JOINT, horizon="9 y", records=str(records)))
