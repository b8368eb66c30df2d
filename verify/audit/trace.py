"""One run written down: what arrived, what was drawn, and how likely that is."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from verify.model.errors import InputError
from verify.model.fields import element_list, integer, label, natural, record, sequence
from verify.model.rational import decimal, optional_text, short, text, to_rational

ENDLESS = 1 << 62  # the `options` of a count that has no largest value


@dataclass(frozen=True)
class DrawRange:
    """One draw fell between `low` and `high`.

    A real draw lies in [0, 1). A discrete one is a position among `options`, counted from 0.
    A `rank` of (r, k) says that it was compared with others in its range: r of those k lie lower.
    """

    call: str
    low: Fraction
    high: Fraction
    options: int | None = None
    rank: tuple[int, int] | None = None

    def __str__(self) -> str:
        if self.options is not None:
            span = short(self.low) + (f"..{short(self.high)}" if self.low < self.high else "")
            if self.options == ENDLESS:
                return f"{self.call}: {span if self.high + 1 < ENDLESS else f'{self.low} or more'}"
            return f"{self.call}: {span} of 0..{short(self.options - 1)}"
        if self.low == self.high:
            return f"{self.call} = {float(self.low)}"
        span = f"{self.call} in [{_end(self.low)}, {_end(self.high)})"
        return span if self.rank is None else f"{span}, place {self.rank[0] + 1} of {self.rank[1]}"

    def room(self) -> tuple[Fraction, Fraction]:
        """A part of a real draw's range in which any value has the right rank."""
        below, count = self.rank or (0, 1)
        width = (self.high - self.low) / count
        return self.low + below * width, self.low + (below + 1) * width

    def to_dict(self) -> dict[str, Any]:
        ends = {"low": text(self.low), "high": text(self.high)}
        options = None if self.options is None else text(self.options)
        rank = {} if self.rank is None else {"rank": list(self.rank)}
        return {"call": self.call, **ends, "options": options, **rank}


@dataclass(frozen=True)
class Trace:
    """`order` lists the arrivals up to the point of interest.

    `probability` is that of these arrivals and draws together, and None for a sampled run.
    `seed` supplies any draws beyond those listed. With distributions, `values` are those of the
    arrivals. In a known mixture, `told` is the whole order that the code was told.
    """

    order: tuple[int, ...]
    active: tuple[int, ...]
    draws: tuple[DrawRange, ...]
    selected: tuple[int, ...]
    probability: Fraction | None
    seed: int = 0
    values: tuple[Fraction, ...] = ()
    told: tuple[int, ...] | None = None

    def to_dict(self) -> dict[str, Any]:
        data: dict[str, Any] = {
            "order": list(self.order),
            "active": list(self.active),
            "draws": [step.to_dict() for step in self.draws],
            "selected": list(self.selected),
            "probability": optional_text(self.probability),
            "seed": text(self.seed),
        }
        if self.values:
            data["values"] = [text(value) for value in self.values]
        if self.told is not None:
            data["told"] = list(self.told)
        return data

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
        listed = sequence(found.get("values", ()), "the trace's values")
        values = tuple(to_rational(value, "a value of the trace") for value in listed)
        told = element_list(found["told"], "the trace's told", n) if "told" in found else None
        return Trace(order, active, draws, selected, probability, seed, values, told)


_OPTIONAL = ("draws", "selected", "probability", "seed", "values", "told")


def _read_step(data: object) -> DrawRange:
    found = record(data, "a draw", ("call", "low", "high"), ("options", "rank"))
    low, high = (to_rational(found[key], f"a draw's {key}") for key in ("low", "high"))
    given = found.get("options")
    options = None if given is None else integer(given, "a draw's options")
    if not 0 <= low <= high <= (1 if options is None else options - 1):
        raise InputError(f"a draw cannot lie between {short(low)} and {short(high)}")
    rank = None
    if found.get("rank") is not None:
        below, count = (natural(k, "a draw's rank") for k in sequence(found["rank"], "a rank", 2))
        if below >= count:
            raise InputError(f"a draw cannot lie above {below} of {count} draws")
        rank = below, count
    return DrawRange(label(found["call"], "a draw's call"), low, high, options, rank)


def _end(value: Fraction) -> str:
    """A long threshold, such as one that came from a float, is shown as a decimal."""
    if len(text(value)) <= 15:
        return text(value)
    if float(value) == value:
        return str(float(value))
    return short(value) if len(text(value)) <= 48 else f"≈ {decimal(value)}"
