"""What flags add to an instance, or change in it."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from verify.formats.decoding import Note
from verify.formats.numbers import evaluated, read_list
from verify.formats.revlex import revlex_constraint
from verify.model.constraints import KINDS
from verify.model.errors import InputError, LimitError
from verify.model.fields import choice, mapping, natural, rationals, record, sequence
from verify.model.limits import MAX_ELEMENTS
from verify.model.rational import quote, text
from verify.model.rounding import describe_snap, snapped

_KEYS = {name: kind.keys for name, kind in KINDS.items()} | {"revlex": ("revlex", "rank")}
_KIND_OF = {"revlex": "revlex", "edges": "graphic", "sizes": "knapsack", "rank": "uniform"}


@dataclass(frozen=True)
class Options:
    """Each is named after its flag, and `kind` is --type. A list may be given as one string."""

    x: object = None
    n: object = None
    order: Iterable[int] | str | None = None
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


def apply(document: dict[str, Any], options: Options, note: Note) -> dict[str, Any]:
    """The document with the options in it, and with any revlex string written out as bases."""
    result = dict(document)
    changes = _constraint_changes(options)
    if changes or options.kind is not None:
        result["constraint"] = _changed(result.get("constraint", {}), options.kind, changes)
    if options.x is not None:
        result["x"] = _point(result, options)
    elif options.n is not None:
        raise InputError("--n says how often to repeat a single --x, but there is no --x")
    if options.x is not None or changes or options.kind is not None:
        # These describe the instance as it was.
        result.pop("decomposition", None)
        result.pop("name", None)
    if options.order is not None:
        order = read_order(options.order) if isinstance(options.order, str) else options.order
        keep = isinstance(order, str) and order == "fixed"
        if not (keep and isinstance(result.get("order"), list | tuple)):
            result["order"] = order
    if options.snap:
        _snap(result, note)
    return _with_bases(result)


def read_order(given: str) -> str | list[str]:
    word = given.strip().lower()
    return word if word[:1].isalpha() and "," not in word else re.findall(r"[^\s,;\[\]()]+", word)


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


def _spec(document: dict[str, Any]) -> dict[str, Any]:
    """The constraint if it is an object; validation reports it if it is not."""
    given = document.get("constraint")
    return mapping(given, "constraint") if isinstance(given, Mapping) else {}


def _point(document: dict[str, Any], options: Options) -> list[Any]:
    """A single number stands for every element, where something else says how many there are."""
    given = options.x
    if isinstance(given, str):
        x: list[Any] = read_list(given, "--x")
    else:
        x = sequence(given, "x") if isinstance(given, Iterable) else [given]
    spec = _spec(document)
    lists = (document.get("x"), spec.get("edges"), spec.get("sizes"))
    n = next((len(found) for found in lists if isinstance(found, list)), len(x))
    if options.n is not None:
        n = natural(options.n, "--n")
        if len(x) not in (1, n):
            raise InputError(f"--x has {len(x)} entries, but --n is {n}")
    if n > MAX_ELEMENTS:
        raise LimitError(f"there are {n:,} elements; the limit is {MAX_ELEMENTS:,}")
    return x * n if len(x) == 1 else x


def _with_bases(document: dict[str, Any]) -> dict[str, Any]:
    spec = _spec(document)
    kind = spec.get("type")
    if not isinstance(kind, str) or kind.strip().lower() != "revlex":
        return document
    record(spec, "a revlex constraint", ("type", "revlex"), ("rank",))
    if not isinstance(spec["revlex"], str):
        raise InputError(f"revlex must be a string of * and 0, found {quote(spec['revlex'])}")
    per_element = document.get("x", document.get("distributions"))
    if per_element is None:
        raise InputError("a revlex string needs x, from the file or from --x")
    rank = None if spec.get("rank") is None else natural(spec["rank"], "rank")
    n = len(sequence(per_element, "x"))
    return document | {"constraint": revlex_constraint(spec["revlex"], n, rank)}


def _snap(document: dict[str, Any], note: Note) -> None:
    changes: dict[Fraction, Fraction] = {}

    def simple(numbers: Iterable[tuple[object, str]]) -> list[str]:
        pairs = [(number, snapped(number)) for number in rationals(numbers)]
        changes.update(pair for pair in pairs if pair[0] != pair[1])
        return [text(after) for _, after in pairs]

    if "x" in document:
        document["x"] = simple((p, f"x[{i}]") for i, p in enumerate(sequence(document["x"], "x")))
    if document.get("decomposition") is not None:
        listed = sequence(document["decomposition"], "decomposition")
        parts = [record(part, "a part of the decomposition", ("weight", "set")) for part in listed]
        weights = simple((part["weight"], "a weight of the decomposition") for part in parts)
        document["decomposition"] = [p | {"weight": w} for p, w in zip(parts, weights, strict=True)]
    if changes:
        note(f"snapped {describe_snap(changes, 20)}")
