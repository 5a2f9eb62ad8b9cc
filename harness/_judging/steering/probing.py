"""Look closely at an acceptance test that no bound explains, for faults too faint to sample."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from harness._arrays import Array, Floats, Mask
from harness._evidence.seen import Case
from harness._judging.steering.bound import cdf_error, steady
from harness._judging.steering.replays import Steerer
from harness._judging.steering.tries import Scheme, boxes_of, curve_of, places_of

_NODES, _FEWEST_NODES = 256, 128
_HALVINGS = 17
_MOST_ASTRAY = 2  # nodes: the best chance is not to be trusted right beside a jump
_LEAST_RATE = 0.01  # smaller chances are not found precisely enough
# Below this log of a chance, however many lags and runs were looked at, it is no accident.
_NO_ACCIDENT = -45
_TRACED, _FEWEST_SHARED = 16, 4
_SAME_RATIO = 1e-13


@dataclass(frozen=True)
class Chances:
    """The chance with which each proposal is accepted, and what follows from it."""

    rate: float
    error: float  # in the CDF
    point: float  # where the chance is furthest off
    found: float
    wanted: float
    capped: bool  # over a whole stretch, every proposal is accepted


@np.errstate(all="ignore")
def chances(scheme: Scheme, steerer: Steerer) -> Chances | None:
    """Bisect on the tests of many tries at once. None unless each is a threshold set by x alone."""
    run, rng, curve = steerer.run(_NODES), steerer.rng, curve_of(scheme.case)
    tries = scheme.tries(run)
    if tries is None or (count := min(steady(tries, run), _NODES)) < _FEWEST_NODES:
        return None
    shares = scheme.spread((np.arange(count) + rng.uniform(0.499, 0.501)) / count)

    def accepts(tests: Floats, order: Array) -> Mask:
        steer = scheme.steer(tries.places[order], shares, tests)
        [values], _ = steerer.replays(_NODES, [steer])
        rows = np.zeros((count, scheme.width))
        rows[:, scheme.columns] = steer.uniforms.reshape(2, -1).T
        if len(values) < 2:
            return np.zeros(count, bool)
        return places_of(scheme.read(rows)[0], np.nan_to_num(scheme.share_of(values))) >= 0

    low, high = np.zeros(count), np.ones(count)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        accepted = accepts(middle, np.arange(count))
        low, high = np.where(accepted, middle, low), np.where(accepted, high, middle)
    # Each proposal must get the same answers in another place, and for any other uniform.
    for tests in (low, high, rng.random(count)):
        accepted = accepts(tests, rng.permutation(count))
        surely, never = (tests <= low) & (low > 0), (tests >= high) & (high < 1)
        if (accepted & never).any() or (~accepted & surely).any():
            return None
    found, best = (low + high) / 2, curve.best(shares)
    if found.mean() < _LEAST_RATE:
        return None
    for _ in range(2):  # what the halvings left open is settled in its favour
        wanted = best * found.sum() / best.sum()
        found = wanted.clip(low, high)
    astray = np.argsort(-np.abs(found - wanted))
    worst, trimmed = astray[_MOST_ASTRAY], found.copy()
    trimmed[astray[:_MOST_ASTRAY]] = wanted[astray[:_MOST_ASTRAY]]
    # The second figure is rougher, but does not rest on the density that we work out.
    ends = np.interp(shares + (shares[1] - shares[0]) / 2, curve.shares, curve.target_cdf)
    direct = np.abs(scheme.spread(found.cumsum() / found.sum()) - ends).max()
    error = min(cdf_error(curve, shares, trimmed) / (1 + scheme.folded), float(direct))
    point = float(np.interp(shares[worst], curve.shares, curve.points))
    capped = (high == 1).sum() > (best > 1 - 2.0**-_HALVINGS).sum() + _MOST_ASTRAY
    return Chances(float(found.mean()), error, point, found[worst], wanted[worst], bool(capped))


@np.errstate(all="ignore")
def shared_test(scheme: Scheme, steerer: Steerer, size: int) -> int | None:
    """The distance between tries that one uniform decides, if there are such.

    Of two tries with one uniform, the less likely is never accepted alone. Of two with a uniform
    each it often is, with a chance that a larger bound only raises.
    """
    run = steerer.run(size, turn="long")
    if (tries := scheme.tries(run)) is None:
        return None
    count = min(int((tries.places[:, 0] < run.blocks[0]).sum()), tries.used)  # the first batch
    accepted, best = tries.accepted[:count], curve_of(scheme.case).best(tries.shares[:count])
    if count < _FEWEST_NODES:
        return None
    surprise = accepted - best * accepted.sum() / best.sum()
    echoes = fft.irfft(np.abs(fft.rfft(surprise, 2 * count)) ** 2)[1 : count * 3 // 4]
    lag, best = int(echoes.argmax()) + 1, best.clip(0, 1)
    for start, step in ((0, 1), (0, 2), (1, 2)):
        one = np.arange(start, count - lag, step)
        one = one[accepted[one] != accepted[one + lag]]
        kept = np.where(accepted[one], best[one], best[one + lag])
        lost = np.where(accepted[one], best[one + lag], best[one])
        this_way, other_way = kept * (1 - lost), lost * (1 - kept)
        if (kept >= lost - 1e-3).all() and np.nansum(
            np.log(this_way / (this_way + other_way))
        ) < _NO_ACCIDENT:
            return lag
    return None


@np.errstate(all="ignore")
def shared_factor(case: Case, steerer: Steerer, size: int) -> bool:
    """For a ratio of uniforms: whether one uniform is the u, or the v, of several draws."""
    if not case.proposal or not (boxes := boxes_of(case)):
        return False
    run, (_, u_max, v_min, v_max) = steerer.run(size, turn="long"), boxes[0]
    x, u, v = run.values, u_max * run.uniforms, v_min + (v_max - v_min) * run.uniforms
    if len(u) > 8 * size or len(x) < _TRACED:
        return False
    log_v, log_x = (np.sort(np.log(np.abs(each))) for each in (v, x))
    log_u, shared = np.sort(np.log(u)), 0
    for drawn in np.log(np.abs(steerer.rng.choice(x, _TRACED, replace=False))):
        for own in log_u[_among(log_u + drawn, log_v)][:1]:
            partners = (log_v - own, (own + drawn - log_u)[::-1])
            shared += any(_among(ratios, log_x).sum() > 1 for ratios in partners)
    return shared >= _FEWEST_SHARED


def _among(wanted: Floats, ordered: Floats) -> Mask:
    return ordered.searchsorted(wanted + _SAME_RATIO) > ordered.searchsorted(wanted - _SAME_RATIO)
