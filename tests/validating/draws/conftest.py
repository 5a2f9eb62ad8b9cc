import pytest

from harness._validating.draws.read import read_draws


@pytest.fixture
def read(tmp_path):
    def save_and_read(content, **options):
        path = tmp_path / "draws.txt"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_draws(path, **options)

    return save_and_read
