"""The almighty adversary. The columns are the greedy algorithms, since no other does better.

A greedy algorithm accepts whatever keeps its selection within a downward-closed family. Element i
is safe from the adversary exactly when no active set of the family lacks room for it.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from math import prod

from verify.model.bits import members
from verify.model.errors import LimitError
from verify.model.instance import Instance
from verify.model.limits import BITS_PER_STATE, MAX_ALMIGHTY_ELEMENTS
from verify.model.policies import GreedyPolicy
from verify.solve.lp.listed import ListedOracle, Q
from verify.solve.progress import Search


def require_few_families(instance: Instance, max_states: int) -> list[int]:
    """The downward-closed families of feasible sets, each with bit S set if it holds the set S.

    A set has bit k for the k-th element with a demand.
    """
    if instance.n > MAX_ALMIGHTY_ELEMENTS:
        raise LimitError(
            f"this instance has {instance.n} elements, and the limit against the almighty "
            f"adversary is {MAX_ALMIGHTY_ELEMENTS}"
        )
    most = max_states * BITS_PER_STATE // max(BITS_PER_STATE, 2 << instance.n)
    sets = instance.constraint.feasible_subsets(instance.owed)
    # Above all the smaller sets, any choice among the sets of one size is a family.
    widest = max(Counter(map(int.bit_count, sets)).values())
    if widest >= most.bit_length():
        raise _too_many(f"at least 2^{widest}", most)
    families = [1]
    for chosen in sets[1:]:
        needed = sum(1 << (chosen ^ 1 << k) for k in members(chosen))
        families.extend([family + (1 << chosen) for family in families if not needed & ~family])
        if len(families) > most:
            raise _too_many(f"at least {len(families):,}", most)
    return families


def _too_many(count: str, most: int) -> LimitError:
    return LimitError(
        f"this instance has {count} greedy algorithms to compare against the almighty adversary, "
        f"and the limit is {most:,}. Raise it with --max-states if you have the memory"
    )


def almighty_oracle(
    instance: Instance, max_states: int, search: Search
) -> ListedOracle[GreedyPolicy]:
    elements, demand = instance.owed, instance.demand
    families = require_few_families(instance, max_states)
    x, owed = [instance.x[i] for i in elements], [demand[i] for i in elements]
    scale = prod(p.denominator for p in x)
    first: dict[Q, int] = {}
    for done, (family, shares) in enumerate(zip(families, greedy_shares(families, x), strict=True)):
        first.setdefault(shares, family)
        if done % 4096 == 0:
            search.tick()
    # A share does not depend on its own element's x, so it is a multiple of that denominator.
    columns = {
        tuple([s // d.denominator * d.numerator for s, d in zip(shares, owed, strict=True)]): family
        for shares, family in first.items()
    }

    def policy_of(q: Q) -> GreedyPolicy:
        sets = set(members(columns[q]))
        largest = sets - {chosen ^ 1 << k for chosen in sets for k in members(chosen)}
        return GreedyPolicy(tuple(sorted(tuple(elements[k] for k in members(s)) for s in largest)))

    return ListedOracle(owed, columns, scale, policy_of)


def greedy_shares(families: Sequence[int], x: Sequence[Fraction]) -> Iterator[Q]:
    """Each family's selectabilities, times the product of the denominators of x."""
    m = len(x)
    lacking = [sum(1 << s for s in range(1 << m) if not s & 1 << k) for k in range(m)]
    odds = [(p.numerator, p.denominator - p.numerator) for p in x]

    @lru_cache(1 << 20)
    def spared(threats: int, size: int) -> int:
        """The weight of the outcomes on the first `size` elements in which no threat is active."""
        if not size:
            return 0 if threats else 1
        half = 1 << size - 1
        without, holding = threats & (1 << half) - 1, threats >> half
        active, inactive = odds[size - 1]
        return active * spared(without | holding, size - 1) + inactive * spared(without, size - 1)

    for family in families:
        yield tuple([spared(family & ~(family >> (1 << k)) & lacking[k], m) for k in range(m)])
