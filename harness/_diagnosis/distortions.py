"""Mistakes that move, stretch, fold or cut the right law."""

from collections.abc import Callable, Iterator
from functools import lru_cache

import numpy as np

from harness._arrays import Array, Floats
from harness._diagnosis.seen import NO_FIT, Misfit, Mistake, Seen, minimise, misfit_of, saying
from harness._targets.law import Law

_ANCHORS = np.array([0.5, 0.02, 0.25, 0.75, 0.98])
# The first guess of a shift or a factor is within this many standard errors.
_SEARCH_WIDTH = 25
# With more than this cut away, it is not a tail that is missing.
_MOST_TRUNCATED = 0.35


def _just_below(law: Law, x: Array) -> Floats:
    return law.below(x - 1e-9 * (np.abs(x) + law.scale))


def _by_cdf(cdf: Callable[[Law, Floats], Floats]) -> Callable[[Seen], Misfit]:
    return lambda seen: seen.cells.misfit(cdf(seen.case.target.law, seen.cells.edges))


def _folded(law: Law, x: Floats, centre: float) -> Floats:
    return np.where(x >= centre, law.below(x) - _just_below(law, 2 * centre - x), 0.0)


def _middle(law: Law) -> float:
    return float(law.quantile(0.5))


def predicted(cases: list[Seen]) -> Iterator[Mistake]:
    yield Mistake(
        "missing_sign",
        _by_cdf(lambda law, x: 1 - _just_below(law, -x)),
        saying("They fit the right law with every sign flipped. Look for a lost or extra minus."),
    )
    one_sided = (
        "They fit the right law folded onto one side of its centre, so the {} half is "
        "missing. Each draw needs a sign of its own."
    )
    yield Mistake(
        "missing_sign",
        _by_cdf(lambda law, x: _folded(law, x, _middle(law))),
        saying(one_sided.format("lower")),
    )
    yield Mistake(
        "missing_sign",
        _by_cdf(lambda law, x: 1 - _folded(law, 2 * _middle(law) - x, _middle(law))),
        saying(one_sided.format("upper")),
    )
    if "df" in cases[0].case.parameters and cases[0].case.target.law.low == -np.inf:
        yield Mistake(
            "variance_for_sd",
            _t_without_root,
            saying(
                "They fit a normal whose standard deviation is the random variance itself. A "
                "square root is probably missing where the normal is scaled."
            ),
        )


def _t_without_root(seen: Seen) -> Misfit:
    """Z·df/Y in place of Z·√(df/Y), with the scale squared or not."""
    from scipy import special

    given = seen.case.parameters
    df, loc, scale = given["df"], given.get("loc", 0.0), given.get("scale", 1.0)
    # Gauss-Legendre on the scale of shares, drawn towards both ends where the tails are made.
    nodes, weights = np.polynomial.legendre.leggauss(200)
    shares, weights = (1 + np.sin(np.pi * nodes / 2)) / 2, weights * np.cos(np.pi * nodes / 2)
    precisions = special.gammaincinv(df / 2, shares) / (df / 2)
    fits = [
        seen.cells.misfit(
            special.ndtr(np.outer((seen.cells.edges - loc) / spread, precisions))
            @ (weights / weights.sum())
        )
        for spread in (scale, scale**2)
    ]
    return min(fits, key=lambda fit: fit.statistic)


def fitted(cases: list[Seen]) -> Iterator[Mistake]:
    """Mistakes with one number to fit in each case."""
    shift = lru_cache(_best_shift)
    yield Mistake(
        "shifted",
        lambda seen: seen.cells.misfit(seen.case.target.law.below(seen.cells.edges - shift(seen))),
        lambda seen: _shift_in_words(shift(seen), seen.case.target.law),
    )
    for centre in (lambda law: 0.0, _middle, lambda law: law.low):
        yield _scaling(centre)
    yield Mistake("truncated_tail", _truncated, _cut_in_words, penalty=10)


