"""Reading files within the size limit, and writing them whole or not at all."""

import contextlib
import json
import os
import re
import secrets
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextvars import ContextVar
from pathlib import Path
from typing import IO, Any

from verify.model.errors import InputError, LimitError
from verify.model.limits import MAX_BYTES

PathLike = str | os.PathLike[str]
_WIDTH = 100
_HELD: ContextVar[dict[str, bytes] | None] = ContextVar("held files", default=None)
_DESCRIPTOR = re.compile(r"(/dev|/proc/\d+(/task/\d+)?)/fd/\d+")


@contextlib.contextmanager
def reading_once(contents: dict[str, bytes]) -> Iterator[None]:
    """Inside, `read_bytes` adds each file to `contents`, and takes it from there ever after."""
    token = _HELD.set(contents)
    try:
        yield
    finally:
        _HELD.reset(token)


def read_bytes(path: PathLike) -> bytes:
    """The content of a file, or of standard input for "-"."""
    held = _HELD.get()
    if held is None:
        return _read(path)
    if (name := os.path.abspath(path)) not in held:
        held[name] = _read(path)
    return held[name]


def _read(path: PathLike) -> bytes:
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
    if _own_descriptor(path) is not None:
        return
    if not os.path.exists(path) and not os.path.isdir(target.parent):
        raise InputError(f"cannot write {path}: its folder does not exist")
    needed = [path] if os.path.exists(path) else []
    if not is_stream(path):  # a file is replaced, not written into
        needed.append(target.parent)
    if not all(os.access(place, os.W_OK) for place in needed):
        raise InputError(f"cannot write {path}: permission denied")


def is_stream(path: PathLike) -> bool:
    """A pipe, a device, or a name such as /dev/stdout for something that is already open."""
    return os.path.exists(path) and (not os.path.isfile(path) or _descriptor_link(path) is not None)


def _descriptor_link(path: PathLike) -> Path | None:
    """The entry in a process's table of open files, such as /proc/7/fd/1, that a path leads to."""
    link = Path(path)
    while os.path.exists(link):  # which is false for a cycle of links
        link = Path(os.path.realpath(link.parent), link.name)
        if _DESCRIPTOR.fullmatch(link.as_posix()):
            return link
        if not link.is_symlink():
            break
        link = link.parent / link.readlink()
    return None


def _own_descriptor(path: PathLike) -> int | None:
    link = _descriptor_link(path)
    if link and (
        link.is_relative_to("/dev") or link.is_relative_to(os.path.realpath("/proc/self"))
    ):
        return int(link.name)
    return None


def _open_stream(path: PathLike) -> IO[bytes]:
    """Opening /dev/stdout by its name would start again at the top of a file behind it."""
    descriptor = _own_descriptor(path)
    if descriptor is None:
        return open(path, "ab")
    if sys.stdout is not None:
        sys.stdout.flush()
    return open(descriptor, "wb", closefd=False)


@contextlib.contextmanager
def replacing(path: PathLike) -> Iterator[IO[bytes]]:
    """A file that takes the place of `path` only once it is complete and on disk."""
    require_writable(path)
    try:
        if is_stream(path):
            with _open_stream(path) as stream:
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
