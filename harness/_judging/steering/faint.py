"""Faults of a rejection sampler that its draws are too few to show, and steering proves."""

from contextlib import suppress

from harness._evidence.checks.acceptance import SLACK
from harness._evidence.diagnosis.rejection import BOUND_ADVICE
from harness._judging.calls import Caller
from harness._judging.method import Breach
from harness._judging.steering import probing
from harness._judging.steering.bound import Measured, Sighting
from harness._judging.steering.replays import Steerer, Unsteerable

CHECK = "acceptance test"
# An error in the CDF below this passes, so that constants may be rounded to three or four digits.
LEAST = 1e-4
_LONG_CALL = 6000
_SHARED = "Each proposal needs uniforms of its own, for its value and for its test."


def fault(caller: Caller, sighting: Sighting, any_bound: bool) -> Breach | None:
    with suppress(Unsteerable):
        if found := _fault(caller, sighting, any_bound):
            code, facts, advice = found
            facts = "This shows only in a hidden case." if caller.case.hidden else facts
            return Breach(CHECK, code, f"{facts} {advice}")
    return None


def _fault(caller: Caller, sighting: Sighting, any_bound: bool) -> tuple[str, str, str] | None:
    case = sighting.scheme.case if sighting.scheme else caller.case
    least = max(LEAST, caller.plan.precision.tolerance)
    steerer = Steerer.of(caller, "probe")
    size = int(min(_LONG_CALL * (2 if caller.cheap else 1), caller.session.largest_call))
    if sighting.measured:
        too_small = _too_small(sighting.measured, case.acceptance or 1, least)
        # A store of uniforms may last through short calls, and be used again in a long one.
        long_due = sighting.scheme and caller.cheap and caller.stream == 0
        return too_small or (_shared_test(sighting, steerer, size) if long_due else None)
    if not sighting.scheme:
        shared = probing.shared_factor(case, steerer, min(size, _LONG_CALL))
        return (
            ("dependent_draws", "One uniform goes into several draws.", _SHARED) if shared else None
        )
    chances = probing.chances(sighting.scheme, steerer)
    if chances is None:
        return _shared_test(sighting, steerer, size)
    if chances.error > least:
        facts = (
            f"It accepts a proposal of {chances.point:.4g} with chance {chances.found:.4g}, where "
            f"{chances.wanted:.4g} would fit the rest. That moves the CDF by {chances.error:.2g}."
        )
        if chances.capped:
            return "bound_too_small", facts, BOUND_ADVICE
        return "wrong_ratio", facts, "Check each constant in the test, with its digits."
    if not any_bound and chances.rate < (case.acceptance or 0) * (1 - SLACK):
        facts = f"It accepts {chances.rate:.1%} of proposals; 1/M is {case.acceptance:.1%}."
        return "bound_too_large", facts, "The bound M is larger than it need be."
    return None


def _shared_test(sighting: Sighting, steerer: Steerer, size: int) -> tuple[str, str, str] | None:
    assert sighting.scheme
    if lag := probing.shared_test(sighting.scheme, steerer, size):
        facts = f"With n = {size:,}, one uniform decides on proposals that are {lag:,} apart."
        return "dependent_draws", facts, _SHARED
    return None


def _too_small(measured: Measured, best: float, least: float) -> tuple[str, str, str] | None:
    if measured.error <= least:
        return None
    facts = (
        f"Its bound is {1 - best / measured.rate:.1%} too small, which cuts the top off the law "
        f"and moves the CDF by {measured.error:.2g}."
    )
    return "bound_too_small", facts, f"{BOUND_ADVICE} Round it up, never down."
