"""Large classes that answer one task with numpy or R's vectors. Every file differs."""

from pathlib import Path

RIGHT = "-np.log(1 - rng.random(n)) / rate"
# Gross, subtle and dependent mistakes cost the retest and the diagnosis different amounts.
WRONG = (
    "-np.log(1 - rng.random(n)) * rate",
    "-np.log(1 - 0.999 * rng.random(n)) / rate",
    "-np.log(1 - rng.random(n)) / rate + 0.05",
    "np.sort(-np.log(1 - rng.random(n)) / rate)",
    "rng.random(n) ** 2 / rate",
)
RIGHT_IN_R = "-log(runif(n)) / rate"
WRONG_IN_R = "-log(runif(n)) * rate"
KS_TEST = """\
from scipy import stats
draws = exponential(100_000, 2.5, np.random.default_rng(1))
print(stats.kstest(draws, stats.expon(scale=1 / 2.5).cdf).pvalue, "tests were made")
"""


def is_wrong(student: int) -> bool:
    return student % 4 == 3


def python_answer(student: int) -> str:
    body = WRONG[student // 4 % len(WRONG)] if is_wrong(student) else RIGHT
    return f"import numpy as np  # {student}\n\ndef exponential(n, rate, rng):\n    return {body}\n"


def r_answer(student: int) -> str:
    body = WRONG_IN_R if is_wrong(student) else RIGHT_IN_R
    return f"exponential <- function(n, rate) {body}  # {student}\n"


def write_class(folder: Path, size: int, suffix: str = ".py") -> Path:
    """One task, and a quarter of the answers wrong."""
    folder.mkdir()
    answer = python_answer if suffix == ".py" else r_answer
    for student in range(size):
        (folder / f"student{student:04}{suffix}").write_text(answer(student))
    set_points(folder, 10)
    return folder


def set_by_formula(folder: Path) -> Path:
    """The same task, with the same cases, from its density alone."""
    (folder / "assignment.toml").write_text(
        '[tasks.exponential]\ndensity = "exp(-rate * x)"\nsupport = [0, inf]\n'
        "cases = [{ rate = 2.5 }, { rate = 0.3 }, { rate = 12 }]\n"
    )
    return folder


def set_points(folder: Path, points: int) -> None:
    (folder / "assignment.toml").write_text(f"[tasks.exponential]\npoints = {points}\n")
