"""A trial that also steers: to spare a loop most of its draws, and to see its method."""

from harness._evidence.seen import Case
from harness._judging import method
from harness._judging.calls import Session
from harness._judging.steering import angle, own_envelope, proof, rule
from harness._judging.trial import CaseRun, Trial


class SteeredTrial(Trial):
    def __init__(self, session: Session, cases: list[Case]) -> None:
        super().__init__(session, cases)
        self._proven: dict[object, float | None] = {}

    @property
    def steers(self) -> bool:
        """Only a graded answer is watched."""
        return self.plan.fair is not None and self.plan.task is not None

    def proof_of(self, run: CaseRun, first: bool) -> float | None:
        return proof.by_construction(run.caller, run.precision, first)

    def prove(self, run: CaseRun) -> None:
        caller = run.caller
        case = id(caller.case.parameters)  # which all readings of a case share
        if case not in self._proven:
            # One case that is not proven casts doubt on the rest.
            tried = self.steers and None not in self._proven.values()
            worthwhile = tried and proof.is_worthwhile(caller)
            self._proven[case] = self.proof_of(run, not self._proven) if worthwhile else None
        run.proven = self._proven[case]
        if run.proven is not None:
            plotted = caller.case.parameters is self.cases[0].parameters
            caller.size = max(proof.SAMPLED * plotted, caller.fewest)

    def afterwards(self) -> None:
        findings = self.findings
        callers = [run.caller for run in self.runs]
        if self.steers and self.runs and all(b.check != method.METHOD for b in findings.breaches):
            rule.apply(callers, findings)
            own_envelope.examine(callers, findings)
        run = self.runs[0] if self.steers and self.runs and not findings.failed else None
        if run and run.proven is None and (breach := angle.fault(run.caller)):
            findings.add(breach)
