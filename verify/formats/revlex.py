"""Matroids as revlex strings: one character for each set of `rank` elements, `*` for a basis."""

from collections.abc import Iterator
from math import comb
from typing import Any

from verify.model.errors import InputError, LimitError
from verify.model.limits import MAX_ELEMENTS, MAX_REVLEX
from verify.model.rational import quote


def revlex_constraint(code: str, n: int, rank: int | None = None) -> dict[str, Any]:
    """The `bases` constraint. The rank may be left out where the length of `code` implies it.

    >>> revlex_constraint("0**", 3, 2)
    {'type': 'bases', 'bases': [[0, 2], [1, 2]]}
    """
    marks = "".join(code.split())
    if len(marks) > MAX_REVLEX:
        raise LimitError(f"the revlex string is longer than {MAX_REVLEX:,}, which is the limit")
    if n > MAX_ELEMENTS:
        raise LimitError(f"the matroid has {quote(n)} elements; the limit is {MAX_ELEMENTS:,}")
    if stray := marks.strip("*0")[:1]:
        raise InputError(f"a revlex string holds only * (a basis) and 0, found {stray!r}")
    if "*" not in marks:
        raise InputError("the revlex string has no *, but every matroid has a basis")
    if n == 1 and len(marks) > 1:
        raise InputError(
            "a revlex string does not say how many elements there are; "
            "give their number with --n, or one x for each"
        )
    if rank is None:
        rank = _implied_rank(len(marks), n)
    if comb(n, rank) != len(marks):
        raise InputError(
            f"a revlex string of rank {quote(rank)} on {n} elements has "
            f"{quote(comb(n, rank))} characters, found {len(marks)}"
        )
    if marks.count("*") * rank > 16 * MAX_REVLEX:
        raise LimitError(f"the bases list more than {16 * MAX_REVLEX:,} elements, the limit")
    listed = zip(_subsets(n, rank), marks, strict=True)
    return {"type": "bases", "bases": [list(chosen) for chosen, mark in listed if mark == "*"]}


def _implied_rank(length: int, n: int) -> int:
    rank = 0
    while 2 * rank + 2 <= n and comb(n, rank) < length:
        rank += 1
    if comb(n, rank) != length:
        raise InputError(f"no matroid on {n} elements has a revlex string of length {length}")
    if 2 * rank != n:
        raise InputError(
            f"a revlex string of length {length} on {n} elements has rank {rank} or {n - rank}; "
            "say which with --rank"
        )
    return rank


def _subsets(n: int, size: int) -> Iterator[list[int]]:
    """The sets ordered by their largest element, then the next, ...; one list, changed in place."""
    chosen = list(range(size))
    while True:
        yield chosen
        k = 0
        while k + 1 < size and chosen[k] + 1 == chosen[k + 1]:
            chosen[k] = k
            k += 1
        if not size or chosen[k] + 1 == n:
            return
        chosen[k] += 1
