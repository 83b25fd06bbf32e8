"""Tables as JSON can hold them."""

import math
from typing import Any

import pandas as pd


def plain(value: Any) -> Any:
    """JSON has no NaN or infinity, so they become null."""
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return None if value is pd.NA or value is pd.NaT else value


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    return plain(table.to_dict("records"))


def nested(table: pd.DataFrame, keys: list[str], values: list[str]) -> dict[str, Any]:
    """A dictionary with one level for each key column."""
    tree: dict[str, Any] = {}
    for row in records(table[keys + values]):
        node = tree
        for key in keys:
            node = node.setdefault(row[key], {})
        node.update({value: row[value] for value in values})
    return tree
