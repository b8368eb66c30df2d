"""The exact stage: a simplex method with column generation that ends from any start.

    maximise c  subject to  Σ_j q_ij λ_j - demand_i c - surplus_i = 0,  Σ_j λ_j = 1

Variable 0 is c, which is free and always basic; 1..m are the surpluses; then come the columns.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import count
from operator import mul
from typing import Generic, NamedTuple

from flint import fmpq

from verify.model.rational import from_flint, primitive, ratio
from verify.solve.lp.linalg import Basis, independent
from verify.solve.lp.oracle import Column, Oracle, P, Values
from verify.solve.progress import Search

ARTIFICIAL = -1
_NEARLY_TIGHT = 45  # bits
_FEW_PIVOTS = 3
_STALL = 50  # degenerate pivots in a row before Bland's rule, which cannot cycle, takes over


class Hint(NamedTuple):
    """A guess at the optimal basis: its columns, the rows that are not tight, and its dual."""

    queries: Sequence[Values]
    loose: Sequence[int] = ()
    dual: Values | None = None


class Simplex(Generic[P]):
    def __init__(self, oracle: Oracle[P], hint: Hint, search: Search) -> None:
        self.oracle, self.search = oracle, search
        self.m = m = len(oracle.demand)
        self.demand, self.unit = oracle.whole_demand, oracle.demand_unit
        self.vectors = {0: [-d for d in self.demand] + [0]}
        for i in range(m):
            self.vectors[i + 1] = [0] * i + [-1] + [0] * (m - i)
        self.columns: dict[int, Column[P]] = {}
        self._indices = count(m + 1)
        self.pivots = self._stalled = 0
        self.dual: Values | None = None
        self.latest: tuple[Fraction, Values] | None = (
            None  # what the last dual earns, and that dual
        )
        columns = oracle.columns(hint.queries or [oracle.evenly()], search)
        pool = [self.add(column) for column in columns]
        self.guess = hint.dual or self.columns[pool[0]].values
        self._factor(self._completed(pool, hint.loose))
        self._lift()

    def add(self, column: Column[P]) -> int:
        index = next(self._indices)
        self.columns[index] = column
        self.vectors[index] = list(primitive([*column.q, column.scale]))
        return index

    def _completed(self, pool: list[int], loose: Sequence[int]) -> list[int]:
        """A basis with as much of the hint as is independent, or else with its first column."""
        surpluses = range(1, self.m + 1)
        if len(pool) > 1:
            wanted = list(dict.fromkeys([0, *pool, *(i + 1 for i in loose), *surpluses]))
            found = [wanted[k] for k in independent([self.vectors[j] for j in wanted])]
            if len(found) == self.m + 1 and found[0] == 0:
                return found
        first = self.vectors[pool[0]]
        tightest = min(surpluses, key=lambda j: fmpq(first[j - 1], self.demand[j - 1]))
        return [0, pool[0], *(j for j in surpluses if j != tightest)]

    def _matrix(self, columns: list[list[int]]) -> Basis:
        return Basis(columns, self.search)

    def _factor(self, basis: list[int]) -> None:
        self.basis = basis
        self.matrix = self._matrix([self.vectors[j] for j in basis])
        self.levels = self.matrix.solve([0] * self.m + [1])

    def _lift(self) -> None:
        """If levels are negative, bring in one artificial variable that lifts them all."""
        negative = [k for k in range(1, self.m + 1) if self.levels[k] < 0]
        if negative:
            vectors = [self.vectors[self.basis[k]] for k in negative]
            sizes = [max(map(abs, vector)).bit_length() for vector in vectors]
            factors = [1 << max(sizes) - size for size in sizes]  # so that all weigh alike
            rows = zip(*vectors, strict=True)
            self.vectors[ARTIFICIAL] = [-sum(map(mul, factors, row)) for row in rows]
            _, place = min((self.levels[k] / f, k) for k, f in zip(negative, factors, strict=True))
            self._factor([ARTIFICIAL if k == place else j for k, j in enumerate(self.basis)])

    def run(self, target: Fraction | None = None, pivots: int | None = None) -> bool:
        """Pivot to the optimum, which sets `dual`, or until the value reaches `target`.

        Return False if that takes more than `pivots` in all.
        """
        guessed = False
        while True:
            if ARTIFICIAL in self.basis:
                # Phase one needs no new column, since any single column is feasible.
                entering = self._entering(self.matrix.prices(self.basis.index(ARTIFICIAL), 1))
                if entering is None:
                    raise ArithmeticError("phase one stalled")
            elif target is not None and self.value >= target:
                return True
            else:
                self._offer()
                if not guessed and self._confirm_guess():
                    return True
                guessed = True
                prices = self.matrix.prices(0, -1)
                entering = self._entering(prices) or self._generate(prices)
                if entering is None:
                    return True
            if pivots is not None and self.pivots >= pivots:
                return False
            self.search.tick()
            self._pivot(entering)

    def _offer(self) -> None:
        if self.search.deadline is not None or self.search.report:
            held = [(weight, column.values) for weight, column in self.mixture()]
            self.search.offer_mixture(float(self.value), held)

    def _confirm_guess(self) -> bool:
        """Try the guessed dual, made exactly tight wherever it is tight or nearly so.

        A degenerate optimum, as symmetric instances have, belongs to many bases, and it can take
        very many pivots to reach one whose own dual proves it.
        """
        paid = sum(map(mul, self.guess, self.demand))
        if all(self.levels) or not paid:
            return False
        guess = [value * int(self.levels[0].q) for value in self.guess]
        guess.append(-paid * int(self.levels[0].p))
        costs = [sum(map(mul, guess, self.vectors[j])) for j in self.basis]
        for k, j in enumerate(self.basis[1:], 1):
            size = sum(map(abs, map(mul, guess, self.vectors[j]))) if j > self.m else max(guess)
            if self.levels[k] or abs(costs[k]) << _NEARLY_TIGHT < size:
                costs[k] = 0
        values = primitive(self.matrix.prices_for(costs)[:-1])
        if min(values) >= 0 and self.oracle.value(values) == self.value * self.oracle.paid(values):
            self.dual = values
        return self.dual is not None

    def _entering(self, prices: list[int]) -> int | None:
        """A known variable that improves the objective: surpluses first, then the best column."""
        surpluses = [i + 1 for i in range(self.m) if prices[i] < 0]
        bland = self._stalled > _STALL
        if surpluses:
            return surpluses[0] if bland else min(surpluses, key=lambda j: prices[j - 1])
        best, basic = None, set(self.basis)
        for j in self.columns:
            if j not in basic and (gain := sum(map(mul, prices, self.vectors[j]))) > 0:
                if bland:
                    return j
                rate = fmpq(gain, self.vectors[j][-1])
                if best is None or rate > best[0]:
                    best = rate, j
        return None if best is None else best[1]

    def _pivot(self, entering: int) -> None:
        vector = self.vectors[entering]
        direction = self.matrix.solve(vector)
        blocking = [k for k in range(1, self.m + 1) if direction[k] > 0]
        if not blocking:
            raise ArithmeticError("the LP seems unbounded")
        step, _, place = min((self.levels[k] / direction[k], self.basis[k], k) for k in blocking)
        self._stalled = 0 if step else self._stalled + 1
        self.pivots += 1
        self.basis[place] = entering
        self.levels = self.matrix.exchange(place, vector, self.levels, direction)

    def _generate(self, prices: list[int]) -> int | None:
        """A new column that improves the objective, named by short values if those will do."""
        values, cost = tuple(prices[:-1]), -prices[-1]
        # After a few pivots the basis is unlikely to be optimal, so that is tested last.
        if self.pivots <= _FEW_PIVOTS and self._earned(values, self.oracle.value(values)) <= cost:
            self.dual = values
            return None
        paid, precision = sum(map(mul, values, self.demand)), 64
        while True:
            shift = paid.bit_length() - self.unit.bit_length() - precision
            query = tuple(v >> shift for v in values) if shift > precision else values
            column = self.oracle.column(query)
            if column.earns(values) > cost * column.scale:
                if self.pivots > _FEW_PIVOTS:
                    self._earned(query, ratio(column.earns(query), column.scale))
                return self.add(column)
            if query is values:
                self.dual = values
                return None
            precision *= 4

    def _earned(self, values: Values, earned: Fraction) -> Fraction:
        """Note what the best column earns from these values, which bounds the optimum."""
        if paid := sum(map(mul, values, self.demand)):
            upper = earned.numerator * self.unit / (earned.denominator * paid)
            self.search.offer_values(upper, values)
            self.latest = earned, values
        return earned

    def hint(self) -> Hint:
        queries = [self.columns[j].values for j in self.basis if j > self.m]
        return Hint(queries, [j - 1 for j in self.basis if 1 <= j <= self.m], self.guess)

    @property
    def value(self) -> Fraction:
        return from_flint(self.levels[0] * self.unit)

    def mixture(self) -> list[tuple[Fraction, Column[P]]]:
        return [
            (from_flint(level * self.vectors[j][-1]), self.columns[j])
            for j, level in sorted(zip(self.basis, self.levels, strict=True))
            if j > self.m and level
        ]

    def shares(self) -> list[Fraction]:
        """q_i / demand_i under the mixture."""
        found = [self.value] * self.m
        for j, level in zip(self.basis, self.levels, strict=True):
            if 1 <= j <= self.m and level:
                found[j - 1] = from_flint((self.levels[0] + level / self.demand[j - 1]) * self.unit)
        return found
