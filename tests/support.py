"""What tests in several folders share."""

import json
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
SMALL = json.loads((DATA / "small.json").read_text())
MODELS = json.loads((DATA / "models.json").read_text())
COMMAND = [sys.executable, "-m", "verify"]


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def spawn(*arguments, **options):
    """Run a command in a process of its own."""
    command = [*COMMAND, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120, **options)
    return Outcome(done.returncode, done.stdout, done.stderr)
