"""Chains that we did not start. They are judged through their effective size, approximately."""

from dataclasses import replace

import numpy as np

from harness._arrays import Floats
from harness._errors import HarnessError
from harness._evidence.checks import effective
from harness._evidence.checks.invariance import Runs
from harness._evidence.diagnosis.of_chains import ChainCase, ChainSeen
from harness._judging.findings import Findings
from harness._judging.kinds.chain import conduct, described
from harness._judging.kinds.chain.unstarted import outcomes_of
from harness._judging.method import Breach
from harness._judging.result import TOO_FEW
from harness._results import TaskResult, held
from harness._targets.grid import precision_of
from harness._validating.printed import as_printed
from harness._validating.wrapped import Known, Text

_BURN_IN = 0.1
_FEWEST_STATES = 100
_SURELY_STUCK = 10_000
_APPROXIMATE = (
    "These chains were not started at exact draws, so they are judged through their effective "
    "size, and the error rate is approximate. The first tenth of each is left out as a burn-in."
)


def as_paths(values: Floats, columns: int) -> Floats:
    """(chains, steps, columns). Of chains and steps, the longer axis is taken for the steps."""
    shape = values.shape
    if columns == 1 and (values.ndim < 3 or shape[-1] != 1):
        values = values[..., None]
    elif values.ndim == 2 and shape[0] == columns != shape[1]:
        values = values.T
    if values.ndim not in (2, 3) or values.shape[-1] != columns:
        one = f"(n, {columns})" if columns > 1 else "(n,)"
        several = f"(chains, n, {columns})" if columns > 1 else "(chains, n)"
        raise HarnessError(f"the states have shape {shape}; this target needs {one} or {several}")
    values = values if values.ndim == 3 else values[None]
    return values.swapaxes(0, 1) if values.shape[0] > values.shape[1] else values


def judged(paths: Floats, known: Known, text: Text, with_plots: bool) -> TaskResult:
    target, plan = known.target, known.plan
    if paths.shape[1] < _FEWEST_STATES:
        raise HarnessError(f"a chain of {paths.shape[1]} states is too short to say anything")
    runs = Runs.along(np.ascontiguousarray(paths[:, round(paths.shape[1] * _BURN_IN) :]))
    precision = precision_of(runs.values, target, plan.precision)
    notes: list[str] = []
    if text:
        shown = replace(precision, decimals=text[0], digits=text[1])
        precision, notes = as_printed(shown, target, runs.values)
    outcomes, size = outcomes_of(runs, target, precision, plan.budget, plan.trusted is None)
    case = ChainCase(target=target, starts=lambda count, seed: paths[:count, 0])
    seen = ChainSeen(case, precision, runs, outcomes, long=runs, exact=False)
    findings = Findings([seen], notes=[_APPROXIMATE, *notes], budget=plan.budget)
    if runs.moved.size >= _SURELY_STUCK and not runs.moved.any() and not target.law.discrete:
        findings.breaches.append(Breach(conduct.MOVES, "chain_stuck", "The chain never moves."))
        findings.conduct.append(conduct.MOVES)
    result = described("sampler", findings, plan, with_plots)
    if result.verdict == "pass" and size < effective.LEAST_EFFECTIVE:
        result.summary = ""
        return held(
            result,
            f"The states say as much as only {size:,.0f} independent draws, which is too few to "
            f"judge them by; it takes {effective.LEAST_EFFECTIVE}. Run the chain for longer.",
            TOO_FEW,
        )
    return result
