"""The pool of worker processes, which censuses and exact sweeps share."""

import contextlib
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, Generic, TypeVar

from verify.model.errors import InternalError, LimitError
from verify.model.limits import MAX_WINDOWS_WORKERS

A = TypeVar("A")
B = TypeVar("B")

_MOST_SWEEPS = 4  # at once, since each holds a number for every state
_WORTH_FORKING = 200_000  # arcs visited in all
_PATIENCE = 0.5  # seconds between chances to redraw a bar and look at a deadline
_PR_SET_PDEATHSIG = 1
_DIED = "a worker process died, perhaps for lack of memory"


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


class Pool(Generic[A, B]):
    """Up to `jobs` processes that apply one function, and that end with the `with` block.

    On Linux they are forked, so they share the function's data. Elsewhere the function is pickled.
    With one job, or where neither way is possible, this process does the work.

    Each worker has a pipe of its own. `ProcessPoolExecutor` shares one, and waits for ever if a
    worker is killed in the middle of an answer.
    """

    def __init__(self, function: Callable[[A], B], jobs: int) -> None:
        self.function = function
        self.jobs = min(jobs, MAX_WINDOWS_WORKERS) if sys.platform == "win32" else jobs
        self._workers: dict[Any, Any] = {}  # by this end of the pipe to each
        self._busy: set[Any] = set()

    def __enter__(self) -> "Pool[A, B]":
        if self.jobs > 1 and _can_delegate(self.function):
            try:
                for _ in range(self.jobs):
                    self._start_worker()
            except BaseException:
                self.__exit__()
                raise
        return self

    def _start_worker(self) -> None:
        import multiprocessing

        context: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
        near, far = context.Pipe()
        worker = context.Process(target=_serve, args=(self.function, far))
        with far, warnings.catch_warnings():
            # Python warns of forking beside threads. A worker takes no lock that those hold.
            warnings.simplefilter("ignore", DeprecationWarning)
            worker.start()
        self._workers[near] = worker

    def __exit__(self, *raised: object) -> None:
        for pipe in self._workers.keys() - self._busy:
            with contextlib.suppress(OSError):
                pipe.send(())  # an idle worker gets to flush what it has printed
        for pipe, worker in self._workers.items():
            worker.join(0 if pipe in self._busy else _PATIENCE)
            worker.kill()
            worker.join()
            pipe.close()

    def answers(self, arguments: Iterable[A]) -> Iterator[list[B]]:
        """The answers as they come, in any order, and an empty list now and then while waiting.

        An argument is drawn only when a worker is free, so memory does not grow with their number.
        """
        if not self._workers:
            yield from ([self.function(argument)] for argument in arguments)
            return
        waiting = iter(arguments)
        self._hand_out(waiting)
        while self._busy:
            found = self._collect()
            self._hand_out(waiting)
            yield found

    def _hand_out(self, waiting: Iterator[A]) -> None:
        for pipe in self._workers.keys() - self._busy:
            for argument in islice(waiting, 1):
                self._busy.add(pipe)
                try:
                    pipe.send((argument,))
                except OSError:
                    raise LimitError(_DIED) from None

    def _collect(self) -> list[B]:
        from multiprocessing.connection import wait

        found = []
        ready: list[Any] = wait(self._busy, _PATIENCE)
        # A process that a dead worker started may hold its pipe open.
        if not ready and not all(self._workers[pipe].is_alive() for pipe in self._busy):
            raise LimitError(_DIED)
        for pipe in ready:
            try:
                answer, error = pipe.recv()
            except (EOFError, OSError):
                raise LimitError(_DIED) from None
            self._busy.remove(pipe)
            if error is not None:
                raise error
            found.append(answer)
        return found


def _can_delegate(function: object) -> bool:
    import multiprocessing

    if multiprocessing.current_process().daemon:  # which may not start processes
        return False
    return sys.platform == "linux" or _survives_pickling(function)


def _survives_pickling(value: object) -> bool:
    import pickle

    try:
        pickle.loads(pickle.dumps(value))
    except Exception:
        return False
    return True


def _serve(function: Callable[[Any], Any], pipe: Any) -> None:
    """Answer each request, which is a tuple of one argument, until an empty one comes."""
    import traceback

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means
    _end_with_parent()
    with contextlib.suppress(EOFError, OSError):
        while request := pipe.recv():
            try:
                pipe.send((function(*request), None))
            except Exception as error:
                error.add_note(f"In a worker process:\n{traceback.format_exc()}")
                pipe.send((None, error if _survives_pickling(error) else InternalError.of(error)))


def _end_with_parent() -> None:
    import ctypes
    import multiprocessing

    parent: Any = multiprocessing.parent_process()
    # A thread cannot run during a long call into a C library, so on Linux the kernel does this.
    if sys.platform == "linux" and ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL) == 0:
        if os.getppid() != parent.pid:
            os._exit(0)
        return

    def watch() -> None:
        parent.join()
        os._exit(0)

    threading.Thread(target=watch, daemon=True).start()


def mapper(cost: int, calls: int) -> Callable[..., Iterable[Any]]:
    """`map`, or its parallel form if that pays for so many calls that visit `cost` arcs each."""
    return parallel_map if calls > 1 and cost * calls > _WORTH_FORKING else map


def parallel_map(function: Callable[[A], B], arguments: Sequence[A]) -> list[B]:
    """Like map. It uses workers only where they can be forked safely, so as to share the graph."""
    import multiprocessing

    alone = threading.current_thread() is threading.main_thread()
    if sys.platform != "linux" or not alone or multiprocessing.parent_process():
        return [function(argument) for argument in arguments]

    def numbered(k: int) -> tuple[int, B]:
        return k, function(arguments[k])

    places = range(len(arguments))
    with Pool(numbered, min(available_cores(), _MOST_SWEEPS, len(places))) as pool:
        found = dict(pair for pairs in pool.answers(places) for pair in pairs)
    return [found[k] for k in places]
