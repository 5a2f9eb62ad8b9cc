"""What invariance cannot show: that a chain is random, that it moves, and that it mixes."""

import numpy as np

from harness._evidence.checks import effective, invariance
from harness._evidence.checks.invariance import Runs
from harness._judging import method
from harness._judging.kinds.chain.calls import ChainCaller, Uneven
from harness._judging.many_calls import COUNT, without_its_seed
from harness._judging.method import Breach
from harness._sampling import SamplerFailure
from harness._targets.grid import Precision
from harness._targets.target import Target

MOVES = "the chain moves"
# A right chain moves, in a short run from an exact start, with at least this chance.
_LEAST_MOVING = 0.1
_NEARLY_ALL = 0.8  # with so much on one value, a right chain may seldom leave it
# Two runs that agree in this many moves, from one start, were not left to chance.
_TELLING_MOVES = 200
_MIXING_CHAINS, _POOL = 16, 16
# A chain that keeps to a part of the target gives 0.7 or more, and one that mixes tends to 0.
_FORGOTTEN = 0.4
_MOST_MIXING_STEPS = 200_000
_MIXING_SHARE = 0.4  # of the time that is left


def fresh_draws(caller: ChainCaller) -> tuple[list[Breach], bool]:
    """Run it twice from one start. Also tells whether anything random is left to judge."""
    if not _repeats(caller):
        return [], True
    if breaches := without_its_seed(caller.session):
        return breaches, not _repeats(caller)
    message = (
        "Two runs from the same start gave the same chain. Nothing in it is random, or a seed is "
        "set inside the function."
    )
    return [Breach(method.FRESH_DRAWS, "not_random", message)], False


def _repeats(caller: ChainCaller) -> bool:
    starts = caller.case.starts(1, caller.seed("twice", "start")).repeat(2, axis=0)
    for steps in 12, 4 * _TELLING_MOVES:
        paths = caller.paths(("twice", steps), starts, steps)
        if not np.array_equal(*paths):
            return False
    return bool(caller.session.seeded) or Runs.along(paths).moved[0].sum() >= _TELLING_MOVES


def uneven(found: Uneven) -> Breach:
    seen = f"The same call returned from {min(found.lengths):,} to {max(found.lengths):,} states"
    if found.repeats:
        return Breach(COUNT, "wrong_count", f"{seen}. Record one state for every step.")
    return Breach(
        COUNT,
        "rejections_dropped",
        f"{seen}, and none repeats the one before, so only accepted proposals are recorded. When a "
        "proposal is refused, record the current state again.",
    )


def stuck(caller: ChainCaller, short: Runs, long: Runs, level: float) -> list[Breach]:
    if caller.takes_start and (1 - _LEAST_MOVING) ** len(short.paths) > level:
        return []
    still = [(runs.paths == runs.paths[:, :1]).all(axis=(0, 1)) for runs in (short, long)]
    one_value = np.diff(caller.case.target.law.table.cdf).max(initial=0) > _NEARLY_ALL
    if not (never := still[0] & still[1]).any() or one_value:
        return []
    what = "The chain" if never.all() else f"Coordinate {never.argmax() + 1}"
    message = (
        f"{what} never moved, in {short.moved.size + long.moved.size:,} steps. Check that an "
        "accepted proposal becomes the current state, and that this is what is recorded."
    )
    return [Breach(MOVES, "chain_stuck", message)]


def depends(runs: Runs, target: Target) -> bool:
    """Whether each state plainly depends on the one before."""
    if not target.law.discrete and runs.moved.mean() < 0.99:
        return True
    return any(
        abs(effective.autocorrelation(scores, 1)[-1]) > 4.5 / np.sqrt(scores.size)
        for view in target.views
        for states in [runs.seen_in(view)]
        for scores in (states, np.abs(states - np.median(states)))
    )


def is_a_chain(caller: ChainCaller, long: Runs) -> list[str]:
    """Where a chain was set as the method, direct draws would be invariant too."""
    if caller.session.plan.fair is None or long.moved.size < 1000:
        return []
    if depends(long, caller.case.target):
        return []
    return [
        "The states have the right law, but each is independent of the one before. They may be "
        "direct draws rather than a chain, or a chain that is heavily thinned."
    ]


def forgets(caller: ChainCaller, long: Runs, precision: Precision) -> list[str]:
    """Run chains from all over the target, for longer and longer, until they come to agree."""
    case, session = caller.case, caller.session
    pool = case.starts(_MIXING_CHAINS * _POOL, caller.seed("mixing", "starts"))
    starts = pool[pool[:, 0].argsort()[_POOL // 2 :: _POOL]]
    paths = np.empty((len(starts), 0, case.target.columns))
    deadline = session.spent + session.seconds_left() * _MIXING_SHARE
    steps, memory = 250, 1.0
    while paths.shape[1] < _MOST_MIXING_STEPS:
        began, ends = session.spent, paths[:, -1] if paths.shape[1] else starts
        try:
            paths = np.hstack([paths, caller.paths(("mixing", paths.shape[1]), ends, steps)])
        except SamplerFailure as failure:
            if failure.kind != "timeout":  # so long a run is our choice
                raise
            break
        memory = invariance.memory(Runs.along(paths), case.target, precision)
        if memory < _FORGOTTEN:
            return []
        growth = paths.shape[1] / steps if caller.takes_count or caller.one_step else 1
        if session.spent + (session.spent - began) * growth > deadline:
            break
        steps = paths.shape[1]
    return [
        f"The chain keeps the target, but after {paths.shape[1]:,} steps its runs still stay near "
        "where they started. It may be right and very slow, or unable to reach some part."
    ]


def too_slow(what: str) -> str:
    return f"There was time for only {what}, which is too few to judge it by. Allow it more time."


def says_little(size: float) -> str:
    return (
        f"The chain takes no start, and its runs say as much as only {size:,.0f} independent "
        "draws, which is too few to judge it by."
    )


def notes(caller: ChainCaller) -> list[str]:
    found = []
    if not caller.takes_start:
        found.append(
            "The chain takes no start, so this verdict is approximate. It assumes that the chain "
            "has forgotten its own start a quarter of the way through each run."
        )
    if caller.one_step:
        found.append("The function makes one step, so each result was handed back as its start.")
    return found
