"""A process: one call gives one path, which is judged as a whole."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from harness._evidence.checks import paths as path_checks
from harness._evidence.diagnosis import of_paths
from harness._evidence.diagnosis.path_fit import ProcessCase, SeenPaths
from harness._evidence.verdict import Experiment, resolution
from harness._judging import method
from harness._judging.cases import label
from harness._judging.findings import Findings, retest
from harness._judging.kinds.base import Kind
from harness._judging.kinds.process_calls import PathCaller, all_alike
from harness._judging.kinds.process_plots import plots_of_paths
from harness._judging.plan import Plan
from harness._judging.resolution import MISS
from harness._judging.result import result_of
from harness._judging.session import Session
from harness._results import TaskResult, held
from harness._sampling import SamplerFailure
from harness._targets.processes.markov import MarkovChain
from harness._targets.processes.shuffles import Shuffle

# Few enough that one step too many in dt shows, and that a table's shape tells rows from columns.
_STEPS = 24
_LONG_PATH = 2_000
# One step is left out: it is no path, and a loop over R's 2:n would run backwards.
_SHORT_PATHS, _SMALL_STEPS = (2, 3, 7), 4_000
# A path in float32 gives its steps less exactly than its values.
_LEAST_TOLERANCE = 1e-5
# With fewer steps than this in a case, a pass would rule out too little to earn a mark.
_FEWEST_STEPS = 1_500

# A class shares each process, and the tables of its laws.
_CASES: dict[tuple[object, ...], ProcessCase] = {}


class OnePath(Kind):
    def case(self, parameters: Mapping[str, Any], hidden: bool, base: int = 0) -> ProcessCase:
        """`base` is the number of a chain's first state."""
        key = self.task.target, repr(parameters), hidden, base
        if key not in _CASES:
            process = self.task.target(**parameters)
            if isinstance(process, MarkovChain):
                process = replace(process, base=base)
                parameters = {**parameters, "start": process.start + base}
            elif isinstance(process, Shuffle):
                parameters = {"size": process.size}
            _CASES[key] = ProcessCase(
                target=process.summary,
                label=label(parameters),
                parameters=parameters,
                hidden=hidden,
                process=process,
            )
        return _CASES[key]

    def judge(self, session: Session, with_plots: bool) -> TaskResult:
        base = int(session.language == "r")
        cases = [self.case(values, False, base) for values in self.task.cases]
        cases += [self.case(values, True, base) for values in self.task.hidden_cases]
        trial = _Trial(session, cases)
        findings = trial.run()
        if session.seeded and any(seen.failures() for seen in findings.cases):
            findings = _without_its_seed(session, cases, findings)
        result = result_of(
            self.task.name,
            findings,
            session.plan,
            with_plots,
            explain=lambda found, account: of_paths.explain(found.cases, account),
            plots=plots_of_paths,
            rules_out=_ruled_out,
            facts=of_paths.facts,
        )
        result.draws = sum(len(s.paths.values) for s in findings.cases if isinstance(s, SeenPaths))
        if trial.guessed and result.verdict == "fail" and not result.diagnosis:
            reason = "It returns several random sequences, and none is a path of this process."
            return held(result, reason)
        return result


KIND = OnePath


def _without_its_seed(session: Session, cases: list[ProcessCase], seeded: Findings) -> Findings:
    """A seed that is set inside the function is blamed only if it shows."""
    session.plan = replace(session.plan, ignore_seeds=True)
    findings = _Trial(session, cases).run()
    first = seeded.cases[0]
    assert isinstance(first, SeenPaths)
    if all_alike(first.paths) or not any(seen.failures() for seen in findings.cases):
        findings.breaches.append(method.fixed_seed(session.seeded))
    return findings


