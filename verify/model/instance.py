"""An instance: a constraint, the activation probabilities x, and how elements arrive."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields
from fractions import Fraction
from functools import cached_property
from typing import Any

from verify.model.arrivals import PAPER_ARRIVALS, Adversary, Arrival, Fixed, Mixture, read_arrival
from verify.model.arrivals.fixed import OrderError
from verify.model.batches import Batch, read_batches
from verify.model.bits import mask_of, show_set
from verify.model.claim import Claim
from verify.model.constraints import KINDS, MODEL_KEYS, Constraint, least_size, read_constraint
from verify.model.constraints.oracle import tabulate
from verify.model.constraints.vanishing import Vanishing
from verify.model.display import Displayed, how_many
from verify.model.errors import InputError, LimitError, OutsidePolytopeError
from verify.model.fields import choice, flag, flat, label, mapping, record, sequence, vector
from verify.model.keyed import plain_instance
from verify.model.limits import MAX_BITS, MAX_ELEMENTS
from verify.model.objects import edge_attribute, graph_edges
from verify.model.parts import Part as Part
from verify.model.parts import marginals, parts_to_json, read_parts, require_marginals
from verify.model.rational import short, text
from verify.model.rounding import rounding_hint

OPTIONAL_KEYS = ("order", "name", "elements", "decomposition", "values", *MODEL_KEYS)
POLYTOPES = ("hull", "relaxed", "none")
_CONSTRAINT_KEYS = {"type", *(key for kind in KINDS.values() for key in kind.keys)}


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
    order: Any = field(compare=False)  # a tuple if it is fixed, or else what a file holds
    arrival: Arrival = field(init=False)
    name: str | None
    elements: tuple[str, ...] | None
    decomposition: tuple[Part, ...] | None
    values: tuple[Fraction, ...] | None
    polytope: str
    vanishing: bool
    batches: tuple[Batch, ...] | None
    joint: tuple[Part, ...] | None

    def __init__(
        self,
        constraint: Mapping[str, Any] | Constraint[Any],
        x: Iterable[object] | None = None,
        order: Iterable[int] | str | Mapping[str, Any] | None = None,
        *,
        name: str | None = None,
        elements: Iterable[object] | None = None,
        decomposition: Iterable[object] | None = None,
        values: Iterable[object] | None = None,
        polytope: str | None = None,
        vanishing: bool | None = None,
        batches: Iterable[object] | None = None,
        joint: Iterable[object] | None = None,
    ) -> None:
        plain = plain_instance(
            {"constraint": constraint, "x": x, "elements": elements, "values": values}
        )
        constraint, x, elements, values = plain.values()
        law = None if joint is None else read_parts(joint, "joint", MAX_ELEMENTS)
        if x is None and law is not None:
            n = _count(constraint, law, elements, order, batches)
            x = marginals(read_parts(law, "joint", n), n)
        point = _read_x(x)
        n = len(point)
        family = read_constraint(constraint, n)
        if law is not None:
            require_marginals(read_parts(law, "joint", n), "joint", point)
        groups = None if batches is None else read_batches(batches, point, law)
        vars(self).update(
            constraint=family,
            x=point,
            arrival=(arrival := _read_order(order, n, groups)),
            order=arrival.view,
            name=None if name is None else label(name, "name"),
            elements=None if elements is None else _read_labels(elements, n),
            decomposition=None
            if decomposition is None
            else _read_decomposition(decomposition, family, point),
            values=None if values is None else vector(values, "values", n),
            polytope="hull" if polytope is None else _read_polytope(polytope, family),
            vanishing=vanishing is not None and flag(vanishing, "vanishing"),
            batches=groups,
            joint=law,
        )
        if self.vanishing and law is not None:
            raise InputError(
                "vanishing cannot be used with joint: the law does not say what else is active "
                "together with an element that never is"
            )
        if isinstance(self.arrival, Adversary) and not self.has_single_independent_elements:
            raise InputError(
                f"the order {self.arrival.name!r} needs single, independent elements, so it "
                f"cannot be used with {'joint' if groups is None else 'batches'}"
            )

    @staticmethod
    def from_dict(data: object) -> "Instance":
        """Read the object that an instance file holds."""
        given = mapping(data, "the instance")
        if "distributions" in given:
            raise InputError("only the prophet command reads distributions; give x in their place")
        inner = given.get("constraint")
        if "x" not in given and isinstance(inner, Mapping) and "x" in inner:
            raise InputError("the key 'x' is inside 'constraint'; in TOML, put it above that table")
        if astray := [key for key in given if key in _CONSTRAINT_KEYS]:
            raise InputError(f"the key {astray[0]!r} belongs inside 'constraint'")
        required = ("constraint",) if "joint" in given else ("constraint", "x")
        optional = ("x", *OPTIONAL_KEYS, "distributions")  # the last is only ever suggested
        return Instance(**record(given, "the instance", required, optional))

    @staticmethod
    def from_graph(
        graph: Any, x: Iterable[object] | str = "x", *, kind: str = "graphic", **options: Any
    ) -> "Instance":
        """Element i is edge i of a networkx, igraph or Sage graph, as its library lists them.

        `x` is a list, a dict by edge or an attribute's name; `kind` is "graphic" or "matching".
        """
        if (edges := graph_edges(graph)) is None:
            raise InputError(
                f"expected a networkx graph, or one of igraph or Sage, found {type(graph).__name__}"
            )
        kind = choice(kind, "kind of graph constraint", ("graphic", "matching"))
        point = edge_attribute(edges, x) if isinstance(x, str) else x
        return Instance({"type": kind, "edges": graph}, point, **options)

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
    def labels(self) -> tuple[str, ...]:
        return self.elements or tuple(map(str, range(self.n)))

    @property
    def has_single_independent_elements(self) -> bool:
        return self.batches is None and self.joint is None

    @property
    def arrives_as_in_the_paper(self) -> bool:
        return self.has_single_independent_elements and isinstance(self.arrival, PAPER_ARRIVALS)

    @property
    def model_keys(self) -> tuple[str, ...]:
        """Which of `MODEL_KEYS` take this instance beyond the paper's models."""
        unset = ("hull", False, None)
        return tuple(key for key in MODEL_KEYS if getattr(self, key) not in unset)

    @cached_property
    def arriving(self) -> tuple[Batch, ...]:
        """What `order` numbers: the batches, or else each element alone."""
        return self.batches or tuple(Batch((i,)) for i in range(self.n))

    @cached_property
    def vanishing_elements(self) -> tuple[int, ...]:
        """The elements that are owed selectability c although x_i = 0."""
        zeros = (i for i, p in enumerate(self.x) if not p) if self.vanishing else ()
        return tuple(i for i in zeros if self.is_feasible([i]))

    @cached_property
    def demand(self) -> tuple[Fraction, ...]:
        """x, with 1 for each vanishing element. A scheme owes element i q_i ≥ c·demand_i."""
        ones = set(self.vanishing_elements)
        return tuple(Fraction(1) if i in ones else p for i, p in enumerate(self.x))

    @cached_property
    def owed(self) -> tuple[int, ...]:
        """The elements with a demand."""
        return tuple(i for i, demand in enumerate(self.demand) if demand)

    def in_the_limit(self) -> "Instance":
        """For single independent elements, an instance with the same LP and nothing vanishing."""
        if not (vanishing := mask_of(self.vanishing_elements)):
            return self
        family = Vanishing(self.constraint, vanishing, online=self.arrival.online)
        return Instance(family, self.demand, self.arrival.to_json(), polytope="none")

    def is_feasible(self, elements: Iterable[int]) -> bool:
        return self.constraint.is_feasible(elements)

    def require(self, job: str, *arrivals: type[Arrival], keys: Iterable[str] = ()) -> None:
        """Refuse, by name, any part of the model but these orders and these of `MODEL_KEYS`."""
        if not isinstance(self.arrival, arrivals):
            known = ", ".join(model.name for model in arrivals)
            raise InputError(
                f"{job} does not support the order {self.arrival.name!r}; it takes: {known}"
            )
        for key in self.model_keys:
            if key not in keys:
                named = f"polytope {self.polytope!r}" if key == "polytope" else repr(key)
                raise InputError(f"{job} does not support instances with {named}")

    def replace(self, **changes: Any) -> "Instance":
        """A copy with some arguments changed. A new x or constraint drops the decomposition.

        The order "forward-backward" reverses the instance's fixed order, or else 0, ..., n-1.
        """
        arguments = {own.name: getattr(self, own.name) for own in fields(self) if own.init}
        if "x" in changes or "constraint" in changes or changes.get("joint") is not None:
            arguments["decomposition"] = None
        if changes.get("joint") is not None:
            arguments["x"] = None
        if "batches" in changes and self.arrival == Fixed.read(None, len(self.arriving)):
            arguments["order"] = None
        elif isinstance(changes.get("order"), str) and "batches" not in changes:
            arrival = read_arrival(changes["order"], len(self.arriving), before=self.arrival)
            if isinstance(arrival, Mixture):
                changes["order"] = arrival.to_json()
        return Instance.from_dict(arguments | changes)

    def describe(self) -> str:
        elements = how_many(self.n, "element")
        if self.batches is not None:
            elements += f" in {how_many(len(self.batches), 'batch', 'batches')}"
        parts = [self.constraint.describe(), elements, self.arrival.describe()]
        if self.joint is not None:
            parts.append("correlated by a joint law")
        if self.polytope != "hull":
            parts.append("x in the relaxed polytope" if self.polytope == "relaxed" else "any x")
        if self.vanishing and not self.vanishing_elements:
            parts.append("no element vanishing")
        elif self.vanishing and len(self.owed) < self.n:
            parts.append("each x_i = 0 that fits alone as a limit")
        elif self.vanishing:
            parts.append("each x_i = 0 as a limit")
        return ", ".join(parts)

    def to_dict(self) -> dict[str, Any]:
        """The object that an instance file holds, with every number in reduced form."""
        data: dict[str, Any] = {} if self.name is None else {"name": self.name}
        data["constraint"] = self.constraint.to_dict()
        if self.elements is not None:
            data["elements"] = list(self.elements)
        data["x"] = [text(p) for p in self.x]
        data["order"] = self.arrival.to_json()
        if self.polytope != "hull":
            data["polytope"] = self.polytope
        if self.vanishing:
            data["vanishing"] = True
        if self.batches is not None:
            data["batches"] = [batch.to_dict() for batch in self.batches]
        if self.joint is not None:
            data["joint"] = parts_to_json(self.joint)
        if self.values is not None:
            data["values"] = [text(v) for v in self.values]
        if self.decomposition is not None:
            data["decomposition"] = parts_to_json(self.decomposition)
        return data

    def __repr__(self) -> str:
        return f"Instance.from_dict({self.to_dict()!r})"


