"""The pytest plugin. Every project that has the package loads it, so it imports nothing heavy."""

import hashlib
from typing import TYPE_CHECKING

import pytest

from harness._validating.defaults import DEFAULTS, count

if TYPE_CHECKING:
    from numpy.random import Generator


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("sampler-harness")
    group.addoption(
        "--sampler-seed",
        type=int,
        default=0,
        metavar="N",
        help="the seed of sampler_rng, and of each check that is given none (default: 0)",
    )
    group.addoption(
        "--sampler-draws",
        type=count,
        metavar="N",
        help="draws for each check of a sampler that is given no n (default: 1,000,000)",
    )


def pytest_configure(config: pytest.Config) -> None:
    before = vars(DEFAULTS).copy()
    config.add_cleanup(lambda: vars(DEFAULTS).update(before))
    DEFAULTS.seed, DEFAULTS.draws = config.option.sampler_seed, config.option.sampler_draws


@pytest.fixture
def sampler_rng(request: pytest.FixtureRequest) -> "Generator":
    """A numpy Generator seeded by --sampler-seed and the test's id, in any order or worker."""
    import numpy as np

    seed = request.config.option.sampler_seed
    request.node.add_report_section("setup", "sampler_rng", f"--sampler-seed={seed}")
    digest = hashlib.sha256(f"{seed} {request.node.nodeid}".encode()).digest()
    return np.random.default_rng(int.from_bytes(digest, "big"))
