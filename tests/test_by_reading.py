"""Visits that follow a table of waits by reading, against timetables worked out by hand."""

import pytest
from scipy import stats

import corrofleet
from corrofleet import Decision, InputError
from support import WIENER, assert_agrees, days, exponential, lasting, single

TABLE = {"by_reading": {0: "35 d", 0.3: "25 d", 0.55: "10 d"}}
RULE = {"inspect_every": TABLE, "replace_at": 0.75}


def plain(rule=None, **more):
    """A part that gains 1% of its limit a day."""
    return single(lasting(100), RULE | (rule or {}), **{"horizon": "150 d"} | more)


def visits(scenario, **options):
    found = [
        days(corrofleet.trace(scenario, engine=engine, **options), "started", "inspection")
        for engine in ["simpy", "compiled"][: 1 if options else 2]
    ]
    assert found[0] == found[-1]
    return found[0]


@pytest.mark.parametrize(
    ("rule", "part", "expected"),
    [
        ({}, {}, [35, 60, 70, 80, 115, 140, 150]),
        ({}, {"preventive": {"duration": "6 d"}}, [35, 60, 70, 80, 115, 150]),
        ({"replace_at": "never"}, {}, [35, 60, 70, 80, 90, 100, 135]),
        ({"interval_multiple": 2}, {}, [70, 90]),
        ({"first_inspection": "55 d"}, {}, [55, 65, 75, 110, 135, 145]),
        ({"repair_at": 0.58}, {"repair": {"removes": 0.4}}, [35, 60, 85, 110, 135]),
        ({"replace_after": "65 d"}, {}, [35, 60, 100, 125]),
        ({}, {"inspection": {"duration": "12 d"}}, [35, 60, 72, 84, 119]),
    ],
    ids=["plain", "slow job", "to failure", "multiple", "first", "repair", "age limit", "long visits"],
)
def test_timetables(rule, part, expected):
    assert visits(plain(rule, part=part)) == expected


def test_stagger_spreads_the_first_wait():
    assert visits(plain({"stagger": True}, horizon="36 d", asset={"count": 5})) == [7, 14, 21, 28, 35]


def test_a_check_restarts_the_wait():
    rule = {"checks": {"look": {"first": "31 d", "inspect": ["part"]}}}
    assert visits(plain(rule, horizon="80 d", checks={"look": {}})) == [56, 66, 76]


def test_a_custom_policy_overrides_the_table_only_when_it_asks():
    class Once:
        def decide(self, visit):
            return Decision(next_visit_days=40) if visit.day == 35 else Decision(replace=[1])

    assert visits(plain({"replace_after": "50 d"}), custom=Once()) == [35, 75, 110, 145]


def test_todays_fleet_waits_from_its_worst_recorded_reading(tmp_path):
    (register := tmp_path / "register.csv").write_text(
        "asset,type,in service\nA,unit,2026-11-01\nB,unit,2026-11-01\nC,unit,2026-12-22\nD,unit,2026-11-01\n"
    )
    (records := tmp_path / "records.csv").write_text(
        "asset,component,position,date,level\nA,part,1,2026-12-28,40\nA,part,2,2026-12-28,57\n"
        "B,part,1,2026-12-28,40\nB,part,2,2026-12-28,45\n"
    )
    tables = {"start": "2027-01-01", "register": str(register), "records": str(records)}
    model = lasting(100) | {"coefficient_cv": 0.2}
    trace = corrofleet.trace(single(model, RULE, horizon="30 d", asset={"components": {"part": 2}}, **tables))
    first = trace[trace.detail == "inspection"].groupby("asset").day.min()
    assert first.round(3).to_dict() == {"A": 6, "B": 21, "C": 25, "D": 0}


@pytest.mark.parametrize(("error", "detection"), [(0, 1), (2, 1), (4, 0.6)])
def test_a_reading_that_could_move_the_next_visit_is_not_skipped(error, detection):
    """The second visit is within the horizon only if the first read 40 or more, where the level is 35."""
    model = lasting(100) | {"type": "wiener", "drift": 1, "sigma": 0.5}
    del model["coefficient"]
    scenario = single(
        model,
        {"inspect_every": {"by_reading": {0: "35 d", 0.4: "10 d"}}},
        horizon="50 d",
        part={"inspection": {"error": error, "detection": detection}},
        asset={"count": 200},
    )
    chance = detection * stats.norm.sf(5 / (0.25 * 35 + error**2) ** 0.5)
    assert_agrees(corrofleet.run(scenario, 500), "inspections_per_year", 200 * (1 + chance) * 365.25 / 50)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({0.3: "9 d"}, "by_reading: has no row for 0"),
        ({}, "by_reading: has no row for 0"),
        ("9 d", "by_reading: must be a table"),
        ({0: "9 d", 30: "5 d"}, "by_reading.30: .*not a share of the limit"),
        ({0: "9 d", "-0.1": "5 d"}, "by_reading.-0.1: .*not a share of the limit"),
        ({0: "9 d", "0.3 mm": "5 d"}, "by_reading.0.3 mm: .*not a share of the limit"),
        ({0: "9 d", "0.3": "5 d", "0.30": "4 d"}, "by_reading.0.30: is the same share as 0.3"),
        ({0: "9 d", 0.3: 5}, "by_reading.0.3: .*has no unit"),
        ({0: "0 d"}, "by_reading.0: must be more than zero"),
    ],
)
def test_a_bad_table_is_refused_at_its_row(table, words):
    with pytest.raises(InputError, match=words):
        single(WIENER, {"inspect_every": {"by_reading": table}})


def test_a_slip_in_the_word_is_not_taken_for_a_place():
    with pytest.raises(InputError, match="did you mean by_reading"):
        single(WIENER, {"inspect_every": {"by_readings": {0: "9 d"}}})


def test_a_table_is_written_as_it_is_read():
    scenario = plain({"inspect_every": {"by_reading": {0.55: "10 d", 0: "35 d"}}})
    written = scenario.to_dict()["policies"]["plan"]["inspect_every"]
    assert list(written["by_reading"].items()) == [("0", "35 d"), ("0.55", "10 d")]
    changed = corrofleet.load(scenario.to_dict(), {"policies.plan.inspect_every.by_reading.0.55": "5 d"})
    assert changed.policies["plan"].inspect_every.by_reading == {0: 840, 0.55: 120}


def test_a_part_with_no_level_keeps_to_the_first_row():
    with pytest.raises(InputError, match="no damage level"):
        single(exponential(0.01), {"inspect_every": TABLE})
    parts = {"part": {"model": WIENER}, "valve": {"model": exponential(0.01)}}
    both = single(None, RULE, components=parts, asset={"components": {"part": 1, "valve": 1}})
    assert list((check := corrofleet.check(both)).intervals.interval_hours) == [840, 840]
    assert any("every wait is the table's first" in note for note in check.warnings)
