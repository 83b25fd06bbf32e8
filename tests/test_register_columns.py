"""Columns of a register that could change the answer are used or refused."""

import pytest

import corrofleet
from corrofleet import InputError

FLEET = """
horizon: 20 y
start: 2027-01-01
register: {file: register.csv%s}
environments: {home: {factor: 1}, sea: {factor: 3}}
checks: {depot: {cost: 1}}
components:
  wall: {model: {type: power-law, time_unit: y, coefficient: 0.2, exponent: 1, limit: 3}}
assets:
  tank: {components: {wall: 1}, environment: home, usage: {flight_hours: 300/y}}
policies:
  current: {checks: {depot: {every: 5 y, inspect: [wall]}}}
"""


@pytest.fixture
def fleet(tmp_path):
    """Two tanks that are three years old, and one more column."""

    def build(heading, first, second, options="", more=""):
        rows = f"Tail,In service,{heading}\nT1,2024-01-01,{first}\nT2,2024-01-01,{second}\n"
        (tmp_path / "register.csv").write_text(rows)
        (path := tmp_path / "fleet.yaml").write_text(FLEET % options + more)
        return path

    return build


def years_left(scenario):
    return list(corrofleet.forecast(scenario).parts.median_days / 365.25)


def notes(scenario):
    return " ".join(corrofleet.check(scenario).warnings)


@pytest.mark.parametrize("heading", ["Base", "Homeport", "Airfield"])
def test_one_base_for_all_is_used(fleet, heading):
    assert years_left(fleet(heading, "sea", "sea")) == pytest.approx([2, 2], abs=0.01)


def test_one_place_for_all_under_another_heading_is_asked_about(fleet):
    with pytest.raises(InputError, match="base: Location"):
        corrofleet.load(fleet("Location", "sea", "sea"))


@pytest.mark.parametrize("heading", ["Homeport", "Location"])
def test_the_types_own_place_for_all_does_not_stop_a_move(fleet, heading):
    path = fleet(heading, "home", "home")
    assert years_left(path) == pytest.approx([12, 12], abs=0.01)
    assert years_left(corrofleet.load(path, {"assets.tank.environment": "sea"})) == pytest.approx(
        [4, 4], abs=0.01
    )


@pytest.mark.parametrize(("serving", "mend"), [("Active", "{Status: Active}"), ("", '{Status: ""}')])
def test_a_retired_asset_can_be_left_out_with_its_records(fleet, tmp_path, serving, mend):
    with pytest.raises(InputError, match="left service") as error:
        corrofleet.load(fleet("Status", serving, "Retired"))
    assert f"where: {mend}" in str(error.value)
    (tmp_path / "records.csv").write_text("Tail,Date,Depth\nT1,2026-01-01,0.4\nT2,2025-01-01,0.2\n")
    answer = corrofleet.forecast(
        fleet("Status", serving, "Retired", f", where: {mend}", "records: records.csv")
    )
    assert list(answer.parts.asset) == ["T1"] and "left out row 3" in " ".join(answer.warnings)


@pytest.mark.parametrize(
    ("heading", "serving", "gone"),
    [
        ("Retired", "", "2026-01-01"),
        ("Disposal date", "", "2026-01-01"),
        ("Active", "Y", "N"),
        ("Retired?", "no", "yes"),
    ],
)
def test_a_heading_may_say_that_an_asset_has_left(fleet, heading, serving, gone):
    with pytest.raises(InputError, match="left service: row 3"):
        corrofleet.load(fleet(heading, serving, gone))
    assert len(years_left(fleet(heading, serving, gone, f', where: {{"{heading}": "{serving}"}}'))) == 1


def test_a_retirement_to_come_stops_nothing(fleet):
    assert len(years_left(fleet("Retirement date", "2040-01-01", "2041-01-01"))) == 2


@pytest.mark.parametrize(
    ("heading", "role"),
    [
        ("Hours since depot", "flight_hours since depot"),
        ("TSO", "flight_hours since depot"),
        ("Hours at depot", "last depot flight_hours"),
        ("Hours since new", "usage flight_hours"),
    ],
)
def test_the_role_that_a_note_suggests_is_the_headings(fleet, heading, role):
    assert f"{{{role}: {heading}}}" in notes(fleet(heading, 100, 200))


def test_a_change_of_count_says_that_the_register_rules(fleet):
    path = fleet("Notes", "a", "b")
    assert "`count` does nothing" in notes(corrofleet.load(path, {"assets.tank.count": 12}))
    assert "`count`" not in notes(path)


def test_a_change_that_the_past_is_kept_from_is_not_said_to_reach_it(fleet):
    change = {"components.wall.local_factor": 0.5}
    assert "past as well" in notes(corrofleet.load(fleet("Notes", "a", "b"), change))
    kept = fleet("Notes", "a", "b", more="past: {changes: {components.wall.local_factor: 2}}")
    assert "past as well" not in notes(corrofleet.load(kept, change))
