"""From a solution of the game's LP to a scheme, an adversary, and exactly what each proves.

Any scheme proves a lower bound and any adversary an upper bound, so a rounded solution in floats
is already a bracket.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from fractions import Fraction
from math import ceil, floor
from typing import Any

from flint import fmpq

from verify.model.certificate import Certificate
from verify.model.instance import Instance
from verify.model.policies import Coin, CoinPolicy, Elements, Move, Play
from verify.model.rational import from_flint, over_common_denominator, ratio, to_flint
from verify.solve.adversaries.tree import Aim, Position, Tree
from verify.solve.lp.maximin import decimal_unit
from verify.solve.lp.sparse import Optimum, SparseSolver
from verify.solve.progress import OutOfTimeError, Search

Found = tuple[Certificate, list[Fraction | None]]
Willing = dict[tuple[Position, int], fmpq]
_STOPPED_PRECISION = Fraction(1, 10**9)


def solve_game(
    instance: Instance, gap: Fraction | None, max_states: int, search: Search
) -> tuple[Found, bool]:
    """The certificate with the selectabilities, and whether the deadline cut the search short."""
    if not instance.owed:
        return _without_coins(instance, Fraction(1)), False
    tree = rough = None
    try:
        search.enter("building states")
        tree = Tree(instance, max_states, search)
        solver = SparseSolver(tree.program, search)
        search.enter("searching")
        rough = solver.approximate()
        if gap and rough:
            found = _bracket(tree, rough, gap)
            if found[0].upper - found[0].lower <= gap:
                return found, False
        search.enter("finishing exactly")
        point, multipliers = solver.exact()
        willing = _willingness(tree, point, lambda p: p)
        return _assembled(tree, willing, over_common_denominator(multipliers)[0]), False
    except OutOfTimeError:
        if tree is None:
            return _without_coins(instance, Fraction(0)), True
        if rough is None:
            greedy = {(here, i): fmpq(1) for here, i in _choices(tree)}
            return _assembled(tree, greedy, None), True
        return _bracket(tree, rough, _STOPPED_PRECISION), True


def _without_coins(instance: Instance, lower: Fraction) -> Found:
    scheme = ((Fraction(1), CoinPolicy((), ())),)
    shares: list[Fraction | None] = [Fraction(0) if owed else None for owed in instance.demand]
    return Certificate(instance, lower, Fraction(1), scheme, None), shares


def _bracket(tree: Tree, rough: Optimum, gap: Fraction) -> Found:
    coarse = decimal_unit(gap)
    fine = min(100 * coarse, 10**15)
    willing = _willingness(tree, rough.point, lambda p: Fraction(round(p * fine), fine))
    weights = [max(round(price * fine * 1000), 0) for price in rough.multipliers]
    return _assembled(tree, willing, weights, coarse)


def _assembled(
    tree: Tree, willing: Willing, multipliers: Sequence[int] | None, unit: int | None = None
) -> Found:
    """With a `unit`, the bounds are rounded outwards to multiples of 1 / unit."""
    instance, worst = tree.instance, _worst_cases(tree, willing)
    shares: list[Fraction | None] = [None] * instance.n
    for i in instance.owed:
        shares[i] = from_flint(worst[tree.lowest((), i)])
    lower = min(share for share in shares if share is not None)
    upper, plays = _Adversary(tree, multipliers).result() if multipliers else (Fraction(1), None)
    if unit:
        lower, upper = Fraction(floor(lower * unit), unit), Fraction(ceil(upper * unit), unit)
    policy = CoinPolicy(tree.symmetries.listed, tuple(_coins(tree, willing)))
    return Certificate(instance, lower, upper, ((Fraction(1), policy),), None, plays), shares


def _choices(tree: Tree) -> Iterator[tuple[Position, int]]:
    return ((here, i) for here in tree.positions for i in here.branches if here.fitting >> i & 1)


def _willingness(tree: Tree, point: Sequence[Any], rounded: Callable[[Any], Fraction]) -> Willing:
    """The chance of accepting at each choice. Where nothing else fits any more, it is 1."""
    variables, found = tree.program.variables, {}
    for here, i in _choices(tree):
        there, willing = point[variables["r", here.number]], point[variables["z", here.number, i]]
        chance = rounded(min(max(willing / there, 0), 1)) if there > 0 else Fraction(0)
        found[here, i] = to_flint(Fraction(chance)) if here.branches[i].skip else fmpq(1)
    return found


def _worst_cases(tree: Tree, willing: Willing) -> dict[int, fmpq]:
    """The selectability of the lowest element of each kind, against its own worst adversary."""
    reach: defaultdict[Position | None, fmpq] = defaultdict(fmpq, {tree.root: fmpq(1)})
    accepted: defaultdict[Hashable, fmpq] = defaultdict(fmpq)
    for here in tree.positions:
        for i, (skip, take) in here.branches.items():
            ready = reach[here] * willing.get((here, i), 0)
            accepted[Aim(here, i) if tree.adaptive else (here.seen, i)] += ready
            reach[take] += ready * tree.x[i]
            reach[skip] += reach[here] - ready * tree.x[i]
    if not tree.adaptive:
        worst: dict[int, fmpq] = {}
        for seen, i in tree.targets:
            kind = tree.lowest((), i)
            worst[kind] = min(worst.get(kind, fmpq(1)), accepted[seen, i])
        return worst
    least: dict[Aim | None, fmpq] = {None: fmpq()}
    for aim, (_, *waiting) in reversed(tree.options.items()):
        later = (least[option.after[0]] + least[option.after[1]] for option in waiting)
        least[aim] = min([accepted[aim], *later])
    return {i: least[tree.aim(tree.root, i)] for _, i in tree.targets}


def _coins(tree: Tree, willing: Willing) -> Iterator[Coin]:
    """A coin for each selected set that can come up, since a certificate knows no merged states."""
    reached: list[tuple[Position | None, Elements]] = [(tree.root, ())]
    for here, selected in reached:
        if here is None:
            continue
        for i, (skip, take) in here.branches.items():
            if chance := willing.get((here, i), fmpq()):
                yield Coin(here.seen, selected, i, from_flint(chance))
                reached.append((take, tuple(sorted((*selected, i)))))
            if chance * tree.x[i] < 1:
                reached.append((skip, selected))


class _Adversary:
    """Peels the LP's multipliers into deterministic plays, and finds the best reply to them."""

    def __init__(self, tree: Tree, multipliers: Sequence[int]) -> None:
        self.tree, self.left = tree, list(multipliers)
        self.due: defaultdict[Hashable, int] = defaultdict(int)  # weight of showing the target
        self.plays: list[tuple[int, int, list[int] | Move | None]] = []
        identity = tree.symmetries.identity
        for (seen, target), row in tree.targets.items():
            if not tree.adaptive and self.left[row]:
                self.due[seen, target] = self.left[row]
                self.plays.append((self.left[row], target, list(seen)))
            while tree.adaptive and self.left[row]:
                used, shown = [row], list[Aim]()
                plan = self._plan(tree.aim(tree.root, target), target, identity, used, shown)
                weight = min(self.left[k] for k in used)
                for k in used:
                    self.left[k] -= weight
                for aim in shown:
                    self.due[aim] += weight
                self.plays.append((weight, target, plan))

    def _plan(
        self, aim: Aim | None, target: int, names: Elements, used: list[int], shown: list[Aim]
    ) -> Move | None:
        """Follow the largest multipliers. `names` maps the real elements to those of the tree."""
        if aim is None:
            return None
        here, symmetries = aim.position, self.tree.symmetries
        option = max(self.tree.options[aim], key=lambda option: self.left[option.row])
        if self.left[option.row]:  # rounding can leave nothing; the first option shows the target
            used.append(option.row)
        if option.element == aim.target:
            shown.append(aim)
            return None
        names = _then(names, symmetries.names(here.seen, names[target]))
        element = names.index(option.element)
        names = _then(names, symmetries.names(here.seen, option.element))
        rejected, selected = (self._plan(to, target, names, used, shown) for to in option.after)
        return Move(element, rejected, selected)

    def result(self) -> tuple[Fraction, tuple[Play, ...] | None]:
        tree, total = self.tree, sum(weight for weight, _, _ in self.plays)
        if not total:
            return Fraction(1), None
        best: dict[Position | None, fmpq] = {None: fmpq()}
        for here in reversed(tree.positions):
            best[here] = fmpq()
            for i, (skip, take) in here.branches.items():
                best[here] += best[skip]
                if here.fitting >> i & 1:
                    due = self.due.get(Aim(here, i) if tree.adaptive else (here.seen, i), 0)
                    best[here] += max(due - tree.x[i] * (best[skip] - best[take]), fmpq())
        plays = (Play(ratio(weight, total), target, plan) for weight, target, plan in self.plays)
        return from_flint(best[tree.root] / total), tuple(sorted(plays, key=lambda p: -p.weight))


def _then(first: Elements, second: Elements) -> Elements:
    return tuple([second[name] for name in first])
