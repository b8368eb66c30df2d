"""Linear algebra for the simplex method, on FLINT: exact, or to a chosen number of bits."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from flint import arb, arb_mat, ctx, fmpq, fmpz_mat, nmod_mat

from verify.model.rational import primitive
from verify.solve.lp.staircase import Vector, solve_staircase
from verify.solve.progress import Search

T = TypeVar("T")
_LONG = 10**9  # rows³ times bits, past which one call into FLINT can take a second
_STAIRCASE_ROWS = 50  # with fewer, FLINT's general method is quicker on any matrix
_PRIME = (1 << 61) - 1


def independent(vectors: Sequence[Vector]) -> list[int]:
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

    def __init__(self, columns: Sequence[Vector], search: Search) -> None:
        self.size, self.search = len(columns), search
        self.columns, self.transposed = list(columns), fmpz_mat(columns)
        self.bits = max(max(column).bit_length() for column in columns)

    def _stoppably(self, work: Callable[[], T]) -> T:
        return self.search.apart(work) if self.size**3 * self.bits > _LONG else work()

    def solve(self, right: Vector) -> list[fmpq]:
        """z with B z = right."""

        def work() -> list[fmpq]:
            if self.size >= _STAIRCASE_ROWS and (found := solve_staircase(self.columns, right)):
                return found
            return list(self.transposed.transpose().solve(fmpz_mat(self.size, 1, right)).entries())

        return self._stoppably(work)

    def prices(self, row: int, sign: int) -> list[int]:
        """A positive multiple of sign times that row of B's inverse."""
        return self.prices_for([sign * (k == row) for k in range(self.size)])

    def prices_for(self, costs: Vector) -> list[int]:
        """A positive multiple of π with π B = costs."""

        def work() -> list[int]:
            solution: Any = self.transposed.solve(fmpz_mat(self.size, 1, costs))
            return list(primitive([int(entry) for entry in solution.numer_denom()[0].entries()]))

        return self._stoppably(work)

    def exchange(
        self, place: int, column: Vector, levels: list[fmpq], direction: list[fmpq]
    ) -> list[fmpq]:
        """Replace a column, for which `solve` gave `direction`. Return the new `levels`."""
        self.columns[place] = column
        for row, entry in enumerate(column):
            self.transposed[place, row] = entry
        step = levels[place] / direction[place]
        moved = [a - step * b for a, b in zip(levels, direction, strict=True)]
        moved[place] = step
        return moved


class RoundedBasis(Basis):
    """Keeps B's inverse to `bits` bits, so a pivot's cost does not grow with the determinant.

    Rows and columns are scaled by powers of two. Half the bits guard against rounding: what is
    smaller than that counts as zero. The answers guide the search and prove nothing.
    """

    def __init__(self, columns: Sequence[Vector], bits: int, search: Search) -> None:
        self.size, self.bits, self.kept, self.search = len(columns), bits, bits // 2, search
        # The first column holds the demands, against which each row is measured.
        top = max(entry.bit_length() for entry in columns[0])
        self.row_shifts = [top - entry.bit_length() if entry else 0 for entry in columns[0]]
        with ctx.workprec(bits):
            scaled = [self._scaled(column) for column in columns]
            self.shifts = [shift for _, shift in scaled]
            matrix = arb_mat([entries for entries, _ in scaled]).transpose()

            def inverted() -> list[Any]:  # as pairs of integers, which a process can hand back
                found = matrix.solve(arb_mat(self.size, self.size, 1), algorithm="approx")
                return [entry.mid().man_exp() for entry in found.entries()]

            entries = [arb(pair) for pair in self._stoppably(inverted)]
            self.inverse: Any = arb_mat(self.size, self.size, entries)

    def _scaled(self, vector: Vector) -> tuple[list[arb], int]:
        whole = [entry << shift for entry, shift in zip(vector, self.row_shifts, strict=True)]
        shift = max(entry.bit_length() for entry in whole)
        return [+arb((entry, -shift)) for entry in whole], shift

    def _whole(self, numbers: Sequence[arb], guard: int) -> list[int]:
        """The numbers in units of 2^-(kept + guard), with those below 2^-kept set to zero."""
        found = []
        for number in numbers:
            mantissa, exponent = map(int, number.mid().man_exp())
            shift = exponent + self.kept + guard
            value = mantissa << shift if shift >= 0 else mantissa >> -shift
            found.append(value if abs(value) >> guard > 1 else 0)
        return found

    def solve(self, right: Vector) -> list[fmpq]:
        with ctx.workprec(self.bits):
            entries, shift = self._scaled(right)
            self.latest = (self.inverse * arb_mat(self.size, 1, entries)).mid(), shift
        whole = self._whole(self.latest[0].entries(), self.kept)
        two = fmpq(2)
        scales = (two ** (shift - own - 2 * self.kept) for own in self.shifts)
        return [value * scale for value, scale in zip(whole, scales, strict=True)]

    def prices(self, row: int, sign: int) -> list[int]:
        guard = 32
        found = self._whole([self.inverse[row, k] for k in range(self.size)], guard)
        found = [sign * price for price in found]
        found[-1] -= self.size << guard + 8  # a column must improve by more than the rounding
        return [price << shift for price, shift in zip(found, self.row_shifts, strict=True)]

    def exchange(
        self, place: int, column: Vector, levels: list[fmpq], direction: list[fmpq]
    ) -> list[fmpq]:
        change, self.shifts[place] = self.latest
        with ctx.workprec(self.bits):
            pivot = change[place, 0]
            row = arb_mat(1, self.size, [self.inverse[place, k] / pivot for k in range(self.size)])
            change[place, 0] = pivot - 1
            self.inverse = (self.inverse - change * row).mid()
        return self.solve([0] * (self.size - 1) + [1])
