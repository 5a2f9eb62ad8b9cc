"""Judge a few lines of source, in this process."""

from dataclasses import replace

from harness._judging.judge import judge_task
from harness._tasks.catalogue import CATALOGUE
from tests.programs.calling.running import IMPORTS, Answer


def judged(task, body, top="", wrap=lambda answer: answer, seed=1, **changes):
    """`body` is the function's, on one line or several. `changes` are made to the task."""
    spec = replace(CATALOGUE[task], **{"draws": 20_000, **changes})
    names = ["n", *spec.parameters] + ["rng"] * (not spec.own_generator)
    lines = "".join(f"    {line}\n" for line in body.splitlines())
    source = f"{IMPORTS}{top}\ndef {task}({', '.join(names)}):\n{lines}"
    return judge_task(spec, wrap(Answer(source, task, forbid=tuple(spec.forbid))), seed=seed)


def codes(result):
    return [diagnosis.code for diagnosis in result.diagnosis]


def row(result, name):
    return next(check for check in result.checks if check.name == name)
