"""A maintenance programme as the terminal, the plots, the report and the saved tables show it."""

import gzip
import re
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from openpyxl import load_workbook

import corrofleet
from corrofleet import plots
from corrofleet.report.plots import style
from corrofleet.report.plots.figures import figures
from corrofleet.report.text.causes import COST_CAUSES
from corrofleet.report.text.describe import describe
from corrofleet.report.text.sheets import Sheet
from corrofleet.report.text.years import full_years
from support import CASES, ROOT, WIENER, case, exponential, lasting, single

DOCK, DEPOT, USAGE = "=1+1<b>", "@<i>depot", "hours<u>"


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def sheets(answer):
    return {block.title: block for block in describe(answer) if isinstance(block, Sheet) and block.rows}


def rows(answer, title):
    return [list(row) for row in sheets(answer)[title].rows]


def legend(ax):
    return [text.get_text().replace("\n", " ") for text in ax.get_legend().get_texts()]


def heights(bars):
    return [np.ptp(path.vertices[:, 1]) for path in bars.get_paths()]


@pytest.fixture(scope="module")
def docked():
    """Two units fall due on days 300, 600 and 900, and the second is grounded while the first has the dock.

    So each round is 2,000 of cash and 10 + 10 + 10 days down, which cost 300.
    """
    scenario = single(
        lasting(10_000),
        {"checks": {DEPOT: {"every": "300 d", "inspect": ["part"], "grace": "0 d"}}},
        horizon="1000 d",
        start="2027-01-01",
        asset={
            "count": 2,
            "downtime_cost": "10/d",
            "usage": {USAGE: "1/d"},
            "schedule": [{"environment": "site", "duration": "1 y"}],
        },
        crews={DOCK: {"count": 1}},
        checks={DEPOT: {"cost": 1000, "duration": "10 d", "crew": DOCK, "where": ["site"]}},
    )
    return corrofleet.run(scenario, 4)


def test_cash_stands_beside_cost(docked):
    sheet = sheets(docked)["Whole fleet"]
    cells = dict(zip(sheet.header, sheet.rows[0], strict=True))
    assert cells["Cash a year"] == "2,191.5"  # 6,000 in 1,000 days
    assert cells["Cost a year"].startswith("2,500 ±")  # and 900 for down time


def test_how_the_checks_went(docked):
    assert rows(docked, "How the checks went") == [[DEPOT, "plan", "2.19", "5", "10", "0"]]


def test_years_are_calendar_years_and_a_short_one_is_marked(docked):
    sheet = sheets(docked)["By year, under plan"]
    assert list(sheet.header) == [
        "Year",
        "Cash",
        "Down time",
        "Availability, %",
        "Failures",
        f"{DOCK} busy, %",
    ]
    assert sheet.rows[0] == ("2027", "2,000", "300", "95.89", "0", "5.5")
    assert [row[0] for row in sheet.rows] == ["2027", "2028", "2029 (270 d only)"]


def test_a_long_horizon_is_abridged_but_keeps_its_dearest_year():
    scenario = single(
        lasting(1e9),
        {"checks": {"refit": {"first": "4000.5 y", "inspect": ["part"]}}},
        horizon="9000 y",
        start="2027-07-01",
        checks={"refit": {"cost": 7}},
    )
    result = corrofleet.run(scenario, 2)
    (sheet,) = (sheet for title, sheet in sheets(result).items() if title.startswith("By year"))
    assert [row[:2] for row in sheet.rows[4:]] == [("2031/32", "0"), ("6027/28", "7"), ("11026/27", "0")]
    table, note = full_years(result)
    assert len(table.rows) == 200 and "9,000" in note
    ax = plots.cash_by_year(result)
    assert sum(heights(ax.collections[0])) * 90 == pytest.approx(7) and "means of 90 years" in ax.get_xlabel()


def test_failures_for_each_100000_units_of_usage():
    """A part lasts 100 days and is replaced at once, so 10 fail in 1,050 days of 2 landings."""
    scenario = single(
        lasting(100), horizon="1050 d", part={"failure": "evident"}, asset={"usage": {"landings": "2/d"}}
    )
    sheet = sheets(corrofleet.run(scenario, 2))["Failures for each 100,000 units of usage"]
    assert list(sheet.header) == ["Policy", "landings"]
    assert float(sheet.rows[0][1].split()[0]) == pytest.approx(1e6 / 2100, rel=0.02)


