"""The two tightness arguments of §1.2, proved for every ε and every n."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import product
from typing import Any, NamedTuple

import sympy

from verify.model.builtin import pair
from verify.model.certificate import OnlineRow, TablePolicy
from verify.paper.tightness.root_counting import is_non_negative, is_positive, is_zero
from verify.solve.enumeration import enumerate_algorithms

EPSILON = sympy.Symbol("ε")
X = 1 - EPSILON, EPSILON
PAIR_VALUE = 1 / (2 - EPSILON)


class ProofStep(NamedTuple):
    statement: str
    holds: bool

    def __bool__(self) -> bool:
        return self.holds


def pair_columns() -> dict[tuple[int, ...], tuple[Any, ...]]:
    """The q of every φ, by the elements that φ is willing to take. Φ* is the same for all ε."""
    enumeration = enumerate_algorithms(pair(Fraction(1, 2)))
    tables = map(enumeration.table, range(enumeration.count))
    return {_willing(table): _q(table) for table in tables}


def _willing(table: TablePolicy) -> tuple[int, ...]:
    return tuple(sorted(row.accept for row in table.rows if isinstance(row, OnlineRow)))


def _q(table: TablePolicy) -> tuple[Any, ...]:
    q = [sympy.Integer(0)] * len(X)
    for active in product((False, True), repeat=len(X)):
        chance = sympy.prod(p if on else 1 - p for p, on in zip(X, active, strict=True))
        selected: tuple[int, ...] = ()
        for i, on in enumerate(active):
            if on and (tuple(range(i)), selected, i) in table.rows:
                selected += (i,)
                q[i] += chance
    return tuple(map(sympy.factor, q))


def prove_pair(
    value: Any = PAIR_VALUE,
    mixture: dict[tuple[int, ...], Any] | None = None,
    dual: Sequence[Any] = (PAIR_VALUE, PAIR_VALUE / EPSILON),
) -> list[ProofStep]:
    """Verify a parametric λ and y as proofs that c* = `value` for all ε in (0, 1)."""
    columns = pair_columns()
    weights = mixture or {(0, 1): PAIR_VALUE, (1,): 1 - PAIR_VALUE}

    def non_negative(*functions: Any) -> bool:
        return all(is_non_negative(function, EPSILON) for function in functions)

    def earned(q: Sequence[Any]) -> Any:
        return sum(chance * price for chance, price in zip(q, dual, strict=True))

    mixed = [sum(w * columns[phi][i] for phi, w in weights.items()) for i in range(len(X))]
    stated = ", ".join(f"{_show(w)} on {_name(phi)}" for phi, w in weights.items())
    return [
        ProofStep(
            f"λ = {stated} is non-negative with sum 1",
            non_negative(*weights.values()) and is_zero(sum(weights.values()) - 1),
        ),
        *(
            ProofStep(
                f"λ gives element {i} selectability {_show(q / p)} ≥ {_show(value)}",
                non_negative(q / p - value),
            )
            for i, (q, p) in enumerate(zip(mixed, X, strict=True))
        ),
        ProofStep(
            f"y = ({', '.join(map(_show, dual))}) is non-negative with Σ x_i y_i = 1",
            non_negative(*dual) and is_zero(earned(X) - 1),
        ),
        *(
            ProofStep(
                f"{_name(phi)} has Σ q_i y_i = {_show(earned(q))} ≤ {_show(value)}",
                non_negative(value - earned(q)),
            )
            for phi, q in columns.items()
        ),
        ProofStep(f"c* = {_show(value)} is above 1/2", is_positive(2 * value - 1, EPSILON)),
        ProofStep("c* tends to 1/2 as ε → 0", is_zero(2 * sympy.limit(value, EPSILON, 0, "+") - 1)),
    ]


def prove_equal() -> list[ProofStep]:
    """1 - (1-1/n)^n is above 1 - 1/e for every n, and tends to it."""
    n, u = sympy.Symbol("n", positive=True), sympy.Symbol("u")
    none_active, g = (1 - 1 / n) ** n, sympy.log(1 - u) + u
    slope, constant = g.diff(u), sympy.exp(-1)
    rewritten = sympy.exp(sympy.expand(n * g.subs(u, 1 / n), log=False)) * constant
    return [
        ProofStep("g(u) = ln(1-u) + u has g(0) = 0", is_zero(g.subs(u, 0))),
        ProofStep(f"g'(u) = {_show(slope)} < 0 on (0, 1), so g < 0 there", is_positive(-slope, u)),
        ProofStep(
            "(1-1/n)^n = exp(n·g(1/n)) / e, which is therefore below 1/e for n > 1",
            is_zero(sympy.simplify(rewritten / none_active.rewrite(sympy.exp)) - 1),
        ),
        ProofStep(
            "at n = 1, (1-1/n)^n = 0 is below 1/e too", bool(none_active.subs(n, 1) < constant)
        ),
        ProofStep(
            "1 - (1-1/n)^n tends to 1 - 1/e",
            is_zero(sympy.limit(1 - none_active, n, sympy.oo) - (1 - constant)),
        ),
    ]


def _name(phi: tuple[int, ...]) -> str:
    return "φ{" + ",".join(map(str, phi)) + "}"


def _show(function: Any) -> str:
    """With a denominator that is positive near 0, as the paper would write it."""
    top, bottom = sympy.fraction(sympy.cancel(function))
    if bottom.subs(dict.fromkeys(bottom.free_symbols, sympy.Rational(1, 2))) < 0:
        top, bottom = -top, -bottom
    parts = [
        (sympy.sstr(p, order="rev-lex").replace(" ", "").replace("**", "^").replace("*", ""), p)
        for p in map(sympy.expand, (top, bottom))
    ]
    if bottom == 1:
        return str(parts[0][0])
    return "/".join(f"({shown})" if p.is_Add else shown for shown, p in parts)
