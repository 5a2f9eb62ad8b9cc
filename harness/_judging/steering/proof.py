"""Show that a loop's draws are those of an exact construction, so that few need be sampled."""

import math
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress

import numpy as np

from harness._arrays import Floats
from harness._judging.calls import Caller
from harness._judging.resolution import MISS
from harness._judging.steering import constructions, landmarks
from harness._judging.steering.constructions import Construction
from harness._judging.steering.replays import FURTHEST, Steerer, Unsteerable, from_start, in_tails
from harness._sampling import Steer
from harness._targets.grid import Precision
from harness._targets.law import Law

# The battery still runs, for the plots and for whatever steering hides, such as a rewound state.
SAMPLED = 2000
_DRAWS, _FEWEST_DRAWS = 1500, 1000
# So that a proof rules out less than half the error that the planned draws would have.
_DRAWS_A_ROOT = 5
_FIRST_SIZE, _CHOSEN_SIZE = 128, 512
_MOST_EDGES = 256
_MOST_RUNS, _MOST_CHOSEN_CALLS = 40, 8
_LONGEST_SEARCH = 10_000
_LOOP = re.compile(r"\b(for|while|repeat|[lsvm]apply|replicate|[vV]ectorize|map|map_dbl)\b")


def is_worthwhile(caller: Caller) -> bool:
    """Vectorised draws cost next to nothing, so they are all sampled."""
    session = caller.session
    if session.own_size and not _DRAWS / _MOST_RUNS <= caller.call_size <= caller.size / 8:
        return False
    loops = not caller.cheap or bool(_LOOP.search(session.code))
    return loops and caller.size >= SAMPLED + _FEWEST_DRAWS


@np.errstate(all="ignore")  # wrong draws may be of any size
def by_construction(caller: Caller, precision: Precision, first: bool) -> float | None:
    """The error in the CDF that is ruled out, or None if nothing is proven."""
    steerer = Steerer.of(caller, "proof")
    with suppress(Unsteerable):
        run = steerer.run(_FIRST_SIZE)
        found = constructions.candidates(caller.case, precision, run)
        if fits := next((each for each in found if each(run)), None):
            length = len(run.uniforms)
            if not caller.session.own_size:
                length *= _CHOSEN_SIZE // _FIRST_SIZE
            chosen = _chosen(caller, precision, min(length, 8 * _CHOSEN_SIZE), steerer.rng)
            return verified(caller, steerer, fits, chosen, first)
    return None


def landmarks_of(caller: Caller, law: Law, precision: Precision) -> Floats:
    session = caller.session
    at = landmarks.uniforms_at(f"{session.code}\n{session.around}", caller.case.parameters, law)
    return landmarks.beside(at, 2 * precision.tolerance, _furthest(law, precision))


def _chosen(
    caller: Caller, precision: Precision, length: int, rng: np.random.Generator
) -> Iterator[Steer]:
    """Random uniforms seldom come far out, or close to where a draw jumps or the code branches."""
    law = caller.case.target.law
    furthest = _furthest(law, precision)
    edges = rng.permutation(constructions.edges(caller.case))[: _MOST_EDGES // 2]
    aims = np.concatenate(
        [
            landmarks.beside(edges, 2 * precision.tolerance, furthest),
            landmarks_of(caller, law, precision),
        ]
    )
    half = max(length // 2, 1)
    for some in np.array_split(aims, min(len(aims) // half + 1, _MOST_CHOSEN_CALLS)):
        uniforms = rng.random(length)
        uniforms[: length // 3] = in_tails(length // 3, rng, furthest)
        uniforms[-half:] = np.resize(rng.permutation(some), half)
        yield from_start(rng.permutation(uniforms))


def _furthest(law: Law, precision: Precision) -> float:
    """A search that goes one value at a time must still end soon."""
    furthest = min(max(FURTHEST, precision.tolerance / 10), 1e-4)
    if law.whole:
        furthest = max(furthest, 1 - float(law.below(law.quantile(0.5) + _LONGEST_SEARCH)))
    return min(furthest, 1e-3)


def verified(
    caller: Caller,
    steerer: Steerer,
    fits: Construction,
    chosen: Iterable[Steer],
    first: bool,
) -> float | None:
    """Hold a construction, chosen on one run, against fresh runs.

    If a share ε of the draws were not the construction's, N in a row would be with chance
    (1 − ε)^N. Faults that depend on n seldom depend on the case, so the `first` gets a full call.
    """
    wanted = max(_DRAWS, _DRAWS_A_ROOT * math.isqrt(caller.plan.draws), caller.call_size * first)
    wanted = min(wanted, caller.size - SAMPLED)
    size = min(wanted, caller.call_size) // 2 * 2
    if not size or wanted > size * _MOST_RUNS or not caller.affords(size, -(-wanted // size)):
        return None
    done, turn = 0, 0
    while done < wanted - 1:
        run = steerer.run(size, turn=("fresh", turn := turn + 1))
        count = np.array([len(run.values)])
        if not (caller.session.own_size or caller.allowed_counts(np.array([size]), count).all()):
            return None
        if not fits(run) or turn > 2 * _MOST_RUNS:
            return None
        # A flat vector's values may come two at a time.
        done += run.values.size // caller.case.target.columns
    if not all(fits(steerer.run(min(_CHOSEN_SIZE, size), each, "chosen")) for each in chosen):
        return None
    return -math.log(MISS) / done
