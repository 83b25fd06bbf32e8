"""Keeping compiled code between runs.

Numba's own cache has three faults here. It watches only the file that defines a function, not the files that it
calls into. It runs a damaged file unchecked. And a full disk stops the run. So compiled code is kept in a folder
named for the contents of the whole engine, with a checksum on each file, and any trouble only means compiling again.
"""

import hashlib
import os
import pickle
import sys
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib import resources
from pathlib import Path
from typing import Any

import numba
from numba.core import serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys
from platformdirs import user_cache_path

_CHECKSUM_BYTES = hashlib.sha256().digest_size


def fingerprint() -> str:
    """Of every file in the engine's folder and those below it. Rules import nothing from outside that."""
    package = Path(str(resources.files("corrofleet.engine")))
    digest = hashlib.sha256(
        f"{numba.__version__} {numba.config.BOUNDSCHECK} {sys.version} {package!r}".encode()
    )
    for path in sorted(package.rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


@cache
def folder() -> Path:
    chosen = os.environ.get("CORROFLEET_CACHE") or os.environ.get("NUMBA_CACHE_DIR")
    return Path(chosen or user_cache_path("corrofleet", appauthor=False)) / f"engine-{fingerprint()}"


class FunctionCache(NullCache):
    """One function's compiled code, with a file for each set of argument types and each kind of processor."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = f"{function.__module__.rpartition('.')[2]}.{function.__name__}"
        self._source = Path(function.__code__.co_filename)

    def has_files(self) -> bool:
        return any(folder().glob(f"{self._name}-*.nbc"))

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            data = self._path(signature, context.codegen()).read_bytes()
        except OSError:
            return None
        checksum, code = data[:_CHECKSUM_BYTES], data[_CHECKSUM_BYTES:]
        if hashlib.sha256(code).digest() != checksum:
            return None
        # Numba would set up its whole compiler here, but finished code needs only the runtime.
        rtsys.initialize(context)
        return CompileResult._rebuild(context, *pickle.loads(code))

    def save_overload(self, signature: Any, result: Any) -> None:
        code = serialize.dumps(result._reduce())
        # Other processes may be reading the folder, so a file gets its name only once it is whole.
        draft = folder() / f"{uuid.uuid4().hex}.tmp"
        try:
            folder().mkdir(parents=True, exist_ok=True)
            draft.write_bytes(hashlib.sha256(code).digest() + code)
            draft.replace(self._path(signature, result.codegen))
        except OSError:
            with suppress(OSError):
                draft.unlink()

    def _path(self, signature: Any, codegen: Any) -> Path:
        digest = hashlib.sha256(repr((signature, codegen.magic_tuple())).encode() + self._source.read_bytes())
        return folder() / f"{self._name}-{digest.hexdigest()[:16]}.nbc"
