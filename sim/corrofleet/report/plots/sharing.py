"""Sharing work with copies of this process.

Only a fork will do: a fresh process takes about as long to load the libraries as the drawing takes.
"""

import os
import pickle
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import BinaryIO, TypeVar

Made = TypeVar("Made")
_MOST_PROCESSES = 4
_MEMORY = 250e6  # bytes for each copy
_MOST_JOBS = 256  # a ticket is one byte


def copies_allowed(workers: int | None) -> int:
    """Windows cannot fork, macOS's libraries do not survive it, and another thread might be holding a lock."""
    if workers == 1 or sys.platform != "linux" or threading.active_count() > 1:
        return 0
    from corrofleet.execution.memory import room

    cores = len(os.sched_getaffinity(0))
    return int(min(workers or cores, cores, _MOST_PROCESSES, 1 + room() // _MEMORY)) - 1


def shared(jobs: Sequence[Callable[[], Made]], copies: int) -> dict[int, Made]:
    """What the jobs made, by their numbers. Any that failed, or was lost with a copy, is left to the caller."""
    made: dict[int, Made] = {}
    with suppress(OSError), ExitStack() as stack:
        tickets = stack.enter_context(_tickets(min(len(jobs), _MOST_JOBS)))
        replies = [_start(stack, lambda: _work(jobs, tickets)) for _ in range(min(copies, len(jobs) - 1))]
        made |= _work(jobs, tickets)
        for reply in replies:
            with suppress(EOFError, pickle.UnpicklingError):
                made |= pickle.load(reply)
    return made


@contextmanager
def _tickets(count: int) -> Iterator[int]:
    """A pipe of job numbers. Whichever process is free takes the next, so a busy core holds nobody up."""
    reading, writing = os.pipe()
    with open(reading, "rb"):
        with open(writing, "wb") as pipe:
            pipe.write(bytes(range(count)))
        yield reading


def _work(jobs: Sequence[Callable[[], Made]], tickets: int) -> dict[int, Made]:
    made = {}
    while ticket := os.read(tickets, 1):
        with suppress(Exception):
            made[ticket[0]] = jobs[ticket[0]]()
    return made


def _start(stack: ExitStack, work: Callable[[], object]) -> BinaryIO:
    """Start a copy that ends with `stack`, and return the pipe on which it replies."""
    assert sys.platform == "linux"
    reading, writing = os.pipe()
    reply = stack.enter_context(open(reading, "rb"))  # noqa: SIM115
    with open(writing, "wb") as pipe, _ctrl_c_held(), warnings.catch_warnings():
        # Python also counts the idle threads of linear algebra, which looks after its own forks.
        warnings.filterwarnings("ignore", ".*multi-threaded", DeprecationWarning)
        if child := os.fork():
            stack.callback(_end, child)
            return reply
        try:
            reply.close()
            pickle.dump(work(), pipe)
            pipe.flush()
        finally:
            os._exit(0)  # the caller's clean-up and buffered output are not the copy's to finish


@contextmanager
def _ctrl_c_held() -> Iterator[None]:
    """A copy never leaves this block, so Ctrl-C is heard only by the process that will end it."""
    assert sys.platform == "linux"
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _end(child: int) -> None:
    assert sys.platform == "linux"
    with suppress(ProcessLookupError, ChildProcessError):
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)
