"""The classes that benchmarks/grading.py grades. Every file differs, as real ones do."""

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

LOOPS = """\
import math, random

def uniform(n, low, high):
    return [low + (high - low) * random.random() for _ in range(n)]

def exponential(n, rate):
    return [-math.log(1 - random.random()) / rate for _ in range(n)]

def cauchy(n, loc, scale):
    return [loc + scale * math.tan(math.pi * (random.random() - 0.5)) for _ in range(n)]

def weibull(shape, scale):
    return scale * (-math.log(1 - random.random())) ** (1 / shape)

def bernoulli(n, p):
    return [int(random.random() < p) for _ in range(n)]

def geometric(p):
    trials = 1
    while random.random() >= p:
        trials += 1
    return trials

def poisson(rate):
    k, product = 0, random.random()
    while product >= math.exp(-rate):
        k, product = k + 1, product * random.random()
    return k

def gamma_sum(n, shape, rate):
    return [sum(exponential(shape, rate)) for _ in range(n)]

def box_muller():
    radius, angle = math.sqrt(-2 * math.log(1 - random.random())), 2 * math.pi * random.random()
    return radius * math.cos(angle), radius * math.sin(angle)

def disk_rejection(n):
    points, tries = [], 0
    while len(points) < n:
        x, y, tries = random.uniform(-1, 1), random.uniform(-1, 1), tries + 1
        if x * x + y * y <= 1:
            points.append((x, y))
    return points, tries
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


def set_points(folder: Path, points: int) -> None:
    (folder / "assignment.toml").write_text(f"[tasks.exponential]\npoints = {points}\n")
