"""Run the ladder beside QSopt_ex, compare the values, and judge the targets.

    python benchmarks/ladder.py [RUNG ...] [--cap SECONDS] [--jobs N]

QSopt_ex is Debian's `qsopt-ex`. It gets the LP that `export` writes, and writing it is not counted.
The exit status is 1 if a value is wrong. A missed target is reported in the table.
"""

import argparse
import json
import re
import shutil
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from measure import COMMAND, header, measure, row

HERE = Path(__file__).parent
CHECKER = [sys.executable, "-I", "-S", HERE.parent / "verify" / "checker2.py"]
MOST_ARCS = 100_000  # for QSopt_ex
QSOPT_DIGITS = 4000  # it cuts the lines of its solution file at about this length
MOST_MEBIBYTES = 2048
MOST_SECONDS = {
    "forest-k11": 30, "forest-grid-7x7": 30, "random-uniform-4-14": 30, "random-equal-1000": 30,
    "offline-equal-4-14": 30, "random-uniform-4-16": 30, "random-matching-k6": 30,
    "symmetric-k4-4": 2, "symmetric-k6": 2, "symmetric-cube": 2,
    "symmetric-k5-5": 20, "symmetric-k8": 20, "symmetric-k6-6": 300,
}  # fmt: skip
CLOSE_BEHIND = {"uniform-10-100", "hat-50", "matching-k10", "knapsack-30"}


def count_arcs(instance):
    """The arcs of the exported LP; offline, the pairs of an active set and an element.

    None if the instance is in reach only with its isomorphic states merged.
    """
    import verify
    from verify.solve.optimum import best_algorithm_oracle, rows_of

    instance = verify.load(instance)
    if not instance.arrival.online:
        return instance.n * 2 ** (instance.n - 1)
    try:
        return best_algorithm_oracle(instance, rows_of(instance)).cost
    except verify.LimitError:
        return None


def run_ours(path):
    certificate = path.with_suffix(".cert")
    solved = measure([*COMMAND, "certify", path, "--json", "-o", certificate])
    checked = measure([*CHECKER, certificate])
    if solved.status or checked.status:
        sys.exit(f"{path.stem} failed: {solved.output} {checked.output}")
    return solved, checked, certificate.stat().st_size


def run_qsopt(path, cap):
    """Its seconds and its value; the value is None if it did not finish."""
    model, solution = path.with_suffix(".lp"), path.with_suffix(".sol")
    if measure([*COMMAND, "export", path, "-o", model]).status:
        sys.exit(f"{path.stem} could not be exported")
    run = measure(["esolver", "-L", "-O", solution, model], cap)
    found = run.status == 0 and re.search(r"Value = ([0-9/]+)", solution.read_text())
    return run.seconds, found[1] if found else None


def missed_targets(name, ours, theirs):
    """`theirs` is QSopt_ex's seconds, or None if it was not run."""
    targets = {"2 GiB": ours.mebibytes < MOST_MEBIBYTES}
    if name in MOST_SECONDS:
        targets[f"{MOST_SECONDS[name]} s"] = ours.seconds <= MOST_SECONDS[name]
    if theirs is not None:
        if name == "matching-k12":
            targets["twice as fast"] = 2 * ours.seconds <= theirs
        elif name in CLOSE_BEHIND:
            targets["at most 0.6 s slower"] = ours.seconds <= theirs + 0.6
        elif theirs > 60 or name == "forest-k9":
            targets["20 times faster"] = 20 * ours.seconds <= theirs
        elif theirs > 3:
            targets["faster"] = ours.seconds < theirs
        else:
            targets["at most 1 s slower"] = ours.seconds <= theirs + 1
    return [target for target, met in targets.items() if not met]


def is_comparable(arcs):
    return arcs is not None and arcs <= MOST_ARCS


def main():
    ladder = json.loads((HERE / "ladder.json").read_text())
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("rungs", nargs="*", metavar="RUNG", help="default: all")
    parser.add_argument("--cap", type=float, default=200, help="seconds for QSopt_ex; 0 skips it")
    parser.add_argument("--jobs", type=int, default=1, help="QSopt_ex runs at a time")
    options = parser.parse_args()
    if unknown := set(options.rungs) - set(ladder):
        parser.error(f"unknown rung {min(unknown)}; choose from {', '.join(ladder)}")
    if options.cap and not shutil.which("esolver"):
        parser.error("esolver is not on PATH: install qsopt-ex, or pass --cap 0")
    names = options.rungs or list(ladder)

    with tempfile.TemporaryDirectory() as folder:
        paths, ours = {name: Path(folder, f"{name}.json") for name in names}, {}
        for name, path in paths.items():
            path.write_text(json.dumps(ladder[name]["instance"]))
            ours[name] = run_ours(path)
            print(f"{name}: {ours[name][0].seconds:.2f} s", file=sys.stderr)
        # Only now, because a child's peak memory starts from its parent's.
        arcs = {name: count_arcs(ladder[name]["instance"]) for name in names}
        with ThreadPoolExecutor(options.jobs) as pool:
            compared = [name for name in names if options.cap and is_comparable(arcs[name])]
            runs = {name: pool.submit(run_qsopt, paths[name], options.cap) for name in compared}
            header("rung", "n", "arcs", "certify (s)", "QSopt_ex (s)", "ratio", "peak (MiB)",
                   "certificate (kB)", "checker alone (s)", "targets")  # fmt: skip
            right = [report(n, ladder[n], arcs[n], ours[n], runs.get(n)) for n in names]
    return 0 if all(right) else 1


def report(name, rung, arcs, ours, qsopt):
    solved, checked, size = ours
    theirs, value = qsopt.result() if qsopt else (None, None)
    agrees = value is None or value[:QSOPT_DIGITS] == rung["value"][:QSOPT_DIGITS]
    right = agrees and solved.report["value"] == rung["value"]
    over = "" if value else "> "
    versus = (
        [f"{over}{theirs:.2f}", f"{over}{theirs / solved.seconds:.2f}"] if qsopt else ["-", "-"]
    )
    missed = missed_targets(name, solved, theirs)
    met = "not compared" if is_comparable(arcs) and not qsopt else "met"
    verdict = "WRONG VALUE" if not right else f"missed: {', '.join(missed)}" if missed else met
    row(
        name,
        len(rung["instance"]["x"]),
        "-" if arcs is None else f"{arcs:,}",
        f"{solved.seconds:.2f}",
        *versus,
        f"{solved.mebibytes:.0f}",
        f"{size / 1000:.0f}",
        f"{checked.seconds:.2f}",
        verdict,
    )
    return right


if __name__ == "__main__":
    sys.exit(main())
