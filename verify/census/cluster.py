"""Running batches of cases on a Dask cluster, which runs again whatever a lost worker held."""

import contextlib
import threading
import time
import uuid
from collections.abc import Iterator
from concurrent.futures import CancelledError
from functools import partial
from typing import Any

import verify
from verify.census.examine import Batch, examine
from verify.census.parameters import Parameters
from verify.census.side_process import run_apart
from verify.census.store import Row
from verify.census.workers import Runner, windowed
from verify.model.errors import InputError, LimitError

CONNECT_SECONDS = 10
_POLLS, _POLL_SECONDS = 25, 0.02
_LOST = "the connection to the Dask scheduler was lost"
_ALONE = threading.Lock()  # a process has one working precision in FLINT, and one audit child


@contextlib.contextmanager
def cluster_workers(parameters: Parameters, address: str) -> Iterator[Runner]:
    distributed = _import_distributed()
    client = _connect(distributed, address)
    try:
        with contextlib.closing(client):
            link = _Link(client, parameters)
            yield lambda batches: windowed(batches, link.submit, link.finished, link.width)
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


class _Link:
    def __init__(self, client: Any, parameters: Parameters) -> None:
        self.client, self.parameters = client, parameters

    @contextlib.contextmanager
    def _connected(self) -> Iterator[None]:
        """A client without its scheduler fails in many ways, depending on the moment."""
        try:
            yield
        except Exception as error:
            if isinstance(error, OSError) or self.client.status != "running":
                raise LimitError(_LOST) from error
            raise

    def submit(self, batch: Batch) -> Any:
        # Dask would look inside a list for tasks of its own; it leaves a function's data alone.
        task = partial(_examine, verify.__version__, self.parameters, batch)
        with self._connected():
            return self.client.submit(task, key=f"census-{uuid.uuid4()}")

    def finished(self, pending: set[Any]) -> set[Any]:
        # distributed.wait works only with a default client, which would displace the caller's.
        for _ in range(_POLLS):
            if done := {future for future in pending if future.done()}:
                return done
            time.sleep(_POLL_SECONDS)
        return set()

    def width(self) -> int:
        """It follows the cluster as workers come and go."""
        with self._connected():
            return 3 * max(int(sum(self.client.nthreads().values())), 1)


def _import_distributed() -> Any:
    try:
        import distributed
    except ImportError:
        raise InputError(
            'a scheduler needs Dask. In a clone of ocrs-verify, run: pip install ".[cluster]"'
        ) from None
    return distributed


def _examine(version: str, parameters: Parameters, batch: Batch) -> list[Row]:
    if version != verify.__version__:
        raise InputError(f"a Dask worker has ocrs-verify {verify.__version__}, not {version}")
    with _ALONE:
        task = partial(examine, parameters, batch)
        return task() if parameters.scheme is None else run_apart(task)
