"""What a rejection sampler means by the number that it returns beside its draws."""

from collections.abc import Callable, Sequence

import numpy as np

from harness._arrays import Array, Floats
from harness._judging.steering.bound import Effort
from harness._sampling import Reply

# From what calls said and their draws, to a count of proposals, a rate, or NaN for neither.
Meaning = Callable[[Floats, Array], Floats]

SINGLE_CALLS, LONGER_CALL = 48, 64
_MOST_DECIMALS = 12
_NEAR_MISS = 3  # proposals
_NEAR_THE_RATE = 0.1
_LEAST_RATE = 1e-12


def unsaid(extras: Floats, counts: Array) -> Floats:
    return np.full(len(extras), np.nan)


def as_given(extras: Floats, counts: Array) -> Floats:
    return extras


def is_honest(efforts: Sequence[Effort]) -> bool:
    """Whether it is one true figure throughout: with the surplus or without, rounded or not."""
    return any(all(row) for row in zip(*map(_true_readings, efforts), strict=True))


def _true_readings(effort: Effort) -> list[bool]:
    said, n, used, made, accepted = (
        effort.said,
        effort.draws,
        effort.used,
        effort.made,
        effort.accepted,
    )
    # Our own count of what the surplus would have given may be a draw or two out.
    kept = [(n, used, 0), (n, made, 0), (accepted, made, 2)]
    readings = [
        said in (used, made),
        said == used - n,
        abs(said - (made - accepted)) <= 2 * (made > used),
    ]
    for draws, tries, doubt in kept:
        rates = np.arange(draws - doubt, draws + doubt + 1) / tries
        for figures in (rates, 1 - rates, 1 / rates, 100 * rates, 100 - 100 * rates):
            rounded = [
                np.round(figures, places) for places in range(int(said <= 2), _MOST_DECIMALS)
            ]
            readings.append(bool(np.abs(np.array(rounded) - said).min() < 1e-9))
    return readings


def near_miss(efforts: Sequence[Effort]) -> Effort | None:
    """A call whose count is short, or not whole, if every count is close to the truth."""
    if is_honest(efforts) or not all(
        abs(effort.said - effort.used) <= _NEAR_MISS for effort in efforts
    ):
        return None
    return next(
        (effort for effort in efforts if effort.said < effort.used or effort.said % 1), None
    )


def meaning(reply: Reply, rate: float, may_be_the_bound: Callable[[float], bool]) -> Meaning:
    """From calls for one draw, and then two longer ones. Anything unclear is ignored."""
    said, single = reply.extras, reply.extras[:-2]
    if not np.isfinite(said).all():
        return as_given
    if np.ptp(said) == 0:
        if abs(said[0] / 100 / rate - 1) < _NEAR_THE_RATE:
            return _percent
        return as_given if said[0] <= 1 and not may_be_the_bound(said[0]) else unsaid
    if ((said >= 0) & (said <= 1)).all():
        reading: Meaning = (lambda x, _: 1 - x) if single.min() == 0 < said[-1] else as_given
    elif ((said >= 0) & (said <= 100)).all() and single.max() == 100:
        reading = _percent
    elif (np.abs(said - said.round()) < 0.1).all():
        rejects = single.min() == 0 and said[-2:].mean() < LONGER_CALL * (1 / rate - 0.5)
        reading = (lambda x, counts: x + counts) if rejects else as_given
    else:
        return unsaid
    used = reply.proposed if reply.proposed.any() else reply.consumed
    return unsaid if _holds_a_surplus(reading(said, reply.counts), reply.counts, used) else reading


def _percent(extras: Floats, counts: Array) -> Floats:
    return extras / 100


def _holds_a_surplus(said: Floats, counts: Array, used: Array) -> bool:
    """An honest total of whole batches, which says nothing of the rate."""
    if not _LEAST_RATE < said.min() <= said.max() < 1 / _LEAST_RATE:
        return False
    tries = said if said.max() > 1 else counts / said
    # The numbers that it used are so many for each proposal, and so many for each draw.
    terms = np.column_stack([tries, counts])
    fitted = terms @ np.linalg.lstsq(terms, used, rcond=None)[0]
    return bool(
        tries[:-2].min() > 1.5 and np.allclose(fitted, used, rtol=0.02) and _in_steps(tries[:-2])
    )


def _in_steps(tries: Floats) -> bool:
    """Counts of 2 and 3 but never 1 are one too many, and no batch."""
    return not {2, 3} <= set(tries.round())
