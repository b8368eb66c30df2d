"""An instance: a constraint, the activation probabilities x, and how elements arrive."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, fields
from fractions import Fraction
from typing import Any, Literal, NamedTuple

from verify.model.arrivals import Arrival, read_arrival
from verify.model.bits import show_set
from verify.model.claim import Claim
from verify.model.constraints import KINDS, Constraint, read_constraint
from verify.model.constraints.graphs import distinct_names
from verify.model.constraints.oracle import tabulate
from verify.model.display import Displayed
from verify.model.errors import InputError, LimitError, OutsidePolytopeError
from verify.model.fields import (
    choice,
    element_list,
    label,
    mapping,
    non_negative,
    rationals,
    record,
    sequence,
    vector,
)
from verify.model.limits import MAX_BITS, MAX_ELEMENTS
from verify.model.rational import over_common_denominator, ratio, short, text
from verify.model.rounding import rounding_hint, snapped

Order = tuple[int, ...] | Literal["random", "offline"]
OPTIONAL_KEYS = ("order", "name", "elements", "decomposition", "values")
_CONSTRAINT_KEYS = {"type", *(key for kind in KINDS.values() for key in kind.keys)}
_ROUNDED = ". That looks like rounding, which --snap undoes"


class Part(NamedTuple):
    """One feasible set of a decomposition of x, and its weight."""

    weight: Fraction
    set: tuple[int, ...]


@dataclass(frozen=True, init=False, repr=False)
class Instance(Displayed):
    """Arguments take the forms that an instance file uses, and are validated.

    >>> pair = Instance({"type": "uniform", "rank": 1}, ["9/10", "0.1"])
    >>> pair.x, pair.order
    ((Fraction(9, 10), Fraction(1, 10)), (0, 1))
    >>> pair.replace(order="random").order
    'random'
    """

    constraint: Constraint[Any]
    x: tuple[Fraction, ...]
    arrival: Arrival
    name: str | None
    elements: tuple[str, ...] | None
    decomposition: tuple[Part, ...] | None
    values: tuple[Fraction, ...] | None

    def __init__(
        self,
        constraint: Mapping[str, Any] | Constraint[Any],
        x: Iterable[object],
        order: Iterable[int] | str | None = None,
        *,
        name: str | None = None,
        elements: Iterable[object] | None = None,
        decomposition: Iterable[object] | None = None,
        values: Iterable[object] | None = None,
    ) -> None:
        point = _read_x(x)
        n = len(point)
        family = read_constraint(constraint, n)
        vars(self).update(
            constraint=family,
            x=point,
            arrival=read_arrival(order, n),
            name=None if name is None else label(name, "name"),
            elements=None if elements is None else _read_labels(elements, n),
            decomposition=None
            if decomposition is None
            else _read_parts(decomposition, family, point),
            values=None if values is None else vector(values, "values", n),
        )

    @staticmethod
    def from_dict(data: object) -> "Instance":
        """Read the object that an instance file holds."""
        given = mapping(data, "the instance")
        if "distributions" in given:
            raise InputError("only the prophet command reads distributions; give x in their place")
        known = (*OPTIONAL_KEYS, "distributions")
        inner = given.get("constraint")
        if "x" not in given and isinstance(inner, Mapping) and "x" in inner:
            raise InputError("the key 'x' is inside 'constraint'; in TOML, put it above that table")
        if astray := [key for key in given if key in _CONSTRAINT_KEYS]:
            raise InputError(f"the key {astray[0]!r} belongs inside 'constraint'")
        return Instance(**record(given, "the instance", ("constraint", "x"), known))

    @staticmethod
    def from_graph(
        graph: Any, x: Iterable[object] | str = "x", *, kind: str = "graphic", **options: Any
    ) -> "Instance":
        """Element i is edge i of a networkx graph or multigraph, in the order of `graph.edges`.

        `x` is a list or the name of an edge attribute; `kind` is "graphic" or "matching".
        """
        if not hasattr(graph, "edges"):
            raise InputError(f"expected a networkx graph, found {type(graph).__name__}")
        edges = list(graph.edges(data=True))
        if isinstance(x, str):
            for u, v, data in edges:
                if x not in data:
                    raise InputError(f"the edge ({u!r}, {v!r}) has no attribute {x!r}")
            x = [data[x] for _, _, data in edges]
        names = distinct_names(graph.nodes)
        spec = {
            "type": choice(kind, "kind of graph constraint", ("graphic", "matching")),
            "edges": [[names[u], names[v]] for u, v, _ in edges],
        }
        return Instance(spec, x, **options)

    @staticmethod
    def from_oracle(
        is_independent: Callable[[frozenset[int]], object],
        x: Iterable[object],
        *,
        matroid: bool = True,
        **options: Any,
    ) -> "Instance":
        """Tabulate an oracle and check its axioms: with `matroid=False`, only downward closure.

        >>> Instance.from_oracle(lambda s: len(s) <= 1, ["1/2", "1/2"]).constraint
        {'type': 'bases', 'bases': [[0], [1]]}
        """
        point = _read_x(x)
        return Instance(tabulate(is_independent, len(point), matroid=matroid), point, **options)

    @property
    def n(self) -> int:
        return len(self.x)

    @property
    def order(self) -> Any:
        """A tuple for a fixed order, and otherwise what an instance file holds."""
        return self.arrival.view

    @property
    def labels(self) -> tuple[str, ...]:
        return self.elements or tuple(map(str, range(self.n)))

    def is_feasible(self, elements: Iterable[int]) -> bool:
        return self.constraint.is_feasible(elements)

    def require(self, job: str, *arrivals: type[Arrival]) -> None:
        """Refuse, by name, any part of the model that `job` does not support."""
        if not isinstance(self.arrival, arrivals):
            known = ", ".join(model.name for model in arrivals)
            raise InputError(
                f"{job} does not support the order {self.arrival.name!r}; it takes: {known}"
            )

    def replace(self, **changes: Any) -> "Instance":
        """A copy with some arguments changed. A new x or constraint drops the decomposition."""
        arguments = {field.name: getattr(self, field.name) for field in fields(self)}
        arguments["order"] = arguments.pop("arrival").to_json()
        if "x" in changes or "constraint" in changes:
            arguments["decomposition"] = None
        return Instance.from_dict(arguments | changes)

    def describe(self) -> str:
        elements = "1 element" if self.n == 1 else f"{self.n} elements"
        return f"{self.constraint.describe()}, {elements}, {self.arrival.phrase}"

    def to_dict(self) -> dict[str, Any]:
        """The object that an instance file holds, with every number in reduced form."""
        data: dict[str, Any] = {} if self.name is None else {"name": self.name}
        data["constraint"] = self.constraint.to_dict()
        if self.elements is not None:
            data["elements"] = list(self.elements)
        data["x"] = [text(p) for p in self.x]
        data["order"] = self.arrival.to_json()
        if self.values is not None:
            data["values"] = [text(v) for v in self.values]
        if self.decomposition is not None:
            parts = self.decomposition
            data["decomposition"] = [{"weight": text(w), "set": list(s)} for w, s in parts]
        return data

    def __repr__(self) -> str:
        return f"Instance.from_dict({self.to_dict()!r})"


def claim_for(instance: Instance, claim: object = None) -> Claim | None:
    """The given claim, or else the paper's, which it makes for matroids only."""
    if claim is not None:
        return Claim.parse(claim)
    return instance.arrival.default_claim if instance.constraint.is_matroid else None


