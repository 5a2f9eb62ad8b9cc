"""What grading costs, as ratios within one run: `python benchmarks/grading.py [--quick]`.

Every time is that of a whole command, pages and all. It exits with 1 if a row misses its bar.
"""

import argparse
import json
import os
import platform
import resource
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from time import perf_counter

import with_nbgrader
from made_up_classes import LOOPS, is_wrong, python_answer, set_points, write_class

BARE_SCRIPT = f"""{python_answer(0)}
from scipy import stats
draws = exponential(100_000, 2.5, np.random.default_rng(1))
print(stats.kstest(draws, stats.expon(scale=1 / 2.5).cdf).pvalue)
"""
GRADER = """
import resource, sys, time
from harness._cli import main
status = main()
print(time.process_time(), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
sys.exit(status)
"""
MAXRSS_A_MEGABYTE = 2**20 if sys.platform == "darwin" else 2**10
FEW = 4  # a class this small costs little but the start, which "each further" takes away


@dataclass(frozen=True)
class Sizes:
    main: int
    small: int
    large: int
    r: int
    nbgrader: int
    repeats: int


FULL = Sizes(main=500, small=200, large=2000, r=60, nbgrader=9, repeats=5)
QUICK = Sizes(main=44, small=10, large=100, r=12, nbgrader=3, repeats=2)


@dataclass(frozen=True)
class Cost:
    seconds: float
    cpu: float
    printed: str


@dataclass(frozen=True)
class Row:
    work: str
    figure: float
    seen: str
    at_most: float | None = None
    at_least: float | None = None

    @property
    def missed(self) -> bool:
        return not (self.at_least or 0) <= self.figure <= (self.at_most or float("inf"))

    def __str__(self) -> str:
        bar = f"<= {self.at_most:g}" if self.at_most else ""
        bar = f">= {self.at_least:g}" if self.at_least else bar
        return f"{self.work:58}{self.figure:8.3g} {bar:8}{'MISSED' * self.missed:7}{self.seen}"


def python(*arguments: object) -> Cost:
    def cpu() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    used, begun = cpu(), perf_counter()
    command = [sys.executable, *map(str, arguments)]
    done = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True)
    return Cost(perf_counter() - begun, cpu() - used, done.stdout)


def median_seconds(repeats: int, *arguments: str) -> float:
    return statistics.median(python(*arguments).seconds for _ in range(repeats))


def timed_grading(folder: Path, options: list[str]) -> Cost:
    """A time counts only if the marks are right."""
    out = folder.with_name(f"{folder.name}-report")
    cost = python("-c", GRADER, "grade", folder, "--out", out, *options)
    for student, result in enumerate(
        json.loads((out / "results.json").read_bytes())["submissions"]
    ):
        expected = "fail" if is_wrong(student) else "pass"
        if any(task["verdict"] != expected for task in result["tasks"]):
            raise RuntimeError(f"{result['id']} in {folder.name} should {expected}")
    return cost


def own_use(cost: Cost) -> tuple[float, float]:
    """CPU seconds and peak megabytes of the grader's own process."""
    cpu, peak = map(float, cost.printed.split()[-2:])
    return cpu, peak / MAXRSS_A_MEGABYTE


def each_further(many: Cost, few: Cost, count: int) -> Cost:
    return Cost((many.seconds - few.seconds) / count, (many.cpu - few.cpu) / count, "")


def against(work: str, seconds: float, baseline: float, at_most: float | None = None) -> Row:
    return Row(work, seconds / baseline, f"{seconds:.3g} s against {baseline:.3g} s", at_most)


def rows(
    scratch: Path, sizes: Sizes, nbgrader: Path | None, grade: Callable[[Path], Cost]
) -> Iterator[Row]:
    bare = median_seconds(sizes.repeats, "-c", BARE_SCRIPT)
    importing = median_seconds(sizes.repeats, "-c", "import scipy.stats")
    helping = median_seconds(sizes.repeats, "-m", "harness", "--help")
    yield against("harness --help / import scipy.stats", helping, importing, 0.2)
    alone = [grade(write_class(scratch / f"alone{turn}", 1)) for turn in range(sizes.repeats)]
    waited = statistics.median(cost.seconds for cost in alone)
    yield against("one file of one task / import scipy.stats", waited, importing, 1.5)

    few = grade(write_class(scratch / "few", FEW))
    yield against(f"class of {FEW} / bare script", few.seconds, bare)
    first = grade(folder := write_class(scratch / "main", sizes.main))
    further = each_further(first, few, sizes.main - FEW)
    yield against(f"each further of {sizes.main} / bare script", further.seconds, bare, 0.15)
    yield against("  the same, in CPU time over all cores", further.cpu, bare)

    (folder / "student0000.py").write_text(python_answer(0) + "# changed\n")
    yield against(
        "regrade, one file changed / first run", grade(folder).seconds, first.seconds, 0.2
    )
    set_points(folder, 20)
    yield against("regrade, points changed / first run", grade(folder).seconds, first.seconds, 0.2)

    if nbgrader:
        one, more = (
            with_nbgrader.seconds_to_autograde(nbgrader, scratch / f"course{size}", size)
            for size in (1, sizes.nbgrader)
        )
        theirs = (more - one) / (sizes.nbgrader - 1)
        seen = f"{theirs:.3g} s against {further.seconds:.3g} s"
        yield Row("each further: nbgrader / ours", theirs / further.seconds, seen, at_least=15)

    small = grade(write_class(scratch / "small", sizes.small))
    large = grade(write_class(scratch / "large", sizes.large))
    yield against(f"class of {sizes.large} / of {sizes.small}", large.seconds, small.seconds, 11)
    (cpu, peak), (small_cpu, small_peak) = own_use(large), own_use(small)
    yield Row(f"grader's own peak at {sizes.large}, in MB", peak, "", at_most=500)
    # What no number of workers takes off the grader, and so what limits a cluster.
    thousands = (sizes.large - sizes.small) / 1000
    yield Row("  MB for each further 1,000", (peak - small_peak) / thousands, "")
    yield Row("  its own CPU seconds for each further 1,000", (cpu - small_cpu) / thousands, "")

    (scratch / "loops.py").write_text(LOOPS)
    yield against(
        "ten tasks as plain loops / bare script", grade(scratch / "loops.py").seconds, bare
    )
    few_r = grade(write_class(scratch / "few-r", FEW, ".R"))
    in_r = each_further(grade(write_class(scratch / "r", sizes.r, ".R")), few_r, sizes.r - FEW)
    yield against(f"each further of {sizes.r} in R / bare script", in_r.seconds, bare)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="small classes, and no bars")
    parser.add_argument(
        "--nbgrader",
        metavar="VENV",
        type=Path,
        help="where nbgrader is, or is to be installed (default: build/nbgrader, unless --quick)",
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="grade on this Dask cluster")
    args = parser.parse_args()
    grade_on = partial(
        timed_grading, options=["--scheduler", args.scheduler] if args.scheduler else []
    )
    default = None if args.quick else Path(__file__).parents[1] / "build" / "nbgrader"
    if nbgrader := args.nbgrader or default:
        with_nbgrader.install(nbgrader)
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    missed = False
    with tempfile.TemporaryDirectory() as scratch:
        for row in rows(Path(scratch), QUICK if args.quick else FULL, nbgrader, grade_on):
            print(Row(row.work, row.figure, row.seen) if args.quick else row, flush=True)
            missed |= row.missed
    return int(missed and not args.quick)


if __name__ == "__main__":
    sys.exit(main())
