"""A results.json that has been damaged is called so, and never sets off a simulation."""

import gzip
import json
from functools import reduce
from operator import getitem
from pathlib import Path

import pytest

import corrofleet
from corrofleet.engine.build.plan import Plan
from support import ROOT

SAVED = ROOT / "tests" / "releases" / "0.1.0" / "results"
KINDS = sorted(path.name.removesuffix(".json.gz") for path in SAVED.iterdir())
FIELDS = ("data", "answer", 1)
GONE = object()


@pytest.fixture(autouse=True)
def never_simulate(monkeypatch):
    monkeypatch.setattr(Plan, "__init__", lambda *arguments: pytest.fail("began to simulate"))


def saved(kind):
    return json.loads(gzip.decompress((SAVED / f"{kind}.json.gz").read_bytes()))


def write(kind, changes):
    document = saved(kind)
    for (*path, key), value in changes.items():
        holder = reduce(getitem, path, document)
        holder[key] = value
        if value is GONE:
            del holder[key]
    Path("results.json").write_text(json.dumps(document))


def assert_damaged(cli):
    assert "results.json: damaged" in cli("report", ".", code=2)
    with pytest.raises(corrofleet.InputError, match="damaged"):
        corrofleet.load_results(".")


@pytest.mark.parametrize("kind", KINDS)
def test_any_field_of_the_wrong_type(cli, kind):
    for key, value in reduce(getitem, FIELDS, saved(kind)).items():
        write(kind, {(*FIELDS, key): [[1]] if isinstance(value, dict) else {"table": [[], {}]}})
        assert_damaged(cli)


@pytest.mark.parametrize(
    "changes",
    [
        {("format",): GONE},
        {("format",): "1"},
        {("data",): GONE},
        {("command",): ["corrofleet"]},
        {("version",): 1},
        {("data", "answer"): []},
        {(*FIELDS, "seed"): GONE},
        {(*FIELDS, "verdict"): None},
        {(*FIELDS, "warnings"): [1]},
        {(*FIELDS, "events"): GONE},
        {(*FIELDS, "estimates", "table", 1, "mean"): GONE},
        {(*FIELDS, "timeline", "table", 1, "low"): GONE},
        {(*FIELDS, "timeline", "table", 1, "low", 1): [0.5]},
        {(*FIELDS, "intervals", "table", 1): {}},
        {(*FIELDS, "scenario", "scenario", "policies"): GONE},
    ],
    ids=lambda changes: ".".join(map(str, next(iter(changes))[-3:])),
)
def test_keys_missing_or_changed(cli, changes):
    write("run", changes)
    assert_damaged(cli)


@pytest.mark.parametrize(
    ("kind", "run"), [("run", FIELDS), ("optimize", (*FIELDS, "comparison", "answer", 1))]
)
def test_a_huge_fleet_without_its_history_is_not_simulated(cli, kind, run):
    assets = (*run, "scenario", "scenario", "assets")
    first = next(iter(reduce(getitem, assets, saved(kind))))
    write(kind, {(*run, "events"): None, (*assets, first, "count"): 100_000})
    assert_damaged(cli)


def test_damage_that_only_a_plot_meets(cli):
    write("run", {(*FIELDS, "events", "table", 1, "day"): GONE})
    assert "results.json: damaged" in cli("report", ".", code=2)
    assert not Path("report.html").exists()


def test_escape_codes_in_saved_results_stay_out_of_the_report(cli):
    write("fit-lives", {(*FIELDS, "verdict"): "a\x1b[2Jb\udcff", ("command",): "\x9b1m"})
    cli("report", ".")
    page = Path("report.html").read_text("utf-8")
    assert r"a\x1b[2Jb\udcff" in page and not set(page) & set("\x1b\x9b")


def test_reordered_policies_are_not_shown_against_the_wrong_baseline(cli):
    where = (*FIELDS, "scenario", "scenario", "policies")
    policies = reduce(getitem, where, saved("run"))
    assert len(policies) > 1
    write("run", {where: dict(reversed(policies.items()))})
    assert_damaged(cli)
