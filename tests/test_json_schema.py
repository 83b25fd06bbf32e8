"""The JSON Schema takes what people write, and the reference page is made from it."""

import json
import re
import runpy

import pytest
from hypothesis import given, settings
from jsonschema import Draft7Validator

import corrofleet
from corrofleet.errors import InputError
from corrofleet.scenario.document import parse, parse_value
from corrofleet.scenario.json_schema import json_schema, schema_text
from corrofleet.scenario.spec import as_written
from strategies import scenarios
from support import CASES, ROOT

REFERENCE = ROOT / "docs" / "reference"
SCHEMA = json_schema()
VALIDATOR = Draft7Validator(SCHEMA)
BLOCKS = {name: node for name, node in SCHEMA["definitions"].items() if "properties" in node}
KEYS = {
    f"{name}.{key}": node
    for name, block in (BLOCKS | {"Scenario": SCHEMA}).items()
    for key, node in block["properties"].items()
}
FILES = [*corrofleet.examples().values(), *sorted(CASES.glob("*.yaml"))]
IN_DOCS = {
    f"{page.stem}-{number}": text
    for page in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
    for number, text in enumerate(re.findall(r"^```yaml\n(.*?)^```", page.read_text("utf-8"), re.S | re.M))
}
SMALL = """
horizon: 1 y
environments: {site: {}}
crews: {shop: {}}
components: {part: {model: {type: wiener, time_unit: y, drift: 1, sigma: 1, limit: 2}}}
assets: {unit: {components: {part: 1}, environment: site}}
policies: {plan: {}}
"""


def faults(data, validator=VALIDATOR):
    return [f"{error.json_path}: {error.message}" for error in validator.iter_errors(data)]


def changed(change):
    key, value = change.split("=", 1)
    return parse(SMALL, "small").changed({key: parse_value(value, key)})


def test_the_schema_is_valid_and_shows_nothing_private():
    Draft7Validator.check_schema(SCHEMA)
    private = r'u0000|writtenAs|shortFor|register_|records_table|"places"|\$defs|"[gl][te]"|>>>|-----'
    assert not re.findall(private, schema_text())
    assert set(re.findall(r'"#/definitions/(\w+)"', schema_text())) == set(SCHEMA["definitions"])
    assert not [name for name, block in BLOCKS.items() if "description" in block]


def test_the_published_file_is_what_the_command_prints(cli):
    mend = "run: corrofleet schema docs/reference/scenario.schema.json --force"
    assert (REFERENCE / "scenario.schema.json").read_text() == cli("schema"), mend


def test_the_command_saves_a_file_but_does_not_replace_one(cli, tmp_path):
    assert "$schema=./own.json" in cli("schema", "own.json")
    assert json.loads((tmp_path / "own.json").read_text()) == cli("schema", "--json") == SCHEMA
    assert "--force" in cli("schema", "own.json", code=2)
    assert cli("schema", "own.json", "--force", "--json") == {"file": "own.json"}


