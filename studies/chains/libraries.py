"""Check kernels of emcee and blackjax, as they are and with a fault put in.

    pip install emcee blackjax; python -m studies.chains.libraries

The ensemble of emcee is one chain, whose target is that of all its walkers together.
"""

import sys
from collections.abc import Callable
from importlib import import_module
from typing import Any

import numpy as np
from scipy import stats

import harness

_STATES, _WALKERS = 24_000, 4
_COV = np.array([[1.0, 0.6], [0.6, 2.0]])


def stretch(fault: bool) -> tuple[Callable[..., Any], Any]:
    """The fault leaves out the factor z^(d − 1) of the acceptance ratio."""
    emcee, precision = import_module("emcee"), np.linalg.inv(_COV)

    class Move(emcee.moves.StretchMove):  # type: ignore[name-defined]
        def get_proposal(self, *given: Any) -> Any:
            proposals, factors = super().get_proposal(*given)
            return proposals, factors * (not fault)

    def log_density(x: np.ndarray) -> np.ndarray:
        return -(x @ precision * x).sum(axis=1) / 2

    def chain(n: int, start: np.ndarray, seed: int) -> np.ndarray:
        sampler = emcee.EnsembleSampler(_WALKERS, 2, log_density, moves=Move(), vectorize=True)
        state = emcee.State(
            start.reshape(-1, 2), random_state=np.random.RandomState(seed).get_state()
        )
        sampler.run_mcmc(state, n, skip_initial_state_check=True)
        return np.asarray(sampler.get_chain()).reshape(n, -1)

    return chain, stats.multivariate_normal(np.zeros(2 * _WALKERS), np.kron(np.eye(_WALKERS), _COV))


def hamiltonian(fault: bool) -> tuple[Callable[..., Any], Any]:
    """The fault gives the leapfrog's last half step the wrong length."""
    jax, blackjax = import_module("jax"), import_module("blackjax")
    precision, integrators = np.linalg.inv(_COV), blackjax.mcmc.integrators
    integrator = integrators.generate_euclidean_integrator([0.5, 1.0, 0.3 if fault else 0.5])
    kernel = blackjax.hmc(
        lambda x: -x @ precision @ x / 2, 0.9, np.ones(2), 3, integrator=integrator
    )
    step = jax.jit(lambda key, x: kernel.step(key, kernel.init(x))[0].position)
    return lambda key, x: step(key, np.asarray(x, np.float32)), stats.multivariate_normal(
        [0, 0], _COV
    )


def main() -> int:
    surprises = 0
    for name, make in ("blackjax HMC", hamiltonian), ("emcee stretch move", stretch):
        for fault in False, True:
            function, target = make(fault)
            report = harness.check(harness.Chain(function), target, n=_STATES)
            said = report.diagnosis[0].message if report.diagnosis else report.summary
            print(f"{name}{', with a fault' * fault}: {report.verdict}. {said}", flush=True)
            surprises += report.verdict != ("fail" if fault else "pass")
    return int(surprises > 0)


if __name__ == "__main__":
    sys.exit(main())
