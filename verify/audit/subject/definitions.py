"""The top-level statements that one function needs, without its file's experiments."""

import ast
import symtable
from collections.abc import Sequence
from dataclasses import dataclass, field

_DEFINITIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)


@dataclass
class _Effect:
    """The global names that a statement reads, binds, and changes in place."""

    reads: set[str] = field(default_factory=set)
    binds: set[str] = field(default_factory=set)
    changes: set[str] = field(default_factory=set)
    imports: set[str] = field(default_factory=set)


def needed(statements: Sequence[ast.stmt], name: str) -> list[bool]:
    """Whether each statement sets up something that the definition of `name` depends on.

    A statement that uses `name` itself, directly or through other functions, is an experiment.
    """
    effects = list(map(_effect, statements))
    defined = {
        statement.name: effect
        for statement, effect in zip(statements, effects, strict=True)
        if isinstance(statement, _DEFINITIONS)
    }
    # Calling a module's function, as in plt.plot(...), changes nothing that a scheme reads.
    modules = {module for effect in effects for module in effect.imports} - {"sys"}
    writes: list[set[str]] = []
    for statement, effect in zip(statements, effects, strict=True):
        if isinstance(statement, _DEFINITIONS):
            writes.append({statement.name})
            continue
        used = _with_callees(effect.reads, defined)
        changed = effect.changes.union(*(defined[key].changes for key in used & defined.keys()))
        written = effect.binds | changed - modules
        writes.append(set() if name in used and name not in effect.binds else written)
    wanted, keep = {name, "*", "sys"}, [False] * len(statements)
    while fresh := [k for k, written in enumerate(writes) if written & wanted and not keep[k]]:
        for k in fresh:
            keep[k] = True
            wanted |= effects[k].reads
    return keep


def _with_callees(names: set[str], defined: dict[str, _Effect]) -> set[str]:
    found = set(names)
    while fresh := {read for key in found & defined.keys() for read in defined[key].reads} - found:
        found |= fresh
    return found


def _effect(statement: ast.stmt) -> _Effect:
    """A star import and a __future__ import bind "*", since anything may depend on them."""
    effect = _Effect()
    top = symtable.symtable(ast.unparse(statement), "<statement>", "exec")
    tables = [top]
    for table in tables:
        tables.extend(table.get_children())
        for symbol in table.get_symbols():
            name = symbol.get_name()
            if table is not top and not symbol.is_global():
                continue
            if symbol.is_referenced():
                effect.reads.add(name)
            if symbol.is_imported():
                effect.imports.add(name)
            if symbol.is_assigned() or symbol.is_imported():
                (effect.binds if table is top else effect.changes).add(name)
    for node in ast.walk(statement):
        if isinstance(node, ast.ImportFrom) and "*" in [alias.name for alias in node.names]:
            effect.binds.add("*")
        if isinstance(node, ast.ImportFrom) and node.module == "__future__":
            effect.binds.add("*")
        if isinstance(node, ast.AugAssign) and isinstance(node.target, ast.Name):
            effect.reads.add(node.target.id)
        if (owner := _changed(node)) in effect.reads:
            effect.changes.add(owner)
    return effect


def _changed(node: ast.AST) -> str:
    """The variable a, if the node is `a.b = ...`, `a[k] = ...` or the statement `a.method(...)`."""
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Call):
        node = node.value.func
        if getattr(node, "attr", None) in ("seed", "shuffle"):  # a generator is taken as ideal
            return ""
    elif isinstance(getattr(node, "ctx", ast.Load()), ast.Load):
        return ""
    if not isinstance(node, ast.Attribute | ast.Subscript):
        return ""
    while isinstance(node, ast.Attribute | ast.Subscript):
        node = node.value
    return node.id if isinstance(node, ast.Name) else ""
