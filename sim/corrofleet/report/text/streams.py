"""Standard output and error, guarded: they pass no escape codes, and their failing stops no work."""

import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any

from corrofleet.report.text.printable import printable

_READER_GONE = (errno.EPIPE, errno.ECONNRESET, errno.EINVAL)  # Windows gives the last for a closed pipe


class _Tolerant:
    """Notes a failure to write, and goes on. A stream that was closed from the start is None."""

    buffer = None  # or Click would write round this

    def __init__(self, stream: Any) -> None:
        self.stream = stream or io.StringIO()
        self.failure: OSError | None = None
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # an old Windows console lacks some characters

    def __getattr__(self, name: str) -> Any:
        return getattr(self.stream, name)

    def write(self, text: str) -> int:
        with self._noting():
            self.stream.write(text)
        return len(text)

    def flush(self) -> None:
        with self._noting():
            self.stream.flush()

    @contextmanager
    def _noting(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self.failure = self.failure or error
            # Python flushes once more as it exits, and would complain then.
            with suppress(OSError), open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), self.stream.fileno())


class _Plain:
    def __init__(self, stream: Any) -> None:
        self.styled = _Tolerant(stream)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.styled, name)

    def write(self, text: str) -> int:
        self.styled.write(printable(text))
        return len(text)


def styled(stream: Any) -> Any:
    """The stream for the program's own bold and progress bars. Users' text must be made printable first."""
    return getattr(stream, "styled", stream)


@contextmanager
def guarded() -> Iterator[None]:
    """Output that was lost is an error in the end, unless its reader chose to leave, as `head` does."""
    out: Any = _Plain(sys.stdout)
    err: Any = _Plain(sys.stderr)
    with redirect_stdout(out), redirect_stderr(err):
        try:
            yield
        finally:
            out.flush()
            lost = out.failure and out.failure.errno not in _READER_GONE
            if lost:
                err.write(f"Error: cannot write to standard output: {out.failure.strerror}\n")
            err.flush()
            if lost:
                sys.exit(2)