@pytest.mark.parametrize("path", FILES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_files_are_valid_as_written_and_as_saved(path):
    assert not faults(parse_value(path.read_text("utf-8"), path.name))
    assert not faults(corrofleet.load(path).to_dict())


@pytest.mark.parametrize("name", IN_DOCS)
def test_scenarios_in_the_docs_are_valid(name):
    """Of a piece of a scenario, the sections that it has are checked."""
    document = parse(IN_DOCS[name], name)
    if not isinstance(document.data, dict) or not document.data.keys() <= SCHEMA["properties"].keys():
        assert not IN_DOCS[name].startswith("format")
    elif "horizon" in document.data and "format" in document.data:
        assert not faults(document.data) + faults(as_written(document).to_dict())
    else:
        assert not faults(document.data, Draft7Validator(SCHEMA | {"required": []}))


@settings(max_examples=30)
@given(scenarios())
def test_generated_scenarios_are_valid(scenario):
    assert not faults(scenario.to_dict())


@pytest.mark.parametrize(
    "change",
    [
        "horizon=30d",
        "horizon=1.5e1 Years",
        "horizon=6 个月",
        "start=2027/1/31",
        "name=2027",
        "register=fleet.xlsx",
        "records={file: a.csv, sheet: 2026, ignore: Inspector, words: {NCF: 0, -999: blank}}",
        "environments.site={salt: 3.5, factor: {4340: 2, default: 1}}",
        "environments.site={salt: {percent: 3.5, table: own.csv}}",
        "environments.site={sea_distance: 200}",
        "environments.site={spectrum: [{hours: 100, iso: C3}]}",
        "environments.site={weather: {file: a.epw, chloride: 1, so2: 1, temperature_unit: 0.1C}}",
        "crews.shop={cost: 300 per year, shift: {days: 'Monday-Wed, sat', hours: 22-6}}",
        "crews.shop={cost: 0, shift: {days: [mon, thu-fri]}}",
        "components.part.material=7075",
        "components.part.model.time_unit=days",
        "components.part.corrective={duration: 0, crew: null}",
        "components.part.inspection.detection={a50: 1, a90: 2}",
        "components.part.coating.life={distribution: triangular, min: 0, mode: 1 y, max: 2 y}",
        "assets.unit.components.part=[1, left]",
        "assets.unit.usage={flights: 300/y}",
        "policies.plan={inspect_every: {risk: 0.01}, replace_at: never, wash_every: never}",
    ],
)
def test_every_way_of_writing_a_value_is_valid(change):
    document = changed(change)
    assert not faults(document.data) + faults(as_written(document).to_dict())


@pytest.mark.parametrize(
    "change",
    [
        "horizn=1 y",
        "components.part.model.drfit=1",
        "policies.plan.components.part.replace_att=0.5",
        "horizon=30",
        "horizon='30'",
        "horizon=0 d",
        "horizon=30 parsecs",
        "horizon=30/d",
        "start=31/01/2027",
        "register=[a.csv]",
        "register=5",
        "environments={}",
        "environments.site.iso=C9",
        "environments.site.iso=[C3]",
        "environments.site.salt=101",
        "environments.site.weather=a.epw",
        "crews.shop.count=0",
        "crews.shop.shift.days=weekdays",
        "crews.shop.shift.hours=morning",
        "components.part.corrective.duration=6",
        "components.part.corrective.duration=-6 h",
        "components.part.corrective.duration={mean: 6 h}",
        "components.part.corrective.cost=cheap",
        "components.part.model.type=null",
        "components.part.model.type=weibull",
        "components.part.model.time_unit=m",
        "components.part.model={type: fatigue, time_unit: y, usage: u, log_mean: 1, log_sd: 1, beta: 1}",
        "components.part.model={type: fatigue, clock: u, usage: u, log_mean: 1, log_sd: 1, beta: 0}",
        "assets.unit.count=2.5",
        "assets.unit.count=true",
        "assets.unit.downtime_cost=500",
        "assets.unit.downtime_cost=500 h",
        "policies.plan.inspect_every=90",
        "policies.plan.replace_at=70",
        "policies.plan.replace_at=optimal",
    ],
)
def test_mistakes_are_refused_by_both_the_schema_and_the_loader(change):
    document = changed(change)
    assert faults(document.data)
    with pytest.raises(InputError):
        as_written(document)


def test_every_key_is_described_in_a_sentence_or_two():
    for key, node in KEYS.items():
        text = node["description"]
        assert text[0].isupper() and text.endswith(".") and text.count(". ") <= 1, key
        assert re.search("is required|left out|does not set it|cannot do without", text), key


def test_defaults_are_shown_as_written():
    defaults = {key: node["default"] for key, node in KEYS.items() if "default" in node}
    assert defaults["RiskTarget.shortest"] == "1 d" and defaults["Job.duration"] == 0
    for key, default in defaults.items():
        validator = Draft7Validator(KEYS[key] | {"definitions": SCHEMA["definitions"]})
        assert default is not None and not faults(default, validator), key


def test_the_reference_page_has_every_key():
    hook = runpy.run_path(str(ROOT / "docs" / "hooks" / "scenario_keys.py"))["on_page_markdown"]
    page = hook((REFERENCE / "scenario.md").read_text("utf-8"), page=None, config=None, files=None)
    rows = set(re.findall(r"^\| `(\w+)` \| [^|]+ \| ([^|]+) \|$", page, re.M))
    assert not [key for key, node in KEYS.items() if (key.split(".")[1], node["description"]) not in rows]
    assert "<!--" not in page
    with pytest.raises(KeyError, match="sise"):
        hook("<!-- keys: Crew only sise -->")
