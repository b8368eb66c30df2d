"""Reading files within the size limit, and writing them whole or not at all."""

import contextlib
import json
import os
import secrets
import shutil
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO, Any

from verify.model.errors import InputError, LimitError
from verify.model.limits import MAX_BYTES

PathLike = str | os.PathLike[str]
_WIDTH = 100


def read_bytes(path: PathLike) -> bytes:
    """The content of a file, or of standard input for "-"."""
    try:
        if path == "-":
            if sys.stdin is None:
                raise ValueError("standard input is closed")
            return _within_limit(sys.stdin.buffer, "standard input", 0)
        with open(path, "rb") as file:
            return _within_limit(file, path, os.fstat(file.fileno()).st_size)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {_reason(error)}") from None


def _within_limit(stream: IO[bytes], name: PathLike, stated: int) -> bytes:
    """In pieces, since one read would reserve the whole limit however small the file."""
    pieces: list[bytes] = []
    size = 0
    while max(size, stated) <= MAX_BYTES:
        if not (piece := stream.read(1 << 20)):
            return b"".join(pieces)
        pieces.append(piece)
        size += len(piece)
    raise LimitError(f"{name} is larger than {MAX_BYTES >> 20} MiB, which is the limit")


def _reason(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error)


def require_writable(path: PathLike) -> None:
    """Fail before long work, not after it, if its result could not be saved."""
    if "\0" in os.fspath(path):
        raise InputError(f"cannot write {path!r}: its name holds a NUL")
    target = Path(os.path.realpath(path))
    if os.path.isdir(target):
        raise InputError(f"cannot write {path}: it is a folder")
    if not os.path.exists(path) and not os.path.isdir(target.parent):
        raise InputError(f"cannot write {path}: its folder does not exist")
    # A regular file is replaced, not written into, so its folder must be writable as well.
    needed = [path] * os.path.exists(path) + [target.parent] * (not _is_stream(path))
    if not all(os.access(place, os.W_OK) for place in needed):
        raise InputError(f"cannot write {path}: permission denied")


def _is_stream(path: PathLike) -> bool:
    """A pipe or a device."""
    return os.path.exists(path) and not os.path.isfile(path)


@contextlib.contextmanager
def replacing(path: PathLike) -> Iterator[IO[bytes]]:
    """A file that takes the place of `path` only once it is complete and on disk."""
    require_writable(path)
    try:
        if _is_stream(path):
            with open(path, "wb") as stream:
                yield stream
            return
        target = Path(os.path.realpath(path))
        draft = target.with_name(f".{secrets.token_hex(6)}.part")
        try:
            with open(draft, "xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            os.replace(draft, target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {_reason(error)}") from None


def write_text(path: PathLike, content: str | Iterable[str]) -> None:
    with replacing(path) as file:
        for piece in [content] if isinstance(content, str) else content:
            file.write(piece.encode())


def pretty_json(value: Any) -> str:
    """JSON with short containers on one line, and a final newline."""
    return _layout(value, "") + "\n"


def _layout(value: Any, indent: str) -> str:
    flat, inner = json.dumps(value), indent + "  "
    if len(indent) + len(flat) <= _WIDTH or not isinstance(value, dict | list):
        return flat
    if isinstance(value, dict):
        lines = [f"{json.dumps(key)}: {_layout(entry, inner)}" for key, entry in value.items()]
    elif any(isinstance(entry, dict) for entry in value):
        lines = [_layout(entry, inner) for entry in value]
    else:
        lines = []
        for word in map(json.dumps, value):
            if lines and len(inner + lines[-1] + word) + 3 <= _WIDTH:
                lines[-1] += f", {word}"
            else:
                lines.append(word)
    return f"{flat[0]}\n" + ",\n".join(inner + line for line in lines) + f"\n{indent}{flat[-1]}"
