"""Components from a table mean just what they would mean written out."""

import json

import openpyxl
import pandas as pd
import pytest

import corrofleet
from corrofleet import InputError

FLEET = """
horizon: 10 y
currency: USD
environments: {home: {}}
components: {file: parts.csv}
assets:
  jet: {count: 2, environment: home}
policies:
  plan: {inspect_every: 1 y}
"""
TABLE = """Name,Positions,Model,Time unit,Limit (mm),Drift,Sigma,Inspection cost (USD),Inspection duration (h),Notes
skin,4,Wiener,y,1.5,0.15,0.1,500,4,the outer skin
frame 1.2,"LH, RH",wiener,y,60 mil,0.05,0.1,900,2 d,
"""
WRITTEN = {
    "skin": {
        "model": {"type": "wiener", "time_unit": "y", "drift": 0.15, "sigma": 0.1, "limit": 1.5},
        "unit": "mm",
        "inspection": {"cost": 500, "duration": "4 h"},
    }
}


@pytest.fixture
def fleet(tmp_path):
    def build(table=TABLE, text=FLEET, encoding="utf-8"):
        (tmp_path / "parts.csv").write_text(table, encoding)
        (path := tmp_path / "fleet.yaml").write_text(text, "utf-8")
        return path

    return build


def test_a_table_gives_what_the_keys_would(fleet):
    scenario = corrofleet.load(fleet())
    assert (
        scenario.components["skin"]
        == scenario.with_changes({"components.skin": WRITTEN["skin"]}).components["skin"]
    )
    frame = scenario.components["frame 1.2"]
    assert (frame.model.limit, frame.unit, frame.inspection.duration) == (1.524, "mm", 48)
    assert scenario.assets["jet"].components == {"skin": 4, "frame 1.2": ["LH", "RH"]}
    roles = {use["heading"]: use["role"] for use in corrofleet.check(scenario).columns}
    assert roles["Limit (mm)"] == "model.limit" and roles["Notes"] is None


def test_a_level_is_converted_to_the_rows_unit(fleet):
    table = (
        "Name,Positions,Model,Unit,Limit (in),Drift (mil/y),Sigma,Drift CV\nskin,1,wiener,mm,0.06,4,0.1,20%\n"
    )
    model = corrofleet.load(fleet(table)).components["skin"].model
    assert (model.limit, model.drift, model.time_unit, model.drift_cv) == (1.524, 0.1016, "y", 0.2)


def test_a_heading_cannot_change_the_unit_of_its_neighbours_unseen(fleet):
    """The drift has no unit of its own, so it is in the column's millimetres, whatever the limit's cell says."""
    table = "Name,Positions,Model,Time unit,Limit (mm),Drift,Sigma\nskin,1,wiener,y,60 mil,0.15,0.1\n"
    skin = corrofleet.load(fleet(table)).components["skin"]
    assert (skin.unit, skin.model.limit, skin.model.drift) == ("mm", 1.524, 0.15)


def test_it_is_read_as_people_save_it(fleet, tmp_path):
    clean = corrofleet.load(fleet()).to_dict()
    untidy = "Parts of the wing;;;\n\n" + TABLE.replace('"LH, RH"', "LH、RH").replace(",", ";").replace(
        "0.", "0,"
    ).replace("1.5", "1,5")
    assert corrofleet.load(fleet(untidy.replace("\n", "\r\n"), encoding="utf-16")).to_dict() == clean
    pd.read_csv(fleet().with_name("parts.csv")).to_excel(tmp_path / "parts.xlsx", index=False, startrow=2)
    assert corrofleet.load(fleet(text=FLEET.replace(".csv", ".xlsx"))).to_dict() == clean


def test_its_values_can_be_changed_and_saved_like_any_others(fleet, tmp_path, cli):
    changed = cli("check", fleet(), "--set", "components.frame 1.2.inspection.cost=7", "--json")
    assert changed["scenario"]["components"]["frame 1.2"]["inspection"]["cost"] == 7
    cli("run", fleet(), "-n", 5, "--out", "out")
    (tmp_path / "parts.csv").unlink()
    assert list(
        corrofleet.run(corrofleet.load_results(tmp_path / "out").scenario, 2).scenario.components
    ) == ["skin", "frame 1.2"]


def test_rows_may_put_a_component_on_several_asset_types(fleet):
    table = "Name,Asset,Positions,Model,Time unit,Rate\npump,Jet,2,exponential,y,0.1\npump,van,3,,,\n"
    scenario = corrofleet.load(
        fleet(table, FLEET.replace("policies:", "  van: {environment: home}\npolicies:"))
    )
    assert [asset.components for asset in scenario.assets.values()] == [{"pump": 2}, {"pump": 3}]


