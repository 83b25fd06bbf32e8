"""Passing a named tuple of arrays to compiled code as one pointer.

Numba would pass each array as seven arguments, over a hundred for a world, which makes the rules several
times slower to compile and slower to call. Compiled code reads a handle's attributes as it would the tuple's.
"""

import operator
from functools import cache
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.types.containers import BaseTuple, UniTuple
from numba.core.typing.templates import AttributeTemplate, signature
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_builtin,
    lower_getattr_generic,
    models,
    register_model,
    unbox,
)

from corrofleet.engine._numba.plain import checked_arrays

Arrays = TypeVar("Arrays", bound=tuple[Any, ...])
_WORDS = 4  # for each array: its address, then up to three lengths


def handle(arrays: Arrays) -> Arrays:
    """What to pass to a compiled rule in place of a named tuple of arrays."""
    return checked_arrays(arrays) if numba.config.DISABLE_JIT else cast(Arrays, _Handle(arrays))


class _Handle:
    """Keeps the arrays alive for as long as compiled code may point at them."""

    def __init__(self, arrays: Any) -> None:
        if not all(array.flags.c_contiguous for array in arrays):
            raise ValueError("a handle needs contiguous arrays")
        self.arrays = arrays
        self.table = np.array([[a.ctypes.data, *a.shape, 0, 0][:_WORDS] for a in arrays], np.intp)
        self.address = self.table.ctypes.data
        self._numba_type_ = _type_of(
            type(arrays).__name__, arrays._fields, tuple((array.dtype, array.ndim) for array in arrays)
        )


class _Forward(types.Array):
    """An array that is never indexed from its end. Numba would test every index for being negative."""


register_model(_Forward)(models.ArrayModel)


def _index_unsigned(operation: Any, *kinds: Any) -> None:
    @lower_builtin(operation, _Forward, *kinds)
    def lower(context: Any, builder: Any, typed: Any, values: Any) -> Any:
        array, index, *rest = typed.args
        target = UniTuple(types.uintp, len(index)) if isinstance(index, BaseTuple) else types.uintp
        plain = signature(typed.return_type, types.Array(array.dtype, array.ndim, "C"), target, *rest)
        position = context.cast(builder, values[1], index, target)
        return context.get_function(operation, plain)(builder, [values[0], position, *values[2:]])


for _index in (types.Integer, BaseTuple):
    _index_unsigned(operator.getitem, _index)
    _index_unsigned(operator.setitem, _index, types.Any)


class HandleType(types.Type):
    def __init__(self, name: str, members: dict[str, Any]) -> None:
        self.members = members
        super().__init__(name)

    @property
    def key(self) -> tuple[Any, ...]:
        return self.name, tuple(self.members.items())


@cache
def _type_of(name: str, fields: tuple[str, ...], shapes: tuple[tuple[Any, int], ...]) -> HandleType:
    arrays = [_Forward(numba.from_dtype(dtype), ndim, "C") for dtype, ndim in shapes]
    return HandleType(name, dict(zip(fields, arrays, strict=True)))


register_model(HandleType)(models.OpaqueModel)


@unbox(HandleType)
def _unbox(kind: HandleType, handle: Any, c: Any) -> NativeValue:
    address = c.pyapi.object_getattr_string(handle, "address")
    pointer = c.pyapi.long_as_voidptr(address)
    c.pyapi.decref(address)
    return NativeValue(pointer)


@infer_getattr
class _Attributes(AttributeTemplate):
    key = HandleType

    def generic_resolve(self, kind: HandleType, name: str) -> Any:
        return kind.members.get(name)


@lower_getattr_generic(HandleType)
def _get_array(context: Any, builder: Any, kind: HandleType, pointer: Any, name: str) -> Any:
    array_type, first = kind.members[name], _WORDS * list(kind.members).index(name)
    words = builder.bitcast(pointer, cgutils.intp_t.as_pointer())
    address, *shape = (
        builder.load(cgutils.gep(builder, words, first + n)) for n in range(1 + array_type.ndim)
    )
    for word in (address, *shape):
        word.set_metadata("invariant.load", builder.module.add_metadata([]))  # the table never changes
    size = ir.Constant(cgutils.intp_t, context.get_abi_sizeof(context.get_data_type(array_type.dtype)))
    strides = [size]
    for length in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], length))
    array = context.make_array(array_type)(context, builder)
    data = builder.inttoptr(address, array.data.type)
    context.populate_array(array, data=data, shape=shape, strides=strides, itemsize=size, meminfo=None)
    return array._getvalue()
