"""YAML that is huge, or that means something other than it seems to."""

import pytest
from ruamel.yaml import YAML

import corrofleet
from corrofleet import InputError
from corrofleet.scenario import nodes
from corrofleet.scenario.document import parse
from corrofleet.scenario.quantities import parse_values
from corrofleet.scenario.writing import to_yaml

FLEET = """\
horizon: 1 y
environments:
  NAME: {factor: {NAME: 2}}
  other: {factor: 1}
crews:
  NAME: {count: 1}
components:
  NAME:
    material: NAME
    model: {type: exponential, time_unit: h, rate: 1e-3}
    corrective: {cost: 100, duration: 1 h, crew: NAME}
assets:
  NAME: {count: 01, components: {NAME: [NAME, aft]}, environment: NAME}
  spare: {components: {NAME: 1}, environment: other}
policies:
  NAME: {}
variants:
  moved: {assets.spare.environment: NAME}
"""
PLAIN = FLEET.replace("NAME", "p")
PADDING = "#" * 20_000 + "\n"
NAMES = ["01", "1.10", "1e3", "0x10", "1_0", "+1", ".inf", "no", "true", "2027-01-01", "2027-01-01 10:00:00"]


@pytest.fixture
def load(tmp_path):
    def written(text):
        (tmp_path / "fleet.yaml").write_text(text, "utf-8")
        return corrofleet.load(tmp_path / "fleet.yaml")

    return written


@pytest.mark.parametrize(
    ("text", "words"),
    [
        pytest.param("a: [" + "1," * 950_000 + "1]", "limit of 200,000 values", id="flow list"),
        pytest.param("a:\n" + "- 1\n" * 450_000, "limit of 200,000 values", id="block list"),
        pytest.param("a: " + "[" * 1_900_000, "limit of 30 levels", id="brackets"),
        pytest.param("a: " + "[" * 2000, "limit of 30 levels", id="few brackets"),
        pytest.param("- " * 900_000, "limit of 30 levels", id="dashes"),
        pytest.param("a: [" + "1," * 20_000 + "1]", "unknown key 'a'", id="within the limits"),
        pytest.param("a: [" + "1," * 20_000, "not valid YAML", id="cut short"),
        pytest.param('a: "' + "x " * 900_000, "not valid YAML", id="open quote"),
        pytest.param(PLAIN.replace("1 y", "1" * 900_000 + "x!"), "not a number", id="digits"),
        pytest.param(PLAIN.replace("exponential", "0x" + "f" * 900_000), "unknown type", id="integer"),
        pytest.param(f"a: &a {'x' * 900_000}\nb: [{'*a, ' * 20}]", "characters", id="repeated text"),
    ],
)
def test_huge_files_are_refused_without_the_slow_parser(load, monkeypatch, text, words):
    monkeypatch.delattr(YAML, "parse")
    with pytest.raises(InputError, match=words):
        load(text)


def test_parsing_stops_at_the_limit(monkeypatch):
    monkeypatch.setattr(nodes, "MOST_VALUES", 10)
    events = YAML(typ="safe", pure=True).parse("[" + "1," * 100 + "]")
    with pytest.raises(InputError, match="limit"):
        nodes.Tree("x", events)
    assert len(list(events)) > 90


@pytest.mark.parametrize(
    "text",
    [
        *(pytest.param(path.read_text("utf-8"), id=name) for name, path in corrofleet.examples().items()),
        "a: &钢.1 {b: 1}\nc: *钢.1\n",
        "a: {b:, c: [?d, :e]}\n",
        "%YAML 1.1\n---\na: [no, 010, 1e3]\n",
        "a: &a {x: 1}\nb: &b {x: 2, y: 2}\nc: {<<: [*a, *b], z: 3}\n",
    ],
)
def test_a_long_file_reads_as_a_short_one_does(text):
    short, long = parse(text, "x"), parse(text + PADDING, "x")
    assert (long.data, long.lines) == (short.data, short.lines)


def test_commas_in_text_and_comments_are_not_counted_as_values(load):
    many = "1," * 250_000
    assert load(f"{PLAIN}name: x{many}\n# [{many}\n").name == f"x{many}"


