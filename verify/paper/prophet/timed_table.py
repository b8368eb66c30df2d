"""Theorem 14's algorithm with its clock fixed, which makes it a member of Φ*.

The sorted arrival times are independent of the order and of the values, so they are only the
algorithm's private coins. Going backwards, each history (seen, selected) is given the one time at
which the rule for the next arrival does best. No distribution of times can do better than that,
so the table earns at least the algorithm's expected value, and its q is rational.
"""

from collections.abc import Iterator
from functools import cache
from itertools import accumulate

from verify.model.bits import mask_of, members
from verify.model.rational import over_common_denominator
from verify.paper.prophet.random_order import Schedule
from verify.solve.states.histories import History, walk
from verify.solve.states.online import probability_scale


class TimedTable:
    """Future values are integers over `scale`."""

    def __init__(self, schedule: Schedule) -> None:
        self.instance = instance = schedule.prices.instance
        self.everything = (1 << instance.n) - 1
        self.chance, self.unit, self.scale = probability_scale(instance.x, random=True)
        self.worth = over_common_denominator(schedule.prices.y)[0]
        self.opening = {a: [0] for a in schedule.sets}  # from time 0, then at each switch of A
        for selected, i in schedule.always:
            self.opening[selected][0] |= 1 << i
        for _, pairs in schedule.switches:
            for selected in {a for a, _ in pairs}:
                self.opening[selected].append(mask_of(i for a, i in pairs if a == selected))
        self.best = cache(self._best)

    def _best(self, seen: int, selected: int) -> tuple[int, int]:
        """The future value at the best time, and the elements that are accepted at that time."""
        coming = self.everything ^ seen
        if not coming:
            return 0, 0
        stay = {i: self.best(seen | 1 << i, selected)[0] for i in members(coming)}

        def gain(i: int) -> int:
            after = self.best(seen | 1 << i, selected | 1 << i)[0]
            return self.chance[i] * (self.worth[i] * self.scale + after - stay[i])

        groups = [group & coming for group in self.opening[selected]]
        gains = accumulate(sum(map(gain, members(group))) for group in groups)
        extra, accepted = max(zip(gains, accumulate(groups), strict=True))
        return (sum(stay.values()) * self.unit + extra) // (len(stay) * self.unit), accepted

    def walk(self) -> Iterator[tuple[History, int]]:
        """The histories that can occur, each with the elements that it accepts."""
        return walk(self.instance, lambda history: self.best(history.seen, history.selected)[1])
