"""Judge a few lines, in this process, as the body of a task's function."""

from dataclasses import replace
from textwrap import dedent, indent

from harness._judging.judge import judge_task
from harness._tasks.catalogue import CATALOGUE
from tests.programs.calling.running import Answer

# A fifth of the usual: a mistake that shows here shows in more.
DRAWS = 20_000

TOP = """
import math, random
import numpy as np
from numpy import cos, exp, log, pi, sin, sqrt, tan
from scipy import special

def until(n, attempt):
    kept, tries = [], 0
    while n:
        x, keep = attempt(2 * n + 8)
        at = np.flatnonzero(keep)[:n]
        n -= len(at)
        tries += len(x) if n else int(at[-1]) + 1
        kept.append(x[at])
    return np.concatenate(kept), tries

def polar(radius, angle):
    return np.column_stack([radius * cos(angle), radius * sin(angle)])

def bell(x, mean=0, sd=1):
    return exp(-((x - mean) / sd) ** 2 / 2) / sd / sqrt(2 * pi)
"""


def source_of(task, body):
    """`U(k)` gives uniforms and `Z(k)` normals. A last line that is an expression is returned."""
    *steps, last = dedent(body).strip().replace(" ;; ", "\n").split("\n")
    last = last if last.startswith((" ", "return")) else f"return {last}"
    names = [*task.arguments, *([] if task.own_generator else ["rng"])]
    text = "\n".join([*steps, last]).replace("U(", "rng.random(")
    text = text.replace("Z(", "rng.standard_normal(")
    return f"{TOP}\ndef {task.name}({', '.join(names)}):\n{indent(text, '    ')}\n"


def judged(name, body, *, seed=0, draws=DRAWS, **changes):
    task = replace(CATALOGUE[name], draws=draws, **changes)
    answer = Answer(source_of(task, body), name, forbid=tuple(task.forbid))
    return judge_task(task, answer, seed=seed)


def codes(result):
    return [diagnosis.code for diagnosis in result.diagnosis]


def said(result):
    return " ".join([*(diagnosis.message for diagnosis in result.diagnosis), result.summary])
