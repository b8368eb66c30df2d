"""One structure of each isomorphism class, from the matroid database or the graph atlas."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from verify.census.structures import Matchings
from verify.model.errors import InputError


def codes_by_rank(family: str, n: int, ranks: Iterable[int]) -> dict[int, list[str]]:
    if family == "matroid":
        return {rank: _matroids(n, rank) for rank in ranks}
    graphs = _graphs(n)
    return {rank: graphs[rank] for rank in ranks}


def _matroids(n: int, rank: int) -> list[str]:
    try:
        from matroid_database import all_matroids_revlex
    except ImportError:
        raise InputError(
            "a census of matroids needs the matroid-database package, which is optional because "
            'it is under the GPL. In a clone of ocrs-verify, run: pip install ".[census]"'
        ) from None
    if 2 * rank > n:  # taking complements reverses the order of the sets, and gives the dual
        return [code[::-1] for code in _matroids(n, n - rank)]
    return list(all_matroids_revlex(n, rank)) if rank else ["*"]


def _graphs(n: int) -> defaultdict[int, list[str]]:
    """The graphs with n edges whose components are in the atlas, which ends at 7 vertices.

    A triangle is left out as a component: it has the matchings of a star with three edges. By
    Whitney's theorem no other two connected graphs have the same matchings.
    """
    import networkx as nx

    pieces = [
        (sorted(graph.edges), len(nx.max_weight_matching(graph)))
        for graph in nx.graph_atlas_g()
        if 0 < graph.size() <= n and nx.is_connected(graph) and (len(graph), graph.size()) != (3, 3)
    ]
    found = defaultdict(list)
    for chosen in _multisets([len(edges) for edges, _ in pieces], n, 0):
        union = [((k, u), (k, v)) for k, p in enumerate(chosen) for u, v in pieces[p][0]]
        found[sum(pieces[p][1] for p in chosen)].append(Matchings.encode(union))
    return found


def _multisets(sizes: list[int], total: int, first: int) -> Iterator[tuple[int, ...]]:
    """The non-decreasing lists of positions, from `first` on, whose sizes sum to `total`."""
    if total == 0:
        yield ()
    for p in range(first, len(sizes)):
        if sizes[p] <= total:
            yield from ((p, *rest) for rest in _multisets(sizes, total - sizes[p], p))
