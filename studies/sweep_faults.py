"""Confirm each failure of the sweep without the harness, by a fact that the law must obey.

    python studies/sweep_faults.py [WORD ...] [--seed N]

Exits with 1 if a fault does not show, as when a library has mended it.
"""

import argparse
import math
import random
import shutil
import subprocess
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
FEWER = 400_000  # for the samplers of other libraries, some of which are slow
# A fault is confirmed when what is seen lies this many standard errors from what is due.
CONFIRMED = 6

# What was seen, what is due, and the standard error of the former.
Measure = Callable[[Generator], tuple[float, float, float]]


@dataclass(frozen=True)
class Fault:
    case: str
    what: str
    measure: Measure
    library: str = ""  # one that may not be installed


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


def of_python(call: str, n: int, seed: int) -> Any:
    random.seed(seed)
    return np.array(eval(f"[{call} for _ in range({n})]", vars(random).copy()))


def of_scipy(call: str, n: int, seed: int) -> Any:
    return eval(call, vars(stats).copy()).rvs(n, random_state=seed)


def of_r(call: str, n: int, seed: int) -> Any:
    code = f"set.seed({seed}); n <- {n}; cat(sprintf('%.17g', as.double({call})))"
    done = subprocess.run(["Rscript", "-e", code], capture_output=True, check=True, text=True)
    return np.array(done.stdout.split(), dtype=float)


def of_torch(call: str, n: int, seed: int) -> Any:
    import torch

    torch.manual_seed(seed)
    return eval(call, vars(torch.distributions) | {"T": torch.tensor}).sample((n,)).double().numpy()


def of_jax(call: str, n: int, seed: int) -> Any:
    import jax

    return np.asarray(eval(call, vars(jax.random) | {"k": jax.random.key(seed), "s": (n,)}), float)


_DRAWN = {"random.": of_python, "stats.": of_scipy, "R: ": of_r, "torch ": of_torch, "jax ": of_jax}


def mean(case: str, what: str, score: Callable[[Any], Any], due: float, n: int = FEWER) -> Fault:
    """The case's name is the call that draws, and the mean of a score of its draws is known."""
    prefix = next(filter(case.startswith, _DRAWN))

    def measure(rng: Generator) -> tuple[float, float, float]:
        scores = score(_DRAWN[prefix](case.removeprefix(prefix), n, int(rng.integers(2**31))))
        return scores.mean(), due, (scores.std() + len(scores) ** -0.5) / math.sqrt(len(scores))

    return Fault(case, what, measure, prefix.strip(".: "))


def spread(case: str, centre: float, variance: float) -> Fault:
    return mean(case, "variance over that due", lambda x: (x - centre) ** 2 / variance, 1)


def unevenness(draws: Any) -> Any:
    """Counts of neighbouring values near the mode, whose difference has their sum as variance."""
    counts = np.bincount((draws[abs(draws - 5e6) < 2000] - 4_998_000).astype(int), minlength=4000)
    return (counts[::2] - counts[1::2]) ** 2 / (counts[::2] + counts[1::2])


FAULTS += [
    mean(
        "stats.vonmises_fisher([0, 0.6, 0.8], 1e-12)",
        "share of cosines repeated to 12 decimals",
        lambda x: is_repeat((x @ [0, 0.6, 0.8]).round(12)),
        0,
    ),
    spread("random.gammavariate(1e16, 1)", 1e16, 1e16),
    mean("random.betavariate(0.001, 0.001)", "share above a half", lambda x: x > 0.5, 0.5),
    mean("random.vonmisesvariate(3, 1e15)", "share exactly 3", lambda x: x == 3, 0),
    mean("random.choices(range(3 * 2**51))[0]", "share 1 mod 3", lambda x: x % 3 == 1, 1 / 3),
    spread("R: rbeta(n, 1e15, 1e15)", 0.5, 1 / 8e15),
    spread("R: rbinom(n, 1e9, 0.5)", 5e8, 2.5e8),
    mean(
        "R: {RNGkind(sample.kind = 'Rounding'); sample(1717986918, n, TRUE)}",
        "share odd in the lowest third",
        lambda x: x[x < 1717986918 / 3] % 2,
        0.5,
    ),
    mean("torch Beta(0.001, 0.001)", "share exactly a half", lambda x: x == 0.5, 0),
    mean(
        "torch Dirichlet(T([0.001, 0.001, 0.001]))",
        "share with three equal parts",
        lambda x: np.ptp(x, axis=1) == 0,
        0,
    ),
    mean("torch FisherSnedecor(0.05, 0.05)", "share exactly 1", lambda x: x == 1, 0),
    mean("torch Kumaraswamy(2., 1e6)", "share exactly 0", is_zero, 0),
    mean("torch LKJCholesky(3, 1.)", "variance of r31", lambda x: x[:, 2, 0] ** 2, 1 / 4),
    mean("torch LKJCholesky(5, 20.)", "variance of r31", lambda x: x[:, 2, 0] ** 2, 1 / 44),
    mean(
        "jax normal(k, s, 'bfloat16')", "share below -2.8", lambda x: x < -2.8, special.ndtr(-2.8)
    ),
    mean("jax truncated_normal(k, 5., 9., s)", "mean", lambda x: x, stats.truncnorm.mean(5, 9)),
    mean("jax generalized_normal(k, 100., s)", "share exactly 0", is_zero, 0),
    mean("jax wald(k, 1e4, s)", "share negative", lambda x: x < 0, 0),
    mean("jax binomial(k, 10**7, 0.5, s)", "unevenness of neighbouring counts", unevenness, 1, N),
    spread("jax poisson(k, 1e7, s)", 1e7, 1e7),
    mean("jax geometric(k, 1e-7, s)", "share odd", lambda x: x % 2, 0.5),
    mean(
        "jax randint(k, s, 0, 1_717_986_918)",
        "share in the lower half",
        lambda x: x < 1_717_986_918 / 2,
        0.5,
    ),
]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("words", nargs="*", metavar="WORD", help="choose by the case's name")
    args = parser.parse_args()
    rng = np.random.default_rng(args.seed)
    warnings.simplefilter("ignore")
    unconfirmed = 0
    for fault in FAULTS:
        if not is_installed(fault.library) or not any(w in fault.case for w in args.words or [""]):
            continue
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
