"""A programme that cannot work is refused at its place, and one that may be a slip gets a note."""

import pytest

import corrofleet
from support import FAULTS, case

WING = """\
horizon: 10 y
environments: {sea: {factor: 4}, home: {factor: 1}, depot: {factor: 1}}
crews: {dock: {count: 1}}
checks:
  phase: {cost: 10, duration: 3 d}
  heavy: {cost: 90, duration: 20 d, crew: dock, where: [home], includes: [phase]}
components:
  skin:
    model: {type: power-law, time_unit: y, coefficient: 0.1, coefficient_cv: 0.3, exponent: 1, limit: 1}
    inspection: {cost: 1}
    repair: {removes: 1, allowance: 0.5}
    preventive: {cost: 20}
    corrective: {cost: 200}
  motor: {model: {type: exponential, time_unit: y, rate: 0.01}, failure: evident}
assets:
  jet:
    count: 4
    components: {skin: 2}
    usage: {flight_hours: 300/y}
    downtime_cost: 1/d
    schedule: [{environment: sea, duration: 6 mo}, {environment: home, duration: 1 y}]
  round: {count: 9, components: {motor: 1}, environment: depot}
policies:
  plan:
    checks:
      phase: {every: [400 flight_hours, 12 mo], inspect: [skin]}
      heavy: {every: 4 y}
"""
PHASE = "policies.plan.checks.phase"


@pytest.fixture
def wing(tmp_path):
    (path := tmp_path / "wing.yaml").write_text(WING)
    return path


@pytest.mark.parametrize(
    ("changes", "key", "words"),
    [
        (
            {"policies.plan.assets.round.checks.phase.every": "1 y"},
            "policies.plan.assets.round.checks.phase",
            "covers nothing that asset round has",
        ),
        ({f"{PHASE}.inspect": []}, PHASE, "covers nothing"),
        ({f"{PHASE}.inspect": ["skinn"]}, f"{PHASE}.inspect", "did you mean skin"),
        ({f"{PHASE}.every": None}, f"{PHASE}.every", "missing"),
        (
            {"checks.phase.includes": "heavy"},
            "checks.phase.includes",
            "phase includes heavy, which includes phase",
        ),
        ({"checks.phase.includes": "phase"}, "checks.phase.includes", "circle"),
        ({"checks.heavy.includes": "phaze"}, "checks.heavy.includes", "did you mean phase"),
        ({"checks.heavy.where": "depot"}, "checks.heavy.where", "asset jet never visits 'depot'"),
        ({"checks.heavy.where": "hom"}, "checks.heavy.where", "did you mean home"),
        ({"checks.heavy.crew": "dok"}, "checks.heavy.crew", "did you mean dock"),
        (
            {"components.motor.corrective.where": "home"},
            "components.motor.corrective.where",
            "asset round never visits",
        ),
        ({f"{PHASE}.every": "400 flight hours"}, f"{PHASE}.every", "did you mean flight_hours"),
        ({f"{PHASE}.grace": "5 landings"}, f"{PHASE}.grace", "not a unit of time, or a usage of asset jet"),
        ({f"{PHASE}.every": "0 flight_hours"}, f"{PHASE}.every", "more than zero"),
        ({f"{PHASE}.every": 400}, f"{PHASE}.every", "has no unit"),
        ({f"{PHASE}.every": [["1 y"]]}, f"{PHASE}.every.0", "must be a duration"),
        ({f"{PHASE}.every": {"depot": "1 y"}}, f"{PHASE}.every", "never visits 'depot'"),
        ({f"{PHASE}.every": {"see": "1 y"}}, f"{PHASE}.every.see", "did you mean sea"),
        ({f"{PHASE}.every": {"months": ["apl"]}}, f"{PHASE}.every.months", "not a month"),
        ({f"{PHASE}.sample": 2}, f"{PHASE}.every", "whole lot"),
        ({f"{PHASE}.escalate_at": 2}, f"{PHASE}.escalate_at", "needs `sample`"),
        ({f"{PHASE}.sample": 1, f"{PHASE}.escalate_at": 2}, f"{PHASE}.escalate_at", "more than the sample"),
        (
            {"policies.plan.replace_after": "900 flight_hours"},
            "policies.plan.replace_after",
            "asset round has no usage",
        ),
        ({"policies.plan.wash_every": "9 flight_hours"}, "policies.plan.wash_every", "must be a duration"),
        ({"policies.plan.stagger": True}, "policies.plan.stagger", "stagger of their own"),
        ({"policies.plan.assets.jett.replace_at": 0.5}, "policies.plan.assets.jett", "did you mean jet"),
        (
            {"policies.plan.assets.round.replace_at": 0.5},
            "policies.plan.assets.round.replace_at",
            "no damage level",
        ),
        ({"policies.plan.checks.hevy.every": "1 y"}, "policies.plan.checks.hevy", "did you mean heavy"),
        ({"assets.round.rotate": True}, "assets.round.rotate", "has none"),
        (
            {"assets.jet.rotate": True, "assets.jet.count": 10**5},
            "assets.jet.rotate",
            "give a number of cohorts",
        ),
        ({"assets.jet.rotate": 0}, "assets.jet.rotate", "greater than or equal to 1"),
        ({"components.skin.repair.recoats": True}, "components.skin.repair", "needs a `coating`"),
        ({f"{PHASE}.every": "1e-7 flight_hours"}, f"{PHASE}.every", "check the units"),
    ],
)
def test_a_fault_names_its_place(wing, changes, key, words):
    with pytest.raises(corrofleet.InputError) as caught:
        corrofleet.check(corrofleet.load(wing, changes))
    assert caught.value.key == key and words in str(caught.value)


