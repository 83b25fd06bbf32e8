"""The public functions: their signatures, their docstrings, and the forms of scenario that they take."""

import dataclasses
import inspect
import re

import numpy as np
import pandas as pd
import pytest

import corrofleet
from corrofleet import plots
from corrofleet.cli import main
from corrofleet.fitting.options import Options
from corrofleet.scenario.writing import to_yaml
from corrofleet.tables.dialect import Dialect
from support import exponential, lasting, single

PUBLIC = {name: getattr(corrofleet, name) for name in corrofleet.__all__}
FUNCTIONS = [name for name, value in PUBLIC.items() if inspect.isfunction(value)]
CLASSES = [name for name, value in PUBLIC.items() if inspect.isclass(value)]
COSTS = {"part": {"inspection": {"cost": 100}}, "asset": {"downtime_cost": "50/h"}}
STUDIES = {
    "check": {},
    "environments": {},
    "forecast": {},
    "interval": {},
    "optimize": {"replications": 2, "keep_rules": True},
    "run": {"replications": 2},
    "sensitivity": {"replications": 2, "ranges": {"horizon": ["1 y", "2 y"]}},
    "sweep": {"replications": 2, "vary": {"horizon": ["1 y", "2 y"]}},
    "trace": {"engine": "compiled"},
    "validate": {"replications": 10},
}


class Idle(corrofleet.CustomPolicy):
    def decide(self, visit):
        return corrofleet.Decision()


def sections(value):
    """The names listed in each section of a docstring."""
    parts = re.split(r"^(\w+)\n-{3,}\n", inspect.cleandoc(value.__doc__ or ""), flags=re.MULTILINE)
    names = [re.findall(r"^(\w+)", body, re.MULTILINE) for body in parts[2::2]]
    return dict(zip(parts[1::2], names, strict=True))


def parameters(value):
    return list(inspect.signature(value).parameters)


def certain():
    return single(lasting(100), {"inspect_every": "30 d"}, horizon="1 y", **COSTS)


def figures(answer):
    return answer.to_csv() if isinstance(answer, pd.DataFrame) else answer.to_dict()


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_names_and_explains_its_parameters(name):
    function, found = PUBLIC[name], sections(PUBLIC[name])
    assert not any(p.kind.name.startswith("VAR") for p in inspect.signature(function).parameters.values())
    assert found.get("Parameters", []) == parameters(function)
    assert {"Returns", "Examples"} <= found.keys()


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_explains_what_it_holds(name):
    kind, found = PUBLIC[name], sections(PUBLIC[name])
    if dataclasses.is_dataclass(kind):
        assert {field.name for field in dataclasses.fields(kind)} <= set(found.get("Attributes", []))
    elif name == "Checkpoint":
        assert (found | sections(kind.__init__)).get("Parameters") == parameters(kind)
    else:
        assert found.keys() & {"Attributes", "Examples"}


@pytest.mark.parametrize("name", ["sweep", "sensitivity", "optimize"])
def test_a_study_takes_every_option_of_run(name):
    own = inspect.signature(PUBLIC[name]).parameters
    for key, parameter in inspect.signature(corrofleet.run).parameters.items():
        assert key == "replications" or own[key].default == parameter.default


def test_fit_and_environments_take_every_option_of_their_tables():
    dialect, options = ({field.name for field in dataclasses.fields(kind)} for kind in (Dialect, Options))
    assert set(parameters(corrofleet.fit)) == {"data", "model"} | dialect | options
    flags = {flag.name for flag in main.get_command(None, "environment").params}
    assert dialect | flags - {"changes", "out", "force", "as_json"} <= set(
        parameters(corrofleet.environments)
    )


def test_optimize_gives_the_options_of_run_to_its_final_run():
    plain = corrofleet.optimize(certain(), keep_rules=True, replications=2)
    options = {"engine": "simpy", "workers": 1, "precision": "5%", "custom": {"plan": Idle()}}
    found = corrofleet.optimize(certain(), keep_rules=True, replications=2, max_replications=4, **options)
    assert (found.policy, found.comparison.engine, found.comparison.custom) == (
        plain.policy,
        "simpy",
        ["plan"],
    )


@pytest.mark.parametrize("options", [{"engine": "steam"}, {"precision": "fine"}, {"custom": {"x": Idle()}}])
def test_optimize_refuses_a_bad_option_before_it_searches(options, monkeypatch):
    monkeypatch.delattr("corrofleet.studies.optimize.set_up")
    with pytest.raises(corrofleet.InputError):
        corrofleet.optimize(certain(), **options)


def test_runs_of_different_lengths_are_paired():
    scenario = single(exponential(0.01), {"inspect_every": "30 d"}, **COSTS)
    ends, options = {"horizon": ["2 y", "40 y"]}, {"replications": 10, "precision": "5%"}
    assert np.isfinite(corrofleet.sweep(scenario, ends, **options).changes["mean"]).all()
    assert np.isfinite(corrofleet.sensitivity(scenario, ranges=ends, **options).effects.swing).all()


@pytest.mark.slow
@pytest.mark.parametrize("name", STUDIES)
def test_a_study_takes_a_scenario_in_any_form(name, tmp_path, monkeypatch):
    (tmp_path / "assets.csv").write_text("asset,type,in_service\nA,unit,2026-12-01\n")
    scenario = certain().with_changes({"start": "2027-01-01", "register": str(tmp_path / "assets.csv")})
    (path := tmp_path / "fleet.yaml").write_text(to_yaml(scenario.to_dict()))
    for module in ("loading", "environments"):
        monkeypatch.setattr(f"corrofleet.studies.{module}.examples", lambda: {"shipped": path})
    expected = figures(PUBLIC[name](scenario, **STUDIES[name]))
    saved = corrofleet.Scenario.model_validate(scenario.to_dict())  # as saved results hold it
    for form in (path, str(path), "shipped", scenario.to_dict(), saved):
        assert figures(PUBLIC[name](form, **STUDIES[name])) == expected


