"""What grading costs, as ratios within one run: `python benchmarks/grading.py [--quick] [ROWS]`.

Every time is that of a whole command, pages and all. It exits with 1 if a row misses its bar.
"""

import argparse
import json
import os
import platform
import sys
import tarfile
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import with_nbgrader
from homework_classes import FORMS, KS_TESTS, STYLES, answer, write_homework, wrong_tasks
from made_up_classes import (
    KS_TEST,
    is_wrong,
    python_answer,
    set_by_formula,
    set_points,
    write_class,
)
from timing import Cost, Row, against, each_further, median, timed

PROJECT = Path(__file__).resolve().parents[1]
FIRST_RELEASE = "3641694"
# It runs in a checkout's folder, and so imports that checkout.
GRADER = """
import os, resource, sys, time
import harness._cli
assert os.path.samefile(harness._cli.__file__, "harness/_cli.py")
status = harness._cli.main()
print(time.process_time(), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
sys.exit(status)
"""
MAXRSS_A_MEGABYTE = 2**20 if sys.platform == "darwin" else 2**10
FEW = 4  # a class this small costs little but the start, which "each further" takes away


@dataclass(frozen=True)
class Sizes:
    homework: int
    finding: int
    main: int
    small: int
    large: int
    r: int
    nbgrader: int
    repeats: int


FULL = Sizes(homework=4, finding=4, main=500, small=200, large=2000, r=60, nbgrader=5, repeats=5)
QUICK = Sizes(homework=2, finding=2, main=44, small=10, large=100, r=12, nbgrader=2, repeats=2)


@dataclass
class Bench:
    scratch: Path
    sizes: Sizes
    nbgrader: Path
    beside: str
    options: list[str]

    def python(self, *arguments: object, checkout: Path = PROJECT) -> Cost:
        return timed([sys.executable, *arguments], checkout)

    def repeated(self, *arguments: str) -> Cost:
        return median(self.python(*arguments) for _ in range(self.sizes.repeats))

    @cached_property
    def bare(self) -> Cost:
        return self.repeated("-c", python_answer(0) + KS_TEST)

    def grade(self, folder: Path, *, homework: bool = False, checkout: Path = PROJECT) -> Cost:
        """A time counts only if the right answers pass, and no others."""
        out = folder.with_name(f"{folder.name}-report")
        command = ("-c", GRADER, "grade", folder, "--out", out, *self.options)
        cost = self.python(*command, checkout=checkout)
        results = json.loads((out / "results.json").read_bytes())["submissions"]
        for student, result in enumerate(results):
            wrong = wrong_tasks(student) if homework else ["exponential"] * is_wrong(student)
            failed = [task["task"] for task in result["tasks"] if task["verdict"] != "pass"]
            if failed != wrong:
                fault = f"{folder.name}: {result['id']} does not pass {failed}, not just {wrong}"
                if checkout == PROJECT:
                    raise RuntimeError(fault)
                print(fault)  # an earlier version's mistakes are no reason to leave it untimed
        return cost

    def autograde(self, name: str, answers: list[str], test: str) -> Cost:
        """The cost of each further notebook."""
        with_nbgrader.install(self.nbgrader)
        one, all_ = (
            with_nbgrader.autograde(self.nbgrader, self.scratch / f"{name}{len(some)}", some, test)
            for some in (answers[:1], answers)
        )
        return each_further(all_, one, len(answers) - 1)

    @cached_property
    def vectorised(self) -> tuple[Cost, Cost, Cost]:
        """A few submissions, the main class, and each further one of it."""
        few = self.grade(write_class(self.scratch / "few", FEW))
        main = self.grade(write_class(self.scratch / "main", self.sizes.main))
        return few, main, each_further(main, few, self.sizes.main - FEW)


def homework(bench: Bench) -> Iterator[Row]:
    archive, checkout = bench.scratch / "beside.tar", bench.scratch / "beside"
    timed(["git", "archive", "--output", archive, bench.beside], PROJECT)
    with tarfile.open(archive) as files:
        files.extractall(checkout, filter="data")
    size = bench.sizes.homework
    ours, theirs = (
        bench.grade(write_homework(bench.scratch / name, size), homework=True, checkout=where)
        for name, where in (("homework", PROJECT), ("homework-beside", checkout))
    )
    yield against(f"homework class of {size} / commit {bench.beside}", ours, theirs, 0.4)


def nbgrader(bench: Bench) -> Iterator[Row]:
    size = bench.sizes.nbgrader
    one, more = (
        bench.grade(write_homework(bench.scratch / f"loops{n}", n, STYLES[:1]), homework=True)
        for n in (1, size)
    )
    theirs = bench.autograde("course", [answer(STYLES[0], s) for s in range(size)], KS_TESTS)
    ours = each_further(more, one, size - 1)
    yield against("each further Python homework / nbgrader", ours, theirs, 1)


def finding(bench: Bench) -> Iterator[Row]:
    plain, *others = (
        bench.grade(
            write_homework(bench.scratch / f"form{index}", bench.sizes.finding, STYLES[:2], form),
            homework=True,
        )
        for index, form in enumerate(FORMS)
    )
    for form, cost in zip(FORMS[1:], others, strict=True):
        yield against(f"{form} / {FORMS[0]}", cost, plain)


