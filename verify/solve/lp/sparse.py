"""Large sparse LPs, solved exactly: maximise variable 0 subject to A v ≤ b and v ≥ 0, with b ≥ 0.

HiGHS guesses a basis, and exact elimination says what that basis is worth. If it is not quite
optimal, its errors are magnified until floats can see them and HiGHS goes on from there. Should
that fail too, exact pivots finish, slowly but surely.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from heapq import heapify, heappop, heappush
from typing import Any, NamedTuple

from flint import fmpq

from verify.model.rational import from_flint
from verify.solve.progress import Search

Terms = dict[int, fmpq]
_ROUNDS = 30  # of magnifying
_FAR = 10**7  # larger bounds and costs cannot matter in one round, and would upset HiGHS
_INTERIOR_ROWS = 3000  # from here on, the interior point method beats the simplex method


class Optimum(NamedTuple):
    """A value for each variable and a multiplier for each row."""

    point: Sequence[Any]
    multipliers: Sequence[Any]


class SparseProgram:
    """Variables and rows have keys, which tell an export what to call them."""

    def __init__(self, objective: Hashable) -> None:
        self.variables: dict[Hashable, int] = {objective: 0}
        self.keys: list[Hashable] = []
        self.rows: list[Terms] = []
        self.bounds: list[fmpq] = []

    def add(self, key: Hashable, terms: Iterable[tuple[Hashable, Any]], bound: Any = 0) -> int:
        """Add the row Σ coefficient·variable ≤ bound, and return its number."""
        row: Terms = {}
        for variable, coefficient in terms:
            j = self.variables.setdefault(variable, len(self.variables))
            row[j] = row.get(j, fmpq()) + coefficient
        self.keys.append(key)
        self.rows.append({j: a for j, a in row.items() if a})
        self.bounds.append(fmpq(bound))
        return len(self.rows) - 1


class SparseSolver:
    """Variable n + r is the slack of row r, and a basis has one variable for each row."""

    def __init__(self, program: SparseProgram, search: Search) -> None:
        self.search, self.bounds = search, program.bounds
        self.n, self.m = len(program.variables), len(program.rows)
        self.columns: list[Terms] = [{} for _ in range(self.n)]
        for r, row in enumerate(program.rows):
            for j, a in row.items():
                self.columns[j][r] = a
        self.columns += [{r: fmpq(1)} for r in range(self.m)]
        self._basis = set(range(self.n, self.n + self.m))

    def approximate(self) -> Optimum | None:
        """The optimum in floats, if HiGHS finds one. It proves nothing."""
        import highspy

        from verify.solve.lp.highs import solved

        highs = self._loaded(self.n, [-highspy.kHighsInf] * self.m, [*map(float, self.bounds)])
        highs.changeColCost(0, -1.0)
        highs.setOptionValue("solver", "ipm" if self.m > _INTERIOR_ROWS else "simplex")
        if not solved(highs, self.search):
            return None
        basis, basic = highs.getBasis(), highspy.HighsBasisStatus.kBasic
        statuses = [*basis.col_status, *basis.row_status]
        self._basis = {j for j, status in enumerate(statuses) if status == basic}
        solution = highs.getSolution()
        return Optimum(solution.col_value, [-price for price in solution.row_dual])

    def _loaded(self, count: int, least: Sequence[float], most: Sequence[float]) -> Any:
        """HiGHS with the first `count` columns, which are non-negative and cost nothing."""
        import numpy as np

        from verify.solve.lp.highs import new_solver

        highs, columns, zeros = new_solver(), self.columns[:count], np.zeros(count)
        highs.addRows(self.m, np.array(least), np.array(most), 0, [], [], [])
        starts = np.cumsum([0, *map(len, columns[:-1])], dtype=np.int32)
        rows = np.array([r for column in columns for r in column], dtype=np.int32)
        entries = np.array([float(a) for column in columns for a in column.values()])
        highs.addCols(count, zeros, zeros, zeros + np.inf, len(rows), starts, rows, entries)
        return highs

    def exact(self) -> Optimum:
        """The optimum in fractions, from whatever basis `approximate` has left."""
        rounds = 0
        while True:
            self.search.tick()
            try:
                levels, prices, gains = self._evaluate()
            except ZeroDivisionError:  # floats took a singular basis for a regular one
                self._basis, rounds = set(range(self.n, self.n + self.m)), _ROUNDS
                continue
            faults = [j for j, gain in enumerate(gains) if gain > 0 or levels.get(j, 0) < 0]
            if not faults:
                point = [from_flint(levels.get(j, fmpq())) for j in range(self.n)]
                return Optimum(point, [from_flint(prices.get(r, fmpq())) for r in range(self.m)])
            if rounds < _ROUNDS and self._magnify(levels, gains):
                rounds += 1
            else:
                rounds = _ROUNDS
                self._pivot(faults[0])

    def _evaluate(self) -> tuple[Terms, Terms, list[fmpq]]:
        """The basic variables' levels, the rows' prices, and each variable's gain per unit."""
        levels = self._solve(dict(enumerate(self.bounds)))
        prices = self._solve_transposed({0: fmpq(1)})
        gains = [-_dot(column, prices) for column in self.columns]
        gains[0] += 1
        return levels, prices, gains

    def _solve(self, right: Terms) -> Terms:
        rows: list[Terms] = [{} for _ in range(self.m)]
        for j in self._basis:
            for r, a in self.columns[j].items():
                rows[r][j] = a
        return solve_square(rows, [right.get(r, fmpq()) for r in range(self.m)], self.search)

    def _solve_transposed(self, right: Terms) -> Terms:
        rows = [dict(self.columns[j]) for j in self._basis]
        return solve_square(rows, [right.get(j, fmpq()) for j in self._basis], self.search)

    def _magnify(self, levels: Terms, gains: list[fmpq]) -> bool:
        """Let HiGHS mend the basis, with its worst faults scaled up to 1. Say if it has changed."""
        import highspy
        import numpy as np

        from verify.solve.lp.highs import solved

        def scaled(numbers: Sequence[fmpq]) -> Any:
            fault = max(max(numbers), fmpq()) or fmpq(1, _FAR)
            return np.array([float(max(number / fault, fmpq(-_FAR))) for number in numbers])

        count, status = len(self.columns), highspy.HighsBasisStatus
        highs, every = self._loaded(count, [0.0] * self.m, [0.0] * self.m), np.arange(count)
        floors = scaled([-levels.get(j, fmpq()) for j in range(count)])
        highs.changeColsBounds(count, every.astype(np.int32), floors, np.full(count, np.inf))
        highs.changeColsCost(count, every.astype(np.int32), -scaled(gains))
        start: Any = highspy.HighsBasis()
        start.col_status = [
            status.kBasic if j in self._basis else status.kLower for j in range(count)
        ]
        start.row_status = [status.kLower] * self.m
        highs.setBasis(start)
        if not solved(highs, self.search):
            return False
        basis = highs.getBasis()
        found = {j for j, own in enumerate(basis.col_status) if own == status.kBasic}
        found |= {self.n + r for r, own in enumerate(basis.row_status) if own == status.kBasic}
        if len(found) != self.m or found == self._basis:
            return False
        self._basis = found
        return True

    def _pivot(self, first: int) -> None:
        """A step of the criss-cross method, which by always taking the least index cannot cycle."""
        if first in self._basis:  # its level is negative
            row = self._solve_transposed({first: fmpq(1)})
            other = next(j for j, column in enumerate(self.columns) if _dot(column, row) < 0)
        else:
            direction = self._solve(self.columns[first])
            other = min(j for j, rate in direction.items() if rate > 0)
        self._basis ^= {first, other}


