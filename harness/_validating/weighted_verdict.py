"""The verdict on weighted samples, and the mistake that their weights show."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from harness._arrays import Floats
from harness._evidence.checks import weights
from harness._evidence.checks.draws import Draws
from harness._evidence.checks.evidence import Check
from harness._evidence.checks.weights import Weights
from harness._evidence.diagnosis.account import Account
from harness._evidence.diagnosis.wording import of_outcome
from harness._evidence.seen import Case, Seen
from harness._evidence.verdict import EAGER_LEVEL, Experiment, Outcome
from harness._judging import method, plots
from harness._judging.findings import Findings, retest
from harness._judging.many_calls import held_instead, rounded_up
from harness._judging.method import Breach
from harness._judging.result import TOO_FEW, result_of
from harness._results import Plot, Status, TaskResult, held
from harness._targets.grid import precision_of
from harness._validating.wrapped import Known

POSSIBLE = "possible draws and weights"
_FEWEST_CALLS, LEAST_EFFECTIVE = 50, 30
_NO_VARIANCE = 0.5
_PLOTTED = 5_000
_FITS, _PLAIN = 1e-3, 1e-9
_RULE = "A weight is the target's density over the proposal's, at the draw."
_Mending = Callable[[Floats], Floats]
_MISTAKES: list[tuple[str, str, _Mending]] = [
    ("weights_upside_down", "The reciprocals of the weights would be right.", lambda w: 1 / w),
    ("weights_not_needed", "The draws follow the target without their weights.", np.ones_like),
    (
        "log_weights",
        "These are the logarithms of the right weights.",
        lambda w: np.exp(w - w.max(axis=1, keepdims=True)),
    ),
]


def _impossible(batch: Weights) -> str:
    if not np.isfinite(batch.values).all():
        return "Some draws that have weight are NaN or infinite."
    if np.isnan(batch.weights).any() or np.isposinf(batch.weights).any():
        return "Some weights are NaN or infinite."
    if (batch.weights < 0).any():
        return "Some weights are negative."
    return "" if batch.weights.any(axis=1).all() else "In some calls every weight is 0."


@np.errstate(all="ignore")  # wrong weights may be of any size
def judged(
    first: Weights,
    source: Callable[[int, int], Iterator[Draws]] | None,
    found: Known,
    with_plots: bool,
) -> TaskResult:
    plan, case = found.plan, Case(target=found.target)
    precision = precision_of(first.values, case.target, plan.precision)
    checks = weights.checks(case.target, precision)
    findings = Findings([], conduct=[POSSIBLE], budget=plan.budget)
    outcomes: list[Outcome] = []
    if wrong := _impossible(first):
        findings.breaches.append(Breach(POSSIBLE, "out_of_support", wrong))
    elif (
        source
        and np.array_equal(*first.values.reshape(len(first.counts), -1)[:2])
        and np.array_equal(*first.weights[:2])
        and not case.target.law.discrete
    ):
        findings.breaches.append(method.fixed_seed(""))
        findings.conduct.append(method.FRESH_DRAWS)
    elif source:
        draw = source
        experiment = Experiment(
            checks, lambda at, growth: draw(at, growth) if at else [first], plan.budget, EAGER_LEVEL
        )
        experiment.first_look()
        findings.doubts += retest([experiment])
        outcomes = experiment.outcomes
    else:
        for check in checks:
            p = (evidence := check.judge(first)).p
            status: Status = (
                "skip" if p is None else "fail" if p <= plan.budget / len(checks) else "pass"
            )
            outcomes.append(Outcome(check, evidence, len(first.values), status))
    seen = Seen(case, precision, first, outcomes)
    findings.cases = [seen]
    named = _mistake(first, checks) if findings.failed else None
    if not findings.failed and first.effective < LEAST_EFFECTIVE and _is_upside_down(first, checks):
        code, advice, _ = _MISTAKES[0]
        message = f"A few draws carry nearly all the weight. {advice} {_RULE}"
        findings.breaches.append(Breach(POSSIBLE, code, message))
    if named and wrong:
        findings.breaches = [Breach(POSSIBLE, named[0], f"{wrong} {named[1]}")]

    def explain(findings: Findings, account: Account) -> None:
        if seen.failures():
            code, advice = named or ("wrong_weights", "")
            account.tell(code, seen, _facts(seen), f"{advice} {_RULE}".strip())

    result = result_of(
        "sampler",
        findings,
        plan,
        with_plots and not wrong,
        explain=explain,
        plots=_plots,
        rules_out=lambda *_: _ruled_out(first),
        facts=_facts,
    )
    if seen.failures() and not named and first.tail_index >= _NO_VARIANCE:
        return held_instead(
            result,
            f"The weights are so uneven (tail index {first.tail_index:.2f}) that right ones could "
            "misfit too. Propose from a law with heavier tails.",
        )
    if result.verdict == "pass" and (
        first.effective < LEAST_EFFECTIVE or len(first.counts) < _FEWEST_CALLS
    ):
        result.summary = ""
        reason = (
            f"There are {len(first.counts)} samples, each worth about {first.effective:,.0f} "
            "equal draws, which is too few to say anything. Give a larger n."
        )
        return held(result, reason, TOO_FEW)
    return result


def _least_p(batch: Weights, checks: Sequence[Check], mended: _Mending) -> float:
    """0 if other weights cannot be judged."""
    other = Weights(values=batch.values, counts=batch.counts, weights=mended(batch.weights))
    return (
        0.0 if _impossible(other) else min((c.judge(other).p or 0.0 for c in checks), default=0.0)
    )


def _fits(batch: Weights, checks: Sequence[Check], mended: _Mending) -> bool:
    return _least_p(batch, checks, mended) * len(checks) > _FITS


def _mistake(batch: Weights, checks: Sequence[Check]) -> tuple[str, str] | None:
    return next(((code, advice) for code, advice, f in _MISTAKES if _fits(batch, checks, f)), None)


def _is_upside_down(batch: Weights, checks: Sequence[Check]) -> bool:
    """If the weights matter and their reciprocals are right, they cannot be right themselves."""
    return _fits(batch, checks, _MISTAKES[0][2]) and _least_p(batch, checks, np.ones_like) < _PLAIN


def _facts(seen: Seen) -> str:
    return of_outcome(seen, seen.failures()[0])


def _ruled_out(batch: Weights) -> str:
    calls = len(batch.counts)
    error = (0.5 + 14 / np.sqrt(calls)) * 0.5 / np.sqrt(batch.effective)
    return (
        f"No fault shows in {calls} weighted samples, each worth about {batch.effective:,.0f} "
        f"equal draws. An error in the CDF above about {rounded_up(error)} would have been caught."
    )


def _plots(seen: Seen) -> list[Plot]:
    """Of draws picked by their weights."""
    assert isinstance(seen.draws, Weights)
    chances = seen.draws.shares.ravel() / len(seen.draws.counts)
    picked = seen.values[np.random.default_rng(0).choice(len(chances), _PLOTTED, p=chances)]
    return plots.plots_of(Seen(seen.case, seen.precision, Draws.of(picked), []))
