"""The processor time of a chain task, against the median rejection task. The bar is 3.

    python benchmarks/chains.py

Each grades the reference in a confined worker, whose own time is counted too.
"""

import sys
import time
from contextlib import closing
from pathlib import Path
from statistics import median

from threadpoolctl import threadpool_limits

import reference
from harness._judging.judge import judge_task
from harness._programs.intake.read import read_program
from harness._programs.sandbox.sampler import open_sampler
from harness._sampling import Limits
from harness._tasks.catalogue import CATALOGUE
from harness._tasks.model import TaskSpec

BAR, REPEATS = 3.0, 2


def seconds(task: TaskSpec) -> float:
    program, times = read_program(Path(reference.__file__).parent), []
    for seed in range(REPEATS):
        with closing(open_sampler(program, task.contract(), Limits())) as sampler:
            began, left = time.process_time(), sampler.seconds_left()
            assert judge_task(task, sampler, seed=seed).verdict == "pass"
            times.append(time.process_time() - began + left - sampler.seconds_left())
    return min(times)


def main() -> int:
    with threadpool_limits(1):
        unit = median(seconds(task) for task in CATALOGUE.values() if task.kind == "rejection")
        print(f"{'the median rejection task':<28}{unit:>6.2f} s")
        ratios = []
        for task in CATALOGUE.values():
            if task.kind == "chain":
                ratios.append(seconds(task) / unit)
                print(f"{task.name:<28}{ratios[-1] * unit:>6.2f} s{ratios[-1]:>6.1f}")
    return int(max(ratios) > BAR)


if __name__ == "__main__":
    sys.exit(main())
