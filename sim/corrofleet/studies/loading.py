"""From a file to a checked scenario."""

import copy
import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from corrofleet.environment.place import columns_of
from corrofleet.errors import InputError, quote, suggest, within
from corrofleet.files import decode, read_bytes
from corrofleet.prognosis.attach import attach_tables, other_records
from corrofleet.scenario.consistency import check_scenario, check_size
from corrofleet.scenario.document import MOST_BYTES, Document, parse
from corrofleet.scenario.examples import examples
from corrofleet.scenario.names import holds_text
from corrofleet.scenario.parts_list import with_parts_list
from corrofleet.scenario.past import with_past
from corrofleet.scenario.places import resolve_places
from corrofleet.scenario.resolved import ResolvedScenario
from corrofleet.scenario.spec import Scenario, as_written, document_of

ScenarioSource = Scenario | str | os.PathLike[str] | Mapping[str, Any]


def load(source: ScenarioSource, changes: Mapping[str, Any] | None = None) -> ResolvedScenario:
    """Read and check a scenario, with any tables that it names.

    Parameters
    ----------
    source
        A scenario, the path of its YAML file, the name of a shipped example, or a dictionary laid out as the
        file is. A file's tables are looked for beside it, and a dictionary's in the working folder.
    changes
        Values to set by dotted key, as `--set` does. A value of None removes its key.

    Returns
    -------
    Scenario
        The scenario, ready for any study.

    Examples
    --------
    >>> import corrofleet
    >>> corrofleet.load("carrier-wing", {"horizon": "5 y"}).to_dict()["horizon"]
    '5 y'
    """
    return build(read_document(source).changed(changes or {}))


def read_document(source: ScenarioSource) -> Document:
    if isinstance(source, Scenario):
        document = document_of(source)
        return replace(document, folder=document.folder.absolute())
    if not isinstance(source, Mapping | str | os.PathLike):
        raise InputError(f"a scenario is a file, an example's name or a dictionary, got {quote(source)}")
    if isinstance(source, Mapping):
        document = Document("scenario", copy.deepcopy(dict(source)), folder=Path.cwd())
    else:
        path = _find(Path(source))
        name = os.fspath(source)
        with within(file=name):
            text, notes = decode(read_bytes(path, MOST_BYTES), name)
            document = parse(text, name, path.absolute().parent, holds_text)
        document = replace(document, file=name, notes=(*notes, *document.notes))
    if not isinstance(document.data, dict):
        raise document.error((), "holds no scenario; `corrofleet new carrier-wing FILE` writes one to edit")
    return with_parts_list(document)


def load_with_records(
    source: str, changes: Mapping[str, Any], file: Path, dialect: Mapping[str, Any]
) -> ResolvedScenario:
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
        raise InputError(
            f"{path}: no such file or shipped example; {suggest(path.stem, shipped)}", file=str(path)
        )
    return path


def resolved(scenario: ScenarioSource) -> ResolvedScenario:
    """Whatever a study was given as its scenario, ready to simulate."""
    return scenario if isinstance(scenario, ResolvedScenario) else load(scenario)


def build(document: Document) -> ResolvedScenario:
    written = as_written(document := with_parts_list(document))  # a change may name another table
    check_size(written)
    scenario, notes = attach_tables(ResolvedScenario.begin(written, build), document)
    scenario._document = replace(document, table_notes=tuple(notes))
    places = resolve_places(scenario)
    columns = [*document.columns, *scenario.columns_read, *columns_of(places.values())]
    scenario = scenario.model_copy(update={"places": places, "columns_read": columns})
    check_scenario(scenario)
    return with_past(scenario)
