"""The validation suite must pass, and must be able to fail."""

import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

import corrofleet
from corrofleet.engine.build import encode
from corrofleet.intervals import renewal
from support import FAULTS, case, exponential, lasting, mean, single


@pytest.mark.slow
def test_the_built_in_checks_agree(cli):
    checks = cli("validate", "--json")["checks"]
    assert len(checks) >= 12
    assert all(check["agrees"] and check["tolerance"] < 0.05 * check["formula"] for check in checks)


def test_a_wrong_formula_is_caught(cli, monkeypatch):
    right = renewal.cost_rate
    monkeypatch.setattr(renewal, "cost_rate", lambda *arguments: 1.03 * right(*arguments))
    wrong = [
        check["name"]
        for check in cli("validate", "-n", 20, "--json", code=1)["checks"]
        if not check["agrees"]
    ]
    assert "cost a year, Wiener to failure" in wrong
    assert all(name.startswith("cost") for name in wrong)


def test_a_wrong_simulation_is_caught(monkeypatch):
    encode_model = encode.encode_model

    def quieter(record, model):
        encode_model(record, model)
        record.noise *= 0.9

    monkeypatch.setattr(encode, "encode_model", quieter)
    checks = corrofleet.validate(replications=20).checks
    assert "Wiener first passage by day 500" in list(checks.name[~checks.agrees])


def test_the_formulas_do_not_import_the_engine():
    code = "import sys, corrofleet.studies.formula_checks; print('corrofleet.engine' in sys.modules)"
    assert (
        subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.strip() == "False"
    )


def test_a_fleet_that_meets_the_assumptions_agrees():
    answer = corrofleet.validate(case("hidden-exponential"), replications=100)
    assert answer.agrees and not answer.assumptions
    assert (
        (answer.curves["mean"] - answer.curves.formula).abs()
        < 4 * answer.curves.se + 0.01 * answer.curves.formula
    ).all()


def test_simulation_sides_against_the_published_shortcut():
    answer = corrofleet.validate(
        case("hidden-exponential", {"policies.plan.inspect_every": "cost-optimal-first-order"}), "plan"
    )
    best = answer.curves.loc[answer.curves["mean"].idxmin()]
    assert best.multiple == 1.4 and best.change_high < 0
    assert "following the policy's interval costs" in answer.verdict


@pytest.mark.slow
def test_broken_assumptions_are_named(cli):
    data = cli("validate", "short-crews", "-n", 10, "--set", "horizon=3y", "--out", "out", "--json")
    assert not data["agrees"]
    assert {"durations", "crews", "missed detections"} <= {
        words.split(":")[0] for words in data["broken_assumptions"]
    }
    assert "changing environment" in cli("validate", "carrier-wing", "-n", 10, "--set", "horizon=2y")


@pytest.mark.parametrize(("crews", "winner"), [(1, "what-the-team-can-do"), (3, "formula")])
def test_the_formula_loses_only_because_crews_are_short(crews, winner):
    result = corrofleet.run(corrofleet.load("short-crews", {"crews.team.count": crews}), 60)
    assert result.best == winner, [mean(result, "cost_per_year", name) for name in result.scenario.policies]


def with_a_second_part(policy, failure="hidden"):
    """The formula gives the first part an interval. The second has no cost of inspection, and so gets none."""
    parts = {
        "part": {"model": exponential(0.002), "inspection": {"cost": 100}},
        "seal": {"model": lasting(500), "failure": failure, "preventive": {"cost": 10}},
    }
    asset = {"components": {"part": 1, "seal": 1}, "downtime_cost": "50/h"}
    return single(None, policy, asset=asset, components=parts, checks={"depot": {"cost": 1e6}})


def test_checks_that_are_left_out_are_said_to_be():
    policy = {"checks": {"depot": {"every": "1 y", "inspect": ["part"], "replace": ["seal"]}}}
    answer = corrofleet.validate(with_a_second_part(policy, "evident"), replications=30)
    assert answer.agrees and answer.checks.simulated[0] < 1e6
    assert "leave out the checks of plan (depot)" in answer.verdict
    assert "checks: both the formula and the simulation leave them out (depot)" in answer.assumptions


@pytest.mark.parametrize(
    ("policy", "failure", "means", "least"),
    [
        ({"replace_after": "1 y"}, "hidden", "replace_after", 0),
        ({"replace_after": "1 y"}, "evident", "replace_after", 0),
        ({"checks": {"depot": {"every": "1 y", "replace": ["seal"]}}}, "hidden", "checks", 1e6),
    ],
)
def test_a_part_with_no_interval_has_no_formula(cli, policy, failure, means, least):
    answer = corrofleet.validate(with_a_second_part(policy, failure), replications=30)
    cost, uptime = answer.to_dict()["checks"]
    assert (cost["formula"], cost["agrees"], uptime["agrees"]) == (None, None, True)
    assert least < cost["simulated"] < least + 20_000, "the seal must not be left to ground the asset"
    assert f"seal is maintained only by {means}" in answer.verdict and not answer.warnings
    corrofleet.save(answer, "out")
    assert corrofleet.load_results("out").to_dict()["checks"] == [cost, uptime]
    page = corrofleet.write_report("out").read_text("utf-8")
    assert "no formula" in page and ">NO<" not in page


