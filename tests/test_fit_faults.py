"""Tables that `fit` once misread without a word."""

import shlex

import numpy as np
import pytest
from ruamel.yaml import YAML

import corrofleet
from corrofleet.units import HOURS, YEAR
from support import FAULTS, pasted, public


@pytest.fixture
def fit(cli):
    def run(line, code=0):
        file, *options = shlex.split(line)
        return cli("fit", FAULTS / "fit" / file, *options, "--json", code=code)

    return run


def values(data, *names):
    return tuple(data["parameters"][name]["value"] for name in names)


def lives(data):
    return [row["value"] for row in data.get("model_life") or data["life"]]


def in_years(data):
    """The size of the model's unit of time."""
    return HOURS[YAML(typ="safe").load(data["yaml"])["model"]["time_unit"]] / YEAR


def roles(data):
    return {column["heading"]: column["role"] for column in data["columns"]}


@pytest.mark.parametrize(
    ("line", "scale", "shape"),
    [
        ("counts.csv", 4868.7, 1.905),
        ("count-n.csv", 4868.7, 1.905),
        ("censored-heading.csv", 1825.8, 1.406),
        ("blank-last-good.csv", 384.4, 1.347),
        ("open-ended.csv", 457.9, 2.393),
        ("entry.csv", 1087.9, 1.787),
        ("zero-hours.csv", 1803.3, 1.689),
        ("rare-failures.csv", 1.540e12, 0.2179),
        ("one-failure.csv --shape 2", 3440, 2),
        ("life-total.csv", 784.3, 6.065),
        ("hours-minutes.xlsx", 886.4, 2.965),
    ],
)
def test_weibull_lives(fit, line, scale, shape):
    assert values(fit(f"{line} --model weibull"), "scale", "shape") == pytest.approx((scale, shape), rel=4e-4)


def test_the_reading_of_a_status_is_stated(fit):
    assert fit("censored-heading.csv")["columns"][1]["note"] == "0 = failed, 1 = working"


def test_a_last_good_column_is_found_by_its_heading(fit):
    assert lives(fit("lastgood-ignored.csv --model exponential"))[2] == pytest.approx(1000 / np.log(2))


def test_a_life_far_beyond_the_data_gets_a_warning(fit):
    assert "age of the oldest part" in " ".join(fit("rare-failures.csv --model weibull")["warnings"])


def test_no_maximum_is_said_so(fit):
    assert "no maximum" in fit("all-found-failed.csv --model weibull --last-good lastgood", code=2)


def test_lives_from_dates(fit):
    assert values(fit("life-dates.csv --model exponential"), "rate") == pytest.approx(
        [2 / (1520 + 1886 + 3287)]
    )


def test_flight_hours_become_a_clock(fit):
    assert "clock: flight_hours" in fit("hours-minutes.xlsx")["yaml"]


@pytest.mark.parametrize(("file", "note"), [("total-row.csv", "row 5"), ("mean-column.csv", "column SD")])
def test_summaries_are_not_specimens(fit, file, note):
    data = fit(f"{file} --model wiener")
    assert values(data, "drift") == pytest.approx([1.28 / 12]) and note in " ".join(data["warnings"])


@pytest.mark.parametrize("limit", [20, 0.2])
def test_percent_cells_are_read_as_they_show(fit, limit):
    assert lives(fit(f"percent.xlsx --model wiener --limit {limit}"))[2] == pytest.approx(10, rel=1e-4)


def test_hidden_rows_and_unsaved_formulas_are_named(fit):
    assert "hidden in the sheet, but read like the rest: row 6" in fit("hidden-row.xlsx")["warnings"][0]
    assert "4 failure(s)" in fit("hidden-row.xlsx --hidden skip")["verdict"]
    assert "row 2, column Loss (mm): a formula with no saved value" in fit("uncached.xlsx", code=2)


def test_nominal_is_not_a_specimen(fit):
    data = fit("ut-nominal.csv --limit 9.5")
    assert lives(data)[2] == pytest.approx(32, rel=1e-4)
    assert roles(data) == {"Years": "time", "Nominal (mm)": "nominal", "Thickness (mm)": "level"}
    assert "unit: mm\nnominal: 12.7" in data["yaml"]


@pytest.mark.parametrize(("file", "allowances"), [("ut-survey.csv", [3.2, 3.0]), ("ut-wide.csv", [3.2, 3.2])])
def test_each_location_has_its_own_allowance(fit, file, allowances):
    data = fit(file)
    assert values(data, "drift")[0] / in_years(data) == pytest.approx(3.1 / 30, rel=1e-3)
    assert [
        row["allowance"] for row in sorted(data["locations"], key=lambda row: row["item"])
    ] == pytest.approx(allowances)
    assert lives(data)[0] < 0.9 * lives(data)[1]


