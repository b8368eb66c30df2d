"""What flags add to an instance, or change in it."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from verify.formats.decoding import Note
from verify.formats.numbers import evaluated, read_list
from verify.formats.orders import Order, with_active, with_order, with_vertex_arrival
from verify.formats.revlex import revlex_constraint
from verify.formats.snapping import snap
from verify.model.constraints import KINDS
from verify.model.containers import dimensions, is_listed, is_set
from verify.model.errors import InputError, LimitError
from verify.model.fields import choice, flat, mapping, natural, record, sequence
from verify.model.keyed import is_keyed, plain_instance
from verify.model.limits import MAX_ELEMENTS
from verify.model.rational import quote

_KEYS = {name: kind.keys for name, kind in KINDS.items()} | {"revlex": ("revlex", "rank")}
_KIND_OF = {"revlex": "revlex", "edges": "graphic", "sizes": "knapsack", "rank": "uniform"}


@dataclass(frozen=True)
class Options:
    """Each is named after its flag, and `kind` is --type. A list may be given as one string."""

    x: object = None
    n: object = None
    order: Order | None = None
    kind: str | None = None
    rank: object = None
    capacity: object = None
    sizes: str | None = None
    edges: str | None = None
    revlex: str | None = None
    snap: bool = False
    x_column: str | None = None
    input_format: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    polytope: str | None = None
    vanishing: bool | None = None
    vertex_arrival: bool = False
    vertices: object = None
    active: str | None = None

    def change_nothing(self) -> bool:
        return all(value is getattr(Options, name) for name, value in vars(self).items())


def apply(document: dict[str, Any], options: Options, note: Note) -> dict[str, Any]:
    """The document with the options in it, and with any revlex string written out as bases."""
    keyed = is_keyed(options.x)
    result = plain_instance(document | {"x": options.x} if keyed else document)
    changes = _constraint_changes(options)
    if changes or options.kind is not None:
        result["constraint"] = _changed(result.get("constraint", {}), options.kind, changes)
    if options.x is not None and not keyed:
        result["x"] = _point(result, options)
    elif options.n is not None:
        raise InputError("--n says how often to repeat a single --x, but there is no --x")
    if options.x is not None or changes or options.kind is not None:
        # These describe the instance as it was.
        result.pop("decomposition", None)
        result.pop("name", None)
    for key in ("polytope", "vanishing"):
        if getattr(options, key) is not None:
            result[key] = getattr(options, key)
    if options.vertex_arrival or options.vertices is not None:
        result = with_vertex_arrival(result, options.vertices, options.order, note)
    if options.active is not None:
        result = with_active(result, options.active)
    if options.order is not None:
        result = with_order(result, options.order, note)
    if "constraint" in result:
        result["constraint"] = _with_bases(result["constraint"], result)
    return snap(result, note) if options.snap else result


def _edges(given: str) -> list[list[str]]:
    words = [word.strip() for word in re.split(r"[,;]" if re.search("[,;]", given) else " ", given)]
    edges = [word.split("-") if "-" in word else word.split() for word in words if word]
    for edge in edges:
        if len(edge) != 2:
            raise InputError(f"--edges takes a list such as a-b,b-c; found {quote('-'.join(edge))}")
    return edges


def _constraint_changes(options: Options) -> dict[str, Any]:
    changes: dict[str, Any] = {
        "revlex": options.revlex,
        "edges": None if options.edges is None else _edges(options.edges),
        "sizes": None if options.sizes is None else read_list(options.sizes, "--sizes"),
        "rank": options.rank,
        "capacity": options.capacity,
    }
    if isinstance(options.capacity, str):
        changes["capacity"] = evaluated(options.capacity, "--capacity")
    return {key: value for key, value in changes.items() if value is not None}


def _changed(given: object, kind: str | None, changes: dict[str, Any]) -> dict[str, Any]:
    spec = mapping(given, "constraint")
    implied = next((_KIND_OF[key] for key in changes if key in _KIND_OF), None)
    if kind is None and "type" not in spec and implied is None:
        raise InputError("--capacity needs --sizes, or a file")
    name = choice(spec.get("type", implied) if kind is None else kind, "constraint type", _KEYS)
    if name == "partition" and "capacity" in changes:
        room = {"capacity": changes["capacity"]}
        groups = sequence(spec.get("groups"), "groups")
        spec["groups"] = [mapping(group, "a group") | room for group in groups]
        changes = {key: value for key, value in changes.items() if key != "capacity"}
    for key in changes:
        if key not in _KEYS[name]:
            raise InputError(f"--{key} does not apply to a {name} constraint")
    for key in _KEYS[name] if name != "revlex" else ():
        if key not in spec | changes:
            source = f"--{key}" if key in (*_KIND_OF, "capacity") else f"a file with {key}"
            raise InputError(f"a {name} constraint needs {source}")
    return spec | changes | {"type": name}


def _point(document: dict[str, Any], options: Options) -> list[Any]:
    """A single number stands for every element, where something else says how many there are."""
    given = options.x
    if isinstance(given, str):
        x: list[Any] = read_list(given, "--x")
    else:
        x = flat(given, "x") if is_listed(given) or is_set(given) else [given]
    n = _count(document) or len(x)
    if options.n is not None:
        n = natural(options.n, "--n")
        if len(x) not in (1, n):
            raise InputError(f"--x has {len(x)} entries, but --n is {n}")
    if n > MAX_ELEMENTS:
        raise LimitError(f"there are {n:,} elements; the limit is {MAX_ELEMENTS:,}")
    return x * n if len(x) == 1 else x


def _count(data: object) -> int | None:
    """The number of elements, if a list in the instance or in its constraint gives it away."""
    if not isinstance(data, Mapping):
        return getattr(data, "n", None)
    given = mapping(data, "constraint")
    for key in ("x", "edges", "sizes", "neighbours", "elements"):
        if is_listed(given.get(key)) and not isinstance(given[key], Iterator):
            return len(flat(given[key], key) if key != "edges" else sequence(given[key], key))
    matrix = given.get("matrix")
    if shape := dimensions(matrix):
        return shape[1]
    if isinstance(matrix, list | tuple) and matrix:
        return len(sequence(matrix[0], "a row of the matrix"))
    parts = given["constraints"] if isinstance(given.get("constraints"), list) else []
    return next(filter(None, map(_count, [given.get("constraint"), *parts])), None)


def _with_bases(spec: Any, document: dict[str, Any]) -> Any:
    if not isinstance(spec, dict):
        return spec
    if isinstance(spec.get("constraints"), list):
        return spec | {"constraints": [_with_bases(part, document) for part in spec["constraints"]]}
    if str(spec.get("type")).strip().lower() != "revlex":
        return spec
    record(spec, "a revlex constraint", ("type", "revlex"), ("rank",))
    if not isinstance(spec["revlex"], str):
        raise InputError(f"revlex must be a string of * and 0, found {quote(spec['revlex'])}")
    per_element = document.get("x", document.get("distributions"))
    if per_element is None:
        raise InputError("a revlex string needs x, from the file or from --x")
    rank = None if spec.get("rank") is None else natural(spec["rank"], "rank")
    n = len(flat(per_element, "x"))
    return revlex_constraint(spec["revlex"], n, rank)
