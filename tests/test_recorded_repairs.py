"""Repairs in the records, and those that a check can expect."""

from functools import partial

import numpy as np
import pandas as pd
import pytest

import corrofleet
from corrofleet.errors import InputError
from jets import jets
from support import single


@pytest.fixture
def fleet(tmp_path):
    return partial(jets, tmp_path)


def survey(*rows):
    return "asset,component,date,level,event\n" + "".join(f"A,{row}\n" for row in rows)


@pytest.mark.parametrize(
    "word", ["repaired", "Repair", "blended", "Blend out", "dressed", "修理", "打磨", "修复"]
)
def test_repairs_are_read_and_explain_falling_levels(fleet, word):
    rows = [
        "skin,2022-01-01,0.9,",
        f"skin,2022-01-01,,{word}",
        f"skin,2023-01-01,0.6,{word}",
        "skin,2024-01-01,0.3,",
    ]
    found = fleet("tail\nA\n", records=survey(*rows)).records_table
    assert list(found.event) == ["read", "repaired", "repaired", "read"]
    np.testing.assert_array_equal(found.level, [0.9, np.nan, 0.6, 0.3])


def test_a_column_of_ticks_may_give_repairs(fleet):
    records = "asset,component,date,level,Repaired?\nA,skin,2022-01-01,0.9,yes\nA,skin,2023-01-01,0.5,no\n"
    assert list(fleet("tail\nA\n", records=records).records_table.event) == ["repaired", "read"]


def test_a_lower_reading_on_the_day_of_a_repair_came_after_it(fleet):
    found = fleet(
        "tail\nA\n", records=survey("skin,2022-01-01,0.4,", "skin,2022-01-01,0.9,repaired")
    ).records_table
    assert list(found.sort_values("date").level) == [0.9, 0.4]


def test_a_repair_needs_a_component_that_has_one(fleet):
    with pytest.raises(InputError, match=r"row 3.*pump has no `repair`"):
        fleet("tail\nA\n", records=survey("skin,2022-01-01,0.4,", "pump,2022-01-01,,repaired"))


def test_a_fit_leaves_out_readings_after_a_repair():
    clean = [
        ("A", 1, 0.11, ""),
        ("A", 2, 0.19, ""),
        ("A", 3, 0.32, "blended"),
        ("B", 1, 0.09, ""),
        ("B", 2, 0.21, ""),
    ]
    clean += [("A", 6, None, "replaced"), ("A", 8, 0.22, "")]
    later = [
        ("A", 3, 0.05, ""),
        ("A", 4, 0.15, ""),
        ("A", 5, 0.25, ""),
        ("B", 2, None, "repaired"),
        ("B", 4, 0.2, ""),
    ]
    columns = ["item", "years", "depth", "event"]
    whole, expected = (
        corrofleet.fit(pd.DataFrame(own, columns=columns), "wiener") for own in (clean + later, clean)
    )
    assert whole.parameters.value["drift"] == pytest.approx((0.32 + 0.21 + 0.22) / 7, rel=1e-3)
    pd.testing.assert_frame_equal(whole.parameters, expected.parameters)
    assert any("left out rows 8, 9, 10, 12: after a repair" in note for note in whole.warnings)


@pytest.mark.parametrize(("allowance", "replaced"), [(1.8, 1), (2.0, 0.5), (2.2, 0)])
def test_a_check_expects_a_replacement_where_a_repair_would_pass_the_allowance(tmp_path, allowance, replaced):
    """The level will be 2 ± 0.045 at the check, and a repair removes all of it."""
    (records := tmp_path / "records.csv").write_text("Date,Level\n2027-01-01,1\n")
    (register := tmp_path / "register.csv").write_text("Tail,In service\nA,2022-01-01\n")
    scenario = single(
        {"type": "wiener", "time_unit": "y", "drift": 0.2, "sigma": 0.02, "limit": 3},
        {"replace_at": 0.9, "repair_at": 0.5, "checks": {"depot": {"every": "10 y", "inspect": ["part"]}}},
        part={"repair": {"removes": 1, "allowance": allowance}},
        checks={"depot": {}},
        start="2027-01-01",
        records=str(records),
        register=str(register),
    )
    check = corrofleet.forecast(scenario).checks.iloc[0]
    assert (check.to_replace, check.to_repair) == pytest.approx((replaced, 1 - replaced), abs=0.01)