def test_calendar_years_are_dates(fit):
    data = fit("year-col.csv --limit 3")
    assert (values(data, "drift")[0], in_years(data)) == pytest.approx((0.105, 1))
    assert values(fit("calendar-years.csv --model power-law"), "coefficient", "exponent") == pytest.approx(
        (0.1, 1), rel=0.01
    )


def test_falling_samples_need_their_start(fit):
    assert "--start-level" in fit("destr-falling.csv --destructive --limit 40", code=2)
    assert 300 < lives(fit("destr-falling.csv --destructive --limit 40 --start-level 70"))[1] < 700


def test_an_accelerated_destructive_test_is_a_regression_in_logs(fit):
    heat, hours, loss = np.loadtxt(FAULTS / "fit" / "accel-destr.csv", delimiter=",", skiprows=1).T
    design = np.column_stack([np.ones(6), np.log(hours), -1 / (heat + 273.15)])
    expected = np.linalg.lstsq(design, np.log(loss), rcond=None)[0][1:]
    assert values(fit("accel-destr.csv --stress Temp"), "exponent", "acceleration") == pytest.approx(
        expected, rel=1e-4
    )


def test_lives_that_are_not_the_yamls_are_labelled(fit):
    data = fit("accel-yaml.csv --stress celsius --at-stress 80 --limit 0.5")
    assert lives(data)[0] == pytest.approx(413_000, rel=1e-3)
    assert all("not the YAML" in row["basis"] for row in data["life"])


def test_scatter_between_sites_shows_in_the_lives(fit):
    reliable, median, _ = lives(fit("pits-site.csv --limit 6"))
    assert reliable < median / 3


def test_a_labelled_row_of_units_and_a_filter_on_a_number(fit):
    assert [column["unit"] for column in fit("units-row.csv")["columns"]] == ["h", "mg", "mg"]
    assert values(fit("where-float.csv --where Load=10"), "drift") == pytest.approx([0.1])


@pytest.mark.parametrize(
    "line",
    [
        "counts.csv",
        "rare-failures.csv --model weibull",
        "hours-minutes.xlsx",
        "ut-survey.csv",
        "ut-wide.csv",
        "percent.xlsx --limit 20",
        "pits-site.csv --limit 6",
        "destr-falling.csv --destructive --limit 40 --start-level 70",
        "accel-destr.csv --stress Temp --limit 5 --at-stress 30 --law power",
        "accel-yaml.csv --stress celsius --at-stress 80 --limit 0.5",
    ],
)
def test_the_yaml_passes_check_and_gives_the_lives_beside_it(fit, line):
    data = fit(line)
    assert not data["yaml_obstacles"]
    assert pasted(YAML(typ="safe").load(data["yaml"])) == pytest.approx(lives(data)[2], rel=2e-3)


def test_yaml_that_a_scenario_would_refuse_is_not_printed(cli, tmp_path):
    text = cli("fit", FAULTS / "fit" / "total-row.csv")
    assert "model:" not in text and "add --limit" in text
    (tmp_path / "early.csv").write_text("hours\n0.0000001\n0.01\n50\n900000\n4000000000\n")
    text = cli("fit", "early.csv", "--model", "weibull")
    assert "model:" not in text and "A scenario cannot use this fit" in text


@pytest.mark.parametrize(("name", "expected"), [("bearingcage", (11792, 2.035)), ("turbine", (46.78, 2.176))])
def test_public_lives(name, expected):
    assert tuple(corrofleet.fit(public(f"lives/{name}.csv"), "weibull").parameters.value) == pytest.approx(
        expected, rel=3e-4
    )


def test_the_public_accelerated_life_test():
    result = corrofleet.fit(public("lives/devicea.csv"), "lognormal", stress="celsius", at_stress=10)
    found = (
        *result.parameters.value[["acceleration", "log_sd"]],
        result.log_likelihood,
        result.details["life"].value[1],
    )
    assert found == pytest.approx((7286, 0.978, -321.70, 211_950), rel=3e-4)


def test_the_public_destructive_test():
    result = corrofleet.fit(public("degradation/adhesive-bond.csv"), stress="TempC", at_stress=70, limit=40)
    assert result.block["nominal"] == pytest.approx(86.1, abs=0.05)
    assert 336 < result.details["model_life"].value[1] < 672


def test_the_public_lasers_fail_as_often_as_they_did():
    result = corrofleet.fit(public("degradation/gaaslaser.csv"), limit=10)
    model = corrofleet.single_part(result.block["model"]).components["part"].model
    assert model.scale_cv > 0 and 0.1 < 1 - model.survival(np.array(4000.0)) < 0.3
    assert "3 of these 15" in " ".join(
        corrofleet.fit(public("degradation/gaaslaser.csv"), "gamma", limit=10).warnings
    )
