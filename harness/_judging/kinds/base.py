"""What every kind of answer provides."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any

from harness._evidence.seen import Case
from harness._judging.calls import Session
from harness._results import TaskResult
from harness._tasks.model import TaskSpec


class Kind(ABC):
    def __init__(self, task: TaskSpec) -> None:
        self.task = task

    @abstractmethod
    def case(self, parameters: Mapping[str, Any], hidden: bool) -> Case:
        """What is right for these values. Raises ValueError if nothing is."""

    @abstractmethod
    def judge(self, session: Session, with_plots: bool) -> TaskResult:
        """Run the experiments within `session.plan.budget`. A SamplerFailure may pass through."""

    def cases(self) -> list[Case]:
        """The visible ones first."""
        visible = [self.case(values, False) for values in self.task.cases]
        return visible + [self.case(values, True) for values in self.task.hidden_cases]
