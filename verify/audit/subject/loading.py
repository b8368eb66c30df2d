"""Importing the code that "FILE.py:NAME" names, as if the file's folder were on the path.

In place of FILE.py there may be a notebook, or a module's dotted name.
"""

import ast
import contextlib
import functools
import json
import linecache
import os
import re
import sys
import types
from collections.abc import Callable, Iterator
from importlib.util import decode_source, find_spec
from itertools import compress
from typing import Any, NamedTuple

from verify.audit.frames import describe, is_library, is_own_error
from verify.audit.subject.calling import MethodOfClass
from verify.audit.subject.definitions import needed
from verify.audit.subject.watchdog import Overrun, Watchdog
from verify.formats.files import read_bytes
from verify.model.errors import InputError, VerifyError
from verify.model.fields import suggestion
from verify.model.limits import IMPORT_SECONDS

_SKIP = "--definitions-only runs only what the function needs"
_MAGIC = re.compile(r"^([ \t]*)(?:%[%a-zA-Z]|![^=]).*$", re.M)


class Loaded(NamedTuple):
    """`skipped` counts the top-level statements that were not run."""

    scheme: Callable[..., Any] | MethodOfClass
    skipped: int


@contextlib.contextmanager
def loaded(target: str, watchdog: Watchdog, definitions_only: bool | None) -> Iterator[Loaded]:
    """The file and its neighbours are forgotten afterwards, so each audit reads them afresh."""
    path, _, name = target.rpartition(":")
    if not path or not all(part.isidentifier() for part in name.split(".")):
        raise InputError(f"the scheme must be given as FILE.py:NAME, found {target!r}")
    known, search, arguments = set(sys.modules), list(sys.path), sys.argv
    folders: list[str] = []
    module = None
    try:
        sys.argv = [path]
        if _names_module(path):
            folders.append(os.getcwd())
            sys.path.insert(0, folders[0])
            file, parts = _locate(path, watchdog)
        else:
            file = path
            folders, parts = _surroundings(os.path.abspath(path))
            sys.path[:0] = folders
        wanted = ".".join(parts)
        module = types.ModuleType(wanted if wanted not in sys.modules else f"{wanted}_audited")
        module.__file__, module.__package__ = os.path.abspath(file), ".".join(parts[:-1])
        sys.modules[module.__name__] = module
        if definitions_only is None:
            definitions_only = file.endswith(".ipynb")
        only = name.partition(".")[0] if definitions_only else None
        with _importing(path, None if only else _SKIP):
            pieces, skipped = _compiled(file, only)
            for code in pieces:
                watchdog.call(functools.partial(exec, code, vars(module)), IMPORT_SECONDS)
        yield Loaded(_attribute(module, name, file), skipped)
    finally:
        sys.path[:], sys.argv = search, arguments
        for key in sys.modules.keys() - known:
            space = getattr(sys.modules[key], "__dict__", {})
            folders_of_namespace = getattr(space.get("__path__"), "_path", None) or [""]
            origin = str(space.get("__file__") or folders_of_namespace[0])
            beside = origin.startswith(tuple(os.path.join(folder, "") for folder in folders))
            if sys.modules[key] is module or (beside and not is_library(origin)):
                del sys.modules[key]


def _names_module(path: str) -> bool:
    dotted = all(part.isidentifier() for part in path.split("."))
    return dotted and not path.endswith((".py", ".ipynb")) and not os.path.isfile(path)


def _locate(module: str, watchdog: Watchdog) -> tuple[str, list[str]]:
    """A module's file, and the parts of its name. This imports the packages that hold it."""
    with _importing(module, None):
        spec = watchdog.call(functools.partial(find_spec, module), IMPORT_SECONDS)
    if spec is None or not str(spec.origin).endswith(".py"):
        raise InputError(f"there is no file {module}, and no module of that name written in Python")
    is_package = spec.submodule_search_locations is not None
    return str(spec.origin), module.split(".") + (["__init__"] if is_package else [])


def _surroundings(file: str) -> tuple[list[str], list[str]]:
    """The folders from which a file imports, and the parts of its name as a module."""
    folder, parts = os.path.dirname(file), [os.path.splitext(os.path.basename(file))[0]]
    while os.path.isfile(os.path.join(folder, "__init__.py")) and os.path.basename(folder):
        folder, package = os.path.split(folder)
        parts.insert(0, package)
    return [os.path.dirname(file), folder], parts


@contextlib.contextmanager
def _importing(path: str, hint: str | None) -> Iterator[None]:
    ending = f"; {hint}" if hint else ""
    try:
        yield
    except SyntaxError as error:
        where = f"{os.path.basename(error.filename or path)}:{error.lineno}"
        raise InputError(f"cannot import {path}: {error.msg} at {where}") from None
    except Overrun:
        raise InputError(
            f"importing {path} did not end within {IMPORT_SECONDS} s{ending}"
        ) from None
    except (Exception, SystemExit) as error:
        if isinstance(error, VerifyError) and is_own_error(error):
            raise
        raise InputError(f"cannot import {path}: {''.join(describe(error))}{ending}") from None


def _compiled(path: str, only: str | None) -> tuple[list[types.CodeType], int]:
    """The file's code, or just what the name `only` needs, and how many statements are left out."""
    trees = {}
    for name, source in _sources(path).items():
        linecache.cache[name] = len(source), None, source.splitlines(keepends=True), name
        trees[name] = ast.parse(source, name)
    statements = [statement for tree in trees.values() for statement in tree.body]
    keep = [True] * len(statements) if only is None else needed(statements, only)
    kept = set(compress(statements, keep))
    pieces = []
    for name, tree in trees.items():
        tree.body = [statement for statement in tree.body if statement in kept]
        pieces.append(compile(tree, name, "exec", dont_inherit=True))
    return pieces, keep.count(False)


def _sources(path: str) -> dict[str, str]:
    """The text of a file, or of each code cell of a notebook, by the name that errors give it."""
    content, file = read_bytes(path), os.path.abspath(path)
    if not path.endswith(".ipynb"):
        return {file: decode_source(content)}
    try:
        cells = json.loads(content)["cells"]
        texts = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path} is not a Jupyter notebook of format 4") from None
    return {
        f"{file}[cell {k}]": _without_magics(text)
        for k, text in enumerate(texts, 1)
        if not text.startswith("%%") or text.startswith(("%%time", "%%capture"))
    }


def _without_magics(cell: str) -> str:
    """A line of plain Python may begin with % too, so a cell that parses is left alone."""
    try:
        ast.parse(cell)
    except SyntaxError:
        return _MAGIC.sub(r"\1pass", cell)
    return cell


def _attribute(
    module: types.ModuleType, name: str, path: str
) -> Callable[..., Any] | MethodOfClass:
    found: Any = module
    for part in name.split("."):
        owner = found
        if not hasattr(owner, part):
            known = [key for key in dir(owner) if key[0] != "_" and callable(getattr(owner, key))]
            if owner is module:  # of which some may have been left out
                known += re.findall(
                    r"^(?:def|class) (\w+)", "\n".join(_sources(path).values()), re.M
                )
            hint = suggestion(part, sorted(set(known))) if known else "it defines no function"
            raise InputError(f"{path} has no {name!r}; {hint}")
        found = getattr(owner, part)
    if not callable(found):
        raise InputError(f"{name} in {path} is not a function, but a {type(found).__name__}")
    scheme: Callable[..., Any] | MethodOfClass = MethodOfClass.of(found, owner)
    return scheme
