"""Surveys of a fleet: thickness, units, bases, and limits that differ from position to position."""

import math

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from ruamel.yaml import YAML
from scipy import stats

import corrofleet
from corrofleet import InputError
from support import WIENER, days, events, lasting, single

YEARS = [2014, 2017, 2020, 2023, 2026]
WALLS = {"LH wing": (12.7, 9.5), "RH wing": (8.0, 6.0)}


def survey(rng, tails=4, factors=(1.0,)):
    """Walls that thin by 0.1 mm a year, times their base's factor."""
    rows = []
    for tail in range(tails):
        base = tail % len(factors)
        for zone, (nominal, least) in WALLS.items():
            lost = np.cumsum([0, *rng.normal(0.3 * factors[base], 0.05 * math.sqrt(3 * factors[base]), 4)])
            rows += [
                (f"T-{tail}", f"B{base}", zone, year, nominal, least, nominal - loss)
                for year, loss in zip(YEARS, lost, strict=True)
            ]
    return pd.DataFrame(
        rows, columns=["Tail", "Base", "Zone", "Year", "Nominal (mm)", "Tmin (mm)", "Thickness (mm)"]
    )


def numbers(model):
    return {key: value for key, value in model.items() if isinstance(value, float)}


def wide(table):
    fixed = [column for column in table if column not in ("Year", "Thickness (mm)")]
    return table.pivot(index=fixed, columns="Year", values="Thickness (mm)").reset_index()


def fleet(tmp_path, table, block, environments=None, policy=None, **records):
    table.to_csv(path := tmp_path / "survey.csv", index=False)
    part = {key: value for key, value in block.items() if key not in ("model", "uncertainty")}
    places = environments or {"B0": {}}
    asset = {"components": {"part": list(WALLS)}, "environment": next(iter(places))}
    return single(
        block["model"],
        policy,
        part=part,
        asset=asset,
        environments=places,
        start="2026-01-01",
        register=path,
        records={"file": str(path), **records},
    )


@pytest.mark.parametrize("shape", [lambda table: table, wide], ids=["long", "wide"])
def test_the_file_that_fit_accepts_serves_as_records(tmp_path, shape):
    table = survey(np.random.default_rng(1), factors=(1, 1.5))
    result = corrofleet.fit(shape(table), "wiener", group="base")
    parts = corrofleet.forecast(
        fleet(tmp_path, shape(table), result.block, result.environments)
    ).parts.set_index(["asset", "position"])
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


def test_the_factors_of_bases_are_the_maximum_found_by_hand():
    table = survey(np.random.default_rng(6), 9, (1, 2, 4))
    result = corrofleet.fit(table, "wiener", group="Base", reference="B1")
    losses = -table.groupby(["Tail", "Zone"])["Thickness (mm)"].diff().dropna()
    factors = result.details["factors"].set_index("group")
    exposure = 3 * table.Base[losses.index].map(factors.factor)
    drift, sigma = result.parameters.value
    assert stats.norm(drift * exposure, sigma * np.sqrt(exposure)).logpdf(losses).sum() == pytest.approx(
        result.log_likelihood
    )
    assert list(factors.factor[["B0", "B1", "B2"]]) == pytest.approx([0.5, 1, 2], rel=0.15)
    assert list(YAML(typ="safe").load(result.environments_yaml)["environments"]) == ["B1", "B0", "B2"]


@pytest.mark.slow
def test_the_interval_of_a_factor_covers_at_its_stated_rate():
    rng = np.random.default_rng(7)
    rows = pd.DataFrame(
        [
            corrofleet.fit(survey(rng, 4, (1, 2)), "wiener", group="Base").details["factors"].iloc[1]
            for _ in range(200)
        ]
    )
    assert stats.binomtest(int(((rows.low < 2) & (rows.high > 2)).sum()), 200, 0.95).pvalue > 1e-3


def test_a_register_gives_ages_and_bases_to_a_fit():
    ages = np.tile([2.0, 5, 9], 4)
    entered = pd.Timestamp("2010-01-01") + pd.to_timedelta(np.arange(4) * 400, "D")
    pace = np.repeat([1, 4, 1, 4], 3)
    readings = pd.DataFrame(
        {"Asset": np.repeat(list("ABCD"), 3), "Date": entered.repeat(3) + pd.to_timedelta(ages * 365.25, "D")}
    )
    readings["Depth"] = 0.2 * np.sqrt(pace * ages) + np.random.default_rng(8).normal(0, 1e-3, 12)
    register = pd.DataFrame({"Tail": list("ABCD"), "Base": ["dry", "wet"] * 2, "In service": entered})
    result = corrofleet.fit(readings, "power-law", register=register, group="base", time_unit="y")
    assert (
        *result.parameters.value[["coefficient", "exponent"]],
        result.environments["wet"]["factor"],
    ) == pytest.approx((0.2, 0.5, 4), rel=0.02)


def test_readings_past_the_limit_get_a_warning():
    table = pd.DataFrame({"years": [1, 2, 3, 4], "depth (µm)": [110, 190, 320, 400]})
    assert "Every reading is already past the limit" in " ".join(corrofleet.fit(table, limit=1.5).warnings)
    assert corrofleet.fit(table, limit="1.5 mm").block["model"]["limit"] == 1500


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
