"""Pieces of a scenario as YAML, to paste into one."""

import io
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML

from corrofleet.errors import InputError
from corrofleet.files import require_reachable

_TABLE_KEYS = ("file", "register", "records", "weather")


def to_yaml(data: Any) -> str:
    yaml, text = YAML(typ="safe", pure=True), io.StringIO()
    yaml.default_flow_style, yaml.allow_unicode, yaml.width = None, True, 4096
    yaml.representer.sort_base_mapping_type_on_output = False
    yaml.representer.ignore_aliases = lambda data: True
    yaml.dump(data, text)
    return text.getvalue()


def with_full_paths(changes: Any, folder: Path, key: str = "") -> Any:
    """Changes by dotted key, with any table that they name given by its full path, to be found from anywhere."""
    if isinstance(changes, dict):
        return {name: with_full_paths(value, folder, str(name)) for name, value in changes.items()}
    if isinstance(changes, list):
        return [with_full_paths(value, folder) for value in changes]
    names_a_table = isinstance(changes, str) and key.rpartition(".")[2] in _TABLE_KEYS
    with suppress(InputError):
        if names_a_table:
            require_reachable(folder / changes)
            return str(folder / changes) if os.path.isfile(folder / changes) else changes
    return changes
