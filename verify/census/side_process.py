"""Running a task in a quiet process of its own, which is kept for the next task.

A Dask worker's threads draw random numbers, and an audit cannot tell those from the scheme's.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

from verify.model.errors import LimitError, VerifyError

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
        child.stdin.write(request)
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
    with open(os.dup(0), "rb") as requests, open(os.dup(1), "wb") as answers:
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        while requests.peek(1):
            try:
                answer = pickle.load(requests)()
            except VerifyError as error:
                answer = error
            pickle.dump(answer, answers)
            answers.flush()
