"""Sharing replications among cores. Chunks depend on the scenario alone, so the workers change nothing."""

import math
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass

from corrofleet.engine import compiled, jit, replication
from corrofleet.study.batch import Batch, Experiment

_EVENTS_A_CHUNK = (1e5, 8e6)
_VALUES_A_CHUNK = 1e6
_SIMPY_SLOWER = 100


class Progress:
    """Hears how a run is going. This one says nothing."""

    def compiling(self) -> None:
        """The engine is about to be compiled, which happens once after installing."""

    def advance(self, done: int, total: int) -> None:
        """So many replications are done."""

    def stage(self, number: int, count: int) -> "Progress":
        """For one of several runs of about equal size."""
        return _Stage(self, number, count)

    def quiet(self) -> "Progress":
        """For a run that is too small a part of the work to show."""
        return _Stage(self, 0, 0)


class _Stage(Progress):
    def __init__(self, whole: Progress, number: int, count: int) -> None:
        self.whole, self.number, self.count = whole, number, count

    def compiling(self) -> None:
        self.whole.compiling()

    def advance(self, done: int, total: int) -> None:
        if self.count:
            self.whole.advance(self.number * total + done, self.count * total)


def cores() -> int:
    from loky import cpu_count

    return cpu_count()


def chunk_size(experiment: Experiment, count: int) -> int:
    """Eight chunks, unless that makes them too small to be worth it, or too large to hold or to wait for."""
    events = experiment.events * (_SIMPY_SLOWER if experiment.in_python else 1)
    values = len(experiment.plans) * (len(experiment.metrics.labels) + 200)
    least, most = (budget / events for budget in _EVENTS_A_CHUNK)
    return max(int(min(max(math.ceil(count / 8), least), most, _VALUES_A_CHUNK / values)), 1)


def announce_compiling(engine: str, progress: Progress) -> None:
    if not jit.is_ready(compiled.replicate if engine == "compiled" else replication.reset):
        progress.compiling()


@dataclass(frozen=True)
class Compute:
    """Where replications are run."""

    workers: int
    progress: Progress

    def batch(self, experiment: Experiment, span: range) -> Batch:
        size = chunk_size(experiment, len(span))
        starts = span[::size]
        workers = min(self.workers, len(starts))
        announce_compiling(experiment.engine, self.progress)
        done: list[Batch] = []
        with _executor(experiment, workers) as executor:
            tasks = ((first, min(size, span.stop - first)) for first in starts)
            for number, batch in enumerate(_in_order(executor, experiment.batch, tasks, 3 * workers), 1):
                done.append(batch)
                if len(done) == 64:
                    done = [Batch.join(done)]
                self.progress.advance(min(span.start + number * size, span.stop), span.stop)
        return Batch.join(done)


def _in_order(
    executor: Executor, work: Callable[[int, int], Batch], tasks: Iterator[tuple[int, int]], ahead: int
) -> Iterator[Batch]:
    pending: deque[Future[Batch]] = deque()
    for task in tasks:
        pending.append(executor.submit(work, *task))
        if len(pending) >= ahead:
            yield _result(pending.popleft())
    while pending:
        yield _result(pending.popleft())


def _result(future: Future[Batch]) -> Batch:
    while not future.done():
        wait([future], timeout=0.2)  # an endless wait would not hear Ctrl-C on Windows
    return future.result()


@contextmanager
def _executor(experiment: Experiment, workers: int) -> Iterator[Executor]:
    """Threads for the compiled engine, which releases the GIL; processes for SimPy, which cannot."""
    if experiment.in_python and workers > 1:
        from loky import get_reusable_executor

        processes = get_reusable_executor(workers)
        try:
            yield processes
        except BaseException:
            processes.shutdown(kill_workers=True)
            raise
    else:
        with ThreadPoolExecutor(workers) as threads:
            try:
                yield threads
            except BaseException:
                experiment.stop()
                threads.shutdown(cancel_futures=True)
                raise
