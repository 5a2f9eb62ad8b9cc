"""Laws like those of the homework tasks, drawn by numpy's own samplers."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.random import Generator

from harness._arrays import Array
from harness._evidence.checks import acceptance, lattice
from harness._evidence.checks.draws import Draws
from harness._evidence.checks.evidence import Check
from harness._targets import closed_forms as laws
from harness._targets.gaussian import multivariate_normal
from harness._targets.round_shapes import normal_pairs, unit_ball
from harness._targets.target import Target, univariate
from studies.calibration_groups import Looks, Subject

_COV = [[2.0, -0.9, 0.6], [-0.9, 3.0, 1.2], [0.6, 1.2, 1.5]]


def _line(law: Callable[..., laws.Law], *parameters: object) -> Callable[[], Target]:
    return lambda: univariate(law(*parameters))


def _disk(rng: Generator, n: int) -> Array:
    points = rng.normal(size=(n, 4))
    return points[:, :2] / np.linalg.norm(points, axis=1, keepdims=True)


def _rejection_look(rng: Generator, size: int) -> Looks:
    """Single draws of a right rejection sampler whose M is rounded up as far as is allowed."""
    rate, ones = rng.choice([0.16, 0.32, 0.79]), np.ones(min(size, 250), dtype=np.int64)
    tries = rng.geometric(rate * (1 - acceptance.SLACK), len(ones))
    checks = [
        Check(
            f"acceptance rate, {judge.__name__}",
            "acceptance",
            acceptance.tally,
            partial(judge, rate=rate),
        )
        for judge in (acceptance.reported, acceptance.observed)
    ]
    extras = tries.astype(float)
    yield (
        checks,
        Draws(
            values=ones,
            counts=ones,
            asked=ones,
            extras=extras,
            consumed=2 * tries,
            proposed=0 * ones,
        ),
    )


def _lattice_look(rng: Generator, size: int) -> Looks:
    check = Check("planes and lines", "independence", lattice.tally, lattice.judge)
    yield [check], Draws.of(rng.random(size))


SUBJECTS = {
    "rejection": Subject("light", looks=_rejection_look),
    "generator": Subject("light", looks=_lattice_look),
    "uniform": Subject("light", _line(laws.uniform), lambda rng, n: rng.random(n)),
    "normal": Subject("light", _line(laws.normal), lambda rng, n: rng.normal(size=n)),
    "exponential": Subject(
        "light", _line(laws.exponential, 1), lambda rng, n: rng.exponential(size=n)
    ),
    "Cauchy": Subject("heavy", _line(laws.cauchy), lambda rng, n: rng.standard_cauchy(n)),
    "Lomax(4.5)": Subject("heavy", _line(laws.lomax, 4.5), lambda rng, n: rng.pareto(4.5, n)),
    "Lomax(1.3)": Subject("heavy", _line(laws.lomax, 1.3), lambda rng, n: rng.pareto(1.3, n)),
    "t(5)": Subject("heavy", _line(laws.student_t, 5), lambda rng, n: rng.standard_t(5, n)),
    "Bernoulli(0.3)": Subject(
        "discrete", _line(laws.bernoulli, 0.3), lambda rng, n: rng.binomial(1, 0.3, n)
    ),
    "Bernoulli(0.04)": Subject(
        "discrete", _line(laws.bernoulli, 0.04), lambda rng, n: rng.binomial(1, 0.04, n)
    ),
    "Poisson(0.4)": Subject(
        "discrete", _line(laws.poisson, 0.4), lambda rng, n: rng.poisson(0.4, n)
    ),
    "geometric(0.06)": Subject(
        "discrete", _line(laws.geometric, 0.06), lambda rng, n: rng.geometric(0.06, n)
    ),
    "zero-inflated(0.3)": Subject(
        "mixed",
        _line(laws.zero_inflated_exponential, 0.3, 1),
        lambda rng, n: rng.exponential(size=n) * (rng.random(n) > 0.3),
    ),
    "zero-inflated(0.8)": Subject(
        "mixed",
        _line(laws.zero_inflated_exponential, 0.8, 1),
        lambda rng, n: rng.exponential(size=n) * (rng.random(n) > 0.8),
    ),
    "Beta(0.1, 0.1)": Subject(
        "mixed", _line(laws.beta, 0.1, 0.1), lambda rng, n: rng.beta(0.1, 0.1, n)
    ),
    "normal pairs": Subject(
        "multivariate", normal_pairs, lambda rng, n: rng.normal(size=(n, 2)), 1
    ),
    "disk": Subject("multivariate", partial(unit_ball, 2), _disk, 1),
    "normal in 3 dimensions": Subject(
        "multivariate",
        partial(multivariate_normal, [3, -1, 0.5], _COV),
        lambda rng, n: rng.multivariate_normal([3, -1, 0.5], _COV, n),
        1,
    ),
}
