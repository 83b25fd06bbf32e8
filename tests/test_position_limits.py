"""Runs and reports in which the records give each position its own limit."""

import pandas as pd
import pytest

import corrofleet
from made_surveys import WALLS, fleet
from support import WIENER, days, events, lasting, single


def walls(tmp_path, model, policy, tails=1, **part):
    """New walls that may lose 3.2 and 2."""
    rows = [
        (f"T-{n}", zone, "2026-01-01", *sizes, sizes[0])
        for n in range(tails)
        for zone, sizes in WALLS.items()
    ]
    table = pd.DataFrame(rows, columns=["Tail", "Zone", "Date", "Nominal", "Tmin", "Thickness"])
    return fleet(tmp_path, table, {"model": model, **part}, policy=policy)


@pytest.mark.parametrize("engine", ["compiled", "simpy"])
def test_a_position_keeps_its_own_limit_through_every_life(tmp_path, engine):
    model = lasting(9) | {"coefficient": 0.001}
    failing = corrofleet.trace(walls(tmp_path, model, {}, failure="evident"), engine=engine)
    assert (days(failing, "failed"), list(events(failing, "failed").position)) == (
        [2000, 3200],
        ["RH wing", "LH wing"],
    )
    trace = corrofleet.trace(
        walls(tmp_path, model, {"inspect_every": "70 d", "replace_at": 0.5}), engine=engine
    )
    assert days(trace[trace.position == "RH wing"], "started", "preventive") == pytest.approx(
        [1050, 2100, 3150]
    )
    assert days(trace[trace.position == "LH wing"], "started", "preventive") == pytest.approx([1610, 3220])


@pytest.mark.parametrize(
    "policy",
    [{"inspect_every": "200 d", "replace_at": 0.7}, {"inspect_every": {"risk": 0.05}, "replace_at": 0.8}],
)
def test_a_limit_from_the_records_runs_as_the_same_limit_in_the_model(tmp_path, policy):
    table = pd.DataFrame(
        {"Tail": [f"T-{n}" for n in range(20)], "Date": "2026-01-01", "Nominal": 3, "Tmin": 2, "Thickness": 3}
    )
    table.to_csv(tmp_path / "own.csv", index=False)
    table.drop(columns="Tmin").to_csv(tmp_path / "plain.csv", index=False)
    own, plain = (
        corrofleet.run(
            single(WIENER | {"limit": limit}, policy, register=tmp_path / file, records=tmp_path / file), 30
        ).samples
        for limit, file in ((5, "own.csv"), (1, "plain.csv"))
    )
    assert plain.failures_per_year.mean() > 0
    pd.testing.assert_frame_equal(own, plain)


def test_the_report_shows_how_the_tables_were_read_and_the_unit(cli, tmp_path):
    cli("run", "tank-survey", "-n", 10, "--out", "out")
    page = (tmp_path / "out" / "report.html").read_text("utf-8")
    assert all(
        words in page for words in ("How the tables were read", "UT Result (in)", "not used", "Level (mm)")
    )
