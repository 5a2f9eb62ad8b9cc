"""Name the mistake in a Markov chain."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from harness._arrays import Floats
from harness._evidence.checks import prescribed
from harness._evidence.checks.invariance import OCCUPATION, Runs
from harness._evidence.diagnosis.account import Account, failing
from harness._evidence.diagnosis.wording import of_outcome, sentence
from harness._evidence.seen import FITS, Case, Seen
from harness._targets.moves import Move, Prescribed, WrongMove

OTHER_MOVE = "wrong_move"
_FAR = 1e-3  # of the target, at each end
_UNFILLED = 0.02  # a continuous law puts no such share of its states at exactly 0


@dataclass(frozen=True, eq=False, kw_only=True)
class ChainCase(Case):
    starts: Callable[[int, int], Floats]  # (count, seed): exact draws, one a row
    move: Prescribed | None = None


@dataclass(eq=False, kw_only=True)
class ChainSeen(Seen):
    long: Runs
    exact: bool = True  # the chains were started at exact draws
    uneven_work: bool = False  # calls of one length use different amounts of random numbers

    @property
    def short(self) -> Runs:
        assert isinstance(self.draws, Runs)
        return self.draws


def facts(seen: Seen) -> str:
    failures = seen.failures()
    plainest = [
        one for name in (OCCUPATION, prescribed.MOVE) for one in failures if one.check.name == name
    ]
    outcome = (seen.failures("support") or plainest or failures)[0]
    if outcome.check.name == OCCUPATION and outcome.check.view:
        return sentence(seen, f"judged by {outcome.check.view}, {outcome.evidence.describe()}")
    return of_outcome(seen, outcome)


def diagnose(cases: Sequence[Seen], account: Account) -> None:
    chains = [seen for seen in cases if isinstance(seen, ChainSeen)]
    seen = failing([*chains])
    if not isinstance(seen, ChainSeen) or "chain_stuck" in account.mistakes:
        return
    code, advice = (
        _not_numbers(seen)
        or _unfilled(seen)
        or _known_wrong_move(chains)
        or _start_ignored(seen)
        or _by_its_drift(seen)
        or _unknown(seen, chains, account)
    )
    account.tell(code, seen, facts(seen), advice)
    account.beyond_a_slip |= code == "wrong_method"


Named = tuple[str, str] | None


def _not_numbers(seen: ChainSeen) -> Named:
    if np.isfinite(seen.short.paths).all() and np.isfinite(seen.long.paths).all():
        return None
    return "out_of_support", "Look for 0/0, the root of a negative number, or a slot never filled."


def _unfilled(seen: ChainSeen) -> Named:
    if seen.case.target.law.discrete or (seen.short.paths == 0).mean() < _UNFILLED:
        return None
    return (
        "unfilled_slots",
        f"{(seen.short.paths == 0).mean():.0%} of the states are exactly 0. Fill the first slot "
        "with the start, and every other with a state, also when a proposal is refused.",
    )


def _fit(seen: ChainSeen, move: Move) -> float:
    return prescribed.fit([seen.short, seen.long], move, seen.case.target)[0]


def _known_wrong_move(cases: list[ChainSeen]) -> Named:
    """The one whose own map makes uniforms of the steps, in every case."""
    moves = [
        seen.case.move for seen in cases if isinstance(seen.case, ChainCase) and seen.case.move
    ]
    if not moves:
        return None
    if all(
        max(_fit(seen, move) for move in one.right) > FITS
        for seen, one in zip(cases, moves, strict=True)
    ):
        return None
    candidates: Sequence[WrongMove]
    for candidates in zip(*(one.wrong for one in moves), strict=True):
        if all(_fit(seen, one.move) > FITS for seen, one in zip(cases, candidates, strict=True)):
            return candidates[0].code, candidates[0].advice
    return None


def _start_ignored(seen: ChainSeen) -> Named:
    first = seen.short.paths[:, 0]
    commonest = np.unique(first, axis=0, return_counts=True)[1].max()
    if not seen.exact or seen.case.target.law.discrete or commonest < 0.05 * len(first) + 2:
        return None
    return (
        "ignored_parameter",
        "Chains that were given different starts begin at the same state. Begin at `start`.",
    )


def _by_its_drift(seen: ChainSeen) -> Named:
    """What can be told with no knowledge of the proposal."""
    law, moving = seen.case.target.law, seen.long.moved.mean()
    if seen.case.target.columns > 1 or law.discrete or not seen.failures("law", "support"):
        return None
    late = law.below(seen.long.paths[:, seen.long.paths.shape[1] // 2 :, 0])
    runs_away = np.mean(np.minimum(late, 1 - late) < _FAR) > 0.5
    if runs_away and moving < 1:
        return (
            "ratio_upside_down",
            "The chain runs away from the target, as it does if the acceptance ratio is upside "
            "down. The density at the proposal goes on top.",
        )
    if runs_away:
        return "rejects_kept", "The chain wanders off, and never refuses a proposal."
    if moving == 1 and seen.uneven_work:
        return (
            "rejections_dropped",
            "No state repeats the one before, and proposals seem to be made until one is accepted. "
            "When a proposal is refused, record the current state again.",
        )
    return None


def _unknown(seen: ChainSeen, cases: list[ChainSeen], account: Account) -> tuple[str, str]:
    account.beyond_a_slip = True
    if not any(one.failures("law", "support") for one in cases):
        return OTHER_MOVE, "The states fit the target, but the move is not the one that was set."
    if seen.failures("support"):
        return "out_of_support", "A proposal at which the density is 0 must be refused."
    if seen.long.moved.mean() < 1:
        return (
            "not_invariant",
            "Check the acceptance ratio. Unless the proposal is symmetric it needs Hastings's "
            "factor, q(x | y)/q(y | x) for a move from x to y, and not the other way round.",
        )
    return (
        "not_invariant",
        "No state repeats the one before. A Metropolis chain must record its state again when it "
        "refuses, and a Gibbs sampler must draw each coordinate given the latest of the others.",
    )
