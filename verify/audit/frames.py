"""Whose code a stack frame runs: the user's, a library's or the audit's own.

Nothing else in the audit tells them apart. The folders are those of the imported packages, and
the entry to audited code is known by its code object, so no file's name or place matters.
"""

import ast
import functools
import linecache
import os
import sys
import sysconfig
import traceback
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice
from types import CodeType, FrameType
from typing import Any, TypeVar

from verify import audit

T = TypeVar("T")
PACKAGE = audit.__name__.partition(".")[0]
_AUDITOR = audit.__path__[0] + os.sep
_TOOL = sys.modules[PACKAGE].__path__[0] + os.sep
_LIBRARIES = (*(sysconfig.get_path(name) + os.sep for name in ("stdlib", "platstdlib")), "<frozen")
_OUTPUT = {"print", "debug", "info", "warning"}
_FORMATTING = {"str", "repr", "format", "join", "round", "float", "len", "list", "sum"}


def is_auditor(filename: str) -> bool:
    """Whether a source file belongs to the audit itself."""
    return filename.startswith(_AUDITOR)


@functools.cache
def is_library(filename: str) -> bool:
    """Whether a source file belongs to Python, an installed package or this one."""
    installed = "site-packages" in filename or "dist-packages" in filename
    compiled = filename.endswith(".pyx")  # Cython's frames have no full path
    return installed or compiled or filename.startswith((_TOOL, *_LIBRARIES))


def enter(function: Callable[[], T]) -> T:
    """Marks where audited code begins on the stack."""
    return function()


def invoke(function: Callable[..., T], args: Sequence[Any], keywords: Mapping[str, Any]) -> T:
    """Stands for the audited function in a traceback, since compiled code leaves no frame."""
    return function(*args, **keywords)


def inside(frame: FrameType | None) -> Iterator[FrameType]:
    """This frame and its callers, up to the latest call of `enter`."""
    while frame and frame.f_code is not enter.__code__:
        yield frame
        frame = frame.f_back


def imports_library(frame: FrameType) -> bool:
    return frame.f_code.co_name == "<module>" and is_library(frame.f_code.co_filename)


def importing_library() -> bool:
    """Whether the caller runs as part of a library's import, which is no part of a scheme."""
    modules = (frame for frame in inside(sys._getframe()) if frame.f_code.co_name == "<module>")
    return any(map(imports_library, islice(modules, 1)))


def _user_frame() -> FrameType | None:
    frames = inside(sys._getframe())
    return next((frame for frame in frames if not is_library(frame.f_code.co_filename)), None)


def _place(filename: str, line: int) -> str:
    return f"{os.path.basename(filename)}:{line}"


def user_line() -> str | None:
    """The line of the user's code that is running, as FILE:LINE."""
    frame = _user_frame()
    return frame and _place(frame.f_code.co_filename, frame.f_lineno)


def _passed(error: BaseException) -> list[tuple[str, int]]:
    walk = traceback.walk_tb(error.__traceback__)
    return [(frame.f_code.co_filename, line) for frame, line in walk]


def last_line(error: BaseException) -> str | None:
    """The last line of the audited code that an exception passed through."""
    outside = [(name, line) for name, line in _passed(error) if not is_auditor(name)]
    own = [(name, line) for name, line in outside if not is_library(name)] or outside
    return _place(*own[-1]) if own else None


def describe(error: BaseException) -> tuple[str, str]:
    """An exception in words, and where it happened."""
    words, line = traceback.format_exception_only(error)[-1].strip(), last_line(error)
    return words[:300], f" at {line}" if line else ""


def is_own_error(error: BaseException) -> bool:
    """Whether an exception passed through no code but this package's and Python's."""
    *_, (last, _) = traceback.walk_tb(error.__traceback__)
    if last.f_code is invoke.__code__:
        return False
    return all(name.startswith(_TOOL) or _is_python(name) for name, _ in _passed(error))


def _is_python(filename: str) -> bool:
    return filename.startswith(_LIBRARIES) and "-packages" not in filename


def user_traceback(error: BaseException) -> str:
    """From the audited code's first frame."""
    frames = error.__traceback__
    while frames and is_auditor(frames.tb_frame.f_code.co_filename):
        frames = frames.tb_next
    return "".join(traceback.format_exception(type(error), error, frames))


def only_printing() -> bool:
    """Whether the user's running line does nothing but print or log, and so decides nothing."""
    frame = _user_frame()
    if frame is None or _OUTPUT.isdisjoint(frame.f_code.co_names):
        return False
    return frame.f_lineno in _printing_lines(frame.f_code, frame.f_code.co_filename)


@functools.lru_cache(maxsize=256)
def _printing_lines(code: CodeType, filename: str) -> set[int]:
    """`code` is part of the cache's key, since a file may be edited between two audits."""
    try:
        tree = ast.parse("".join(linecache.getlines(filename)))
    except (SyntaxError, ValueError):
        return set()
    printing: set[int] = set()
    other: set[int] = set()
    nodes: list[ast.AST] = [tree]
    for node in nodes:
        if isinstance(node, ast.Expr) and _only_prints(node.value):
            printing.update(range(node.lineno, (node.end_lineno or node.lineno) + 1))
            continue
        nodes.extend(ast.iter_child_nodes(node))
        if isinstance(node, ast.expr):
            other.update((node.lineno, node.end_lineno or node.lineno))
    return printing - other


def _only_prints(call: ast.expr) -> bool:
    if not isinstance(call, ast.Call) or _called(call) not in _OUTPUT:
        return False
    target = ast.unparse(call.func).lower()
    if (target != "print" and "log" not in target) or any(k.arg == "file" for k in call.keywords):
        return False
    parts = [part for argument in (*call.args, *call.keywords) for part in ast.walk(argument)]
    calls = {_called(part) for part in parts if isinstance(part, ast.Call)}
    return calls <= _FORMATTING and not any(isinstance(part, ast.NamedExpr) for part in parts)


def _called(call: ast.Call) -> str:
    return ast.unparse(call.func).rpartition(".")[2]
