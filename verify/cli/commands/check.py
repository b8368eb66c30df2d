"""`ocrs-verify check`, which hands everything to the checker."""

import argparse
from typing import Annotated

import typer

from verify import checker, checker2
from verify.cli.output import AtLeastOption, AtMostOption, JsonFlag, MaxStatesOption
from verify.model.claim import Question

PANEL = "Certify"


def command(
    files: Annotated[
        list[str], typer.Argument(metavar="CERT...", help="Files, or - for standard input.")
    ],
    claim: AtLeastOption = None,
    at_most: AtMostOption = None,
    no_merge: Annotated[
        bool, typer.Option("--no-merge", help="Merge no states. For small instances only.")
    ] = False,
    max_states: MaxStatesOption = checker.MAX_STATES,
    as_json: JsonFlag = False,
) -> None:
    """Check certificates, and print the statement that each proves."""
    flags = [f"--max-states={max_states}"]
    flags += [flag for flag, given in (("--no-merge", no_merge), ("--json", as_json)) if given]
    for flag, bound in ("--claim", claim), ("--at-most", at_most):
        if bound is not None:
            flags.append(f"{flag}={_readable(bound)}")
    raise typer.Exit(checker2.main([*flags, "--", *files]))


def _readable(bound: str) -> str | None:
    """The bound as it was typed, for the checker to echo, unless the checker cannot read that."""
    plain = Question.parse(bound).at_least
    try:
        return bound if checker.read_claim(bound)[0] == plain else plain
    except argparse.ArgumentTypeError:
        return plain
