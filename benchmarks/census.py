"""Measure the census: instances solved and checked a second, and memory as the run grows.

    python benchmarks/census.py

Each run is the real command with two workers and a database. The exit status is 1 if a target is
missed. It needs the census extra, and Linux or macOS.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from typing import NamedTuple

JOBS = 2
LEAST_RATE = 300
MOST_GROWTH = 1.1
SPEED_RUNS = (
    "--size 5 --denominator 3",
    "--size 6 --denominator 3 --rank 3 --connected --simple --time-limit 12",
)
MEMORY_RUNS = tuple(f"--size 5 --denominator 3 --sample {count}" for count in (1500, 15000))


class Measured(NamedTuple):
    solved: int
    wall: float
    cpu: float  # seconds, over all processes
    peak: float  # MiB, of the largest process


def measure(options: str) -> Measured:
    command = [sys.executable, "-m", "verify", "census", *options.split(), "--jobs", str(JOBS)]
    with tempfile.TemporaryDirectory() as folder:
        command += ["--json", "--database", os.path.join(folder, "run.db")]
        start = time.perf_counter()
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        with subprocess.Popen(command, encoding="utf-8", **pipes) as process:
            lines = process.stdout.readlines()
            usage = os.wait4(process.pid, 0)[2]
        wall = time.perf_counter() - start
    report = next((json.loads(line) for line in lines if line.startswith("{")), {})
    if report.get("violations") != 0:
        sys.exit(f"census {options} failed:\n{''.join(lines)}")
    peak = usage.ru_maxrss / (1 << 20 if sys.platform == "darwin" else 1 << 10)
    return Measured(report["solved"], wall, usage.ru_utime + usage.ru_stime, peak)


def main() -> int:
    print("| options | instances | CPU ms each | a second, by CPU | by the clock | peak MiB |")
    print("|---|---|---|---|---|---|")
    runs = {}
    for options in (*SPEED_RUNS, *MEMORY_RUNS):
        solved, wall, cpu, peak = runs[options] = measure(options)
        rates = f"{1000 * cpu / solved:.2f} | {JOBS * solved / cpu:,.0f} | {solved / wall:,.0f}"
        print(f"| `{options}` | {solved:,} | {rates} | {peak:.1f} |", flush=True)
    rate = min(runs[options].solved / runs[options].wall for options in SPEED_RUNS)
    small, large = (runs[options].peak for options in MEMORY_RUNS)
    targets = {
        f"{rate:,.0f} a second by the clock, of at least {LEAST_RATE}": rate >= LEAST_RATE,
        f"memory × {large / small:.2f} for ten times the instances, of at most × {MOST_GROWTH}": (
            large / small <= MOST_GROWTH
        ),
    }
    print()
    for target, met in targets.items():
        print(f"{'met' if met else 'MISSED'}: {target}")
    return 0 if all(targets.values()) else 1


if __name__ == "__main__":
    sys.exit(main())
