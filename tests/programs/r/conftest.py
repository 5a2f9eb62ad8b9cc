import pytest

from harness._contract import Contract
from harness._programs.r.sampler import RSampler
from tests.programs.r.programs import program


@pytest.fixture
def r_sampler(tmp_path):
    """Makes samplers in real R, for a function `f(n, rate)` unless told otherwise."""
    made = []

    def make(text, contract=None, **fields):
        fields = {"task": "own", "function": "f", "parameters": ("rate",), **fields}
        made.append(RSampler(program(text), contract or Contract(**fields), tmp_path))
        return made[-1]

    yield make
    for sampler in made:
        sampler.close()
