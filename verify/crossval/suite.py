"""A seeded suite of instances with exact answers, for testing solvers that work in floats."""

import random
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

from verify.api import certify
from verify.crossval import generate
from verify.model.arrivals import ORDER_WORDS, Adaptive, Unknown
from verify.model.errors import InputError, LimitError
from verify.model.fields import natural
from verify.model.instance import Instance
from verify.model.limits import MAX_SUITE_COUNT, MAX_SUITE_SIZE
from verify.model.rational import optional_text, ratio, text
from verify.present.chances import chances_of

# Row k has type k mod 9, so a longer default would change the instances that a seed stands for.
DEFAULT_KINDS = (
    *("uniform", "partition", "laminar", "graphic", "linear", "bases"),
    *("matching", "knapsack", "sets"),
)


def make_suite(
    count: int = 100,
    *,
    seed: int = 0,
    max_size: int = 6,
    denominator: int = 12,
    kinds: str | Sequence[str] = DEFAULT_KINDS,
    orders: str | Sequence[str] = generate.ORDERS,
) -> Iterator[dict[str, Any]]:
    """The rows that `ocrs-verify suite` writes. The checker has accepted each answer.

    >>> [row["id"] for row in make_suite(3, max_size=3)]
    [0, 1, 2]
    """
    count, seed = natural(count, "the count"), natural(seed, "the seed")
    max_size, denominator = natural(max_size, "the size"), natural(denominator, "the denominator")
    if not (count and max_size and denominator):
        raise InputError("the count, the size and the denominator must be at least 1")
    if count > MAX_SUITE_COUNT or max_size > MAX_SUITE_SIZE:
        raise LimitError(
            f"a suite is limited to {MAX_SUITE_COUNT:,} instances of {MAX_SUITE_SIZE} elements"
        )
    types = generate.words(kinds, "constraint type", generate.ALL_KINDS)
    arrivals = generate.words(orders, "order", ORDER_WORDS)

    def row(k: int) -> dict[str, Any]:
        rng = random.Random(f"{seed}:{k}")

        def pick(low: int, high: int) -> int:
            # Of the generator's methods, only random() is the same in every version of Python.
            return low + int(Fraction(rng.random()) * (high - low + 1))

        n = max(pick(1, max_size), pick(1, max_size))
        family = generate.constraint(pick, types[k % len(types)], n)
        order = generate.order(pick, arrivals[k // len(types) % len(arrivals)], n)
        return {"id": k} | _solved(
            Instance(family, generate.point(pick, family, denominator), order)
        )

    return map(row, range(count))


def _solved(instance: Instance) -> dict[str, Any]:
    result = certify(instance)
    row = {
        "instance": instance.to_dict(),
        "x": [float(p) for p in instance.x],
        "value": optional_text(result.value),
        "optimum": optional_text(result.value),
    }
    if isinstance(instance.arrival, Unknown | Adaptive):  # these have no LP over vectors q
        return row | dict.fromkeys(("y", "q", "lambda", "columns"))
    columns = chances_of(result.certificate)
    q = [p * (share or 0) for p, share in zip(instance.x, result.selectability, strict=True)]
    return row | {
        "y": None if result.dual is None else [text(price) for price in result.dual],
        "q": [text(chance) for chance in q],
        "lambda": [text(weight) for weight, _ in result.certificate.scheme],
        "columns": [[text(ratio(entry, scale)) for entry in column] for column, scale in columns],
    }
