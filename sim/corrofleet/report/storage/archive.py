"""Answers as JSON that reads back. Only plain data is stored, so opening a file runs no code from it."""

import json
import math
from dataclasses import fields
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

import numpy as np
import pandas as pd
from pydantic import ValidationError

from corrofleet.answer import RESULTS_FORMAT, Answer
from corrofleet.errors import InputError
from corrofleet.files import read_bytes
from corrofleet.scenario.spec import Scenario

# By name, so that saving a fit does not load the engine.
_KINDS = {
    "run": "corrofleet.studies.result:Result",
    "interval": "corrofleet.studies.interval:Intervals",
    "validate": "corrofleet.studies.validate:Validation",
    "fit": "corrofleet.fitting.result:Fit",
    "forecast": "corrofleet.studies.forecast:Forecast",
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
        return resolve_name(_KINDS[content[0]])(**{key: unpack(item) for key, item in content[1].items()})
    if kind == "table":
        index, columns = content
        table = pd.DataFrame(
            {name: pd.Series(unpack(cells), dtype=_dtype(dtype)) for name, (dtype, cells) in columns.items()}
        )
        return table.set_index(index) if index else table
    if kind == "scenario":  # as written: the tables it names need not exist until it is run again
        return Scenario.model_validate(content)
    return float(content) if kind == "float" else {key: unpack(item) for key, item in content.items()}


def _dtype(name: str) -> str | type:
    return name if name in ("float64", "int64", "Int64", "bool") else object


def read_archive(path: Path) -> tuple[Answer, dict[str, Any]]:
    """The answer, and the document that held it."""
    data = read_bytes(path, _MOST_BYTES)
    try:
        document = json.loads(data)
        if document["format"] > RESULTS_FORMAT:
            raise InputError(
                f"{path}: format {document['format']} is newer than this corrofleet reads "
                f"({RESULTS_FORMAT}); upgrade it"
            )
        if not isinstance(answer := unpack(document["data"]), Answer):
            raise TypeError(answer)
    except InputError:
        raise
    except (ValueError, ValidationError, KeyError, TypeError, AttributeError, RecursionError):
        raise InputError(
            f"{path}: damaged, or not written by corrofleet's --out; run the command again"
        ) from None
    return answer, document
