"""Mistakes of rejection samplers: in the law that they give, and in their acceptance rate."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from harness._arrays import Array, Floats
from harness._checks import acceptance, binomial
from harness._diagnosis import distortions
from harness._diagnosis.seen import NO_FIT, Misfit, Mistake, Seen, minimise, misfit_of, saying

# A share this unlikely under 1/M is not the share of accepted proposals.
_NOT_THE_RATE = 1e-6


def is_share_accepted(kept: float, tried: float, rate: float) -> bool:
    slack = rate * acceptance.SLACK
    tail = binomial.nearer_tail(np.array([kept]), tried, np.array([rate]), np.array([slack]))
    return bool(tail[0] > _NOT_THE_RATE)


def _all_proposals(seen: Seen) -> Misfit:
    case, rows = seen.case, seen.values
    if case.proposal is not None:
        return seen.cells.against(case.proposal)
    if case.target.impossible is None or case.acceptance is None:
        return NO_FIT
    inside = ~case.target.impossible(rows)
    if np.abs(rows).max() > 1 or not is_share_accepted(inside.sum(), len(rows), case.acceptance):
        return NO_FIT
    return misfit_of(rows[inside], case.target)


def _masses(seen: Seen) -> tuple[Floats, Floats, Floats]:
    """Fine edges, and in each cell the target's mass and the envelope's: M times the proposal's."""
    case = seen.case
    assert case.proposal is not None and case.acceptance is not None
    edges = np.union1d(case.target.law.table.edges[::4], case.proposal.table.edges[::4])
    edges = np.union1d(edges, seen.cells.edges)
    target, proposal = (
        np.diff(law.below(edges), prepend=0, append=1) for law in (case.target.law, case.proposal)
    )
    return edges, target, proposal / case.acceptance


def _cdf_at_cells(seen: Seen, edges: Floats, masses: Floats) -> Floats:
    cumulative = masses.cumsum(axis=-1)
    return cumulative[..., edges.searchsorted(seen.cells.edges)] / cumulative[..., -1:]


def _only_rejects(seen: Seen) -> Misfit:
    if seen.case.proposal is None:
        return NO_FIT
    edges, target, envelope = _masses(seen)
    return seen.cells.misfit(_cdf_at_cells(seen, edges, (envelope - target).clip(0)))


def predicted(cases: list[Seen]) -> Iterator[Mistake]:
    yield Mistake(
        "rejects_kept",
        _all_proposals,
        saying(
            "They follow the law of the proposals, so rejected ones are probably kept with the "
            "rest. Check that the test decides what goes into the result."
        ),
    )
    yield Mistake(
        "rejects_kept",
        _only_rejects,
        saying("They follow the law of the rejected proposals. Check which way the test points."),
    )
    yield Mistake(
        "rejects_kept",
        lambda seen: distortions.leftovers(seen) if _many_empty(seen.values) else NO_FIT,
        saying(
            "The rest fit, but a zero or NaN stands in place of each rejected proposal. Keep "
            "proposing until n have been accepted."
        ),
    )


def _many_empty(values: Array) -> bool:
    return bool((np.nan_to_num(values.astype(float)) == 0).mean() > 0.02)


def fitted(cases: list[Seen]) -> Iterator[Mistake]:
    @lru_cache
    def best(seen: Seen) -> tuple[float, Misfit]:
        edges, target, envelope = _masses(seen)

        def cdf(share: Array | float) -> Floats:
            return _cdf_at_cells(
                seen, edges, np.minimum(target, np.maximum(share, 1e-3) * envelope)
            )

        share = minimise(lambda trial: seen.cells.deviance(cdf(trial)), np.arange(1, 20) / 20, 0.05)
        return share, seen.cells.misfit(cdf(share))

    if all(seen.case.proposal is not None for seen in cases):
        yield Mistake(
            "bound_too_small",
            lambda seen: best(seen)[1],
            lambda seen: (
                "They fit the target with its top cut off by the envelope, as if the bound were "
                f"about {best(seen)[0]:.0%} of what it must be. M must be at least the largest "
                "ratio of the density to the proposal's."
            ),
        )


def of_rate(seen: Seen) -> tuple[str, str]:
    """The code and advice for a right law with a wrong acceptance rate."""
    rate = seen.case.acceptance
    assert rate is not None
    too_large = (
        "bound_too_large",
        "The draws are right, but proposals are wasted. M should be the largest ratio of the "
        "density to the proposal's, and no more.",
    )
    calls = acceptance.tally(seen.draws)
    if np.isnan(calls.extras).all():
        return too_large
    tries = acceptance.proposals(calls)
    if tries is not None and calls.counts.sum() / tries < rate and not _counts_surplus(seen, tries):
        return too_large
    return (
        "proposals_miscounted",
        "The draws are right, so the count is probably not. Count each proposal once, accepted "
        "or not, up to the n-th that is accepted, and none left over after it.",
    )


def _counts_surplus(seen: Seen, tries: float) -> bool:
    """A true count gives the same rate for single draws as for many."""
    if seen.small is None or seen.small.extras is None or seen.draws.extras is None:
        return False
    single = seen.small.extras[seen.small.asked == 1]
    if (seen.draws.extras <= 1).all() or not len(single):
        return False
    rate = seen.draws.counts.sum() / tries
    at_first_try = is_share_accepted((single == 1).sum(), len(single), rate)
    return not (
        at_first_try and is_share_accepted(len(single), max(single.sum(), len(single)), rate)
    )