def start(bench: Bench) -> Iterator[Row]:
    importing = bench.repeated("-c", "import scipy.stats")
    helping = bench.repeated("-m", "harness", "--help")
    folders = [write_class(bench.scratch / f"one{turn}", 1) for turn in range(bench.sizes.repeats)]
    alone = median(map(bench.grade, folders))
    yield against("one file of one task / import scipy.stats", alone, importing, 1.5)
    yield against("harness --help / import scipy.stats", helping, importing, 0.2)


def vectorised(bench: Bench) -> Iterator[Row]:
    sizes, folder = bench.sizes, bench.scratch / "main"
    few, first, further = bench.vectorised
    yield against(f"class of {FEW} / bare script", few, bench.bare)
    yield against(f"each further of {sizes.main} / bare script", further, bench.bare, 0.15)
    (folder / "student0000.py").write_text(python_answer(0) + "# changed\n")
    yield against("regrade, one file changed / first run", bench.grade(folder), first, 0.2)
    set_points(folder, 20)
    yield against("regrade, points changed / first run", bench.grade(folder), first, 0.2)
    few_r, in_r = (
        bench.grade(write_class(bench.scratch / f"r{n}", n, ".R")) for n in (FEW, sizes.r)
    )
    further = each_further(in_r, few_r, sizes.r - FEW)
    yield against(f"each further of {sizes.r} in R / bare script", further, bench.bare)


def nbgrader_vectorised(bench: Bench) -> Iterator[Row]:
    answers = [python_answer(student) for student in range(bench.sizes.nbgrader)]
    theirs = bench.autograde("vectorised-course", answers, KS_TEST)
    yield against(
        "each further, vectorised: nbgrader / ours", theirs, bench.vectorised[2], None, 15
    )


def formula(bench: Bench) -> Iterator[Row]:
    size = bench.sizes.r
    listed = bench.grade(write_class(bench.scratch / "listed", size))
    written = bench.grade(set_by_formula(write_class(bench.scratch / "written", size)))
    yield against(f"class of {size} by formula / from the catalogue", written, listed, 1.5)


def large(bench: Bench) -> Iterator[Row]:
    sizes = bench.sizes
    small = bench.grade(write_class(bench.scratch / "small", sizes.small))
    big = bench.grade(write_class(bench.scratch / "large", sizes.large))
    yield against(f"class of {sizes.large} / of {sizes.small}", big, small, 11)
    (cpu, peak), (small_cpu, small_peak) = _own_use(big), _own_use(small)
    yield Row(f"grader's own peak at {sizes.large}, in MB", peak, at_most=500)
    # What no number of workers takes off the grader, and so what limits a cluster.
    thousands = (sizes.large - sizes.small) / 1000
    yield Row("  MB for each further 1,000", (peak - small_peak) / thousands)
    yield Row("  its own processor seconds for each further 1,000", (cpu - small_cpu) / thousands)


def _own_use(cost: Cost) -> tuple[float, float]:
    """Processor seconds and peak megabytes of the grader's own process."""
    cpu, peak = map(float, cost.printed.split()[-2:])
    return cpu, peak / MAXRSS_A_MEGABYTE


ROWS: dict[str, Callable[[Bench], Iterator[Row]]] = {
    each.__name__: each
    for each in (
        homework,
        nbgrader,
        finding,
        start,
        vectorised,
        nbgrader_vectorised,
        formula,
        large,
    )
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", metavar="ROWS", help=f"of: {', '.join(ROWS)}")
    parser.add_argument(
        "--quick", action="store_true", help="small classes, no bars, and nbgrader only if named"
    )
    parser.add_argument(
        "--nbgrader",
        metavar="VENV",
        type=Path,
        default=PROJECT / "build" / "nbgrader",
        help="where nbgrader is, or is to be installed (default: build/nbgrader)",
    )
    parser.add_argument(
        "--beside",
        metavar="COMMIT",
        default=FIRST_RELEASE,
        help="what the homework class is compared with (default: the first release)",
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="grade on this Dask cluster")
    args = parser.parse_args()
    if unknown := set(args.rows) - ROWS.keys():
        parser.error(f"unknown rows: {', '.join(sorted(unknown))}; choose from {', '.join(ROWS)}")
    names = args.rows or [name for name in ROWS if not (args.quick and "nbgrader" in name)]
    options = ["--scheduler", args.scheduler] if args.scheduler else []
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    missed = False
    with tempfile.TemporaryDirectory() as scratch:
        sizes = QUICK if args.quick else FULL
        bench = Bench(Path(scratch), sizes, args.nbgrader, args.beside, options)
        for name in names:
            try:
                for row in ROWS[name](bench):
                    print(Row(row.work, row.figure, row.seen) if args.quick else row, flush=True)
                    missed |= row.missed and not args.quick
            except RuntimeError as error:
                print(f"{name} was not measured: {error}", flush=True)
                missed = True
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
