"""The top-level statements that one function needs, without its file's experiments."""

import ast
import symtable
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import product

_DEFINITIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)
_CHANGE_THEIR_OBJECT = {"pop", "popleft", "popitem", "setdefault"}  # and return a value
_CHANGE_THEIR_ARGUMENT = {
    "setattr", "shuffle", "heapify", "heappush", "heappop", "insort",
    "fill_diagonal", "copyto", "put", "putmask", "place",
}  # fmt: skip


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
    functions = {node.name: node for node in statements if isinstance(node, ast.FunctionDef)}
    aliases = [pair for node in statements for pair in _aliases(node)]
    writes: list[set[str]] = []
    for statement, effect in zip(statements, effects, strict=True):
        if isinstance(statement, _DEFINITIONS):
            writes.append({statement.name})
            continue
        used = _with_callees(effect.reads, defined)
        changed = effect.changes.union(*(defined[key].changes for key in used & defined.keys()))
        changed |= _lent(statement, functions)
        while fresh_owners := {owner for alias, owner in aliases if alias in changed} - changed:
            changed |= fresh_owners
        written = effect.binds | changed - modules
        sets_up = name in effect.binds or _sets_attribute(statement, name, defined)
        writes.append(written if sets_up or name not in used else set())
    wanted, keep = {name, "*", "sys"}, [False] * len(statements)
    while fresh := [k for k, written in enumerate(writes) if written & wanted and not keep[k]]:
        for k in fresh:
            keep[k] = True
            wanted |= effects[k].reads
    return keep


def _sets_attribute(statement: ast.stmt, name: str, defined: dict[str, _Effect]) -> bool:
    """Whether it is `name.a = ...`, with a value that does not use `name`."""
    if not isinstance(statement, ast.Assign):
        return False
    used = _with_callees(set(_names(statement.value)), defined)
    return name not in used and name in map(_owner, statement.targets)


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
        if _called(node) in ("seed", "shuffle", "exit"):  # a generator is taken as ideal
            return ""
    elif isinstance(node, ast.Call) and _called(node.func) in _CHANGE_THEIR_OBJECT:
        node = node.func
    elif isinstance(getattr(node, "ctx", ast.Load()), ast.Load):
        return ""
    return _owner(node) if isinstance(node, ast.Attribute | ast.Subscript) else ""


def _lent(code: ast.AST, functions: dict[str, ast.FunctionDef]) -> set[str]:
    """The variables that the code passes to a function which changes them in place."""
    found: set[str] = set()
    for call in ast.walk(code):
        if not isinstance(call, ast.Call):
            continue
        name, given = _called(call.func), {word.arg: word.value for word in call.keywords}
        changed = {"out"}
        if function := functions.get(name):
            parameters = [p.arg for p in (*function.args.posonlyargs, *function.args.args)]
            given.update(zip(parameters, call.args, strict=False))
            changed = set(map(_changed, ast.walk(function))) | _lent(function, {})
        elif name in _CHANGE_THEIR_ARGUMENT:
            found.update(map(_owner, call.args[:1]))
        found.update(_owner(value) for key, value in given.items() if key in changed)
    return found - {""}


def _aliases(statement: ast.stmt) -> Iterator[tuple[str, str]]:
    """(a, b) for each `a = b`, `a = b[k]` and `for a in b`, after which to change a changes b."""
    for node in () if isinstance(statement, _DEFINITIONS) else ast.walk(statement):
        if isinstance(node, ast.Assign) and _owner(node.value):
            yield from ((_owner(target), _owner(node.value)) for target in node.targets)
        elif isinstance(node, ast.For):
            yield from product(_names(node.target), _names(node.iter))


def _names(node: ast.AST) -> list[str]:
    return [part.id for part in ast.walk(node) if isinstance(part, ast.Name)]


def _called(function: ast.AST) -> str:
    return getattr(function, "attr", None) or getattr(function, "id", "")


def _owner(node: ast.AST) -> str:
    """The variable a in `a`, `a.b` or `a[k].b`."""
    while isinstance(node, ast.Attribute | ast.Subscript):
        node = node.value
    return node.id if isinstance(node, ast.Name) else ""
