"""A generator of the author's own: uniforms from a recurrence that its `seed` starts."""

from typing import Any

from harness._evidence.checks import battery, lattice, small_calls
from harness._evidence.checks.evidence import Check
from harness._evidence.verdict import Experiment
from harness._judging import method
from harness._judging.calls import Caller
from harness._judging.kinds.draws import IndependentDraws
from harness._judging.method import Breach
from harness._judging.trial import CaseRun, Trial
from harness._sampling import Reply
from harness._targets.grid import Precision


class _GeneratorCaller(Caller):
    # Streams from two seeds of one recurrence may overlap.
    one_call_a_stage = True

    def arguments(self, seed: int) -> dict[str, Any]:
        # Odd and below 2**31 - 1, which suits every congruential generator.
        return {"seed": seed % (2**30 - 1) * 2 + 1}

    @property
    def given(self) -> str:
        return ""


class _GeneratorTrial(Trial):
    caller = _GeneratorCaller
    freshness = method.SEED_DECIDES
    may_set_seeds = True

    def replays(self, caller: Caller, twice: Reply, precision: Precision) -> bool:
        # The same seed is meant to give the same numbers. One that is built in gives one sample.
        return not self.session.takes_seed and super().replays(caller, twice, precision)

    def own_checks(self, run: CaseRun) -> list[Check]:
        return [Check(battery.LATTICE, "independence", lattice.tally, lattice.judge)]

    def small_calls(self, run: CaseRun, rounds: int) -> None:
        """Only the count: the first numbers follow the seed that we chose, and prove nothing."""
        source = run.caller.repeated(small_calls.SIZES, 1)
        run.look(Experiment(self.count_check(run.caller), source, self.budget))

    def conduct(self) -> tuple[list[Breach], list[str]]:
        breaches, notes = super().conduct()
        caller = self.runs[0].caller
        own = method.own_numbers(caller)
        if not own and self.session.takes_seed:
            own = method.seed_decides(caller)
        return own + breaches, notes


class Generator(IndependentDraws):
    trial = _GeneratorTrial


KIND = Generator