def _dot(terms: Terms, values: Mapping[int, fmpq]) -> fmpq:
    return sum((a * values[k] for k, a in terms.items() if k in values), fmpq())


def solve_square(rows: list[Terms], right: list[fmpq], search: Search) -> Terms:
    """The non-zero unknowns of a square system, which is used up. ZeroDivisionError if singular.

    Each pivot is in an unknown that only one equation holds or, failing that, in a shortest
    equation, so that little fills in.

    >>> solve_square([{0: fmpq(2), 1: fmpq(1)}, {1: fmpq(3)}], [fmpq(1), fmpq(1)], Search())
    {1: 1/3, 0: 1/3}
    """
    holders: dict[int, set[int]] = {}
    for r, row in enumerate(rows):
        for j in row:
            holders.setdefault(j, set()).add(r)
    lonely = [j for j, held in holders.items() if len(held) == 1]
    shortest = [(len(row), r) for r, row in enumerate(rows)]
    heapify(shortest)
    pivots: dict[int, int] = {}  # the unknown that each used equation gives
    while len(pivots) < len(rows):
        if lonely:
            if len(holders[j := lonely.pop()]) != 1:
                continue
            (r,) = holders[j]
        else:
            length, r = heappop(shortest)
            if r in pivots or length != len(rows[r]):
                continue
            if not length:
                raise ZeroDivisionError
            j = min(rows[r], key=lambda j: len(holders[j]))
        pivots[r], row = j, rows[r]
        for k in row:
            holders[k].remove(r)
        for other in list(holders[j]):
            target = rows[other]
            factor = target[j] / row[j]
            right[other] -= factor * right[r]
            for k, a in row.items():
                if entry := target.get(k, 0) - factor * a:
                    target[k] = entry
                    holders[k].add(other)
                else:
                    del target[k]
                    holders[k].remove(other)
            heappush(shortest, (len(target), other))
        lonely += [k for k in row if len(holders[k]) == 1]
        if len(pivots) % 256 == 0:
            search.tick()
    found: Terms = {}
    for r, j in reversed(pivots.items()):
        if value := (right[r] - _dot(rows[r], found)) / rows[r][j]:
            found[j] = value
    return found
