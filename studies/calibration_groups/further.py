"""The further laws, the processes, and laws that are set by formula."""

from functools import cache, partial

import numpy as np
from numpy.random import Generator
from scipy import stats

from harness._evidence.checks.paths import drawn, of_process
from harness._targets.adapt import as_target
from harness._targets.formulas.inline import formula_target
from harness._targets.grid import Precision
from harness._targets.processes.arrivals import Arrivals
from harness._targets.processes.base import Paths, Process
from harness._targets.processes.brownian import Brownian
from harness._targets.processes.markov import MarkovChain
from harness._targets.processes.shuffles import Shuffle
from harness._tasks.catalogue import CATALOGUE
from studies.calibration_groups import Looks, Subject

_STEPS = 24
# Paths, from the fewest that a pass needs to those of a loop.
_PATHS = (100, 400, 2_000)


def _law(name: str, case: int, law: stats.rv_continuous) -> Subject:
    task = CATALOGUE[name]
    return Subject(
        "further laws",
        lambda: as_target(task.target(**task.cases[case])),
        lambda rng, n: law.rvs(size=n, random_state=rng),
        weight=2,
    )


def _formula(text: str, law: stats.rv_continuous) -> Subject:
    return Subject(
        "by formula",
        lambda: as_target(formula_target(text)),
        lambda rng, n: law.rvs(size=n, random_state=rng),
        weight=2,
    )


def _arrivals(process: Arrivals, rng: Generator, paths: int) -> Paths:
    bound = process.bound or process.rate(0.0)
    lengths = rng.poisson(bound * process.horizon, paths)
    times = Paths(process.horizon * rng.random(lengths.sum()), lengths, np.ones(paths)).sorted()
    return times.keeping(bound * rng.random(len(times.values)) < process.rate(times.values))


def _table(process: Process, rng: Generator, paths: int) -> np.ndarray:
    if isinstance(process, Brownian):
        return rng.normal(0, process.right_sd(_STEPS), (paths, _STEPS)).cumsum(axis=1)
    if isinstance(process, Shuffle):
        return rng.random((paths, process.size)).argsort(axis=1)
    assert isinstance(process, MarkovChain)
    states, sums = [np.full(paths, process.start)], process.matrix.cumsum(axis=1)[:, :-1]
    for u in rng.random((_STEPS, paths, 1)):
        states.append((u > sums[states[-1]]).sum(axis=1))
    return np.column_stack(states[1:])


@cache
def _process(name: str, case: int) -> Process:
    return CATALOGUE[name].target(**CATALOGUE[name].cases[case])


def _looks(name: str, case: int, rng: Generator, count: int) -> Looks:
    process = _process(name, case)
    if isinstance(process, Arrivals):
        paths = _arrivals(process, rng, count)
    else:
        table = _table(process, rng, count)
        lengths = np.full(count, table.shape[1])
        paths = Paths(table.ravel().astype(float), lengths, lengths)
    yield of_process(process, Precision()), drawn(process, paths, rng)


def _paths(name: str, case: int, weight: int = 4) -> Subject:
    return Subject(name, looks=partial(_looks, name, case), sizes=_PATHS, weight=weight)


SUBJECTS = {
    "normal": _law("normal", 0, stats.norm(3, 2)),
    "laplace": _law("laplace", 0, stats.laplace(2, 0.4)),
    "rayleigh": _law("rayleigh", 0, stats.rayleigh(scale=2.5)),
    "triangular": _law("triangular", 0, stats.triang(0.2, 2, 5)),
    "gamma": _law("gamma", 1, stats.gamma(0.4, scale=1 / 3)),
    "truncated normal": _law("truncated_normal", 1, stats.truncnorm(0.5, 2.25, -1.5, 0.4)),
    "negative binomial": _law("negative_binomial", 0, stats.nbinom(3, 0.4)),
    "dirichlet": _law("dirichlet", 0, stats.dirichlet([2, 5, 1.5])),
    "a density": _formula("density = 1 / sqrt(x * (1 - x)), support = [0, 1]", stats.arcsine()),
    "a pmf": _formula("pmf = 3^x / factorial(x)", stats.poisson(3)),
    "many arrivals": _paths("poisson_process", 0),
    "few arrivals": _paths("poisson_process", 1),
    "thinned": _paths("thinned_poisson_process", 0),
    "thinned from 0": _paths("thinned_poisson_process", 1),
    "three states": _paths("markov_chain", 0),
    "steps of probability 0": _paths("markov_chain", 1),
    "two sticky states": _paths("markov_chain", 2),
    "brownian motion": _paths("brownian_motion", 0, weight=8),
    "order of 5": _paths("permutation", 0, weight=2),
    "order of 12": _paths("permutation", 1, weight=2),
}
