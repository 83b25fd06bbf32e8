"""Work in the background, which the page looks in on."""

import threading
import traceback
from collections.abc import Callable
from typing import Any

import corrofleet
from corrofleet.errors import InputError


class _Stopped(Exception):
    """Raised in a study's own thread, when it next tells of its progress."""


class Job(corrofleet.Progress):
    """`about` holds all that the answer depends on. Work may set an early `answer` as it goes."""

    def __init__(self, about: Any) -> None:
        self.about, self.share = about, 0.0
        self.answer: Any = None
        self.error = ""
        self.is_compiling = self.is_stopped = self.is_over = False

    @property
    def is_running(self) -> bool:
        return not (self.is_over or self.is_stopped)

    def compiling(self) -> None:
        self.is_compiling = True

    def advance(self, done: int, total: int) -> None:
        self.heed_stop()
        self.share, self.is_compiling = done / max(total, 1), False

    def quiet(self) -> corrofleet.Progress:
        return _Unseen(self)

    def heed_stop(self) -> None:
        if self.is_stopped:
            raise _Stopped

    def do(self, work: Callable[["Job"], Any]) -> None:
        try:
            self.heed_stop()
            self.answer = work(self)
        except Exception as error:
            self.error = "" if self.is_stopped else _explained(error)
        self.is_over = True


def _explained(error: Exception) -> str:
    if isinstance(error, InputError | MemoryError | OSError):
        return str(error) or "The computer ran out of memory."
    traceback.print_exception(error)
    return f"corrofleet met a fault of its own ({type(error).__name__}: {error}). The terminal has more."


class _Unseen(corrofleet.Progress):
    """Work that is too slight for the bar can still be stopped."""

    def __init__(self, job: Job) -> None:
        self.job = job

    def compiling(self) -> None:
        self.job.compiling()

    def advance(self, done: int, total: int) -> None:
        self.job.is_compiling = False
        self.job.heed_stop()


class Lane:
    """One job at a time. A new one stops the last, whose answer can be shown until there is another."""

    def __init__(self) -> None:
        self.job = self._answered = Job(None)
        self.job.is_over = True
        self._turn = threading.Lock()

    @property
    def answered(self) -> Job:
        """The latest job that has an answer."""
        return self.job if self.job.answer is not None else self._answered

    def want(self, about: Any, work: Callable[[Job], Any]) -> None:
        """Start, unless that is the work in hand already."""
        if about != self.job.about:
            self.start(about, work)

    def start(self, about: Any, work: Callable[[Job], Any]) -> None:
        self.stop()
        self._answered, self.job = self.answered, Job(about)
        threading.Thread(target=self._in_turn, args=(self.job, work), daemon=True).start()

    def stop(self) -> None:
        self.job.is_stopped = not self.job.is_over

    def _in_turn(self, job: Job, work: Callable[[Job], Any]) -> None:
        with self._turn:
            job.do(work)
