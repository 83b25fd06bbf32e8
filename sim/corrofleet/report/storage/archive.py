"""Answers as JSON that reads back. Only plain data is stored, so opening a file runs no code from it."""

import json
import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields, replace
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, get_type_hints

import numpy as np
import pandas as pd

from corrofleet.answer import RESULTS_FORMAT, Answer
from corrofleet.errors import InputError
from corrofleet.files import read_bytes
from corrofleet.report.storage.shapes import has_shape, has_type
from corrofleet.report.text.printable import printable
from corrofleet.scenario.spec import Scenario

# By name, so that saving a fit does not load the engine.
_KINDS = {
    "run": "corrofleet.studies.result:Result",
    "interval": "corrofleet.studies.interval:Intervals",
    "validate": "corrofleet.studies.validate:Validation",
    "fit": "corrofleet.fitting.result:Fit",
    "forecast": "corrofleet.studies.forecast:Forecast",
    "backtest": "corrofleet.studies.backtest:Backtest",
    "environment": "corrofleet.studies.environments:Environments",
    "sweep": "corrofleet.studies.sweep:Sweep",
    "sensitivity": "corrofleet.studies.sensitivity:Sensitivity",
    "optimize": "corrofleet.studies.optimize:Optimum",
}
_MOST_BYTES = 2_000_000_000


def pack(value: Any) -> Any:
    """What is not a list or a plain value becomes a dictionary with one key, which names its kind."""
    if isinstance(value, Answer):
        return {
            "answer": [value.kind, {field.name: pack(getattr(value, field.name)) for field in fields(value)}]
        }
    if isinstance(value, Scenario):
        return {"scenario": value.to_dict()}
    if isinstance(value, pd.DataFrame):
        index = [name for name in value.index.names if name]
        flat = value.reset_index(drop=not index)
        return {
            "table": [
                index,
                {name: [str(column.dtype), pack(column.tolist())] for name, column in flat.items()},
            ]
        }
    if isinstance(value, dict):
        return {"dict": {key: pack(item) for key, item in value.items()}}
    if isinstance(value, list | tuple):
        return [pack(item) for item in value]
    if isinstance(value, np.generic):
        return pack(value.item())
    if isinstance(value, float) and not math.isfinite(value):
        return {"float": str(value)}
    return None if value is pd.NA else value


def unpack(value: Any) -> Any:
    if not isinstance(value, dict):
        return [unpack(item) for item in value] if isinstance(value, list) else value
    ((kind, content),) = value.items()
    if kind == "answer":
        return _answer(*content)
    if kind == "table":
        return _table(*content)
    if kind == "scenario":  # as written: the tables it names need not exist until it is run again
        return Scenario.model_validate(_printable(content))
    if kind == "float":
        return float(content)
    return {key: unpack(item) for key, item in value["dict"].items()}


def _printable(value: Any) -> Any:
    """Tables are saved by their full path, and a folder's name may hold what a scenario may not."""
    if isinstance(value, dict):
        return {key: _printable(item) for key, item in value.items()}
    return printable(value) if isinstance(value, str) else value


def _answer(kind: str, packed: dict[str, Any]) -> Answer:
    answer = resolve_name(_KINDS[kind])(**{key: unpack(item) for key, item in packed.items()})
    hints = get_type_hints(type(answer))
    if wrong := [key for key in packed if not has_type(getattr(answer, key), hints[key])]:
        raise TypeError(wrong)
    if _lacks_history(answer):
        raise ValueError("a saved run holds its history, and a report would simulate one that did not")
    if kind == "run" and list(answer.scenario.policies) != list(answer.estimates.policy.unique()):
        raise ValueError("a tool has sorted the keys, which would make another policy the baseline")
    return answer


def _table(index: list[str], columns: dict[str, Any]) -> pd.DataFrame:
    series = {name: pd.Series(unpack(cells), dtype=_dtype(dtype)) for name, (dtype, cells) in columns.items()}
    if len({len(column) for column in series.values()}) > 1:
        raise ValueError("the columns differ in length")
    table = pd.DataFrame(series)
    return table.set_index(index) if index else table


def _dtype(name: str) -> str | type:
    return name if name in ("float64", "int64", "Int64", "bool") else object


def _lacks_history(answer: Any) -> bool:
    return answer.kind == "run" and answer.events is None


def without_history(answer: Any) -> Any:
    """An answer that can be saved and shown with no more simulating."""
    if answer.kind == "optimize":
        return replace(answer, comparison=without_history(answer.comparison))
    return replace(answer, events=pd.DataFrame()) if _lacks_history(answer) else answer


@contextmanager
def as_damage(path: Path) -> Iterator[None]:
    """Damage can surface as any error at all, in whatever uses the damaged part."""
    try:
        yield
    except (MemoryError, ImportError):
        raise
    except Exception as error:
        message = f"{path}: damaged, or not written by corrofleet's --out; run the command again"
        raise InputError(message) from error


def read_archive(path: Path) -> tuple[Answer, dict[str, Any]]:
    """The answer, and the document that held it."""
    data = read_bytes(path, _MOST_BYTES)
    with as_damage(path):
        document = json.loads(data)
        if type(number := document["format"]) is not int or number < 1:
            raise ValueError(number)
        if number <= RESULTS_FORMAT:
            return _checked(document), document
    raise InputError(
        f"{path}: format {number} is newer than this corrofleet reads ({RESULTS_FORMAT}); upgrade it"
    )


def _checked(document: dict[str, Any]) -> Answer:
    """The readable part was made from the answer, so it says what the answer must hold."""
    if not isinstance(answer := unpack(document["data"]), Answer):
        raise TypeError("the data are no answer")
    made = json.loads(json.dumps(answer.to_dict() | {"command": ""}))
    if not has_shape(made, {key: document[key] for key in made.keys() & document.keys()}):
        raise ValueError("the data lack something that the readable part has")
    return answer
