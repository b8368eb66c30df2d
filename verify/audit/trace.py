"""One run written down: what arrived, what was drawn, and how likely that is."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from verify.model.errors import InputError
from verify.model.fields import element_list, label, natural, record, sequence
from verify.model.rational import optional_text, short, text, to_rational


@dataclass(frozen=True)
class Step:
    """One draw fell between `low` and `high`.

    A real draw lies in [0, 1). A discrete one is a position among `options`, counted from 0.
    """

    call: str
    low: Fraction
    high: Fraction
    options: int | None = None

    def __str__(self) -> str:
        if self.options is not None:
            span = short(self.low) + (f"..{short(self.high)}" if self.low < self.high else "")
            return f"{self.call}: {span} of 0..{short(self.options - 1)}"
        if self.low == self.high:
            return f"{self.call} = {float(self.low)}"
        return f"{self.call} in [{_end(self.low)}, {_end(self.high)})"

    def to_dict(self) -> dict[str, Any]:
        ends = {"low": text(self.low), "high": text(self.high)}
        options = None if self.options is None else text(self.options)
        return {"call": self.call, **ends, "options": options}


@dataclass(frozen=True)
class Trace:
    """`order` lists the arrivals up to the point of interest.

    `probability` is that of these arrivals and draws together, and None for a sampled run.
    `seed` supplies any draws beyond those listed.
    """

    order: tuple[int, ...]
    active: tuple[int, ...]
    draws: tuple[Step, ...]
    selected: tuple[int, ...]
    probability: Fraction | None
    seed: int = 0

    def to_dict(self) -> dict[str, Any]:
        return {
            "order": list(self.order),
            "active": list(self.active),
            "draws": [step.to_dict() for step in self.draws],
            "selected": list(self.selected),
            "probability": optional_text(self.probability),
            "seed": text(self.seed),
        }

    @staticmethod
    def from_dict(data: object, n: int) -> "Trace":
        """Read what `to_dict` wrote, for an instance with n elements."""
        found = record(data, "a trace", ("order", "active"), _OPTIONAL)
        order, active, selected = (
            element_list(found.get(key, ()), f"the trace's {key}", n)
            for key in ("order", "active", "selected")
        )
        draws = tuple(map(_read_step, sequence(found.get("draws", ()), "the trace's draws")))
        given = found.get("probability")
        probability = None if given is None else to_rational(given, "the trace's probability")
        seed = natural(found.get("seed", 0), "the trace's seed")
        return Trace(order, active, draws, selected, probability, seed)


_OPTIONAL = ("draws", "selected", "probability", "seed")


def _read_step(data: object) -> Step:
    found = record(data, "a draw", ("call", "low", "high"), ("options",))
    low, high = (to_rational(found[key], f"a draw's {key}") for key in ("low", "high"))
    given = found.get("options")
    options = None if given is None else int(to_rational(given, "a draw's options"))
    if not 0 <= low <= high <= (1 if options is None else options - 1):
        raise InputError(f"a draw cannot lie between {short(low)} and {short(high)}")
    return Step(label(found["call"], "a draw's call"), low, high, options)


def _end(value: Fraction) -> str:
    """A threshold that came from a float is shown as that float."""
    return str(float(value)) if len(text(value)) > 15 and float(value) == value else short(value)
