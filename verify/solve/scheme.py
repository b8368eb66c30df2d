"""A certificate's scheme as something that runs."""

import random
from collections.abc import Iterable
from fractions import Fraction
from itertools import accumulate

from verify.model.arrivals import Mixture
from verify.model.certificate import Certificate
from verify.model.errors import InputError
from verify.model.fields import element_list
from verify.model.limits import MAX_STATES
from verify.solve.rules import RandomSource, Rule, Rules


class Scheme:
    """A mixture of algorithms. `sample` draws one of them for a single run."""

    def __init__(self, certificate: Certificate, max_states: int = MAX_STATES) -> None:
        if not isinstance(certificate, Certificate):
            raise InputError(
                f"expected a Certificate, found {type(certificate).__name__}; "
                "a result has one as `certificate`, and so has verify.check(path)"
            )
        self.instance = certificate.instance
        self.mixture = certificate.scheme
        self._rules = Rules(certificate, max_states)
        self._ends = list(accumulate((weight for weight, _ in self.mixture), initial=Fraction(0)))

    def sample(self, rng: RandomSource = random) -> "Run":
        """Draw an algorithm with one call of `rng.random()`.

        Against the unknown and the adaptive adversary, the run goes on drawing from `rng`.
        """
        draw = rng.random()
        last = len(self.mixture) - 1
        return self.run(next((j for j in range(last) if draw < self._ends[j + 1]), last), rng)

    def run(self, index: int, rng: RandomSource = random) -> "Run":
        """A run of the algorithm at this position in `mixture`."""
        return Run(self, index, rng)


class Run:
    """One run. Call `run(i, active)` for each arrival, or `run.batch(k, active)` for each batch.

    `select` plays a whole run, and is the only way offline. If the instance has a known mixture of
    orders, say which order it is with `announce` before the first arrival.
    """

    def __init__(self, scheme: Scheme, index: int, rng: RandomSource) -> None:
        self._instance = instance = scheme.instance
        self.policy = scheme.mixture[index][1]
        self.selected: set[int] = set()
        self._rule: Rule = scheme._rules.start(index, rng)
        self._batches, self._arrived = instance.arriving, list[int]()
        self._unit = "element" if instance.batches is None else "batch"
        self._state = instance.constraint.start
        arrival, sequence = instance.arrival, instance.arrival.sequence
        self._orders = None if sequence is None else [sequence]  # those that are still possible
        self._untold = isinstance(arrival, Mixture) and arrival.known
        if isinstance(arrival, Mixture):
            self._orders = [order for weight, order in arrival.orders if weight]

    def announce(self, order: Iterable[int]) -> None:
        """Tell the scheme which order of a known mixture has been drawn."""
        if not self._untold:
            raise InputError("only a known mixture of orders is announced, once and at the start")
        drawn = element_list(order, "order", len(self._batches))
        if drawn not in (self._orders or ()):
            raise InputError(f"the mixture does not hold the order {list(drawn)}")
        self._orders, self._untold = [drawn], False
        self._rule.announce(drawn)

    def __call__(self, i: int, active: bool) -> bool:
        """Element i arrives. Return whether it is selected."""
        if self._instance.batches is not None:
            raise InputError("these elements arrive in batches: call batch(k, active)")
        return bool(self.batch(i, [i] if active else []))

    def batch(self, k: int, active: Iterable[int]) -> frozenset[int]:
        """Batch k arrives, and these members are active. Return those that are selected."""
        self._require_next(k)
        shown = self._batches[int(k)].elements
        present = tuple(sorted(element_list(active, "the active set", self._instance.n)))
        if strangers := set(present) - set(shown):
            raise InputError(f"element {min(strangers)} is not in batch {k}")
        taken = self._keep(self._rule.choose(shown, present, self.selected))
        self._arrived.append(int(k))
        if self._orders is not None:
            self._orders = [o for o in self._orders if o[len(self._arrived) - 1] == k]
        return taken

    def _require_next(self, k: int) -> None:
        if not self._instance.arrival.online:
            raise InputError("an offline scheme needs the whole active set: call select(active)")
        if self._untold:
            raise InputError("this scheme is told its order at the start: call announce(order)")
        if k in self._arrived or k not in range(len(self._batches)):
            raise InputError(
                f"{self._unit} {k} cannot arrive: it is not one of those still to come"
            )
        coming = sorted({order[len(self._arrived)] for order in self._orders or ()})
        if coming and k not in coming:
            expected = " or ".join(map(str, coming))
            raise InputError(f"{self._unit} {expected} is next in the order, not {k}")

    def _keep(self, chosen: Iterable[int]) -> frozenset[int]:
        """Select these, vanishing elements first. Only they can leave another no room."""
        instance, kept = self._instance, set()
        for i in sorted(chosen, key=lambda i: instance.x[i] > 0):
            if (after := instance.constraint.take(self._state, i)) is not None:
                self._state = after
                kept.add(i)
        self.selected |= kept
        return frozenset(kept)

    def select(self, active: Iterable[int], order: Iterable[int] | None = None) -> frozenset[int]:
        """The selection for a whole active set. Unless the order is fixed, give it as `order`."""
        instance = self._instance
        present = tuple(sorted(element_list(active, "the active set", instance.n)))
        if not instance.arrival.online:
            self.selected, self._state = set(), instance.constraint.start
            return self._keep(self._rule.choose(tuple(range(instance.n)), present, self.selected))
        order = instance.arrival.sequence if order is None else order
        if order is None:
            raise InputError(f"{instance.arrival.describe()}, select needs the order of arrival")
        arrivals = element_list(order, "order", len(self._batches))
        if self._untold:
            self.announce(arrivals)
        for k in arrivals:
            self.batch(k, set(present).intersection(self._batches[k].elements))
        return frozenset(self.selected)
