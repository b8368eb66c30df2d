"""Instances generated from a name such as `hat:3`."""

import re
from collections.abc import Callable, Iterable
from fractions import Fraction
from itertools import combinations, product
from typing import NamedTuple

from verify.model import hard_matchings
from verify.model.errors import InputError, LimitError
from verify.model.fields import choice, natural
from verify.model.instance import Instance
from verify.model.limits import MAX_ELEMENTS
from verify.model.rational import quote, short, to_rational

_FANO = [[1, 0, 0, 1, 1, 0, 1], [0, 1, 0, 1, 0, 1, 1], [0, 0, 1, 0, 1, 1, 1]]


def hat(m: int) -> Instance:
    _require_size(2 * m + 1)
    edges = [[u, f"v{j}"] for j in range(1, m + 1) for u in ("u1", "u2")] + [["u1", "u2"]]
    x = [Fraction(1, 2)] * (2 * m) + [Fraction(1)]
    return Instance({"type": "graphic", "edges": edges}, x, elements=map("-".join, edges))


def pair(epsilon: Fraction) -> Instance:
    return Instance({"type": "uniform", "rank": 1}, [1 - epsilon, epsilon])


def equal(n: int) -> Instance:
    return uniform(1, n).replace(order="random")


def uniform(k: int, n: int) -> Instance:
    _require_size(n)
    if n == 0 or k > n:
        raise InputError(f"x_i = k/n needs n ≥ 1 and k ≤ n, found k = {k} and n = {n}")
    return Instance({"type": "uniform", "rank": k}, [Fraction(k, n)] * n)