def test_sections_with_nothing_to_show_are_left_out():
    result = corrofleet.run(single(lasting(100), horizon="1 y"), 2)
    assert list(sheets(result)) == [
        "Whole fleet",
        "Down time by cause, % of all time",
        "What each policy does",
    ]
    assert not [figure for figure in figures(result) if figure.name.startswith("year")]


def two_types(policy):
    asset = {"components": {"part": 1}, "usage": {"cycles": "1/d"}}
    places = [{"environment": name, "duration": "1 y"} for name in ("deck", "home")]
    scenario = single(
        WIENER,
        policy,
        part={"washing": {"factor": 0.5, "lasts": "7 d"}},
        environments={"deck": {"factor": 2}, "home": {"factor": 1}},
        assets={name: asset | {"schedule": places} for name in ("jet", "boat")},
        checks={"phase": {}},
    )
    return corrofleet.check(scenario)


@pytest.mark.parametrize(
    ("policy", "every", "action"),
    [
        ({}, "never", "replace if failed"),
        ({"checks": {"phase": {"every": "1 y", "inspect": ["part"]}}}, "phase check", "replace if failed"),
        ({"checks": {"phase": {"every": "1 y", "replace": ["part"]}}}, "never", "replace at phase check"),
        ({"inspect_every": ["400 cycles", "2 y"]}, "400 cycles or 2 y", "replace if failed"),
        ({"inspect_every": {"months": ["apr", "oct"]}}, "1 Apr, 1 Oct", "replace if failed"),
        ({"inspect_every": "1 y", "first_inspection": "3 y"}, "1 y first at 3 y", "replace if failed"),
        ({"first_inspection": "3 y", "replace_at": 0.5}, "once, at 3 y", "replace at 50%"),
        ({"inspect_every": "1 y", "interval_multiple": 2}, "2 y", "replace if failed"),
        ({"inspect_every": "50 cycles", "interval_multiple": 2}, "50 cycles, times 2", "replace if failed"),
        ({"replace_after": "500 cycles"}, "never", "replace after 500 cycles"),
        ({"wash_every": {"home": "30 d"}}, "never", "wash every 30 d (home)"),
    ],
)
def test_what_a_policy_does(policy, every, action):
    (row,) = rows(two_types(policy), "What each policy does")
    assert [cell.replace("\n", " ") for cell in row] == ["plan", "part", every, action]


def test_settings_by_asset_type_have_a_row_each():
    survey = {"every": "2 y", "inspect": ["part"], "sample": 1, "escalate_at": 1}
    boat = {"replace_at": 0.8, "inspect_every": "never", "checks": {"phase": survey}}
    check = two_types({"inspect_every": "1 y", "replace_at": 0.7, "assets": {"boat": boat}})
    assert rows(check, "What each policy does") == [
        ["plan", "part on jet", "1 y", "replace at 70%"],
        ["plan", "part on boat", "phase check", "replace at 80%"],
    ]
    assert rows(check, "Each policy's checks") == [
        ["plan", "phase on boat", "2 y\na sample of 1\nall if it finds 1 bad", "inspect part"]
    ]


def test_the_terminal_lists_checks_in_run_and_trace(cli):
    printed = cli("run", CASES / "one-dock.yaml", "-n", 2)
    assert "grounded if 25 d late" in printed and "overdue for a check" in printed and "never" not in printed
    trace = cli("trace", CASES / "one-dock.yaml", "--asset", "unit-6")
    assert re.search(r"100\.000 .*due: depot check\n *125\.000 .*down: overdue for a check", trace)


def test_plots_by_year(docked):
    down, cash = plots.cash_by_year(docked).collections
    assert heights(cash) == pytest.approx([2000] * 3) and heights(down) == pytest.approx([300] * 3)
    ax = plots.work_by_year(docked)
    assert legend(ax) == ["checks", "failures"] and heights(ax.collections[0]) == pytest.approx([2] * 3)
    (load,) = plots.load_by_year(docked).lines
    assert list(load.get_ydata()) == pytest.approx([2000 / 365.25, 2000 / 365.25, 2000 / 269.5])
    with pytest.raises(corrofleet.InputError, match="no policy"):
        plots.cash_by_year(docked, policy="plain")


