"""Lists with an entry for each element, given instead by label or by edge: dicts and Series."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from verify.model.containers import index_of, is_from, is_listed
from verify.model.errors import InputError
from verify.model.fields import flat, label, sequence
from verify.model.objects import graph_edges, ground_set, plain_constraint

_IN_CONSTRAINT = ("sizes", "neighbours")
_BESIDE_IT = ("x", "values")


def is_keyed(value: object) -> bool:
    if value is None or isinstance(value, list | tuple):
        return False
    return isinstance(value, Mapping) or index_of(value) is not None


def plain_instance(document: Mapping[str, Any]) -> dict[str, Any]:
    """The instance with foreign objects written out, and each list in the elements' order."""
    result, given = dict(document), document.get("constraint")
    if "constraint" in result:
        result["constraint"] = plain_constraint(given)
    spec = result["constraint"] if isinstance(result.get("constraint"), dict) else {}
    ground = ground_set(given)
    if ground is not None and result.get("elements") is None:
        result["elements"] = [_name(element) for element in ground]
    places = [(spec, key) for key in _IN_CONSTRAINT] + [(result, key) for key in _BESIDE_IT]
    keyed = [(home, key) for home, key in places if is_keyed(home.get(key))]
    if not keyed:
        return result
    names = _Names()
    if result.get("elements") is not None:
        result["elements"] = flat(result["elements"], "elements")
        names.add(result["elements"])
    names.add(ground or ())
    rows = _add_edges(names, given, spec)
    # Where nothing else names the elements, the first keyed list does.
    home, key = keyed[0]
    own = _keys(home[key])
    numbered = set(map(_name, own)) == set(map(str, range(len(own))))
    if not names.count and (index_of(home[key]) is not None or not numbered):
        if isinstance(home[key], Mapping):
            _require_no_other_order(home is spec, spec or given, key)
            result["elements"] = [_name(k) for k in own]
        if home is spec or not numbered:
            names.add(rows := own)
    for home, key in keyed:
        home[key] = _in_order(home[key], key, names, rows)
    return result


def _name(key: Any) -> str:
    return label(key, "a key") if type(key) in (str, int) else str(key)


def _keys(value: Any) -> list[Any]:
    return list(value) if isinstance(value, Mapping) else index_of(value) or []


class _Names:
    """Which elements a key can stand for."""

    def __init__(self) -> None:
        self.count = 0
        self._found: defaultdict[Hashable, set[int]] = defaultdict(set)

    def add(self, keys: Sequence[Any]) -> None:
        """One key for each element, in order."""
        self.count = self.count or len(keys)
        for i, key in enumerate(keys):
            self._found[tuple(map(_name, key)) if isinstance(key, tuple) else _name(key)].add(i)

    def find(self, key: Any) -> set[int]:
        spellings: list[Hashable] = [_name(key)]
        if isinstance(key, tuple | frozenset):
            parts = tuple(map(_name, key))
            spellings += [parts, (*parts[1::-1], *parts[2:])]  # an edge has no direction
        return next((self._found[s] for s in spellings if s in self._found), set())


def _add_edges(names: _Names, given: Any, spec: dict[str, Any]) -> list[Any] | None:
    """Add the constraint's edges as keys. If they came in a frame, return its row labels."""
    listed: Any = spec.get("edges", getattr(given, "edges", None))
    source = given.get("edges") if type(given) is dict else given
    if (edges := graph_edges(source)) is not None:
        names.add([edge.ends for edge in edges])
        names.add([edge.key for edge in edges])
    elif is_listed(listed):
        rows = [tuple(sequence(edge, "an edge")) for edge in sequence(listed, "edges")]
        if spec:
            spec["edges"] = rows
        names.add(rows)
    return list(listed.index) if is_from(listed, "pandas") and hasattr(listed, "iat") else None


def _require_no_other_order(defines_constraint: bool, constraint: Any, key: str) -> None:
    kind = (
        constraint.get("type") if isinstance(constraint, dict) else getattr(constraint, "kind", "")
    )
    if not defines_constraint and str(kind).strip().lower() != "uniform":
        raise InputError(
            f"{key} is given by label, but the constraint goes by number; "
            f"list the labels in order as elements, or give {key} as a list"
        )


def _in_order(value: Any, what: str, names: _Names, rows: list[Any] | None) -> list[Any]:
    """`rows` are the labels of the Series or frame that put the elements in order, if one did."""
    keys = _keys(value)
    by_number = {str(i): {i} for i in range(names.count or len(keys))}
    numbers = [by_number.get(_name(key), set()) for key in keys]
    named = [names.find(key) for key in keys]
    if isinstance(value, Mapping):
        listed = list(value.values())
    else:
        listed = flat(value, what)
        if keys == rows:
            return listed
        if rows is not None and len(keys) == len(rows) == len(set(keys) & set(rows)):
            by_row = dict(zip(keys, listed, strict=True))
            return [by_row[row] for row in rows]
        if keys == list(range(len(keys))):
            return listed
        if not any(named):
            if all(numbers) and len(set(keys)) == len(keys):
                raise InputError(
                    f"the index of {what} numbers the elements in another order than its rows; "
                    "pass it with .sort_index() to go by the index, or .to_numpy() to go by row"
                )
            return listed
    if all(numbers) and all(named) and numbers != named:
        raise InputError(f"the keys of {what} may be labels or numbers of elements; give a list")
    found = numbers if all(numbers) and not all(named) else named
    if not any(found):
        found = numbers
    placed: dict[int, Any] = {}
    for key, elements, entry in zip(keys, found, listed, strict=True):
        if len(elements) != 1:
            which = "more than one element" if elements else "no element"
            raise InputError(f"{what} has the key {key!r:.60}, which names {which}")
        if (i := min(elements)) in placed:
            raise InputError(f"{what} has two keys for element {i}; the second is {key!r:.60}")
        placed[i] = entry
    if missing := [i for i in range(len(by_number)) if i not in placed]:
        raise InputError(f"{what} has no key for element {missing[0]}")
    return [placed[i] for i in range(len(by_number))]