@pytest.mark.parametrize(
    ("old", "new", "words", "row"),
    [
        ("0.15,", "-1,", "row 2, column Drift: must be greater than 0", 2),
        ("0.15,", ",", "row 2, column Drift: missing", 2),
        ("0.15,", "fast,", "row 2, column Drift: 'fast' is not a number", 2),
        ("Inspection cost (USD)", "Inspektion cost", "did you mean inspection.cost", None),
        ("Inspection cost (USD)", "Inspection cost (EUR)", "does not fit", 2),
        ("Inspection duration (h)", "Inspection duration", "needs a unit of time", 2),
        ("Drift,", "Drift (mm/d),", "does not fit", 2),
        ("frame 1.2", "skin", "in an earlier row too", 3),
        ("frame 1.2", "", "needs the component's name", 3),
        ("Notes", "Inspection.cost", "could each give inspection.cost", None),
    ],
)
def test_a_fault_names_its_row_and_column(fleet, old, new, words, row):
    with pytest.raises(InputError, match=words) as caught:
        corrofleet.load(fleet(TABLE.replace(old, new, 1)))
    assert (caught.value.file, caught.value.line) == ("parts.csv", row)


def test_another_table_replaces_the_first_and_is_never_mixed_with_it(fleet, tmp_path):
    (tmp_path / "other.csv").write_text(TABLE.replace("500", "600"))
    assert (
        corrofleet.load(fleet(), {"components": {"file": "other.csv"}}).components["skin"].inspection.cost
        == 600
    )
    with pytest.raises(InputError, match="not both"):
        corrofleet.load(fleet(), {"components.file": "other.csv"})


def test_a_component_may_still_be_called_file(fleet):
    text = FLEET.replace("parts.csv", json.dumps(WRITTEN["skin"])).replace(
        "count: 2", "components: {file: 1}"
    )
    assert list(corrofleet.load(fleet(text=text)).components) == ["file"]


@pytest.mark.parametrize("name", ["template.xlsx", "template.csv"])
def test_the_template_runs_as_it_is(fleet, cli, name):
    cli("new", "parts-list", name)
    answer = cli("run", fleet(text=FLEET.replace("parts.csv", name)), "-n", 5, "--json")
    assert answer["scenario"]["assets"]["jet"]["components"] == {"skin": 4, "pump": 1}


def with_column(heading, cell, model="wiener,0.15,0.1,"):
    return f'Name,Positions,Unit,Limit,Time unit,Model,Drift,Sigma,Shape,{heading}\nskin,1,mm,1.5,y,{model},"{cell}"\n'


@pytest.mark.parametrize(
    ("heading", "cell", "key", "written"),
    [
        ("Inspection duration (min)", "90", "inspection.duration", "1.5 h"),
        ("Inspection detection", "{a50: 0.2, a90: 0.5}", "inspection.detection", {"a50": 0.2, "a90": 0.5}),
        ("Preventive duration (h)", "{distribution: exponential, mean: 3 d}", "preventive.duration", None),
    ],
)
def test_a_cell_means_what_it_would_written_out(fleet, heading, cell, key, written):
    scenario = corrofleet.load(fleet(with_column(heading, cell)))
    written = written or {"distribution": "exponential", "mean": "3 d"}
    assert scenario.components == scenario.with_changes({f"components.skin.{key}": written}).components


@pytest.mark.parametrize("heading", ["Spares holding cost (USD/y)", "Spares holding cost ($/year)"])
def test_a_rate_may_have_its_unit_in_the_heading(fleet, heading):
    table = with_column(f"Spares stock,Spares lead time,{heading}", '1","1 d","8766')
    assert corrofleet.load(fleet(table)).components["skin"].spares.holding_cost == pytest.approx(1)
    with pytest.raises(InputError, match="currency"):
        corrofleet.load(fleet(table, FLEET.replace("USD", "EUR")))


def test_a_range_of_positions_is_not_taken_for_one_name(fleet):
    with pytest.raises(InputError, match="row 2, column Positions: '1-3' could be a range"):
        corrofleet.load(fleet(TABLE.replace("skin,4", "skin,1-3")))


def test_a_gamma_scale_is_a_level(fleet):
    assert (
        corrofleet.load(fleet(with_column("Scale (µm)", "50", "gamma,,,2"))).components["skin"].model.scale
        == 0.05
    )


@pytest.mark.parametrize(
    ("form", "currency", "fits"),
    [
        ('#,##0.00 "EUR"', "USD", False),
        ("[$EUR] #,##0", "USD", False),
        ("#,##0.00\\ [$€-407]", "USD", False),
        ('_-"£"* #,##0_-', "USD", False),
        ("¥#,##0", "USD", False),
        ("$#,##0", "EUR", False),
        ("$#,##0", "USD", True),
        ("$#,##0", "dollars", True),
        ("[$-409]#,##0_);[Red](#,##0)", "EUR", True),
        ("[$¥-804]#,##0", "CNY", True),
        ('#,##0 "EUR"', "€", True),
    ],
)
def test_a_currency_in_a_cells_format_counts(fleet, tmp_path, form, currency, fits):
    book = openpyxl.Workbook()
    book.active.append(["Name", "Positions", "Model", "Time unit", "Rate", "Corrective cost"])
    book.active.append(["pump", 1, "exponential", "y", 0.1, 12000])
    book.active["F2"].number_format = form
    book.save(tmp_path / "parts.xlsx")
    path = fleet(text=FLEET.replace("parts.csv", "parts.xlsx").replace("USD", currency))
    if fits:
        assert corrofleet.load(path).components["pump"].corrective.cost == 12000
    else:
        with pytest.raises(InputError, match=r"row 2, column Corrective cost.*currency"):
            corrofleet.load(path)
