"""Run the instructor's Python file and collect the tasks that it defines."""

import keyword
import sys
import traceback
from collections.abc import Mapping
from dataclasses import fields
from types import ModuleType

from harness._errors import HarnessError
from harness._sampling import SourceFile
from harness._tasks.model import Task, TaskSpec

_MODULE = "harness_own_tasks"


def own_tasks(source: SourceFile) -> dict[str, TaskSpec]:
    """Every `harness.Task` that the file leaves in a variable, or in a list in one."""
    found: dict[str, Task] = {}
    for value in list(vars(_run(source)).values()):
        for task in value if isinstance(value, list | tuple) else [value]:
            if isinstance(task, Task) and found.setdefault(task.name, task) is not task:
                raise HarnessError(f"{source.path} defines the task {task.name!r} twice")
    if not found:
        raise HarnessError(f"{source.path} defines no task; write `my_task = harness.Task(...)`")
    for task in found.values():
        if problem := _problem(task):
            raise HarnessError(f"{source.path}: task {task.name!r}: {problem}")
    return {
        name: TaskSpec(**{field.name: getattr(task, field.name) for field in fields(task)})
        for name, task in found.items()
    }


def _run(source: SourceFile) -> ModuleType:
    module = sys.modules[_MODULE] = ModuleType(_MODULE)  # dataclasses look their module up
    try:
        exec(compile(source.text, source.path, "exec"), vars(module))
    except SyntaxError as error:
        raise HarnessError(f"{source.path}, line {error.lineno}: {error.msg}") from None
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [f", line {frame.lineno}" for frame in frames if frame.filename == source.path]
        where = source.path + "".join(lines[-1:])
        raise HarnessError(f"{where}: {type(error).__name__}: {error}") from None
    return module


def _problem(task: Task) -> str:
    if not isinstance(task.name, str) or not task.name.isidentifier():
        return "its name must be one that a function can have"
    if keyword.iskeyword(task.name):
        return "its name is a Python keyword"
    if not callable(task.target):
        return "`target` must be a function of the parameters that returns the law"
    if isinstance(task.fair, str):
        return f"`fair` must be a list, as [{task.fair!r}]"
    if isinstance(task.other_names, str):
        return f"`other_names` must be a list, as [{task.other_names!r}]"
    if not task.cases or not all(isinstance(case, Mapping) for case in task.cases):
        return "`cases` must be a list with one dict of parameter values for each case"
    if any(case.keys() != task.cases[0].keys() for case in task.cases):
        return "every case must have the same parameters"
    if taken := {"n", "rng"} & task.cases[0].keys():
        return f"a parameter cannot be called {min(taken)!r}, which every sampler already takes"
    return ""
