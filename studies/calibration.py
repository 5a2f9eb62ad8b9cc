"""Are the first-stage p-values of right samplers uniform or conservative, down to the levels used?

    python studies/calibration.py [GROUP ...] [--runs N] [--large-runs N] [--seed N] [--jobs N]

A group is a module of studies/calibration_groups; with none named, all are run. Every run draws a
fresh sample from a right sampler of a law, and puts it through every check that grading would.
The staged retest counts each level twice, so it is sound while a check's share of p-values at or
below a level is at most twice that level. Exits with 1 if any is plainly above.
"""

import argparse
import math
import os
import sys
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy import stats
from threadpoolctl import threadpool_limits

from harness._evidence import verdict
from harness._evidence.checks import battery, small_calls
from harness._evidence.checks.draws import Draws
from harness._evidence.checks.evidence import Check
from harness._targets.grid import Precision
from studies.calibration_groups import GROUPS, Looks, subjects

LEVELS = (verdict.EAGER_LEVEL, verdict.FIRST_LEVEL, verdict.RETEST_LEVEL)
# From the fewest draws that the slowest sampler gets, to those of a heavy loop.
SMALL_SIZES = (96, 388, 1560, 6248)
FULL_SIZE = 100_000
# A share this unlikely under twice its level counts as too high. There are about 1,000 of them.
TOO_HIGH = 1e-5
RUNS_A_JOB = 200


class Job(NamedTuple):
    group: str
    subject: str
    size: int
    runs: int
    seed: tuple[int, ...]
    only: str = ""  # one check, in place of them all


Counts = Counter[tuple[str, str, float]]  # (check, kind of law, level) to p-values at or below it


@cache
def _checks(group: str, name: str) -> tuple[list[Check], list[Check]]:
    make = subjects(group)[name].target
    if make is None:
        return [], []
    target = make()
    large = battery.of_large_calls(target, Precision(), retest_outlier=False)
    return large, battery.of_small_calls(target, Precision())


def _looks(job: Job, rng: Generator) -> Looks:
    def wanted(checks: list[Check]) -> list[Check]:
        return [check for check in checks if job.only in ("", check.name)]

    large, small = map(wanted, _checks(job.group, job.subject))
    subject, size = subjects(job.group)[job.subject], job.size
    if large and subject.draw:
        yield large, Draws(values=subject.draw(rng, size), counts=np.full(4, size // 4))
    if small and subject.draw:
        sizes = np.tile(small_calls.SIZES, rng.choice([8, 32, 128]))
        yield small, Draws(values=subject.draw(rng, int(sizes.sum())), counts=sizes, asked=sizes)
    for checks, draws in subject.looks(rng, size) if subject.looks else ():
        yield wanted(checks), draws


def run_job(job: Job) -> Counts:
    group, name, size, runs, seed, only = job
    rng = np.random.default_rng([*seed, size, *name.encode(), *only.encode()])
    kind = subjects(group)[name].kind
    counts: Counts = Counter()
    with threadpool_limits(1):
        for _ in range(runs):
            for checks, draws in _looks(job, rng):
                for check in checks:
                    evidence = check.judge(check.tally(draws))
                    for level in (1.0, *LEVELS) if evidence.p is not None else ():
                        if evidence.p is None or min(evidence.p, evidence.bound) > level:
                            break
                        counts[check.name, kind, level] += 1
    return counts


def jobs(
    runs: int,
    sizes: tuple[int, ...],
    seed: int,
    only: str = "",
    groups: Sequence[str] = ("catalogue",),
) -> list[Job]:
    """At least `runs` for each group, spread over its subjects and sizes."""
    work = []
    for group in groups:
        weights = sum(subject.weight for subject in subjects(group).values())
        for name, subject in subjects(group).items():
            own = () if subject.sizes and FULL_SIZE in sizes else subject.sizes or sizes
            for size in own:
                each = -(-runs * subject.weight // (len(own) * weights))
                work += [
                    Job(group, name, size, min(RUNS_A_JOB, each - start), (seed, start), only)
                    for start in range(0, each, RUNS_A_JOB)
                ]
    return work


def top_up(work: list[Job], results: list[Counts], wanted: int) -> list[Job]:
    """More runs for the checks that apply only to some laws, or only from some size."""
    extra = []
    for check, made in table(sum(results, Counter()))[1.0].groupby(level=0).sum().items():
        useful = [
            (job, yielded)
            for job, counts in zip(work, results, strict=True)
            if job.size < FULL_SIZE
            and (yielded := counts[check, subjects(job.group)[job.subject].kind, 1.0])
        ]
        if not useful:
            continue
        # A tenth more than is needed, as not every run gives a p-value.
        share = 1.1 * (wanted - made) / sum(yielded for _, yielded in useful)
        extra += [
            job._replace(runs=math.ceil(job.runs * share), seed=(*job.seed, 1), only=check)
            for job, _ in useful
            if share > 0
        ]
    return extra


def table(counts: Counts) -> pd.DataFrame:
    """Rows are (check, kind of law). Column 1.0 is all the p-values; each other, those under it."""
    frame = pd.Series(counts).unstack(fill_value=0)
    return frame.reindex(columns=[1.0, *LEVELS], fill_value=0)


def too_high(frame: pd.DataFrame) -> list[str]:
    found = []
    for level in LEVELS:
        tail = stats.binom.sf(frame[level] - 1, frame[1.0], verdict.SAFETY * level)
        found += [f"{row} at {level:g}" for row in frame.index[tail < TOO_HIGH]]
    return found


def _ratios(frame: pd.DataFrame) -> str:
    shown = pd.DataFrame(
        {f"share / {level:g}": frame[level] / frame[1.0] / level for level in LEVELS}
    )
    shown.insert(0, "p-values", frame[1.0])
    return str(shown.round(2).to_string())


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=", ".join(GROUPS))
    parser.add_argument("--runs", type=int, default=100_000, help="a group, at small sizes")
    parser.add_argument("--large-runs", type=int, default=5_000, help=f"at {FULL_SIZE:,} draws")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument(
        "--by-kind", action="store_true", help="also list each check for each kind of law"
    )
    parser.add_argument("--only", default="", metavar="CHECK", help="calibrate one check")
    args = parser.parse_args()
    if unknown := set(args.groups) - set(GROUPS):
        parser.error(f"no group is called {min(unknown)}; choose from {', '.join(GROUPS)}")
    groups = args.groups or GROUPS
    work = jobs(args.runs, SMALL_SIZES, args.seed, args.only, groups)
    work += jobs(args.large_runs, (FULL_SIZE,), args.seed, args.only, groups)
    with ProcessPoolExecutor(args.jobs) as pool:
        results = list(pool.map(run_job, work))
        results += pool.map(run_job, top_up(work, results, args.runs))
    frame = table(sum(results, Counter()))
    by_check = frame.groupby(level=0).sum()
    print(
        f"{sum(job.runs for job in work):,} runs. A ratio of 1 is uniform; less is conservative.\n"
    )
    print(_ratios(by_check), _ratios(frame.groupby(level=1).sum()), sep="\n\n")
    if args.by_kind:
        print("", _ratios(frame), sep="\n")
    faults = too_high(by_check) + too_high(frame)
    print("\nAbove twice the level:", "; ".join(faults) or "none")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
