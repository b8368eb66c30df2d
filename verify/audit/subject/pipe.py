"""Another program, which answers one line for each line and never outlives the audit."""

import contextlib
import json
import os
import queue
import shlex
import subprocess
import sys
import threading
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from verify.model.errors import InputError
from verify.model.limits import MAX_LINE
from verify.model.rational import quote

# Its input ends when the audit closes it or dies, even of SIGKILL. It then ends the program.
_GUARD = """
import os, sys
for pid in sys.stdin.read().split():
    try:
        if os.name == "posix":
            os.killpg(int(pid), 9)
        else:
            os.system(f"taskkill /F /T /PID {pid} 2>&1")
    except OSError:
        pass
"""


def words_of(command: str | Sequence[str], *, windows: bool = os.name == "nt") -> list[str]:
    r"""On Windows a backslash is part of a path, and only double quotes keep a word whole.

    >>> words_of(r'"C:\Program Files\node.exe" it\s.js', windows=True)
    ['C:\\Program Files\\node.exe', 'it\\s.js']
    """
    if isinstance(command, str):
        lexer = shlex.shlex(command, posix=True)
        lexer.whitespace_split, lexer.commenters = True, ""
        if windows:
            lexer.escape, lexer.quotes = "", '"'
        try:
            command = list(lexer)
        except ValueError as error:
            raise InputError(f"cannot read the command {command!r}: {error}") from None
    if not command:
        raise InputError("the command is empty")
    return [str(word) for word in command]


class Pipe:
    """A thread does the writing and reading, so that neither can block past the time limit."""

    def __init__(self, words: Sequence[str], timeout: float) -> None:
        self._name, self._timeout = shlex.join(words), timeout
        self._guard = subprocess.Popen(
            [sys.executable, "-I", "-S", "-c", _GUARD],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            bufsize=0,
            start_new_session=True,
        )
        try:
            self._process = subprocess.Popen(
                words, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True
            )
        except (OSError, ValueError) as error:
            self._guard.communicate()
            reason = getattr(error, "strerror", error)
            raise InputError(f"cannot start {self._name}: {reason}") from None
        self._guard.stdin.write(b"%d\n" % self._process.pid)  # type: ignore[union-attr]
        self._requests: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._replies: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def _serve(self) -> None:
        inlet: Any = self._process.stdin
        with contextlib.suppress(OSError), inlet, self._process.stdout as outlet:  # type: ignore[union-attr]
            while (request := self._requests.get()) is not None:
                with contextlib.suppress(OSError):  # what it printed before dying says more
                    inlet.write(request)
                    inlet.flush()
                self._replies.put(outlet.readline(MAX_LINE))

    def ask(self, request: dict[str, Any], key: str) -> Any:
        """Send one line, and return this key of the reply."""
        asked = f'a "{request["type"]}" request'
        self._requests.put(json.dumps(request).encode() + b"\n")
        try:
            line = self._replies.get(timeout=self._timeout)
        except queue.Empty:
            raise self.failure(
                f"did not answer {asked} within {self._timeout:g} s; does it flush each line?"
            ) from None
        if not line:
            with contextlib.suppress(subprocess.TimeoutExpired):
                self._process.wait(1)
            status = self._process.returncode
            how = "closed its output" if status is None else f"ended with status {status}"
            raise self.failure(f"{how} before answering {asked}")
        with contextlib.suppress(ValueError, RecursionError):
            reply = json.loads(line, parse_float=Decimal)
            if isinstance(reply, dict) and key in reply:
                return reply[key]
        found = quote(line.decode(errors="replace").strip())
        raise self.failure(f'answered {asked} with {found}, not a JSON object with "{key}"')

    def failure(self, what: str) -> InputError:
        return InputError(f"the program {self._name} {what}")

    def close(self) -> None:
        """End its input, then end whatever is left of it and its children."""
        self._requests.put(None)
        try:
            with contextlib.suppress(subprocess.TimeoutExpired):
                self._process.wait(0.5)
        finally:
            self._guard.communicate()
            self._process.kill()
            self._process.wait()
            self._thread.join(1)
