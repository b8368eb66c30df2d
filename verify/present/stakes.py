"""An adversary's plays, gathered by situation, and the best that a scheme can do against them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from verify.model.instance import Instance
from verify.model.policies import Elements, Move, Play, renamed


class Stake(NamedTuple):
    """After the arrivals `seen`, with `selected` held, some play shows `element`.

    `stake` is the weight of the plays in which it is the target. Being willing to accept it wins
    the stake and loses `cost` later; that is None if it does not fit. `worth` is the most that can
    be won from this arrival on.
    """

    seen: Elements
    selected: Elements
    element: int
    stake: Fraction
    cost: Fraction | None
    worth: Fraction


def first_move(play: Play) -> Move | None:
    """An order that is fixed in advance is a plan that goes on the same way whatever happens."""
    if not isinstance(play.plan, list):
        return play.plan
    move = None
    for i in reversed(play.plan):
        move = Move(i, move, move)
    return move


def can_be_selected(instance: Instance, selected: Elements, i: int) -> bool:
    return instance.x[i] > 0 and instance.is_feasible([*selected, i])


def stakes(
    instance: Instance, symmetries: tuple[Elements, ...], plays: Sequence[Play]
) -> list[Stake]:
    """Earliest first, and under the names that the symmetries give the arrivals."""
    due: dict[tuple[Elements, Elements], dict[int, Fraction]] = defaultdict(dict)

    def follow(
        play: Play, move: Move | None, names: Elements, seen: Elements, held: Elements
    ) -> None:
        shown = play.target if move is None else move.next
        names = renamed(symmetries, names, seen, shown)
        i, here = names[shown], due[seen, held]
        here[i] = here.get(i, Fraction(0)) + (play.weight if move is None else 0)
        if move is not None:
            follow(play, move.rejected, names, (*seen, i), held)
            if can_be_selected(instance, held, i):
                follow(play, move.selected, names, (*seen, i), tuple(sorted((*held, i))))

    def arrivals(seen: Elements, held: Elements) -> Iterator[Stake]:
        for i, stake in sorted(due.get((seen, held), {}).items()):
            skipped = worth((*seen, i), held)
            if instance.is_feasible([*held, i]):
                cost = instance.x[i] * (skipped - worth((*seen, i), tuple(sorted((*held, i)))))
                yield Stake(seen, held, i, stake, cost, skipped + max(stake - cost, Fraction(0)))
            else:
                yield Stake(seen, held, i, stake, None, skipped)

    @cache
    def worth(seen: Elements, held: Elements) -> Fraction:
        return sum((row.worth for row in arrivals(seen, held)), Fraction(0))

    for play in plays:
        if play.weight:
            follow(play, first_move(play), tuple(range(instance.n)), (), ())
    situations = sorted(due, key=lambda pair: (len(pair[0]), pair[0], len(pair[1]), pair[1]))
    return [row for situation in situations for row in arrivals(*situation)]
