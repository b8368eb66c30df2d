"""Solving with a basis that is nearly triangular once neighbouring columns are subtracted.

In a long fixed order, the optimal policies agree up to some element and part there. Sorted, each
differs from the one before in a first row of its own. Substitution then takes n² steps, where a
general method lifts the whole matrix once for every few digits of a very long determinant.
"""

from collections.abc import Sequence
from itertools import pairwise
from math import lcm

from flint import fmpq, fmpq_mat, fmpz, fmpz_mat

Vector = Sequence[int]
_WIDEST_BORDER = 12  # columns outside the triangle; each costs one substitution


def solve_staircase(columns: Sequence[Vector], right: Vector) -> list[fmpq] | None:
    """z with Σ z_j columns[j] = right, or None unless the matrix has this shape.

    The last row sums the weights, and the others come in order of arrival.

    >>> solve_staircase([[-1, -1, 0], [1, 0, 1], [0, 2, 2]], [0, 0, 1])
    [1/2, 1/2, 1/4]
    """
    size = len(columns)
    policies = [j for j, column in enumerate(columns) if column[-1]]
    scale = lcm(*(columns[j][-1] for j in policies))
    factors = [scale // column[-1] if column[-1] else 1 for column in columns]
    scaled = [[f * entry for entry in column] for f, column in zip(factors, columns, strict=True)]
    rows = [size - 1, *range(size - 1)]
    scaled = [[column[r] for r in rows] for column in scaled]
    policies.sort(key=scaled.__getitem__)
    for j, before in pairwise(reversed(policies)):
        scaled[j] = [a - b for a, b in zip(scaled[j], scaled[before], strict=True)]

    leading: dict[int, int] = {}  # the column whose first entry is in each row
    for j in reversed(range(size)):
        leading.setdefault(next(r for r, entry in enumerate(scaled[j]) if entry), j)
    border = sorted(set(range(size)) - set(leading.values()))
    if len(border) > _WIDEST_BORDER:
        return None
    vectors = [fmpz_mat(1, size, column) for column in scaled]
    steps = [(r, vectors[leading[r]]) for r in sorted(leading)]
    others = [r for r in range(size) if r not in leading]

    def left_over(vector: fmpz_mat) -> list[fmpq]:
        _, rest, bottom = _substitute(steps, vector)
        return [fmpq(rest[0, r], bottom) for r in others]

    wanted, z = fmpq_mat(1, size, [right[r] for r in rows]), [fmpq(0)] * size
    if border:
        corner = fmpq_mat([left_over(vectors[j]) for j in border]).transpose()
        found = corner.solve(fmpq_mat(len(others), 1, left_over(wanted.numer_denom()[0])))
        for j, entry in zip(border, found.entries(), strict=True):
            z[j] = entry
            wanted -= fmpq_mat(vectors[j]) * entry
    whole, bottom = wanted.numer_denom()
    for r, multiple in zip(sorted(leading), _substitute(steps, whole)[0], strict=True):
        z[leading[r]] = fmpq(multiple[0], multiple[1] * bottom)
    for j, after in pairwise(policies):
        z[j] -= z[after]
    return [entry * factor for entry, factor in zip(z, factors, strict=True)]


def _substitute(
    steps: list[tuple[int, fmpz_mat]], rest: fmpz_mat
) -> tuple[list[tuple[fmpz, fmpz]], fmpz_mat, fmpz]:
    """Clear each step's row with its column. Return the multiples and the rest, as fractions."""
    multiples, bottom = [], fmpz(1)
    for r, column in steps:
        multiple = fmpq(rest[0, r], column[0, r])
        rest = rest * multiple.q - column * multiple.p
        bottom *= multiple.q
        multiples.append((multiple.p, bottom))
    return multiples, rest, bottom
