"""Compiling the rules with Numba."""

import gc
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

import numba

from corrofleet.engine._numba.cache import FunctionCache
from corrofleet.engine._numba.linking import register
from corrofleet.engine._numba.plain import quietly

Function = TypeVar("Function", bound=Callable[..., Any])


def rule(function: Function) -> Function:
    """Mark a function that compiled code may call."""
    register(function, inline=False)
    return function


def inlined(function: Function) -> Function:
    """A rule that is short and called often."""
    register(function, inline=True)
    return function


def compiled(function: Function) -> Function:
    """The compiled form of a rule, to call from Python."""
    return cast(Function, _dispatcher(function))


@cache
def _dispatcher(function: Callable[..., Any]) -> Any:
    if numba.config.DISABLE_JIT:
        return quietly(function)
    # Rules never allocate, so they can do without reference counts, which would cost more than the rules do.
    dispatcher = numba.njit(function, nogil=True, no_cfunc_wrapper=True, error_model="numpy", _nrt=False)
    dispatcher._cache = FunctionCache(function)
    dispatcher.compile = _without_collecting(dispatcher.compile)
    return dispatcher


def _without_collecting(compile: Callable[..., Any]) -> Callable[..., Any]:
    """Compiling makes millions of objects that stay alive, which Python's collector would search again and again."""

    def call(signature: Any) -> Any:
        was_on = gc.isenabled()
        gc.disable()
        try:
            return compile(signature)
        finally:
            if was_on:
                gc.enable()

    return call


def is_ready(function: Callable[..., Any]) -> bool:
    """Whether calling this is likely to need no compiling."""
    return bool(
        numba.config.DISABLE_JIT or _dispatcher(function).signatures or FunctionCache(function).has_files()
    )
