"""The kinds of constraint, by the `type` that names them in an instance."""

from typing import Any

from verify.model.constraints.base import Constraint
from verify.model.constraints.graphs import Graphic, Matching
from verify.model.constraints.groups import Groups, Uniform
from verify.model.constraints.intersection import Intersection
from verify.model.constraints.knapsack import Knapsack
from verify.model.constraints.linear import Linear
from verify.model.constraints.listed import Bases, Sets
from verify.model.constraints.packing import Packing
from verify.model.constraints.transversal import Transversal
from verify.model.errors import InputError
from verify.model.fields import choice, element_list, mapping, record, sequence
from verify.model.limits import MAX_ELEMENTS

__all__ = ["KINDS", "MODEL_KEYS", "Constraint", "least_size", "read_constraint"]

KINDS: dict[str, type[Constraint[Any]]] = {
    "uniform": Uniform,
    "partition": Groups,
    "laminar": Groups,
    "graphic": Graphic,
    "linear": Linear,
    "bases": Bases,
    "matching": Matching,
    "knapsack": Knapsack,
    "sets": Sets,
    "packing": Packing,
    "transversal": Transversal,
    "intersection": Intersection,
}
MODEL_KEYS = ("polytope", "vanishing", "batches", "joint")  # beyond the paper's models
_INSTANCE_KEYS = ("x", "order", "elements", "values", "name", *MODEL_KEYS)


def read_constraint(value: object, n: int) -> Constraint[Any]:
    if isinstance(value, Constraint):
        if value.n != n:
            raise InputError(f"the constraint has {value.n} elements, but x has {n}")
        return value
    spec = mapping(value, "constraint")
    if astray := [key for key in spec if key in _INSTANCE_KEYS]:
        raise InputError(f"the key {astray[0]!r} belongs beside 'constraint', not inside it")
    if "type" not in spec:
        every_key = dict.fromkeys(key for kind in KINDS.values() for key in kind.keys)
        record(spec, "constraint", ("type",), tuple(every_key))
    name = choice(spec["type"], "constraint type", KINDS)
    kind = KINDS[name]
    return kind(record(spec, f"a {name} constraint", ("type", *kind.keys)) | {"type": name}, n)


Intersection.read_part = read_constraint


def least_size(value: object) -> int:
    """How many elements a constraint speaks of, where no x says how many there are."""
    if isinstance(value, Constraint):
        return value.n
    spec, sizes = mapping(value, "constraint"), [0]

    def under(key: str) -> list[Any]:
        return sequence(spec.get(key, ()), key)

    sizes += [len(under(key)) for key in ("edges", "sizes", "neighbours")]
    sizes += [len(sequence(row, "a row of the matrix")) for row in under("matrix")]
    sizes += [least_size(part) for part in under("constraints")]
    groups = [mapping(group, "a group").get("elements", ()) for group in under("groups")]
    for listed in (*groups, *under("bases"), *under("sets")):
        sizes += [i + 1 for i in element_list(listed, "the constraint", MAX_ELEMENTS)]
    return max(sizes)
