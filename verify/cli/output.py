"""What commands share for reporting: options, standard output, progress and the exit status."""

import contextlib
import json
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any, NoReturn

import typer

from verify.cli.text import printable
from verify.formats.files import write_text
from verify.model.errors import InputError

JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
AtLeastOption = Annotated[
    str | None,
    typer.Option(metavar="C", help="Test c* ≥ C: a rational, 1/e or 1-1/e. Default: the paper's."),
]
AtMostOption = Annotated[
    str | None, typer.Option(metavar="C", help="Test c* ≤ C, in place of the paper's claim.")
]
OutputOption = Annotated[
    Path | None, typer.Option("--output", "-o", metavar="FILE", help="Default: standard output.")
]
CertificateOption = Annotated[
    Path | None, typer.Option("--output", "-o", metavar="CERT", help="Write the certificate.")
]
GapOption = Annotated[
    str | None, typer.Option(metavar="WIDTH", help="Settle for a bracket, such as 1e-9.")
]
MaxStatesOption = Annotated[
    int, typer.Option(min=1, metavar="N", help="Refuse an instance with more states than this.")
]


def write(content: str | Iterable[str]) -> None:
    """Write to standard output as it stands. A closed pipe or a full disk is a clean error."""
    try:
        sys.stdout.writelines([content] if isinstance(content, str) else content)
        sys.stdout.flush()
    except OSError as error:
        raise InputError(f"cannot write to standard output: {error.strerror}") from None


def deliver(content: str | Iterable[str], output: Path | None) -> None:
    """Write to the file if there is one, else to standard output."""
    if output:
        write_text(output, content)
    else:
        write(content)


def show(lines: Iterable[str]) -> None:
    write(printable(line) + "\n" for line in lines)


def show_json(report: Mapping[str, Any]) -> None:
    write(json.dumps(report) + "\n")


def warn(message: str) -> None:
    """A note that cannot be written must not change the verdict."""
    with contextlib.suppress(OSError):
        print(printable(message), file=sys.stderr)


@contextlib.contextmanager
def warnings_as_notes() -> Iterator[None]:
    """Show Python's warnings as notes, without a file name and a line of source."""
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: warn(f"note: {message}")
        yield


def finish(holds: bool | None) -> NoReturn:
    """Exit with 0 if it holds, 1 if it does not, and 3 if that is undecided."""
    raise typer.Exit({True: 0, False: 1, None: 3}[holds])


@contextlib.contextmanager
def progress_bar(total: float | None = None) -> Iterator[Callable[[str, float], None]]:
    """Yield `update(description, completed)`. It draws only if standard error is a terminal.

    With a `total`, the bar also estimates the time left.
    """
    if not sys.stderr.isatty():
        yield lambda description, completed: None
        return
    from rich import progress
    from rich.console import Console

    clock = progress.TimeElapsedColumn() if total is None else progress.TimeRemainingColumn()
    columns = progress.BarColumn(), clock, progress.TextColumn("{task.description}", markup=False)
    with progress.Progress(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=False
    ) as bar:
        task = bar.add_task("", total=total or 1)
        yield lambda description, completed: bar.update(
            task, description=description, completed=completed
        )
