"""Whole jobs, done on the page without typing YAML, against the figures that the API gives."""

import io
import json

import numpy as np
import openpyxl
import pandas as pd
import pytest
from playwright.sync_api import expect

import corrofleet
from corrofleet.app.wording import plainly
from steps import arrive, choose, click, download, drop, go, save, sharp

pytestmark = [pytest.mark.slow, pytest.mark.page]


def untidy_survey(path):
    """Pits that deepen by 0.2 mm a year, in inches, under a title, with the depot's own headings and words."""
    rng, book = np.random.default_rng(1), openpyxl.Workbook()
    sheet = book.active
    for row in (
        ["Pit survey, made up"],
        [],
        ["Tail", "Spot", "Insp Date", "Max pit depth (in)", "Action", "Inspector"],
    ):
        sheet.append(row)
    for tail in range(1, 13):
        for spot in range(1, 5):
            depths = np.cumsum(rng.normal(0.2, 0.04, 5)) + rng.uniform(0, 0.3)
            for year, depth in enumerate(depths, 2022):
                sheet.append([f"T-{tail:02}", spot, f"{year}-12-31", round(depth / 25.4, 4), None, "AB"])
    sheet.append(["T-01", 1, "2027-01-01", None, "Panel swap", "AB"])
    book.save(path)
    return path


def test_from_an_untidy_workbook_to_a_report(serve, visit, folder, tmp_path):
    page = visit(serve())
    click(page, "Set up my fleet")
    for step in ("Places", "Components", "Current policy"):
        click(page, "Next")
        expect(page.locator(".q-stepper__tab--active")).to_contain_text(step)
        expect(page.locator(".q-stepper__step-content")).to_have_count(1)
        if step == "Places":
            page.get_by_label("Pace of ageing").fill("-3")
            click(page, "Next")
            expect(page.get_by_role("alert")).to_contain_text("must be a number of 0 or more")
            page.get_by_label("Pace of ageing").fill("3")
    click(page, "Create the scenario")
    arrive(page, "What if")

    go(page, "Data")
    drop(page, untidy_survey(tmp_path / "survey.xlsx"))
    expect(page.locator(".problem")).to_be_visible()
    choose(page, "Role of Spot", "position")
    expect(page.get_by_label("Word in the table")).to_have_value("Panel swap")
    page.get_by_label("What it means").fill("replaced")
    click(page, "Add to Your own words")
    for label, value in (("Limit", "1.5"), ("Unit", "mm"), ("Time unit", "y")):
        page.get_by_label(label, exact=True).fill(value)
    expect(page.locator(".verdict")).to_contain_text("mm a year")
    expect(page.locator(".column-row", has_text="Max pit depth")).to_contain_text("converted to mm")
    expect(page.locator("table", has_text="After")).to_contain_text("skin")
    click(page, "Apply to this component")
    click(page, "Use the file as records too")
    page.get_by_text("It is the register too").click()
    click(page, "Use these records, and see the work list")
    arrive(page, "Work list")
    save(page)
    scenario = corrofleet.load(folder / "my-fleet.yaml")
    assert corrofleet.check(scenario).lives.mean_life_hours[0] / 8766 == pytest.approx(1.5 / 0.2, rel=0.05)

    parts = corrofleet.forecast(scenario).parts
    expect(page.locator("tbody tr").first).to_contain_text(parts.asset[0])
    expect(page.locator(".chart canvas")).to_be_visible()
    listed = pd.read_excel(io.BytesIO(download(page, "Download as xlsx")), engine="openpyxl")
    assert list(listed.median_days) == pytest.approx(list(parts.median_days))
    page.get_by_label("Filter").fill("T-12")
    expect(page.locator(".q-table tbody tr")).to_have_count(4)
    page.locator(".q-table th", has_text="Days left").click()
    soonest, *_, latest = parts[parts.asset == "T-12"].sort_values("median_days").itertuples()
    expect(page.locator(".q-table tbody tr").first).to_contain_text(f"{soonest.median_days:,.0f} (")
    page.locator(".q-table tbody tr").last.click()
    expect(page.get_by_role("heading", name=f"T-12/skin/{latest.position}")).to_be_visible()
    expect(page.locator(".chart canvas")).to_be_visible()

    go(page, "Decide")
    click(page, "Search")
    best = corrofleet.optimize(scenario)
    expect(page.locator(".verdict")).to_have_text(plainly(best.verdict))
    click(page, "Adopt as a policy")
    click(page, "Adopt")
    expect(page.locator(".state")).to_have_text("Not saved")
    save(page)
    assert (
        corrofleet.load(folder / "my-fleet.yaml").policies["optimised"] == best.scenario.policies["optimised"]
    )
    assert best.verdict.split(".")[0] in download(page).decode()
    click(page, "Run the check")
    expect(page.locator(".verdict").last).to_contain_text("Simulation gives")


