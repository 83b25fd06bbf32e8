"""What must hold for any scenario."""

from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import corrofleet
from corrofleet.engine import codes
from corrofleet.engine.build.layout import Layout
from corrofleet.engine.build.plan import Plan
from corrofleet.execution.batch import simulate
from corrofleet.statistics.metrics import COSTS, DOWN_SHARES
from corrofleet.units import YEAR
from strategies import scenarios
from support import case, detail, events, mean

SEEDS = st.integers(0, 1000)


@settings(max_examples=25)
@given(scenarios(), SEEDS)
def test_the_engines_agree_replication_by_replication(scenario, seed):
    assert_engines_agree(scenario, seed)


@pytest.mark.slow
@settings(max_examples=200)
@given(scenarios(), SEEDS)
def test_the_engines_agree_on_many_more_scenarios(scenario, seed):
    assert_engines_agree(scenario, seed)


def assert_engines_agree(scenario, seed):
    for policy in scenario.policies:
        layout = Layout(Plan(scenario, policy))
        fast, slow = (
            simulate(layout, layout.world(), engine, seed, 0, 3) for engine in ("compiled", "simpy")
        )
        for ours, theirs in zip(fast, slow, strict=True):
            np.testing.assert_allclose(ours, theirs, rtol=1e-9, atol=1e-9)
        counts = [codes.FAILURES, codes.READINGS, *range(codes.JOBS_DONE, codes.JOB_COST)]
        np.testing.assert_array_equal(fast[0][..., counts], slow[0][..., counts])


@pytest.mark.slow
@settings(max_examples=25)
@given(scenarios(), SEEDS)
def test_workers_chunks_and_other_policies_change_nothing(scenario, seed):
    whole = corrofleet.run(scenario, 12, seed, workers=1)
    with patch("corrofleet.execution.workers.chunk_size", return_value=5):
        one, three = (corrofleet.run(scenario, 12, seed, workers=workers) for workers in (1, 3))
    assert one.to_dict() == three.to_dict()
    pd.testing.assert_frame_equal(whole.samples, three.samples, check_exact=True)
    pd.testing.assert_frame_equal(whole.estimates, three.estimates, rtol=1e-9, atol=1e-9)
    alone = corrofleet.run(scenario.with_changes({"policies.a": None}), 12, seed)
    pd.testing.assert_frame_equal(alone.samples.loc["b"], whole.samples.loc["b"], check_exact=True)


@pytest.mark.slow
@settings(max_examples=60)
@given(scenarios(), SEEDS)
def test_the_parts_add_up(scenario, seed):
    result = corrofleet.run(scenario, 5, seed)
    table = result.estimates.query("policy == 'a' and scope in ['fleet', 'asset', 'component']").pivot(
        index=["scope", "name"], columns="metric", values="mean"
    )
    fleet, assets = table.loc["fleet", ""], table.loc["asset"]
    np.testing.assert_allclose(table[list(COSTS)].sum(axis=1), table.cost_per_year)
    np.testing.assert_allclose(table[list(DOWN_SHARES)].sum(axis=1) + table.availability, 1)
    counts = [scenario.assets[name].count for name in assets.index]
    assert np.average(assets.availability, weights=counts) == pytest.approx(fleet.availability)
    assert (
        assets.cost_per_year.sum() + fleet.crew_cost_per_year + fleet.holding_cost_per_year
        == pytest.approx(fleet.cost_per_year)
    )
    assert table.loc["component"].failures_per_year.sum() == pytest.approx(fleet.failures_per_year)
    assert fleet.downtime_cost_per_year == pytest.approx((1 - fleet.availability) * sum(counts) * 9 * 365.25)
    assert result.timeline[result.timeline.policy == "a"]["mean"].mean() == pytest.approx(fleet.availability)
    years, span = result.by_year.query("policy == 'a'"), scenario.horizon / YEAR
    yearly = {
        "cash": "cash_per_year",
        "cost": "cost_per_year",
        "failures": "failures_per_year",
        "checks": "checks_per_year",
    }
    assert {name: years[name].sum() / span for name in yearly} == pytest.approx(
        {name: fleet[metric] for name, metric in yearly.items()}
    )
    assert np.average(years.availability, weights=years.days) == pytest.approx(fleet.availability)
    assert fleet.cash_per_year + fleet.downtime_cost_per_year == pytest.approx(fleet.cost_per_year)
    assert 0 <= fleet.availability <= fleet.apparent_availability + 1e-12 <= 1 + 1e-12


@pytest.mark.slow
@settings(max_examples=50)
@given(scenarios(), SEEDS)
def test_each_assets_up_time_and_down_time_fill_the_horizon(scenario, seed):
    """Up time read off the trace, asset by asset, against down time from the tally."""
    trace, result = corrofleet.trace(scenario, "a", seed=seed), corrofleet.run(scenario, 1, seed)
    horizon, up = scenario.horizon / 24, []
    for name in Plan(scenario, "a").asset_names:
        changes = trace[(trace.asset == name) & trace.event.isin(["up", "down"])]
        up.append(np.diff([0, *changes.day, horizon])[[True, *(changes.event == "up")]].sum())
    assert np.mean(up) / horizon == pytest.approx(mean(result, "availability", "a"))
    assert len(events(trace, "failed")) == pytest.approx(
        mean(result, "failures_per_year", "a") * horizon / 365.25
    )


