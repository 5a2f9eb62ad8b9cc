"""Mistakes that move, stretch, fold, cut or round the right law."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache

import numpy as np

from harness._arrays import Array, Floats
from harness._evidence.checks.fit import dkw
from harness._evidence.diagnosis.mistake import Mistake, both, by_cdf
from harness._evidence.seen import NO_FIT, Misfit, Seen, best_of, minimise
from harness._targets.law import Law

Cdf = Callable[[Law, Floats], Floats]

# The shares whose quantiles give first guesses. A law's ends, where it has any, give the best.
_ANCHORS = np.array([0.5, 0.02, 0.25, 0.75, 0.98, 0, 1])
# The first guess of a shift or a factor is within this many standard errors.
_SEARCH_WIDTH = 25
# With more than this cut away, it is not a tail that is missing.
_MOST_TRUNCATED = 0.35
SHIFT_ADVICE = "Look for a term that is added, lost, or on the wrong side of a bracket."
_COUNT_ADVICE = "Check where your count starts, and whether the last step is counted."
SCALE_ADVICE = "Look for a constant or a parameter that multiplies or divides the result."


def _just_below(law: Law, x: Array) -> Floats:
    return law.below(x - 1e-12 * (np.abs(x) + 1))


def _middle(law: Law) -> float:
    return float(law.quantile(0.5))


def _mirrored(law: Law, x: Floats) -> Floats:
    return 1 - _just_below(law, -x)


def _folded(law: Law, x: Floats, centre: float) -> Floats:
    return np.where(x >= centre, law.below(x) - _just_below(law, 2 * centre - x), 0.0)


def _simple(code: str, cdf: Cdf, advice: str) -> tuple[Mistake, Cdf]:
    return Mistake(code, by_cdf(cdf), advice), cdf


# Those that are often made together with a mistake in a parameter.
SIMPLE = [
    _simple("missing_sign", _mirrored, "Every sign is flipped: look for a lost or extra minus."),
    _simple("shifted", lambda law, x: law.below(x - 1), f"Each is 1 too large. {SHIFT_ADVICE}"),
    _simple("shifted", lambda law, x: law.below(x + 1), f"Each is 1 too small. {SHIFT_ADVICE}"),
]


def predicted(cases: list[Seen]) -> Iterator[Mistake]:
    one_sided = (
        "They fit the right law folded onto one side of {}, so the {} side is missing. Each draw "
        "needs a sign of its own, and each uniform its whole range."
    )
    signs: list[tuple[Cdf, str]] = [
        (
            _mirrored,
            "They fit the right law with every sign flipped. Look for a lost or extra minus.",
        ),
        (lambda law, x: _folded(law, x, _middle(law)), one_sided.format("its centre", "lower")),
        (
            lambda law, x: 1 - _folded(law, 2 * _middle(law) - x, _middle(law)),
            one_sided.format("its centre", "upper"),
        ),
    ]
    law = cases[0].case.target.law
    if np.isfinite(law.high - law.low):  # half of a bounded law is likelier a wrong factor
        del signs[1:]
    if any(abs(_middle(seen.case.target.law)) > 1e-3 for seen in cases):
        signs.append((lambda law, x: _folded(law, x, 0), one_sided.format("0", "negative")))
    yield from (Mistake("missing_sign", by_cdf(cdf), advice) for cdf, advice in signs)


def rarer(cases: list[Seen]) -> Iterator[Mistake]:
    advice = "They fit the right law with the sign of an exponent flipped. Check each minus."
    for inverted in (
        lambda law, x: np.where(x > 0, 1 - law.below(law.low**2 / x), 0),
        lambda law, x: np.where(x > -1, 1 - law.below(1 / (1 + x) - 1), 0),
    ):
        yield Mistake("missing_sign", by_cdf(inverted), advice)
    yield Mistake(
        "missing_sign",
        by_cdf(lambda law, x: np.where(x >= 0, (1 + _folded(law, x, 0)) / 2, 0)),
        "Half are 0, and the rest are the right law's positive side. The sign is probably 0 or 1.",
    )
    yield Mistake(
        "missing_sign",
        _unfair_sign,
        "Their sizes are right, but the two signs do not have their right chances.",
    )
    laws = [seen.case.target.law for seen in cases]
    if not all(law.discrete for law in laws) and all(law.blur or not law.discrete for law in laws):
        yield Mistake(
            "coarse_values",
            _rounded,
            "Look for rounding, an array of integers, or a search on a grid that is too coarse.",
            lambda seen: f"They fit the right law rounded to steps of {_step(seen):.3g}.",
        )


def _unfair_sign(seen: Seen) -> Misfit:
    law, cells = seen.case.target.law, seen.cells
    due, own = float(law.below(0)), cells.ordered.searchsorted(0, side="right") / cells.n
    if abs(due - 0.5) > 1e-6 or law.discrete:
        return NO_FIT
    cdf = law.below(cells.edges)
    return cells.misfit(np.where(cdf < due, 2 * own * cdf, 1 - 2 * (1 - own) * (1 - cdf)))


def _step(seen: Seen) -> float:
    """The spacing of the grid that the draws lie on, or NaN."""
    ordered = seen.cells.ordered
    gaps = np.diff(ordered)
    gaps = gaps[gaps > 0]
    if len(gaps) > len(ordered) / 2:
        return np.nan
    if len(gaps) < 2:
        return 1.0 if (ordered == ordered.round()).all() else np.nan
    steps = gaps / gaps.min()
    return float(gaps.min()) if np.abs(steps - steps.round()).max() < 1e-3 else np.nan


def _rounded(seen: Seen) -> Misfit:
    law, cells, step = seen.case.target.law, seen.cells, _step(seen)
    if law.discrete:  # a few atoms do not show the grid that they were moved to
        step = law.scale
    if np.isnan(step):
        return NO_FIT
    if law.blur:
        # A numerical inverse may put an atom at the grid point on either side of it.
        own, reach = cells.counts.cumsum()[:-1] / cells.n, min(step, law.scale / 4)
        allowed = own.clip(law.below(cells.edges - reach), law.below(cells.edges + reach))
        return Misfit(float(cells.df), float(dkw(np.abs(own - allowed).max(), cells.n)))
    origin = cells.quantile(0.5)
    points = origin + step * np.floor((cells.edges - origin) / step)
    # Up, to the nearest, down, and towards zero.
    reaches = (0.0, 0.5, 1.0, (points > -step / 2).astype(float))
    return best_of(cells.misfit(law.below(points + step * (by + 1e-9))) for by in reaches)


def fitted(cases: list[Seen]) -> Iterator[Mistake]:
    """Mistakes with one number to fit in each case."""
    yield _shifting(all(seen.case.target.law.whole for seen in cases))
    for centre in (lambda law: 0.0, _middle, lambda law: law.low):
        yield _scaling(centre)
    yield Mistake(
        "truncated_tail",
        _truncated,
        "Look for a cap, a table or loop that ends too soon, a rounded constant, or uniforms that "
        "do not span (0, 1).",
        _cut_in_words,
        numbers_fitted=2,
    )


def _anchors(seen: Seen) -> tuple[Floats, Floats]:
    """Quantiles of the draws, and those of the law."""
    law, n = seen.case.target.law, seen.cells.n
    due = law.quantile(_ANCHORS.clip(1 / n, 1 - 1 / n))
    return seen.cells.quantile(_ANCHORS), due


def _shifting(counts: bool) -> Mistake:
    @cache
    def shift(seen: Seen) -> float:
        law, cells = seen.case.target.law, seen.cells
        return minimise(
            lambda trial: cells.deviance(law.below(cells.edges - trial)),
            np.subtract(*_anchors(seen)),
            0.0 if law.discrete else _SEARCH_WIDTH * law.scale / np.sqrt(cells.n),
        )

    return Mistake(
        "shifted",
        lambda seen: seen.cells.misfit(seen.case.target.law.below(seen.cells.edges - shift(seen))),
        _COUNT_ADVICE if counts else SHIFT_ADVICE,
        lambda seen: (
            f"They fit the right law moved {'up' if shift(seen) > 0 else 'down'} by "
            f"{abs(shift(seen)):.3g}."
        ),
        numbers_fitted=1,
    )


def _scaling(centre_of: Callable[[Law], float]) -> Mistake:
    @cache
    def best(seen: Seen) -> tuple[float, Misfit]:
        law, cells, (own, due) = seen.case.target.law, seen.cells, _anchors(seen)
        centre = centre_of(law)
        if not np.isfinite(centre):
            return np.nan, NO_FIT
        # A parameter that is used as the factor may be negative.
        sign = -1 if centre == law.low != 0 and own[0] < centre else 1
        own = own if sign > 0 else cells.quantile(1 - _ANCHORS)

        def cdf(log_factor: Array | float) -> Floats:
            shares = law.below(centre + sign * (cells.edges - centre) / np.exp(log_factor))
            return shares if sign > 0 else 1 - shares

        log_factor = minimise(
            lambda trial: cells.deviance(cdf(trial)),
            np.log(sign * (own - centre) / (due - centre)),
            0.0 if law.discrete else _SEARCH_WIDTH / np.sqrt(cells.n),
        )
        if np.isnan(log_factor):
            return np.nan, NO_FIT
        return sign * float(np.exp(log_factor)), cells.misfit(cdf(log_factor))

    return Mistake(
        "scaled", lambda seen: best(seen)[1], SCALE_ADVICE, lambda seen: stretched(best(seen)[0]), 1
    )


def stretched(factor: float) -> str:
    digits = 3 if abs(factor - 1) > 0.02 else 4
    how = "stretched" if factor > 1 else "shrunk" if factor > 0 else "multiplied"
    return f"They fit the right law {how} by a factor of {factor:.{digits}g}."


def two_at_once(cases: list[Seen]) -> Iterator[Mistake]:
    if not any(seen.case.target.law.discrete for seen in cases):
        stretch = Mistake(
            "scaled", _affine, "They have the right shape, but not its width. Check each factor."
        )
        shift = replace(stretch, code="shifted", advice=f"They are also moved. {SHIFT_ADVICE}")
        yield both(stretch, shift, _affine)


def _affine(seen: Seen) -> Misfit:
    """Fit the line through the quantiles by least squares, each weighted by its precision."""
    law, cells = seen.case.target.law, seen.cells
    far = 0.1 ** np.arange(2, np.log10(cells.n))
    shares = np.unique([1 / cells.n, *far, *np.arange(1, 20) / 20, *(1 - far), 1 - 1 / cells.n])
    noise = np.sqrt(shares * (1 - shares) / cells.n) / 2
    weights = 1 / (law.quantile(shares + noise) - law.quantile(shares - noise))
    design = np.column_stack([weights, weights * law.quantile(shares)])
    own = weights * cells.quantile(shares)
    if not (np.isfinite(design).all() and np.isfinite(own).all()):
        return NO_FIT
    shift, factor = np.linalg.lstsq(design, own)[0]
    if not factor > 0:
        return NO_FIT
    # The line's own error may put the extreme draws just past the law's ends.
    return cells.misfit(
        law.below((cells.edges - shift) / factor).clip(0.1 / cells.n, 1 - 0.1 / cells.n)
    )


def _cut(seen: Seen) -> tuple[float, float]:
    """The target's CDF just below the smallest draw, and at the largest."""
    law, ordered = seen.case.target.law, seen.cells.ordered
    return float(_just_below(law, ordered[0] - law.blur)), float(law.below(ordered[-1] + law.blur))


def _truncated(seen: Seen) -> Misfit:
    cells, (low, high) = seen.cells, _cut(seen)
    if high - low < 1 - _MOST_TRUNCATED:
        return NO_FIT
    cdf = seen.case.target.law.below(cells.edges)
    redrawn = ((cdf - low) / (high - low)).clip(0, 1)
    clipped = np.where(cells.edges < cells.ordered[0], 0, cdf)
    clipped[cells.edges >= cells.ordered[-1]] = 1
    return best_of(map(cells.misfit, (redrawn, clipped)))


def _cut_in_words(seen: Seen) -> str:
    (low, high), ordered = _cut(seen), seen.cells.ordered
    sides = {f"below {ordered[0]:.4g}": low, f"above {ordered[-1]:.4g}": 1 - high}
    cut = {side: share for side, share in sides.items() if share >= max(low, 1 - high) / 3}
    share = f"{100 * sum(cut.values()):.2g}%"
    return f"No draw is {' or '.join(cut)}, where {share} of the law lies; the rest fits."
