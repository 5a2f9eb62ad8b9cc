"""The method rule: say what was seen, and give `wrong_method` only on proof."""

import numpy as np

from harness._evidence.checks import battery
from harness._evidence.seen import FITS, Seen, enough
from harness._judging.calls import Caller
from harness._judging.findings import Findings
from harness._judging.method import METHOD, Breach
from harness._judging.steering.observing import (
    Observation,
    is_not_inversion,
    keeps_its_proposals,
    observe,
)
from harness._judging.steering.replays import Steerer
from harness._judging.steering.tries import places_of

_SEEN = {
    "inversion": "inversion: each value rises or falls with one uniform",
    "rejection": "rejection: some uniforms make it discard what it drew, and try again",
    "transformation": "a transformation, with no rejection",
}
_UNSEEN = "no unfair draw was seen, but the method itself could not be observed"
_WRONG = {
    "rejection": (
        "No proposal is ever rejected: whatever its uniforms are, it uses the same number of them "
        "for each draw. This task is to sample by rejection."
    ),
    "inversion": (
        "The draws are not the quantile function applied to one uniform each. This task is to "
        "sample by inversion."
    ),
    "transformation": (
        "Each value is a quantile function applied to one uniform. This task is to build the draws "
        "by its own transformation."
    ),
}
_THINNED = (
    "Each draw is the target's own quantile function at one uniform, so no test has shaped its "
    "law. This task is to sample by rejection, from another law."
)
_PROPOSED = (
    "Each value is a proposal from one uniform that passed a test. This task is to build the draws "
    "by its own transformation."
)
_NO_RANDOMNESS = (
    "It uses no random number: the values are a grid, the same on every call. Make each draw from "
    "a fresh uniform."
)
# Where nearly every proposal is accepted, a rejection sampler need never be seen to reject.
_NEARLY_ALL = 0.95
_SAME_UNIFORM = 1e-10
_MOST_TRACED = 256
_AS_GOOD_AS_UNIFORM = 0.01


def apply(callers: list[Caller], findings: Findings) -> None:
    task = callers[0].plan.task
    assert task
    if _is_a_grid(findings.cases[0]):
        findings.breaches.append(Breach(METHOD, "wrong_method", _NO_RANDOMNESS))
        return
    rule = task.required_method
    if findings.failed and rule == "any":
        return
    both = zip(callers, findings.cases, strict=True)
    caller, seen = min(both, key=lambda pair: (pair[1].case.acceptance or 0) >= _NEARLY_ALL)
    findings.observed[METHOD] = ("pass" if rule == "any" else "skip", _UNSEEN)
    steerer = Steerer.of(caller, "method", ignore_seeds=True)
    observed, law = observe(steerer), caller.case.target.law
    taught = rule == "inversion" or (rule == "any" and task.group == "Inversion")
    other = taught and seen.values.ndim == 1 and is_not_inversion(steerer, observed, law)
    other |= taught and not findings.failed and _picks_a_uniform(observed, seen)
    drawn = bool(caller.session.library.keys() - {"integers"})
    wrong = {
        "inversion": other,
        "rejection": rule == "rejection" and _never_rejects(observed, seen, drawn),
        "transformation": observed.method == "inversion",
    }
    if rule == "rejection" and not findings.failed and _only_thins(observed, seen):
        findings.breaches.append(Breach(METHOD, "wrong_method", _THINNED))
    elif rule == "transformation" and keeps_its_proposals(steerer, observed):
        findings.breaches.append(Breach(METHOD, "wrong_method", _PROPOSED))
    elif wrong.get(rule):
        findings.breaches.append(Breach(METHOD, "wrong_method", _WRONG[rule]))
    elif observed.method != "unknown":
        findings.observed[METHOD] = ("pass", f"seen: {_SEEN[observed.method]}")
    if other and rule == "any":
        findings.notes.append(
            "The task teaches inversion. This is another method, which is allowed."
        )


def _is_a_grid(seen: Seen) -> bool:
    """A generator of one's own draws nothing either, but does not fit too well."""
    draws = seen.draws
    if any(tally is not None and tally.any() for tally in (draws.consumed, draws.proposed)):
        return False
    too_good = any(one.check.name == battery.TOO_GOOD for one in seen.failures())
    return too_good and len(draws.counts) == 1 and not seen.constant


def _picks_a_uniform(observed: Observation, seen: Seen) -> bool:
    """Each draw is one of its uniforms, as the largest of three is, and so no quantile of one."""
    run, target = observed.run, seen.case.target
    if run is None or target.columns > 1 or target.law.discrete:
        return False
    values = run.values[:_MOST_TRACED]
    is_uniform = np.abs(target.law.below(values) - values).max() < _AS_GOOD_AS_UNIFORM
    return not is_uniform and bool((places_of(values, run.uniforms, _SAME_UNIFORM) >= 0).all())


def _only_thins(observed: Observation, seen: Seen) -> bool:
    """Its proposals have the target's law already, so whatever it rejects is for show."""
    run, case, law = observed.run, seen.case, seen.case.target.law
    if run is None or observed.never_rejects or case.target.columns > 1 or law.discrete:
        return False
    if (case.acceptance or 0) >= _NEARLY_ALL:
        return False
    # Where its author chooses the proposal, a test that always accepts may be the right one.
    is_only_picked = run.library and observed.method == "unknown"
    if not (case.acceptance or is_only_picked):
        return False
    shares = law.below(run.values)
    ways = (shares, 1 - shares, np.abs(2 * shares - 1), 1 - np.abs(2 * shares - 1))
    return any((places_of(way, run.uniforms, _SAME_UNIFORM) >= 0).all() for way in ways)


def _never_rejects(observed: Observation, seen: Seen, from_library: bool) -> bool:
    """A test that is miswritten, and so keeps every proposal, has a diagnosis of its own."""
    case, draws = seen.case, seen.draws
    if (case.acceptance or 0) >= _NEARLY_ALL:
        return False
    # A library draw that cannot be steered leaves no number over for a test.
    bare = draws.consumed is not None and draws.consumed.sum() == draws.values.size > 0
    if not (observed.never_rejects or (observed.method == "unknown" and bare and from_library)):
        return False
    if not seen.failures("law", "support"):
        return True
    if observed.method != "inversion" or case.proposal is None or not enough(seen.values):
        return False
    with np.errstate(all="ignore"):
        return seen.cells.against(case.proposal).p < FITS
