"""For a C above the paper's constant, an instance on which no scheme is C-selectable."""

from bisect import bisect_left
from fractions import Fraction
from math import floor

from flint import fmpq

from verify.model.arrivals import ORDER_WORDS, PAPER_ARRIVALS, Fixed
from verify.model.builtin import builtin, pair
from verify.model.certificate import Certificate, TablePolicy
from verify.model.claim import ONE_MINUS_INVERSE_E, Claim, Question
from verify.model.errors import InputError, LimitError
from verify.model.fields import choice
from verify.model.instance import Instance
from verify.model.limits import MAX_ELEMENTS
from verify.model.rational import decimal, from_flint, short, text
from verify.solve.optimum import solve
from verify.solve.polytope import decompose
from verify.solve.result import Result, checked

_OFFLINE_SOLVED = 40  # beyond this, an optimal offline scheme is long and the dual alone is given
_BELOW_CONSTANT = Fraction(63, 100)


def some_active(n: int) -> Fraction:
    """1 - (1-1/n)^n."""
    return from_flint(1 - fmpq(n - 1, n) ** n)


def refute(claim: object, order: str = "fixed") -> Result:
    """A checked result whose upper bound is below `claim`, on the paper's own example.

    It is the claim that fails, so the result is falsy.

    >>> result = refute("0.51")
    >>> result.instance.name, result.upper, result.holds
    ('pair:1/26', Fraction(26, 51), False)
    """
    stated = Claim.parse(claim)
    example = builtin("pair").replace(order=choice(order, "order", ORDER_WORDS))
    example.require("refute", *PAPER_ARRIVALS)
    if isinstance(example.arrival, Fixed):
        return solve(_pair_below(stated), claim=stated)
    instance = _equal_below(stated).replace(order=order)
    if instance.arrival.online or instance.n <= _OFFLINE_SOLVED:
        return solve(instance, claim=stated)
    zero, one = Fraction(0), Fraction(1)
    idle, dual = ((one, TablePolicy(())),), (one,) * instance.n
    certificate = Certificate(decompose(instance), zero, some_active(instance.n), idle, dual)
    return checked(certificate, [zero] * instance.n, Question.parse(stated))


def _shown(claim: Claim) -> str:
    return str(claim) if claim.bound is None else short(claim.bound)


def _pair_below(claim: Claim) -> Instance:
    """The largest ε = 1/k with 1/(2-ε) < C."""
    bound = _BELOW_CONSTANT if claim == ONE_MINUS_INVERSE_E else claim.near
    if bound * 2 <= 1:
        raise InputError(
            f"{_shown(claim)} cannot be refuted: it is not above 1/2, which every matroid attains"
        )
    epsilon = Fraction(1, max(floor(bound / (2 * bound - 1)) + 1, 2))
    return pair(epsilon).replace(name=f"pair:{text(epsilon)}")


def _equal_below(claim: Claim) -> Instance:
    """The least n with 1 - (1-1/n)^n < C."""
    bound = claim.bound
    if bound is None or not ONE_MINUS_INVERSE_E.met_by(bound):
        raise InputError(
            f"{_shown(claim)} cannot be refuted in this order: it is "
            "not above 1-1/e, which every matroid attains"
        )
    n = 1 + bisect_left(range(1, MAX_ELEMENTS + 1), True, key=lambda n: some_active(n) < bound)
    if n > MAX_ELEMENTS:
        raise LimitError(
            f"refuting {short(bound)} needs more than {MAX_ELEMENTS:,} elements, which is the "
            f"limit; that many refute any C above {decimal(some_active(MAX_ELEMENTS))}"
        )
    return builtin(f"equal:{n}")
