"""The report: complete, rebuilt from saved results, and inert in a real browser."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import corrofleet
from corrofleet import plots
from corrofleet.report.plots import style
from corrofleet.report.plots.drawings import Drawings
from corrofleet.report.plots.figures import Figure, figures
from support import CASES, ROOT, WIENER, case, single

NAMES = [
    "<script>window.hit=1</script>",
    '<img src="http://127.0.0.1:9/x" onerror="window.hit=1">',
    "</svg></text>$x^2$ & {{7*7}}",
    "_舰载机每半年检查一次并且在腐蚀达到七成时更换",
    *(f"a policy with a very long name that goes on and on, number {n}" for n in range(4)),
]


@pytest.fixture(scope="module")
def awkward():
    policies = {
        name: {"inspect_every": f"{60 + 20 * n} d", "replace_at": 0.7} for n, name in enumerate(NAMES)
    }
    parts = {NAMES[0]: {"model": WIENER, "inspection": {"cost": 1}, "corrective": {"cost": 50}}}
    assets = {NAMES[1]: {"components": {NAMES[0]: 2}, "environment": "site"}}
    return corrofleet.run(
        single(None, policies=policies, components=parts, assets=assets, name=NAMES[2], currency="$<b>"), 30
    )


def test_in_a_browser_it_asks_for_nothing_and_names_stay_text(awkward, tmp_path):
    from playwright.sync_api import sync_playwright

    if not (chromium := shutil.which("chromium") or shutil.which("google-chrome")):
        pytest.skip("Chromium is not installed")
    corrofleet.save(awkward, tmp_path, command=NAMES[0])
    address, requests = (tmp_path / "report.html").as_uri(), []
    with sync_playwright() as playwright:
        # The page's own policy is switched off, so that it is the escaping that is tested.
        page = playwright.chromium.launch(executable_path=chromium).new_page(bypass_csp=True)
        page.on("request", lambda request: requests.append(request.url))
        page.goto(address)
        assert requests == [address]
        assert page.evaluate("window.hit") is None
        assert page.locator("script, img, b").count() == 0
        assert all(name in page.inner_text("body") for name in NAMES)
        assert "$x^2$" in "".join(page.locator("svg text").all_text_contents())
        page.set_viewport_size({"width": 375, "height": 700})
        assert page.evaluate("document.documentElement.scrollWidth") <= 375


@pytest.mark.filterwarnings("ignore:Glyph")
def test_labels_do_not_overlap_with_eight_long_names(awkward):
    for figure in figures(awkward):
        with plt.rc_context(style.settings()):
            ax = plt.figure(figsize=figure.size, layout="constrained").add_subplot()
            figure.draw(ax)
            ax.figure.canvas.draw()
        rows = [
            label
            for label in ax.get_yticklabels()
            if min(ax.get_ylim()) <= label.get_position()[1] <= max(ax.get_ylim())
        ]
        boxes = [
            text.get_window_extent()
            for text in [*rows, *(ax.get_legend().get_texts() if ax.get_legend() else [])]
        ]
        assert not any(a.overlaps(b) for n, a in enumerate(boxes) for b in boxes[:n]), figure.name
        assert all(ax.figure.bbox.contains(*box.p0) and ax.figure.bbox.contains(*box.p1) for box in boxes), (
            figure.name
        )
        plt.close()


def test_a_runs_report_leads_with_the_decision_and_has_every_part(cli):
    verdict = cli("run", "carrier-wing", "-n", 30, "--seed", 7, "--out", "out", "--json")["verdict"]
    page = Path("out/report.html").read_text("utf-8")
    assert page.index(verdict) < page.index("<h2>")
    for words in (
        "Where the money",
        "over the years",
        "bad year",
        "hurt most",
        "one history",
        "seed 7",
        "corrofleet run carrier-wing -n 30",
    ):
        assert words in page


@pytest.mark.slow
@pytest.mark.parametrize(
    "words",
    [
        ["run", "fleet.yaml", "-n", 30],
        ["sweep", "fleet.yaml", "-n", 10, "--vary", "horizon=2y,3y"],
        ["optimize", CASES / "age-replacement.yaml", "-n", 10, "--set", "horizon=1y"],
        ["validate", "fleet.yaml", "-n", 10],
        ["forecast", "fleet.yaml", "--part", "P-101/skin/1"],
        ["fit", "todays-fleet-records.csv", "--model", "wiener"],
        ["interval", "fleet.yaml"],
        ["environment", "fleet.yaml"],
        ["sensitivity", "fleet.yaml", "-n", 5, "--vary", "horizon=2y,3y"],
    ],
    ids=lambda words: words[0],
)
def test_saved_results_rebuild_the_same_report_without_their_inputs(cli, words):
    cli("new", "todays-fleet", "fleet.yaml")
    printed = cli(*words, "--out", "out", "--json")
    page = Path("out/report.html").read_bytes()
    for path in [*Path().glob("*.*"), Path("out/report.html")]:
        path.unlink()
    cli("report", "out")
    assert Path("out/report.html").read_bytes() == page
    loaded = corrofleet.load_results("out")
    assert json.loads(json.dumps(loaded.to_dict())) == printed
    assert "<table>" in loaded._repr_html_()


def test_results_saved_in_format_1_still_open(tmp_path):
    shutil.copy(ROOT / "tests" / "saved" / "format-1.json", tmp_path / "results.json")
    saved = json.loads((tmp_path / "results.json").read_text())
    assert corrofleet.load_results(tmp_path).to_dict()["policies"] == saved["policies"]
    assert saved["verdict"] in corrofleet.write_report(tmp_path).read_text("utf-8")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ('{"format": 2}', "newer"),
        ("{", "damaged"),
        ('{"format": 1, "data": 3}', "damaged"),
        (None, "cannot read"),
    ],
)
def test_bad_saved_results(cli, content, words):
    if content:
        Path("results.json").write_text(content)
    assert words in cli("report", ".", code=2)


def test_a_plot_draws_on_the_axes_given_and_a_policy_keeps_its_colour():
    result = corrofleet.run(corrofleet.load("rudders"), 30)
    _, (left, right) = plt.subplots(1, 2)
    assert plots.availability_over_time(result, left) is left
    plots.cost_against_availability(result, ax=right)
    colours = [[line.get_color() for line in own] for own in (left.lines, right.get_legend().legend_handles)]
    assert colours[0] == colours[1] == list(style.COLOURS[:4])
    plt.close()


def test_the_bad_year_is_the_90th_percentile():
    """Each year's cost is 1,000 times a Poisson count with mean 20, whose median is 20 and 90th percentile 26."""
    changes = {
        "components.part.failure": "evident",
        "components.part.model.rate": 1,
        "components.part.model.time_unit": "y",
    }
    scenario = case(
        "hidden-exponential",
        changes | {"components.part.corrective.cost": 1000, "policies.plan": {}, "horizon": "10.5 y"},
    )
    assert tuple(corrofleet.run(scenario).years.iloc[0][["median", "p90"]]) == (20000, 26000)


