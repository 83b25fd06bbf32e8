"""After the page applies a fit, the fleet ages at the pace that was measured."""

import copy

import numpy as np
import pandas as pd
import pytest

import corrofleet
from corrofleet.app import consequences
from corrofleet.app.component_edits import merged_into
from corrofleet.app.draft import document_of
from corrofleet.app.fit_edits import AT_BASES, Applying, Way
from corrofleet.app.yaml_edits import edited
from corrofleet.units import YEAR

RATES = {"Inland": 0.1, "Coast": 0.3}  # mm a year; the limit is 3 mm
WASHING = {"components.skin.washing": {"factor": 0.5, "lasts": "10 d"}, "policies.plan.wash_every": "20 d"}
ROTATION = {
    "assets.jet.environment": None,
    "assets.jet.home": "inland",
    "assets.jet.schedule": [
        {"environment": "deck", "duration": "9 d"},
        {"environment": "inland", "duration": "27 d"},
    ],
}
FLEET = {
    "horizon": "10 y",
    "start": "2027-01-01",
    "environments": {"inland": {"factor": 2}, "coast": {"factor": 3}, "deck": {"factor": 5}},
    "components": {
        "skin": {"model": {"type": "wiener", "time_unit": "y", "drift": 1, "sigma": 1, "limit": 9}},
        "pump": {"model": {"type": "exponential", "time_unit": "y", "rate": 0.1}},
    },
    "assets": {"jet": {"components": {"skin": 1, "pump": 1}, "environment": "coast"}},
    "policies": {"plan": {}},
}


def fit(*bases):
    rng = np.random.default_rng(1)
    rows = [
        (f"{base} {panel}", base, years, depth)
        for base in bases
        for panel in range(6)
        for years, depth in enumerate(np.cumsum(RATES[base] * rng.normal(1, 0.01, 4)), 1)
    ]
    table = pd.DataFrame(rows, columns=["Item", "Base", "Years", "Depth"])
    return corrofleet.fit(table, "wiener", limit=3, group="Base" if len(bases) > 1 else None)


@pytest.fixture
def fleet(tmp_path):
    """A new jet at each of these bases."""

    def build(changes, *bases):
        (register := tmp_path / "register.csv").write_text(
            "Tail,Base,In service\n" + "".join(f"{base},{base},2027-01-01\n" for base in bases)
        )
        data = corrofleet.load(copy.deepcopy(FLEET), changes).to_dict()
        return data | {"register": str(register)}

    return build


def applied(data, answer, words=None, with_bases=True):
    own = Applying(corrofleet.load(data), "skin", answer)
    way = next(way for label, way in own.ways().items() if label.startswith(words)) if words else Way()
    edits = merged_into(("components", "skin"), data["components"]["skin"], answer.block) + own.edits(
        way, with_bases
    )
    return document_of(edited(edited("", [((key,), value) for key, value in data.items()]), edits)).data


def lives(data, component="skin"):
    parts = corrofleet.forecast(data).parts
    return dict(parts[parts.component == component].set_index("asset").median_days * 24 / YEAR)


@pytest.mark.parametrize(
    ("changes", "words"),
    [({}, "At coast"), (WASHING, "In service"), (ROTATION, "In service"), (WASHING | ROTATION, "In service")],
)
def test_a_fit_at_one_base(fleet, changes, words):
    assert lives(applied(fleet(changes, "coast"), fit("Coast"), words)) == pytest.approx(
        {"coast": 10}, rel=0.02
    )


def test_readings_of_unwashed_parts_leave_the_washes_their_gain(fleet):
    data = applied(fleet(WASHING, "coast"), fit("Coast"), "At coast, never washed")
    assert lives(data) == pytest.approx({"coast": 10 / 0.75}, rel=0.02)


@pytest.mark.parametrize("changes", [{}, WASHING, ROTATION, WASHING | ROTATION])
def test_a_fit_by_base(fleet, changes):
    before = fleet(changes, "inland", "coast")
    data = applied(before, fit(*RATES), "In service" if changes else None)
    assert lives(data) == pytest.approx({"inland": 30, "coast": 10}, rel=0.02)
    assert data["environments"].keys() == before["environments"].keys()
    assert lives(data, "pump")["inland"] == pytest.approx(lives(before, "pump")["inland"])


def test_a_fit_by_base_may_leave_the_factors_alone(fleet):
    data = applied(fleet({}, "inland", "coast"), fit(*RATES), with_bases=False)
    assert lives(data) == pytest.approx({"inland": 30, "coast": 20}, rel=0.02)


def test_a_measured_factor_corrects_the_past_too(fleet):
    before = fleet({}, "inland", "coast") | {"past": {"changes": {"environments.coast.factor": 1.5}}}
    scenario = corrofleet.load(applied(before, fit(*RATES)))
    assert scenario.before.environments["coast"].factor == pytest.approx(6, rel=0.02)


def test_readings_were_taken_at_the_pace_of_the_past(fleet):
    harsher = corrofleet.load(fleet({}, "coast"), {"environments.coast.factor": 6})
    assert "At coast (factor 3)" in Applying(harsher, "skin", fit("Coast")).ways()


def test_what_cannot_be_worked_out_is_said(fleet):
    coated = corrofleet.load(fleet(ROTATION | {"components.skin.coating": {"life": "3 y"}}, "coast"))
    own = Applying(coated, "skin", fit(*RATES))
    assert AT_BASES in own.ways()
    idle, coating = own.cautions(True)
    assert idle.startswith("No asset serves at inland") and "has a coating" in coating


def test_the_lives_that_an_edit_would_change_are_listed(fleet):
    before = fleet({}, "inland", "coast")
    after = corrofleet.check(corrofleet.load(before, {"environments.coast.factor": 1}))
    (sheet,) = consequences.changed_lives(corrofleet.check(before).lives, after.lives)
    assert sorted(sheet.rows) == [
        ["pump", "jet", "coast", "3.333 y", "10 y"],
        ["skin", "jet", "coast", "3 y", "9 y"],
    ]


def test_records_that_would_be_dropped_are_named(tmp_path):
    def with_records(name):
        (path := tmp_path / f"{name}.csv").write_text("Date,Level,Event\n2026-01-01,,replaced\n")
        return corrofleet.load(FLEET | {"records": {"file": str(path), "component": name}})

    (note,) = consequences.about_lost_records(with_records("skin"), with_records("pump"))
    assert "skin.csv, and skin would be left with none" in note


def test_a_fit_by_base_allows_for_a_schedule_with_no_home(fleet):
    rotation = {key: value for key, value in ROTATION.items() if key != "assets.jet.home"}
    data = applied(fleet(rotation, "inland"), fit(*RATES), "In service")
    assert lives(data) == pytest.approx({"inland": 30}, rel=0.02)


def test_a_change_of_shelter_since_the_readings_is_kept(fleet):
    before = fleet({}, "coast") | {"past": {"changes": {"components.skin.local_factor": 0.5}}}
    data = applied(before, fit("Coast"), "At coast")
    assert corrofleet.load(data).before.components["skin"].local_factor == pytest.approx(1 / 3, rel=1e-5)
    assert lives(data) == pytest.approx({"coast": 5}, rel=0.02)


def test_a_climate_is_not_thrown_away(fleet):
    climates = {"inland": {"iso": "C2"}, "coast": {"iso": "C4", "relative_to": "inland"}}
    before = fleet(
        {"environments": climates, "components.skin.material": "steel", "components.pump.material": "steel"},
        "coast",
    )
    with pytest.raises(corrofleet.InputError, match="worked out from its climate"):
        applied(before, fit(*RATES))
