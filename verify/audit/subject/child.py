"""A scheme in another process, spoken to in JSON Lines."""

from collections.abc import Iterator
from typing import Any

from flint import fmpq

from verify.audit.obstacles import SELECTIONS
from verify.audit.setting import Setting
from verify.audit.subject.answers import selection
from verify.audit.subject.calling import as_float, realised
from verify.audit.subject.pipe import Pipe
from verify.audit.subject.run import AuditedRun, Elements, Responder
from verify.model.bits import mask_of, members
from verify.model.errors import VerifyError
from verify.model.rational import quote, short, text, to_flint, to_rational

PROTOCOL = 1


class Child:
    def __init__(self, pipe: Pipe, setting: Setting) -> None:
        self._pipe, self._setting, instance = pipe, setting, setting.instance
        self._answers: dict[object, fmpq] = {}
        start = {"type": "start", "protocol": PROTOCOL, "instance": instance.to_dict()}
        mode = pipe.ask(start | {"x": [float(p) for p in instance.x]}, "mode")
        if mode not in ("probability", "selection"):
            raise pipe.failure(f'chose the mode {quote(mode)}, not "probability" or "selection"')
        self.exact = mode == "probability"

    def start(self, run: AuditedRun) -> Responder:
        if not self.exact:
            return Responder(self._select, whole=True)
        return Responder(self._decide, whole=not self._setting.instance.arrival.online)

    def _decide(self, run: AuditedRun, arrived: Elements) -> Iterator[int]:
        selected = run.selected
        for i in arrived:
            key = run.given(), selected, i
            if key not in self._answers:
                self._answers[key] = self._probability(self._query(run, arrived, selected, i))
            p = self._answers[key]
            if p == 1 or (p > 0 and run.chance.weighted("accept", (1 - p, p)) == 1):
                selected |= 1 << i
                yield i

    def _select(self, run: AuditedRun, arrived: Elements) -> list[int]:
        run.chance.spoil(SELECTIONS)
        n = self._setting.instance.n
        request: dict[str, Any] = {"type": "run", "order": arrived, "active": members(run.active)}
        if self._setting.prophet:
            request["values"] = [as_float(realised(self._setting, run, i)) for i in range(n)]
        selected = self._pipe.ask(request | {"seed": run.chance.index("seed", 1 << 31)}, "selected")
        if not isinstance(selected, list):
            raise self._pipe.failure(f"selected {quote(selected)}, not a list of elements")
        return selection(selected, n)

    def _query(self, run: AuditedRun, arrived: Elements, selected: int, i: int) -> dict[str, Any]:
        instance = self._setting.instance

        def arrival(j: int) -> dict[str, Any]:
            seen: dict[str, Any] = {"element": j, "active": bool(run.active >> j & 1)}
            if self._setting.prophet:
                value = realised(self._setting, run, j)
                seen |= {"value": as_float(value), "exact_value": text(value)}
            return seen

        earlier = run.order[: run.order.index(i)]
        history = [arrival(j) | {"selected": bool(selected >> j & 1)} for j in earlier]
        request = {"type": "query", "history": history, **arrival(i)}
        if instance.batches or not instance.arrival.online:
            request["active_set"] = members(run.active & mask_of(arrived))
            request["batch"] = [arrival(j) for j in arrived]
        if run.told is not None:
            request["order"] = run.told
        return request

    def _probability(self, request: dict[str, Any]) -> fmpq:
        """Each question is asked twice, since the answer must not be a coin of the program's."""
        first, second = (self._read(self._pipe.ask(request, "accept")) for _ in range(2))
        if first != second:
            raise self._pipe.failure(
                f"gave element {request['element']} two different probabilities for the same "
                'history; a program that draws for itself needs the mode "selection"'
            )
        return first

    def _read(self, answer: object) -> fmpq:
        try:
            p = to_rational(answer, '"accept"')
        except VerifyError as error:
            raise self._pipe.failure(f"gave a bad probability: {error}") from None
        if not 0 <= p <= 1:
            raise self._pipe.failure(f"gave the probability {short(p)}, which is not in [0, 1]")
        return to_flint(p)