def _read_x(value: object) -> tuple[Fraction, ...]:
    entries = sequence(value, "x")
    if len(entries) > MAX_ELEMENTS:
        raise LimitError(f"x has {len(entries):,} entries; the limit is {MAX_ELEMENTS:,} elements")
    x = vector(entries, "x")
    for i, p in enumerate(x):
        if p.numerator > p.denominator:
            alone = [int(j == i) for j in range(len(x))]
            hint = rounding_hint(x, alone, 1)
            if not hint and 2 <= p <= 100:
                hint = "; a percentage needs its % sign"
            message = f"x is outside the polytope: x[{i}] = {short(p)} is above 1{hint}"
            raise OutsidePolytopeError(message, alone, 1)
    if sum(p.denominator.bit_length() for p in x) > MAX_BITS:
        raise LimitError(
            f"the denominators of x have more than {MAX_BITS:,} bits in all, the limit"
        )
    return x


def _read_labels(value: object, n: int) -> tuple[str, ...]:
    return tuple(label(entry, "a label in elements") for entry in sequence(value, "elements", n))


def _read_parts(
    value: object, constraint: Constraint[Any], x: tuple[Fraction, ...]
) -> tuple[Part, ...]:
    sets, given = [], []
    for k, entry in enumerate(sequence(value, "decomposition")):
        what = f"decomposition[{k}]"
        part = record(entry._asdict() if isinstance(entry, Part) else entry, what, Part._fields)
        chosen = tuple(sorted(element_list(part["set"], what, len(x))))
        if not constraint.is_feasible(chosen):
            raise InputError(f"{what} has the set {show_set(chosen)}, which is not feasible")
        sets.append(chosen)
        given.append((part["weight"], f"the weight of {what}"))
    parts = list(map(Part, rationals(given, non_negative), sets))
    weights, total = over_common_denominator([part.weight for part in parts])
    if sum(weights) != total:
        found = short(ratio(sum(weights), total))
        hint = _ROUNDED if sum(snapped(part.weight) for part in parts) == 1 else ""
        raise InputError(f"the weights of the decomposition sum to {found}, not 1{hint}")
    covered = [0] * len(x)
    for weight, (_, chosen) in zip(weights, parts, strict=True):
        for i in chosen:
            covered[i] += weight
    for i, p in enumerate(x):
        if covered[i] * p.denominator != p.numerator * total:
            share = ratio(covered[i], total)
            raise InputError(
                f"the decomposition gives element {i} {short(share)}, but x is {short(p)}"
                + (_ROUNDED if snapped(share) == snapped(p) else "")
            )
    return tuple(parts)
