"""Confirm each failure of the sweep without the harness, by a fact that the law must obey.

    python studies/sweep_faults.py [--seed N]

Exits with 1 if a fault does not show, as when a library has mended it.
"""

import argparse
import math
import shutil
import sys
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import special, stats

N = 4_000_000
# A fault is confirmed when what is seen lies this many standard errors from what is due.
CONFIRMED = 6

# What was seen, what is due, and the standard error of the former.
Measure = Callable[[Generator], tuple[float, float, float]]


@dataclass(frozen=True)
class Fault:
    case: str
    what: str
    measure: Measure


def is_installed(library: str) -> bool:
    if library == "R":
        return bool(shutil.which("Rscript"))
    return library not in ("torch", "jax") or bool(find_spec(library))


def share(event: Callable[[Generator], Any], due: float) -> Measure:
    def measure(rng: Generator) -> tuple[float, float, float]:
        happened = event(rng)
        return happened.mean(), due, math.sqrt(due * (1 - due) / N + 1 / N**2)

    return measure


def poisson_dispersion(mean: int) -> Measure:
    """The mean is taken off in whole numbers, so no rounding enters."""
    return lambda rng: (((rng.poisson(mean, N) - mean) ** 2.0).mean() / mean, 1, math.sqrt(2 / N))


def never(law: Any, event: Callable[[Any], Any]) -> Measure:
    return share(lambda rng: event(law.rvs(N, random_state=rng)), 0)


def is_zero(draws: Any) -> Any:
    return draws == 0


def is_repeat(draws: Any) -> Any:
    return np.diff(np.sort(draws)) == 0


FAULTS = [
    Fault("Generator.poisson(1e+14)", "variance over mean", poisson_dispersion(10**14)),
    Fault("Generator.poisson(1e+18)", "variance over mean", poisson_dispersion(10**18)),
    Fault(
        "Generator.binomial(1e+18, 0.5)",
        "share of odd draws",
        share(lambda rng: rng.binomial(10**18, 0.5, N) % 2, 0.5),
    ),
    Fault(
        "Generator.negative_binomial(3, 1e-15)",
        "share of odd draws",
        share(lambda rng: rng.negative_binomial(3, 1e-15, N) % 2, 0.5),
    ),
    Fault(
        "Generator.zipf(1.05)",
        "share of ones",
        share(lambda rng: rng.zipf(1.05, N) == 1, 1 / special.zeta(1.05)),
    ),
    Fault(
        "stats.fatiguelife(1000000)",
        "share at or below 0",
        never(stats.fatiguelife(1e6), lambda draws: draws <= 0),
    ),
    Fault("stats.genlogistic(0.001)", "share infinite", never(stats.genlogistic(1e-3), np.isinf)),
    Fault("stats.gennorm(1000)", "share exactly 0", never(stats.gennorm(1e3), is_zero)),
    Fault("stats.halfgennorm(1000)", "share exactly 0", never(stats.halfgennorm(1e3), is_zero)),
    Fault("stats.kappa3(100)", "share exactly 0", never(stats.kappa3(100), is_zero)),
    Fault("stats.powernorm(1e+10)", "share repeated", never(stats.powernorm(1e10), is_repeat)),
]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seed", type=int, default=0)
    rng = np.random.default_rng(parser.parse_args().seed)
    warnings.simplefilter("ignore")
    unconfirmed = 0
    for fault in FAULTS:
        seen, due, error = fault.measure(rng)
        confirmed = abs(seen - due) > CONFIRMED * error
        unconfirmed += not confirmed
        print(
            f"{'confirmed' if confirmed else 'NOT CONFIRMED'}: {fault.case}: {fault.what} is "
            f"{seen:.4g}, and should be {due:.4g} ± {error:.1g}"
        )
    return int(unconfirmed > 0)


if __name__ == "__main__":
    sys.exit(main())
