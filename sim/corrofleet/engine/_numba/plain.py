"""Running the rules as plain Python, under NUMBA_DISABLE_JIT=1, where a debugger or a coverage tool can follow them."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import numpy as np


class _CheckedArray(np.ndarray):
    """Refuses a negative index. NumPy would count it from the end, but compiled rules would read outside the array."""

    def __getitem__(self, index: Any) -> Any:
        return super().__getitem__(_checked(index))

    def __setitem__(self, index: Any, value: Any) -> None:
        super().__setitem__(_checked(index), value)


def _checked(index: Any) -> Any:
    if min(index if isinstance(index, tuple) else (index,)) < 0:
        raise IndexError(f"index {index} is negative")
    return index


def checked_arrays(arrays: Any) -> Any:
    """The same named tuple, over the same memory."""
    return arrays._make(array.view(_CheckedArray) for array in arrays)


def quietly(function: Callable[..., Any]) -> Callable[..., Any]:
    """Rules rely on keys that wrap round and on infinite times, of which NumPy would warn."""

    @wraps(function)
    def call(*arguments: Any) -> Any:
        with np.errstate(all="ignore"):
            return function(*arguments)

    return call
