"""Being lenient with the arguments of public functions."""

from collections.abc import Iterable
from typing import Any


def as_list(given: Any) -> list[Any]:
    """One value stands for a list of one. Text is one value, not a list of letters.

    >>> as_list("5 y"), as_list(5), as_list((1, 2)), as_list(None)
    (['5 y'], [5], [1, 2], [])
    """
    if given is None:
        return []
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
