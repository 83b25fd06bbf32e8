"""Surveys of a fleet: thickness, units, bases, and limits that differ from position to position."""

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import corrofleet
from corrofleet import InputError
from made_surveys import YEARS, fleet, numbers, survey, wide
from support import WIENER, single


@pytest.mark.parametrize("shape", [lambda table: table, wide], ids=["long", "wide"])
def test_the_file_that_fit_accepts_serves_as_records(tmp_path, shape):
    table = survey(np.random.default_rng(1), factors=(1, 1.5))
    result = corrofleet.fit(shape(table), "wiener", group="base")
    # The closed form below is for factors that are known.
    places = {name: {"factor": own["factor"]} for name, own in result.environments.items()}
    forecast = corrofleet.forecast(fleet(tmp_path, shape(table), result.block, places))
    parts = forecast.parts.set_index(["asset", "position"])
    model = result.block["model"]
    for row in table[table.Year == 2026].to_numpy():
        gap, factor = row[6] - row[5], result.environments[row[1]]["factor"]
        form = (gap / model["sigma"]) ** 2
        median = stats.invgauss(gap / model["drift"] / form, scale=form).median() / factor * 365.25
        assert parts.median_days[row[0], row[2]] == pytest.approx(median, rel=1e-4)


HEADINGS = {
    "Tail": ["Tail", "Aircraft", "BuNo", "机号"],
    "Zone": ["Zone", "CML", "Location", "测点"],
    "Year": ["Year", "Survey year", "年份"],
    "Nominal (mm)": ["Nominal ({})", "Original thickness [{}]", "Tnom, {}"],
    "Tmin (mm)": ["Tmin ({})", "Min. allowable thickness ({})", "Retirement thickness_{}"],
    "Thickness (mm)": ["Thickness ({})", "Remaining wall ({})", "UT reading in {}", "剩余厚度/{}"],
}


@pytest.mark.slow
@settings(max_examples=40)
@given(st.data())
def test_unit_order_heading_and_a_summary_row_change_no_answer(tmp_path_factory, data):
    folder, clean = tmp_path_factory.mktemp("survey"), survey(np.random.default_rng(2)).drop(columns="Base")
    table = clean.copy()
    for column, choices in HEADINGS.items():
        unit, size = data.draw(st.sampled_from([("mm", 1), ("in", 25.4), ("mils", 0.0254), ("µm", 0.001)]))
        table[column] = table[column] / size if column.endswith("(mm)") else table[column]
        table = table.rename(columns={column: data.draw(st.sampled_from(choices)).format(unit)})
    if label := data.draw(st.sampled_from([None, "Total", "Average", "Min", "合计"])):
        table = table.astype(object)
        table.loc[len(table)] = [label, None, None, None, None, table.iloc[:, -1].mean()]
    table = table[data.draw(st.permutations(list(table.columns)))]
    table.to_csv(folder / "messy.csv", index=False)
    expected, found = (
        corrofleet.fit(clean, "wiener"),
        corrofleet.fit(folder / "messy.csv", "wiener", unit="mm"),
    )
    assert numbers(found.block["model"]) == pytest.approx(numbers(expected.block["model"]), rel=1e-5)
    one, other = (corrofleet.forecast(fleet(folder, each, expected.block)).parts for each in (clean, table))
    pd.testing.assert_frame_equal(one, other, rtol=1e-5)


@settings(max_examples=30)
@given(st.data())
def test_counted_and_repeated_rows_give_the_same_fit(tmp_path_factory, data):
    counts = data.draw(st.lists(st.integers(1, 9), min_size=5, max_size=5))
    table = pd.DataFrame(
        {"Part": list("ABCDE"), "hours": [410, 650, 930, 1200, 1500], "status": list("FFSFS")}
    )
    counted = table.assign(**{data.draw(st.sampled_from(["count", "Qty", "No. of units", "数量"])): counts})
    if data.draw(st.booleans()):
        counted.loc[5] = ["Total", counted.hours.sum(), "", sum(counts)]
    counted[data.draw(st.permutations(list(counted.columns)))].to_csv(
        path := tmp_path_factory.mktemp("lives") / "counted.csv", index=False
    )
    assert corrofleet.fit(path).block == corrofleet.fit(table.loc[table.index.repeat(counts)]).block


def test_counted_and_repeated_samples_give_the_same_fit():
    table = pd.DataFrame({"days": [10, 10, 20, 20, 40], "loss": [1.0, 1.3, 1.6, 2.1, 2.9]})
    counts = [2, 1, 3, 1, 2]
    one, other = (
        corrofleet.fit(each, "power-law", destructive=True)
        for each in (table.assign(count=counts), table.loc[table.index.repeat(counts)])
    )
    assert one.block == other.block


