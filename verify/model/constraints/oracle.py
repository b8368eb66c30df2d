"""Turning an independence oracle into a listed family, with its axioms checked."""

from collections.abc import Callable
from typing import Any

from verify.model.bits import members, show_set
from verify.model.errors import InputError, LimitError
from verify.model.limits import MAX_ORACLE_ELEMENTS


def tabulate(
    is_independent: Callable[[frozenset[int]], object], n: int, *, matroid: bool
) -> dict[str, Any]:
    """Ask about all 2^n sets and return a `bases` or `sets` constraint."""
    if n > MAX_ORACLE_ELEMENTS:
        raise LimitError(
            f"an oracle on {n} elements needs 2^{n} calls; the limit is {MAX_ORACLE_ELEMENTS} "
            "elements. Use one of the constraint types instead"
        )
    independent = [bool(is_independent(frozenset(members(mask)))) for mask in range(1 << n)]
    if not independent[0]:
        raise InputError("the oracle says that the empty set is not independent")
    maximal = list(independent)
    for mask in range(1 << n):
        for i in members(mask) if independent[mask] else ():
            maximal[mask ^ 1 << i] = False
            if not independent[mask ^ 1 << i]:
                raise InputError(
                    f"the oracle is not downward closed: {show_set(members(mask))} is independent "
                    f"but its subset {show_set(members(mask ^ 1 << i))} is not"
                )
    kind = "bases" if matroid else "sets"
    return {"type": kind, kind: [members(mask) for mask in range(1 << n) if maximal[mask]]}
