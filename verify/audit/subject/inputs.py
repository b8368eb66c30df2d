"""Drawing the input of a run: who arrives next, who is active and what each is worth.

Each is drawn only when it is revealed, with its probability given the past. So the probability
of a run that stops early is that of what it has seen.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping
from fractions import Fraction
from math import perm
from typing import Any, Generic, TypeVar

from verify.audit.intercept.draws import Chance, Dice
from verify.audit.obstacles import CONTINUOUS
from verify.audit.setting import Setting
from verify.audit.subject.run import AuditedRun, Elements, Input, Moment
from verify.audit.values.laws import Continuous, Law
from verify.model.arrivals import Adversary, Mixture, Random
from verify.model.bits import mask_of
from verify.model.errors import InputError
from verify.model.rational import to_flint

T = TypeVar("T")
_BLOCK = 512  # scipy finds this many quantiles about as fast as one


class _Lottery(Generic[T]):
    """Outcomes in proportion to their weights."""

    def __init__(self, weights: Mapping[T, Fraction]) -> None:
        self._outcomes = [outcome for outcome, weight in weights.items() if weight]
        total = sum(weights.values())
        self._shares = tuple(to_flint(weights[outcome] / total) for outcome in self._outcomes)

    def draw(self, run: AuditedRun) -> T:
        if len(self._outcomes) == 1:
            return self._outcomes[0]
        return self._outcomes[run.chance.branch(run.selected, self._shares)]


class Inputs:
    """An adversary's orders are all tried, as if at random. A `forced` element is always active."""

    def __init__(self, setting: Setting, forced: int | None = None) -> None:
        instance = self._instance = setting.instance
        arrival = instance.arrival
        self.x = tuple(Fraction(1) if i == forced else p for i, p in enumerate(instance.x))
        self.adversarial = isinstance(arrival, Adversary)
        self.batches = [batch.elements for batch in instance.arriving]
        self._home = {i: k for k, batch in enumerate(self.batches) for i in batch}
        self._forced = forced
        self._shuffled = self.adversarial or isinstance(arrival, Random)
        self._mixture = arrival if isinstance(arrival, Mixture) else None
        self._sequence = [self.batches[k] for k in arrival.sequence or range(len(self.batches))]
        self._lotteries: dict[object, _Lottery[Any]] = {}
        self._coins = None
        if instance.joint is None and not any(batch.exclusive for batch in instance.arriving):
            self._coins = [_Lottery({False: 1 - p, True: p}) for p in self.x]
        self._laws = None
        if setting.laws is not None:
            self._laws = list(map(_outcomes, setting.laws, self.x))
        self._sampled = [law for law in self._laws or () if isinstance(law, _Quantiles)]

    def restock(self, chance: Chance) -> None:
        """To be called before each run, since scipy's time and errors are not the user's."""
        for law in self._sampled:
            law.restock(chance.dice)

    def begin(self, run: AuditedRun, given: Input | None) -> list[Elements]:
        """The batches that are to come. `reveal` may reorder them."""
        if given is not None:
            run.told = given.told
            return [self.batches[k] for k in dict.fromkeys(self._home[i] for i in given.order)]
        if self._mixture and self._mixture.known:
            plan = self._draw(run, "order", lambda: self._orders((), len(self.batches)))
            run.told = tuple(i for k in plan for i in self.batches[k])
            return [self.batches[k] for k in plan]
        return list(self._sequence)

    def reveal(
        self, run: AuditedRun, coming: list[Elements], place: int, given: Input | None
    ) -> Elements:
        """The next batch. The run learns who in it is active, and their values."""
        if given is None and len(coming) - place > 1:
            if self._shuffled:
                k = place + run.chance.branch(run.selected, len(coming) - place)
                coming.insert(place, coming.pop(k))
            elif self._mixture and not self._mixture.known:
                past = tuple(self._home[batch[0]] for batch in coming[:place])
                k = self._draw(run, past, lambda: self._orders(past, place + 1))[-1]
                coming.insert(place, coming.pop(coming.index(self.batches[k])))
        for i in coming[place]:
            if given is not None:
                active = bool(given.active >> i & 1)
                run.values += given.values[len(run.order) : len(run.order) + 1]
            elif self._laws is not None:
                value, active = self._laws[i].draw(run)
                run.values.append(value)
            elif self._coins is not None:
                active = self._coins[i].draw(run)
            else:
                active = self._correlated(run, i)
            run.order.append(i)
            run.active |= active << i
        return coming[place]

    def memory(self, run: AuditedRun) -> object:
        """All of the past on which the inputs still to come depend."""
        order = tuple(run.order) if self._mixture else frozenset(run.order)
        return order, run.told, run.active if self._instance.joint else None

    def given_order(self, moment: Moment) -> Moment:
        """An adversary's choices are no chance events, so they leave a run's probability alone."""
        if not self.adversarial or moment.mass is None:
            return moment
        return moment._replace(mass=moment.mass * perm(len(self.x), len(moment.given.order)))

    def spliced(self, one: Input, count: int, two: Input) -> Input | None:
        """An input that has the first elements of `one`, and then follows `two`, if that can be."""
        past = mask_of(one.order[:count])
        if self._mixture and (one.told, one.order[:count]) != (two.told, two.order[:count]):
            return None
        if self._instance.joint and (one.active ^ two.active) & past:
            return None
        later = [k for k, i in enumerate(two.order) if not past >> i & 1]
        order = (*one.order[:count], *(two.order[k] for k in later))
        values = (*one.values[:count], *(two.values[k] for k in later if two.values))
        return Input(order, one.active & past | two.active & ~past, values, one.told)

    def pauses(self, order: Elements) -> list[int]:
        """After how many elements of this order a decision is due, with more still to come."""
        return [k for k in range(1, len(order)) if self._home[order[k - 1]] != self._home[order[k]]]

    def require(self, given: Input) -> None:
        """Refuse a trace that comes from another kind of instance."""
        batches = dict.fromkeys(self._home[i] for i in given.order)
        if given.order != tuple(i for k in batches for i in self.batches[k]):
            raise InputError("the trace's order does not keep the instance's batches whole")
        if len(given.values) != (0 if self._laws is None else len(given.order)):
            raise InputError("a trace has values exactly if its instance has distributions")
        if (given.told is not None) != bool(self._mixture and self._mixture.known):
            raise InputError("a trace has the key 'told' exactly if the order is a known mixture")

    def _draw(self, run: AuditedRun, key: object, weights: Callable[[], Mapping[T, Fraction]]) -> T:
        if key not in self._lotteries:
            self._lotteries[key] = _Lottery(weights())
        outcome: T = self._lotteries[key].draw(run)
        return outcome

    def _orders(self, past: Elements, length: int) -> dict[Elements, Fraction]:
        """The weight of each beginning of this length, among the orders that begin with `past`."""
        weights: dict[Elements, Fraction] = defaultdict(Fraction)
        for weight, order in self._mixture.orders if self._mixture else ():
            if order[: len(past)] == past:
                weights[order[:length]] += weight
        return weights

    def _correlated(self, run: AuditedRun, i: int) -> bool:
        seen, instance = mask_of(run.order), self._instance

        def by_joint() -> dict[bool, Fraction]:
            weights = {False: Fraction(0), True: Fraction(0)}
            for weight, chosen in instance.joint or ():
                if mask_of(chosen) & seen == run.active:
                    weights[i in chosen] += weight
            return weights

        if instance.joint:
            return self._draw(run, ("joint", i, seen, run.active), by_joint)
        batch = instance.arriving[self._home[i]]
        rivals = [j for j in batch.elements if batch.exclusive and j != i]
        if self._forced in rivals or run.active & mask_of(rivals):
            return False
        left = 1 if i == self._forced else 1 - sum(self.x[j] for j in rivals if j < i)
        return self._draw(run, i, lambda: {False: left - self.x[i], True: self.x[i]})


class _Quantiles:
    """Samples of a continuous law. The top `share` of them are active."""

    def __init__(self, law: Continuous, share: Fraction) -> None:
        self._law, self._cutoff = law, 1 - share
        self._stock: list[tuple[Fraction, bool]] = []

    def draw(self, run: AuditedRun) -> tuple[Fraction, bool]:
        run.chance.spoil(CONTINUOUS)
        return self._stock.pop()

    def restock(self, dice: Dice) -> None:
        if not self._stock:
            spots = [(2 * dice.getrandbits(52) + 1) / 2**53 for _ in range(_BLOCK)]
            tops = (spot > self._cutoff for spot in spots)
            self._stock = list(zip(self._law.quantiles(spots), tops, strict=True))


def _outcomes(law: Law, share: Fraction) -> "_Lottery[tuple[Fraction, bool]] | _Quantiles":
    """A value, and whether it is in the top `share` of the law."""
    if isinstance(law, Continuous):
        return _Quantiles(law, share)
    top, weights = law.quantile(share), {}
    for value, p in law.atoms:
        weights[value, True] = p * top.chance(value)
        weights[value, False] = p - weights[value, True]
    return _Lottery(weights)
