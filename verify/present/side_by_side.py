"""One instance's c* under every model of arrival."""

import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from verify.api import certify, load, worst_order
from verify.formats.instances import Source
from verify.model.arrivals import (
    ARRIVALS,
    ORDER_WORDS,
    Adaptive,
    Adversary,
    Almighty,
    Fixed,
    Mixture,
    Offline,
    Random,
    Unknown,
)
from verify.model.arrivals.mixture import FORWARD_BACKWARD
from verify.model.claim import Question
from verify.model.constraints import MODEL_KEYS
from verify.model.display import Displayed
from verify.model.errors import InputError, LimitError
from verify.model.fields import choice, seconds
from verify.model.instance import Instance
from verify.model.limits import MAX_ORDERS, MAX_STATES
from verify.model.rational import optional_text
from verify.solve.result import Result

WORST = "worst"
_ABOUT = {
    Offline.name: "nobody: the scheme sees the whole active set",
    Random.name: "chance, uniformly",
    Mixture.name: "chance, from the instance's list",
    FORWARD_BACKWARD: "a coin: the fixed order or its reverse",
    Fixed.name: "the instance, and the scheme knows it",
    WORST: "an adversary, who tells the scheme in advance",
    Unknown.name: "an adversary, in advance and in secret",
    Adaptive.name: "an adversary who watches the run",
    Almighty.name: "an adversary who knows the active set and the coins",
}
MODELS = tuple(dict.fromkeys([*_ABOUT, *ORDER_WORDS]))


@dataclass(frozen=True)
class ModelValue:
    """The checked `result` under one model, or else the `reason` that there is none."""

    order: str
    result: Result | None
    holds: bool | None = None
    reason: str | None = None

    @property
    def about(self) -> str:
        """Who chooses the order."""
        return _ABOUT.get(self.order, "")

    @property
    def settled(self) -> bool:
        return self.result is not None and not (self.result.stopped and self.value is None)

    @property
    def value(self) -> Fraction | None:
        return None if self.result is None else self.result.value

    def to_dict(self) -> dict[str, Any]:
        found = self.result
        return {
            "order": self.order,
            "optimum": optional_text(self.value),
            "lower": None if found is None else optional_text(found.lower),
            "upper": None if found is None else optional_text(found.upper),
            "holds": self.holds,
            "reason": self.reason,
        }


@dataclass(frozen=True)
class ModelComparison(Displayed):
    """A row for each model. `comparison["adaptive"]` is the row with that `order`."""

    instance: Instance
    rows: tuple[ModelValue, ...]
    claim: str | None
    at_most: str | None = None

    def __iter__(self) -> Iterator[ModelValue]:
        return iter(self.rows)

    def __getitem__(self, order: str) -> ModelValue:
        return {row.order: row for row in self.rows}[order]

    @property
    def complete(self) -> bool:
        """Whether no limit got in the way."""
        return all(row.settled for row in self.rows)

    @property
    def tested(self) -> bool:
        """Whether a claim was given."""
        return self.claim is not None or self.at_most is not None

    @property
    def holds(self) -> bool | None:
        """Whether the claim holds under every model. None if there is none, or it is open."""
        verdicts = {row.holds for row in self.rows}
        if False in verdicts:
            return False
        return True if verdicts == {True} else None

    def __bool__(self) -> bool:
        return self.holds is True if self.tested else self.complete

    def to_dict(self) -> dict[str, Any]:
        """What `models --json` prints."""
        return {
            "instance": self.instance.to_dict(),
            "models": [row.to_dict() for row in self.rows],
            "complete": self.complete,
            "claim": self.claim,
            "at_most": self.at_most,
            "holds": self.holds,
        }


def compare_models(
    instance: Source,
    *,
    orders: str | Iterable[str] | None = None,
    claim: object = None,
    at_most: object = None,
    gap: object = None,
    time_limit: float | None = None,
    max_states: int = MAX_STATES,
    max_orders: int = MAX_ORDERS,
    interruptible: bool = False,
    progress: Callable[[str, float], None] | None = None,
) -> ModelComparison:
    """Certify an instance under each of `orders`, by default all that are defined for it.

    A model that is past a limit gets a row with the reason. The models share `time_limit`, and
    what one leaves over goes to those after it. If `interruptible`, Ctrl-C ends one model's search.
    `progress` is called with each model's name and the fraction of them that is done.

    >>> compare_models("pair:1/2", orders=["offline", "fixed"])["offline"].value
    Fraction(3, 4)
    """
    given = load(instance)
    given.require("comparing the models", *ARRIVALS.values(), keys=MODEL_KEYS)
    stated = Question.parse(claim, at_most)
    chosen = _defined(given) if orders is None else _named(orders)
    variants = {order: _under(given, order) for order in chosen}
    deadline = None
    if time_limit is not None:
        deadline = time.monotonic() + seconds(time_limit, "the time limit")
    rows = []
    for done, (order, variant) in enumerate(variants.items()):
        if progress:
            progress(order, done / len(variants))
        share = None
        if deadline is not None:
            share = max(deadline - time.monotonic(), 0) / (len(variants) - done)
        try:
            if order == WORST:
                result = _worst(variant, stated, share, max_states, max_orders)
            else:
                result = certify(
                    variant,
                    claim=stated.at_least,
                    at_most=stated.at_most,
                    gap=gap,
                    time_limit=share,
                    max_states=max_states,
                    interruptible=interruptible,
                )
        except LimitError as error:
            rows.append(ModelValue(order, None, reason=str(error)))
        except KeyboardInterrupt:
            if not interruptible:
                raise
            rows.append(ModelValue(order, None, reason="it was interrupted"))
        else:
            rows.append(ModelValue(order, result, result.holds if any(stated) else None))
    return ModelComparison(given, tuple(rows), *stated)


def _named(orders: str | Iterable[str]) -> list[str]:
    named = [choice(o, "order", MODELS) for o in ([orders] if isinstance(orders, str) else orders)]
    if not named:
        raise InputError(f"give at least one order: {', '.join(MODELS)}")
    return named


def _defined(instance: Instance) -> list[str]:
    undefined = set() if isinstance(instance.arrival, Mixture) else {Mixture.name}
    if not instance.has_single_independent_elements:
        undefined |= {name for name, model in ARRIVALS.items() if issubclass(model, Adversary)}
        undefined.add(WORST)
    return [order for order in MODELS if order not in undefined]


def _under(instance: Instance, order: str) -> Instance:
    """The instance's own order or mixture is kept where the model has one."""
    if order == instance.arrival.name:
        return instance
    if order == Mixture.name:
        raise InputError("the order 'mixture' stands for the instance's own, and it has none")
    return instance.replace(order=Fixed.name if order == WORST else order)


def _worst(
    instance: Instance, stated: Question, share: float | None, max_states: int, max_orders: int
) -> Result:
    start = time.monotonic()

    def watch(done: int, total: int) -> None:
        if share is not None and done < total and time.monotonic() - start > share:
            raise LimitError(f"the time ran out after {done:,} of {total:,} orders")

    return worst_order(
        instance,
        claim=stated.at_least,
        at_most=stated.at_most,
        max_states=max_states,
        max_orders=max_orders,
        progress=watch,
    ).result
