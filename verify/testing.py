"""For a scheme's own test suite: an assertion, and hypothesis strategies for instances.

The strategies need the `testing` extra; `assert_scheme` does not.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypeVar

from verify.audit.entry import audit_scheme
from verify.audit.report import AuditReport
from verify.audit.subject.prepare import Program, SchemeSource
from verify.audit.text import method_lines, prophet_lines, span, violation_lines
from verify.crossval import generate
from verify.formats.instances import Source
from verify.model.constraints import Constraint, read_constraint
from verify.model.errors import InputError
from verify.model.fields import natural
from verify.model.instance import Instance
from verify.model.limits import MAX_GENERATED_SIZE

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

__all__ = ["assert_scheme", "instances", "matroids", "orders", "points"]

T = TypeVar("T")
Words = str | Sequence[str]


def assert_scheme(
    instance: Source,
    scheme: SchemeSource | Program,
    *,
    claim: object = None,
    allow_sampling: bool = False,
    **options: Any,
) -> AuditReport:
    """Fail unless an exhaustive audit finds no violation. `options` are those of `audit_scheme`.

    With `allow_sampling`, a sampled audit passes if it sees no violation and settles the claim.

    >>> assert_scheme("pair:1/10", lambda instance: lambda i, active: active)
    Traceback (most recent call last):
    AssertionError: Violation (infeasible): the selection {0, 1} is infeasible.
      order        0, 1
      active       {0, 1}
      draws        none
      selected     {0, 1}
      probability  9/100 ≈ 0.0900000000
      all such     9/100 ≈ 0.0900000000
    Exact: all 4 paths explored.
    On Instance.from_dict({'name': 'pair:1/10', 'constraint': {'type': 'uniform', 'rank': 1}, \
'x': ['9/10', '1/10'], 'order': [0, 1]})
    """
    __tracebackhide__ = True
    options.setdefault("optimum", False)
    report = audit_scheme(instance, scheme, claim=claim, **options)
    if report.holds and (report.exhaustive or allow_sampling):
        return report
    lines = [line for violation in report.violations for line in violation_lines(violation)]
    if report.holds is None:
        lines.append(f"The claim {claim} is undecided.")
        if report.prophet:
            lines += prophet_lines(report.prophet, report)
        else:
            lines.append(f"The value lies in {span(*report.value_bounds)}.")
    elif report.holds:
        lines.append("No violation was seen, but that is no proof; allow_sampling=True accepts it.")
    shown = report.instance.replace(decomposition=None)
    notes = [f"Note: {note}." for note in report.notes]
    raise AssertionError("\n".join([*lines, *method_lines(report), *notes, f"On {shown!r}"]))


def matroids(
    *, min_size: int = 1, max_size: int = 5, kinds: Words = generate.MATROIDS
) -> "SearchStrategy[Constraint[Any]]":
    """Matroids of these types, loops and parallel elements included."""
    return _strategy(_constraints(min_size, max_size, kinds, generate.MATROIDS))


def points(
    constraint: Constraint[Any], *, denominator: int = 12
) -> "SearchStrategy[tuple[Fraction, ...]]":
    """Points of the polytope, inside it and on its faces, with denominators up to this one."""
    if not isinstance(constraint, Constraint):
        raise InputError("points needs a constraint: one from matroids(), or instance.constraint")
    bound = _positive(denominator)
    return _strategy(lambda pick: generate.point(pick, constraint, bound))


def orders(n: int, *, kinds: Words = "fixed") -> "SearchStrategy[Sequence[int] | str]":
    """Orders for n elements. `kinds` are among "fixed" (any permutation), "random", "offline"."""
    size, names = natural(n, "n"), generate.words(kinds, "order", generate.ORDERS)
    return _strategy(lambda pick: generate.order(pick, _one_of(pick, names), size))


def instances(
    *,
    min_size: int = 1,
    max_size: int = 5,
    kinds: Words = generate.MATROIDS,
    rank: int | None = None,
    order: Words = "fixed",
    denominator: int = 12,
) -> "SearchStrategy[Instance]":
    """A constraint, a point and an order. `kinds` may also name types that are not matroids.

    With `rank`, the constraint is the uniform matroid of that rank.
    """
    constraints = _constraints(min_size, max_size, kinds, generate.ALL_KINDS, rank)
    names, bound = generate.words(order, "order", generate.ORDERS), _positive(denominator)

    def build(pick: generate.Pick) -> Instance:
        family = constraints(pick)
        x = generate.point(pick, family, bound)
        return Instance(family, x, generate.order(pick, _one_of(pick, names), family.n))

    return _strategy(build)


def _constraints(
    least: int, most: int, kinds: Words, known: Sequence[str], rank: int | None = None
) -> Callable[[generate.Pick], Constraint[Any]]:
    names = generate.words(kinds, "constraint type", known)
    least, most = natural(least, "min_size"), natural(most, "max_size")
    if not least <= most <= MAX_GENERATED_SIZE:
        raise InputError(f"the sizes must satisfy min_size ≤ max_size ≤ {MAX_GENERATED_SIZE}")
    if rank is not None:
        uniform = {"type": "uniform", "rank": natural(rank, "the rank")}
        return lambda pick: read_constraint(uniform, pick(least, most))
    return lambda pick: generate.constraint(pick, _one_of(pick, names), pick(least, most))


def _one_of(pick: generate.Pick, names: Sequence[str]) -> str:
    return names[pick(0, len(names) - 1)]


def _positive(denominator: int) -> int:
    if not (bound := natural(denominator, "the denominator")):
        raise InputError("the denominator must be at least 1")
    return bound


def _strategy(build: Callable[[generate.Pick], T]) -> "SearchStrategy[T]":
    try:
        from hypothesis import strategies
    except ImportError:
        raise ImportError('the strategies need hypothesis: pip install ".[testing]"') from None

    def generated(draw: strategies.DrawFn) -> T:
        return build(lambda low, high: draw(strategies.integers(low, high)))

    return strategies.composite(generated)()
