"""Checks of how the draws were made: library samplers, forbidden calls, and seeds."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from msgspec.structs import replace

from harness._evidence.seen import Case
from harness._judging.calls import Caller, Session
from harness._judging.steering import fairness
from harness._sampling import Reply, Request
from harness._targets.grid import Grid

METHOD = "method"
FRESH_DRAWS = "fresh draws on each call"
SEED_DECIDES = "the seed decides the numbers"
_MOST_KINDS_TRIED = 16
_SEED_TRIAL = 64


@dataclass(frozen=True)
class Breach:
    check: str
    code: str
    message: str


def _same(first: Reply, second: Reply) -> bool:
    return np.array_equal(first.values, second.values, equal_nan=first.values.dtype.kind == "f")


def replays(caller: Caller, twice: Reply, grid: Grid, level: float) -> bool:
    """Whether two calls return the same draws, where chance would do so less often than `level`."""
    half = len(twice.values) // 2
    if not half or not np.array_equal(twice.values[:half], twice.values[half:]):
        return False
    likeliest = float(grid.masses.max())
    if likeliest >= 1 - 1e-9:
        return False
    size = max(math.ceil(math.log(level) / math.log(likeliest)), 2)
    if size > caller.size:
        return False
    first, second = (caller.ask(("replay", turn), (size,))[0] for turn in range(2))
    # A sampler that nearly always gives one value is the same on every call too, with no seed.
    varies = (first.values != first.values[:1]).any() or (twice.values != twice.values[:1]).any()
    return len(first.values) >= size - 1 and bool(varies) and _same(first, second)


def fixed_seed(seeded: str) -> Breach:
    cause = f"`{seeded}` inside the function" if seeded else "Something inside the function"
    return Breach(
        FRESH_DRAWS,
        "fixed_seed",
        f"{cause} starts the same random numbers again on every call, so two calls are not two "
        "samples. Set a seed once, outside the function.",
    )


def _feeds_result(session: Session, kind: str, request: Request) -> bool | None:
    """Swap one kind of draw for others of its law, and see. None: the sampler cannot be rerun."""
    request = replace(request, record_uniforms=False, steering=())
    plain = session.draw(request)[0]
    spared = fairness.answers_that_may_use(kind, session.plan.task)
    if _same(plain, session.draw(replace(request, perturb=(kind,), spared=spared))[0]):
        return False
    return True if _same(plain, session.draw(request)[0]) else None


def library_use(session: Session, cases: Sequence[Case] = ()) -> tuple[list[Breach], list[str]]:
    """Breaches of the method, and doubts where it cannot be told."""
    fair = session.plan.fair
    if fair is None:
        return [], []
    breaches, doubts = [], []
    implied = fairness.fair_kinds(fair, session.plan.task, cases)
    unfair = [(kind, *use) for kind, use in session.library.items() if kind not in implied]
    for kind, call, request in unfair[:_MOST_KINDS_TRIED]:
        feeds = _feeds_result(session, kind, request)
        if feeds:
            allowed = " and ".join(filter(None, ["uniforms", ", ".join(sorted(fair))]))
            message = (
                f"The draws come from `{call}`, a library sampler. This task is to build them by "
                f"its own method, from {allowed}{' draws' if fair else ' alone'}."
            )
            breaches.append(Breach(METHOD, "library_sampler", message))
            break
        if feeds is None:
            doubts.append(
                f"It calls {call}, and keeps state, so it is unclear if that feeds the draws."
            )
    if len(unfair) > _MOST_KINDS_TRIED:
        doubts.append("It calls too many library samplers to tell which of them feed the draws.")
    if session.forbidden:
        names = ", ".join(f"`{name}`" for name in sorted(session.forbidden))
        message = f"It calls {names}, which this assignment does not allow for this task."
        breaches.append(Breach(METHOD, "forbidden_call", message))
    return breaches, doubts


def own_numbers(caller: Caller) -> list[Breach]:
    """A generator of one's own uses no library randomness, but perhaps to choose its seed."""
    reply = caller.ask(("seed", 0), (_SEED_TRIAL,))[0]
    if reply.consumed.sum() < max(min(len(reply.values), _SEED_TRIAL), 1) / 2 and not reply.library:
        return []
    message = "The numbers come from a library's generator. This task is to write a recurrence."
    return [Breach(METHOD, "library_sampler", message)]


def seed_decides(caller: Caller) -> list[Breach]:
    first, again, other = (caller.ask(("seed", turn), (_SEED_TRIAL,))[0] for turn in (0, 0, 1))
    # The same `seed` argument, under other global randomness.
    request = Request(arguments={"seed": 20_250_101}, sizes=(_SEED_TRIAL,), seed=0)
    repeats = [caller.session.draw(replace(request, seed=turn))[0] for turn in range(2)]
    if not (_same(first, again) and _same(*repeats)):
        message = (
            "Two calls with the same seed gave different numbers. Start the state from `seed`."
        )
        return [Breach(SEED_DECIDES, "seed_misused", message)]
    if _same(first, other) and len(np.unique(first.values)) > _SEED_TRIAL / 2:
        message = "Different seeds gave the same numbers. Start the state from `seed`."
        return [Breach(SEED_DECIDES, "fixed_seed", message)]
    return []
