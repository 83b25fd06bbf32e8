"""Columns whose unit may differ from row to row."""

from typing import Any

import numpy as np
import pandas as pd

from corrofleet.tables import roles
from corrofleet.tables.measures import kind_of, known_unit, ratio
from corrofleet.tables.table import Table

CLOCKS = ("time", "usage")
LEVELS = ("length", "mass", "mass for each area", "share")


def unit_column(table: Table, kinds: tuple[str, ...]) -> str | None:
    """A column that gives each row's unit. It is known by its cells, since `unit` also heads columns of specimens."""
    taken = [column for column, use in table.uses.items() if use["role"] == "unit"]
    for column in [*filter(None, [table.chosen.get("unit")]), *taken, *table.free]:
        sample = set(map(str, table.sample(column)))
        found = [kind_of(known_unit(text) or "") for text in sample]
        if column == table.chosen.get("unit"):
            suits = bool(set(found) & set(CLOCKS)) == (kinds == CLOCKS)
        elif roles.suggests(column, "unit"):
            suits = 2 * sum(kind in kinds for kind in found) >= len(found) > 0 and not (
                _are_letters(sample) and "temperature" not in kinds
            )
        else:
            suits = all(kind in kinds for kind in found) and any(len(text) > 1 for text in sample)
        if suits:
            return table.use(column, "unit")
    return None


def _are_letters(names: set[str]) -> bool:
    """Specimens named D and G are not days and grams."""
    return len(names) > 1 and all(len(name) == 1 and name.isupper() for name in names)


def in_one_unit(table: Table, column: str, values: Any, units: Any, target: str) -> tuple[Any, str]:
    """Convert rows that each have a unit: to `target`, or else to the commonest. Gives the unit too."""
    counted = ~np.isnan(values) & (values != 0)
    found = pd.Series(units[counted], dtype=object).value_counts().sort_index(ascending=False)
    if not (named := found.drop("", errors="ignore")).size:
        return values, target or next((unit for unit in pd.unique(units) if unit), "")
    target = target or named.idxmax()
    table.refuse(
        counted & (units == ""), column, f"has no unit, and others are in {target}; write them alike"
    )
    values = values.copy()
    for unit in named.index:
        if (factor := ratio(unit, target)) is None:
            table.refuse(
                counted & (units == unit), column, f"is in {unit}, which cannot be converted to {target}"
            )
        values[units == unit] *= factor
    return values, target
