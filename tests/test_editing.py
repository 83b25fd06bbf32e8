"""What the page does to a scenario's text and its file, without a browser."""

import copy
import math

import pytest

import corrofleet
from corrofleet import InputError
from corrofleet.app import guided
from corrofleet.app.component_edits import merged_into
from corrofleet.app.draft import ChangedOnDisk, Draft, document_of, value_at
from corrofleet.app.folder import Folder
from corrofleet.app.form_shapes import reshaped, shapes_of
from corrofleet.app.levers import levers_of, usual_levers
from corrofleet.app.references import SECTIONS, renaming
from corrofleet.app.session import Session
from corrofleet.app.table_choices import TableChoices
from corrofleet.app.wording import plainly, unknown_word
from corrofleet.app.yaml_edits import edited
from corrofleet.scenario.shapes import root
from corrofleet.tables.dialect import Advice
from corrofleet.units import YEAR

EXAMPLES = {name: path.read_text("utf-8") for name, path in corrofleet.examples().items()}
SHARED = """\
# The top
a: &first {x: 1, y: 01}   # kept
# About b
b: *first
c:
    <<: *first
    z: [1.10, 2]

# The end
"""


def comments(text):
    return [line.partition("#")[2] for line in text.splitlines() if "#" in line]


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_edit_changes_its_own_key_and_keeps_every_comment(name):
    text = EXAMPLES[name]
    data = document_of(text).data
    paths = [
        keys for keys in document_of(text).lines if keys and not isinstance(value_at(data, keys), dict | list)
    ]
    for keys in paths[:: len(paths) // 5]:
        expected = copy.deepcopy(data)
        value_at(expected, keys[:-1])[keys[-1]] = "新: x"
        after = edited(text, [(keys, "新: x")])
        assert document_of(after).data == expected and not set(comments(text)) - set(comments(after))
        del value_at(expected, keys[:-1])[keys[-1]]
        assert document_of(edited(text, [(keys, None)])).data == expected


def test_other_lines_stay_as_they_were_typed():
    text = EXAMPLES["mixed-fleet"]
    after = edited(text, [(("components", "skin", "preventive", "cost"), 5)])
    assert after == text.replace("preventive: {cost: 30000,", "preventive: {cost: 5,")


@pytest.mark.parametrize("block", "abc")
def test_a_block_that_is_shared_changes_in_one_place_only(block):
    expected = document_of(SHARED).data
    expected[block]["x"] = 5
    after = edited(SHARED, [((block, "x"), 5)])
    assert document_of(after).data == expected and "01" in after and "1.10" in after
    assert set(comments(after)) >= {" The top", " About b", " The end"}


def test_a_new_key_goes_before_the_comment_on_the_next_block():
    after = edited("a:\n  x: 1\n\n# About b\nb: 2\n", [(("a", "y", "z"), 3)])
    assert after == "a:\n  x: 1\n  y: {z: 3}\n\n# About b\nb: 2\n"


@pytest.mark.parametrize("name", ["mixed-fleet", "depot-programme", "inland-to-reef"])
def test_renaming_everything_changes_no_figure(name):
    text = EXAMPLES[name]
    for section in SECTIONS:
        for old in document_of(text).data.get(section, ()):
            text = edited(text, renaming(document_of(text).data, section, old, f"新 {old}"))
    before, after = (corrofleet.check(document_of(own).data) for own in (EXAMPLES[name], text))
    assert after.lives.mean_life_hours.equals(before.lives.mean_life_hours)
    assert after.intervals.interval_hours.equals(before.intervals.interval_hours)
    assert all(own.startswith("新") for section in SECTIONS for own in getattr(after.scenario, section))


@pytest.fixture
def draft(tmp_path):
    (tmp_path / "fleet.yaml").write_text(EXAMPLES["rudders"])
    return Draft.open(Folder(tmp_path), "fleet.yaml")


def test_work_that_is_not_saved_outlasts_the_server_and_leaves_the_file_alone(draft, tmp_path):
    draft.edit([(("horizon",), "3 y")])
    assert (tmp_path / "fleet.yaml").read_text() == EXAMPLES["rudders"]
    (again := Draft.open(Folder(tmp_path), "fleet.yaml")).save()
    assert again.at("horizon") == "3 y" and (tmp_path / "fleet.yaml").read_text() == draft.text
    assert Folder(tmp_path).drafts() == []


def test_a_file_that_changed_or_appeared_on_disk_is_not_replaced(draft, tmp_path):
    draft.edit([(("horizon",), "3 y")])
    (tmp_path / "fleet.yaml").write_text(theirs := "name: theirs\n")
    for own in (
        draft,
        Draft.open(draft.folder, "fleet.yaml"),
        Draft(draft.folder, "fleet.yaml", "name: new\n"),
    ):
        with pytest.raises(ChangedOnDisk):
            own.save()
        with pytest.raises(InputError, match="already exists"):
            own.save_as("fleet")
    assert (tmp_path / "fleet.yaml").read_text() == theirs
    draft.reread()
    assert draft.text == theirs
    draft.undo()
    assert draft.at("horizon") == "3 y"


@pytest.mark.parametrize("name", ["../up", "/tmp/x", "a\\b", "C:x", "con.yaml", ".hidden", "a\0b", "x" * 300])
def test_a_name_cannot_lead_out_of_the_folder(draft, tmp_path, name):
    with pytest.raises(InputError, match="cannot name a file"):
        draft.save_as(name)
    assert (tmp_path / draft.folder.add(f"{name}.csv", b"x")).parent == tmp_path


def test_a_table_that_is_dropped_in_replaces_none(tmp_path):
    folder = Folder(tmp_path)
    assert [folder.add("t.csv", content) for content in (b"1", b"22", b"1")] == ["t.csv", "t-2.csv", "t.csv"]
    (tmp_path / "todays-fleet-records.csv").write_text("mine")
    assert "todays-fleet-records-2.csv" in Session(folder).from_example("todays-fleet").draft.text
    assert (tmp_path / "todays-fleet-records.csv").read_text() == "mine"


def test_the_guided_set_up_gives_the_lives_that_were_stated():
    answers = guided.Answers()
    answers.places.append({"name": "甲板", "factor": 4, "months": 6})
    answers.parts.append(guided.PART | {"name": "pump", "kind": guided.WEARS_OUT, "life": 6, "scatter": 50})
    answers.policy["age"] = 4
    checked = corrofleet.check(document_of(guided.scenario_text(answers)).data)
    assert list(checked.lives.mean_life_hours / YEAR) == pytest.approx([10, 2.5, 6, 1.5], rel=1e-3)
    skin, pump = (own.model for own in checked.scenario.components.values())
    assert skin.sigma / math.sqrt(skin.drift * skin.limit) == pytest.approx(0.3, rel=1e-3)
    assert math.sqrt(math.expm1(pump.log_sd**2)) == pytest.approx(0.5, rel=1e-3) and not checked.warnings


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_lever_at_rest_changes_nothing(name, monkeypatch):
    monkeypatch.chdir(corrofleet.examples()[name].parent)
    written = document_of(EXAMPLES[name]).data
    written["environments"]["splash"] = {"salt": 3.5}  # short for a block
    scenario = corrofleet.load(written)
    levers = levers_of(scenario.to_dict(), written)
    changes = {
        ".".join(map(str, keys)): own.value_of(own.text_at(own.place_of(own.text)))
        for keys, own in levers.items()
    }
    assert scenario.with_changes(changes).to_dict() | {"past": 0} == scenario.to_dict() | {"past": 0}
    assert usual_levers(levers)


@pytest.mark.parametrize("advice", [Advice(), Advice(False, True), Advice(True, True)])
def test_advice_names_the_pages_own_controls(advice):
    heading = "Depth (mm), max"
    options = [
        advice.column("level", heading),
        advice.ignore(heading),
        advice.word("N F", "NAME"),
        advice.where("Site", "A"),
    ]
    assert list(map(plainly, options)) == [
        "the role “level”",
        "the role “ignore”",
        "“Your own words”",
        "“Only some rows”",
    ]
    assert unknown_word(options[2]) == "N F"


def test_a_fit_in_another_unit_takes_the_components_other_levels_with_it():
    old = {
        "unit": "mm",
        "model": {"limit": 2},
        "inspection": {"cost": 5, "error": 0.254},
        "uncertainty": {"sd": {}},
    }
    text = edited("", [(("part",), old)])
    after = document_of(
        edited(text, merged_into(("part",), old, {"unit": "in", "model": {"limit": 0.1}}))
    ).data
    assert after["part"] == {"unit": "in", "model": {"limit": 0.1}, "inspection": {"cost": 5, "error": 0.01}}
    for new in (
        {"unit": "g", "model": {}},
        {"unit": "in", "inspection": {"detection": {"a50": 1, "a90": 2}}},
    ):
        with pytest.raises(InputError, match="has levels in mm"):
            merged_into(("part",), old, new)


def test_a_component_that_is_added_after_the_set_up_is_inspected_too():
    answers = guided.Answers()
    answers.parts.append(guided.PART | {"name": "pump", "kind": guided.WEARS_OUT})
    data = document_of(guided.scenario_text(answers)).data
    more = {"components.frame": data["components"]["skin"], "assets.aircraft.components.frame": 1}
    rules = corrofleet.check(corrofleet.load(data, more)).intervals.set_index("component").interval_hours
    assert dict(rules) == {"skin": YEAR, "pump": math.inf, "frame": YEAR}


def test_a_model_takes_with_it_the_keys_that_were_its_own():
    old = {
        "model": {"type": "wiener"},
        "unit": "mm",
        "local_factor": 0.3,
        "uncertainty": {"sd": {"drift": 0.1}},
    }
    old["inspection"] = {"cost": 5, "error": 0.1, "detection": 0.9}

    def after(part, model):
        edits = merged_into(("part",), part, {"model": {"type": model}})
        return document_of(edited(edited("", [(("part",), part)]), edits)).data["part"]

    assert after(old, "weibull") == {
        "model": {"type": "weibull"},
        "inspection": {"cost": 5, "detection": 0.9},
    }
    assert after(old, "gamma").keys() == {"model", "unit", "inspection"}
    assert after({"local_factor": 0.3}, "gamma")["local_factor"] == 0.3


def test_a_limit_does_not_carry_over_to_another_file():
    choices = TableChoices("pits.csv", settings={"limit": "1.5 mm", "register": "tails.csv"})
    choices.choose_file("walls.csv")
    assert choices.settings == {"register": "tails.csv"}


@pytest.mark.parametrize(
    ("old", "label", "new"),
    [
        ("1 y", "For each place", {"default": "1 y"}),
        ("1 y", "Whichever comes first", ["1 y"]),
        ({"deck": "3 mo", "default": "1 y"}, "One value", "1 y"),
        (["1 y", "9 cycles"], "One value", "1 y"),
    ],
)
def test_an_interval_survives_a_change_of_shape(old, label, new):
    keys, node = (
        ("policies", "a", "inspect_every"),
        root()["definitions"]["Policy"]["properties"]["inspect_every"],
    )
    assert reshaped(old, next(own for own in shapes_of(node, keys) if own.label == label), keys, {}) == new


@pytest.mark.parametrize(
    ("keys", "old", "label", "new"),
    [
        (("assets", "jet", "components", "skin"), 3, "A list", [1, 2, 3]),
        (("assets", "jet", "components", "skin"), ["left", "right"], "One value", 2),
        (
            ("components", "a", "repair", "duration"),
            {"mean": "2 d"},
            "Triangular",
            {"distribution": "triangular", "mode": "2 d"},
        ),
        (("components", "a", "repair", "duration"), {"distribution": "triangular"}, "One value", None),
    ],
)
def test_positions_and_durations_survive_a_change_of_shape(keys, old, label, new):
    blocks = root()["definitions"]
    positions = blocks["Asset"]["properties"]["components"]["additionalProperties"]
    node = positions if keys[0] == "assets" else blocks["Job"]["properties"]["duration"]
    assert reshaped(old, next(own for own in shapes_of(node, keys) if own.label == label), keys, {}) == new
