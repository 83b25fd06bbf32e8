"""`run` and `sweep` say when the horizon decides the winner. Renewal theory gives 2,284 against 2,366 a year."""

import json

import pandas as pd
import pytest

import corrofleet
from corrofleet.execution.workers import Compute
from corrofleet.studies import horizon
from corrofleet.studies.run import compare
from support import FAULTS, lasting, mean, single

FILE = FAULTS / "answers" / "horizon.yaml"
JOBS = {"failure": "evident", "preventive": {"cost": 1000}, "corrective": {"cost": 10000}}


def pumps(**changes):
    return corrofleet.load(FILE, changes)


def certain(first, second, **top):
    """Two ages of replacement for a part that never fails, so that each costs 1,000 over its age."""
    policies = {"first": {"replace_after": first}, "second": {"replace_after": second}}
    return single(lasting(3000), part=JOBS, policies=policies, **top)


@pytest.fixture
def work(monkeypatch):
    """The events of each batch that is simulated."""
    events, batch = [], Compute.batch

    def counted(self, experiment, span):
        events.append(experiment.events * len(span))
        return batch(self, experiment, span)

    monkeypatch.setattr(Compute, "batch", counted)
    return events


def test_the_long_run_overturns_the_horizon(cli):
    data = cli("run", FILE, "--json")
    assert (data["best"], data["leader"], data["horizon_decides"]) == ("five-years", "five-years", True)
    assert (
        data["verdict"].startswith("five-years wins in the long run") and "`retires: true`" in data["verdict"]
    )
    assert not data["cautions"], "it is six-years that has more failures"
    five, six = data["long_run"]
    assert five["cost_per_year"] == pytest.approx(2284, rel=0.02) and six["low"] < 82 < six["high"]
    assert all(f"{row['cost_per_year']:,.0f}" in data["verdict"] for row in (five, six))
    within = compare(FILE)
    assert within.best == "six-years" and within.long_run.empty
    assert data["policies"]["six-years"]["cost_per_year"]["mean"] == mean(
        within, "cost_per_year", "six-years"
    )


@pytest.mark.slow
def test_the_saved_result_keeps_its_leader(tmp_path):
    result = corrofleet.run(FILE)
    corrofleet.save(result, tmp_path / "out")
    assert corrofleet.load_results(tmp_path / "out").leader == "five-years"
    assert "In the long run, if the fleet serves on" in (tmp_path / "out" / "report.html").read_text("utf-8")
    assert json.loads((tmp_path / "out" / "results.json").read_bytes())["best"] == "five-years"


def test_a_saving_that_the_horizon_inflates_is_said_to_be():
    result = corrofleet.run(pumps(horizon="19.99 y"))
    assert result.best == "five-years" and not result.horizon_decides
    assert (
        "(14%)" in result.verdict
        and "Much of that saving comes from where the horizon falls" in result.verdict
    )


def test_a_tie_is_broken():
    result = corrofleet.run(certain("4 y", "5 y", horizon="7 y"), 400)
    assert result.best == "second" and "this run cannot tell first and second apart" in result.verdict
    assert list(result.long_run.cost_per_year) == pytest.approx([250, 200], rel=0.02)


def test_a_lead_that_is_all_the_horizons_doing_is_no_lead():
    """One skips the last replacement by a day, and saves 0.05% in the long run."""
    result = corrofleet.run(certain("5 y", "5.0025 y", horizon="20 y"), 2000)
    assert result.best is None and result.horizon_decides
    assert "apart on cost in the long run" in result.verdict


def test_only_a_policy_that_meets_the_requirements_can_overturn():
    cheap = {"components.pump.corrective.cost": 5000, "horizon": "18 y"}
    assert corrofleet.run(pumps(**cheap)).best == "six-years"
    result = corrofleet.run(pumps(**cheap, requirements={"failures_per_year": 0.04}))
    assert result.best == "five-years" and result.long_run.empty


def test_one_that_is_passed_over_is_still_named():
    changes = {"policies.never": {"replace_after": "6 y"}, "policies.six-years.replace_after": "4.1 y"}
    result = corrofleet.run(pumps(**changes, requirements={"failures_per_year": 0.045}))
    assert result.best == "five-years" and "of the policies that meet the requirements" in result.verdict
    assert "never costs" in result.verdict and "less within the horizon, but has" in result.verdict


