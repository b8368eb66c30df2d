"""The linear programs of the models beyond the paper's three."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from fractions import Fraction
from math import lcm
from typing import Any

from flint import fmpq

from verify.export.program import OBJECTIVE, ProgramRow, Proof
from verify.model.arrivals import Adaptive, Almighty, Unknown
from verify.model.instance import Instance
from verify.model.rational import to_flint
from verify.solve.adversaries.almighty import almighty_oracle
from verify.solve.adversaries.tree import VALUE, Tree
from verify.solve.lp.sparse import SparseProgram, SparseSolver
from verify.solve.progress import Search
from verify.solve.states.process import NOBODY, ProcessOracle

ByNumber = defaultdict[int, list[tuple[Hashable, Any]]]  # the terms of each row or state

_PROCESS = (
    "A state is what the scheme has seen and what it can still select. State 1 is the start.",
    "p<s>: the chance of reaching state s, less the weights of orders and of the joint law.",
    "t<s>_<a>: the same for leaving state s by its arc a with an active element selected.",
    "flow<s>: p<s> <= what flows in",
    "cap<s>_<a>: t<s>_<a> <= p<s> * (the chance of arc a)",
    "keep<i>: c * x <= the sum of the t that select i, each times the weight of the orders",
    "         and of the sets of the joint law that are still possible there",
)
_GAME = (
    "A position is the arrivals so far, in order, and what is selected. Position 0 is the start.",
    "r<h>: the chance of being at position h, if the adversary shows those arrivals.",
    "z<h>_<i>: the chance of being at h and willing to accept element i next.",
    "flow<h>: r<h> <= what flows in. x * z accepts; the rest rejects.",
    "cap<h>_<i>: z<h>_<i> <= r<h>",
)
_UNKNOWN = ("keep<a>_<b>_..._<i>: c <= the sum of z<h>_<i> over the positions after a, b, ...",)
_ADAPTIVE = (
    "u<h>_<t>: the least chance of passing h and being willing to accept the target t.",
    "show<h>_<t>_<t>: u<h>_<t> <= z<h>_<t>",
    "show<h>_<t>_<i>: u<h>_<t> <= the sum of u<g>_<t> over the two positions g after i arrives",
    "keep<t>: c <= u0_<t>",
)
_ALMIGHTY = (
    "Greedy algorithms, which accept within a downward-closed family, are optimal here.",
    "lambda<j>: the weight of those that have the j-th distinct vector q.",
    "mix:     the sum of lambda<j> <= 1",
    "keep<i>: c * x <= the sum of q[i] * lambda<j>",
)


class General:
    """A sparse program of the solver's, with names made from its keys."""

    def __init__(self, instance: Instance, max_states: int) -> None:
        self.classes = [[i] for i in instance.owed]
        self.notes: Sequence[str]
        if isinstance(instance.arrival, Unknown | Adaptive):
            # Without symmetry, so that an outside solver confirms that step too.
            tree = Tree(instance, max_states, Search(), symmetric=False)
            self.program = tree.program
            self.notes = (*_GAME, *(_ADAPTIVE if tree.adaptive else _UNKNOWN))
        elif isinstance(instance.arrival, Almighty):
            self.program, self.notes = _over_families(instance, max_states), _ALMIGHTY
        else:
            self.program, self.notes = _over_states(instance, max_states), _PROCESS
        self.names = [_name(key) for key in self.program.variables]
        self.variables = len(self.names)

    def rows(self) -> Iterator[ProgramRow]:
        program = self.program
        for key, row, bound in zip(program.keys, program.rows, program.bounds, strict=True):
            scale = lcm(int(bound.q), *(int(a.q) for a in row.values()))
            terms = {self.names[j]: int(a * scale) for j, a in row.items()}
            yield ProgramRow(_name(key), terms, int(bound * scale), scale)

    def solve(self) -> Proof:
        solver = SparseSolver(self.program, Search())
        solver.approximate()
        point, multipliers = solver.exact()
        by_row: dict[str, Fraction] = dict(
            zip(map(_name, self.program.keys), multipliers, strict=True)
        )
        return Proof(dict(zip(self.names, point, strict=True)), by_row)


def _name(key: Any) -> str:
    return OBJECTIVE if key == VALUE else key[0] + "_".join(map(str, key[1:]))


def _with_demands(program: SparseProgram, instance: Instance, earned: ByNumber) -> SparseProgram:
    """Add the rows that say c·demand ≤ what each row of the oracle earns, and c ≤ 1."""
    for row, i in enumerate(instance.owed):
        kept = [(variable, -share) for variable, share in earned[row]]
        program.add(("keep", i), [(VALUE, to_flint(instance.demand[i])), *kept])
    program.add(("unit",), [(VALUE, 1)], 1)
    return program


def _over_families(instance: Instance, max_states: int) -> SparseProgram:
    oracle, program = almighty_oracle(instance, max_states, Search()), SparseProgram(VALUE)
    earned = ByNumber(list)
    for j, q in enumerate(oracle.vectors):
        for row, part in enumerate(q):
            earned[row].append((("lambda", j), fmpq(part, oracle.scale)))
    program.add(("mix",), [(("lambda", j), 1) for j in range(len(oracle.vectors))], 1)
    return _with_demands(program, instance, earned)


def _over_states(instance: Instance, max_states: int) -> SparseProgram:
    oracle, program = ProcessOracle(instance, max_states, Search()), SparseProgram(VALUE)
    total = oracle.process.scale // oracle.process.unit
    inflow, earned = ByNumber(list), ByNumber(list)
    for node in reversed(oracle.backwards):
        here = ("p", node)
        program.add(("flow", node), [(here, 1), *inflow.pop(node, ())], int(node == oracle.root))
        for a, (top, bottom, row, weight, skip, take) in enumerate(oracle.arcs[node]):
            inflow[skip].append((here, -fmpq(top, bottom)))
            if row != NOBODY:
                taken = ("t", node, a)
                program.add(("cap", node, a), [(taken, 1), (here, -fmpq(top, bottom))])
                inflow[skip].append((taken, 1))
                inflow[take].append((taken, -1))
                earned[row].append((taken, fmpq(weight, total)))
    return _with_demands(program, instance, earned)
