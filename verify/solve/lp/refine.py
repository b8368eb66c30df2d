"""Pivots in high but fixed precision, for optima that turn on differences too fine for doubles."""

from contextlib import suppress
from fractions import Fraction

from verify.solve.lp.linalg import Basis, RoundedBasis
from verify.solve.lp.oracle import Oracle, P
from verify.solve.lp.simplex import Hint, Simplex
from verify.solve.progress import Search

_PATIENCE = 3  # exact pivots to try before more precision
_FIRST_BITS = 512
_CHEAP_BITS = 3000  # determinants this short make exact pivots as quick as rounded ones


def finish(simplex: Simplex[P], target: Fraction | None) -> Simplex[P]:
    """The exact optimum. While exact pivots are many and dear, improve the basis another way."""
    oracle, search, bits = simplex.oracle, simplex.search, _FIRST_BITS
    while True:
        entry = max(entry.bit_length() for vector in simplex.vectors.values() for entry in vector)
        determinant = entry * simplex.m
        patience = _PATIENCE if determinant > _CHEAP_BITS else 25 * simplex.m
        if simplex.run(target, patience if bits <= max(determinant, _FIRST_BITS) else None):
            return simplex
        hint = simplex.hint()
        with suppress(ArithmeticError, ValueError):  # too few bits for this basis
            rounded = RoundedSimplex(oracle, hint, search, bits)
            try:
                rounded.run(target, 1000 + 20 * simplex.m**2)
            finally:
                hint = rounded.hint()
        simplex, bits = Simplex(oracle, hint, search), 2 * bits


class RoundedSimplex(Simplex[P]):
    """Also smooths its queries and forgets old columns, which only an exact method must not."""

    def __init__(self, oracle: Oracle[P], hint: Hint, search: Search, bits: int) -> None:
        self.bits = bits
        self.upper: Fraction | None = None  # what `guess` proves
        super().__init__(oracle, hint, search)

    def _matrix(self, columns: list[list[int]]) -> Basis:
        return RoundedBasis(columns, self.bits, self.search)

    def _confirm_guess(self) -> bool:
        return False

    def _generate(self, prices: list[int]) -> int | None:
        basic = set(self.basis)
        for j in [j for j in self.columns if j not in basic][: -self.m // 4]:
            del self.columns[j], self.vectors[j]
        values, cost = tuple(prices[:-1]), -prices[-1]
        for eighths in (7, 4, 0):
            pairs = zip(values if self.upper is None else self.guess, values, strict=True)
            query = tuple((eighths * a + (8 - eighths) * b) >> 3 for a, b in pairs)
            column = self.oracle.respond(query)
            upper = column.earns(query) / (self.oracle.paid(query) * column.scale)
            if self.upper is None or upper < self.upper:
                self.upper, self.guess = upper, query
                self.search.offer_values(float(upper), query)
                if (upper - self.value) * 2 ** (self.bits // 2) < 1:
                    break
            if column.earns(values) > cost * column.scale:
                return self.add(column)
        return None