def test_a_what_if_agrees_with_the_command_and_keeping_it_leaves_the_past_alone(serve, visit, folder):
    page = visit(serve("todays-fleet"))
    assert sharp(page) == corrofleet.run("todays-fleet").verdict
    click(page, "Pin")
    page.get_by_label("coast: factor", exact=True).fill("3")
    page.keyboard.press("Enter")
    harsher = corrofleet.run(corrofleet.load("todays-fleet", {"environments.coast.factor": 3}))
    expect(page.locator(".verdict")).to_have_text(harsher.verdict)
    expect(page.locator("table", has_text="Change from the pinned case")).to_contain_text("+")
    sharp(page)
    assert "differs from todays-fleet.yaml: coast: factor = 3" in download(page).decode()
    click(page, "Keep changes")
    click(page, "From the start on")
    expect(page.get_by_text("in the scenario.")).to_have_count(0)
    save(page)
    assert corrofleet.run(folder / "todays-fleet.yaml").verdict == harsher.verdict
    page.get_by_role("slider", name="coast: factor slider").focus()
    page.keyboard.press("ArrowRight")
    expect(page.get_by_label("coast: factor", exact=True)).to_have_value("3.08")
    expect(page.get_by_text("It is 3 in the scenario.")).to_be_visible()
    click(page, "Keep changes")
    click(page, "It was always so")
    expect(page.locator(".state")).to_have_text("Not saved")
    save(page)
    assert corrofleet.load(folder / "todays-fleet.yaml").before.environments["coast"].factor == 3.08


def test_a_fit_waits_until_the_scenario_can_say_where_it_was_measured(serve, visit, folder):
    part = corrofleet.single_part({"type": "exponential", "time_unit": "y", "rate": 1}, factor=3)
    (folder / "fleet.yaml").write_text(
        json.dumps(part.to_dict() | {"policies": {"plan": {"inspect_every": 6}}})
    )
    (folder / "lives.csv").write_text("Life (y)\n3\n4\n5\n6\n7\n8\n")
    page = visit(serve("fleet.yaml"))
    go(page, "Data")
    choose(page, "Or choose one in the working folder", "lives.csv")
    expect(page.get_by_text("Mend the scenario under Edit")).to_be_visible()
    expect(page.get_by_role("button", name="Apply to this component")).to_be_disabled()


def test_forms_show_each_error_at_its_field_and_keep_the_comments(serve, visit, folder):
    page = visit(serve("mixed-fleet"))
    go(page, "Edit")
    click(page, "Components")
    drift = page.get_by_label("Drift", exact=True)
    drift.fill("-1")
    expect(page.locator(".q-field", has=drift)).to_contain_text("must be greater than 0")
    drift.fill("0.2")
    expect(page.locator(".ready")).to_be_visible()
    click(page, "Policies")
    click(page, "Other ways to give Inspect every")
    page.get_by_text("Risk target").click()
    page.get_by_label("Risk", exact=True).fill("0.01")
    click(page, "Places")
    click(page, "Rename this place")
    page.get_by_role("dialog").get_by_label("Name").fill("内陆")
    click(page, "Rename")
    click(page, "YAML")
    expect(page.locator(".yaml")).to_contain_text("内陆: {factor: 1}")
    expect(page.locator(".ready")).to_be_visible()
    click(page, "General")
    page.get_by_label("Currency").fill("EUR")
    page.keyboard.press("Control+s")
    expect(page.locator(".state")).to_have_text("Saved")
    scenario = corrofleet.load(path := folder / "mixed-fleet.yaml")
    assert scenario.currency == "EUR"
    assert (scenario.components["skin"].model.drift, scenario.policies["yearly"].inspect_every.risk) == (
        0.2,
        0.01,
    )
    assert path.read_text("utf-8").count("#") == corrofleet.examples()["mixed-fleet"].read_text(
        "utf-8"
    ).count("#")


@pytest.mark.parametrize("example", ["depot-programme", "inland-to-reef", "tank-survey"])
def test_every_form_can_be_drawn_and_looking_changes_nothing(serve, visit, folder, example):
    corrofleet.new(example, folder / "fleet.yaml")
    page = visit(serve("fleet.yaml"))
    go(page, "Edit")
    page.set_viewport_size({"width": 768, "height": 1024})
    for link in page.locator(".sections button").all():
        link.click()
        expect(page.locator(".card .heading-2")).to_have_text(link.inner_text())
        assert page.evaluate("document.documentElement.scrollWidth") <= 768
    expect(page.locator(".state")).to_have_text("Saved")


def test_a_parts_list_and_a_weather_file_go_into_the_scenario(serve, visit, folder, tmp_path):
    page = visit(serve("carrier-wing"))
    go(page, "Data")
    click(page, "Parts list", "tab")
    (template := tmp_path / "parts.xlsx").write_bytes(download(page, "Download the template"))
    drop(page, template)
    click(page, "Copy them into the scenario")
    click(page, "Weather", "tab")
    expect(page.get_by_text("A year of temperature")).to_be_visible()
    hours = pd.date_range("2025-01-01", periods=8760, freq="h")
    pd.DataFrame({"Time": hours, "Temperature (°C)": 20, "RH (%)": 80}).to_csv(
        tmp_path / "sea.csv", index=False
    )
    drop(page, tmp_path / "sea.csv")
    choose(page, "Place", "deck")
    choose(page, "Relative to", "A place of category C3")
    choose(page, "Metal", "steel")
    page.get_by_label("Chloride").fill("60")
    page.get_by_label("Sulphur dioxide").fill("5")
    expect(page.locator(".verdict")).to_contain_text("deck is of category")
    click(page, "Apply to this place")
    expect(page.get_by_text("The scenario now has it").first).to_be_visible()
    save(page)
    scenario = corrofleet.load(folder / "carrier-wing.yaml")
    assert (
        scenario.components["pump"].corrective.cost == 15_000
        and scenario.environments["deck"].weather.chloride == 60
    )


def test_a_search_can_be_stopped(serve, visit):
    page = visit(serve("depot-programme"))
    go(page, "Decide")
    click(page, "Search")
    click(page, "Stop")
    expect(page.get_by_text("It was stopped.")).to_be_visible()
    expect(page.get_by_role("button", name="Search", exact=True)).to_be_enabled()
