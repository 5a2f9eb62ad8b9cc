"""Grading a few lines of homework, with real workers but no grading process."""

from textwrap import dedent

from harness._course.assignment.settings import TaskSettings
from harness._course.marks.answering import Answering
from harness._course.scheduling.jobs import Judge
from harness._course.scheduling.perform import perform
from harness._programs.intake.submission import Submission
from harness._sampling import Limits, Program, SourceFile

IMPORTS = "import math, random\nimport numpy as np\nimport matplotlib.pyplot as plt\n"


def python(text):
    return SourceFile("hw.py", "python", IMPORTS + dedent(text).lstrip("\n"))


def r(text):
    return SourceFile("hw.R", "r", dedent(text).lstrip("\n"))


def graded(file, tasks, binding=None, done=None, unread=()):
    """`tasks` gives each task's cases, None, or a dict of settings. `done` collects the jobs."""
    program = Program(tuple(file) if isinstance(file, list) else (file,))
    jobs = [
        Judge(
            program=program,
            task=task,
            settings=TaskSettings(
                draws=5_000, **(cases if isinstance(cases, dict) else {"cases": cases})
            ),
            own_tasks=None,
            binding=binding,
            limits=Limits(),
            seed=1,
            false_fail_rate=1e-6,
            tasks=1,
            require_guards=False,
            r_version="",
        )
        for task, cases in tasks.items()
    ]
    steps = Answering(Submission(id="s", program=program, unread=unread), jobs, {}).steps()
    answers = None
    while True:
        try:
            asked = steps.send(answers)
        except StopIteration as end:
            return {result.task: result for result in end.value}
        answers = [perform(job, []) for job in asked]
        assert [answer.fault for answer in answers if answer.fault] == []
        if done is not None:
            done += asked


def result(file, task, *cases, **options):
    return graded(file, {task: list(cases) or None}, **options)[task]


def outcome(result):
    if result.score is None:
        return "held"
    return result.diagnosis[0].code if result.diagnosis else result.verdict