def test_the_png_and_the_wide_svg_come_from_one_drawing():
    drawn = []
    figure, drawings = Figure("empty", drawn.append), Drawings(with_png=True)
    assert drawings.file(figure, "png").startswith(b"\x89PNG")
    svg = drawings.file(figure, "svg")
    assert len(drawn) == 1
    assert svg == Drawings().file(figure, "svg")


SHARING = """
import os, signal, time
from corrofleet.report.plots.sharing import shared

parent = os.getpid()

def job(in_parent, in_copy):
    def run():
        (in_parent if os.getpid() == parent else in_copy)()
        return os.getpid()
    return run

def pause():
    time.sleep(0.5)

assert len(set(shared([job(pause, pause)] * 3, 1).values())) == 2
assert list(shared([lambda: 1 / 0, lambda: 1], 1)) == [1]
assert set(shared([job(pause, lambda: os._exit(1))] * 2, 1).values()) == {parent}
try:
    shared([job(lambda: (pause(), os.killpg(0, signal.SIGINT)), lambda: time.sleep(100))] * 2, 1)
except KeyboardInterrupt:
    print("stopped")
try:
    os.wait()
except ChildProcessError:
    print("alone")
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
def test_shared_work_outlives_a_failed_job_or_copy_and_stops_at_ctrl_c():
    script = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)" + SHARING
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, timeout=60, start_new_session=True
    )
    assert (done.stdout.split(), done.stderr) == (["stopped", "alone"], "")
