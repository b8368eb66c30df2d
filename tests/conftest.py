import os

import pytest
from hypothesis import HealthCheck, settings

from verify.cli import run

# CI runs the same few examples every time. HYPOTHESIS_PROFILE=thorough explores new ones.
_COMMON = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", max_examples=40, derandomize=True, **_COMMON)
settings.register_profile("thorough", max_examples=1000, **_COMMON)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


@pytest.fixture
def cli(capsys):
    """Run a command in this process: cli("certify", "hat:3") gives status, out and err."""
    from tests.support import Outcome

    def invoke(*arguments):
        capsys.readouterr()
        status = run([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return invoke
