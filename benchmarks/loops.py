"""What a class of loops costs: `python benchmarks/loops.py [--beside CHECKOUT] [--nbgrader VENV]`.

Ten tasks, answered in four model-written styles, two in each language. A quarter of the answers
are wrong. Times are processor time of whole commands. It exits with 1 if a bar is missed.
"""

import argparse
import json
import os
import re
import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import with_nbgrader

HERE = Path(__file__).parent
STYLES = ("with_numpy.py", "with_for.R", "with_random.py", "with_replicate.R")
# For each task, one slip: the first match in its function is replaced.
SLIPS = {
    "exponential": (r"/ rate", "* rate"),
    "weibull": (r"1 / shape", "shape"),
    "discrete": (r"values\[", "1 + values["),
    "geometric": (r"> p|\(1 - p\)", lambda found: "< p" if found[0] == "> p" else "(p)"),
    "poisson": (r"exp\(-rate\)", "exp(-rate) * 1.1"),
    "binomial": (r"< p", "> p"),
    "box_muller": (r"-2 \*", "-1 *"),
    "gamma_rejection": (r"(random|rand|runif)\(1?\) <", r"\g<0> 1.3 *"),
    "beta_rejection": (
        r"\(a - 1\) \* \(1 - [xy]\)|dbeta\(y, a",
        lambda found: found[0].replace("(a - 1)", "a").replace("y, a", "y, a + 1"),
    ),
    "normal_mixture": (r"sds\[k\]", "sds[k] * sds[k]"),
}
# A first case of each task, with its law, for the one KS test that a notebook would hold.
KS_TESTS = """\
from scipy import stats
def check(draws, cdf):
    assert stats.kstest(np.ravel(draws), cdf).pvalue >= 0
n = 10_000
check(exponential(n, 2.5), stats.expon(scale=0.4).cdf)
check(weibull(n, 1.7, 3), stats.weibull_min(1.7, scale=3).cdf)
values, probs = [2, 5, 6, 11], [0.125, 0.5, 0.3125, 0.0625]
check(discrete(n, values, probs), stats.rv_discrete(values=(values, probs)).cdf)
check(geometric(n, 0.3), stats.geom(0.3).cdf)
check(poisson(n, 3.5), stats.poisson(3.5).cdf)
check(binomial(n, 10, 0.3), stats.binom(10, 0.3).cdf)
check(box_muller(n), stats.norm.cdf)
check(gamma_rejection(n)[0], stats.gamma(1.5).cdf)
check(beta_rejection(n, 2, 5), stats.beta(2, 5).cdf)
mixed = lambda x: 0.25 * stats.norm.cdf(x, -2, 0.5) + 0.75 * stats.norm.cdf(x, 3, 1.6)
check(normal_mixture(n, [0.25, 0.75], [-2, 3], [0.5, 1.6]), mixed)
"""
BESIDE_BAR, NBGRADER_BAR = 0.4, 1.0


def wrong_tasks(student: int) -> list[str]:
    return [task for place, task in enumerate(SLIPS) if (place + student + student // 4) % 4 == 0]


def answer(style: str, student: int) -> str:
    text = (HERE / "homework" / style).read_text()
    for task in wrong_tasks(student):
        start = text.index(f"{task}(" if style.endswith(".py") else f"{task} <-")
        pattern, replacement = SLIPS[task]
        text = text[:start] + re.sub(pattern, replacement, text[start:], count=1)  # type: ignore[call-overload]
    return f"{text}# {student}\n"


def seconds_of(work: Callable[[], object]) -> float:
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    work()
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def grade(checkout: Path, styles: tuple[str, ...], size: int) -> float:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name, "class")
        folder.mkdir()
        for student in range(size):
            style = styles[student % len(styles)]
            (folder / f"s{student:03}{Path(style).suffix}").write_text(answer(style, student))
        tasks = "".join(f"[tasks.{task}]\n" for task in SLIPS)
        (folder / "assignment.toml").write_text(f"[limits]\nseconds = 300\n{tasks}")
        command = [sys.executable, "-m", "harness", "grade", folder, "--out", Path(name, "out")]
        settings = os.environ | {"PYTHONPATH": str(checkout)}
        seconds = seconds_of(
            lambda: subprocess.run(command, cwd=name, env=settings, capture_output=True, check=True)
        )
        results = json.loads(Path(name, "out", "results.json").read_text())
    for student, submission in enumerate(results["submissions"]):
        failed = [task["task"] for task in submission["tasks"] if task["verdict"] != "pass"]
        if failed != wrong_tasks(student):
            print(f"{checkout}: {submission['id']} fails {failed}, not {wrong_tasks(student)}")
    return seconds


def autograde(environment: Path, size: int) -> float:
    answers = [answer(STYLES[0], student) for student in range(size)]
    with tempfile.TemporaryDirectory() as name:
        return seconds_of(
            lambda: with_nbgrader.autograde(environment, Path(name), answers, KS_TESTS)
        )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--beside", type=Path, help="a checkout of another version, to compare")
    parser.add_argument("--nbgrader", type=Path, help="a virtual environment to install it into")
    parser.add_argument("--size", type=int, default=16, help="submissions (default: 16)")
    args = parser.parse_args()
    ours, missed = grade(HERE.parent, STYLES, args.size), False
    print(f"A class of {args.size}: {ours:.1f} s")
    if args.beside:
        theirs = grade(args.beside.resolve(), STYLES, args.size)
        print(f"  {args.beside}: {theirs:.1f} s. Ratio {ours / theirs:.2f}, bar {BESIDE_BAR}")
        missed |= ours / theirs > BESIDE_BAR
    if args.nbgrader:
        with_nbgrader.install(args.nbgrader)
        ours = (grade(HERE.parent, STYLES[:1], 5) - grade(HERE.parent, STYLES[:1], 1)) / 4
        theirs = (autograde(args.nbgrader, 5) - autograde(args.nbgrader, 1)) / 4
        print(f"Each further Python submission: {ours:.2f} s")
        print(f"  nbgrader: {theirs:.2f} s. Ratio {ours / theirs:.2f}, bar {NBGRADER_BAR}")
        missed |= ours / theirs > NBGRADER_BAR
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
