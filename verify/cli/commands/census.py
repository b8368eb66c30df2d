"""`ocrs-verify census`."""

import contextlib
import hashlib
import json
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from verify.api import save
from verify.cli.output import (
    AtLeastOption,
    JsonFlag,
    MaxStatesOption,
    finish,
    progress_bar,
    show,
    show_json,
    warn,
)
from verify.cli.report import cell, claim_line
from verify.cli.text import table
from verify.formats.files import require_writable
from verify.model.arrivals import ORDER_WORDS
from verify.model.claim import Claim
from verify.model.errors import InputError
from verify.model.instance import Instance
from verify.model.limits import MAX_COUNTEREXAMPLES, MAX_INSTANCES, MAX_STATES
from verify.model.rational import both, decimal
from verify.present.phrases import counted

if TYPE_CHECKING:
    from verify.census.report import CensusReport

PANEL = "Test code and claims"
_FOLDER = Path("census-violations")
_SHOWN = 3
_ORDERS = f"{', '.join(ORDER_WORDS)}; or all, for every fixed order on every labelling."


def _option(panel: str) -> Callable[..., Any]:
    return lambda help, metavar=None, *names: typer.Option(
        *names, help=help, metavar=metavar, rich_help_panel=panel
    )


_sweep, _test, _output, _run = map(_option, ("What to sweep", "What to test", "Files", "Long runs"))


def command(
    size: Annotated[int, _sweep("The number of elements, at most 9.", "N")],
    denominator: Annotated[int, _sweep("Each x_i is a multiple of 1/D.", "D")],
    order: Annotated[str, _sweep(_ORDERS, "ORDER")] = "fixed",
    family: Annotated[
        str, _sweep("matroid, or matching for graphs with N edges.", "TYPE", "--type", "--family")
    ] = "matroid",
    rank: Annotated[list[int] | None, _sweep("Only this rank. May be repeated.", "R")] = None,
    connected: Annotated[bool, _sweep("Only connected ones.", None, "--connected")] = False,
    simple: Annotated[bool, _sweep("No loops or parallel elements.", None, "--simple")] = False,
    interior: Annotated[
        bool, _sweep("The whole polytope, not only the base polytope.", None, "--interior")
    ] = False,
    vanishing: Annotated[
        bool, _sweep("Elements with x_i = 0 must get selectability c too.", None, "--vanishing")
    ] = False,
    no_compare: Annotated[
        bool, _sweep("Against an adversary, skip the weaker ones.", None, "--no-compare")
    ] = False,
    sample: Annotated[
        int | None, _sweep("Draw this many instances at random.", "COUNT", "--samples", "--sample")
    ] = None,
    seed: Annotated[int | None, _sweep("The sample's seed. Default: 0.", "S")] = None,
    claim: AtLeastOption = None,
    lemmas: Annotated[bool, _test("Run the paper's lemma ledger.", None, "--lemmas")] = False,
    scheme: Annotated[
        str | None, _test("Audit FILE.py:NAME, or a classic scheme by its name.", "SCHEME")
    ] = None,
    tolerance: Annotated[str, _test("By how much the scheme may miss the claim.", "T")] = "0",
    floats: Annotated[bool, _test("Give the scheme x as floats.", None, "--floats")] = False,
    output: Annotated[
        Path | None, _output("Write the minimum's certificate.", "CERT", "--output", "-o")
    ] = None,
    csv: Annotated[Path | None, _output("Write a row for each instance.", "FILE")] = None,
    plot: Annotated[Path | None, _output("Draw the distribution of c*.", "FILE")] = None,
    violations: Annotated[
        Path | None, _output(f"Where certificates of violations go. Default: {_FOLDER}.", "FOLDER")
    ] = None,
    max_counterexamples: Annotated[
        int, _output("Write this many violations, the worst first.", "N")
    ] = MAX_COUNTEREXAMPLES,
    database: Annotated[
        Path | None, _run("Keep results in this SQLite file, and resume from it.", "FILE")
    ] = None,
    jobs: Annotated[int | None, _run("Processes. Default: one for each core.", "N")] = None,
    scheduler: Annotated[str | None, _run("Run on this Dask cluster.", "ADDRESS")] = None,
    time_limit: Annotated[
        float | None, _run("Then report what is done, as Ctrl-C does.", "SECONDS")
    ] = None,
    max_instances: Annotated[int, _run("Refuse to solve more than this.", "N")] = MAX_INSTANCES,
    max_states: MaxStatesOption = MAX_STATES,
    as_json: JsonFlag = False,
) -> None:
    """Certify every small matroid at every grid point, and find the worst instance."""
    from verify.census.run import require_outputs, run_census
    from verify.present.canvas import require_plottable

    require_outputs(database, csv, output, plot)
    if plot is not None:
        require_plottable(plot)
    if violations is not None:
        _require_folder(violations)
    with _bar() as update:
        report = run_census(
            size,
            denominator,
            order=order,
            family=family,
            rank=rank or None,
            connected=connected,
            simple=simple,
            interior=interior,
            vanishing=vanishing,
            compare=not no_compare,
            sample=sample,
            seed=seed,
            claim=claim,
            lemmas=lemmas,
            scheme=scheme,
            tolerance=tolerance,
            floats=floats,
            database=database,
            csv=csv,
            jobs=jobs,
            scheduler=scheduler,
            time_limit=time_limit,
            max_instances=max_instances,
            max_states=max_states,
            max_counterexamples=max_counterexamples,
            interruptible=True,
            progress=update,
        )
    written = [csv] if csv else []
    if output and report.worst is not None:
        save(report.worst, output)
        written.append(output)
    if plot and report.counts:
        from verify.present.plots import plot_census

        bound = None if report.claim is None else Claim.parse(report.claim)
        plot_census(report.counts, plot, bound=bound, title=report.title)
        written.append(plot)
    certificates = _save_violations(report, violations or _FOLDER)
    if as_json:
        show_json(report.to_dict() | {"certificates": list(map(str, certificates))})
    else:
        show([*_lines(report), *_violation_lines(report, certificates)])
        show(f"Wrote {path}." for path in written)
    if not report.complete:
        how = "The same command resumes it" if database else "With --database it could be resumed"
        warn(f"The census was stopped early. {how}.")
    finish(report.holds)


