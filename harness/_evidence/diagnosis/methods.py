"""Mistakes in the steps of inversion and of mixtures."""

from collections.abc import Callable, Iterator
from functools import cache, partial

import numpy as np
from scipy import special

from harness._arrays import Floats
from harness._evidence.diagnosis.mistake import Mistake
from harness._evidence.diagnosis.parameters import numeric_names, remade
from harness._evidence.seen import NO_FIT, Misfit, Seen, best_of
from harness._targets.law import Law

# A function of a uniform is tabulated at a few points, and at many if its range is the draws'.
_FEW_POINTS, _MANY_POINTS = 64, 16_384
_CONVOLUTION_CELLS = 4096


def predicted(cases: list[Seen]) -> Iterator[Mistake]:
    names, lists = numeric_names(cases, ndim=0), numeric_names(cases, ndim=1)
    if "df" in names and cases[0].case.target.law.low == -np.inf:
        yield Mistake(
            "variance_for_sd",
            partial(_normal_over_power, power=1),
            "They fit a normal whose standard deviation is the random variance itself. A square "
            "root is probably missing where the normal is scaled.",
        )
        yield Mistake(
            "reciprocal_parameter",
            partial(_normal_over_power, power=-0.5),
            "They fit a normal whose random variance is upside down. Check which way you divide.",
        )
    if "weights" in lists:
        yield Mistake(
            "components_averaged",
            _weighted_sum,
            "They fit a weighted sum of one draw from every component. In a mixture, each draw "
            "comes from one component alone.",
            beyond_a_slip=True,
        )
    if "p" in names and "rate" in names:
        yield Mistake(
            "reused_uniform",
            _one_uniform_for_both,
            "They fit what comes when the uniform that picks the part also makes the draw. Once "
            "it has been compared with `p`, it is no longer uniform on (0, 1).",
        )


def not_inverted(cases: list[Seen]) -> Iterator[Mistake]:
    for name, function in (("CDF", Law.below), ("density", _density)):
        yield Mistake(
            "not_inverted",
            partial(_of_a_uniform, function=function),
            f"They fit the {name} evaluated at a uniform. Inversion goes the other way: it finds "
            "the x at which the CDF equals the uniform.",
            beyond_a_slip=True,
        )


def _density(law: Law, x: Floats) -> Floats:
    return (law.below(x + 1e-5) - law.below(x)) / 1e-5


def _of_a_uniform(seen: Seen, function: Callable[[Law, Floats], Floats]) -> Misfit:
    law, cells = seen.case.target.law, seen.cells
    low, high = cells.ordered[[0, -1]]
    for points in (_FEW_POINTS, _MANY_POINTS):
        values = np.sort(function(law, np.linspace(0, 1, points)))
        if not abs(np.median(values) - cells.quantile(0.5)) <= (high - low) / 10 + 1e-9:
            return NO_FIT
    cdf = np.interp(cells.edges, values, np.linspace(0, 1, len(values)))
    return cells.misfit(cdf.clip(0.5 / _MANY_POINTS, 1 - 0.5 / _MANY_POINTS))


@cache
def _quadrature() -> tuple[Floats, Floats]:
    """Gauss-Legendre on the scale of shares, drawn towards both ends where the tails are made."""
    nodes, weights = special.roots_legendre(120)
    weights = weights * np.cos(np.pi * nodes / 2)
    return (1 + np.sin(np.pi * nodes / 2)) / 2, weights / weights.sum()


def _normal_over_power(seen: Seen, power: float) -> Misfit:
    """Z/(Y/df)^power, where Student's t has the power 1/2, with the scale squared or not."""
    given, (shares, weights) = seen.case.parameters, _quadrature()
    df, loc, scale = given["df"], given.get("loc", 0.0), given.get("scale", 1.0)
    divisors = (special.gammaincinv(df / 2, shares) / (df / 2)) ** power
    return best_of(
        seen.cells.misfit(special.ndtr(np.outer((seen.cells.edges - loc) / by, divisors)) @ weights)
        for by in {scale, scale**2}
    )


def _weighted_sum(seen: Seen) -> Misfit:
    weights = np.asarray(seen.case.parameters["weights"], dtype=float)
    parts = [remade(seen, {"weights": alone}) for alone in np.eye(len(weights))]
    reach = 1.5 * np.abs(seen.case.target.law.table.edges).max()
    step = 2 * reach / _CONVOLUTION_CELLS
    tops = (np.arange(_CONVOLUTION_CELLS) - _CONVOLUTION_CELLS / 2 + 0.5) * step
    spectrum = np.ones(1, dtype=complex)
    for weight, part in zip(weights, parts, strict=True):
        if part is None:
            return NO_FIT
        masses = np.diff(part.below(tops / weight), prepend=0)
        spectrum = spectrum * np.fft.rfft(np.fft.ifftshift(masses))
    cdf = np.fft.fftshift(np.fft.irfft(spectrum)).cumsum()
    return seen.cells.misfit(np.interp(seen.cells.edges, tops, cdf))


def _one_uniform_for_both(seen: Seen) -> Misfit:
    p, edges, part = seen.case.parameters["p"], seen.cells.edges, remade(seen, {"p": 0})
    if part is None:
        return NO_FIT
    cdf = part.below(edges)
    return best_of(
        seen.cells.misfit(wrong * (edges >= 0))
        for wrong in (np.maximum(cdf, p), np.minimum(cdf + p, 1))
    )
