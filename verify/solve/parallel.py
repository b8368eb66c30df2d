"""Spreading independent exact sweeps over the cores."""

import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

A = TypeVar("A")
B = TypeVar("B")

_MOST_WORKERS = 4  # each holds a number for every state
_WORTH_FORKING = 200_000  # arcs visited in all
_function: Callable[[Any], Any]


def _adopt(function: Callable[[Any], Any]) -> None:
    global _function
    _function = function
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means


def _call(argument: object) -> Any:
    return _function(argument)


def mapper(cost: int, calls: int) -> Callable[..., Iterable[Any]]:
    """`map`, or its parallel form if that pays for so many calls that visit `cost` arcs each."""
    return parallel_map if calls > 1 and cost * calls > _WORTH_FORKING else map


def parallel_map(function: Callable[[A], B], arguments: Sequence[A]) -> list[B]:
    """Like map. Workers are forked so as to share the graph, and only where forking is safe."""
    import multiprocessing
    from concurrent.futures import ProcessPoolExecutor

    alone = threading.current_thread() is threading.main_thread()
    if sys.platform != "linux" or not alone or multiprocessing.parent_process():
        return [function(argument) for argument in arguments]
    workers = min(len(os.sched_getaffinity(0)), _MOST_WORKERS, len(arguments))
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("fork"), _adopt, (function,))
    try:
        with warnings.catch_warnings():
            # The workers do integer arithmetic alone, and take no lock that another thread holds.
            warnings.simplefilter("ignore", DeprecationWarning)
            return list(pool.map(_call, arguments))
    finally:
        pool.shutdown(cancel_futures=True)
