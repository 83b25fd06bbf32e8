"""Tables as files that a spreadsheet opens safely."""

from typing import Any

import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def _inert(value: Any) -> Any:
    return f"'{value}" if isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS) else value


def to_csv(table: pd.DataFrame) -> bytes:
    """UTF-8 with a mark, so that Excel reads Chinese. Text that would run as a formula gets an apostrophe."""
    safe = table.rename(columns=_inert).replace([float("inf")], float("nan"))
    for name, column in safe.items():
        if not pd.api.types.is_numeric_dtype(column):
            safe[name] = column.map(_inert)
    return safe.to_csv(index=False, lineterminator="\n").encode("utf-8-sig")
