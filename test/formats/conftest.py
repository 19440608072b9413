import pytest

from qiskit_fbdd import load


@pytest.fixture
def read(tmp_path):
    """Load text or bytes as a file."""

    def read(content, name="input", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load(path, **options)

    return read
