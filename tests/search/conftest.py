import pytest

from verify.search import annealing


@pytest.fixture(autouse=True)
def _short_polish(monkeypatch):
    """The instances here are tiny, and the full polish would be most of their time."""
    monkeypatch.setattr(annealing, "_POLISH", annealing._POLISH._replace(sweeps=300, narrow=0.003))
