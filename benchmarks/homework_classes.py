"""A class that answers ten tasks with loops, as students do. The answers are model-written."""

import json
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from textwrap import dedent

STYLES = ("with_numpy.py", "with_for.R", "with_random.py", "with_replicate.R")
# For each task, one slip: the first match in its function is replaced.
SLIPS: dict[str, tuple[str, str | Callable[[re.Match[str]], str]]] = {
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
# One KS test for each task. Only their cost matters: KS is no valid test of the discrete laws.
KS_TESTS = """\
from scipy import stats
n, pvalues = 10_000, []
def check(draws, cdf):
    pvalues.append(stats.kstest(np.ravel(draws), cdf).pvalue)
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
print(len(pvalues), "tests were made")
"""
# The values that the authors of a term's file use, and so the only case of its assignment.
CASES: dict[str, dict[str, object]] = {
    "exponential": {"rate": 2.5},
    "weibull": {"shape": 1.7, "scale": 3},
    "discrete": {"values": [2, 5, 6, 11], "probs": [0.125, 0.5, 0.3125, 0.0625]},
    "geometric": {"p": 0.3},
    "poisson": {"rate": 3.5},
    "binomial": {"trials": 10, "p": 0.3},
    "box_muller": {},
    "gamma_rejection": {},
    "beta_rejection": {"a": 2, "b": 5},
    "normal_mixture": {"weights": [0.25, 0.75], "means": [-2, 3], "sds": [0.5, 1.6]},
}
FORMS = ("asked names", "asked names in a term's file", "foreign names", "scripts")
# The rest of a term's work: a statement that fails, and a simulation that outlasts its slice.
OTHER_WORK = {
    ".py": """\
import matplotlib.pyplot as plt
table = open("absent.csv").read()
position = 0
while position < 10**12:
    position += np.random.rand()
""",
    ".R": """\
table <- read.csv("absent.csv")
position <- 0
while (position < 1e12) position <- position + runif(1)
""",
}


def wrong_tasks(student: int) -> list[str]:
    """A quarter of all answers, and other ones for each student of a style."""
    return [task for place, task in enumerate(SLIPS) if (place + student + student // 4) % 4 == 0]


def answer(style: str, student: int, form: str = FORMS[0]) -> str:
    text = (Path(__file__).parent / "homework" / style).read_text()
    suffix = Path(style).suffix
    for task in wrong_tasks(student):
        start = text.index(f"def {task}(" if suffix == ".py" else f"{task} <-")
        text = text[:start] + re.sub(*SLIPS[task], text[start:], count=1)
    if form != FORMS[0]:
        head, *functions = re.split(r"^(?=def |\w+ <- function)", text, flags=re.M)
        write = _in_python if suffix == ".py" else _in_r
        parts = [write(*each, form) for each in zip(functions, CASES, strict=True)]
        text = "\n".join([head, *parts[:5], OTHER_WORK[suffix], *parts[5:]])
    return f"{text}# {student}\n"


def _name(task: str, form: str) -> str:
    return f"aufgabe_{list(CASES).index(task) + 1}" if form == "foreign names" else task


def _in_python(function: str, task: str, form: str) -> str:
    given = [f"{name} = {value}" for name, value in {"n": 1000, **CASES[task]}.items()]
    if form == "scripts":
        body = dedent(function.partition("\n")[2]).strip()
        body = re.sub(r"return (\w+), tries$|return (.+)$", r"x = \1\2", body)
        return "\n".join([*given, body, "plt.hist(x)\n"])
    name = _name(task, form)
    return f"{function.replace(task, name, 1)}x = {name}({', '.join(given)})\nplt.hist(x)\n"


def _in_r(function: str, task: str, form: str) -> str:
    given = [f"{name} = {value}" for name, value in {"n": 1000, **CASES[task]}.items()]
    given = [each.replace("[", "c(").replace("]", ")") for each in given]
    if form == "scripts":
        return "\n".join(
            [*given, dedent("\n".join(function.strip().split("\n")[1:-2])), "hist(x)\n"]
        )
    name = _name(task, form)
    return f"{function.replace(task, name, 1)}x <- {name}({', '.join(given)})\nsummary(x)\n"


def write_homework(
    folder: Path, size: int, styles: Sequence[str] = STYLES, form: str | None = None
) -> Path:
    """With a form, which the first two styles can take, each task has just one case."""
    folder.mkdir()
    for student in range(size):
        style = styles[student % len(styles)]
        text = answer(style, student, form or FORMS[0])
        (folder / f"student{student:04}{Path(style).suffix}").write_text(text)
    lines = ["[limits]", "seconds = 300"]
    for task, case in CASES.items():
        lines.append(f"[tasks.{task}]")
        if form and case:
            values = ", ".join(f"{name} = {json.dumps(value)}" for name, value in case.items())
            lines.append(f"cases = [{{ {values} }}]")
    (folder / "assignment.toml").write_text("\n".join(lines))
    return folder
