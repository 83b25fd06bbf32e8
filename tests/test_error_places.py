"""An InputError says where the fault is, in attributes that a program can use."""

import pickle

import pandas as pd
import pytest

import corrofleet
from corrofleet import InputError
from support import CASES, case

TEXT = (CASES / "wiener.yaml").read_text()


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def place(call, *args, **options):
    with pytest.raises(InputError) as caught:
        call(*args, **options)
    error, copy = caught.value, pickle.loads(pickle.dumps(caught.value))
    assert (type(copy), str(copy), vars(copy)) == (type(error), str(error), vars(error))
    assert error.line is None or type(error.line) is int
    return error.file, error.line, error.key


def test_a_message_alone_has_no_place():
    error = InputError("text")
    assert (str(error), error.file, error.line, error.key) == ("text", None, None, None)


@pytest.mark.parametrize(
    ("old", "new", "line", "key"),
    [
        ("drift:", "drfit:", 8, "components.part.model.drfit"),
        ("0.002, sigma: 0.012", "x, sigma: y", 8, "components.part.model.drift"),
        ("time_unit: d, ", "", 8, "components.part.model.time_unit"),
        ("environment: site", "environment: sight", 13, "assets.unit.environment"),
        ("count: 20", "count: 20\n    count: 3", 12, "assets.unit.count"),
        ("90 d", "0.02 min", 15, "policies.plan.inspect_every"),
        ("  site:", "\tsite:", 5, None),
        ("format: 1", "format: 1\nregister: absent.csv", 2, "register"),
        ("format: 1", "format: 1\nvariants: {soon: {horizon: x}}", 2, "horizon"),
    ],
)
def test_a_scenario_file(tmp_path, old, new, line, key):
    (tmp_path / "fleet.yaml").write_text(TEXT.replace(old, new))
    assert place(corrofleet.check, "fleet.yaml") == ("fleet.yaml", line, key)


def test_what_is_not_written_in_a_file_has_no_line():
    assert place(corrofleet.load, "absent.yaml") == ("absent.yaml", None, None)
    assert place(corrofleet.load, "rudders", {"horizon": "x"}) == ("rudders", None, "horizon")
    assert place(corrofleet.load, "rudders", {"horizon.x": 1}) == ("rudders", None, "horizon.x")
    assert place(corrofleet.sweep, "rudders", {"horizon": ["x"]}) == ("rudders", None, "horizon")
    assert place(corrofleet.load, case("wiener").to_dict() | {"horizon": 5}) == (None, None, "horizon")


@pytest.mark.parametrize(
    ("text", "options", "line", "key"),
    [
        ("hours,status\n10,failed\n20,failed\n-3,failed\n", {}, 4, "hours"),
        ("hours,status\n10,failed\n20,failed\n", {"where": {"status": "lost"}}, None, "status"),
        ("hours,status\n10,working\n20,working\n", {}, None, None),
        ('hours,status\n10,failed\n"20,failed\n', {}, 3, None),
        ("", {}, None, None),
    ],
)
def test_a_table(tmp_path, text, options, line, key):
    (tmp_path / "lives.csv").write_text(text)
    assert place(corrofleet.fit, "lives.csv", "weibull", **options) == ("lives.csv", line, key)


def test_a_pandas_table_has_no_file():
    assert place(corrofleet.fit, pd.DataFrame({"hours": [10, -3, 20]}), "weibull") == (None, 2, "hours")


@pytest.mark.parametrize(
    ("changes", "text", "line", "key"),
    [
        ({"register": "t.csv"}, "asset,type,in_service\nA,unit,2020-01-01\nB,unit,soon\n", 3, "in_service"),
        ({"records": "t.csv"}, "", None, None),
        (
            {"environments.site": {"salt": {"percent": 2, "table": "t.csv"}}},
            "salt,factor\n1,1\n3,x\n4,2\n",
            3,
            "factor",
        ),
    ],
)
def test_the_place_in_a_table_wins_over_the_scenario_that_names_it(tmp_path, changes, text, line, key):
    (tmp_path / "fleet.yaml").write_text(TEXT)
    (tmp_path / "t.csv").write_text(text)
    assert place(corrofleet.load, "fleet.yaml", changes) == ("t.csv", line, key)


@pytest.mark.parametrize(
    ("study", "key", "value"),
    [
        ("run", "replications", 0),
        ("run", "engine", "steam"),
        ("run", "precision", "fine"),
        ("run", "custom", {"absent": None}),
        ("trace", "policy", "absent"),
        ("interval", "every", "5"),
        ("forecast", "risk", 2),
        ("optimize", "min_availability", 98),
        ("sensitivity", "sobol", 9),
    ],
)
def test_an_argument(study, key, value):
    assert place(getattr(corrofleet, study), case("wiener"), **{key: value}) == (None, None, key)


def test_an_option_of_a_fit():
    assert place(corrofleet.fit, "lives.csv", "weibull", drift_varies=True) == (None, None, "drift_varies")
