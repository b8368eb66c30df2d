"""Importing the function that "FILE.py:NAME" names, as if the file's folder were on the path."""

import contextlib
import functools
import os
import sys
import traceback
import types
from collections.abc import Callable, Iterator
from typing import Any

from verify.audit.intercept.session import is_auditor, is_library
from verify.audit.subject.watchdog import Overrun, Watchdog
from verify.formats.files import read_bytes
from verify.model.errors import InputError
from verify.model.fields import suggestion
from verify.model.limits import IMPORT_SECONDS


def describe(error: BaseException) -> tuple[str, str]:
    """An exception in words, and the last line of the audited code that it passed through."""
    frames = [
        (frame.f_code.co_filename, line) for frame, line in traceback.walk_tb(error.__traceback__)
    ]
    outside = [(name, line) for name, line in frames if not is_auditor(name)]
    own = [(name, line) for name, line in outside if not is_library(name)] or outside
    place = f" at {os.path.basename(own[-1][0])}:{own[-1][1]}" if own else ""
    words = traceback.format_exception_only(error)[-1].strip()
    return words[:300], place


@contextlib.contextmanager
def loaded(target: str, watchdog: Watchdog) -> Iterator[Callable[..., Any]]:
    """The file and its neighbours are forgotten afterwards, so each audit reads them afresh."""
    path, _, name = target.rpartition(":")
    if not path or not all(part.isidentifier() for part in name.split(".")):
        raise InputError(f"the scheme must be given as FILE.py:NAME, found {target!r}")
    source, file = read_bytes(path), os.path.abspath(path)
    folder, parts = os.path.dirname(file), [os.path.splitext(os.path.basename(file))[0]]
    beside = folder
    while os.path.isfile(os.path.join(folder, "__init__.py")) and os.path.basename(folder):
        folder, package = os.path.split(folder)
        parts.insert(0, package)
    wanted = ".".join(parts)
    module = types.ModuleType(wanted if wanted not in sys.modules else f"{wanted}_audited")
    module.__file__, module.__package__ = file, ".".join(parts[:-1])
    known, search, arguments = set(sys.modules), list(sys.path), sys.argv
    sys.path[:0] = [beside, folder]
    sys.modules[module.__name__], sys.argv = module, [path]
    try:
        _execute(source, module, path, watchdog)
        yield _attribute(module, name, path)
    finally:
        sys.path[:], sys.argv = search, arguments
        for key in sys.modules.keys() - known:
            origin = str(getattr(sys.modules[key], "__dict__", {}).get("__file__"))
            if origin.startswith(folder + os.sep) and not is_library(origin):
                del sys.modules[key]
        sys.modules.pop(module.__name__, None)


def _execute(source: bytes, module: types.ModuleType, path: str, watchdog: Watchdog) -> None:
    try:
        code = compile(source, str(module.__file__), "exec", dont_inherit=True)
        watchdog.call(functools.partial(exec, code, vars(module)), IMPORT_SECONDS)
    except SyntaxError as error:
        where = f"{os.path.basename(error.filename or path)}:{error.lineno}"
        raise InputError(f"cannot import {path}: {error.msg} at {where}") from None
    except Overrun:
        raise InputError(f"importing {path} did not end within {IMPORT_SECONDS} s") from None
    except (Exception, SystemExit) as error:
        raise InputError(f"cannot import {path}: {''.join(describe(error))}") from None


def _attribute(module: types.ModuleType, name: str, path: str) -> Callable[..., Any]:
    found: Any = module
    for part in name.split("."):
        if not hasattr(found, part):
            known = [key for key in dir(found) if key[0] != "_" and callable(getattr(found, key))]
            hint = suggestion(part, known) if known else "it defines no function"
            raise InputError(f"{path} has no {name!r}; {hint}")
        found = getattr(found, part)
    if not callable(found):
        raise InputError(f"{name} in {path} is not a function, but a {type(found).__name__}")
    function: Callable[..., Any] = found
    return function