def test_a_fault_in_the_file_names_its_line(wing):
    wing.write_text(WING.replace("400 flight_hours", "400 sorties"))
    with pytest.raises(corrofleet.InputError, match=f"line 26, {PHASE}.every: 'sorties'"):
        corrofleet.load(wing)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({f"{PHASE}.every": ["400 hours", "1 y"]}, "write `400 flight_hours`"),
        ({f"{PHASE}.every": {"sea": "3 mo"}}, "no value for home and no default"),
        ({"policies.plan.replace_after": ["900 flight_hours", "9 y"]}, "round has no usage flight_hours"),
        ({"checks.heavy.duration": "2 y"}, "crew dock cannot keep up: the checks alone need 2 of it"),
        ({"policies.plan.repair_at": 0.3, "components.skin.repair.allowance": None}, "repaired for ever"),
        ({"policies.plan.checks.heavy.every": "11 y"}, "first heavy check of jet falls after the horizon"),
        ({"policies.plan.checks.heavy": None}, "No policy does the check heavy"),
    ],
)
def test_a_likely_slip_gets_a_note(wing, changes, words):
    assert not corrofleet.check(wing).warnings
    assert any(words in note for note in corrofleet.check(corrofleet.load(wing, changes)).warnings)


def test_hours_on_a_part_that_ages_in_flight_hours():
    path = FAULTS / "answers" / "hours.yaml"
    (note,) = corrofleet.check(path).warnings
    assert "as-in-manual" in note and "`493 flight_hours`" in note
    mended = corrofleet.run(
        corrofleet.load(path, {"policies.as-in-manual.replace_after": "493 flight_hours"}), 50
    )
    costs = mended.summary["mean"].xs("cost_per_year", level="metric")
    assert costs["as-in-manual"] == pytest.approx(costs["converted"], rel=0.002)  # 1.643 y is 492.9 hours


def test_a_run_warns_of_a_dock_that_cannot_keep_up():
    """The checks alone would fit; it is their jobs that overload the dock."""
    changes = {
        "components.part.preventive": {"duration": "15 d"},
        "policies.plan.checks.depot.replace": "part",
    }
    scenario = case("one-dock", changes)
    assert not corrofleet.check(scenario).warnings
    assert any("dock cannot keep up" in note for note in corrofleet.run(scenario, 2).warnings)


def test_a_programme_reads_back_as_it_was_written(wing):
    forms = {"sea": ["50 flight_hours", "3 mo"], "default": "never"}
    changes = {
        f"{PHASE}.every": forms,
        "policies.plan.checks.heavy.every": {"months": [4, "October"]},
        "assets.jet.rotate": 2,
    }
    data = corrofleet.load(wing, changes).to_dict()
    assert data["policies"]["plan"]["checks"]["phase"]["every"] == forms
    assert data["policies"]["plan"]["checks"]["heavy"]["every"] == {"months": ["apr", "oct"], "day": 1}
    assert corrofleet.load(data).to_dict() == data


@pytest.mark.slow
def test_a_search_that_keeps_the_rules_leaves_each_component_at_its_checks(wing):
    scenario = corrofleet.load(
        wing, {"policies.plan.replace_at": 0.5, "horizon": "6 y", "assets.round": None}
    )
    best = corrofleet.optimize(scenario, keep_rules=True, replications=20)
    given = scenario.to_dict()["policies"]["plan"]["checks"]
    assert {name: own.get("inspect") for name, own in best.policy["checks"].items()} == {
        name: own.get("inspect") for name, own in given.items()
    }
    assert best.policy.get("inspect_every", "never") == "never"
