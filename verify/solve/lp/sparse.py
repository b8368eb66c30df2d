"""Large sparse LPs, solved exactly: maximise variable 0 subject to A v ≤ b and v ≥ 0, with b ≥ 0.

HiGHS guesses a basis, and exact elimination says what that basis is worth. If it is not quite
optimal, its errors are magnified until floats can see them and HiGHS goes on from there. Where
that is not enough, as when x has entries such as 1e-40, exact pivots finish.
"""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any, NamedTuple

from flint import fmpq

from verify.model.rational import from_flint
from verify.solve.lp.factors import Factors, Terms, dot
from verify.solve.progress import Search

_STALL = 50  # degenerate pivots in a row before Bland's rule takes over
_EXCHANGES = 40  # before the basis is factored afresh
_ROUNDS = 40  # of magnifying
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
        self.search, self.rows, self.bounds = search, program.rows, program.bounds
        self.n, self.m = len(program.variables), len(program.rows)
        self.columns: list[Terms] = [{} for _ in range(self.n)]
        for r, row in enumerate(program.rows):
            for j, a in row.items():
                self.columns[j][r] = a
        self.columns += [{r: fmpq(1)} for r in range(self.m)]
        self._basis = set(range(self.n, self.n + self.m))
        self._factors: Factors | None = None
        self._gain_unit = fmpq(1)  # the size of the gains that were last mended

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
        self._basis = self._best_by_floats()
        factors = self._factored()
        levels, prices, gains = self._evaluate(factors)
        stalled = 0
        while improving := [j for j, gain in enumerate(gains) if gain > 0]:
            self.search.tick()
            # The least index, which is Bland's rule, cannot cycle.
            entering = improving[0] if stalled > _STALL else max(improving, key=gains.__getitem__)
            direction = factors.solve(self.columns[entering])
            blocking = (j for j, rate in direction.items() if rate > 0)
            step, leaving = min((levels.get(j, 0) / direction[j], j) for j in blocking)
            stalled = 0 if step else stalled + 1
            for j, rate in direction.items():
                levels[j] = levels.get(j, 0) - step * rate
            levels[entering], change = step, gains[entering] / direction[leaving]
            for r, a in factors.solve_transposed({leaving: change}).items():
                prices[r] = prices.get(r, 0) + a
                gains[self.n + r] -= a
                for j, entry in self.rows[r].items():
                    gains[j] -= a * entry
            self._basis ^= {entering, leaving}
            factors.exchange(entering, leaving, direction)
            if len(factors.exchanges) > _EXCHANGES:
                factors = self._factored()
        point = [from_flint(levels.get(j, fmpq())) for j in range(self.n)]
        return Optimum(point, [from_flint(prices.get(r, fmpq())) for r in range(self.m)])

    def _best_by_floats(self) -> set[int]:
        """The best feasible basis that HiGHS can be led to. At worst it is that of the slacks."""
        best, value = set(range(self.n, self.n + self.m)), fmpq(-1)
        for _ in range(_ROUNDS):
            try:
                levels, _, gains = self._evaluate(self._factored())
            except ZeroDivisionError:  # floats took a singular basis for a regular one
                break
            if min(levels.values(), default=0) >= 0:
                if levels.get(0, 0) <= value:
                    break
                best, value = self._basis, levels.get(0, fmpq())
                if max(gains) <= 0:
                    break
            if not self._magnify(levels, gains):
                break
        return best

    def _factored(self) -> Factors:
        if self._factors is None or self._factors.basis != self._basis:
            self._factors = Factors({j: self.columns[j] for j in self._basis}, self.m, self.search)
        return self._factors

    def _evaluate(self, factors: Factors) -> tuple[Terms, Terms, list[fmpq]]:
        """The basic variables' levels, the rows' prices, and each variable's gain per unit."""
        levels = factors.solve({r: bound for r, bound in enumerate(self.bounds) if bound})
        prices = factors.solve_transposed({0: fmpq(1)} if 0 in self._basis else {})
        gains = [-dot(column, prices) for column in self.columns]
        gains[0] += 1
        return levels, prices, gains

    def _magnify(self, levels: Terms, gains: list[fmpq]) -> bool:
        """Let HiGHS mend the basis, with its worst fault scaled up to 1. Say if it has changed.

        Negative levels are mended first, and then gains, which may take a long step.
        """
        import highspy
        import numpy as np

        from verify.solve.lp.highs import solved

        if (unit := -min(levels.values(), default=fmpq())) > 0:
            gains = [min(gain, fmpq()) for gain in gains]
        else:
            unit, self._gain_unit = fmpq(1), max(gains)
        count, status = len(self.columns), highspy.HighsBasisStatus
        floors = np.zeros(count)
        for j, level in levels.items():  # a variable far above 0 is free, and so stays basic
            floors[j] = -float(level / unit) if level < unit * _FAR else -np.inf
        costs = np.array([float(min(-gain / self._gain_unit, fmpq(_FAR))) for gain in gains])
        highs = self._loaded(count, [0.0] * self.m, [0.0] * self.m)
        every = np.arange(count, dtype=np.int32)
        highs.changeColsBounds(count, every, floors, np.full(count, np.inf))
        highs.changeColsCost(count, every, costs)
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
