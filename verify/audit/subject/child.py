"""A scheme in another process, spoken to in JSON Lines."""

import contextlib
import json
import os
import queue
import shlex
import signal
import subprocess
import threading
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

from flint import fmpq

from verify.audit.intercept.draws import Chance
from verify.audit.subject.player import ChildError
from verify.audit.subject.shapes import Rule
from verify.model.errors import InputError, VerifyError
from verify.model.instance import Instance
from verify.model.limits import MAX_LINE
from verify.model.rational import quote, short, to_flint, to_rational

PROTOCOL = 1


class Pipe:
    """A thread does the writing and reading, so that neither can block past the time limit."""

    def __init__(self, words: Sequence[str], timeout: float) -> None:
        self._name, self._timeout = shlex.join(words), timeout
        try:
            self._process = subprocess.Popen(
                words, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True
            )
        except (OSError, ValueError) as error:
            reason = getattr(error, "strerror", error)
            raise InputError(f"cannot start {self._name}: {reason}") from None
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

    def failure(self, what: str) -> ChildError:
        return ChildError(f"the program {self._name} {what}")

    def close(self) -> None:
        """End its input, then end whatever is left of it and its children."""
        self._requests.put(None)
        try:
            with contextlib.suppress(subprocess.TimeoutExpired):
                self._process.wait(0.5)
        finally:
            if hasattr(os, "killpg"):
                with contextlib.suppress(OSError):
                    os.killpg(self._process.pid, signal.SIGKILL)
            self._process.kill()
            self._process.wait()
            self._thread.join(1)


class Child:
    def __init__(self, pipe: Pipe, instance: Instance) -> None:
        self._pipe, self._offline = pipe, instance.order == "offline"
        self._answers: dict[object, fmpq] = {}
        start = {"type": "start", "protocol": PROTOCOL, "instance": instance.to_dict()}
        mode = pipe.ask(start | {"x": [float(p) for p in instance.x]}, "mode")
        if mode not in ("probability", "selection"):
            raise pipe.failure(f'chose the mode {quote(mode)}, not "probability" or "selection"')
        self.exact = mode == "probability"

    def start(self, chance: Chance) -> Rule:
        history: list[tuple[int, bool, bool]] = []

        def decide(i: int, active: bool, everything: tuple[int, ...] | None = None) -> bool:
            p = self._probability(tuple(history), i, active, everything)
            taken = p == 1 or (p > 0 and chance.weighted("accept", (1 - p, p)) == 1)
            history.append((i, active, taken))
            return taken

        def decide_all(order: list[int], active: set[int]) -> list[int]:
            return [i for i in order if decide(i, i in active, tuple(sorted(active)))]

        def select(order: list[int], active: set[int]) -> Any:
            chance.spoil("the program draws for itself")
            request = {"type": "run", "order": order, "active": sorted(active)}
            selected = self._pipe.ask(request | {"seed": chance.index("seed", 1 << 31)}, "selected")
            if not isinstance(selected, list):
                raise self._pipe.failure(f"selected {quote(selected)}, not a list of elements")
            return selected

        if not self.exact:
            return Rule(select, batch=True)
        return Rule(decide_all, batch=True) if self._offline else Rule(decide, batch=False)

    def _probability(
        self,
        history: tuple[tuple[int, bool, bool], ...],
        i: int,
        active: bool,
        everything: tuple[int, ...] | None,
    ) -> fmpq:
        """Each question is asked twice, since the answer must not be a coin of the program's."""
        key = history, i, active, everything
        if key in self._answers:
            return self._answers[key]
        past = [dict(zip(("element", "active", "selected"), row, strict=True)) for row in history]
        request = {"type": "query", "history": past, "element": i, "active": active}
        request |= {} if everything is None else {"active_set": everything}
        first, second = (self._read(self._pipe.ask(request, "accept")) for _ in range(2))
        if first != second:
            raise self._pipe.failure(
                f"gave element {i} two different probabilities for the same history; "
                'a program that draws for itself needs the mode "selection"'
            )
        self._answers[key] = first
        return first

    def _read(self, answer: object) -> fmpq:
        try:
            p = to_rational(answer, '"accept"')
        except VerifyError as error:
            raise self._pipe.failure(f"gave a bad probability: {error}") from None
        if not 0 <= p <= 1:
            raise self._pipe.failure(f"gave the probability {short(p)}, which is not in [0, 1]")
        return to_flint(p)


@contextlib.contextmanager
def spawned(command: str | Sequence[str], instance: Instance, timeout: float) -> Iterator[Child]:
    try:
        words = shlex.split(command, posix=os.name != "nt") if isinstance(command, str) else command
    except ValueError as error:
        raise InputError(f"cannot read the command {command!r}: {error}") from None
    if not words:
        raise InputError("the command is empty")
    with contextlib.closing(Pipe([str(word) for word in words], timeout)) as pipe:
        yield Child(pipe, instance)
