"""Running chunks on a Dask cluster. Each task carries all it needs, so workers share no disk."""

import atexit
import threading
import time
from collections.abc import Callable
from concurrent.futures import CancelledError, Future, wait
from functools import cache
from typing import Any
from urllib.parse import urlsplit

from corrofleet.errors import InputError, quote
from corrofleet.execution.batch import Batch, Experiment
from corrofleet.execution.identity import build

CONNECT_SECONDS = 10
IDLE_SECONDS = 30
_GREETING_SECONDS = 3


def _task(wanted: str) -> Callable[..., Any]:
    """Defined inside a function so that it is sent whole, and can run on a worker that lacks this version."""

    def task(*chunk: Any) -> Any:
        try:
            from corrofleet.execution import identity, remote
        except ImportError:
            return "no usable corrofleet"
        if identity.build() != wanted:
            return f"corrofleet {identity.build()}"
        return remote.run_chunk(*chunk) if chunk else None

    return task


def _check_address(address: str) -> None:
    """Dask would fill in a missing host, and go on trying a port that cannot exist."""
    try:
        parts = urlsplit(address if "://" in address else f"tcp://{address}")
        sound = parts.scheme not in ("", "tcp", "tls") or bool(parts.scheme and parts.hostname and parts.port)
    except ValueError:
        sound = False
    if not (sound and address.isprintable()):
        raise InputError(
            f"the scheduler {quote(address)} is not an address; give a host and a port, such as tcp://127.0.0.1:8786"
        )


def _unreachable(address: str, error: Exception) -> InputError:
    cause, mend = str(error) or type(error).__name__, "is it running, and is that its address?"
    if isinstance(error, MemoryError):  # Dask took the first bytes of the reply for its length
        cause = "some other program answers there"
    elif address.startswith(("tls://", "wss://")) and not isinstance(error, OSError):
        cause = "TLS is not set up"
        mend = "TLS needs certificates, set under distributed.comm.tls in Dask's configuration"
    return InputError(f"cannot reach a Dask scheduler at {address} ({cause}); {mend}")


def _in_time(connect: Callable[[], Any]) -> Any:
    """Dask's own timeout ends once the port is open, so it would wait for ever on one that then says nothing."""
    future: Future[Any] = Future()

    def attempt() -> None:
        try:
            future.set_result(connect())
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=attempt, daemon=True).start()
    if not wait([future], CONNECT_SECONDS + _GREETING_SECONDS).done:
        raise TimeoutError("the port is open, but nothing answers there")
    return future.result()


class Cluster:
    def __init__(self, address: str) -> None:
        _check_address(address)
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                'a scheduler needs Dask; in the corrofleet folder, run: pip install ".[cluster]"'
            ) from None
        self.address, self.task = address, _task(build())
        try:
            self.client = _in_time(lambda: Client(address, timeout=CONNECT_SECONDS, set_as_default=False))
        except Exception as error:  # each of Dask's transports fails in its own way
            raise _unreachable(address, error) from None
        atexit.register(self.client.close)
        self.executor = self.client.get_executor(pure=False)
        self._seen = time.monotonic()
        self._checked: set[str] = set()

    def threads(self) -> int:
        """How many chunks can run at once. Waits a while for a first worker, and checks each one's version."""
        self._seen = time.monotonic()
        while not (workers := self.watch()):
            time.sleep(0.2)
        if unchecked := sorted(workers.keys() - self._checked):
            for worker, answer in self.client.run(self.task, workers=unchecked, on_error="ignore").items():
                self._accept(answer, f"the worker {worker}")
            self._checked |= workers.keys()
        return sum(workers.values())

    def watch(self) -> dict[str, int]:
        """Each worker's threads. Raises if the scheduler has gone, or has had no workers for a while."""
        try:
            workers = self.client.nthreads()
        except (OSError, RuntimeError, CancelledError, AttributeError):
            raise self._lost() from None
        if workers:
            self._seen = time.monotonic()
        elif time.monotonic() - self._seen > IDLE_SECONDS:
            raise InputError(
                f"the scheduler at {self.address} has no workers; start some with: dask worker {self.address}"
            )
        return workers

    def submitter(self, experiment: Experiment) -> Callable[[int, int], Future[Batch]]:
        import cloudpickle

        custom = {plan.policy: plan.custom for plan in experiment.plans if plan.custom}
        recipe = cloudpickle.dumps(
            (experiment.scenario, experiment.seed, experiment.engine, custom, experiment.measure)
        )

        def submit(first: int, count: int) -> Future[Batch]:
            if self.client.status != "running":
                raise self._lost()
            return self.executor.submit(self.task, recipe, first, count)

        return submit

    def result(self, future: Future[Batch]) -> Batch:
        from distributed import KilledWorker

        try:
            return self._accept(future.result(), "a worker")
        except (OSError, CancelledError):
            raise self._lost() from None
        except KilledWorker:
            raise InputError(
                "one chunk brought down several workers in turn; they may lack the memory for this fleet"
            ) from None

    @staticmethod
    def _accept(answer: Any, who: str) -> Any:
        if isinstance(answer, str):
            raise InputError(
                f"{who} has {answer}, and this is {build()}; install the same version on every machine"
            )
        return answer

    def _lost(self) -> InputError:
        connect.cache_clear()
        return InputError(
            f"lost the scheduler at {self.address}; with --out, the work so far is kept for --resume"
        )


@cache
def connect(address: str) -> Cluster:
    """One connection serves every run of a sweep or a search."""
    return Cluster(address)
