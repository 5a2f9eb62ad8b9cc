"""The acceptance rate of a rejection sampler, against 1/M."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from harness._arrays import Array, Floats
from harness._evidence.checks import binomial
from harness._evidence.checks.draws import Draws
from harness._evidence.checks.evidence import UNREMARKABLE, Evidence, approximate, proven, skipped

RATE = "acceptance rate"
# Where an outcome comes from, when it is no count that came back but what steering showed.
FROM_ITS_TEST, FROM_ITS_TRIES = "acceptance test", "result"
# So that a bound rounded up, as 1.32 for 1.3155, passes.
SLACK = 0.02
# Tries of single draws that fit a geometric law worse than this are not counts of proposals.
_NOT_GEOMETRIC = 1e-5
_FEWEST_SINGLE_CALLS = 50
# No call makes more proposals. The cap keeps their sum finite, which binomial tails need.
_MOST_TRIES = 1e15
_UNMEASURABLE = "no count of proposals came back, and none can be read off the uniforms used"


@dataclass(frozen=True)
class Calls:
    asked: Array
    counts: Array
    extras: Floats
    used: Array  # values taken from `propose` if there is one, else random numbers drawn
    by_propose: bool

    def __add__(self, other: "Calls") -> "Calls":
        names = ("asked", "counts", "extras", "used")
        joined = [np.concatenate([getattr(self, name), getattr(other, name)]) for name in names]
        return Calls(joined[0], joined[1], joined[2], joined[3], self.by_propose)


def tally(draws: Draws) -> Calls:
    assert draws.asked is not None and draws.extras is not None
    assert draws.consumed is not None and draws.proposed is not None
    by_propose = bool(draws.proposed.any())
    used = draws.proposed if by_propose else draws.consumed
    return Calls(draws.asked, draws.counts, draws.extras, used, by_propose)


def tally_tries(draws: Draws) -> Calls:
    """Where n may count proposals: calls that return fewer draws have made n."""
    calls = tally(draws)
    short = (calls.counts < calls.asked).any()
    return replace(calls, extras=calls.asked.astype(float)) if short else calls


def proposals(calls: Calls) -> float | None:
    """How many proposals the calls own to, or None if what they give is neither count nor rate."""
    extras, counts = calls.extras, calls.counts
    if (extras >= np.maximum(counts, 1)).all() and np.isfinite(extras).all():
        return float(np.minimum(extras, _MOST_TRIES).sum())
    if ((extras > 0) & (extras <= 1)).all():
        return float(np.minimum(counts / extras, _MOST_TRIES).sum())
    return None


def reported(calls: Calls, rate: float, least: float | None = None) -> Evidence:
    """`least` is the lowest rate that is right, if any below `rate` is."""
    if np.isnan(calls.extras).all():
        return skipped(_UNMEASURABLE)
    tries, accepted = proposals(calls), int(calls.counts.sum())
    if tries is None:
        return proven(
            0.0,
            lambda: (
                f"with {calls.counts[0]:,} draws it returned {calls.extras[0]:.6g}, which is "
                "neither the number of proposals made nor an acceptance rate"
            ),
        )
    half_unit = _rounding(calls.extras) / 2
    slow, _ = _tails(accepted, tries, max((rate if least is None else least) - half_unit, 0.0))
    _, fast = _tails(accepted, tries, rate + half_unit)
    return proven(2 * min(slow, fast), lambda: _worded(accepted, tries, rate))


def _rounding(extras: Floats) -> float:
    """The unit to which rates were rounded, if that is coarse enough to matter."""
    units = (0.1, 0.01, 0.001) if (extras < 1).all() else ()
    return next(
        (unit for unit in units if np.allclose(extras, (extras / unit).round() * unit, 0, 1e-12)),
        0.0,
    )


def _tails(accepted: int, tries: float, rate: float) -> tuple[float, float]:
    """The chances of so many tries and of so few, whether the draws or the tries were fixed."""
    slow = binomial.at_most(accepted, max(np.floor(tries) - 1, accepted), rate * (1 - SLACK))
    fast = binomial.at_least(accepted, max(np.ceil(tries), accepted), rate * (1 + SLACK))
    return float(slow), float(fast)


def _worded(accepted: float, tries: float, rate: float) -> str:
    return f"{accepted / max(tries, 1):.1%} of proposals were accepted; 1/M is {rate:.1%}"


def possible_counts(calls: Calls, rate: float) -> Evidence:
    """A count that is off by one hides in a large call, and shows in a small one."""
    extras = calls.extras
    if not np.isfinite(extras).all() or not (extras > 1).any():
        return skipped(_UNMEASURABLE)
    short = np.flatnonzero(extras < calls.counts)
    if len(short) and (extras == extras.round()).all():
        seen = f"it counts {extras[short[-1]]:.0f} proposals for {calls.counts[short[-1]]} draws"
        return proven(0.0, lambda: seen)
    single = extras[(calls.asked == 1) & (calls.counts == 1)]
    # Counts of 2 and 3 but never 1 are one too many. A batch's surplus comes in larger steps.
    if not {2, 3} <= set(single.round()) or single.min() < 2:
        return skipped(_UNMEASURABLE)
    return proven(
        (1 - rate * (1 - SLACK)) ** len(single),
        lambda: f"in {len(single)} calls for one draw, it never counts fewer than 2 proposals",
    )


def measured_not_typed(calls: Calls, rate: float) -> Evidence:
    """A measured rate differs from call to call; one that is typed in does not."""
    if np.isnan(calls.extras).all():
        return skipped("no count of proposals came back")
    if rate * (1 + SLACK) >= 1:
        return skipped("nearly every proposal is accepted, so the count need not vary")
    sizes = np.unique(calls.asked)
    outcomes = np.column_stack([calls.asked, calls.counts, np.nan_to_num(calls.extras)])
    if len(np.unique(outcomes, axis=0)) > len(sizes):
        return proven(1.0, lambda: "it varies from call to call")
    # No count of proposals is likelier than the first one being accepted, or than a coin.
    likeliest = max(rate * (1 + SLACK), 0.5)
    return proven(
        likeliest ** (len(calls.asked) - len(sizes)),
        lambda: f"every call with n = {calls.asked[-1]} returned {calls.extras[-1]:.6g}",
    )


def tries_of_single_draws(calls: Calls) -> Array | None:
    """Each single draw's proposals, if the random numbers it used are a + b · (a geometric count).

    A sampler that proposes in batches shows rounds instead, and these are never more.
    """
    used = calls.used[(calls.asked == 1) & (calls.counts == 1)]
    if len(used) < _FEWEST_SINGLE_CALLS or used.min() == used.max():
        return None
    step = int(np.gcd.reduce(used - used.min()))
    # A proposal and its test take two random numbers at least. If the first try takes two steps'
    # worth, a step is only part of a try, as when the proposals come from a rejection of their own.
    if not step <= used.min() < 2 * step or (step < 2 and not calls.by_propose):
        return None
    tries = (used - used.min()) // step + 1
    return tries if _geometric_fit(tries) > _NOT_GEOMETRIC else None


def _geometric_fit(tries: Array) -> float:
    rate, n = 1 / tries.mean(), len(tries)
    ends = np.unique(np.ceil(np.log1p(-np.arange(1, 12) / 12) / np.log1p(-rate)))
    ends = ends[n * (1 - rate) ** ends >= 5]
    if len(ends) < 2:
        return 1.0
    expected = n * np.diff(1 - (1 - rate) ** ends, prepend=0, append=1)
    observed = np.bincount(ends.searchsorted(tries), minlength=len(expected))
    return float(special.chdtrc(len(ends) - 1, ((observed - expected) ** 2 / expected).sum()))


def observed(calls: Calls, rate: float) -> Evidence:
    """For bare draws. Only too low a rate can be told, as a batch may hide any surplus."""
    tries = tries_of_single_draws(calls)
    if tries is None:
        return skipped(_UNMEASURABLE)
    slow, fast = _tails(len(tries), float(tries.sum()), rate)
    if fast < UNREMARKABLE:
        return skipped("proposals seem to be made in batches, so the rate cannot be measured")
    return approximate(slow, lambda: _worded(len(tries), tries.sum(), rate))
