import pytest

from verify.formats.instances import load_instance
from verify.formats.options import Options


@pytest.fixture
def notes():
    return []


@pytest.fixture
def read(tmp_path, notes):
    """Load `content` as the file `name`, and collect what is noted in `notes`."""

    def load(name, content, **options):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_instance(path, Options(**options), notes.append)

    return load
