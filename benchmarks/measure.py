"""Timing whole processes, and printing Markdown tables."""

import compileall
import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path
from typing import NamedTuple

COMMAND = [sys.executable, "-m", "verify"]
# An installed package has its bytecode, so compiling is not part of what is timed.
compileall.compile_dir(Path(__file__).parent.parent / "verify", quiet=1)


class Measurement(NamedTuple):
    seconds: float  # by the wall clock
    mebibytes: float  # the peak of the largest process
    status: int
    output: str

    @property
    def report(self):
        return json.loads(self.output)


def measure(command, cap=3600):
    """Run a command, and kill it after `cap` seconds. Under 5 s, the median of three runs."""
    first = _once(command, cap)
    return (
        first
        if first.seconds >= 5
        else sorted([first, _once(command, cap), _once(command, cap)])[1]
    )


def _once(command, cap):
    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        child = subprocess.Popen(list(map(str, command)), stdout=output, stderr=subprocess.DEVNULL)
        timer = threading.Timer(cap, child.kill)
        timer.start()
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
        timer.cancel()
        child.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        unit = 2**20 if sys.platform == "darwin" else 2**10
        return Measurement(seconds, usage.ru_maxrss / unit, child.returncode, output.read())


def header(*names):
    print()
    row(*names)
    row(*["---"] * len(names))


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
