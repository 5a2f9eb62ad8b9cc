"""The kinds of answer: what to call, what comes back, and which experiments to run.

`TaskSpec.kind` names a module of this package, whose `KIND` is a subclass of `Kind`.
"""

from importlib import import_module

from harness._judging.kinds.base import Kind
from harness._tasks.model import TaskSpec


def kind_of(task: TaskSpec) -> Kind:
    kind: type[Kind] = import_module(f"{__name__}.{task.kind}").KIND
    return kind(task)
