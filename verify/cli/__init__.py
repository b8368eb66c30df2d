"""The `ocrs-verify` command."""

import contextlib
import gc
import json
import sys

from verify.cli.streams import prepare_streams, settle_streams
from verify.model.errors import InternalError, VerifyError


def main() -> None:
    """Python's own status for an exception is 1, which here means a false claim."""
    gc.set_threshold(50_000)  # graphs are millions of small objects, and none is garbage
    prepare_streams()
    arguments = sys.argv[1:]
    try:
        status = run(arguments)
    except KeyboardInterrupt:
        status = 130
    except BaseException as error:
        if sys.flags.dev_mode:
            sys.__excepthook__(type(error), error, error.__traceback__)
        status = _fail(str(InternalError.of(error)), InternalError.exit_code, arguments)
    settle_streams()
    gc.freeze()  # or Python looks for garbage in every library as it exits
    sys.exit(status)


def run(arguments: list[str]) -> int:
    """Run one command and return its exit status. Expected failures print no traceback."""
    from verify.cli.app import build_app

    try:
        build_app(arguments)(arguments, prog_name="ocrs-verify")
    except SystemExit as finished:
        return _status(finished, arguments)
    except VerifyError as error:
        return _fail(str(error), error.exit_code, arguments)
    except MemoryError:
        return _fail("out of memory", 3, arguments)
    except OSError as error:
        return _fail(str(error), 2, arguments)
    return 0


def _status(finished: SystemExit, arguments: list[str]) -> int:
    """Only `typer.Exit` carries a verdict. Libraries exit with 1 for reasons of their own."""
    import typer

    cause = finished.__context__
    if isinstance(cause, typer.Exit):
        return cause.exit_code
    if isinstance(cause, BrokenPipeError):
        return _fail(f"cannot write to standard output: {cause.strerror}", 2, arguments)
    if cause is not None and hasattr(cause, "format_message"):  # typer has explained a usage error
        _print_json_error(cause.format_message(), arguments)
        return 2
    if isinstance(cause, typer.Abort) and cause.__cause__:
        raise cause.__cause__
    raise finished


def _fail(message: str, status: int, arguments: list[str]) -> int:
    """It needs no library, since the failure may be that one cannot be imported."""
    from verify.present.escapes import plain

    with contextlib.suppress(OSError):
        print("error:", "\n".join(map(plain, message.split("\n"))), file=sys.stderr)
    _print_json_error(message, arguments)
    return status


def _print_json_error(message: str, arguments: list[str]) -> None:
    if "--json" in arguments:
        with contextlib.suppress(OSError):
            print(json.dumps({"error": message}), flush=True)
