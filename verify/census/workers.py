"""Running batches of cases in this process, or on several local cores."""

import contextlib
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, ProcessPoolExecutor, wait
from itertools import islice
from typing import Any

from verify.census.examine import Batch, examine
from verify.census.parameters import Parameters
from verify.census.store import Row
from verify.model.errors import LimitError

# Yields the rows of the batches in any order, and an empty list now and then while it waits.
Runner = Callable[[Iterator[Batch]], Iterator[list[Row]]]

_PATIENCE = 0.5  # seconds between chances to redraw the bar and look at the deadline
_GRACE = 1  # seconds that a worker gets to finish sending its rows
_parameters: Parameters
_between_batches = threading.Lock()


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def windowed(
    batches: Iterator[Batch],
    submit: Callable[[Batch], Any],
    finished: Callable[[set[Any]], set[Any]],
    width: Callable[[], int],
) -> Iterator[list[Row]]:
    """Only `width()` batches are out at once, so memory does not grow with the census."""
    pending: set[Any] = set()
    while True:
        pending.update(map(submit, islice(batches, max(width() - len(pending), 0))))
        if not pending:
            return
        done = finished(pending)
        pending -= done
        yield [row for future in done for row in future.result()]


@contextlib.contextmanager
def local_workers(parameters: Parameters, jobs: int) -> Iterator[Runner]:
    forking = sys.platform == "linux"  # a forked worker inherits a lambda, which cannot be sent
    nested = multiprocessing.current_process().daemon
    if jobs == 1 or nested or not (forking or _picklable(parameters)):
        yield lambda batches: (examine(parameters, batch) for batch in batches)
        return
    context = multiprocessing.get_context("fork" if forking else "spawn")
    stop, trigger = context.Pipe(duplex=False)
    pool = ProcessPoolExecutor(jobs, context, _adopt, (parameters, stop, trigger))
    try:
        with warnings.catch_warnings():
            # The first task forks every worker, before a progress bar has a thread or a lock.
            warnings.simplefilter("ignore", DeprecationWarning)
            pool.submit(int)
        yield lambda batches: windowed(
            batches,
            lambda batch: pool.submit(_examine_adopted, batch),
            lambda pending: wait(pending, _PATIENCE, FIRST_COMPLETED).done,
            lambda: 3 * jobs,
        )
    except BrokenExecutor:
        raise LimitError("a worker process died, perhaps for lack of memory") from None
    finally:
        trigger.close()
        pool.shutdown(cancel_futures=True)
        stop.close()


def _picklable(parameters: Parameters) -> bool:
    try:
        pickle.dumps(parameters)
    except (pickle.PicklingError, AttributeError, TypeError):
        return False
    return True


def _adopt(parameters: Parameters, stop: Any, trigger: Any) -> None:
    """A worker ends when the parent's end of the pipe closes, as it does if that is killed."""
    global _parameters
    _parameters = parameters
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means
    trigger.close()
    _between_batches.acquire()

    def end_with_parent() -> None:
        with contextlib.suppress(OSError):
            stop.poll(None)
        _between_batches.acquire(timeout=_GRACE)  # half a message would leave the parent waiting
        os._exit(0)

    threading.Thread(target=end_with_parent, daemon=True).start()


def _examine_adopted(batch: Batch) -> list[Row]:
    _between_batches.release()
    try:
        return examine(_parameters, batch)
    finally:
        _between_batches.acquire()
