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
            data = sys.stdin.buffer.read(MAX_BYTES + 1)
        else:
            with open(path, "rb") as file:
                data = file.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None
    if len(data) > MAX_BYTES:
        raise LimitError(f"{path} is larger than {MAX_BYTES >> 20} MiB, which is the limit")
    return data


def require_writable(path: PathLike) -> None:
    """Fail before long work, not after it, if its result could not be saved."""
    target = Path(os.path.realpath(path))
    if target.is_dir():
        raise InputError(f"cannot write {path}: it is a folder")
    if not os.path.exists(path) and not target.parent.is_dir():
        raise InputError(f"cannot write {path}: its folder does not exist")
    if not os.access(path if os.path.exists(path) else target.parent, os.W_OK):
        raise InputError(f"cannot write {path}: permission denied")


@contextlib.contextmanager
def replacing(path: PathLike) -> Iterator[IO[bytes]]:
    """A file that takes the place of `path` only once it is complete and on disk."""
    require_writable(path)
    try:
        if os.path.exists(path) and not os.path.isfile(path):  # a pipe or a device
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
        raise InputError(f"cannot write {path}: {error.strerror}") from None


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
