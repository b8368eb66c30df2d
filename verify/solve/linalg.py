"""Exact linear algebra for the simplex method, on FLINT."""

from collections.abc import Sequence
from typing import Any

from flint import fmpq, fmpz_mat, nmod_mat

from verify.model.rational import primitive

_PRIME = (1 << 61) - 1


def independent(vectors: Sequence[Sequence[int]]) -> list[int]:
    """The positions of a greedy independent subset.

    It is found modulo a prime, so it is independent over the rationals too, but may be too small.
    """
    reduced, rank = nmod_mat(fmpz_mat(vectors).transpose(), _PRIME).rref()
    found, k = [], 0
    for r in range(rank):
        while not int(reduced[r, k]):
            k += 1
        found.append(k)
    return found


class Basis:
    """A non-singular integer matrix B, given by its columns."""

    def __init__(self, columns: Sequence[Sequence[int]]) -> None:
        self.size = len(columns)
        self.transposed = fmpz_mat(columns)

    def solve(self, right: Sequence[int]) -> list[fmpq]:
        """z with B z = right."""
        return list(self.transposed.transpose().solve(fmpz_mat(self.size, 1, right)).entries())

    def prices(self, row: int, sign: int) -> list[int]:
        """The smallest positive integer multiple of sign times that row of B's inverse."""
        right = fmpz_mat(self.size, 1)
        right[row, 0] = sign
        solution: Any = self.transposed.solve(right)
        numerators, _ = solution.numer_denom()
        return list(primitive([int(entry) for entry in numerators.entries()]))
