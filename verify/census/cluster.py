"""Running batches of cases on a Dask cluster, which runs again whatever a lost worker held."""

import contextlib
import pickle
import pkgutil
import threading
import time
import uuid
from collections.abc import Iterable, Iterator
from concurrent.futures import CancelledError
from functools import partial
from itertools import islice
from typing import Any

import verify
from verify.census.examine import Batch, Examiner
from verify.census.side_process import run_apart
from verify.census.store import Finding
from verify.model.errors import InputError, InternalError, LimitError, VerifyError
from verify.model.limits import WORKER_WAIT_SECONDS

CONNECT_SECONDS = 10
_POLLS, _POLL_SECONDS = 25, 0.02
_BATCHES_PER_THREAD = 3
_LOST = "the connection to the Dask scheduler was lost"
_ALONE = threading.Lock()  # a process has one working precision in FLINT, and one audit child
# A Dask worker stops if it cannot unpickle a task. So a task names only the standard library, and
# imports this package once it runs, when a failure comes back as an error.
_TASK = f"find('{__name__}:examine_on_worker')(version, examiner, batch)"


@contextlib.contextmanager
def open_cluster(examiner: Examiner, address: str) -> Iterator["Cluster"]:
    distributed = _import_distributed()
    client = _connect(distributed, address)
    try:
        with contextlib.closing(client):
            yield Cluster(client, examiner)
    except distributed.KilledWorker:
        raise LimitError("one batch of instances killed several Dask workers in turn") from None
    except CancelledError:
        raise LimitError(_LOST) from None


def _connect(distributed: Any, address: str) -> Any:
    try:
        distributed.comm.get_address_host_port(address)
    except (ValueError, NotImplementedError, ImportError) as error:
        raise InputError(f"the scheduler must be given as tcp://HOST:PORT: {error}") from None
    client = distributed.Client.__new__(distributed.Client)
    try:
        client.__init__(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        client.status = "closed"  # or its destructor waits for the connection, and then raises
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    return client


class Cluster:
    def __init__(self, client: Any, examiner: Examiner) -> None:
        import cloudpickle  # type: ignore[import-untyped]

        self.client = client
        try:
            self.examiner = cloudpickle.dumps(examiner)
        except (pickle.PicklingError, TypeError) as error:
            raise InputError(f"the scheme or predicate cannot be sent to Dask: {error}") from None

    def answers(self, batches: Iterable[Batch]) -> Iterator[list[list[Finding]]]:
        """As `Pool.answers`. The number of batches out follows the workers as they come and go."""
        waiting, pending, served = iter(batches), set[Any](), time.monotonic()
        while True:
            with self._connected():
                width = _BATCHES_PER_THREAD * max(sum(self.client.nthreads().values()), 1)
            pending.update(map(self._submit, islice(waiting, max(width - len(pending), 0))))
            if not pending:
                return
            done = _finished(pending)
            if done or self._has_running_worker():
                served = time.monotonic()
            elif time.monotonic() - served > WORKER_WAIT_SECONDS:
                raise LimitError(
                    f"the Dask cluster has had no usable worker for {WORKER_WAIT_SECONDS} s. "
                    "Start one, or see whether its workers have paused for lack of memory"
                )
            pending -= done
            yield [_findings(future) for future in done]

    @contextlib.contextmanager
    def _connected(self) -> Iterator[None]:
        """A client without its scheduler fails in many ways, depending on the moment."""
        try:
            yield
        except Exception as error:
            if isinstance(error, OSError) or self.client.status != "running":
                raise LimitError(_LOST) from error
            raise

    def _submit(self, batch: Batch) -> Any:
        names = {
            "find": pkgutil.resolve_name,
            "version": verify.__version__,
            "examiner": self.examiner,
            "batch": pickle.dumps(batch),
        }
        with self._connected():
            return self.client.submit(partial(eval, _TASK, names), key=f"census-{uuid.uuid4()}")

    def _has_running_worker(self) -> bool:
        with self._connected():
            workers = self.client.scheduler_info(n_workers=-1).get("workers", {})
        return any(worker["status"] == "running" for worker in workers.values())


def _finished(pending: set[Any]) -> set[Any]:
    # distributed.wait works only with a default client, which would displace the caller's.
    for _ in range(_POLLS):
        if done := {future for future in pending if future.done()}:
            return done
        time.sleep(_POLL_SECONDS)
    return set()


def _findings(future: Any) -> list[Finding]:
    try:
        findings: list[Finding] = pickle.loads(future.result())
    except (ImportError, AttributeError) as error:
        raise InputError(
            f"a Dask worker cannot run this census ({error}). Each needs ocrs-verify "
            f"{verify.__version__}, and the module of any function that the census is given"
        ) from None
    return findings


def _import_distributed() -> Any:
    try:
        import distributed
    except ImportError:
        raise InputError(
            'a scheduler needs Dask. In a clone of ocrs-verify, run: pip install ".[cluster]"'
        ) from None
    return distributed


def examine_on_worker(version: str, examiner: bytes, batch: bytes) -> bytes:
    if version != verify.__version__:
        raise InputError(f"a Dask worker has ocrs-verify {verify.__version__}, not {version}")
    examine, cases = pickle.loads(examiner), pickle.loads(batch)
    task = partial(examine, cases)
    try:
        with _ALONE:
            return pickle.dumps(task() if examine.parameters.scheme is None else run_apart(task))
    except (VerifyError, MemoryError):
        raise
    except Exception as error:
        raise InternalError.of(error) from error
