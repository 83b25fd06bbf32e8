"""Whatever worked with a release still works. tests/releases holds what each one promised."""

import gzip
import json
import shutil
from pathlib import Path

import pytest

import corrofleet
from releases import pin

RELEASES = sorted(path.parent for path in Path(pin.__file__).parent.glob("*/api.json"))
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def read(path):
    return json.loads(gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes())


def each(pattern):
    paths = [path for release in RELEASES for path in sorted(release.glob(pattern))]
    return pytest.mark.parametrize("path", paths, ids=lambda path: "/".join(path.parts[-3:]))


def broken_calls(old, new):
    """The ways in which a call written for the old parameters would now fail, or mean something else."""
    now = {parameter["name"]: parameter for parameter in new}
    places = [[p["name"] for p in parameters if p["kind"] in POSITIONAL] for parameters in (old, new)]
    found = ["the order changed"] if places[1][: len(places[0])] != places[0] else []
    for parameter in old:
        name = parameter["name"]
        if parameter["kind"].startswith("VAR"):
            continue  # the options that it stood for are pinned as flags
        if name not in now:
            found.append(f"{name} is gone")
        elif "default" in parameter and now[name].get("default") != parameter["default"]:
            found.append(f"the default of {name} changed")
    added = [p for p in new if p["name"] not in {q["name"] for q in old} and not p["kind"].startswith("VAR")]
    return found + [f"{p['name']} is new and required" for p in added if "default" not in p]


def holds(new, old):
    """Whether a document has all of an older one, unchanged."""
    if isinstance(old, dict):
        return isinstance(new, dict) and all(key in new and holds(new[key], old[key]) for key in old)
    if isinstance(old, list):
        return isinstance(new, list) and len(new) == len(old) and all(map(holds, new, old))
    return new == old


@each("api.json")
def test_public_names_and_signatures(path):
    promised, now = read(path), pin.api()
    assert not promised.keys() - now.keys()
    faults = {name: broken_calls(old, now[name]) for name, old in promised.items() if old is not None}
    assert not {name: found for name, found in faults.items() if found}


@each("flags.json")
def test_flags(path):
    now = pin.flags()
    for command, promised in read(path).items():
        for flag, old in promised.items():
            assert now[command][flag]["default"] == old["default"], (command, flag)
            assert set(old["choices"]) <= set(now[command][flag]["choices"]), (command, flag)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("release", "name"),
    [(release, name) for release in RELEASES for name in read(release / "commands.json.gz")],
    ids=lambda value: getattr(value, "name", value),
)
def test_json_keys(release, name, cli, tmp_path):
    shutil.copytree(release / "examples", tmp_path, dirs_exist_ok=True)
    command = read(release / "commands.json.gz")[name]
    if name == "report":
        cli("fit", "lives.csv", "--out", "fit-lives")
    assert not set(command["keys"]) - pin.key_paths(pin.printed(command["line"]))


@each("examples/*.yaml")
def test_examples_keep_their_names_and_old_copies_still_run(path):
    assert path.stem in corrofleet.examples()
    scenario = corrofleet.load(path, {"horizon": "2 y"})
    assert list(corrofleet.run(scenario, 2).to_dict()["policies"]) == list(scenario.policies)


@each("results/*.json.gz")
def test_saved_results_open_whole(path, tmp_path):
    (tmp_path / "results.json").write_bytes(gzip.decompress(path.read_bytes()))
    saved = {key: value for key, value in read(path).items() if key not in ("data", "command", "version")}
    assert holds(json.loads(json.dumps(corrofleet.load_results(tmp_path).to_dict())), saved)
    assert "To reproduce this" in corrofleet.write_report(tmp_path).read_text("utf-8")
