"""Where a weaker adversary allows a larger c*.

For every instance, almighty ≤ adaptive ≤ unknown ≤ the worst order that the scheme knows.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from verify.census.parameters import WORST
from verify.model.errors import InternalError
from verify.model.instance import Instance
from verify.model.rational import optional_text, short, text
from verify.solve.optimum import solve
from verify.solve.result import Result
from verify.solve.worst_order import try_every_order


@dataclass(frozen=True)
class Separation:
    """The model `weaker` gives a larger c* than the model `stronger` on this many `instances`.

    `minimum` is the least c* under `weaker`. `smallest` has the results under both models for a
    separating instance with the fewest elements that are owed anything, and then the widest gap.
    """

    stronger: str
    weaker: str
    minimum: Fraction
    instances: int
    widest_gap: Fraction
    smallest: tuple[Result, Result] | None

    def to_dict(self) -> dict[str, Any]:
        sides = [
            {"instance": result.instance.to_dict(), "optimum": optional_text(result.value)}
            for result in self.smallest or ()
        ]
        return {
            "stronger": self.stronger,
            "weaker": self.weaker,
            "minimum": text(self.minimum),
            "instances": self.instances,
            "widest_gap": text(self.widest_gap),
            "smallest": sides or None,
        }


def weaker_values(result: Result, models: tuple[str, ...], max_states: int) -> tuple[Fraction, ...]:
    """c* under each weaker model. One that lies between two equal values needs no solving."""
    if not models:
        return ()
    values = [result.lower]
    top = try_every_order(result.instance, max_states=max_states, floor=result.lower).value
    for model in models[:-1]:
        if values[-1] == top:
            values.append(top)
        else:
            values.append(solve_under(model, result.instance, max_states).lower)
    values.append(top)
    if values != sorted(values):
        raise InternalError(f"the models give {', '.join(map(short, values))}, which is not rising")
    return tuple(values[1:])


def solve_under(model: str, instance: Instance, max_states: int) -> Result:
    if model == WORST:
        return try_every_order(instance, max_states=max_states).result
    return solve(instance.replace(order=model), max_states=max_states)