SHARED = FAULTS / "answers" / "shared-visit.yaml"


@pytest.mark.slow
def test_intervals_that_share_a_visit_are_stretched_together(cli):
    data = cli("validate", SHARED, "--json", "--out", "out")
    assert data["verdict"].startswith("Stretching the intervals of lock and latch on x together by 2.8 saves")
    costs = {row["multiple"]: row["mean"] for row in data["together"]}
    assert [costs[1], costs[2.8]] == pytest.approx([333_000, 185_600], rel=0.01)
    assert "For lock or latch changed alone" in data["verdict"]
    assert {row["component"] for row in data["curves"]} == {"lock", "latch"}
    assert Path("out/together.png").exists()


def test_intervals_that_differ_are_tried_on_one_and_other_assets_are_left_alone():
    changes = {
        "horizon": "5 y",
        "assets.x.count": 5,
        "assets.y": {"components": {"lock": 1}, "environment": "a"},
        "policies.monthly": {"inspect_every": "150 d", "components": {"latch": {"inspect_every": "181 d"}}},
    }
    answer = corrofleet.validate(corrofleet.load(SHARED, changes), "monthly", replications=30)
    assert answer.verdict.startswith("Inspecting lock and latch on x together every")
    assert set(answer.together.asset) == {"x"} and set(answer.together.how) == {"stretched", "common"}
    given = answer.together.query("how == 'stretched' and multiple == 1").iloc[0]
    assert given["mean"] == answer.checks.simulated[0]
    changes["policies.monthly"]["assets"] = {"x": {"inspect_every": "165 d"}}
    changes["policies.monthly"]["components"]["latch"]["inspect_every"] = "165 d"
    common = answer.together.query("how == 'common' and multiple == 1").iloc[0]
    assert common["mean"] == mean(
        corrofleet.run(corrofleet.load(SHARED, changes), 30), "cost_per_year", "monthly"
    )


@pytest.mark.parametrize("retires", [False, True])
def test_a_visit_at_the_horizon_makes_no_finding(retires):
    """Every 2 y is the best in the long run. But 2.8 y has one visit in 4 y, where it has two."""
    part = {"inspection": {"cost": 1000}}
    asset = {"count": 200, "downtime_cost": "5700/y"}
    scenario = single(
        exponential(0.1, "y"),
        {"inspect_every": "2 y"},
        part=part,
        asset=asset,
        horizon="4 y",
        retires=retires,
    )
    answer = corrofleet.validate(scenario, "plan", replications=100)
    assert answer.curves.set_index("multiple").change_high[1.4] < 0
    assert "is cheaper within the horizon, but not clearly so" in answer.verdict
    assert "following" not in answer.verdict


def test_a_large_fleet_tries_only_its_costliest_components_alone(monkeypatch):
    monkeypatch.setattr(import_module("corrofleet.studies.lone_visits"), "_EVENTS_ALONE", 1)
    prices = {"a": 10, "b": 500, "c": 20, "d": 400, "e": 300}
    parts = {
        name: {"model": exponential(1e-5), "inspection": {"cost": cost}} for name, cost in prices.items()
    }
    asset = {"components": dict.fromkeys(parts, 1)}
    scenario = single(None, {"inspect_every": "1 y"}, asset=asset, components=parts)
    answer = corrofleet.validate(scenario, "plan", replications=10)
    assert list(answer.curves.component.unique()) == ["b", "d", "e"] and len(answer.together)
    assert "only the 3 costliest of the 5 components were tried alone" in answer.verdict


@pytest.mark.parametrize("rule", ["adaptive", {"by_reading": {0: "2 y", 0.4: "4 mo"}}])
def test_a_table_of_waits_is_costed_as_a_table(rule):
    model = {"type": "wiener", "time_unit": "y", "drift": 0.2, "sigma": 0.15, "limit": 1}
    jobs = {"inspection": {"cost": 200}, "preventive": {"cost": 2000}, "corrective": {"cost": 12_000}}
    policy = {"inspect_every": rule, "replace_at": 0.7}
    scenario = single(model, policy, horizon="1000 y", part=jobs, asset={"downtime_cost": "50/d"})
    answer = corrofleet.validate(scenario, policy="plan", replications=50)
    assert answer.checks.agrees.all() and not any("×1" in note for note in answer.warnings)
    assert answer.curves.set_index("multiple").shortest_interval_hours[1] < 200 * 24


def test_a_run_that_sees_no_failure_does_not_refute_a_formula_that_expects_hardly_any():
    wall = {"type": "wiener", "time_unit": "y", "drift": 0.2, "sigma": 0.15, "limit": 2}
    costs = {"inspection": {"cost": 1000}, "preventive": {"cost": 5000}, "corrective": {"cost": 8000}}
    scenario = single(wall, {"inspect_every": "6 mo", "replace_at": 0.75}, part=costs, horizon="40 y")
    check = corrofleet.validate(scenario, "plan", replications=50).checks.iloc[1]
    assert check.simulated == 1 > check.formula and check.agrees and check.tolerance < 0.001


def test_a_policy_without_intervals_is_named_as_the_cause():
    with pytest.raises(corrofleet.InputError, match=r"at an interval under plan.*leave out the policy"):
        corrofleet.validate(single(exponential(0.01)), "plan")
