"""A sparse square matrix in fractions, factored by elimination, whose columns can be exchanged."""

from collections.abc import Mapping
from heapq import heapify, heappop, heappush

from flint import fmpq

from verify.solve.progress import Search

Terms = dict[int, fmpq]  # a sparse vector


def dot(terms: Terms, values: Mapping[int, fmpq]) -> fmpq:
    return sum((a * values[k] for k, a in terms.items() if k in values), fmpq())


def _subtract(target: Terms, factor: fmpq, terms: Terms) -> None:
    for k, a in terms.items():
        target[k] = target.get(k, 0) - factor * a


class Factors:
    """B has rows 0..size-1, and columns with any numbers. ZeroDivisionError if it is singular.

    Each pivot is in a column that only one row holds or, failing that, in a shortest row, so that
    little fills in.

    >>> Factors({5: {0: fmpq(2)}, 7: {0: fmpq(1), 1: fmpq(3)}}, 2, Search()).solve({1: fmpq(1)})
    {7: 1/3, 5: -1/6}
    """

    def __init__(self, columns: Mapping[int, Terms], size: int, search: Search) -> None:
        self.basis = set(columns)  # as it was factored, before any exchange
        self.exchanges: list[tuple[int, int, Terms]] = []
        self.pivots: dict[int, int] = {}  # the column of each row, in the order of elimination
        self.rows: list[Terms] = [{} for _ in range(size)]  # triangular in the end
        self.multiples: list[Terms] = [{} for _ in range(size)]  # of each row, off later ones
        for j, column in columns.items():
            for r, a in column.items():
                self.rows[r][j] = a
        self._eliminate({j: set(column) for j, column in columns.items()}, search)
        self.above: dict[int, Terms] = {j: {} for j in columns}  # each column, less its pivot
        for r, row in enumerate(self.rows):
            for j in row.keys() - {self.pivots[r]}:
                self.above[j][r] = row[j]

    def _eliminate(self, holders: dict[int, set[int]], search: Search) -> None:
        rows, pivots = self.rows, self.pivots
        lonely = [j for j, held in holders.items() if len(held) == 1]
        shortest = [(len(row), r) for r, row in enumerate(rows)]
        heapify(shortest)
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
                factor = self.multiples[r][other] = target[j] / row[j]
                _subtract(target, factor, row)
                for k in row:
                    if target[k]:
                        holders[k].add(other)
                    else:
                        del target[k]
                        holders[k].remove(other)
                heappush(shortest, (len(target), other))
            lonely += [k for k in row if len(holders[k]) == 1]
            if len(pivots) % 256 == 0:
                search.tick()

    def exchange(self, entering: int, leaving: int, direction: Terms) -> None:
        """Replace a column by one for which `solve` gave `direction`."""
        self.exchanges.append((entering, leaving, direction))

    def solve(self, right: Terms) -> Terms:
        """z, by columns, with B z = right."""
        right, found = dict(right), Terms()
        for r in self.pivots:
            if value := right.get(r):
                _subtract(right, value, self.multiples[r])
        for r, j in reversed(self.pivots.items()):
            if value := right.get(r):
                found[j] = value / self.rows[r][j]
                _subtract(right, found[j], self.above[j])
        for entering, leaving, direction in self.exchanges:
            if value := found.get(leaving):
                _subtract(found, step := value / direction[leaving], direction)
                found[entering] = step
        return {j: value for j, value in found.items() if value}

    def solve_transposed(self, right: Terms) -> Terms:
        """π, by rows, with π B = right."""
        right, found = dict(right), Terms()
        for entering, leaving, direction in reversed(self.exchanges):
            rest = right.pop(entering, 0) - dot(right, direction)
            right[leaving] = rest / direction[leaving]
        for r, j in self.pivots.items():
            if value := right.get(j):
                found[r] = value / self.rows[r][j]
                _subtract(right, found[r], self.rows[r])
        for r in reversed(self.pivots):
            if self.multiples[r] and (value := dot(self.multiples[r], found)):
                found[r] = found.get(r, 0) - value
        return {r: value for r, value in found.items() if value}
