"""The game against the unknown or the adaptive adversary, as a tree and as an LP.

A position is the arrivals so far, in order, and what has been selected. In an unknown order,
selections that leave the same options after the same arrivals are merged. The adaptive adversary
can tell them apart, so there they are not; but there an element that no longer fits is dropped,
since showing it changes nothing.

Of the arrivals that a symmetry fixing the past maps to one another, only the lowest is followed.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from math import factorial
from typing import Any, NamedTuple

from verify.model.arrivals import Adaptive
from verify.model.bits import mask_of, members
from verify.model.errors import LimitError
from verify.model.instance import Instance
from verify.model.limits import MAX_ADVERSARY_ELEMENTS, MAX_GAME_SETS, STATES_PER_GAME_ROW
from verify.model.policies import Elements, renamed
from verify.model.rational import to_flint
from verify.solve.lp.sparse import SparseProgram
from verify.solve.progress import Search
from verify.solve.states.graph import show_count
from verify.solve.symmetry import automorphisms, maximal_sets

VALUE = ("c",)


class Branch(NamedTuple):
    """Where an arrival leads if rejected, and if selected. None if nothing fits there."""

    skip: "Position | None"
    take: "Position | None"


@dataclass(eq=False)
class Position:
    number: int
    seen: Elements
    fitting: int  # the elements to come that can still be selected
    state: Any
    branches: dict[int, Branch] = field(default_factory=dict)


class Aim(NamedTuple):
    """The adaptive adversary is at `position`, and its target is the lowest of its kind there."""

    position: Position
    target: int


class Option(NamedTuple):
    """Row `row` of the LP: show `element`. Unless that is the target, `after` says what follows."""

    row: int
    element: int
    after: tuple[Aim | None, Aim | None]


class Symmetries:
    """A list of automorphisms that grows until it can lower every arrival that can be lowered."""

    def __init__(self, instance: Instance, wanted: bool) -> None:
        self.elements, self.identity = instance.owed, tuple(range(instance.n))
        self.colours = [instance.x[i] for i in self.elements]
        self.sets = maximal_sets(instance.constraint, self.elements) if wanted else None
        self.listed: tuple[Elements, ...] = ()
        self._names: dict[frozenset[int], dict[int, Elements]] = {}

    def order_count(self) -> int:
        if self.sets is None:
            return factorial(len(self.elements))
        return automorphisms(self.sets, self.colours).order_count

    def names(self, seen: Elements, i: int) -> Elements:
        """A symmetry that fixes `seen` and takes i as low as it can go."""
        if (past := frozenset(seen)) not in self._names:
            self._extend(past)
            self._names[past] = {
                j: renamed(self.listed, self.identity, seen, j) for j in self.elements
            }
        return self._names[past][i]

    def _extend(self, past: frozenset[int]) -> None:
        if self.sets is None:
            return
        pairs = zip(self.elements, self.colours, strict=True)
        colours = [(p, i if i in past else -1) for i, p in pairs]
        generators = []
        for g in automorphisms(self.sets, colours).generators:
            images = dict(zip(self.elements, (self.elements[k] for k in g), strict=True))
            generators.append(tuple(images.get(i, i) for i in self.identity))
        lowering: dict[int, Elements] = {}  # to the lowest of the element's orbit
        for lowest in self.elements:
            reached = [] if lowest in lowering else [(lowest, self.identity)]
            for i, back in reached:
                if lowering.setdefault(i, back) is back:
                    for g in generators:
                        undone = dict(zip(g, back, strict=True))
                        reached.append((g[i], tuple(undone[j] for j in self.identity)))
        for i, back in sorted(lowering.items()):
            if back[i] < i == renamed(self.listed, self.identity, tuple(past), i)[i]:
                self.listed += (back,)


class Tree:
    """The LP's variables are c and, by position h and element i:

    ("r", h): the chance of being at h, if the adversary shows those arrivals.
    ("z", h, i): the chance of being at h and willing to accept i.
    ("u", h, i): for the adaptive adversary, the least chance of passing h and then being willing
    to accept the target i.
    """

    def __init__(
        self, instance: Instance, max_states: int, search: Search, *, symmetric: bool = True
    ) -> None:
        self.instance, self.search = instance, search
        self.adaptive = isinstance(instance.arrival, Adaptive)
        self.x = [to_flint(p) for p in instance.x]
        self.most_rows = max_states // STATES_PER_GAME_ROW
        self.symmetries = self._sized_up(symmetric)
        self.program = SparseProgram(VALUE)
        self.positions: list[Position] = []
        self._merged: dict[Hashable, Position] = {}
        self._inflow: defaultdict[Position, list[Any]] = defaultdict(list)
        self.targets: dict[tuple[Elements, int], int] = {}  # the row that owes c after each prefix
        self.options: dict[Aim, list[Option]] = {}
        self.root = self._position((), mask_of(instance.owed), instance.constraint.start)
        for position in self.positions:  # which grow meanwhile, parents first
            self._expand(position)
        if self.adaptive:
            self._aim_adaptively()
        else:
            self._aim_in_advance()
        self.program.add(("unit",), [(VALUE, 1)], 1)

    def _sized_up(self, symmetric: bool) -> Symmetries:
        """Refuse at once what is plainly too large."""
        instance = self.instance
        if instance.n > MAX_ADVERSARY_ELEMENTS:
            raise LimitError(
                f"this instance has {instance.n:,} elements, and the limit against the "
                f"{instance.arrival.name} adversary is {MAX_ADVERSARY_ELEMENTS}"
            )
        if len(instance.constraint.feasible_subsets(instance.owed, MAX_GAME_SETS)) > MAX_GAME_SETS:
            raise LimitError(
                f"this instance has more than {MAX_GAME_SETS:,} feasible sets, which is the limit "
                f"against the {instance.arrival.name} adversary"
            )
        symmetries = Symmetries(instance, symmetric)
        if (rows := 5 * symmetries.order_count()) > self.most_rows:  # with nothing selected
            raise self._too_large(f"at least {show_count(rows)}")
        return symmetries

    def _too_large(self, rows: str) -> LimitError:
        return LimitError(
            f"against the {self.instance.arrival.name} adversary this instance needs an LP with "
            f"{rows} rows, and the limit is {self.most_rows:,}. It grows with --max-states, if you "
            "have the time and the memory"
        )

    def _add(self, key: Hashable, terms: list[tuple[Hashable, Any]], bound: int = 0) -> int:
        if (row := self.program.add(key, terms, bound)) >= self.most_rows:
            raise self._too_large(f"more than {self.most_rows:,}")
        if row % 2048 == 0:
            self.search.tick()
        return row

    def _position(self, seen: Elements, coming: int, state: Any) -> Position | None:
        constraint = self.instance.constraint
        if not (fitting := constraint.addable(state, coming)):
            return None
        state = constraint.forget(state, fitting)
        key = len(self.positions) if self.adaptive else (seen, fitting, state)
        if key not in self._merged:
            self._merged[key] = Position(len(self.positions), seen, fitting, state)
            self.positions.append(self._merged[key])
        return self._merged[key]

    def lowest(self, seen: Elements, i: int) -> int:
        return self.symmetries.names(seen, i)[i]

    def _followed(self, seen: Elements, fitting: int) -> Iterator[int]:
        coming = members(fitting) if self.adaptive else self.instance.owed
        return (i for i in coming if i not in seen and self.lowest(seen, i) == i)

    def _expand(self, here: Position) -> None:
        there = ("r", here.number)
        self._add(
            ("flow", here.number), [(there, 1), *self._inflow.pop(here, ())], int(not here.seen)
        )
        for i in self._followed(here.seen, here.fitting):
            seen, coming, willing = (*here.seen, i), here.fitting & ~(1 << i), ("z", here.number, i)
            fits, take = here.fitting >> i & 1, None
            if skip := self._position(seen, coming, here.state):
                self._inflow[skip].append((there, -1))
            if fits:
                self._add(("cap", here.number, i), [(willing, 1), (there, -1)])
            if fits and self.x[i]:
                take = self._position(seen, coming, self.instance.constraint.take(here.state, i))
                for position, sign in (skip, 1), (take, -1):
                    if position:
                        self._inflow[position].append((willing, sign * self.x[i]))
            here.branches[i] = Branch(skip, take)

    def _aim_in_advance(self) -> None:
        willing: dict[tuple[Elements, int], list[Any]] = {}
        willing |= {((), i): [] for i in self._followed((), mask_of(self.instance.owed))}
        for here in self.positions:
            for i in here.branches:
                terms = willing.setdefault((here.seen, i), [])
                if here.fitting >> i & 1:
                    terms.append((("z", here.number, i), -1))
        for (seen, i), terms in willing.items():
            self.targets[seen, i] = self._add(("keep", *seen, i), [(VALUE, 1), *terms])

    def aim(self, position: Position | None, target: int) -> Aim | None:
        if position is None or not position.fitting >> target & 1:
            return None
        return Aim(position, self.lowest(position.seen, target))

    def _aim_adaptively(self) -> None:
        def least(aim: Aim | None) -> list[tuple[Hashable, int]]:
            return [(("u", aim.position.number, aim.target), -1)] if aim else []

        for i in self._followed((), mask_of(self.instance.owed)):
            self.targets[(), i] = self._add(
                ("keep", i), [(VALUE, 1), *least(self.aim(self.root, i))]
            )
        for here in self.positions:
            for t in here.branches:
                own = ("u", here.number, t), 1
                row = self._add(("show", here.number, t, t), [own, (("z", here.number, t), -1)])
                options: dict[Hashable, Option] = {t: Option(row, t, (None, None))}
                for i in members(here.fitting & ~(1 << t)):
                    names = self.symmetries.names(here.seen, i)
                    skip, take = (self.aim(to, names[t]) for to in here.branches[names[i]])
                    if (key := (names[i], skip, take)) not in options:
                        terms = [own, *least(skip), *least(take)]
                        row = self._add(("show", here.number, t, i), terms)
                        options[key] = Option(row, i, (skip, take))
                self.options[Aim(here, t)] = list(options.values())
