"""The validation suite must pass, and must be able to fail."""

import subprocess
import sys

import pytest

import corrofleet
from corrofleet.engine.build import encode
from corrofleet.intervals import renewal
from support import case, mean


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
