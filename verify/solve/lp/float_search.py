"""The float stage: column generation that guesses the optimal basis. It decides nothing.

Each level works in coordinates δ_i = (values_i - centre_i)·demand_i / UNIT around a centre, and
minimises max_j (shares_j·δ - loss_j) over Σ δ = 0. The next level moves the centre to that
minimum and magnifies by ZOOM, so doubles gain six digits a level.
"""

import random
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from verify.solve.lp.descent import Floats, descend
from verify.solve.lp.highs import new_solver, solved
from verify.solve.lp.oracle import Oracle, Values
from verify.solve.lp.simplex import Hint
from verify.solve.progress import Search

UNIT = 10**12
ZOOM = 10**6
TOLERANCE = 1e-9
SMOOTHING = [0.9, 0.6, 0.0]  # weight of the best point so far; lowered after each miss
# The centre may already be the minimum, and then cuts next to it are the best. So this weight is
# tried first, for a few rounds or until it misses or finds a lower point.
HUGGING = 0.99999
FAR = 1e6  # larger costs cannot matter at this level, and would upset the LP solver
COST_SCALE = 1e2
WEIGHT_SCALE = 1e3  # the weights sum to this, which makes HiGHS's tolerance on them finer
FLAT = 1e-14  # a point this close to the master's bound is a minimum, though not a vertex
SMOOTH = 2000  # arcs for each row, from which the search starts with a quasi-Newton descent
MAX_LEVELS = 10
GATHER = 1000  # the final queries are moved this many times closer to the minimum
LARGEST = 10**280  # value that doubles can still magnify


class Cut(NamedTuple):
    values: Values
    shares: Floats
    loss: float


class Master:
    """The LP over the columns found so far. Its variables are c, the surpluses, then the cuts."""

    def __init__(self, floors: Floats, search: Search) -> None:
        self.search = search
        self.m = m = len(floors)
        self.cuts: list[Cut] = []
        self.highs = new_solver(
            presolve="off",
            simplex_strategy=4,  # primal, since a new column leaves the basis feasible
            simplex_scale_strategy=0,
            simplex_iteration_limit=1000 + 100 * m,
        )
        self.rows = np.arange(m + 1, dtype=np.int32)
        bounds = np.append(np.zeros(m), WEIGHT_SCALE)
        self.highs.addRows(m + 1, bounds, bounds, 0, [], [], [])
        self.highs.addCol(0.0, -np.inf, np.inf, m, self.rows[:m], -np.ones(m))
        costs, zeros = floors * COST_SCALE, np.zeros(m)
        self.highs.addCols(
            m, costs, zeros, zeros + np.inf, m, self.rows[:m], self.rows[:m], zeros - 1
        )

    def add(self, cut: Cut) -> None:
        self.cuts.append(cut)
        entries = np.append(cut.shares, 1.0)
        self.highs.addCol(cut.loss * COST_SCALE, 0.0, np.inf, self.m + 1, self.rows, entries)

    def solve(self) -> bool:
        if not solved(self.highs, self.search):
            return False
        solution = self.highs.getSolution()
        duals = np.array(solution.row_dual) / COST_SCALE
        primal = (np.array(solution.col_value) / WEIGHT_SCALE).tolist()
        self.delta, self.height, self.lower = duals[:-1], -duals[-1], primal[0]
        basic = sorted(int(j) for j in self.highs.getBasicVariables()[1])
        self.basic = [j - self.m - 1 for j in basic if j > self.m]
        self.weights = [primal[j] for j in basic if j > self.m]
        self.loose = [j - 1 for j in basic if 0 < j <= self.m]
        return True

    def mixture(self) -> list[tuple[float, Values]]:
        ranked = sorted(zip(self.weights, self.basic, strict=True), reverse=True)
        return [(weight, self.cuts[j].values) for weight, j in ranked]

    def prune(self) -> None:
        """Drop the columns furthest from entering, since a dense LP slows with its width."""
        if len(self.cuts) < 3 * self.m + 20:
            return
        slack = np.array(self.highs.getSolution().col_dual[self.m + 1 :])
        slack[self.basic] = -np.inf
        dropped = np.sort(np.argsort(slack, kind="stable")[2 * self.m + 10 :])
        self.highs.deleteCols(len(dropped), (dropped + self.m + 1).astype(np.int32))
        gone = set(dropped.tolist())
        self.cuts = [cut for j, cut in enumerate(self.cuts) if j not in gone]


