"""The `ocrs-verify` command."""

import contextlib
import gc
import io
import json
import os
import sys

from verify.cli.text import printable
from verify.model.errors import VerifyError


def main() -> None:
    gc.set_threshold(50_000)  # graphs are millions of small objects, and none is garbage
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    sys.exit(run(sys.argv[1:]))


def run(arguments: list[str]) -> int:
    """Run one command and return its exit status. Expected failures print no traceback."""
    from verify.cli.app import build_app

    try:
        build_app(arguments)(arguments, prog_name="ocrs-verify")
    except SystemExit as finished:
        refusal = finished.__context__  # typer has explained a usage error on standard error
        if finished.code == 2 and "--json" in arguments and hasattr(refusal, "format_message"):
            print(json.dumps({"error": refusal.format_message()}))  # type: ignore[union-attr]
        return finished.code if isinstance(finished.code, int) else 0
    except VerifyError as error:
        return _fail(str(error), error.exit_code, arguments)
    except MemoryError:
        return _fail("out of memory", 3, arguments)
    except OSError as error:
        return _fail(str(error), 2, arguments)
    return 0


def _fail(message: str, status: int, arguments: list[str]) -> int:
    with contextlib.suppress(OSError):
        print("error:", "\n".join(map(printable, message.split("\n"))), file=sys.stderr)
    try:
        if "--json" in arguments:
            print(json.dumps({"error": message}))
        sys.stdout.flush()
    except OSError:  # otherwise Python tries again as it exits, and complains
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return status