def test_no_cause_or_check_is_dropped_from_a_plot(docked):
    assert len(set(style.CAUSE_COLOURS)) >= len(COST_CAUSES)
    assert legend(plots.cost_by_cause(docked)) == ["checks", "down time"]
    assert "overdue for a check" in legend(plots.down_time_by_cause(docked))
    ax = plots.costliest_components(docked)
    assert ax.get_yticklabels()[0].get_text() == f"{DEPOT} check"
    assert sum(bar.get_width() for bar in ax.patches) == pytest.approx(6900 * 0.36525)


def test_the_timeline_has_checks_places_and_overdue_time():
    places = [{"environment": "sea", "duration": "200 d"}, {"environment": "site", "duration": "100 d"}]
    scenario = single(
        lasting(10_000),
        {"checks": {"depot": {"first": "150 d", "inspect": ["part"], "grace": "20 d"}}},
        horizon="400 d",
        asset={"schedule": places},
        environments={"site": {"factor": 1}, "sea": {"factor": 1}},
        checks={"depot": {"duration": "10 d", "where": ["site"]}},
    )
    ax = plots.asset_timeline(corrofleet.run(scenario, 2))
    assert [label.get_text() for label in ax.get_yticklabels()] == ["part", "depot check", "place", "down"]
    days = [bars.get_paths()[0].get_extents().intervalx * 365.25 for bars in ax.collections]
    assert dict(zip(legend(ax)[1:], np.round(days).tolist(), strict=True)) == {
        "check": [200, 210],
        "check due, not begun": [150, 200],
        "at sea": [0, 200],
        "at site": [200, 300],
        "being worked on": [200, 210],
        "overdue for a check": [170, 200],
    }


def test_sample_paths_follow_readings_made_at_checks(docked):
    _, path = plots.sample_paths(docked).lines
    assert list(path.get_ydata()) == pytest.approx([0, 300, 600, 900])


def test_each_of_five_policies_shows_its_own_saw_tooth():
    policies = {f"every-{years}": {"inspect_every": f"{years} y"} for years in (1, 2, 4, 5, 10)}
    scenario = single(exponential(0.3, "y"), horizon="20 y", asset={"count": 20}, policies=policies)
    ax = plots.availability_over_time(corrofleet.run(scenario, 20))
    assert [int((np.diff(line.get_ydata()) > 10).sum()) for line in ax.lines] == [19, 9, 4, 3, 1]
    boxes = [line.get_window_extent() for line in ax.lines]
    assert not any(a.overlaps(b) for n, a in enumerate(boxes) for b in boxes[:n])
    assert all(box.height > 0.07 * ax.bbox.height for box in boxes)


def test_saved_files_keep_names_as_text_and_rebuild_the_report(docked, tmp_path):
    corrofleet.save(docked, tmp_path)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert all(words in page for words in ("Year by year", "How the checks went", "100,000", "=1+1&lt;b&gt;"))
    assert not re.search("<[biu]>", page)
    assert corrofleet.write_report(tmp_path).read_text("utf-8") == page
    assert pd.read_csv(tmp_path / "checks.csv").check[0] == f"'{DEPOT}"
    years = pd.read_csv(tmp_path / "by_year.csv")
    assert list(years.calendar_year) == [2027, 2028, 2029]
    assert list(years.downtime_cost) == pytest.approx([300] * 3)
    headings = next(load_workbook(tmp_path / "by_year.xlsx").active.iter_rows())
    assert (headings[-1].value, headings[-1].data_type) == (f"load of {DOCK}", "s")


def test_a_check_that_never_falls_due_has_no_mean():
    result = corrofleet.run(case("one-dock", {"horizon": "50 d"}), 2)
    assert rows(result, "How the checks went") == [["depot", "plan", "0", "-", "-", "0"]]


def test_results_of_the_first_release_leave_out_what_they_lack(tmp_path):
    saved = ROOT / "tests" / "releases" / "0.1.0" / "results" / "run.json.gz"
    Path(tmp_path, "results.json").write_bytes(gzip.decompress(saved.read_bytes()))
    result = corrofleet.load_results(tmp_path)
    assert "Cash a year" not in sheets(result)["Whole fleet"].header
    assert not [title for title in sheets(result) if "year," in title or "checks" in title]
    with pytest.raises(corrofleet.InputError, match="run the scenario again"):
        plots.cash_by_year(result)