class _Trial:
    def __init__(self, session: Session, cases: list[ProcessCase]) -> None:
        self.session, self.cases, plan = session, cases, session.plan
        tolerance = max(plan.precision.tolerance, _LEAST_TOLERANCE)
        self.precision = replace(plan.precision, tolerance=tolerance)
        self.looks: list[tuple[PathCaller, Experiment, bool]] = []
        self.guessed = False

    def _plans(self, index: int) -> list[tuple[tuple[int, ...], float]]:
        """The sizes of each experiment's calls, and the steps that it aims at."""
        steps = self.session.plan.draws
        if not self.cases[index].process.counted or self.session.own_size:
            return [((1,), steps)]
        # Faults at small or large n seldom depend on the parameters.
        others = [((_LONG_PATH,), steps / 2), (_SHORT_PATHS, _SMALL_STEPS)]
        return [((_STEPS,), steps / 2), *([] if index else others)]

    def run(self) -> Findings:
        session = self.session
        plans = [(i, *plan) for i in range(len(self.cases)) for plan in self._plans(i)]
        budget = session.plan.budget / len(plans) / 2  # either reading of a leading start
        allowance = session.seconds_left() / max(4 * len(plans), 6)
        findings = Findings([], conduct=[method.FRESH_DRAWS, method.METHOD], budget=budget)
        try:
            for number, (index, sizes, steps) in enumerate(plans):
                main = sizes == plans[0][1]
                if main or not self._failed_for_sure():
                    caller = PathCaller(session, self.cases[index], number, sizes)
                    self._look(caller, steps, allowance, budget, main)
        except SamplerFailure as failure:
            # A mistake that has shown already is the likely cause, and says more than the error.
            if not self._failed_for_sure():
                raise
            if not session.hidden_reached:
                findings.notes.append(f"Later it stopped. {failure.message} {session.last_call}")
        experiments = [experiment for _, experiment, _ in self.looks]
        findings.breaches, doubts = method.library_use(session)
        findings.breaches += self._library_shuffle()
        findings.doubts = doubts + retest(experiments) + self._too_few()
        findings.resolution_checks = max(len(one.checks) for one in experiments)
        for caller, experiment, main in self.looks:
            assert caller.largest is not None
            seen = SeenPaths(
                caller.case, self.precision, caller.largest, experiment.outcomes, main=main
            )
            findings.cases.append(seen)
        return findings

    def _look(
        self, caller: PathCaller, steps: float, allowance: float, budget: float, main: bool
    ) -> None:
        if self.looks:
            caller.form = self.looks[0][0].form
        else:
            caller.learn_form()
            self.guessed = caller.guessed
        caller.plan(steps, allowance, self._failed_for_sure())
        checks = path_checks.of_process(caller.case.process, self.precision)
        experiment = Experiment(checks, caller.draw, budget)
        experiment.first_look()
        self.looks.append((caller, experiment, main))

    def _failed_for_sure(self) -> bool:
        return any(experiment.failed for _, experiment, _ in self.looks)

    def _library_shuffle(self) -> list[method.Breach]:
        """Picking an index is fair, and a library's pick of all the entries at once is not."""
        used = self.session.library.get("choice")
        shuffles = [one for one, _, _ in self.looks if isinstance(one.case.process, Shuffle)]
        if not used or "choice" not in (self.session.plan.fair or ()):
            return []
        if not any(
            one.steps_a_path < 2 <= one.case.process.steps_expected(1) / 2 for one in shuffles
        ):
            return []
        message = (
            f"The whole order comes from `{used[0]}`, a library sampler. This task is to build it "
            "from uniforms, or from one random index at a time."
        )
        return [method.Breach(method.METHOD, "library_sampler", message)]

    def _too_few(self) -> list[str]:
        batches = [caller.largest for caller, _, main in self.looks if main and caller.largest]
        for batch in batches:
            paths, steps = len(batch.paths), len(batch.steps.values)
            if max(paths, steps) < min(_FEWEST_STEPS, self.session.plan.draws / 4):
                return [
                    f"There was time for only {paths:,} paths, which is too few to rule out a "
                    "fault. Allow it more time."
                ]
        return []


def _ruled_out(findings: Findings, plan: Plan) -> str:
    shown = [seen for seen in findings.cases if isinstance(seen, SeenPaths) and seen.main]
    paths = min(len(seen.paths) for seen in shown)
    steps = max(min(len(seen.batch.steps.values) for seen in shown), 1)
    error = resolution(steps, findings.budget, findings.resolution_checks, MISS)
    text = f"No fault shows in {paths:,} paths"
    text += f" or more in each of {len(shown)} cases." if len(shown) > 1 else "."
    if error >= 1:
        return text
    unit = 10 ** (math.floor(math.log10(error)) - 1)
    return (
        f"{text} Any error above {math.ceil(error / unit) * unit:.2g} in the CDF of the "
        f"{shown[0].process.step}s would have been caught, but for a chance of one in a million."
    )