def write_weather(path):
    times = pd.date_range("2025-01-01", "2025-12-31", freq="4h")
    warmth = 15 - 10 * np.cos(2 * np.pi * times.day_of_year / 365)
    pd.DataFrame({"time": times, "temperature (C)": warmth, "humidity": 70 + times.hour}).to_csv(
        path, index=False
    )


def with_weather(folder):
    write_weather(folder / "weather.csv")
    site = {"weather": {"file": "weather.csv", "chloride": 30, "so2": 5}, "metal": "steel"}
    return single(exponential(0.01), {"inspect_every": "30 d"}, environments={"site": site}, **COSTS)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["todays-fleet", "weather"])
def test_a_saved_scenario_runs_the_same_from_another_folder(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    scenario = (
        with_weather(tmp_path) if name == "weather" else corrofleet.load(corrofleet.new(name, "f.yaml"))
    )
    corrofleet.save(result := corrofleet.run(scenario, 2), "out")
    monkeypatch.chdir(tmp_path / "out")
    saved, changes = corrofleet.load_results(".").scenario, {"horizon": "1 y"}
    pd.testing.assert_frame_equal(corrofleet.run(saved, 2).samples, result.samples, check_exact=True)
    again, changed = (corrofleet.run(own.with_changes(changes), 2).samples for own in (saved, scenario))
    pd.testing.assert_frame_equal(again, changed, check_exact=True)


def test_environments_tells_a_weather_file_from_a_scenario(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert list(corrofleet.environments("rudders").places.environment) == list(
        corrofleet.load("rudders").places
    )
    with pytest.raises(corrofleet.InputError, match="chloride does not apply to a scenario"):
        corrofleet.environments("rudders", chloride=30, so2=5)
    for name in ("weather.csv", "rudders"):
        write_weather(name)
        assert list(corrofleet.environments(name, chloride=30, so2=5).places.environment) == [name]


@pytest.mark.parametrize(("key", "value"), [("reference", "C9"), ("category", "C9"), ("sheet", "A")])
def test_environments_names_a_bad_argument(key, value):
    with pytest.raises(corrofleet.InputError) as caught:
        corrofleet.environments(**{"category": "C5", key: value})
    assert caught.value.key == key


def test_a_saved_scenario_finds_its_variants_tables_and_takes_a_checkpoint(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, count in (("now.csv", 1), ("later.csv", 3)):
        (tmp_path / name).write_text("asset,type\n" + "".join(f"A{n},unit\n" for n in range(count)))
    variants = {"grown": {"register": "later.csv"}}
    part = {"inspection": {"cost": 1}}
    scenario = single(
        exponential(1e-9), {"inspect_every": "1 y"}, part=part, register="now.csv", variants=variants
    )
    corrofleet.save(corrofleet.run(scenario, 2), "saved")
    monkeypatch.chdir("saved")
    saved = corrofleet.load_results(".").scenario
    answer = corrofleet.sweep(saved, replications=2, checkpoint=corrofleet.Checkpoint("work", saved))
    assert answer.estimates.query("metric == 'cost_per_year'")["mean"].iloc[-1] == pytest.approx(3)
    with pytest.raises(corrofleet.InputError, match="loaded scenario"):
        corrofleet.Checkpoint("other", "rudders")


def test_one_value_stands_for_a_list_of_one():
    scenario = single(exponential(0.01), variants={"short": {"horizon": "1 y"}})
    assert corrofleet.sweep(scenario, {"horizon": "5 y"}, replications=2).values == [{"horizon": "5 y"}]
    assert corrofleet.sweep(scenario, variants="short", replications=2).values[-1] == {"variant": "short"}


def test_a_fault_in_a_variant_is_placed_at_its_own_line(tmp_path):
    text = corrofleet.examples()["rudders"].read_text(encoding="utf-8")
    (file := tmp_path / "s.yaml").write_text(
        text + "variants:\n  bad:\n    horizon: soon\n", encoding="utf-8"
    )
    for study in (corrofleet.check, corrofleet.sweep):
        with pytest.raises(corrofleet.InputError, match=r"line \d+, variant bad, horizon") as caught:
            study(file)
        assert caught.value.line == len(text.splitlines()) + 3


def test_work_resumes_whatever_path_its_tables_were_found_by(tmp_path):
    scenario = corrofleet.load("todays-fleet")
    corrofleet.run(scenario, 2, checkpoint=corrofleet.Checkpoint(tmp_path, scenario))
    assert corrofleet.Checkpoint(tmp_path, corrofleet.load(scenario.to_dict()), resume=True).resumed
    with pytest.raises(corrofleet.InputError, match="must be a corrofleet"):
        corrofleet.run(scenario, 2, checkpoint=tmp_path)


def test_a_sensitivity_in_which_nothing_matters_says_so():
    answer = corrofleet.sensitivity("rudders", ranges={"discount_rate": [0, 0.05]}, replications=2)
    assert answer.verdict == "Under yearly, no input moves cost or availability."


def test_a_misspelt_example_is_not_taken_for_a_weather_file():
    with pytest.raises(corrofleet.InputError, match="did you mean rudders"):
        corrofleet.environments("ruders")


@pytest.mark.parametrize("name", plots.__all__)
def test_a_plot_names_and_explains_its_parameters(name):
    plot = getattr(plots, name)
    assert sections(plot)["Parameters"] == list(inspect.signature(plot).parameters)
    assert inspect.signature(plot).parameters["ax"].default is None
    assert "Returns" in plot.__doc__ and f"plots.{name}(" in plot.__doc__
