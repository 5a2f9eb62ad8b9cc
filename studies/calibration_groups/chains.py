"""The p-values of chains, estimators and weighted samples that are not proven."""

from functools import partial

import numpy as np
from numpy.random import Generator
from scipy import signal

from harness._evidence.checks import effective, estimates, weights
from harness._evidence.checks.estimates import Estimates
from harness._evidence.checks.evidence import Check, skipped
from harness._evidence.checks.invariance import Runs
from harness._targets.closed_forms import STANDARD_NORMAL
from harness._targets.estimands import Estimand
from harness._targets.grid import Precision
from harness._targets.target import univariate
from studies.calibration_groups import Looks, Subject

_NORMAL = univariate(STANDARD_NORMAL)


def _effective(runs: Runs) -> effective.Occupied:
    return effective.occupation(runs, _NORMAL, Precision())[0]


_STORED = Check(
    "stored chain",
    "law",
    _effective,  # type: ignore[arg-type]
    lambda found: found.evidence if found.size >= effective.LEAST_EFFECTIVE else skipped(""),
)


def _autoregression(rng: Generator, size: int) -> Looks:
    noise = rng.normal(0, np.sqrt(1 - 0.8**2), size)
    states = signal.lfilter([1], [1, -0.8], noise, zi=[0.8 * rng.normal()])[0]
    yield [_STORED], Runs.along(states[None, :, None])


def _sticky(rng: Generator, size: int) -> Looks:
    """It stays longer the further out it is, as an independence sampler may."""
    x = rng.normal(0, np.sqrt(1 / 1.3), size)
    states = x.repeat(rng.geometric(0.5 * np.exp(-0.15 * x * x)))[:size]
    yield [_STORED], Runs.along(states[None, :, None])


def _means(power: float, rng: Generator, size: int) -> Looks:
    """Of U^(−power), whose variance is infinite from a half on."""
    values = (rng.random((size, 48)) ** -power).mean(axis=1)
    found = estimates.checks(Estimand(value=1 / (1 - power)), 48, [48], large=True)
    batch = Estimates(values=values, counts=np.ones(size, int), n=48)
    yield [check for check in found if check.name == estimates.BIAS], batch


def _importance(rng: Generator, size: int) -> Looks:
    x = rng.normal(0.5, 1.3, (size, 100))
    given = np.exp(((x - 0.5) / 1.3) ** 2 / 2 - x * x / 2)
    batch = weights.Weights(values=x.ravel(), counts=np.full(size, 100), weights=given)
    yield weights.checks(_NORMAL, Precision()), batch


SUBJECTS = {
    "autoregression": Subject("stored chains", looks=_autoregression, sizes=(1_200, 4_000)),
    "sticky": Subject("stored chains", looks=_sticky, sizes=(1_200, 4_000)),
    "skewed means": Subject("estimators", looks=partial(_means, 0.3), sizes=(75, 300)),
    "heavy means": Subject("estimators", looks=partial(_means, 0.6), sizes=(75, 300)),
    "importance": Subject("weighted samples", looks=_importance, sizes=(100,), weight=1),
}
