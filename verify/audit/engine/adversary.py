"""Each element's worst order, or worst adaptive strategy, from the runs in every order.

The runs are put in a tree of what the adversary sees: only the arrivals if it fixes the order in
advance, and also who was active and selected if it adapts. Backward induction then finds the
least chance that it can leave to an element.
"""

from dataclasses import dataclass, field

from flint import fmpq

from verify.audit.engine.explore import Explorer, Tally
from verify.audit.intercept.draws import ZERO
from verify.audit.report import AdversaryMove, WorstCase
from verify.audit.subject.run import Elements, Input, Moment
from verify.model.bits import mask_of, members

Sight = tuple[Elements, int, int]  # the arrivals so far, the active and the selected
_START: Sight = (), 0, 0


@dataclass
class _Node:
    """For each next element: the mass of the runs that keep it, and the sights that can follow."""

    kept: dict[int, fmpq] = field(default_factory=dict)
    following: dict[int, set[Sight]] = field(default_factory=dict)


class OrderGame:
    def __init__(self, explorer: Explorer, tally: Tally, *, adaptive: bool) -> None:
        self._explorer, self._tally, self._adaptive = explorer, tally, adaptive
        self._n = len(explorer.player.inputs.x)
        self._nodes: dict[Sight, _Node] = {}
        for given, law in tally.by_input.items():
            for selected, mass in law.items():
                sights = self._sights(given, selected)
                for i, sight, after in zip(given.order, sights, sights[1:], strict=False):
                    node = self._nodes.get(sight) or self._nodes.setdefault(sight, _Node())
                    node.following.setdefault(i, set()).add(after)
                    if (selected & given.active) >> i & 1:
                        node.kept[i] = node.kept.get(i, ZERO) + mass

    def _sights(self, given: Input, selected: int) -> list[Sight]:
        sights, seen = [_START], 0
        for count, i in enumerate(given.order, 1):
            if self._adaptive:
                seen |= 1 << i
            sights.append((given.order[:count], given.active & seen, selected & seen))
        return sights

    def worst_case(self, target: int) -> tuple[fmpq, WorstCase]:
        """The least probability that the target is active and selected, and how it comes about."""
        choices: dict[Sight, int] = {}
        least = self._solve(_START, target, choices)
        moves, sights = [], [_START]
        for sight in sights:
            order, active, selected = sight
            moves.append(AdversaryMove(order, members(active), members(selected), choices[sight]))
            if choices[sight] != target:
                sights += sorted(self._nodes[sight].following.get(choices[sight], set()))
        moment = self._passed_over(target, choices)
        trace = moment and moment.trace()
        if self._adaptive:
            return least, WorstCase(target, None, tuple(moves), trace)
        first = tuple(move.next for move in moves)
        order = (*first, *(i for i in range(self._n) if i not in first))
        return least, WorstCase(target, order, None, trace)

    def _solve(self, sight: Sight, target: int, choices: dict[Sight, int]) -> fmpq:
        """Each of the k elements left came next in 1/k of the runs, and the adversary picks one."""
        left = members((1 << self._n) - 1 & ~mask_of(sight[0]))
        node = self._nodes.get(sight) or _Node()  # no run goes on from where the code failed
        worth = {target: node.kept.get(target, ZERO)}
        for i in left:
            if i != target and worth[target]:
                later = (self._solve(after, target, choices) for after in node.following.get(i, ()))
                worth[i] = sum(later, ZERO)
        choices[sight] = min(worth, key=worth.__getitem__)
        return len(left) * worth[choices[sight]]

    def _passed_over(self, target: int, choices: dict[Sight, int]) -> Moment | None:
        """The likeliest run against this adversary in which the target is active but not taken."""
        candidates = [
            (mass, given, selected)
            for given, law in self._tally.by_input.items()
            for selected, mass in law.items()
            if (given.active & ~selected) >> target & 1
            and given not in self._tally.unfinished
            and self._obeys(given, selected, target, choices)
        ]
        if not candidates:
            return None
        _, given, selected = max(candidates, key=lambda candidate: candidate[0])
        moment = self._explorer.find(self._tally, given, mask_of(given.order), selected)
        return self._explorer.player.inputs.given_order(moment)

    def _obeys(self, given: Input, selected: int, target: int, choices: dict[Sight, int]) -> bool:
        order = given.order[: given.order.index(target) + 1]
        if choices[_START] != order[0]:
            return False
        steps = zip(order, self._sights(given, selected), strict=False)
        return all(choices.get(sight) == i for i, sight in steps)
