"""Whether what was read back from a file is of the right make."""

from types import UnionType
from typing import Any, Union, get_args, get_origin

_READ_BACK_AS: dict[Any, Any] = {float: int | float, tuple: list}


def has_type(value: Any, hint: Any) -> bool:
    """Follows unions, lists, tuples and dictionaries; any other hint that is not a class passes.

    >>> has_type(["a"], list[str] | None), has_type([1], list[str] | None)
    (True, False)
    """
    kind, inner = get_origin(hint) or hint, get_args(hint)
    if kind in (Union, UnionType):
        return any(has_type(value, choice) for choice in inner)
    if kind is Any or not isinstance(kind, type):
        return True
    if issubclass(kind, dict):
        return isinstance(value, dict) and all(has_type(item, inner[1]) for item in value.values() if inner)
    if not isinstance(value, _READ_BACK_AS.get(kind, kind)):
        return False
    if kind is tuple and inner and ... not in inner:
        return len(value) == len(inner) and all(map(has_type, value, inner))
    return kind not in (list, tuple) or not inner or all(has_type(item, inner[0]) for item in value)


def has_shape(value: Any, model: Any) -> bool:
    """Whether JSON has every key of the model, lists as long, and values of the same kinds or null.

    >>> has_shape({"a": [2.5], "b": ""}, {"a": [1]}), has_shape({"a": ["1"]}, {"a": [1]})
    (True, False)
    """
    if isinstance(model, dict):
        return isinstance(value, dict) and all(
            key in value and has_shape(value[key], model[key]) for key in model
        )
    if isinstance(model, list):
        return isinstance(value, list) and len(value) == len(model) and all(map(has_shape, value, model))
    if value is None or model is None:
        return True
    return isinstance(value, str if isinstance(model, str) else int | float)
