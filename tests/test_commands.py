"""The commands, as a planner uses them."""

import json
from pathlib import Path

import pandas as pd
import pytest

import corrofleet
from corrofleet.statistics.metrics import HEADLINE
from support import CASES, python


@pytest.mark.slow
@pytest.mark.parametrize("name", corrofleet.examples())
def test_examples_fit_80_columns_and_have_a_winner(cli, name):
    text = cli("run", name, "-n", 200)
    assert max(map(len, text.splitlines())) <= 80
    named = " wins" in text or " is the cheapest" in text
    assert named or name == "inland-to-reef"  # there the policies differ only after a move


def test_json_has_the_promised_keys(cli):
    data = cli("run", "carrier-wing", "--replications", 30, "--seed", 5, "--json")
    for metric in HEADLINE:
        assert set(data["policies"]["adapted"][metric]) == {"mean", "se", "low", "high"}
        gap = data["policies"]["adapted"][metric]["mean"] - data["policies"]["inland-plan"][metric]["mean"]
        assert data["differences"]["adapted"][metric]["mean"] == pytest.approx(gap)


def test_one_replication_has_no_interval(cli):
    assert cli("run", "rudders", "-n", 1, "--json")["policies"]["yearly"]["availability"]["se"] is None
    assert "cannot tell" in cli("run", "rudders", "-n", 1)


@pytest.mark.slow
def test_saved_results_reproduce_and_are_not_overwritten(cli):
    cli("run", "rudders", "-n", 30, "--seed", 9, "--set", "horizon=5y", "--out", "out")
    saved = json.loads(Path("out/results.json").read_text())
    again = corrofleet.run(corrofleet.load(saved["scenario"]), saved["replications"], saved["seed"])
    assert again.to_dict()["policies"] == saved["policies"]
    assert Path("out/availability.png").read_bytes().startswith(b"\x89PNG")
    assert "--force" in cli("run", "rudders", "--out", "out", code=2)
    assert json.loads(Path("out/results.json").read_text()) == saved
    cli("run", "rudders", "-n", 30, "--out", "out", "--force")


def test_a_failed_save_leaves_nothing_behind(tmp_path, monkeypatch):
    result, write = corrofleet.run(corrofleet.load("rudders"), 30), Path.write_bytes

    def full(path, data):
        if path.suffix == ".json":
            raise OSError(28, "No space left on device")
        write(path, data)

    monkeypatch.setattr(Path, "write_bytes", full)
    with pytest.raises(corrofleet.InputError, match="No space"):
        corrofleet.save(result, tmp_path)
    assert not list(tmp_path.iterdir())


def test_names_stay_text(cli):
    name = "=1+1 [red] $x^$"
    text = cli(
        "run", CASES / "wiener.yaml", "-n", 30, "--set", f"policies={{'{name}': {{}}}}", "--out", "out"
    )
    assert name in text
    assert set(pd.read_csv("out/estimates.csv").policy) == {f"'{name}"}


def test_new_copies_an_example_and_keeps_what_is_there(cli):
    cli("new", "rudders", "mine.yaml")
    assert cli("check", "mine.yaml", "--json")["ok"]
    assert "already exists" in cli("new", "carrier-wing", "mine.yaml", code=2)
    assert "Rudders" in Path("mine.yaml").read_text()
    assert "did you mean rudders?" in cli("new", "rudder", "other.yaml", code=2)


def test_trace_prints_one_asset(cli):
    text = cli("trace", "carrier-wing", "--policy", "on-condition", "--asset", "fighter-2")
    assert "started: preventive" in text and "fighter-1 " not in text
    assert "did you mean adapted?" in cli("trace", "carrier-wing", "--policy", "adaptd", code=2)


def test_help_loads_no_heavy_library():
    code = "import sys, corrofleet.cli; print(sorted({'numpy', 'pydantic', 'rich'} & set(sys.modules)))"
    assert python(code).strip() == "[]"


def test_an_error_names_an_option_as_it_was_typed(cli):
    message = cli("optimize", "rudders", "--min-availability", 98, code=2)
    assert message.startswith("Error: --min-availability must be between 0 and 1")
