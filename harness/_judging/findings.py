"""What the experiments on one answer found, and the retests that settle it."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from harness._evidence.seen import Seen
from harness._evidence.verdict import Experiment
from harness._judging.method import Breach
from harness._results import Status
from harness._sampling import SamplerFailure


@dataclass
class Findings:
    cases: list[Seen]
    breaches: list[Breach] = field(default_factory=list)
    conduct: list[str] = field(default_factory=list)  # the checks that were open to a breach
    # The status and detail of those that were not breached, if not a plain pass.
    observed: dict[str, tuple[Status, str]] = field(default_factory=dict)
    doubts: list[str] = field(default_factory=list)  # with any, what does not fail is held
    attention: list[str] = field(default_factory=list)  # for the instructor
    notes: list[str] = field(default_factory=list)  # for the author
    alternatives: bool = False  # the cases are readings of the same output
    resolution_checks: int = 1  # with `budget`, what Kolmogorov-Smirnov was held to
    budget: float = 1.0

    @property
    def failed(self) -> bool:
        return bool(self.breaches) or any(seen.failures() for seen in self.cases)

    def add(self, breach: Breach) -> None:
        """Of a check that has a row only when it is breached."""
        self.conduct.append(breach.check)
        self.breaches.append(breach)


def retest(experiments: Sequence[Experiment], failed: bool = False) -> list[str]:
    """Settle every suspicion of the first looks. Returns the doubts that remain."""
    failed = failed or any(experiment.failed for experiment in experiments)
    for experiment in experiments:
        if failed:
            break
        try:
            experiment.retest()
        except SamplerFailure as failure:
            # The time that a retest takes is our choice, and no fault of the sampler.
            if failure.kind != "timeout":
                raise
            break
        failed = experiment.failed
    for experiment in experiments:
        experiment.settle(failed)
    outcomes = [outcome for experiment in experiments for outcome in experiment.outcomes]
    names = sorted({outcome.check.name for outcome in outcomes if outcome.unsettled})
    if failed or not names:
        return []
    return [
        f"The draws looked suspicious ({', '.join(names)}), and there was no time for the retest "
        "that would settle it. Allow it more time."
    ]
