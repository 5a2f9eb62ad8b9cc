"""The whole battery against one KS test of the same draws: `python benchmarks/validating.py`.

Each check starts from a newly frozen law, so tabulating its CDF is part of the time, which is
processor time. It exits with 1 if the battery takes more than half as long.
"""

import statistics
import sys
from collections.abc import Callable
from time import process_time
from typing import Any

import numpy as np
from scipy import stats

import harness

DRAWS = 1_000_000
REPEATS = 5
LAWS: dict[str, Callable[[], Any]] = {
    "exponential": lambda: stats.expon(scale=0.4),
    "normal": lambda: stats.norm(3, 2),
    "gamma": lambda: stats.gamma(2.5),
    "t": lambda: stats.t(5),
    "Poisson": lambda: stats.poisson(30),
    "wide counts": lambda: stats.nbinom(3, 1e-3),
    "integers": lambda: stats.randint(0, 25_000),
}


def seconds(work: Callable[..., object], *arguments: object) -> float:
    begun = process_time()
    work(*arguments)
    return process_time() - begun


def main() -> int:
    ratios = []
    for name, law in LAWS.items():
        draws = law().rvs(DRAWS, random_state=np.random.default_rng(0))
        harness.assert_samples(draws, law())
        pairs = [
            (seconds(harness.check, draws, law()), seconds(stats.kstest, draws, law().cdf))
            for _ in range(REPEATS)
        ]
        ours, theirs = map(statistics.median, zip(*pairs, strict=True))
        ratios.append(ours / theirs)
        print(f"{name:12}{ratios[-1]:6.2f}   {ours * 1e3:.0f} ms against {theirs * 1e3:.0f} ms")
    return int(max(ratios) > 0.5)


if __name__ == "__main__":
    sys.exit(main())
