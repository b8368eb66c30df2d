"""A scheme's source files as they were first read, so that no edit reaches a running census."""

import contextlib
import os
import sys
from collections.abc import Iterator
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from typing import Any

from verify.audit.frames import is_library
from verify.census.code_digest import digest
from verify.formats.files import read_bytes, reading_once


class Snapshot:
    """Holds the scheme's own file, and the modules that it imports from its folder or package."""

    def __init__(self, scheme: object) -> None:
        self.file = scheme.rpartition(":")[0] if isinstance(scheme, str) else ""
        self.contents: dict[str, bytes] = {}
        folder = os.path.dirname(self.file)
        while os.path.isfile(os.path.join(folder, "__init__.py")) and os.path.basename(folder):
            folder = os.path.dirname(folder)
        self.folder = os.path.join(folder, "")

    @contextlib.contextmanager
    def in_force(self) -> Iterator[None]:
        """Each audit inside still runs the files afresh, but from the bytes that are held here."""
        if not self.file:
            yield
            return
        sys.meta_path.insert(sys.meta_path.index(PathFinder), self)
        try:
            with reading_once(self.contents):
                yield
        finally:
            sys.meta_path.remove(self)

    def imports(self) -> dict[str, str]:
        """The digest of each module that has been imported so far, by its path in the folder."""
        others = self.contents.keys() - {self.file}
        return {path.removeprefix(self.folder): digest(self.contents[path]) for path in others}

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path, target)
        if spec is None or not isinstance(spec.loader, SourceFileLoader):
            return None
        origin = os.path.abspath(spec.loader.path)
        if not origin.startswith(self.folder) or is_library(origin):
            return None
        spec.loader = _HeldLoader(name, origin)
        return spec


class _HeldLoader(SourceFileLoader):
    def get_data(self, path: str) -> bytes:
        return read_bytes(path) if path == self.path else super().get_data(path)

    def path_stats(self, path: str) -> dict[str, Any]:
        raise OSError  # which tells Python to neither read nor write cached bytecode
