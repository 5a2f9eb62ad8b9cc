"""Are the first-stage p-values of right samplers uniform or conservative, down to the levels used?

    python studies/calibration.py [--runs N] [--large-runs N] [--seed N] [--jobs N]

Every run draws a fresh sample from numpy's own sampler of a law, and puts it through every check
that grading would. The staged retest counts each level twice, so it is sound while a check's share
of p-values at or below a level is at most twice that level. Exits with 1 if any is plainly above.
"""

import argparse
import math
import os
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import cache, partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy import stats
from threadpoolctl import threadpool_limits

from harness._arrays import Array
from harness._evidence import verdict
from harness._evidence.checks import acceptance, battery, lattice, small_calls
from harness._evidence.checks.draws import Draws
from harness._evidence.checks.evidence import Check
from harness._targets import closed_forms as laws
from harness._targets.gaussian import multivariate_normal
from harness._targets.grid import Precision
from harness._targets.round_shapes import normal_pairs, unit_ball
from harness._targets.target import Target, univariate

LEVELS = (verdict.EAGER_LEVEL, verdict.FIRST_LEVEL, verdict.RETEST_LEVEL)
# From the fewest draws that the slowest sampler gets, to those of a heavy loop.
SMALL_SIZES = (96, 388, 1560, 6248)
FULL_SIZE = 100_000
# A share this unlikely under twice its level counts as too high. There are about 1,000 of them.
TOO_HIGH = 1e-5
RUNS_A_JOB = 200
_COV = [[2.0, -0.9, 0.6], [-0.9, 3.0, 1.2], [0.6, 1.2, 1.5]]


@dataclass(frozen=True)
class Subject:
    kind: str
    target: Callable[[], Target]
    draw: Callable[[Generator, int], Array]
    weight: int = 4  # its share of the runs; many columns cost more, and bring more p-values


def _line(law: Callable[..., laws.Law], *parameters: object) -> Callable[[], Target]:
    return lambda: univariate(law(*parameters))


def _disk(rng: Generator, n: int) -> Array:
    points = rng.normal(size=(n, 4))
    return points[:, :2] / np.linalg.norm(points, axis=1, keepdims=True)


SUBJECTS = {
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


class Job(NamedTuple):
    subject: str
    size: int
    runs: int
    seed: tuple[int, ...]
    only: str = ""  # one check, in place of them all


Counts = Counter[tuple[str, str, float]]  # (check, kind of law, level) to p-values at or below it


@cache
def _checks(name: str) -> tuple[list[Check], list[Check]]:
    target = SUBJECTS[name].target()
    large = battery.of_large_calls(target, Precision(), retest_outlier=False)
    if name == "uniform":
        large.append(Check("planes and lines", "independence", lattice.tally, lattice.judge))
    return large, battery.of_small_calls(target, Precision())


def _looks(job: Job, rng: Generator) -> Iterator[tuple[list[Check], Draws]]:
    def wanted(checks: list[Check]) -> list[Check]:
        return [check for check in checks if job.only in ("", check.name)]

    large, small = map(wanted, _checks(job.subject))
    draw, size = SUBJECTS[job.subject].draw, job.size
    if large:
        yield large, Draws(values=draw(rng, size), counts=np.full(4, size // 4))
    if small:
        sizes = np.tile(small_calls.SIZES, rng.choice([8, 32, 128]))
        yield small, Draws(values=draw(rng, int(sizes.sum())), counts=sizes, asked=sizes)
    if not job.only or job.only.startswith("acceptance"):
        checks, draws = _rejection_look(size, rng)
        yield wanted(checks), draws


def _rejection_look(size: int, rng: Generator) -> tuple[list[Check], Draws]:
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
    return checks, Draws(
        values=ones, counts=ones, asked=ones, extras=extras, consumed=2 * tries, proposed=0 * ones
    )


def run_job(job: Job) -> Counts:
    name, size, runs, seed, only = job
    rng = np.random.default_rng([*seed, size, *name.encode(), *only.encode()])
    kind = SUBJECTS[name].kind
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


def jobs(runs: int, sizes: tuple[int, ...], seed: int, only: str = "") -> list[Job]:
    """At least `runs` in all, spread over every subject and size."""
    unit = -(-runs // (len(sizes) * sum(subject.weight for subject in SUBJECTS.values())))
    return [
        Job(name, size, min(RUNS_A_JOB, unit * subject.weight - start), (seed, start), only)
        for name, subject in SUBJECTS.items()
        for size in sizes
        for start in range(0, unit * subject.weight, RUNS_A_JOB)
    ]


def top_up(work: list[Job], results: list[Counts], wanted: int) -> list[Job]:
    """More runs for the checks that apply only to some laws, or only from some size."""
    extra = []
    for check, made in table(sum(results, Counter()))[1.0].groupby(level=0).sum().items():
        useful = [
            (job, yielded)
            for job, counts in zip(work, results, strict=True)
            if job.size < FULL_SIZE and (yielded := counts[check, SUBJECTS[job.subject].kind, 1.0])
        ]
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
    parser.add_argument("--runs", type=int, default=100_000, help="at the sizes of slow samplers")
    parser.add_argument("--large-runs", type=int, default=5_000, help=f"at {FULL_SIZE:,} draws")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument(
        "--by-kind", action="store_true", help="also list each check for each kind of law"
    )
    parser.add_argument("--only", default="", metavar="CHECK", help="calibrate one check")
    args = parser.parse_args()
    work = jobs(args.runs, SMALL_SIZES, args.seed, args.only) + jobs(
        args.large_runs, (FULL_SIZE,), args.seed, args.only
    )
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
