"""What defines a census. Two runs with equal parameters have equal results."""

import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

from verify.census.code_digest import identify
from verify.census.structures import FAMILIES
from verify.model.arrivals import (
    ADVERSARIES,
    ORDER_WORDS,
    Adversary,
    Arrival,
    Fixed,
    Offline,
    Random,
    read_arrival,
)
from verify.model.claim import Question
from verify.model.errors import InputError, LimitError
from verify.model.fields import choice, flag, natural, slack
from verify.model.limits import MAX_CENSUS_SIZE
from verify.model.rational import text
from verify.solve.result import Result

EVERY_ORDER = "all"
WORST = "worst"  # the fixed order with the least c*, which is the weakest adversary
ORDERS = (*ORDER_WORDS, EVERY_ORDER)
# A database always holds these. It holds any other only if that is not at its default, so a new
# parameter leaves the databases that were made without it as they are.
_ALWAYS_STORED = (
    "size", "denominator", "order", "family", "rank", "connected", "simple", "interior", "sample",
    "seed", "claim", "lemmas", "scheme", "tolerance", "predicate",
)  # fmt: skip


@dataclass(frozen=True)
class Parameters:
    """`run_census` documents the fields. Making one validates them and puts them in one form."""

    size: int
    denominator: int
    order: str = "fixed"
    family: str = "matroid"
    rank: int | Iterable[int] | None = None
    connected: bool = False
    simple: bool = False
    interior: bool = False
    sample: int | None = None
    seed: int | None = None
    claim: object = None
    lemmas: bool = False
    scheme: str | Callable[..., Any] | None = None
    tolerance: object = 0
    predicate: Callable[[Result], object] | None = None
    vanishing: bool = False
    compare: bool = True
    floats: bool = False

    def __post_init__(self) -> None:
        size = natural(self.size, "the size")
        if size > MAX_CENSUS_SIZE:
            raise LimitError(f"the size is {size}; the limit is {MAX_CENSUS_SIZE} elements")
        if self.seed is not None and self.sample is None:
            raise InputError("a seed has no effect on a complete census: give a sample size too")
        vars(self).update(
            size=size,
            denominator=positive(self.denominator, "the denominator"),
            order=choice(self.order, "order", ORDERS),
            family=choice(self.family, "family", FAMILIES),
            rank=_ranks(self.rank, size),
            sample=None if self.sample is None else positive(self.sample, "the sample size"),
            seed=None if self.sample is None else natural(self.seed or 0, "the seed"),
            claim=Question.parse(self.claim).at_least,
            tolerance=text(slack(self.tolerance)),
            vanishing=flag(self.vanishing, "vanishing"),
            compare=flag(self.compare, "compare"),
            floats=flag(self.floats, "floats"),
            scheme=_scheme(self.scheme),
        )
        if not self.compare and not isinstance(self.arrival, Adversary):
            raise InputError("only a census against an adversary has a comparison to leave out")
        if self.tolerance != "0" and (self.scheme is None or self.claim is None):
            raise InputError("a tolerance applies to a scheme's claim: give a scheme and a claim")
        if self.floats and self.scheme is None:
            raise InputError("floats are for a scheme's code: give a scheme")
        if self.predicate is not None and not callable(self.predicate):
            raise InputError("the predicate must be a function that takes a Result")
        if self.lemmas and not isinstance(self.arrival, Fixed | Random):
            raise InputError(f"the lemmas are about a fixed or random order, not {self.order!r}")
        if self.lemmas and self.vanishing:
            raise InputError("the lemmas do not support instances with 'vanishing'")

    @property
    def every_order(self) -> bool:
        return self.order == EVERY_ORDER

    @cached_property
    def arrival(self) -> Arrival:
        """With `every_order`, each case has its own order in place of this one."""
        return read_arrival(None if self.every_order else self.order, self.size)

    @property
    def weaker(self) -> tuple[str, ...]:
        """The models with which the census is compared, the strongest first."""
        if not (self.compare and isinstance(self.arrival, Adversary)):
            return ()
        below = ADVERSARIES[: ADVERSARIES.index(type(self.arrival))]
        return (*(model.name for model in reversed(below)), WORST)

    @property
    def ranks(self) -> tuple[int, ...]:
        return _ranks(self.rank, self.size) or tuple(range(self.size + 1))

    @property
    def by_orbits(self) -> bool:
        """Whether one instance may stand for its relabellings. Only c* is known to allow that."""
        tested = self.lemmas or self.scheme is not None or self.predicate is not None
        unlabelled = isinstance(self.arrival, Random | Offline | Adversary)
        return unlabelled and self.sample is None and not tested

    def describe(self) -> str:
        filters = [name for name in ("connected", "simple") if getattr(self, name)]
        ranks = "" if self.rank is None else f" of rank {' or '.join(map(str, self.ranks))}"
        parts = [
            f"{' '.join([*filters, self.family]).capitalize()}s{ranks} of size {self.size}",
            f"denominator {self.denominator}",
        ]
        if self.interior:
            parts.append("whole polytope")
        parts.append("in all orders" if self.every_order else self.arrival.describe())
        if self.vanishing:
            parts.append("each x_i = 0 as a limit")
        if self.sample is not None:
            parts.append(f"sampled with seed {self.seed}")
        return ", ".join(parts)

    def to_dict(self) -> dict[str, Any]:
        """What a database holds, with a user's code replaced by its name and a digest."""
        data = {
            field.name: getattr(self, field.name)
            for field in fields(self)
            if field.name in _ALWAYS_STORED or getattr(self, field.name) != field.default
        }
        code = {
            key: identify(data[key]) for key in ("scheme", "predicate") if data[key] is not None
        }
        return data | code | {"rank": None if self.rank is None else list(self.ranks)}


def positive(value: object, what: str) -> int:
    if (number := natural(value, what)) == 0:
        raise InputError(f"{what} must be at least 1")
    return number


def _scheme(value: Any) -> str | Callable[..., Any] | None:
    if isinstance(value, str) and (path := value.rpartition(":")[0]):
        return os.path.abspath(path) + value.removeprefix(path)  # a Dask worker runs elsewhere
    if value is None or isinstance(value, str) or callable(value):
        scheme: str | Callable[..., Any] | None = value
        return scheme
    from verify.paper.classic import SCHEMES

    for name, classic in SCHEMES.items():
        if value is classic:
            return name
    raise InputError(
        "a census needs a scheme for every instance: a function, FILE.py:NAME or a classic "
        f"scheme, not a {type(value).__name__}"
    )


def _ranks(value: object, size: int) -> tuple[int, ...] | None:
    if value is None:
        return None
    listed = value if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    ranks = tuple(sorted({natural(rank, "the rank") for rank in listed}))
    if not ranks:
        raise InputError("the list of ranks is empty")
    if ranks[-1] > size:
        raise InputError(f"the rank {ranks[-1]} is above the size {size}")
    return ranks