def _best_shift(seen: Seen) -> float:
    law, cells = seen.case.target.law, seen.cells
    return minimise(
        lambda shift: cells.deviance(law.below(cells.edges - shift)),
        cells.quantile(_ANCHORS) - law.quantile(_ANCHORS),
        0.0 if law.discrete else _SEARCH_WIDTH * law.scale / np.sqrt(cells.n),
    )


def _shift_in_words(shift: float, law: Law) -> str:
    moved = f"They fit the right law moved {'up' if shift > 0 else 'down'} by {abs(shift):.3g}. "
    if law.discrete and abs(shift) in (1, 2):
        return moved + "Check where your count starts, and whether the last step is counted."
    return moved + "Look for a term that is added, lost, or on the wrong side of a bracket."


def _scaling(centre_of: Callable[[Law], float]) -> Mistake:
    @lru_cache
    def best(seen: Seen) -> tuple[float, Misfit]:
        law, cells = seen.case.target.law, seen.cells
        centre = centre_of(law)
        if not np.isfinite(centre):
            return np.nan, NO_FIT

        def cdf(log_factor: Array | float) -> Floats:
            return law.below(centre + (cells.edges - centre) * np.exp(-np.asarray(log_factor)))

        with np.errstate(all="ignore"):
            starts = np.log((cells.quantile(_ANCHORS) - centre) / (law.quantile(_ANCHORS) - centre))
            width = 0.0 if law.discrete else _SEARCH_WIDTH / np.sqrt(cells.n)
            log_factor = minimise(lambda trial: cells.deviance(cdf(trial)), starts, width)
            if np.isnan(log_factor):
                return np.nan, NO_FIT
            return float(np.exp(log_factor)), cells.misfit(cdf(log_factor))

    return Mistake("scaled", lambda seen: best(seen)[1], lambda seen: stretched(best(seen)[0]))


def stretched(factor: float) -> str:
    return (
        f"They fit the right law {'stretched' if factor > 1 else 'shrunk'} by a factor of "
        f"{factor:.3g}. Look for a constant or a parameter that multiplies or divides the result."
    )


def _cut(seen: Seen) -> tuple[float, float]:
    """The target's CDF just below the smallest draw, and at the largest."""
    law, ordered = seen.case.target.law, seen.cells.ordered
    return float(_just_below(law, ordered[0])), float(law.below(ordered[-1]))


def _truncated(seen: Seen) -> Misfit:
    cells, (low, high) = seen.cells, _cut(seen)
    if high - low < 1 - _MOST_TRUNCATED:
        return NO_FIT
    cdf = seen.case.target.law.below(cells.edges)
    redrawn = ((cdf - low) / (high - low)).clip(0, 1)
    clipped = np.where(cells.edges < cells.ordered[0], 0, cdf)
    clipped[cells.edges >= cells.ordered[-1]] = 1
    return min(cells.misfit(redrawn), cells.misfit(clipped), key=lambda fit: fit.statistic)


def _cut_in_words(seen: Seen) -> str:
    (low, high), ordered = _cut(seen), seen.cells.ordered
    side = f"below {ordered[0]:.4g}" if low > 1 - high else f"above {ordered[-1]:.4g}"
    return (
        f"No draw is {side}, where {max(low, 1 - high):.2%} of the law lies; the rest fits. Look "
        "for a cap, a table or loop that ends too soon, or uniforms that do not span (0, 1)."
    )


def leftovers(seen: Seen) -> Misfit:
    """The fit of what remains without the rows that are all zeros or NaN."""
    rows = seen.values.reshape(len(seen.values), -1)
    empty = (rows == 0).all(axis=1) | np.isnan(rows.astype(float)).any(axis=1)
    if seen.case.target.law.discrete or (rows[~empty] == 0).any() or not empty.any():
        return NO_FIT
    return misfit_of(seen.values[~empty], seen.case.target)
