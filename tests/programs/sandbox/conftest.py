import pytest

from harness._programs.sandbox.features import SWITCH
from harness._programs.sandbox.sampler import shutdown


@pytest.fixture
def secret(tmp_path):
    path = tmp_path / "gradebook.csv"
    path.write_text("marks")
    return path


@pytest.fixture
def without(monkeypatch):
    """Simulate a system that lacks some features."""
    return lambda features: monkeypatch.setenv(SWITCH, features)


@pytest.fixture
def new_parent():
    """For a test that changes what the clean parent starts from."""
    shutdown()
    yield
    shutdown()
