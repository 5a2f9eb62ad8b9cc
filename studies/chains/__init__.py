"""Studies of chains and estimators. docs/chains.md and docs/estimators.md give the figures."""

import math
from pathlib import Path

from harness._judging.judge import judge_task
from harness._programs.python.sampler import PythonSampler
from harness._results import TaskResult
from harness._sampling import Program, SourceFile
from harness._tasks.chains import CHAINS
from harness._tasks.estimators import ESTIMATORS

TASKS = {task.name: task for task in (*CHAINS, *ESTIMATORS)}


class Unconfined(PythonSampler):
    """The project's own code, run in this process to save a worker's start."""

    def __init__(self, task: str, text: str) -> None:
        program = Program((SourceFile("answer.py", "python", text),))
        super().__init__(program, TASKS[task].contract(), Path())

    def seconds_left(self) -> float:
        return math.inf

    def take_output(self) -> str:
        return ""

    def close(self) -> None:
        pass


def judged(task: str, sampler: Unconfined, seed: int) -> TaskResult:
    return judge_task(TASKS[task], sampler, seed=seed, with_plots=False)
