"""A what-if changes only what comes after the start."""

import pytest

import corrofleet
from support import FAULTS, mean

MOVE = (
    FAULTS / "answers" / "move.yaml"
)  # a part at half its limit after 5 years inland, where it has 1,826 days left
REEF = {"assets.jet.environment": "reef"}


def left(changes, **options):
    return corrofleet.forecast(corrofleet.load(MOVE, changes), **options).parts.median_days[0]


@pytest.mark.parametrize(
    ("changes", "undone"),
    [
        (REEF, {"assets.jet.environment": "inland"}),
        ({"environments.inland.factor": 3}, {"environments.inland.factor": 1}),
        ({"environments.inland": {"factor": 3}}, {"environments.inland.factor": 1}),
        (
            {
                "assets.jet.environment": None,
                "assets.jet.schedule": [{"environment": "reef", "duration": "1 y"}],
            },
            {"assets.jet.environment": "inland", "assets.jet.schedule": None},
        ),
    ],
)
def test_a_harsher_future_shortens_the_life_left(changes, undone):
    assert left(changes) == pytest.approx(1826 / 3, abs=0.1)
    written = corrofleet.load(MOVE, changes).to_dict()
    assert written["past"]["changes"] == undone
    assert corrofleet.forecast(written).parts.median_days[0] == pytest.approx(1826 / 3, abs=0.1)


def test_changes_made_in_turn_leave_the_past_as_the_file_has_it():
    moved = corrofleet.load(MOVE, {"environments.inland.factor": 2}).with_changes(
        {"environments.inland.factor": 4}
    )
    again = corrofleet.load(moved.to_dict(), REEF)
    assert corrofleet.forecast(moved).parts.median_days[0] == pytest.approx(1826 / 4, abs=0.1)
    assert corrofleet.forecast(again).parts.median_days[0] == pytest.approx(1826 / 3, abs=0.1)


def test_a_fleet_that_has_left_the_reef():
    assert left({"past": {"changes": REEF}}) == pytest.approx(3 * 1826, abs=0.1)


def test_a_variant_is_a_move_from_the_start():
    points = corrofleet.sweep(MOVE, replications=5).to_dict()["points"]
    assert [own["policies"]["leave"]["failures_per_year"]["mean"] for own in points] == [
        0,
        pytest.approx(0.25),
    ]


def test_other_records_keep_the_past_apart(cli):
    records = MOVE.with_name("move-records.csv")
    parts = cli("forecast", MOVE, "--records", records, "--set", "assets.jet.environment=reef", "--json")[
        "parts"
    ]
    assert parts[0]["median_days"] == pytest.approx(1826 / 3, abs=0.1)


def test_washes_are_not_counted_twice():
    assert left({}, policy="wash") == pytest.approx(14 + 2 * (1826 - 14), abs=0.1)
    assert left({"past.policy": "wash"}, policy="wash") == pytest.approx(1826, abs=0.1)
    stopped = {"past.policy": "wash", "policies.wash.wash_every": None}
    assert left(stopped, policy="wash") == pytest.approx(14 + (1826 - 14) / 2, abs=0.1)


def test_replacing_the_policies_keeps_the_one_that_was_followed():
    assert left({"policies": {"new": {"wash_every": "14 d"}}}) == pytest.approx(14 + 2 * (1826 - 14), abs=0.1)


def test_doubt_about_the_factor_does_not_unsettle_a_rate_that_the_readings_fix():
    unsure = corrofleet.load(MOVE, {"environments.inland.factor_cv": 0.5})
    assert mean(corrofleet.run(unsure), "failures_per_year", "leave") == 0
    part = corrofleet.forecast(unsure).parts.iloc[0]
    assert [part.low_days, part.high_days] == pytest.approx([1826, 1826], abs=0.1)


def test_a_trend_begins_at_the_start():
    """Five years of exposure take t years, where (1.2^t − 1) / ln 1.2 = 5."""
    assert left({"environments.inland.trend": 0.2}) == pytest.approx(3.5532 * 365.25, rel=0.002)


def test_the_shipped_fleet_feels_a_harsher_coast_at_once():
    """3.3 was found by moving the fleet to a second environment, with its paces as learnt on the coast."""
    result = corrofleet.run(corrofleet.load("todays-fleet", {"environments.coast.factor": 3}))
    assert result.by_year.failures[0] == pytest.approx(3.3, abs=0.2)


def test_a_move_that_the_register_overrules_gets_a_note():
    changes = {"environments.reef": {"factor": 3}, "assets.patrol.environment": "reef"}
    assert "leaves them where they are" in " ".join(
        corrofleet.check(corrofleet.load("todays-fleet", changes)).warnings
    )


@pytest.mark.parametrize(
    ("past", "key", "words"),
    [
        ({"policy": "wsh"}, "past.policy", "did you mean wash"),
        ({"changes": {"assets.jet.environment": "ref"}}, "past.changes", "did you mean reef"),
        ({"changes": {"assets.jet.count": 3}}, "past.changes", "only these can have been different"),
        (
            {"changes": {"components.skin.model.limit": 3}},
            "past.changes",
            "only these can have been different",
        ),
        ({"changes": {"horizon": "1 y"}}, "past.changes.horizon", "cannot have been different"),
    ],
)
def test_a_fault_in_the_past_names_its_place(past, key, words):
    with pytest.raises(corrofleet.InputError, match=words) as caught:
        corrofleet.load(MOVE, {"past": past})
    assert caught.value.key == key


def test_a_change_that_reaches_back_gets_a_note():
    notes = corrofleet.check(corrofleet.load(MOVE, {"components.skin.local_factor": 2})).warnings
    assert "applies to the parts' past as well" in " ".join(notes)