def test_a_workbook_with_two_rows_of_headings_and_hidden_parts(tmp_path):
    table, book = survey(np.random.default_rng(3), 2).drop(columns="Base"), openpyxl.Workbook()
    book.active.title, book.active.sheet_state = "Old", "hidden"
    for row in [["Asset", "Position", "Date", "Level"], ["T-0", 1, "2001-01-01", 9]]:
        book.active.append(row)
    sheet = book.active = book.create_sheet("Walls")
    for row in [
        ["Wall survey"],
        [],
        ["Tail", "Zone", "Nominal", "Tmin", "Thickness (mm)"],
        [None] * 4 + YEARS,
        *wide(table).to_numpy().tolist(),
        [],
        ["Signed:", "QA"],
    ]:
        sheet.append(row)
    book.save(tmp_path / "walls.xlsx")
    result = corrofleet.fit(tmp_path / "walls.xlsx", "wiener")
    assert result.block == corrofleet.fit(table, "wiener").block
    assert "not 'Old' (hidden)" in result.warnings[0] and "row 10: a footer" in result.warnings[1]


@pytest.mark.parametrize(
    ("change", "option"),
    [
        (
            lambda table: table.rename(columns={"Zone": "Stelle"}).assign(
                Year=lambda t: t.Year + (t.Stelle == "RH wing"), Base="B0"
            ),
            '--item Tail,Stelle|--item "Tail,Stelle',
        ),
        (lambda table: table, "--group Base"),
        (lambda table: table.rename(columns={"Base": "Ort"}), "--group Ort"),
        (
            lambda table: table.assign(Base="B0", Befund=["replaced"] + [""] * (len(table) - 1)),
            "--column event=Befund",
        ),
    ],
)
def test_a_column_that_could_change_a_fit_is_refused(change, option):
    with pytest.raises(InputError, match=option):
        corrofleet.fit(change(survey(np.random.default_rng(4), 8, (1, 3))))


@pytest.mark.parametrize(
    "change",
    [
        lambda table: table.assign(**{"Projected 2030": 9.0, "2028 (forecast)": 9.5, "Loss 2026": 1.0}),
        lambda table: table.astype(object).T.assign(last=["Alarm level", "all", 10, 9, *[10] * 5]).T,
    ],
    ids=["columns", "row"],
)
def test_what_is_not_measured_in_a_wide_survey_is_not_fitted(change):
    table = wide(survey(np.random.default_rng(4)).drop(columns="Base"))
    assert corrofleet.fit(change(table), "wiener").block == corrofleet.fit(table, "wiener").block


def test_rows_may_give_the_nominal_and_minimum_of_each_column(tmp_path):
    (tmp_path / "walls.csv").write_text(
        "Year,CML 1,CML 2\nNominal,12,8\nTmin,9,6\n2010,12,8\n2015,11.4,7.6\n2020,11,7\n"
    )
    result = corrofleet.fit(tmp_path / "walls.csv", "wiener")
    assert (result.parameters.value.drift, *result.details["locations"].allowance) == pytest.approx(
        (0.1, 2, 3)
    )


@pytest.mark.parametrize(
    "names", [["Al", "Cu", "Zn", "Sn"], ["ID", "OD", "MID", "END"], ["NE", "NW", "SW", "SE"]]
)
@pytest.mark.parametrize("summary", [None, "x̄", "Worst case"])
def test_specimens_are_told_from_summaries_whatever_their_names(names, summary):
    levels = np.random.default_rng(4).uniform(0.05, 0.3, (5, 4)).cumsum(axis=0).round(3)
    table = pd.DataFrame(levels, columns=names).assign(
        **{summary: levels.mean(axis=1).round(3)} if summary else {}
    )
    table.insert(0, "years", range(1, 6))
    assert corrofleet.fit(table, "wiener").parameters.value.drift == pytest.approx(levels[-1].mean() / 5)


def test_hours_of_labour_are_not_ages():
    rng = np.random.default_rng(4)
    table = survey(rng)
    assert (
        corrofleet.fit(table.assign(Hours=rng.integers(1, 5, len(table))), "wiener").block
        == corrofleet.fit(table, "wiener").block
    )


@pytest.fixture
def recorded(tmp_path):
    """The level and limit of a wall of 10 mm that may lose 3, given one row of records."""

    def forecast(headings, cells, below="", **options):
        (tmp_path / "records.csv").write_text(f"Date,{headings}\n2026-01-01,{cells}\n{below}", "utf-8")
        part, records = {"unit": "mm", "nominal": 10}, {"file": str(tmp_path / "records.csv"), **options}
        return tuple(
            corrofleet.forecast(single(WIENER | {"limit": 3}, part=part, records=records)).parts.loc[
                0, ["level", "limit"]
            ]
        )

    return forecast


