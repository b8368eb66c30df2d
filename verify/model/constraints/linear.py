"""Linear matroids. The state is the reduced echelon form of the contracted matrix."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from flint import fmpz, fmpz_mat, nmod_mat

from verify.model.bits import mask_of
from verify.model.constraints.base import Constraint
from verify.model.errors import InputError
from verify.model.fields import natural, rationals, require_scalable, sequence
from verify.model.limits import MAX_MATRIX_BITS
from verify.model.rational import over_common_denominator, primitive, text

Echelon = tuple[tuple[int, ...], ...]


class Linear(Constraint[Echelon]):
    keys = ("matrix", "field")
    is_matroid = True

    def __init__(self, spec: dict[str, Any], n: int) -> None:
        super().__init__(spec, n)
        self.field = natural(spec["field"], "field")
        if self.field and not fmpz(self.field).is_prime():
            raise InputError(f"field must be a prime, or 0 for the rationals; found {self.field}")
        given = sequence(spec["matrix"], "matrix")
        entries = rationals(
            (a, f"matrix[{r}][{i}]")
            for r, row in enumerate(given)
            for i, a in enumerate(sequence(row, f"matrix[{r}]", n))
        )
        self.matrix = [entries[r * n : (r + 1) * n] for r in range(len(given))]
        require_scalable(self.matrix, "the entries of the matrix", MAX_MATRIX_BITS)
        rows = []
        for r, row in enumerate(self.matrix):
            whole, denominator = over_common_denominator(row)
            if self.field and denominator % self.field == 0:
                raise InputError(f"matrix[{r}] divides by {self.field}, which is 0 in the field")
            rows.append([a % self.field for a in whole] if self.field else whole)
        self.traits = [[row[i] for row in rows] for i in range(n)]
        self.start = self._echelon(rows)

    def _echelon(self, rows: Sequence[Sequence[int]]) -> Echelon:
        if not rows or not self.n:
            return ()
        if self.field:
            modular, rank = nmod_mat(fmpz_mat(rows), self.field).rref()
            return tuple(tuple(map(int, row)) for row in modular.tolist()[:rank])
        reduced, denominator, rank = fmpz_mat(rows).rref()
        sign = 1 if denominator > 0 else -1
        return tuple(primitive([sign * int(a) for a in row]) for row in reduced.tolist()[:rank])

    def take(self, state: Echelon, i: int) -> Echelon | None:
        pivot = next((row for row in state if row[i]), None)
        if pivot is None:
            return None
        return self._echelon(
            [[a * pivot[i] - b * row[i] for a, b in zip(row, pivot, strict=True)] for row in state]
        )

    def addable(self, state: Echelon, remaining: int) -> int:
        columns = enumerate(zip(*state, strict=True))
        return remaining & mask_of(i for i, column in columns if any(column))

    def forget(self, state: Echelon, remaining: int) -> Echelon:
        return self._echelon(
            [[a if remaining >> i & 1 else 0 for i, a in enumerate(row)] for row in state]
        )

    def to_dict(self) -> dict[str, Any]:
        matrix = [[_entry(a) for a in row] for row in self.matrix]
        return {"type": "linear", "field": self.field, "matrix": matrix}

    def describe(self) -> str:
        field = f"GF({self.field})" if self.field else "the rationals"
        return f"linear matroid of rank {len(self.start)} over {field}"


def _entry(value: Fraction) -> int | str:
    """A JSON number where every JSON reader gets it exactly."""
    return int(value) if value.denominator == 1 and abs(value) < 1 << 53 else text(value)
