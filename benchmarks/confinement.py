"""What confinement adds to a worker's start: `python benchmarks/confinement.py`.

Confined and unconfined workers take turns, so that both meet the same load.
"""

import os
import platform
import statistics
import subprocess
import sys
from time import perf_counter

from harness._contract import Contract
from harness._programs.sandbox.guards import guards_in_force
from harness._programs.sandbox.sampler import open_sampler, shutdown
from harness._sampling import Limits, Program, Request, SourceFile

ROUNDS = 300
MOST_ADDED_MS = 10

SOURCE = "def uniform(n, rng):\n    return rng.random(n)\n"
PROGRAM = Program((SourceFile("answer.py", "python", SOURCE),))
CONTRACT = Contract(task="uniform", function="uniform", parameters=())
REQUEST = Request(arguments={}, sizes=(1,), seed=1)


def one_worker(confined: bool) -> tuple[float, float]:
    """Milliseconds until it has started, and until it has drawn once and is gone."""
    begun = perf_counter()
    sampler = open_sampler(PROGRAM, CONTRACT, Limits(), confined=confined)
    sampler.start()
    started = perf_counter()
    sampler.draw(REQUEST)
    sampler.close()
    return 1000 * (started - begun), 1000 * (perf_counter() - begun)


def new_interpreter() -> float:
    begun = perf_counter()
    subprocess.run([sys.executable, "-c", "import scipy.stats"], check=True)
    return 1000 * (perf_counter() - begun)


def main() -> int:
    guards = guards_in_force()
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    print(f"{sum(guards.values())} of {len(guards)} guards in force; medians of {ROUNDS} workers")

    one_worker(True)  # the clean parent starts once for a whole class
    rounds = [(*one_worker(False), *one_worker(True)) for _ in range(ROUNDS)]
    shutdown()
    plain_start, plain_life, start, life = map(statistics.median, zip(*rounds, strict=True))
    interpreter = statistics.median(new_interpreter() for _ in range(3))

    print(f"{'ms':12}{'start':>8}{'whole life':>12}")
    print(f"{'unconfined':12}{plain_start:8.1f}{plain_life:12.1f}")
    print(f"{'confined':12}{start:8.1f}{life:12.1f}")
    print(f"{'added':12}{start - plain_start:8.1f}{life - plain_life:12.1f}")
    print(
        f"A confined worker's life is {life / interpreter:.3f} of a new interpreter's with scipy."
    )
    return 0 if start - plain_start < MOST_ADDED_MS else 1


if __name__ == "__main__":
    sys.exit(main())
