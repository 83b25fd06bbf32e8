"""Which inputs a sensitivity study moves, on fleets whose answers can be worked out."""

import math

import pytest

import corrofleet
from corrofleet.studies.inputs import every_input, together
from support import WIENER, lasting, single

CHECKED = {"checks": {"depot": {"every": "1 y", "inspect": ["part"]}}}


def effects(scenario, metric="cost_per_year", **options):
    table = corrofleet.sensitivity(scenario, replications=2, **options).effects
    return table[table.metric == metric].set_index("input")


def ends(table, key):
    return [table.at_low[key], table.at_high[key]]


def test_a_check_has_its_cost_and_duration_moved():
    checks = {"depot": {"cost": 1000, "duration": "10 d"}, "unused": {"cost": 5}}
    scenario = single(lasting(1e5), CHECKED, horizon="10.5 y", checks=checks)
    costs, down = effects(scenario), 10 * 2 / (10.5 * 365.25)
    assert ends(costs, "checks.depot.cost") == pytest.approx([-2000 / 10.5, 2000 / 10.5])
    assert ends(effects(scenario, "availability"), "checks.depot.duration") == pytest.approx([down, -down])
    assert "checks.unused.cost" not in costs.index


def test_a_wash_has_its_cost_and_its_gain_moved():
    """A part that is always washed ages at 0.9 of its pace, and so lasts 100 days of the 200."""
    part, asset = {"washing": {"factor": 0.9, "lasts": "1 y"}}, {"washing": {"cost": 100}}
    scenario = single(lasting(90.9), {"wash_every": "9 d"}, horizon="200 d", part=part, asset=asset)
    answer = corrofleet.sensitivity(scenario, replications=2)
    costs, uptimes = effects(scenario), effects(scenario, "availability")
    assert costs.at_high["assets.unit.washing.cost"] == pytest.approx(0.2 * answer.base["cost_per_year"])
    key = "components.part.washing.factor"
    assert (uptimes.low_value[key], uptimes.high_value[key]) == ("0.72", "1")
    assert answer.base["availability"] + uptimes.at_high[key] == pytest.approx(90.9 / 200)


def test_a_usage_moves_in_every_phase_that_sets_it():
    """At 2 and then 4 a day, a life of 500 ends on day 175; at 20% more, 440 / 4.8 days into the second phase."""
    model = {"type": "power-law", "clock": "fh", "coefficient": 1, "exponent": 1, "limit": 500}
    schedule = [
        {"environment": "site", "duration": "100 d"},
        {"environment": "site", "duration": "300 d", "usage": {"fh": "4/d"}},
    ]
    scenario = single(model, horizon="400 d", asset={"usage": {"fh": "2/d"}, "schedule": schedule})
    days = [100 + (500 - 200 * multiple) / (4 * multiple) for multiple in (0.8, 1.2)]
    found = ends(effects(scenario, "availability"), "assets.unit.usage")
    assert found == pytest.approx([(day - 175) / 400 for day in days])


@pytest.mark.parametrize(("unit", "life"), [("h", 8766), ("y", 1), ("y", 0.5)])
def test_log_mean_moves_the_life_by_the_share_whatever_its_sign(unit, life):
    model = {"type": "lognormal", "time_unit": unit, "log_mean": math.log(life), "log_sd": 0}
    found = effects(single(model, horizon=f"{2 * life} {unit}"), "availability")
    assert ends(found, "components.part.model.log_mean") == pytest.approx([-0.1, 0.1])


@pytest.mark.parametrize(("unit", "days"), [("d", 1), ("y", 365.25)])
def test_an_exponent_has_one_effect_in_any_unit(unit, days):
    """The level is (age / 100 d) to the power n, so it first reads 0.25 after 100 × 0.25^(1/n) days."""
    model = {
        "type": "power-law",
        "time_unit": unit,
        "coefficient": (days / 100) ** 2,
        "exponent": 2,
        "limit": 1,
    }
    policy, part = {"inspect_every": "1 d", "replace_at": 0.249}, {"preventive": {"cost": 1}}
    found = effects(single(model, policy, horizon="3652.5 d", part=part))
    jobs = [3652 // math.ceil(100 * 0.249 ** (1 / n)) / 10 for n in (1.6, 2, 2.4)]
    assert ends(found, "components.part.model.exponent") == pytest.approx(
        [jobs[0] - jobs[1], jobs[2] - jobs[1]]
    )


def test_an_exponent_and_a_pace_that_move_together_both_count():
    scenario = single(WIENER | {"exponent": 0.5})
    inputs, _ = every_input(scenario, 0.2)
    moves = [inputs[f"components.part.model.{key}"].changes(1) for key in ("exponent", "drift")]
    model = scenario.with_changes(together(scenario, moves)).components["part"].model
    assert model.drift * (750**2) ** model.exponent == pytest.approx(1.2 * 1.5)


def test_every_other_number_is_moved_or_named_in_a_note():
    part = {
        "local_factor": 2,
        "acceleration": [{"stress": "temperature", "coefficient": 3000, "reference": 20}],
        "inspection": {"error": 0.1, "false_call": 0.01, "detection": {"a50": 0.1, "a90": 0.2}},
        "repair": {"removes": 1, "allowance": 0.4},
        "coating": {"life": {"distribution": "exponential", "mean": "1 y"}},
        "spares": {"stock": 1, "lead_time": "9 d", "holding_cost": "1/y"},
        "uncertainty": {"sd": {"drift": 0.1}},
    }
    place = {"trend": 0.5, "factor_cv": 0.1, "stress": {"temperature": 30}}
    scenario = single(WIENER | {"drift_cv": 0.1}, horizon="1 y", part=part, environments={"site": place})
    answer = corrofleet.sensitivity(scenario, replications=2)
    assert {key.split(".", 2)[2] for key in answer.effects.input} == {
        *("factor", "trend", "factor_cv", "local_factor", "acceleration.0.coefficient", "uncertainty.sd"),
        *("model.drift", "model.sigma", "model.limit", "model.drift_cv", "coating.life"),
        *("inspection.error", "inspection.false_call", "inspection.detection"),
        *("repair.removes", "repair.allowance", "spares.lead_time", "spares.holding_cost"),
    }
    fixed, cut = answer.warnings
    assert "site.stress" in fixed and "acceleration.0.reference" in fixed and "site.trend" in cut
    assert "acceleration.0.stress" not in fixed, "it is a name, and not a number"


def test_an_allowance_is_moved():
    """Each of 12 visits finds 10 to remove. An allowance of 22 takes two repairs a life, and 17.6 only one."""
    part = {"repair": {"removes": 1, "allowance": 22}, "preventive": {"cost": 1}}
    scenario = single(lasting(100), {"inspect_every": "10 d", "repair_at": 0.05}, horizon="125 d", part=part)
    found = ends(effects(scenario), "components.part.repair.allowance")
    assert found == pytest.approx([(6 - 4) * 365.25 / 125, 0])