def complete(vertices: int) -> Instance:
    _require_size(vertices * (vertices - 1) // 2)
    edges = list(combinations(range(vertices), 2))
    return Instance({"type": "graphic", "edges": edges}, [Fraction(2, vertices) for _ in edges])


def fano() -> Instance:
    return Instance({"type": "linear", "field": 2, "matrix": _FANO}, ["3/7"] * 7)


def non_fano() -> Instance:
    return Instance({"type": "linear", "field": 0, "matrix": _FANO}, ["3/7"] * 7)


def vamos() -> Instance:
    planes = {(0, 1, 2, 3), (0, 1, 4, 5), (0, 1, 6, 7), (2, 3, 4, 5), (2, 3, 6, 7)}
    bases = [four for four in combinations(range(8), 4) if four not in planes]
    return Instance({"type": "bases", "bases": bases}, ["1/2"] * 8)


def k4_matching(epsilon: Fraction) -> Instance:
    edges = [[0, 1], [2, 3], [1, 2], [0, 3], [0, 2], [1, 3]]
    return Instance({"type": "matching", "edges": edges}, [(1 - epsilon) / 2] * 4 + [epsilon] * 2)


def magician(k: int, n: int) -> Instance:
    _require_size(n + 1)
    plain = uniform(k, n)
    return Instance(plain.constraint.to_dict(), [*plain.x, 0], vanishing=True)


def offline(k: int, n: int) -> Instance:
    return uniform(k, n).replace(order="offline")


def forward_backward(n: int) -> Instance:
    return uniform(1, n).replace(order="forward-backward")


def almighty(n: int) -> Instance:
    return uniform(1, n).replace(order="almighty")


def knapsack(halves: int) -> Instance:
    """A tiny item that always comes, then items of over half the capacity, then a whole one."""
    _require_size(halves + 2)
    _require_at_least(2, halves, "T in knapsack:T")
    spec = {"type": "knapsack", "sizes": [1, *[5001] * halves, 10_000], "capacity": 10_000}
    x = [1, *[Fraction(9999, 5001 * halves)] * halves, 0]
    return Instance(spec, x, polytope="relaxed", vanishing=True)


def vertex_arrival(vertices: int) -> Instance:
    """Each vertex reveals its edges to the earlier ones, and at most one of them is active."""
    _require_size(vertices * (vertices - 1) // 2)
    _require_at_least(2, vertices, "V in vertex-arrival:V")
    edges = [(u, v) for v in range(vertices) for u in range(v)]
    batches = [
        {"elements": range(v * (v - 1) // 2, v * (v + 1) // 2), "active": "one"}
        for v in range(1, vertices)
    ]
    x = [Fraction(1, vertices - 1)] * len(edges)
    return Instance({"type": "matching", "edges": edges}, x, polytope="relaxed", batches=batches)


def bipartite(n: int) -> Instance:
    _require_size(n * n)
    _require_at_least(1, n, "N in bipartite:N")
    edges = list(product(range(n), range(n, 2 * n)))
    return Instance({"type": "matching", "edges": edges}, [Fraction(1, n)] * len(edges), "random")


def hard_matching(vertices: int) -> Instance:
    if vertices not in hard_matchings.COMPLETE:
        known = ", ".join(map(str, hard_matchings.COMPLETE))
        raise InputError(f"V in hard-matching:V must be one of {known}, found {vertices}")
    return _with_rare_edges(hard_matchings.COMPLETE[vertices], combinations(range(vertices), 2))


def hard_bipartite() -> Instance:
    return _with_rare_edges(hard_matchings.BIPARTITE, product(range(4), range(4, 8)))


def hard_multigraph() -> Instance:
    return _with_rare_edges(hard_matchings.MULTIGRAPH, combinations(range(4), 2))


def _with_rare_edges(listed: str, pairs: Iterable[tuple[int, int]]) -> Instance:
    """The edges listed as `u-v:x`, and then each of the other pairs with x_i → 0."""
    found = re.findall(r"(\d+)-(\d+):(\S+)", listed)
    edges = [(int(u), int(v)) for u, v, _ in found]
    rare = [pair for pair in pairs if pair not in edges]
    x = [p for _, _, p in found] + [0] * len(rare)
    return Instance({"type": "matching", "edges": edges + rare}, x, vanishing=True)


class Builtin(NamedTuple):
    make: Callable[..., Instance]
    defaults: dict[str, str]  # by parameter; EPS is a probability, the others are whole numbers
    about: str


BUILTINS = {
    "hat": Builtin(hat, {"M": "3"}, "the paper's Hat: M hats, then the base edge"),
    "pair": Builtin(pair, {"EPS": "1/100"}, "rank 1, x = (1-EPS, EPS): 1/2 is tight"),
    "equal": Builtin(equal, {"N": "4"}, "rank 1, x_i = 1/N, random order: 1-1/e is tight"),
    "uniform": Builtin(uniform, {"K": "2", "N": "5"}, "rank K on N elements, x_i = K/N"),
    "complete": Builtin(complete, {"V": "4"}, "forests of the complete graph, x_i = 2/V"),
    "fano": Builtin(fano, {}, "the Fano matroid, x_i = 3/7"),
    "non-fano": Builtin(non_fano, {}, "the non-Fano matroid, x_i = 3/7"),
    "vamos": Builtin(vamos, {}, "the Vámos matroid, x_i = 1/2"),
    "k4-matching": Builtin(k4_matching, {"EPS": "1/100"}, "matchings of K4, two light edges last"),
    "magician": Builtin(magician, {"K": "2", "N": "20"}, "uniform:K:N, then an x_i → 0"),
    "offline": Builtin(offline, {"K": "2", "N": "8"}, "uniform:K:N, offline"),
    "forward-backward": Builtin(forward_backward, {"N": "12"}, "uniform:1:N, in either direction"),
    "almighty": Builtin(almighty, {"N": "4"}, "uniform:1:N, against the almighty adversary"),
    "knapsack": Builtin(knapsack, {"T": "20"}, "a relaxed knapsack with T items of over half"),
    "vertex-arrival": Builtin(vertex_arrival, {"V": "6"}, "matchings of K_V, vertex by vertex"),
    "bipartite": Builtin(bipartite, {"N": "3"}, "matchings of K_N,N, x_i = 1/N, random order"),
    "hard-matching": Builtin(hard_matching, {"V": "6"}, "the hardest matchings of K_V found"),
    "hard-bipartite": Builtin(hard_bipartite, {}, "the hardest matchings of K_4,4 found"),
    "hard-multigraph": Builtin(hard_multigraph, {}, "matchings on 4 vertices, with parallel edges"),
}


def usage(name: str) -> str:
    return ":".join([name, *BUILTINS[name].defaults])


def is_builtin(name: str) -> bool:
    return _words(name)[0] in BUILTINS


def builtin(name: str) -> Instance:
    """The instance with this name; parameters left out take their defaults."""
    head, *given = _words(name)
    entry = BUILTINS[choice(head, "built-in instance", BUILTINS)]
    if len(given) not in (0, len(entry.defaults)):
        raise InputError(f"{quote(name)} has the wrong number of parameters; write {usage(head)}")
    words = given or list(entry.defaults.values())
    arguments = [
        _parameter(word, parameter, f"{parameter} in {usage(head)}")
        for word, parameter in zip(words, entry.defaults, strict=True)
    ]
    return entry.make(*arguments).replace(name=":".join([head, *words]))


def _words(name: str) -> list[str]:
    return [word.strip() for word in name.lower().replace("á", "a").replace(",", ":").split(":")]


def _parameter(word: str, parameter: str, what: str) -> Fraction | int:
    if parameter != "EPS":
        return natural(word, what)
    value = to_rational(word, what)
    if not 0 <= value <= 1:
        raise InputError(f"{what} must lie between 0 and 1, found {short(value)}")
    return value


def _require_at_least(least: int, value: int, what: str) -> None:
    if value < least:
        raise InputError(f"{what} must be at least {least}, found {value}")


def _require_size(n: int) -> None:
    if n > MAX_ELEMENTS:
        raise LimitError(f"that instance has {n:,} elements; the limit is {MAX_ELEMENTS:,}")
