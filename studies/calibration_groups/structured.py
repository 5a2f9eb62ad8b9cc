"""Laws of rows and matrices, and tables with keys that are not numbers.

scipy draws most matrices one at a time, which is too slow, so these are textbook constructions.
"""

from collections.abc import Callable
from functools import partial
from itertools import permutations
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import stats

from harness._arrays import Array
from harness._targets.adapt import as_target
from harness._validating.rows import Translator
from studies.calibration_groups import Subject

Draw = Callable[[Generator, int], Any]

SCALE = np.array([[2.0, -0.9, 0.6], [-0.9, 3.0, 1.2], [0.6, 1.2, 1.5]])
ROOT = np.linalg.cholesky(SCALE)
MEAN = np.array([1.0, -2.0, 2.0])
WORDS = {"red": 0.5, "green": 0.3, "blue": 0.15, "grey": 0.05}
PAIRS = dict.fromkeys(permutations(range(4), 2), 1 / 12)


def shuffled(rng: Generator, n: int, k: int) -> Array:
    return rng.random((n, k)).argsort(axis=1)


def wishart(rng: Generator, n: int, df: int = 5, root: Array = ROOT) -> Array:
    normals = root @ rng.normal(size=(n, len(root), df))
    return normals @ normals.mT


def invwishart(rng: Generator, n: int, df: int = 5) -> Array:
    return np.linalg.inv(wishart(rng, n, df, np.linalg.inv(ROOT).T))


def correlations(covariances: Array) -> Array:
    sd = np.sqrt(covariances.diagonal(axis1=1, axis2=2))
    return covariances / sd[:, None] / sd[:, :, None]


def lkj(rng: Generator, n: int, d: int = 4, eta: float = 1.5) -> Array:
    return correlations(wishart(rng, n, int(d - 1 + 2 * eta), np.eye(d)))


def haar(rng: Generator, n: int, d: int = 3, unitary: bool = False) -> Array:
    normals = rng.normal(size=(n, d, d * (1 + unitary)))
    q, r = np.linalg.qr(normals.view(complex) if unitary else normals)
    return q * np.sign(r.diagonal(axis1=1, axis2=2))[:, None]


def rotations(rng: Generator, n: int, d: int = 3) -> Array:
    matrices = haar(rng, n, d)
    matrices[:, 0] *= np.sign(np.linalg.det(matrices))[:, None]
    return matrices


def student(rng: Generator, n: int, scales: int = 1) -> Array:
    return MEAN + (rng.normal(size=(n, 3)) / np.sqrt(rng.chisquare(4, (n, scales)) / 4)) @ ROOT.T


def _own(law: Any, *shape: int) -> tuple[Any, Draw]:
    return law, lambda rng, n: law.rvs(size=(n, *shape) if shape else n, random_state=rng)


# Each target, and a right sampler of it.
RIGHT: dict[str, tuple[Any, Draw]] = {
    "words": (WORDS, lambda rng, n: rng.choice(list(WORDS), n, p=list(WORDS.values()))),
    "tuples": (PAIRS, lambda rng, n: shuffled(rng, n, 4)[:, :2]),
    "short permutation": ("permutation(4)", partial(shuffled, k=4)),
    "long permutation": ("permutation(30)", partial(shuffled, k=30)),
    "array parameters": _own(stats.gamma([[0.5, 1], [2, 9]]), 2, 2),
    "array parameters, discrete": _own(stats.poisson([0.5, 3, 40]), 3),
    "multivariate_t": (stats.multivariate_t(MEAN, SCALE, df=4), student),
    "matrix_normal": _own(stats.matrix_normal(np.ones((2, 3)), SCALE[:2, :2], SCALE)),
    "wishart": (stats.wishart(5, SCALE), wishart),
    "invwishart": (stats.invwishart(5, SCALE), invwishart),
    "lkj": ("lkj(4, 1.5)", lkj),
    "ortho_group": ("ortho_group(4)", partial(haar, d=4)),
    "special_ortho_group": ("special_ortho_group(3)", rotations),
    "unitary_group": ("unitary_group(3)", partial(haar, unitary=True)),
    "uniform_direction": _own(stats.uniform_direction(4)),
    "vonmises_fisher": _own(stats.vonmises_fisher(MEAN / 3, 5)),
}


def _subject(name: str) -> Subject:
    law, draw = RIGHT[name]
    target = as_target(law)
    as_rows = Translator(target.form)
    return Subject(name, lambda: target, lambda rng, n: np.asarray(as_rows(draw(rng, n))), 1)


SUBJECTS = {name: _subject(name) for name in RIGHT}
