import shutil

import pytest

from tests.release.record import DATA


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A user's working folder, with the files that they wrote for the release."""
    shutil.copytree(DATA, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path
