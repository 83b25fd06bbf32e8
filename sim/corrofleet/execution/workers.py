"""Sharing replications among cores or machines. Chunks depend on the work alone, so the workers change nothing."""

import math
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

from corrofleet.engine._numba import jit
from corrofleet.engine.backends import compiled
from corrofleet.engine.codes import YEAR_BUSY_HOURS
from corrofleet.engine.rules import replication
from corrofleet.errors import InputError
from corrofleet.execution.batch import Batch, Experiment
from corrofleet.execution.checkpoint import Checkpoint
from corrofleet.execution.cluster import connect
from corrofleet.execution.identity import fingerprint
from corrofleet.execution.progress import Progress

Item = TypeVar("Item")
Answer = TypeVar("Answer")
_LEAST_EVENTS, _MOST_EVENTS = 1e5, 8e6  # in a chunk; the least is for each policy
_VALUES_A_CHUNK, _VALUES_A_USED_PART = 1e6, 10
SIMPY_SLOWER = 100
_BRIEF = 1e7  # events; less work than this is saved in one piece


def cores() -> int:
    from loky import cpu_count

    return cpu_count()


def chunk_size(experiment: Experiment, count: int) -> int:
    """Eight chunks, unless that makes them too small to be worth it, or too large to hold or to wait for."""
    events = experiment.events * (SIMPY_SLOWER if experiment.in_python else 1)
    plan = experiment.plans[0]
    series = plan.bins + plan.years * (YEAR_BUSY_HOURS + len(plan.scenario.crews))
    values = len(experiment.plans) * (len(experiment.metrics.labels) + series)
    values += _VALUES_A_USED_PART * sum(map(len, plan.conditions))
    least, most = _LEAST_EVENTS * len(experiment.plans) / events, _MOST_EVENTS / events
    return max(int(min(max(math.ceil(count / 8), least), most, _VALUES_A_CHUNK / values)), 1)


def announce_compiling(engine: str, progress: Progress) -> None:
    if not jit.is_ready(compiled.replicate if engine == "compiled" else replication.reset):
        progress.compiling()


@dataclass(frozen=True)
class _Workers:
    """Whoever runs the chunks."""

    submit: Callable[[int, int], Future[Batch]]
    count: int
    result: Callable[[Future[Batch]], Batch] = Future.result
    watch: Callable[[], object] = lambda: None

    def collect(self, future: Future[Batch]) -> Batch:
        while (
            not wait([future], timeout=0.5).done and not future.cancelled()
        ):  # an endless wait is deaf to Ctrl-C
            self.watch()
        return self.result(future)


@dataclass(frozen=True)
class Compute:
    """Where replications are run, and where finished ones are kept."""

    workers: int
    progress: Progress
    scheduler: str | None = None
    checkpoint: Checkpoint | None = None

    def batch(self, experiment: Experiment, span: range) -> Batch:
        if not self.checkpoint:
            return self._run(experiment, span, None, "")
        if any(plan.custom for plan in experiment.plans):
            raise InputError(
                "a checkpoint cannot tell whether a policy written in Python has changed; run without one"
            )
        name = f"chunk-{fingerprint(experiment.scenario, experiment.seed, experiment.engine)}"
        if experiment.in_python or experiment.events * len(span) > _BRIEF:
            return self._run(experiment, span, self.checkpoint, name)
        if not (batch := self.checkpoint.load(name := f"{name}-{span.start}-to-{span.stop}")):
            self.checkpoint.save(name, batch := self._run(experiment, span, None, ""))
        return batch

    def shared_out(
        self, work: Callable[["Compute", Sequence[Item]], list[Answer]], items: Sequence[Item]
    ) -> list[Answer]:
        """For many short runs. Each thread takes some, so that one is set up while another simulates."""
        count = 1 if self.scheduler or self.checkpoint else min(self.workers, len(items))
        if count < 2:
            return work(self, items)
        size, share = math.ceil(len(items) / count), replace(self, workers=self.workers // count)
        with ThreadPoolExecutor(count) as threads:
            parts = threads.map(
                partial(work, share), [items[first : first + size] for first in range(0, len(items), size)]
            )
            return [answer for part in parts for answer in part]

    def _run(self, experiment: Experiment, span: range, store: Checkpoint | None, name: str) -> Batch:
        size = chunk_size(experiment, len(span))
        chunks = [(first, min(size, span.stop - first)) for first in span[::size]]
        done: list[Batch] = []
        with (
            self._workers(experiment, len(chunks)) as workers,
            closing(_in_order(workers, chunks, store, name)) as batches,
        ):
            for (first, count), batch in zip(chunks, batches, strict=True):
                done.append(batch)
                if len(done) == 64:
                    done = [Batch.join(done)]
                self.progress.advance(first + count, span.stop)
        return Batch.join(done)

    @contextmanager
    def _workers(self, experiment: Experiment, chunks: int) -> Iterator[_Workers]:
        """Threads for the compiled engine, which releases the GIL; processes for SimPy, which cannot."""
        if self.scheduler:
            cluster = connect(self.scheduler)
            yield _Workers(cluster.submitter(experiment), cluster.threads(), cluster.result, cluster.watch)
            return
        announce_compiling(experiment.engine, self.progress)
        count = experiment.needs.workers(
            min(self.workers, chunks), experiment.layouts_kept, experiment.in_python
        )
        apart = experiment.in_python and count > 1
        if apart:
            from loky import get_reusable_executor
        executor = get_reusable_executor(count) if apart else ThreadPoolExecutor(count)
        try:
            yield _Workers(lambda first, size: executor.submit(experiment.batch, first, size), count)
        except BaseException as error:
            experiment.stop()
            executor.shutdown(wait=apart, **{"kill_workers" if apart else "cancel_futures": True})
            if isinstance(error, MemoryError) or _was_killed(error):
                raise experiment.needs.exhausted() from error
            raise
        if not apart:
            executor.shutdown()


def _was_killed(error: BaseException) -> bool:
    """The system kills a worker's process when memory runs out."""
    from loky.process_executor import TerminatedWorkerError

    return isinstance(error, TerminatedWorkerError)


def _in_order(
    workers: _Workers, chunks: list[tuple[int, int]], store: Checkpoint | None, name: str
) -> Generator[Batch, None, None]:
    """Keeps a few chunks ahead for each worker, and gives them back in order however they finish."""
    pending: deque[tuple[str, Batch | Future[Batch]]] = deque()

    def take() -> Batch:
        key, work = pending.popleft()
        if isinstance(work, Batch):
            return work
        batch = workers.collect(work)
        if store:
            store.save(key, batch)
        return batch

    try:
        for first, count in chunks:
            key = f"{name}-{first}-{count}"
            pending.append((key, (store and store.load(key)) or workers.submit(first, count)))
            if len(pending) >= 3 * workers.count:
                yield take()
        while pending:
            yield take()
    finally:
        for _, work in pending:
            if isinstance(work, Future):
                work.cancel()
