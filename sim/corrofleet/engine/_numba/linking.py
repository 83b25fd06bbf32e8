"""Letting compiled code call a Python function, without building machine code for each one on the way.

Numba optimises and emits every function together with all that it calls, so a rule eight calls deep is
built eight times, and the engine would take a minute and a half. Here a rule is only translated, and the entry
point that uses it is optimised once, whole.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

from numba.core import compiler, types
from numba.core.codegen import JITCodeLibrary
from numba.core.registry import cpu_target
from numba.core.types.functions import Function
from numba.core.types.misc import VarArg, unliteral
from numba.core.typing.templates import AbstractTemplate, infer_global, signature
from numba.extending import lower_builtin


class _Unbuilt(JITCodeLibrary):
    def __init__(self, codegen: Any, name: str) -> None:
        super().__init__(codegen, name)
        self.needs: dict[Any, None] = {}  # all that it calls, however indirectly

    def add_linking_library(self, library: Any) -> None:
        """Left to the entry point, which then links each rule only once."""
        self.needs[library] = None

    def _optimize_final_module(self) -> None:
        """Left to the entry point."""

    def _finalize_final_module(self) -> None:
        self._finalized = True


@cache
def _translate(function: Callable[..., Any], arguments: tuple[Any, ...], inline: bool) -> Any:
    flags = compiler.Flags()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    flags.no_rewrites = True  # they are for array expressions, which the rules have none of
    flags.nrt, flags.error_model, flags.forceinline = False, "numpy", inline
    target = cpu_target.target_context
    library = _Unbuilt(target.codegen(), function.__name__)
    return compiler.compile_extra(
        cpu_target.typing_context, target, function, arguments, None, flags, {}, library
    )


def register(function: Callable[..., Any], inline: bool) -> None:
    class Typing(AbstractTemplate):
        key = function

        def generic(self, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
            plain = tuple(unliteral(argument) for argument in arguments)
            return signature(_translate(function, plain, inline).signature.return_type, *plain)

    infer_global(function, Function(Typing))

    @lower_builtin(function, VarArg(types.Any))
    def call(context: Any, builder: Any, typed: Any, values: Any) -> Any:
        result = _translate(function, tuple(typed.args), inline)
        context.add_linking_libs([result.library, *result.library.needs])
        return context.call_internal(builder, result.fndesc, typed, values)
