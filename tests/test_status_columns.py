"""How a register's columns of usage and last checks are read."""

from functools import partial

import pandas as pd
import pytest

from corrofleet.errors import InputError
from jets import jets, notes


@pytest.fixture
def fleet(tmp_path):
    return partial(jets, tmp_path)


@pytest.mark.parametrize(
    ("heading", "cell", "column", "value"),
    [
        *(
            (heading, "1200", "usage flight_hours", 1200)
            for heading in (
                "Flight Hours", "flight_hours", "Total flight hours", "Flight hours to date", "FlightHours",
                "Flt hrs", "Airframe flying hours (h)", "累计飞行小时",
            )
        ),
        ("Flight hours (hh:mm)", "1200:30", "usage flight_hours", 1200.5),
        ("Flight hours (thousands)", "1.2", "usage flight_hours", 1200),
        *(
            (heading, "2025-03-04", "last depot", pd.Timestamp("2025-03-04"))
            for heading in ("last depot", "Last depot check", "Depot last done", "Date of last depot", "上次depot日期")
        ),
        *(
            (heading, "900", "last depot flight_hours", 900)
            for heading in ("last depot flight hours", "flight hours at last depot", "Last depot (FH)")
        ),
    ],
)  # fmt: skip
def test_headings(fleet, heading, cell, column, value):
    scenario = fleet(f"tail,in service,{heading}\nA,2020-01-01,{cell}\nB,2020-01-01,\n")
    assert scenario.register_table[column][0] == value
    assert pd.isna(scenario.register_table[column][1])
    assert {use["heading"]: use["role"] for use in scenario.columns_read}[heading] == column


def test_usage_since_a_check_is_taken_from_the_total(fleet):
    scenario = fleet("tail,flight hours,flight hours since last depot\nA,1200,300\n")
    assert scenario.register_table["last depot flight_hours"][0] == 900


@pytest.mark.parametrize(
    ("heading", "cell", "advice"),
    [
        ("Flight hours per year", "300", "columns: {usage flight_hours: Flight hours per year}"),
        ("TSN", "300", "columns: {usage flight_hours: TSN}"),
        ("last PDM", "2025-01-01", "columns: {last CHECK: last PDM}"),
        ("Next depot", "2029-01-01", "ignore: [Next depot]"),
        ("Last depot", "3200", "columns: {last CHECK flight_hours: Last depot}"),
    ],
)
def test_a_doubtful_column_is_noted_and_not_used(fleet, heading, cell, advice):
    scenario = fleet(f"tail,in service,{heading}\nA,2020-01-01,{cell}\n")
    assert list(scenario.register_table) == ["name", "type", "base", "in_service"]
    assert advice in notes(scenario)


def test_columns_can_be_named(fleet):
    columns = {"usage flight_hours": "TSN", "last depot": "PDM", "last depot flight hours": "Then"}
    scenario = fleet("tail,TSN,PDM,Then\nA,1200,2026-01-01,900\n", options={"columns": columns})
    assert list(scenario.register_table.iloc[0, 4:]) == [1200, pd.Timestamp("2026-01-01"), 900]


def test_a_surveys_usage_at_each_reading_is_not_the_usage_to_date(fleet):
    scenario = fleet("tail,date,flight hours,depth\nA,2020-01-01,100,0.1\nA,2021-01-01,400,0.2\n")
    assert "usage flight_hours" not in scenario.register_table


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ("-5,2025-01-01,", "negative"),
        ("900,2027-01-02,", "after the start"),
        ("900,2019-12-31,", "before the asset entered service"),
        ("900,2025-01-01,901", "more than the asset's flight_hours to date"),
        ("900 km,2025-01-01,", "not an amount of flight_hours"),
    ],
)
def test_impossible_values_are_refused_at_their_row(fleet, cells, cause):
    headings = "tail,in service,flight hours,last depot,last depot flight hours"
    with pytest.raises(InputError, match=f"row 3.*{cause}"):
        fleet(f"{headings}\nA,2020-01-01,,,\nB,2020-01-01,{cells}\n")


def test_a_code_fence_is_no_asset(fleet):
    assert list(fleet("```csv\ntail,flight hours\nA,100\n```\n").register_table.name) == ["A"]


def test_last_dates_need_a_start(fleet):
    with pytest.raises(InputError, match="need a start date"):
        fleet("tail,last depot\nA,2025-01-01\n", start=None)