def test_a_fleet_that_retires_is_told_of_work_at_the_last_instant():
    result = corrofleet.run(pumps(retires=True))
    assert result.best == result.leader == "six-years" and result.horizon_decides and result.long_run.empty
    assert "very last instant" in result.cautions[0] and result.cautions[0] in result.verdict
    sooner = corrofleet.run(pumps(retires=True, horizon="19.99 y"))
    assert sooner.best == "five-years" and not sooner.horizon_decides and "long run" not in sooner.verdict


def test_workers_and_checkpoints_change_nothing(tmp_path, monkeypatch):
    scenario = pumps()
    first = corrofleet.run(scenario, workers=1, checkpoint=corrofleet.Checkpoint(tmp_path, scenario))
    pd.testing.assert_frame_equal(
        corrofleet.run(scenario, workers=3).long_run, first.long_run, check_exact=True
    )
    monkeypatch.setattr(Compute, "_run", None)
    again = corrofleet.run(scenario, checkpoint=corrofleet.Checkpoint(tmp_path, scenario, resume=True))
    assert again.verdict == first.verdict


def test_with_a_precision_and_on_simpy():
    assert corrofleet.run(FILE, 100, precision="10%").best == "five-years"
    scenario = certain("4 y", "5 y", horizon="7 y")
    slow, fast = (corrofleet.run(scenario, 50, engine=engine, workers=1) for engine in ("simpy", "compiled"))
    assert slow.verdict == fast.verdict and len(slow.long_run)


def test_todays_fleet_is_judged_in_the_long_run(fleet):
    policies = {"first": {"replace_after": "4 y"}, "second": {"replace_after": "5 y"}}
    scenario = fleet(lasting(3000), ages={"A": 730.5}, part=JOBS, policies=policies, horizon="9 y")
    result = corrofleet.run(scenario, 400)
    assert result.best == "second" and result.horizon_decides
    # Two years of the part's life are gone, and are paid for within nine.
    assert list(result.long_run.cost_per_year) == pytest.approx([250 * 11 / 9, 200 * 11 / 9], rel=0.005)


def test_it_is_skipped_for_custom_policies_and_one_replication():
    class Idle:
        def decide(self, visit):
            return corrofleet.Decision()

    result = corrofleet.run(FILE, 3, custom={"six-years": Idle()}, workers=1)
    assert result.long_run.empty and any("written in Python" in note for note in result.warnings)
    assert corrofleet.run(FILE, 1).long_run.empty


def test_the_extra_work_is_capped(work, monkeypatch):
    monkeypatch.setattr(horizon, "_LITTLE_WORK", 0)
    corrofleet.run(pumps(**{"policies.six-years.replace_after": "2 y"}))
    assert len(work) == 2 and work[1] < 0.13 * work[0]
    work.clear()
    result = corrofleet.run(FILE)
    assert 0.3 * work[0] < sum(work[1:]) <= 0.5 * work[0]
    assert result.best != "six-years"
    result = corrofleet.run(pumps(horizon="7 y"), 50)
    assert result.long_run.empty and any("would take too long" in note for note in result.warnings)


def test_a_sweep_agrees_with_run(cli):
    answer = corrofleet.sweep(FILE, {"horizon": ["19.99 y", "20 y"]}, replications=1000)
    assert list(answer.points.best) == ["five-years"] * 2 and list(answer.points.horizon_decides) == [
        False,
        True,
    ]
    assert "At 20 y, costs within the horizon would give another answer" in answer.verdict
    printed = cli("sweep", FILE, "--vary", "retires=false,true", "-n", 1000)
    assert "best†" in printed and "very last instant" in " ".join(printed.split())


@pytest.mark.slow
def test_a_sweep_switches_where_long_run_costs_cross():
    """By renewal theory that is at a corrective cost of 8,200."""
    vary = {"components.pump.corrective.cost": [4000, 20000]}
    switches = corrofleet.sweep(FILE, vary, replications=5000).switches
    assert [float(about) for about in switches.about] == pytest.approx([8200], rel=0.06)


@pytest.mark.slow
def test_repeated_looks_seldom_name_the_wrong_winner():
    """With this cost of failure, the two are level in the long run."""
    level = pumps(**{"components.pump.corrective.cost": 8200})
    winners = [corrofleet.run(level, 500, seed).best for seed in range(60)]
    assert sum(winner is not None for winner in winners) <= 8
    assert "six-years" not in [corrofleet.run(FILE, seed=seed).best for seed in range(20)]