@pytest.mark.parametrize(
    ("headings", "cells", "expected"),
    [
        ("Original thickness,Measured,Discard", "12,9.5,8", (2.5, 4)),
        ("t-min,t-actual", "8.5,9", (1, 1.5)),
        ("Loss,limit", "2,1.5", (2, 1.5)),
        ("Thickness reduction (mm)", "0.5", (0.5, 3)),
        ("Nominal,Wall loss (%),Tmin (%)", "8,25,50", (2, 4)),
        ("Blend-out (mm),Area (cm2)", "1.4,25", (1.4, 3)),
        ("Depth,Recommendation", "1,replace at next check", (1, 3)),
        ("% of nominal", "90", (1, 3)),
    ],
)
def test_ways_of_recording_a_wall(recorded, headings, cells, expected):
    assert recorded(headings, cells) == pytest.approx(expected)


def test_a_unit_may_stand_in_the_footer(recorded):
    assert recorded("Pit depth", "0.08", "\nAll readings in inches\n") == pytest.approx((2.032, 3))


@pytest.mark.parametrize(
    ("headings", "cells", "words"),
    [
        ("Nennwanddicke,Thickness", "12,9.5", "nominal: Nennwanddicke"),
        ("Depth,Allowable depth", "2,1.5", "limit: Allowable depth"),
        ("Nominal,Min,Avg thickness", "10,8,9", "least that was measured"),
        ("Thickness", "-999", "cannot be a reading"),
        ("Depth,Maint", "1,RPL", "event: Maint"),
        ("Depth (mm x 100)", "140", "could mean"),
        ("Depth,Notes", "1,Replaced", "event: Notes"),
    ],
)
def test_records_with_two_readings_are_refused(recorded, headings, cells, words):
    with pytest.raises(InputError, match=words):
        recorded(headings, cells)


def test_a_column_of_readings_with_no_date_is_not_passed_over(tmp_path):
    (tmp_path / "records.csv").write_text("Asset,2021,2023,Latest\nunit-1,0.5,0.7,1.4\n")
    with pytest.raises(InputError, match="Latest is not used, but could hold readings"):
        single(WIENER, records=tmp_path / "records.csv")


def test_paperwork_beside_readings_is_only_listed():
    rng = np.random.default_rng(5)
    table = survey(rng, 8)
    more = table.assign(
        Inspector=rng.choice(["Max", "Min", "Li"], len(table)), Schicht=rng.choice(list("ABC"), len(table))
    )
    more = more.assign(
        **{"Air temp (C)": rng.integers(5, 30, len(table)), "WO": range(9000, 9000 + len(table))}
    )
    assert corrofleet.fit(more, "wiener").block == corrofleet.fit(table, "wiener").block


def test_readings_past_the_limit_get_a_warning():
    table = pd.DataFrame({"years": [1, 2, 3, 4], "depth (µm)": [110, 190, 320, 400]})
    assert "Every reading is already past the limit" in " ".join(corrofleet.fit(table, limit=1.5).warnings)
    assert corrofleet.fit(table, limit="1.5 mm").block["model"]["limit"] == 1500


def test_the_examples_keys_are_those_fitted_to_its_workbook():
    scenario = corrofleet.load("tank-survey")
    options = {"group": "Depot", "columns": {"position": "Test Pt"}, "words": {"Plate renewed": "replaced"}}
    result = corrofleet.fit(
        corrofleet.examples()["tank-survey"].with_name("tank-survey-readings.xlsx"),
        unit="mm",
        time_unit="y",
        **options,
    )
    written = numbers(scenario.components["wall"].model.model_dump())
    assert written == pytest.approx(numbers(result.block["model"]) | {"exponent": 1}, rel=1e-4)
    factor = result.details["factors"].iloc[1]
    assert factor.low < 2.5 < factor.high and scenario.environments["Saltmarsh"].factor == pytest.approx(
        factor.factor, rel=1e-4
    )


@pytest.mark.slow
@pytest.mark.parametrize("bases", [["Coast"], ["Inland", "Coast"]])
@pytest.mark.parametrize(("start", "exponent"), [(0, 0.5), (0, 1.6), (5, 0.5), (5, 1)])
def test_the_start_suits_the_curve_that_is_chosen(bases, start, exponent):
    """Damage of 1.5 takes 22.5 years inland, and a third of that at the coast."""
    rng, years, rows = np.random.default_rng(1), np.arange(1, 7), []
    for base in bases:
        curve = 1.5 * (years / (22.5 if base == "Inland" else 7.5)) ** exponent
        for item in range(12):
            levels = start + curve + np.cumsum(rng.normal(0, 0.002, len(years)))
            rows += [(f"{base} {item}", base, *row) for row in zip(years, levels, strict=True)]
    table = pd.DataFrame(rows, columns=["Item", "Base", "Years", "Depth"])
    answer = corrofleet.fit(table, limit=start + 1.5, group="Base" if len(bases) > 1 else None)
    assert answer.details["model_life"].value[1] == pytest.approx(22.5 if len(bases) > 1 else 7.5, rel=0.04)
    assert answer.block.get("start_level", 0) == pytest.approx(start, rel=0.01)
