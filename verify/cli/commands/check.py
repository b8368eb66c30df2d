"""`ocrs-verify check`, which hands everything to the checker."""

from typing import Annotated

import typer

from verify import checker
from verify.cli.output import ClaimOption, JsonFlag, MaxStatesOption
from verify.model.claim import Claim

PANEL = "Certify"


def command(
    files: Annotated[
        list[str], typer.Argument(metavar="CERT...", help="Files, or - for standard input.")
    ],
    claim: ClaimOption = None,
    no_merge: Annotated[
        bool, typer.Option("--no-merge", help="Merge no states. For small instances only.")
    ] = False,
    max_states: MaxStatesOption = checker.MAX_STATES,
    as_json: JsonFlag = False,
) -> None:
    """Check certificates, and print the statement that each proves."""
    flags = [f"--max-states={max_states}", *["--no-merge"] * no_merge, *["--json"] * as_json]
    if claim is not None:
        flags.append(f"--claim={Claim.parse(claim)}")
    raise typer.Exit(checker.main([*flags, "--", *files]))
