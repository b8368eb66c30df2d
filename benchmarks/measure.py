"""Timing whole processes, and printing Markdown tables."""

import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from typing import NamedTuple

COMMAND = [sys.executable, "-m", "verify"]


class Measurement(NamedTuple):
    seconds: float  # by the wall clock
    mebibytes: float  # the peak of the largest process
    status: int
    output: str

    @property
    def report(self):
        return json.loads(self.output)


def measure(command, cap=3600):
    """Run a command, and kill it after `cap` seconds."""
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