def claim_for(instance: Instance, claim: object = None) -> Claim | None:
    """The given claim, or else the paper's, where its theorem applies."""
    if claim is not None:
        return Claim.parse(claim)
    if instance.constraint.is_matroid and set(instance.model_keys) <= {"vanishing"}:
        return instance.arrival.default_claim
    return None


def _read_x(value: object) -> tuple[Fraction, ...]:
    entries = flat(value, "x")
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
    return tuple(label(entry, "a label in elements") for entry in flat(value, "elements", n))


def _count(
    constraint: object, joint: tuple[Part, ...], elements: object, order: object, batches: object
) -> int:
    """The number of elements, when x is left to the joint law."""
    if elements is not None:
        return len(sequence(elements, "elements"))
    sizes = [least_size(constraint), *(i + 1 for part in joint for i in part.set)]
    if isinstance(batches, list | tuple):
        sizes.append(least_size({"groups": [b for b in batches if isinstance(b, Mapping)]}))
    elif isinstance(order, list | tuple):
        sizes.append(len(order))
    elif isinstance(order, Mapping) and isinstance(listed := order.get("mixture"), list | tuple):
        orders = (entry.get("order") for entry in listed if isinstance(entry, Mapping))
        sizes += [len(own) for own in orders if isinstance(own, list | tuple)]
    return max(sizes)


def _read_polytope(value: object, constraint: Constraint[Any]) -> str:
    polytope = choice(value, "polytope", POLYTOPES)
    if polytope == "relaxed" and constraint.relaxation() is None:
        raise InputError(
            f"the relaxed polytope is defined for matching, knapsack and packing constraints, "
            f"not for {constraint.kind}; use hull, or none to allow any x"
        )
    return polytope


def _read_order(value: object, n: int, batches: tuple[Batch, ...] | None) -> Arrival:
    if batches is None:
        return read_arrival(value, n)
    try:
        return read_arrival(value, len(batches))
    except OrderError as error:
        raise InputError(
            f"with batches, an order lists the {len(batches)} batches and not the elements: "
            f"{error.what} must hold each number from 0 to {len(batches) - 1} once"
        ) from None


def _read_decomposition(
    value: object, constraint: Constraint[Any], x: tuple[Fraction, ...]
) -> tuple[Part, ...]:
    parts = read_parts(value, "decomposition", len(x))
    for k, (_, chosen) in enumerate(parts):
        if not constraint.is_feasible(chosen):
            raise InputError(
                f"decomposition[{k}] has the set {show_set(chosen)}, which is not feasible"
            )
    require_marginals(parts, "decomposition", x)
    return parts
