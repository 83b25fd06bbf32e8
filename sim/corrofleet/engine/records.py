"""Records: rows of NumPy structured arrays, declared as classes so that mypy knows their fields."""

from collections.abc import Iterator
from typing import Annotated, Any, ClassVar, Protocol, Self, TypeVar, get_args, get_origin, overload

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Key = np.uint64  # names a random number: see rules/streams.py

# Whole numbers are all one width, since Numba compiles a function again for each width it is given.
_FORMATS: dict[Any, str] = {float: "f8", int: "i8", bool: "?", Key: "u8"}

Row = TypeVar("Row", covariant=True)


class Records(Protocol[Row]):
    """An array of records. A number picks one record, and a field's name picks that field of them all."""

    @overload
    def __getitem__(self, index: int | tuple[int, int]) -> Row: ...
    @overload
    def __getitem__(self, index: str) -> Array: ...
    @overload
    def __getitem__(self, index: slice | Array) -> Self: ...
    def __setitem__(self, index: str, values: Any) -> None: ...
    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[Row]: ...
    def __array__(self) -> Array: ...
    def copy(self) -> Self: ...


class Record:
    """A subclass lists its fields as annotations. It is never instantiated: its rows are `np.record` objects."""

    fields: ClassVar[np.dtype[Any]]  # to nest in another record; `dtype` has lost its alignment
    dtype: ClassVar[np.dtype[Any]]

    def __init_subclass__(cls) -> None:
        if taken := [name for name in cls.__annotations__ if hasattr(np.record, name)]:
            raise TypeError(f"{cls.__name__}.{taken[0]} would be hidden by NumPy's attribute of that name")
        fields = [(name, _format(kind)) for name, kind in cls.__annotations__.items()]
        cls.fields = np.dtype(fields, align=True)
        cls.dtype = np.dtype((np.record, cls.fields))

    @classmethod
    def zeros(cls, shape: int | tuple[int, int]) -> Records[Self]:
        rows: Any = np.zeros(shape, cls.dtype)
        return rows

    @classmethod
    def join(cls, pieces: list[Records[Self]]) -> Records[Self]:
        """One array of all the pieces, row after row."""
        rows: Any = np.concatenate([np.ravel(piece) for piece in pieces], dtype=cls.dtype)
        return rows


def _format(kind: Any) -> Any:
    if get_origin(kind) is Annotated:  # an array inside the record, as in Annotated[Floats, (2, 3)]
        array, shape = get_args(kind)
        return "f8" if array == Floats else "i8", shape
    kind = getattr(kind, "__supertype__", kind)  # a code is a NewType of int
    return _FORMATS.get(kind) or kind.fields
