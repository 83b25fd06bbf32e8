"""What a release promises: its names, signatures, flags, JSON keys, examples and saved results.

Run this file once at each release. It writes a folder named for the version, which is never edited afterwards.
"""

import contextlib
import dataclasses
import gzip
import inspect
import json
import shutil
import tempfile
from pathlib import Path

import click
import pydantic
from click.testing import CliRunner

import corrofleet
from corrofleet import plots
from corrofleet.cli import main

LIVES = "hours,status\n400,F\n650,F\n900,F\n1200,F\n1500,S\n"
# These run in a folder that holds the release's own examples, and lives.csv.
SAVED = {
    "run": "run todays-fleet.yaml -n 3 --set horizon=2y",
    "run-crews": "run short-crews.yaml -n 2 --set horizon=1y",
    "optimize": "optimize todays-fleet.yaml -n 4 --set horizon=1y --keep-rules",
    "sweep": "sweep todays-fleet.yaml -n 2 --vary horizon=1y,2y",
    "sensitivity": "sensitivity todays-fleet.yaml -n 2 --vary horizon=1y,2y",
    "validate": "validate todays-fleet.yaml -n 10 --set horizon=2y",
    "interval": "interval --rate 0.0004/h --inspection-cost 1000 --replacement-cost 20000 --downtime-cost 20000/h",
    "forecast": "forecast todays-fleet.yaml --part P-101/skin/1",
    "fit": "fit todays-fleet-records.csv --model wiener --limit 1.5 --predict 1000",
    "fit-lives": "fit lives.csv --model weibull",
    "environment": "environment inland-to-reef.yaml",
}
UNSAVED = {
    "check": "check todays-fleet.yaml",
    "trace": "trace todays-fleet.yaml --asset P-101",
    "new": "new rudders copy.yaml",
    "report": "report fit-lives",
}


def parameters(function):
    return [
        {"name": name, "kind": parameter.kind.name}
        | ({} if parameter.default is parameter.empty else {"default": repr(parameter.default)})
        for name, parameter in inspect.signature(function).parameters.items()
    ]


def members(kind):
    """The public attributes that corrofleet gives a class, with the parameters of those that are methods."""
    ours = [base for base in kind.__mro__ if base.__module__.startswith("corrofleet")]
    names = {name for base in ours for name in vars(base) if not name.startswith(("_", "model_"))}
    found = {
        name: parameters(value) if inspect.isfunction(value := getattr(kind, name)) else None
        for name in names
    }
    if dataclasses.is_dataclass(kind):
        found |= {field.name: None for field in dataclasses.fields(kind)}
    if issubclass(kind, pydantic.BaseModel):
        return found | dict.fromkeys(kind.model_fields)
    return found | ({"__init__": parameters(kind.__init__)} if inspect.isfunction(kind.__init__) else {})


def api():
    public = {name: getattr(corrofleet, name) for name in corrofleet.__all__ if name != "__version__"}
    public |= {f"plots.{name}": getattr(plots, name) for name in plots.__all__}
    found = {}
    for name, value in public.items():
        if inspect.isclass(value):
            found |= {name: None} | {f"{name}.{key}": item for key, item in members(value).items()}
        else:
            found[name] = parameters(value)
    return dict(sorted(found.items()))


def flags():
    """Each command's arguments and options, with any default and choices."""
    return {
        name: {
            word: {
                "default": parameter.default if isinstance(parameter.default, str | int | float) else None,
                "choices": list(parameter.type.choices) if isinstance(parameter.type, click.Choice) else [],
            }
            for parameter in command.params
            for word in parameter.opts
        }
        for name, command in main.commands.items()
    }


def key_paths(document, path=""):
    if isinstance(document, list):
        return {found for item in document for found in key_paths(item, f"{path}[]")}
    if isinstance(document, dict):
        own = {f"{path}.{key}": item for key, item in document.items()}
        return set(own).union(*(key_paths(item, key) for key, item in own.items()))
    return set()


def printed(line):
    result = CliRunner().invoke(main, [*line.split(), "--json"], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


def pin(folder):
    shutil.copytree(next(iter(corrofleet.examples().values())).parent, folder / "examples")
    (folder / "examples" / "lives.csv").write_text(LIVES)
    (folder / "results").mkdir()
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        shutil.copytree(folder / "examples", scratch, dirs_exist_ok=True)
        keys = {name: key_paths(printed(f"{line} --out {name}")) for name, line in SAVED.items()}
        keys |= {name: key_paths(printed(line)) for name, line in UNSAVED.items()}
        for name in SAVED:
            saved = Path(name, "results.json").read_bytes()
            (folder / "results" / f"{name}.json.gz").write_bytes(gzip.compress(saved, mtime=0))
    commands = {name: {"line": (SAVED | UNSAVED)[name], "keys": sorted(keys[name])} for name in keys}
    for name, content in {"api": api(), "flags": flags()}.items():
        lines = ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in content.items())
        (folder / f"{name}.json").write_text(f"{{\n{lines}\n}}\n")
    (folder / "commands.json.gz").write_bytes(gzip.compress(json.dumps(commands).encode(), mtime=0))


if __name__ == "__main__":
    pin(Path(__file__).absolute().parent / corrofleet.__version__)