class FloatSearch:
    def __init__(
        self, oracle: Oracle[Any], search: Search, gap: Fraction | None, target: Fraction | None
    ) -> None:
        self.oracle, self.search = oracle, search
        self.gap = None if gap is None or gap < 1e-13 else float(min(gap, Fraction(1))) / 2
        self.target = np.inf if target is None else float(target) - TOLERANCE
        self.demand = np.array([float(d) for d in oracle.demand])
        self.jitter = random.Random(0)
        self.hint = Hint([])
        self.rounds = 0
        self.tilt = np.zeros(len(self.demand))

    def run(self, seeds: Sequence[Values] = (), tilt: Sequence[float] = (), depth: int = 1) -> Hint:
        """Refine until a magnified level needs no new column.

        With a `tilt`, it is the least of q_i / demand_i - tilt_i that is maximised. The search
        starts from the first of the `seeds`, and magnifies at least `depth` times.
        """
        if self.demand.min() < 1e-200:
            return self.hint
        m = len(self.demand)
        if tilt:
            self.tilt = np.array(tilt)
        seeds = seeds or self.oracle.seeds(self.search)
        queries = [self._normalised(values) for values in seeds]
        centre = queries[0] if queries else tuple(int(UNIT / (m * d)) for d in self.demand)
        for level in range(depth + MAX_LEVELS):
            before = self.rounds
            outcome = self._level(centre, queries or [centre])
            if outcome is None or max(outcome[0]) > LARGEST:
                break
            if level >= depth and self.rounds == before:
                return self._gathered(outcome[0]) if self.oracle.unsettled < 1 else self.hint
            centre, *queries = (tuple(ZOOM * v for v in values) for values in outcome)
        return self.hint

    def _gathered(self, minimum: Values) -> Hint:
        """The same columns under names close to the minimum, which the checker evaluates sooner.

        A column that is best at the minimum and at its query is best all the way between.
        """

        def closer(values: Values) -> Values:
            moved = tuple(y + (v - y) // GATHER for v, y in zip(values, minimum, strict=True))
            return moved if self.estimate(moved)[0] == self.estimate(values)[0] else values

        return self.hint._replace(queries=list(map(closer, self.hint.queries)))

    def _normalised(self, values: Values) -> Values:
        paid = self.oracle.paid(values)
        return tuple(v * UNIT * paid.denominator // paid.numerator for v in values)

    def _level(self, centre: Values, queries: list[Values]) -> list[Values] | None:
        """Solve one level. Return the minimum and the queries to keep, or None to stop."""
        self.estimate = self.oracle.estimator(centre, UNIT)
        prices = np.array([float(v) for v in centre]) * self.demand / UNIT
        master = Master(np.minimum(prices, FAR), self.search)

        def ask(values: Values) -> Cut:
            self.search.tick()
            shares, loss = self.estimate(values)
            return Cut(values, np.asarray(shares) - self.tilt, loss)

        for cut in map(ask, queries):
            if cut.loss < FAR:
                master.add(cut)
        if not master.cuts:
            master.add(ask(centre))
        best, least, smoothings = np.zeros(len(centre)), 0.0, [HUGGING, *SMOOTHING]
        if not self.hint.queries and len(queries) == 1 and self.oracle.cost > SMOOTH * len(centre):

            def probe(delta: Floats) -> tuple[float, Floats]:
                master.add(cut := ask(self._values(centre, delta)))
                self._offer(cut, prices + delta)
                return float(cut.shares @ delta) - cut.loss, cut.shares

            best, least = descend(probe, prices)
        for done in range(200 + 100 * len(centre)):
            if done == 3 * len(centre):
                smoothings = SMOOTHING
            if not master.solve():
                return None
            mixture = master.mixture()
            self.hint = Hint([values for _, values in mixture], master.loose)
            if not self.tilt.any():
                self.search.offer_mixture(master.lower, mixture)
            if master.lower >= self.target or (self.gap and self.search.gap <= self.gap):
                return None
            tolerance = TOLERANCE * max(1.0, float(np.abs(master.delta).max()))
            if least - master.height < FLAT:
                return self._settle(master, self._values(centre, best, jitter=False))
            for smoothing in smoothings:
                delta = smoothing * best + (1 - smoothing) * master.delta
                cut = ask(self._values(centre, delta))
                self._offer(cut, prices + delta)
                if (height := float(cut.shares @ delta) - cut.loss) < least:
                    best, least, smoothings = delta, height, SMOOTHING
                if cut.shares @ master.delta - cut.loss > master.height + tolerance:
                    break
                smoothings = SMOOTHING
            else:
                return self._settle(master, self._values(centre, master.delta, jitter=False))
            self.rounds += 1
            master.prune()
            master.add(cut)
        return None

    def _offer(self, cut: Cut, prices: Floats) -> None:
        point = np.maximum(prices, 0)
        self.search.offer_values(float((cut.shares + self.tilt) @ point / point.sum()), cut.values)

    def _settle(self, master: Master, minimum: Values) -> list[Values]:
        kept = [cut.values for cut in master.cuts[-len(minimum) :]]
        self.hint = self.hint._replace(dual=minimum)
        return [minimum, *dict.fromkeys([*self.hint.queries, *kept])]

    def _values(self, centre: Values, delta: Floats, *, jitter: bool = True) -> Values:
        """The jitter keeps queries off exact ties, which floats and integers may break apart."""
        steps = (delta * UNIT / self.demand).tolist()
        noise = self.jitter.randbytes(len(centre)) if jitter else bytes(len(centre))
        moved = zip(centre, steps, noise, strict=True)
        return tuple(max(v + round(step), 0) + (extra >> 2) for v, step, extra in moved)
