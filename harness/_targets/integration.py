"""Integrate a density into a CDF, on all panels at once: scipy's quad takes one at a time."""

from collections.abc import Callable

import numpy as np

from harness._arrays import Floats
from harness._errors import TargetError
from harness._targets.law import Law

Function = Callable[[Floats], Floats]

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)
# Distances from each end, and from zero, at which the first panels meet.
_LADDER = 2.0 ** np.concatenate(
    [np.arange(-200, -12, 1), np.arange(-12, 16, 1 / 16), np.arange(16, 200)]
)
_EVEN_PANELS = 1024
# Nearer than this to an end, floats are too coarse for the nodes, and a power law takes over.
_NEAREST = 1e-10
_PANEL_ERROR = 1e-11
_NEGLIGIBLE = 1e-8
_MOST_PANELS = 200_000
# A tail past the last panel is taken for a power law, so it must be small.
_MOST_BEYOND = 1e-3
# A gap between hints is wide if it is this many times its neighbour.
_WIDE_GAP = 16


def _refuse(cause: str) -> TargetError:
    return TargetError(f"the target cannot be evaluated: its density {cause}")


def _integrals(pdf: Function, left: Floats, right: Floats) -> Floats:
    half = (right - left) / 2
    points = (left + half)[:, None] + half[:, None] * _NODES
    with np.errstate(all="ignore"):
        heights = pdf(points.ravel())
        if (heights < 0).any():
            at = int(np.nanargmin(heights))
            raise _refuse(f"is negative at {points.ravel()[at]:g}; check its support")
        return half * (heights.reshape(points.shape) @ _WEIGHTS)


def _first_panels(low: float, high: float, centre: float, hints: Floats) -> Floats:
    anchors = {anchor for anchor in (low, high, centre) if np.isfinite(anchor)}
    points = [
        anchor + sign * _LADDER[abs(anchor) * _NEAREST < _LADDER]
        for anchor in anchors
        for sign in (-1, 1)
    ]
    if np.isfinite(high - low):
        points.append(np.linspace(low, high, _EVEN_PANELS + 1))
    if len(hints):
        # A peak that lies at the hints may have its feet anywhere in the gaps between them.
        hints = np.unique(hints)
        gaps = np.diff(hints, prepend=2 * hints[0] - hints[-1], append=2 * hints[-1] - hints[0])
        wide = gaps > _WIDE_GAP * np.minimum(np.roll(gaps, 1), np.roll(gaps, -1))
        for side, ends in ((-1, wide[:-1]), (1, wide[1:])):
            reach = side * (gaps[:-1] if side < 0 else gaps[1:])[ends]
            points.append((hints[ends] + np.outer(2.0 ** -np.arange(40), reach)).ravel())
        points.append(hints[np.minimum(hints - low, high - hints) > np.abs(hints) * _NEAREST])
    every = np.unique(np.concatenate(points))
    return every[(every > low) & (every < high)]


def _without_overflow(edges: Floats, masses: Floats) -> tuple[Floats, Floats]:
    """Far out, a formula may give inf times 0. That is harmless once the density has died away."""
    finite = np.isfinite(masses)
    if not finite.any() or not masses[finite].max() > 0:
        raise _refuse("is zero or not a number wherever it was tried; give a narrower support")
    peak = int(np.where(finite, masses, 0).argmax())
    broken = np.flatnonzero(~finite)
    first = broken[broken < peak].max(initial=-1) + 1
    stop = broken[broken > peak].min(initial=len(masses))
    for cut, beside in ((first > 0, first), (stop < len(masses), stop - 1)):
        if cut and masses[beside] > _NEGLIGIBLE * masses[peak]:
            raise _refuse(f"is not a finite number near {edges[beside]:g}")
    return edges[first : stop + 1], masses[first:stop]


def _refined(pdf: Function, edges: Floats, masses: Floats) -> tuple[Floats, Floats]:
    """Halve each panel until halving changes nothing."""
    left, right, total = edges[:-1], edges[1:], masses.sum()
    done_left, done_masses = [], []
    while len(left):
        middle = left + (right - left) / 2
        halves = _integrals(pdf, np.append(left, middle), np.append(middle, right)).reshape(2, -1)
        if not np.isfinite(halves).all() or len(left) > _MOST_PANELS:
            raise _refuse("is too rough to integrate, or is infinite inside its support")
        total += (halves.sum(axis=0) - masses).sum()
        rough = np.abs(halves.sum(axis=0) - masses) > _PANEL_ERROR * total
        rough &= right - left > 1e-13 * np.abs(middle) + 1e-300
        done_left.append(left[~rough])
        done_masses.append(masses[~rough])
        left, right = np.append(left[rough], middle[rough]), np.append(middle[rough], right[rough])
        masses = halves[:, rough].ravel()
    starts = np.concatenate(done_left)
    order = starts.argsort()
    return np.append(starts[order], edges[-1]), np.concatenate(done_masses)[order]


def _beyond(pdf: Function, edge: float, end: float, total: float) -> tuple[float, float]:
    """The mass between the outermost edge and the end of the support, and its power law."""
    origin, outward = (end, 0.5) if np.isfinite(end) else (0.0, 2.0)
    points = origin + (edge - origin) / outward ** np.arange(3)
    near, next_in = np.abs(_integrals(pdf, points[1:], points[:-1]))
    if not near > _NEGLIGIBLE * 1e-4 * total:
        return 0.0, 1.0
    ratio = near / next_in if next_in else np.inf
    if not ratio < 0.999 or (np.isinf(end) and near * ratio / (1 - ratio) > _MOST_BEYOND * total):
        raise _refuse(f"does not fall fast enough towards {end:g} to be integrated")
    return float(near * ratio / (1 - ratio)), float(-np.log2(ratio))


def integrated(
    pdf: Function, low: float, high: float, centre: float = 0.0, hints: Floats | None = None
) -> tuple[Law, float]:
    """The law, and the integral that it was divided by. `hints` are points near its mass."""
    centre = float(np.clip(centre, low, high))
    edges = _first_panels(low, high, centre, np.empty(0) if hints is None else hints)
    edges, masses = _without_overflow(edges, _integrals(pdf, edges[:-1], edges[1:]))
    edges, masses = _refined(pdf, edges, masses)
    before, low_power = _beyond(pdf, edges[0], low, masses.sum())
    after, high_power = _beyond(pdf, edges[-1], high, masses.sum())
    cumulative = before + np.append(0, masses.cumsum())
    total = cumulative[-1] + after

    def cdf(x: Floats) -> Floats:
        inside = x.clip(edges[0], edges[-1])
        panel = edges.searchsorted(inside, side="right") - 1
        mass = cumulative[panel] + _integrals(pdf, edges[panel], inside)
        mass = np.where(x < inside, before * _nearness(x, edges[0], low) ** low_power, mass)
        left_over = after * _nearness(x, edges[-1], high) ** high_power
        return np.where(x > inside, total - left_over, mass) / total

    return Law(cdf, low, high, centre=centre, density=pdf), float(total)


def _nearness(x: Floats, edge: float, end: float) -> Floats:
    """From 1 at the outermost edge to 0 at the end of the support."""
    return (x - end) / (edge - end) if np.isfinite(end) else np.abs(edge / x)