@contextlib.contextmanager
def _bar() -> Iterator[Callable[[int, int], None]]:
    """A bar that opens at the first report, which is when the total is known."""
    with contextlib.ExitStack() as stack:
        bars: list[Callable[[str, float], None]] = []

        def update(done: int, total: int) -> None:
            if not bars:
                bars.append(stack.enter_context(progress_bar(total)))
            bars[0](f"left; {done:,} of {total:,} instances", done)

        yield update


def _require_folder(folder: Path) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"cannot write violations to {folder}: it is not a folder")
    require_writable(folder / "violation.json" if folder.exists() else folder)


def _save_violations(report: "CensusReport", folder: Path) -> list[Path]:
    """A file is named after its instance, so that one census cannot overwrite another's."""
    paths = []
    try:
        for example in report.counterexamples:
            folder.mkdir(exist_ok=True)
            digest = hashlib.sha256(json.dumps(example.result.instance.to_dict()).encode())
            path = folder / f"{digest.hexdigest()[:12]}.json"
            save(example.result, path)
            paths.append(path)
    except (OSError, InputError) as error:  # the findings still have to be reported
        warn(f"warning: certificates of violations were not written: {error}")
    return paths


def _instance_lines(instance: Instance) -> list[str]:
    data = instance.to_dict()
    key, listed = list(data["constraint"].items())[1]
    order = instance.arrival.sequence
    rows = [
        [key, " ".join("".join(map(str, entry)) or "{}" for entry in listed)],
        ["x", " ".join(data["x"])],
        ["order", instance.arrival.name if order is None else " ".join(map(str, order))],
    ]
    return table(rows[0], rows[1:])


def _lines(report: "CensusReport") -> Iterator[str]:
    yield report.title
    noun = "matroid" if report.family == "matroid" else "graph"
    classes = "" if report.classes is None else f" ({report.classes:,} up to isomorphism)"
    solved = "" if report.solved == report.instances else f" ({report.solved:,} up to symmetry)"
    yield f"{counted(report.matroids, 'labelled ' + noun)}{classes}"
    so_far = "" if report.complete else " so far"
    yield f"{counted(report.instances, 'instance')}{solved} solved and checked{so_far}"
    if report.worst is None:
        return
    rows = (
        [str(r.rank), f"{r.instances:,}", cell(r.minimum), decimal(r.minimum)] for r in report.ranks
    )
    yield from ["", *table(["rank", "instances", "least c*", "decimal"], rows), ""]
    yield f"The minimum is c* = {both(report.worst.lower)}, at"
    yield from _instance_lines(report.worst.instance)
    if report.scheme_worst is not None and report.scheme_minimum is not None:
        least, optimum = both(report.scheme_minimum), both(report.scheme_worst.lower)
        yield f"The scheme's least selectability is {least}, against c* = {optimum}, at"
        yield from _instance_lines(report.scheme_worst.instance)
    yield from _separation_lines(report)
    yield ""
    yield (
        f"Tested: {'; '.join(report.tested_as_typed)}." if report.tested else claim_line(None, None)
    )


def _separation_lines(report: "CensusReport") -> Iterator[str]:
    if not report.separations:
        return
    header = ["weaker model", "least c*", "is above", "on instances", "by at most"]
    rows = (
        [s.weaker, cell(s.minimum), s.stronger, f"{s.instances:,}", cell(s.widest_gap)]
        for s in report.separations
    )
    yield from ["", *table(header, rows)]
    for separation in report.separations:
        if separation.smallest is not None:
            low, high = (cell(result.value) for result in separation.smallest)
            yield ""
            yield (
                f"The smallest instance where {separation.stronger} ({low}) is below "
                f"{separation.weaker} ({high}) is"
            )
            yield from _instance_lines(separation.smallest[1].instance)


def _violation_lines(report: "CensusReport", certificates: list[Path]) -> Iterator[str]:
    if report.undecided:
        yield f"{counted(report.undecided, 'instance')} could not be decided; --csv says why."
    if not report.violations:
        if report.tested and report.instances:
            yield "No violation."
        return
    yield f"FAILED on {counted(report.violations, 'instance')}."
    for example in report.counterexamples[:_SHOWN]:
        yield from ["", f"{example.reason}, at", *_instance_lines(example.result.instance)]
    if certificates:
        folder = certificates[0].parent
        yield ""
        yield f"Wrote {counted(len(certificates), 'certificate')} to {folder}."
        yield f"The worst is {certificates[0]}."
