"""From a file to a checked scenario."""

import copy
import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from corrofleet.environment.place import columns_of
from corrofleet.errors import InputError, quote, suggest
from corrofleet.files import decode, read_bytes
from corrofleet.prognosis.attach import attach_tables, other_records
from corrofleet.scenario.checks import check_scenario, check_size
from corrofleet.scenario.document import MOST_BYTES, Document, Keys, parse
from corrofleet.scenario.examples import examples
from corrofleet.scenario.places import resolve_places
from corrofleet.scenario.spec import FORMAT, Scenario
from corrofleet.schema import KeyProblem, branch

_MOST_REPORTED = 10


def load(
    source: str | os.PathLike[str] | Mapping[str, Any], changes: Mapping[str, Any] | None = None
) -> Scenario:
    """Read a scenario from a file, a shipped example or a dictionary.

    `changes` sets values by dotted key, as `--set` does.

    >>> load("carrier-wing", {"horizon": "5 y"}).to_dict()["horizon"]
    '5 y'
    """
    return build(read_document(source).changed(changes or {}))


def read_document(source: str | os.PathLike[str] | Mapping[str, Any]) -> Document:
    if isinstance(source, Mapping):
        document = Document("scenario", copy.deepcopy(dict(source)))
    else:
        path = _find(Path(source))
        name = os.fspath(source)
        text, notes = decode(read_bytes(path, MOST_BYTES), name)
        document = replace(parse(text, name, path.absolute().parent), notes=tuple(notes))
    if not isinstance(document.data, dict):
        raise document.error((), "holds no scenario; `corrofleet new carrier-wing FILE` writes one to edit")
    return document


def load_with_records(
    source: str, changes: Mapping[str, Any], file: Path, dialect: Mapping[str, Any]
) -> Scenario:
    """A scenario with other records than its own, which are not read."""
    document = read_document(source).changed(changes)
    written = document.data.get("records")
    return build(
        document.changed(
            {"records": other_records(written if isinstance(written, dict) else None, file, **dialect)}
        )
    )


def _find(path: Path) -> Path:
    shipped = examples()
    if str(path) in shipped and not os.path.isfile(path):
        return shipped[str(path)]
    if not os.path.exists(path):
        raise InputError(f"{path}: no such file or shipped example; {suggest(path.stem, shipped)}")
    return path


def build(document: Document) -> Scenario:
    version = document.data.get("format", FORMAT)
    if isinstance(version, int) and version > FORMAT:
        message = f"format {version} is newer than this corrofleet reads ({FORMAT}); upgrade corrofleet"
        raise document.error(("format",), message)
    try:
        scenario = Scenario.model_validate(document.data)
    except ValidationError as error:
        raise explain(document, error) from None
    scenario._document = document
    check_size(scenario)
    scenario, notes = attach_tables(scenario, document)
    scenario._document = replace(document, table_notes=tuple(notes))
    scenario._places = resolve_places(scenario)
    scenario._columns = [*scenario._columns, *columns_of(scenario._places.values())]
    check_scenario(scenario)
    return scenario


def explain(document: Document, error: ValidationError) -> InputError:
    lines = [_explain(document, problem) for problem in error.errors()]
    if (more := len(lines) - _MOST_REPORTED) > 0:
        lines[_MOST_REPORTED:] = [f"and {more} more"]
    return InputError("\n".join(lines))


def _explain(document: Document, problem: Any) -> str:
    keys, context = _keys(document.data, problem["loc"]), problem.get("ctx", {})
    kind, value = problem["type"], problem["input"]
    if kind == "value_error":
        cause = context["error"]
        keys, message = (*keys, cause.key) if isinstance(cause, KeyProblem) else keys, str(cause)
    elif kind == "missing":
        message = "missing; add this key"
    elif kind.startswith("union_tag"):
        keys = (*keys, context["discriminator"].strip("'"))
        message = "missing; add this key"
        if "tag" in context:
            message = f"unknown {keys[-1]} {quote(context['tag'])}; "
            message += suggest(context["tag"], _choices(context["expected_tags"]))
    elif value is None:
        message = "has no value; give one or remove the key"
    elif kind == "literal_error":
        message = f"{quote(value)} is not allowed; {suggest(value, _choices(context['expected']))}"
    elif kind in ("dict_type", "model_type", "model_attributes_type"):
        message = f"expected a block of `key: value` pairs, got {quote(value)}"
    elif kind == "too_short":
        message = "is empty; give at least one entry"
    elif kind == "float_parsing":
        message = f"{quote(value)} is not a number; write digits and a decimal point only, like 1250.5"
    else:
        message = f"{problem['msg'].replace('Input should', 'must')}, got {quote(value)}"
    return f"{document.place(keys)}: {message}"


def _choices(listed: str) -> list[str]:
    return [word.strip("' ") for word in listed.replace(" or ", ",").split(",")]


def _keys(data: Any, location: Keys) -> Keys:
    """Pydantic's path to a value, without the steps that only name one form of it."""
    keys = []
    for key in location:
        tags = (data.get("type"), data.get("distribution")) if isinstance(data, dict) else ()
        if str(key).startswith(branch("")) or key == "[key]" or (key in tags and key not in data):
            continue
        keys.append(key)
        data = data[int(key)] if isinstance(data, list) else data.get(key) if isinstance(data, dict) else None
    return tuple(keys)
