"""An assignment: its settings, and the tasks that they make of the catalogue's."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from harness._course.assignment.settings import Settings, settings_from
from harness._course.assignment.toml_file import errors_in, parse, read_bytes
from harness._errors import HarnessError
from harness._programs.intake.text import decode
from harness._sampling import SourceFile

if TYPE_CHECKING:
    from harness._tasks.model import TaskSpec

FILE_NAME = "assignment.toml"


@dataclass(frozen=True)
class Assignment:
    settings: Settings = field(default_factory=Settings)
    path: Path | None = None
    own_tasks: SourceFile | None = None  # the instructor's Python file

    @cached_property
    def tasks(self) -> "dict[str, TaskSpec]":
        """The tasks that it lists, in its order and as it sets them. This loads scipy."""
        from harness._course.assignment.task_specs import checked_tasks

        with errors_in(self.path):
            return checked_tasks(self.settings, self.own_tasks)

    def function(self, task: str) -> str:
        """The name that this course asks for."""
        return self.settings.for_task(task).function or task

    @property
    def files(self) -> list[Path]:
        if self.path is None:
            return []
        return [self.path, *([self.path.parent / self.own_tasks.path] if self.own_tasks else [])]


def read_assignment(path: Path) -> Assignment:
    """Read it without running its own tasks or loading the catalogue."""
    if path.is_dir():
        path = path / FILE_NAME
    data = read_bytes(path)
    with errors_in(path):
        settings = settings_from(parse(data))
        if settings.own_tasks is None:
            return Assignment(settings, path)
        with errors_in("own_tasks"):
            text = decode(read_bytes(path.parent / settings.own_tasks))
    return Assignment(settings, path, SourceFile(settings.own_tasks, "python", text))


def load_assignment(path: Path | str) -> Assignment:
    """Read and check an assignment (or a folder's) that is to be handed out, so must list tasks."""
    assignment = read_assignment(Path(path))
    if not assignment.tasks:
        raise HarnessError(f"{assignment.path} lists no tasks; add one, as [tasks.exponential]")
    return assignment