@pytest.mark.parametrize("name", NAMES)
def test_a_name_is_the_same_text_wherever_it_stands(load, cli, name):
    scenario = load(FLEET.replace("NAME", name))
    asset, part = scenario.assets[name], scenario.components[name]
    assert {asset.environment, asset.components[name][0], part.material, part.corrective.crew} == {name}
    assert (asset.count, part.model.rate) == (1, 0.001)
    checked = cli("check", "fleet.yaml", "--set", f"assets.spare.environment={name}", "--json")
    assert checked["scenario"]["assets"]["spare"]["environment"] == name
    assert parse_values(f"other,{name}", "--vary", "assets.spare.environment") == ["other", name]
    assert load(to_yaml(scenario.to_dict())).to_dict() == scenario.to_dict()


def test_such_a_name_runs_and_runs_again_from_saved_results(load, tmp_path):
    result = corrofleet.run(load(FLEET.replace("NAME", "01")), 2)
    corrofleet.save(result, tmp_path / "out")
    again = corrofleet.sweep(corrofleet.load_results(tmp_path / "out").scenario, replications=2)
    assert list(again.points.best) == ["01", "01"]


def test_a_number_still_finds_the_key_that_it_equals(load):
    text = FLEET.replace("environment: NAME}", "environment: 1.10}").replace("NAME", "1.1")
    assert load(text).assets["1.1"].environment == "1.1"


@pytest.mark.parametrize("padding", ["", PADDING], ids=["short", "long"])
@pytest.mark.parametrize("number", ["1,000", "1,000,000", "12,500.5", "0,5", "1, 000", "1,5 h"])
def test_a_comma_in_a_number_in_braces_is_named(load, number, padding):
    with pytest.raises(InputError, match=r"the comma in .* no thousands separator") as caught:
        load(PLAIN.replace("cost: 100", f"cost: {number}") + padding)
    assert (caught.value.line, caught.value.key) == (11, "components.p.corrective.cost")


def test_a_comma_in_a_number_in_brackets_is_named(load, cli):
    unsure = "    uncertainty: {sd: {rate: 0.1}, correlation: [[NUMBERS]]}\n    material"
    for numbers, named in (("1,000", "1,000"), ("1, 0,5", "0,5")):
        with pytest.raises(InputError, match=f"the comma in '{named}'"):
            load(PLAIN.replace("    material", unsure.replace("NUMBERS", numbers)))
    assert "the comma in '1,000'" in cli("sweep", "rudders", "--vary", "horizon=1,000,2,000", code=2)
    assert "the comma in '1,500'" in parse("a: [1,500, 2,500]", "x").notes[0]


def test_a_comma_in_a_count_is_named(cli):
    assert "holds a comma" in cli("check", "rudders", "--set", "assets.vehicle-27.count=1,000", code=2)


def test_lists_without_spaces_are_left_alone(load):
    document = parse("a: [100,200,300]\nb: [[1,0.5], [0.5,1]]\nc: [0.1,0.2, 0.3]", "x")
    assert (document.data["a"], document.notes) == ([100, 200, 300], ())
    assert load(PLAIN.replace("[p, aft]", "[1,001, 2]")).assets["p"].components["p"] == ["1", "001", "2"]


@pytest.mark.parametrize("tag", ["int", "float", "bool", "timestamp"])
@pytest.mark.parametrize("value", ['""', "", "x", "_", "+", "0x", "2027-13-01", "[1]"])
def test_a_value_that_does_not_suit_its_tag(load, tag, value):
    with pytest.raises(InputError) as caught:
        load(PLAIN.replace("cost: 100", f"cost: !!{tag} {value} "))
    assert (caught.value.line, caught.value.key) == (11, "components.p.corrective.cost")


@pytest.mark.parametrize(
    "value",
    ["_", "-_", "0x_", "9999-12-31T23:59:59.9999999", '"\\UFFFFFFFF"', "!<%ff> 1", "*absent", "1\n---"],
)
def test_other_odd_values_give_a_message(load, value):
    with pytest.raises(InputError, match=r"fleet\.yaml"):
        load(PLAIN.replace("1 y", value))
