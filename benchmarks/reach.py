"""How cost grows with n, the brackets at n = 200, and the times of refusals and time limits.

python benchmarks/reach.py
"""

from fractions import Fraction

from measure import COMMAND, header, measure, row

# Rank k and x_i = k/n in a fixed order, as n grows: Jiang, Ma and Zhang, arXiv 2107.02058.
LIMITS = ["0.5", "0.6148", "0.6741", "0.7120", "0.7389", "0.7593", "0.7754", "0.7887"]


def distinct(n):
    """Rank 4 in random order, with no two x_i equal."""
    total = sum(range(4, n + 4))
    x = ",".join(str(Fraction(4 * k, total)) for k in range(4, n + 4))
    return ["--rank", 4, "--x", x, "--order", "random"]


def timed(what, *arguments, status=0):
    """With no `status`, the run may settle its claim or leave it open."""
    run = measure([*COMMAND, *arguments])
    if run.status not in ((0, 3) if status is None else (status,)):
        raise SystemExit(f"{what}: exit status {run.status}")
    row(what, f"{run.seconds:.2f}", f"{run.mebibytes:.0f}")


def main():
    header("k", "lower", "upper", "limit as n grows", "seconds")
    for k, limit in enumerate(LIMITS, 1):
        run = measure([*COMMAND, "certify", f"uniform:{k}:200", "--gap", "1e-6", "--json"])
        bounds = (f"{float(Fraction(run.report[end])):.7f}" for end in ("lower", "upper"))
        row(k, *bounds, limit, f"{run.seconds:.1f}")

    header("job", "seconds", "peak (MiB)")
    timed("`certify hat:3`", "certify", "hat:3")
    for name in ("uniform:4:50", "uniform:4:100", "uniform:4:200", "equal:1000", "equal:4000"):
        timed(f"`certify {name}`", "certify", name)
    for n in (10, 12, 14, 16):
        timed(f"rank 4, random order, {n} distinct x_i", "certify", *distinct(n))
    timed("the same with 60: refused", "certify", *distinct(60), status=3)
    refused = ["complete:20", "complete:30 --order offline", "complete:100"]
    for job in [*refused, "complete:10 --type matching --x 1/9 --order random"]:
        timed(f"`certify {job}`: refused", "certify", *job.split(), status=3)
    for job in "uniform:30:300 --time-limit 2", "complete:11 --time-limit 8":
        timed(f"`certify {job}`", "certify", *job.split(), status=None)
    timed("`enumerate uniform:1:20` (2^20 algorithms, all q distinct)", "enumerate", "uniform:1:20")


if __name__ == "__main__":
    main()
