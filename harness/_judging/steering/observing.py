"""Which method a sampler uses, seen from what its uniforms do. No law is needed."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from harness._arrays import Array, Floats
from harness._evidence.seen import finite_rows
from harness._judging.steering import layouts
from harness._judging.steering.replays import (
    NONE_CHOSEN,
    Run,
    Steerer,
    Unsteerable,
    from_start,
)
from harness._sampling import Request, Sampler, SamplerFailure, Steer
from harness._targets.law import Law

Method = Literal["inversion", "rejection", "transformation", "unknown"]

_SIZE = 128
_FEWEST_DRAWS = 48  # fewer could be in order by chance
_MOST_SORTED = 512
_MOST_CHOSEN = 200_000
# With more uniforms for a draw, there is room for enough tries that the last is never needed.
_WIDEST = 16
_EXTREME = 1e-4
# Uniforms that are all rejected are chosen for twice the length of a call, and then it starts over.
_STARTS_OVER = 2.5
_RANDOM_REPLAYS = 3
_FEWEST_CHANGED, _MOST_CHANGED = 16, 256
_LEAST_MOVED = 0.85  # draws for each changed uniform, since two may belong to one draw
_NUDGE = 1e-5
_FAINT_NUDGE = 1e-10  # it turns no test, even among thousands
# A uniform that moves a draw this much less than another does is only its low bits.
_SLIGHT = 1e-3
# Half of the draws of two uniforms have one in each half.
_SHARE_OF_SEVERAL, _SHARE_OF_SINGLES = 0.2, 0.97


@dataclass(frozen=True)
class Observation:
    method: Method = "unknown"
    never_rejects: bool = False  # whatever its uniforms were, it used so many and gave so many
    run: Run | None = None


def observe_method(
    sampler: Sampler, arguments: dict[str, Any], columns: int, seed: int = 0
) -> Method:
    """In three round trips: seven calls for 128 draws at most, or as many runs of a script."""
    request = Request(arguments=arguments, sizes=(), seed=seed, columns=columns, ignore_seeds=True)
    try:
        return observe(Steerer(sampler.draw, request)).method
    except SamplerFailure:
        return "unknown"


@np.errstate(all="ignore")  # wrong draws may be of any size
def observe(steerer: Steerer) -> Observation:
    run = None
    try:
        run = steerer.run(_SIZE)
        if 2 * len(run.uniforms) < len(run.values):
            return Observation()  # it has a generator of its own, and only seeds it
        inverts = _inverts(run)
        if inverts and len(run.uniforms) == run.values.size:
            # A library's draw was steered by its quantile, which is no doing of the sampler's.
            return Observation("transformation" if run.library else "inversion", True, run)
        return _under_pressure(steerer, run, inverts)
    except Unsteerable:
        return Observation(run=run)


def _inverts(run: Run) -> bool:
    """Whether each coordinate rises or falls with one uniform."""
    count = len(run.values)
    width, odd = divmod(len(run.uniforms), count)
    if odd or count < _FEWEST_DRAWS or not run.values.size <= width * count <= _WIDEST * count:
        return False
    some = slice(_MOST_SORTED)
    columns = [u for lay in layouts.OF_DRAWS for u in run.uniforms[lay(run, width)[some]].T]
    coordinates = run.values.reshape(count, -1)[some].T.astype(float)
    return all(any(_is_in_order(x[np.argsort(u)]) for u in columns) for x in coordinates)


def _is_in_order(x: Floats) -> bool:
    """In a few pieces, as tan(πU) is. A table's values may come in any order, each in one piece."""
    steps = np.sign(np.diff(x))
    steps, distinct = steps[steps != 0], len(np.unique(x))
    if np.isnan(steps).any() or not len(steps):
        return False
    if distinct <= len(x) / 2:
        return len(steps) == distinct - 1
    return bool(np.count_nonzero(np.diff(steps)) <= 2 + len(x) // 32)


def _under_pressure(steerer: Steerer, run: Run, inverts: bool) -> Observation:
    """A test of acceptance fails for uniforms near 1, or else for those near 0."""
    used, count, rng = len(run.uniforms), len(run.values), steerer.rng
    length = min(2 * used, _MOST_CHOSEN)
    low = _EXTREME * (1 + rng.random(length))
    tapes = [low, 1 - low, *rng.random((_RANDOM_REPLAYS, min(used, length)))]
    [again], _ = steerer.replays(_SIZE, [NONE_CHOSEN])
    if not np.array_equal(again, run.values, equal_nan=again.dtype.kind == "f"):
        return Observation()  # it keeps state, so what is chosen now could come out later
    values, consumed = steerer.replays(_SIZE, [*map(from_start, tapes)])
    if all(np.array_equal(np.abs(each), np.abs(again)) for each in values):
        return Observation()  # all but its signs come from a generator of its own
    counts = np.array([finite_rows(each).sum() for each in values])
    if (consumed == used).all() and (counts == count).all():
        narrow = used <= _WIDEST * count
        method: Method = "inversion" if inverts else "transformation"
        if length >= used and (narrow or _has_ties(run.values)):
            return Observation(method, narrow, run)
        discards_none = _every_uniform_counts(steerer, run)
        return Observation(method if discards_none else "unknown", discards_none, run)
    if _counts_its_uniforms([again, *values[2:]], np.append(used, consumed[2:])):
        return Observation("transformation", False, run)
    rejects = consumed.max() > min(_STARTS_OVER * used, used / 2 + length) or counts.min() < count
    return Observation("rejection" if rejects else "transformation", False, run)


def _every_uniform_counts(steerer: Steerer, run: Run) -> bool:
    """Each that is changed moves a draw or a pair, and leaves all the others in their places.

    This needs few to be chosen, however long the run. Rejection ignores many, or shifts the rest.
    """
    count, rng = len(run.values), steerer.rng
    changed = int(np.clip(count // 64, _FEWEST_CHANGED, _MOST_CHANGED))
    if count < 8 * changed or len(run.uniforms) < count:
        return False
    places = np.sort(rng.choice(len(run.uniforms), changed, replace=False))
    [again], _ = steerer.replays(_SIZE, [Steer(places, rng.random(changed))])
    if again.shape != run.values.shape:
        return False
    moved = (again != run.values).reshape(count, -1).any(axis=1).sum()
    return bool(_LEAST_MOVED * changed <= moved <= 2 * changed)


def _has_ties(values: Array) -> bool:
    return len(np.unique(values, axis=0)) <= len(values) / 2


def _counts_its_uniforms(values: list[Array], consumed: Array) -> bool:
    """As a Poisson draw does: the uniforms used are told by the draws, so none was discarded."""
    totals = np.array([each.sum() for each in values], dtype=float)
    return bool(np.ptp(consumed) > 0 and np.ptp(consumed - totals) == 0)


@np.errstate(all="ignore")
def is_not_inversion(steerer: Steerer, seen: Observation, law: Law) -> bool:
    """Proof: it rejects, or its draws rest on several uniforms, and these are not made into one."""
    run = seen.run
    if run is None or seen.method in ("inversion", "unknown"):
        return False
    # A nudge moves no whole number, so there the uniforms are drawn afresh.
    if not (replays := _with_each_half_changed(steerer, run, 0 if law.discrete else _NUDGE)):
        return False
    if any(each.shape != run.values.shape for each in replays):
        return seen.method == "rejection"
    if law.discrete:
        changed = np.array(replays) != run.values
        return bool(
            changed.all(axis=0).sum() > _SHARE_OF_SEVERAL * max(changed.any(axis=0).sum(), 16)
        )
    moves = np.abs(law.below(np.array(replays)) - law.below(run.values)) / _NUDGE
    # An inversion passes a nudge on to F(x) whole, or halved if a sign is drawn apart.
    moved = moves[moves > _SLIGHT]
    if not len(moved) or np.mean(np.abs(2 * moved - np.round(2 * moved).clip(1, 8)) < 0.01) > 0.5:
        return False
    several = moves.min(axis=0) > _SLIGHT * moves.max(axis=0)
    return seen.method == "rejection" or bool(several.mean() > _SHARE_OF_SEVERAL)


def keeps_its_proposals(steerer: Steerer, seen: Observation) -> bool:
    """Proof: it rejects, and each value that it keeps rests on one uniform."""
    run = seen.run
    if run is None or seen.method != "rejection" or run.values.size < 2 * _FEWEST_DRAWS:
        return False
    replays = _with_each_half_changed(steerer, run, _FAINT_NUDGE)
    if not replays or any(each.shape != run.values.shape for each in replays):
        return False
    halves = (np.array(replays) != run.values).sum(axis=0)
    return bool(np.mean(halves == 1) > _SHARE_OF_SINGLES)


def _with_each_half_changed(steerer: Steerer, run: Run, nudge: float) -> list[Array]:
    """The draws when a random half of the uniforms is nudged or drawn again, and then the other."""
    u = run.uniforms[:_MOST_CHOSEN]
    half = steerer.rng.random(len(u)) < 0.5
    other = (u + nudge) % 1 if nudge else steerer.rng.random(len(u))
    tapes = [np.where(half, other, u), np.where(half, u, other)]
    try:
        return steerer.replays(_SIZE, [*map(from_start, tapes)])[0]
    except Unsteerable:
        return []
