"""How the user's tables were read, as small tables."""

from collections.abc import Sequence
from itertools import groupby
from pathlib import PurePath
from typing import Any

from corrofleet.report.text.sheets import Sheet

_MOST_NAMED = 12


def column_sheets(columns: Sequence[dict[str, Any]]) -> list[Sheet]:
    """A sheet for each file. Columns that were read alike share a row, and those not used come last."""
    sheets = []
    for (file, purpose), uses in groupby(columns, lambda use: (use["file"], use["table"])):
        alike: dict[tuple[str, str, str], list[str]] = {}
        for use in sorted(uses, key=lambda use: use["role"] is None):
            role = (use["role"] or "not used").replace("_", " ")
            alike.setdefault((role, use["unit"] or "", use["note"] or ""), []).append(use["heading"])
        rows = [[_listed(headings), *reading] for reading, headings in alike.items()]
        title = f"How {PurePath(file).name} was read" + (f" as the {purpose}" if purpose else "")
        sheets.append(Sheet(title, ["Column", "Role", "Unit", "Note"], rows, 4))
    return sheets


def _listed(headings: list[str]) -> str:
    more = f" and {len(headings) - _MOST_NAMED} more" if len(headings) > _MOST_NAMED else ""
    return "".join(char if char.isprintable() else " " for char in ", ".join(headings[:_MOST_NAMED])) + more
