"""Independent draws of a law, n to a call."""

from collections.abc import Mapping
from typing import Any

from harness._evidence.seen import Case
from harness._judging.calls import Session
from harness._judging.cases import case_of
from harness._judging.kinds.base import Kind
from harness._judging.result import result_of
from harness._judging.steering.trial import SteeredTrial
from harness._judging.trial import Trial, examine
from harness._results import TaskResult


class IndependentDraws(Kind):
    trial: type[Trial] = SteeredTrial

    def case(self, parameters: Mapping[str, Any], hidden: bool) -> Case:
        return case_of(self.task, parameters, hidden)

    def judge(self, session: Session, with_plots: bool) -> TaskResult:
        findings = examine(session, self.cases(), self.trial)
        return result_of(self.task.name, findings, session.plan, with_plots)


KIND = IndependentDraws
