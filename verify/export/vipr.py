"""VIPR 1.0: a linear program together with a proof of its optimum, for an outside checker."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import chain

from verify.export.lp import wrapped
from verify.export.program import OBJECTIVE, LinearProgram, Proof
from verify.model.rational import text


def vipr_lines(program: LinearProgram, proof: Proof) -> Iterator[str]:
    """The file, a line at a time. A wrong proof raises VerifyError before the first line."""
    costs = program.reduced_costs(proof)
    index = {name: j for j, name in enumerate(costs)}
    rows, value = list(program.rows()), text(proof.value)
    yield from program.comments("%")
    yield f"VER 1.0\nVAR {len(index)}\n"
    yield from wrapped(index)
    yield f"INT 0\nOBJ max\n 1 {index[OBJECTIVE]} 1\n"

    # Variables are free unless a row bounds them, and such rows must come first.
    bounds = len(index) + sum(len(row.terms) == 1 for row in rows)
    rows.sort(key=lambda row: len(row.terms) != 1)
    yield f"CON {len(index) + len(rows)} {bounds}\n"
    for name, j in index.items():
        yield f" low_{name} G 0 1 {j} 1\n"
    for row in rows:
        head = f"{row.name} {'E' if row.equality else 'L'} {text(row.bound)}"
        yield from wrapped(chain([head], _sparse((index[v], a) for v, a in row.terms.items())))

    yield f"RTP range {value} {value}\nSOL 1\n"
    yield from wrapped(["scheme", *_sparse((index[v], a) for v, a in proof.point.items())])

    # The combination must be the objective exactly, so the bounds cancel the reduced costs.
    factors = chain(
        (-cost for cost in costs.values()),
        (proof.multipliers.get(row.name, Fraction(0)) / row.scale for row in rows),
    )
    yield "DER 1\n"
    yield from wrapped([f"dual L {value} OBJ {{ lin", *_sparse(enumerate(factors)), "} -1"])


def _sparse(entries: Iterable[tuple[int, Fraction | int]]) -> list[str]:
    pairs = [f"{j} {text(a)}" for j, a in entries if a]
    return [str(len(pairs)), *pairs]
