"""Mistakes in which one thing stands in for another: a logarithm, a uniform, or 3.14."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from scipy import special

from harness._arrays import Floats
from harness._evidence.diagnosis import multivariate, polar
from harness._evidence.diagnosis.mistake import Mistake
from harness._evidence.seen import NO_FIT, Cells, Misfit, Seen, all_of, best_of, misfit_of
from harness._targets.closed_forms import STANDARD_UNIFORM

_ROUNDED_PI = (3.14, 3.141)
# A gap tells something if this many draws belong in it. Chance widens it by fewer.
_DRAWS_IN_A_GAP = 20
_CLEARLY_BETTER = 16  # in deviance: four standard errors
_QUADRATURE_POINTS = 2000


def on_the_line(cases: list[Seen]) -> Iterator[Mistake]:
    given, laws = cases[0].case.parameters, [seen.case.target.law for seen in cases]
    if all(not law.discrete and law.high == np.inf and law.finite_moments > 6 for law in laws):
        yield from _other_bases(_stretched)
    if {"weights", "means", "sds"} <= set(given):
        yield _uniforms_for_normals(_mixture_of_uniforms)
    if "df" in given and laws[0].low == -np.inf:
        yield _uniforms_for_normals(_uniform_over_root)
    if all(law.low == -np.inf and abs(law.finite_moments - 1) < 0.01 for law in laws):
        yield from _rounded_pi(lambda seen: seen.case.target.law.below(seen.cells.ordered))


def in_the_round(cases: list[Seen]) -> Iterator[Mistake]:
    if cases[0].case.target.columns == 2:
        yield from _rounded_pi(lambda seen: polar.angles_of(seen.rows) / (2 * np.pi))
    if not cases[0].case.target.impossible:
        yield from _other_bases(
            lambda seen, factor: misfit_of(seen.rows / np.sqrt(factor), seen.case.target)
        )


def of_normals(cases: list[Seen]) -> Iterator[Mistake]:
    yield _uniforms_for_normals(multivariate.misfit_of_uniforms)


def _other_bases(misfit: Callable[[Seen, float], Misfit]) -> Iterator[Mistake]:
    for base in (10, 2):
        yield Mistake(
            "wrong_logarithm",
            lambda seen, base=base: misfit(seen, 1 / np.log(base)),  # type: ignore[misc]
            f"They fit what a logarithm to base {base} gives. The formula needs the natural one, "
            "which is `log` in both Python and R.",
        )


def _stretched(seen: Seen, factor: float) -> Misfit:
    law, cells, given = seen.case.target.law, seen.cells, seen.case.parameters
    # A Weibull takes a root of the logarithm, and so does the radius of a normal pair.
    weibull, radius = {"shape", "scale"} <= set(given), {"sd", "sigma"} & set(given)
    power = 1 / given["shape"] if weibull else 0.5 if radius else 1
    centre = law.low if np.isfinite(law.low) else float(law.quantile(0.5))
    own, *nearby = (
        cells.misfit(law.below(centre + (cells.edges - centre) / (factor * off) ** power))
        for off in (1, 1.02, 0.98)
    )
    # A factor that merely comes close, as 1.5 does, is no logarithm.
    return own if own.statistic < best_of(nearby).statistic + _CLEARLY_BETTER else NO_FIT


def _uniforms_for_normals(misfit: Callable[[Seen], Misfit]) -> Mistake:
    advice = (
        "They fit what comes when uniforms are used where standard normals are needed. "
        "Check which generator you call."
    )
    return Mistake("uniforms_for_normals", misfit, advice)


def _of_uniforms(seen: Seen, scaled: Floats, weights: Floats) -> Misfit:
    """`scaled` has a row for each edge: the uniform that would put each part there."""
    shares = scaled, (scaled + 1) / 2  # on (0, 1), or on (-1, 1)
    return best_of(seen.cells.misfit(share.clip(0, 1) @ weights) for share in shares)


def _mixture_of_uniforms(seen: Seen) -> Misfit:
    weights, means, sds = (np.asarray(seen.case.parameters[k]) for k in ("weights", "means", "sds"))
    return _of_uniforms(seen, (seen.cells.edges[:, None] - means) / sds, weights)


def _uniform_over_root(seen: Seen) -> Misfit:
    given, steps = seen.case.parameters, (np.arange(_QUADRATURE_POINTS) + 0.5) / _QUADRATURE_POINTS
    if np.ndim(given["df"]):
        return NO_FIT
    # The small divisors make the tail, so the points crowd there.
    shares, weights = steps**3, steps**2 / (steps**2).sum()
    roots = np.sqrt(special.gammaincinv(given["df"] / 2, shares) / (given["df"] / 2))
    standard = (seen.cells.edges - given.get("loc", 0.0)) / given.get("scale", 1.0)
    return _of_uniforms(seen, np.outer(standard, roots), weights)


def _rounded_pi(turns_of: Callable[[Seen], Floats]) -> Iterator[Mistake]:
    for pi in _ROUNDED_PI:
        yield Mistake(
            "rounded_pi",
            partial(_short_of_a_turn, turns_of=turns_of, gap=1 - pi / np.pi),
            f"Their angles leave out just the sliver that writing {pi} for π would. Use `pi` in R, "
            "or `math.pi` in Python.",
            shows_in_counts=False,
        )


def _short_of_a_turn(seen: Seen, turns_of: Callable[[Seen], Floats], gap: float) -> Misfit:
    n = len(seen.rows)
    if n * gap < _DRAWS_IN_A_GAP:
        return NO_FIT
    turns = np.sort(turns_of(seen))
    gaps = np.diff(turns, append=turns[0] + 1)
    widest = int(gaps.argmax())
    if not 0.99 * gap <= gaps[widest] <= gap + _DRAWS_IN_A_GAP / n:
        return NO_FIT
    closed = np.sort((turns - turns[(widest + 1) % n]) % 1) / (1 - gap)
    misfits = [Cells(closed).against(STANDARD_UNIFORM)]
    if seen.values.ndim > 1:
        misfits.append(polar.misfit_of_radius(seen.rows, seen.case.target))
    return all_of(misfits)
