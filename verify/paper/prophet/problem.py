"""A prophet instance, and the Bernoulli instance to which Lemma 9 reduces it."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from operator import mul

from verify.formats.instances import Source, read_document
from verify.model.arrivals import Fixed, Random
from verify.model.errors import InputError
from verify.model.instance import Instance
from verify.paper.prophet.distribution import ZERO, Distribution, Quantile, read_distributions
from verify.paper.prophet.relaxation import relax
from verify.solve.polytope import decompose


@dataclass(frozen=True)
class Problem:
    """`instance` has the optimal x of (1), a decomposition, and the y of (2) as its values."""

    instance: Instance
    distributions: tuple[Distribution, ...]
    relaxation_prices: tuple[Fraction, ...]
    reduced: bool  # whether the distributions were given, and x was not
    notes: tuple[str, ...]

    @property
    def y(self) -> tuple[Fraction, ...]:
        return self.instance.values or ()

    @cached_property
    def ex_ante(self) -> Fraction:
        return sum(map(mul, self.instance.x, self.y), ZERO)

    @cached_property
    def quantiles(self) -> tuple[Quantile, ...]:
        return tuple(map(Distribution.quantile, self.distributions, self.instance.x))


def read_problem(
    source: Source,
    order: Iterable[int] | str | None = None,
    values: Iterable[object] | None = None,
) -> Problem:
    document = read_document(source)
    document |= {k: v for k, v in (("order", order), ("values", values)) if v is not None}
    notes = []
    if reduced := "distributions" in document:
        for key in ("x", "values", "joint"):
            if key in document:
                raise InputError(f"distributions take the place of x and values; leave out {key}")
        distributions = read_distributions(document.pop("distributions"))
        blank = Instance.from_dict(
            document | {"x": [0] * len(distributions), "decomposition": None}
        )
        blank.require("prophet", Fixed, Random)
        x, prices = relax(blank, distributions)
        y = tuple(map(Distribution.top_mean, distributions, x))
        instance = Instance.from_dict(document | {"x": x, "values": y})
        notes.append("x solves the relaxation (1), and y is the mean (2) of each top quantile.")
    else:
        instance = Instance.from_dict(document)
        instance.require("prophet", Fixed, Random)
        if instance.values is None:
            instance = instance.replace(values=[1] * instance.n)
            notes.append("The instance has no values, so every active element is worth 1.")
        distributions = tuple(map(Distribution.bernoulli, instance.values or (), instance.x))
        prices = (ZERO,) * instance.n
    if not instance.constraint.is_matroid:
        notes.append("This constraint is not given as a matroid, so the paper promises nothing.")
    origin = "computed here" if instance.decomposition is None else "the instance's own"
    notes.append(f"Base prices depend on the decomposition of x, which is {origin}.")
    return Problem(decompose(instance), distributions, prices, reduced, tuple(notes))
