"""The checks of single values and of fine structure, on laws of ever more values."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import stats

from harness._evidence.checks import battery, two_sample
from harness._evidence.checks.draws import Draws
from harness._evidence.checks.evidence import Check
from harness._targets.adapt import as_target
from harness._targets.grid import Precision
from harness._validating.trusted import Trusted
from studies.calibration_groups import Looks, Subject

_FINE = (battery.EACH_VALUE, battery.UNPOOLED, battery.WORDS, "residues")
_SHARES = np.arange(1, 801) / (400 * 801)


def _of(law: Any, draw: Callable[[Generator, int], Any]) -> Subject:
    @cache
    def checks() -> list[Check]:
        every = battery.of_law(as_target(law), Precision())
        return [check for check in every if check.name in _FINE]

    return Subject("whole numbers", looks=lambda rng, n: [(checks(), Draws.of(draw(rng, n)))])


def _evenly(count: int) -> Subject:
    return _of(stats.randint(0, count), lambda rng, n: rng.integers(count, size=n))


@cache
def _against_trusted() -> list[Check]:
    target = Trusted(lambda n, rng: rng.integers(2000, size=n), 0, 10_000).target
    return [one for one in two_sample.checks(target, Precision()) if one.name == battery.UNPOOLED]


def _two_samples(rng: Generator, n: int) -> Looks:
    draws = Draws.of(rng.integers(2000, size=n))
    draws.trusted = Draws.of(rng.integers(2000, size=n))
    yield _against_trusted(), draws


SUBJECTS = {
    "1,000 values": _evenly(1000),
    "3,000,001 values": _evenly(3_000_001),
    "10^12 values": _evenly(10**12),
    "geometric(0.005)": _of(stats.geom(0.005), lambda rng, n: rng.geometric(0.005, n)),
    "geometric(1e-5)": _of(stats.geom(1e-5), lambda rng, n: rng.geometric(1e-5, n)),
    "a table of 800": _of(_SHARES, lambda rng, n: rng.choice(800, n, p=_SHARES)),
    "a trusted sampler": Subject("two samples", looks=_two_samples),
}
