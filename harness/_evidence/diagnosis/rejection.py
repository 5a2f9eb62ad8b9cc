"""Mistakes of rejection samplers that show in the law of the draws."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial
from itertools import chain

import numpy as np

from harness._arrays import Array, Floats
from harness._evidence.checks import acceptance
from harness._evidence.diagnosis import slots
from harness._evidence.diagnosis.mistake import Mistake
from harness._evidence.seen import NO_FIT, Cells, Misfit, Seen, all_of, best_of, minimise

# With fewer empty rows than this share of those expected to be rejected, they are something else.
_LEAST_OF_REJECTS = 0.5
_NEARLY_ALL = 0.97
_SHARES = np.arange(1, 21) / 20
_BOX = ("u_max", "v_min", "v_max")
BOUND_ADVICE = "M must be at least the largest ratio of the density to the proposal's."


class Envelope:
    """A case in fine cells: the mass of the target in each, and M times that of the proposal."""

    def __init__(self, seen: Seen) -> None:
        case = seen.case
        assert case.proposal is not None and case.acceptance is not None
        self.seen, self.proposal, self.rate = seen, case.proposal, case.acceptance
        edges = np.union1d(
            _thinned(case.target.law.table.edges), _thinned(self.proposal.table.edges)
        )
        self.edges = edges = np.union1d(edges, seen.cells.edges)
        self.middles = np.concatenate([edges[:1], (edges[1:] + edges[:-1]) / 2, edges[-1:]])
        self.widths = np.diff(edges, prepend=-np.inf, append=np.inf)
        self.target = np.diff(case.target.law.below(edges), prepend=0, append=1)
        self.top = np.diff(self.proposal.below(edges), prepend=0, append=1) / self.rate
        self._at = edges.searchsorted(seen.cells.edges)

    def cdf(self, masses: Floats) -> Floats:
        cumulative = masses.cumsum(axis=-1)
        return cumulative[..., self._at] / cumulative[..., -1:]

    def misfit(self, masses: Floats) -> Misfit:
        return self.seen.cells.misfit(self.cdf(masses))

    def under(self, share: Array | float) -> Floats:
        """What is accepted with this share of the right bound."""
        return np.minimum(self.target, np.maximum(share, 1e-3) * self.top)


def _thinned(edges: Floats) -> Floats:
    """Every few edges, and all those of the far tails."""
    return np.concatenate([edges[:40], edges[::8], edges[-40:]])


Masses = Callable[[Envelope, Array | float], Floats]


def candidates(cases: list[Seen]) -> tuple[list[Mistake], list[Mistake], list[Mistake]]:
    """Those with nothing to fit, those with a bound to fit, and the rarer ones."""
    envelope = cache(Envelope)

    def predicting(masses: Callable[[Envelope], list[Floats]]) -> Callable[[Seen], Misfit]:
        return lambda seen: best_of(map(envelope(seen).misfit, masses(envelope(seen))))

    def fitting(code: str, masses: Masses, starts: Floats, advice: str, said: str = "") -> Mistake:
        @cache
        def best(seen: Seen) -> float:
            cut = envelope(seen)
            width = float(starts[1] - starts[0])
            return minimise(lambda at: seen.cells.deviance(cut.cdf(masses(cut, at))), starts, width)

        return Mistake(
            code,
            lambda seen: envelope(seen).misfit(masses(envelope(seen), best(seen))),
            advice,
            (lambda seen: said.format(min(best(seen), 1))) if said else None,
            numbers_fitted=1,
        )

    if not all(seen.case.proposal for seen in cases):
        return list(_rejects_kept(cases, partial(_cube, 1), partial(_cube, 0))), [], []
    plain = _rejects_kept(
        cases,
        predicting(lambda cut: [cut.top]),
        predicting(lambda cut: [(cut.top - cut.target).clip(0)]),
    )
    if all(map(_misses_a_part, cases)):
        advice = "They fit the part of the target that the proposals reach. Propose on all of it."
        reached = predicting(lambda cut: [cut.target * (cut.top > 0)])
        plain = chain([Mistake("truncated_tail", reached, advice)], plain)
    said = (
        "They fit the target with its top cut off, as if the bound were about {:.0%} of what it "
        "must be."
    )
    bounds = [fitting("bound_too_small", Envelope.under, _SHARES, BOUND_ADVICE, said)]
    rarer = [
        Mistake(
            "rejects_kept",
            predicting(lambda cut: [cut.target + (1 - cut.rate) * cut.top]),
            "They fit what comes when a rejected proposal is replaced by one that is never "
            "tested. Keep proposing until one is accepted.",
        ),
        Mistake(
            "reused_uniform",
            predicting(_one_uniform_twice),
            "They fit what comes when the uniform of the test also makes the proposal, or its "
            "sign. The test needs a uniform of its own.",
        ),
    ]
    if set(_BOX) <= set(cases[0].case.parameters):
        advice = "They fit the law that comes from a box too small for the region. Check its sides."
        bounds += [
            fitting("bound_too_small", partial(_in_box, sides=sides), _SHARES, advice)
            for sides in ((1, 0), (0, 1))
        ]
        unit_box = predicting(lambda cut: [_boxed(cut, 1, -1, 1)])
        bounds.append(Mistake("bound_too_small", unit_box, advice))
        advice = (
            "They fit the square of the kernel. Check the power of u, or the root, in the test."
        )
        rarer.append(Mistake("wrong_ratio", predicting(_unrooted), advice))
    else:
        advice = (
            "They fit the target times the proposal's density. Check how the density of the "
            "proposals enters your test."
        )
        for power in (1, 2):
            masses = partial(_times_proposal, power=power)
            rarer.append(fitting("wrong_ratio", masses, np.arange(-8.0, 6), advice))
        advice = (
            "They fit what comes when the proposals are drawn with one rate or spread, and the "
            "test assumes another."
        )
        rarer.append(fitting("wrong_ratio", _other_proposal, np.arange(-8, 9) / 4, advice))
    return list(plain), bounds, rarer


def _rejects_kept(
    cases: list[Seen], every: Callable[[Seen], Misfit], rejected: Callable[[Seen], Misfit]
) -> Iterator[Mistake]:
    mistake = Mistake(
        "rejects_kept",
        every,
        "They follow the law of the proposals, so rejected ones are probably kept with the rest. "
        "Check that the test decides what goes into the result.",
    )
    if all(map(_rejects_a_few, cases)):
        advice = f"Almost every proposal passes the test, so they keep its law. {BOUND_ADVICE}"
        mistake = replace(mistake, code="bound_too_small", advice=advice)
    yield replace(mistake, beyond_a_slip=_never_tests(cases[0]))
    yield Mistake(
        "rejects_kept",
        rejected,
        "They follow the law of the rejected proposals. Check which way the test points.",
    )
    yield Mistake(
        "rejects_kept",
        _empty_for_rejects,
        "The rest fit, but a zero or NaN stands in place of each rejected proposal. Keep "
        "proposing until n have been accepted.",
        shows_in_counts=False,
    )


def _misses_a_part(seen: Seen) -> bool:
    law, proposal = seen.case.target.law, seen.case.proposal
    return bool(proposal and (proposal.low > law.low or proposal.high < law.high))


def _rejects_a_few(seen: Seen) -> bool:
    if seen.draws.extras is None or seen.case.proposal is None or not seen.failures("acceptance"):
        return False
    tries = acceptance.proposals(acceptance.tally(seen.draws))
    return tries is not None and _NEARLY_ALL < seen.draws.counts.sum() / tries < 1


def _never_tests(seen: Seen) -> bool:
    """A proposal and its test take two random numbers at least."""
    draws = seen.draws
    if draws.consumed is None or draws.proposed is None:
        return False
    return bool(draws.consumed.sum() + draws.proposed.sum() < 2 * draws.counts.sum())


def _empty_for_rejects(seen: Seen) -> Misfit:
    least = _LEAST_OF_REJECTS * (1 - (seen.case.acceptance or 1))
    return slots.misfit_of_rest(seen) if slots.empty(seen).mean() >= least else NO_FIT


def _cube(kept: float, seen: Seen) -> Misfit:
    """The points of the cube outside the ball, with those inside or without."""
    target, rows = seen.case.target, seen.rows
    if target.impossible is None or seen.case.acceptance is None:
        return NO_FIT
    if np.abs(rows).max() > 1 or not target.impossible(rows).any():
        return NO_FIT
    lost, found = (1 - kept) * seen.case.acceptance, []
    for view in target.views[: target.columns]:
        cells = Cells(np.sort(view.project(rows)))
        cdf = (cells.edges.clip(-1, 1) + 1) / 2 - lost * view.law.below(cells.edges)
        found.append(cells.misfit(cdf / (1 - lost)))
    return all_of(found)


def _one_uniform_twice(cut: Envelope) -> list[Floats]:
    shares, chance = cut.proposal.below(cut.middles), np.nan_to_num(cut.target / cut.top)
    found = []
    for u in (shares, 1 - shares):
        # The cell in which the test turns is accepted in part.
        gap = chance - u
        found.append(cut.top * np.nan_to_num(0.5 + gap / np.abs(np.gradient(gap))).clip(0, 1))
    for low_half in (cut.middles < 0, cut.middles > 0):
        found.append(cut.top * (chance - 0.5 * ~low_half).clip(0, 0.5))
    return found


def _times_proposal(cut: Envelope, log_factor: Array | float, power: int) -> Floats:
    densities = (cut.top * cut.rate / cut.widths) ** power
    return np.minimum(cut.top, np.exp(-log_factor) * cut.target * densities)


def _other_proposal(cut: Envelope, log_factor: Array | float) -> Floats:
    masses = np.diff(cut.proposal.below(cut.edges * np.exp(log_factor)), prepend=0, append=1)
    return masses * np.nan_to_num(cut.target / cut.top).clip(0, 1)


def _reach(x: Floats, u_max: Array | float, v_min: Array | float, v_max: Array | float) -> Floats:
    """The square of the largest u that the box holds on the ray v = x·u."""
    return np.minimum(u_max, np.abs(np.where(x < 0, v_min, v_max) / x)) ** 2


def _boxed(cut: Envelope, *box: Array | float) -> Floats:
    right = _reach(cut.middles, *(cut.seen.case.parameters[side] for side in _BOX))
    return np.minimum(cut.target, cut.top * np.nan_to_num(_reach(cut.middles, *box) / right))


def _in_box(cut: Envelope, share: Array | float, sides: tuple[int, int]) -> Floats:
    u_max, v_min, v_max = (cut.seen.case.parameters[side] for side in _BOX)
    of_u, of_v = (np.maximum(share, 1e-3) ** side for side in sides)
    return _boxed(cut, u_max * of_u, v_min * of_v, v_max * of_v)


def _unrooted(cut: Envelope) -> list[Floats]:
    u_max, v_min, v_max = (cut.seen.case.parameters[side] for side in _BOX)
    kernel = cut.target / cut.widths * 2 * cut.rate * u_max * (v_max - v_min)
    return [np.minimum(cut.top, cut.target * kernel)]
