"""Fingerprints that say whether two pieces of work are the same."""

import hashlib
import json
from functools import cache
from pathlib import Path
from typing import Any

from corrofleet.scenario.resolved import ResolvedScenario
from corrofleet.scenario.spec import Scenario
from corrofleet.version import __version__


@cache
def build() -> str:
    """The version, with a digest of the source, since two checkouts of one version can differ."""
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parents[1].rglob("*.py"), key=lambda path: path.parts):
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return f"{__version__}+{digest.hexdigest()[:8]}"


def fingerprint(scenario: Scenario, *more: object) -> str:
    """Of the scenario and of what was read from the tables it names."""
    if not isinstance(scenario, ResolvedScenario):
        return hashlib.sha256(json.dumps([scenario.to_dict(), more]).encode()).hexdigest()[:20]
    places = [(place.factors, place.seasons) for place in scenario.places.values()]
    digest = hashlib.sha256(
        json.dumps([_without_paths(scenario.model_dump(mode="json")), places, scenario.fade, more]).encode()
    )
    for table in (scenario.register_table, scenario.records_table, scenario.own_limits):
        digest.update(b"" if table is None else table.to_csv().encode())
    return digest.hexdigest()[:20]


def _without_paths(value: Any) -> Any:
    """What a table holds is what counts, not the path by which it was found."""
    if isinstance(value, dict):
        return {
            key: _without_paths(item)
            for key, item in value.items()
            if key != "file" or not isinstance(item, str)
        }
    return [_without_paths(item) for item in value] if isinstance(value, list) else value