def finished(scenario, seed):
    """The world at the horizon of one replication."""
    layout = Layout(Plan(scenario, "a"))
    simulate(layout, world := layout.world(), "compiled", seed, 0, 1)
    return world


@pytest.mark.slow
@settings(max_examples=100)
@given(scenarios(), SEEDS)
def test_crews_and_spares_are_conserved_and_nothing_waits_in_vain(scenario, seed):
    world = finished(scenario, seed)
    parts, checks, assemblies = world.parts, world.checks, world.assemblies
    visit_crews = world.jobs["crew"][assemblies["installation"], codes.INSPECTION]
    check_crews = world.check_types["job"]["crew"][checks["type"]]
    holders = np.concatenate([parts["crew"][parts["in_work"]], check_crews[checks["stage"] >= codes.READING]])
    waiters = np.concatenate(
        [parts["queue"], visit_crews[assemblies["queued"]], check_crews[checks["queued"]]]
    )
    for index, pool in enumerate(world.pools):
        assert pool.waiting == np.sum(waiters == index) and 0 <= pool.free <= pool.capacity
        if pool.is_crew:
            visits = np.sum((visit_crews == index) & assemblies["visiting"] & ~assemblies["queued"])
            assert 0 <= pool.capacity - pool.free - np.sum(holders == index) <= visits  # some may be away
        else:
            assert pool.free + pool.on_order - pool.waiting == pool.capacity
        if not pool.is_crew or pool.shift.first == pool.shift.last:
            assert min(pool.free, pool.waiting) == 0
    # No deadlock: a crew can move on if it has a unit that is not held by a check waiting for a stuck crew.
    stuck = {index for index, pool in enumerate(world.pools) if pool.is_crew and pool.held == pool.capacity}
    for _ in world.pools:
        for number in np.flatnonzero(checks["stage"] == codes.WORKING):
            if not stuck & set(parts["queue"][parts["check"] == number]):
                stuck.discard(check_crews[number])
    assert not stuck


@pytest.mark.slow
@settings(max_examples=60)
@given(scenarios(), SEEDS)
def test_no_asset_stays_down_without_cause_and_no_allowance_is_passed(scenario, seed):
    world, trace = finished(scenario, seed), corrofleet.trace(scenario, "a", seed=seed, engine="compiled")
    for name, asset in zip(Plan(scenario, "a").asset_names, world.assets, strict=True):
        own, parts = trace[trace.asset == name], world.parts[asset.first : asset.last]
        checks = world.checks[asset.first_check : asset.last_check]
        idle = len(events(own, "started")) == len(events(own, "finished"))
        if idle and not parts["failed"].any() and not checks["overdue"].any():
            assert list(own.event[own.event.isin(["up", "down"])][-1:]) != ["down"]
    allowances = world.installations["allowance"][world.assemblies["installation"][world.parts["assembly"]]]
    assert np.all(world.logbooks["removed"] <= allowances * (1 + 1e-6))


@pytest.mark.slow
@settings(max_examples=40)
@given(scenarios(), SEEDS)
def test_the_usage_lost_is_that_of_the_known_down_time(scenario, seed):
    steady = {
        f"assets.{name}.schedule.{n}.usage": {}
        for name, asset in scenario.assets.items()
        for n in range(len(asset.schedule or []))
    }
    result = corrofleet.run(scenario.with_changes(steady), 3, seed)
    for name, asset in scenario.assets.items():
        share = (
            1
            if asset.usage_when_down
            else detail(result, "asset", name, "apparent_availability", "a")["mean"]
        )
        flown = detail(result, "asset", name, "usage_per_year_cycles", "a")["mean"]
        assert flown == pytest.approx(365.25 * asset.count * share, abs=1e-6)


@pytest.mark.slow
@settings(max_examples=30)
@given(scenarios(), SEEDS)
def test_the_engines_trace_the_same_events(scenario, seed):
    fast, slow = (corrofleet.trace(scenario, seed=seed, engine=engine) for engine in ("compiled", "simpy"))
    pd.testing.assert_frame_equal(fast, slow)


@pytest.mark.slow
@settings(max_examples=40)
@given(scenarios(), SEEDS)
def test_watching_a_run_changes_nothing_in_it(scenario, seed):
    layout = Layout(Plan(scenario, "a"))
    worlds = (layout.world(), layout.world(range(len(layout.plan.asset_names)), 10))
    np.testing.assert_array_equal(*(simulate(layout, world, "compiled", seed, 0, 3)[0] for world in worlds))


@pytest.mark.slow
def test_simpy_in_worker_processes_gives_the_same():
    scenario = case("wiener")
    with patch("corrofleet.execution.workers.chunk_size", return_value=2):
        shared = corrofleet.run(scenario, 4, engine="simpy", workers=2)
    pd.testing.assert_frame_equal(shared.samples, corrofleet.run(scenario, 4).samples)


def test_adding_assets_leaves_the_others_draws_alone():
    few, many = (corrofleet.trace(case("wiener", {"assets.unit.count": n}), asset="unit-2") for n in (2, 9))
    pd.testing.assert_frame_equal(few, many)
