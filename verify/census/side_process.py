"""Running a task in a quiet process of its own, which is kept for the next task.

A Dask worker's threads draw random numbers, and an audit cannot tell those from the scheme's.
"""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable
from functools import cache
from typing import IO, Any, TypeVar

from verify.model.errors import InternalError, LimitError, VerifyError

T = TypeVar("T")
_START = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"


@cache
def _child() -> Any:
    """A subprocess, since a Dask worker is a daemon and may not use multiprocessing."""
    command = [sys.executable, "-c", _START, *sys.path]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)


def run_apart(task: Callable[[], T]) -> T:
    """Callers must take turns."""
    import cloudpickle  # type: ignore[import-untyped]

    request, child = cloudpickle.dumps(task), _child()
    try:
        pickle.dump(request, child.stdin)
        child.stdin.flush()
        answer: T = pickle.load(child.stdout)
    except (OSError, EOFError, pickle.UnpicklingError):
        _child.cache_clear()
        child.kill()
        child.wait()
        raise LimitError("the process that audits the scheme on a Dask worker died") from None
    if isinstance(answer, VerifyError):
        raise answer
    return answer


def serve() -> None:
    """Answer until the parent is gone. The tasks get no way to read or write the two pipes."""
    requests = os.fdopen(os.dup(0), "rb")  # closing it would wait for the thread that reads it
    with open(os.dup(1), "wb") as answers:
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        tasks: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        threading.Thread(target=_listen, args=(requests, tasks), daemon=True).start()
        while True:
            try:
                answer = pickle.loads(tasks.get())()
            except VerifyError as error:
                answer = error
            except Exception as error:
                answer = InternalError.of(error)
            pickle.dump(answer, answers)
            answers.flush()


def _listen(requests: IO[bytes], tasks: queue.SimpleQueue[bytes]) -> None:
    """End this process when the parent's pipe closes, even in the middle of a task."""
    with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError):
        while True:
            tasks.put(pickle.load(requests))
    os._exit(0)
