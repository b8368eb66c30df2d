"""Calling audited code under a time limit, with its output kept off standard output."""

import contextlib
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from time import monotonic
from types import FrameType
from typing import Any, TypeVar

from verify.audit.frames import enter, imports_library, inside
from verify.model.limits import IMPORT_SECONDS

T = TypeVar("T")
_AGAIN = 0.05  # seconds between attempts to stop code that catches the interruption


class Overrun(BaseException):
    """The time is up. It is no Exception, so that `except Exception` lets it through."""


class Watchdog:
    def __init__(self, *, alarm: bool) -> None:
        self.fired = False
        self._alarm = alarm
        self._seconds = self._grace = 0.0
        self._deadline: float | None = None

    def call(self, function: Callable[[], T], seconds: float) -> T:
        """Raise Overrun if the call takes too long, whatever it does about being stopped."""
        self.fired, tracer = False, sys.gettrace()
        self._seconds, self._grace = seconds, IMPORT_SECONDS
        if self._alarm:
            signal.setitimer(signal.ITIMER_REAL, seconds, _AGAIN)
        self._deadline = monotonic() + seconds
        try:
            result = enter(function)
        finally:
            self._deadline = None
            if self._alarm:
                signal.setitimer(signal.ITIMER_REAL, 0)
            if self.fired:
                sys.settrace(tracer)
        if self.fired:
            raise Overrun
        return result

    def on_alarm(self, number: int, frame: FrameType | None) -> None:
        frames = list(inside(frame))
        if frame is None or (frames and frames[-1].f_back is None):
            return  # no audited code is running
        if self._grace > 0 and any(map(imports_library, frames)):
            self._grace -= self._seconds  # a first run may have a large library to load
            signal.setitimer(signal.ITIMER_REAL, self._seconds, _AGAIN)
        else:
            # Tracing raises again on the first line of a bare `except`, which escapes it.
            self.fired = True
            for caller in frames:
                caller.f_trace = _trace_lines
            sys.settrace(lambda *event: None)
            raise Overrun

    def patrol(self, thread: int, finished: threading.Event) -> None:
        """Where there is no alarm signal. This cannot break into a blocking call."""
        import ctypes

        while not finished.wait(_AGAIN):
            if (deadline := self._deadline) is not None and monotonic() > deadline:
                self.fired = True
                stop = ctypes.pythonapi.PyThreadState_SetAsyncExc
                stop(ctypes.c_ulong(thread), ctypes.py_object(Overrun))


def _trace_lines(frame: FrameType, event: str, argument: Any) -> Any:
    if event == "line":
        raise Overrun
    return _trace_lines


@contextlib.contextmanager
def watching() -> Iterator[Watchdog]:
    alarm = hasattr(signal, "setitimer") and threading.current_thread() is threading.main_thread()
    watchdog = Watchdog(alarm=alarm)
    with contextlib.ExitStack() as undo:
        if alarm:
            pending = signal.setitimer(signal.ITIMER_REAL, 0)
            undo.callback(signal.setitimer, signal.ITIMER_REAL, *pending)
            previous = signal.signal(signal.SIGALRM, watchdog.on_alarm)
            undo.callback(signal.signal, signal.SIGALRM, previous or signal.SIG_DFL)
        else:
            finished = threading.Event()
            patrol = threading.Thread(
                target=watchdog.patrol, args=(threading.get_ident(), finished)
            )
            patrol.start()
            undo.callback(patrol.join)
            undo.callback(finished.set)
        yield watchdog


@contextlib.contextmanager
def diverted_output(*, keep: bool) -> Iterator[None]:
    """Discard standard output, or with `keep` send it to standard error, down to descriptor 1."""

    def flush() -> None:
        with contextlib.suppress(OSError, ValueError, AttributeError):
            sys.__stdout__.flush()  # type: ignore[union-attr]

    with contextlib.ExitStack() as undo:
        sink = undo.enter_context(open(os.devnull, "w", encoding="utf-8", errors="replace"))
        flush()
        with contextlib.suppress(OSError):  # there may be no descriptor 1
            saved = os.dup(1)
            undo.callback(os.close, saved)
            undo.callback(os.dup2, saved, 1)
            os.dup2(2 if keep else sink.fileno(), 1)
        undo.callback(flush)
        undo.enter_context(contextlib.redirect_stdout(sys.stderr if keep else sink))
        yield
