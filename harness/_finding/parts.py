"""A script's sample may be listed part by part, as its negative values and then the rest.

No histogram minds that. It is a sample all the same if chance decided how large each part is.
"""

from dataclasses import replace

import numpy as np

from harness._arrays import Floats
from harness._finding.model import Attempt, Way
from harness._finding.replayed import by_call
from harness._finding.signs import is_function
from harness._judging.plan import derived_seed
from harness._sampling import Request, Sampler, SamplerFailure
from harness._targets.law import Law

SHUFFLED = "Its draws are listed part by part, and were judged in a random order."
GROSS, ENOUGH_TO_TELL = 0.2, 500  # a correlation between neighbours, and draws
_FAR = 20  # places
_RUNS, _MOST_VALUES = 400, 4_000_000
# Of the variance of a run's mean, to that of independent draws: over three standard errors.
_LEAST_RATIO, _MOST_RATIO = 0.78, 1.25


def correlation(values: Floats, lag: int) -> float:
    if values.ndim > 1 or len(values) < ENOUGH_TO_TELL:
        return 0.0
    ranks = values.argsort().argsort()
    return float(np.corrcoef(ranks[lag:], ranks[:-lag])[0, 1])


def comes_in_parts(way: Way) -> bool:
    """Draws far apart are then as alike as neighbours are."""
    run = way.take.first_run
    near, far = (correlation(run, lag) for lag in (1, _FAR))
    return near > GROSS and far > 0.8 * near and len(np.unique(run)) == len(run)


def shuffled(attempt: Attempt) -> Attempt | None:
    """A function's draws may be used a few at a time, so their order is part of the answer."""
    way = attempt.first
    if is_function(way.site) or len(attempt.ways) > 1 or way.take.rows * _RUNS > _MOST_VALUES:
        return None
    mixed = replace(way, take=replace(way.take, is_shuffled=True))
    return (
        replace(attempt, ways=dict.fromkeys(attempt.ways, mixed)) if comes_in_parts(way) else None
    )


def vary_by_chance(sampler: Sampler, law: Law, seed: int) -> bool:
    """Parts of fixed sizes make the runs too much alike."""
    request = Request(arguments={}, sizes=(1,) * _RUNS, seed=derived_seed(seed, "parts"))
    try:
        reply = sampler.draw(request)
    except SamplerFailure:
        return False
    runs = by_call(law.below(reply.values), reply)
    ratio = 12 * np.mean([(run - 0.5).sum() ** 2 / max(len(run), 1) for run in runs])
    return bool(_LEAST_RATIO < ratio < _MOST_RATIO)
