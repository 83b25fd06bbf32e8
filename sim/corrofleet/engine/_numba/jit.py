"""Compiling the rules with Numba, and keeping the result between runs.

Numba's own cache watches only the file that defines a function, not the files it calls into. So the cache
lives in a folder named for the contents of the whole engine, outside the install.
"""

import hashlib
import os
import sys
import tempfile
import threading
from collections.abc import Callable
from functools import cache
from importlib import resources
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core.runtime import rtsys
from platformdirs import user_cache_path

from corrofleet.engine._numba.linking import register

Function = TypeVar("Function", bound=Callable[..., Any])

# Rules never allocate, so they can do without reference counts, which would cost more than the rules do.
_OPTIONS = {"_nrt": False, "error_model": "numpy"}
_LOCK = threading.Lock()


def rule(function: Function) -> Function:
    """Mark a function that compiled code may call."""
    register(function, inline=False)
    return function


def inlined(function: Function) -> Function:
    """A rule that is short and called often."""
    register(function, inline=True)
    return function


@cache
def compiled(function: Function) -> Function:
    """The compiled form of a rule, to call from Python."""
    folder = cache_folder()
    with _LOCK:
        # Numba reads this setting once, as it wraps the function.
        previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")
        try:
            wrap = numba.njit(cache=folder is not None, nogil=True, no_cfunc_wrapper=True, **_OPTIONS)
            dispatcher = wrap(function)
        finally:
            numba.config.CACHE_DIR = previous
    if folder is not None and not numba.config.DISABLE_JIT:
        _load_directly(dispatcher._cache)
    return dispatcher


def _load_directly(store: Any) -> None:
    """Numba sets up its whole compiler before it reads its cache. Finished code needs only the runtime."""

    def load(signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        with store._guard_against_spurious_io_errors():
            return store._load_overload(signature, context)

    store.load_overload = load


def is_ready(function: Callable[..., Any]) -> bool:
    """Whether calling this will need no compiling."""
    if getattr(compiled(function), "signatures", True):
        return True
    module = function.__module__.rpartition(".")[2]
    folder = cache_folder()
    return folder is not None and any(folder.glob(f"*/{module}.{function.__name__}-*.nbc"))


def fingerprint() -> str:
    """Of every file in the engine's folder and those below it. Rules import nothing from outside that."""
    package = Path(str(resources.files("corrofleet.engine")))
    digest = hashlib.sha256(f"{numba.__version__} {sys.version} {package}".encode())
    for path in sorted(package.rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


@cache
def cache_folder() -> Path | None:
    """Where compiled code is kept, or None if there is nowhere to write."""
    chosen = os.environ.get("CORROFLEET_CACHE") or os.environ.get("NUMBA_CACHE_DIR")
    folder = Path(chosen or user_cache_path("corrofleet", appauthor=False)) / f"engine-{fingerprint()}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder
