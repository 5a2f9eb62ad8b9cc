"""A case's law in a few lines, so that an instructor sees a slip before the class does."""

from typing import Any

import numpy as np

from harness._arrays import Floats
from harness._evidence.diagnosis.of_estimators import EstimatorCase
from harness._evidence.diagnosis.path_fit import ProcessCase
from harness._evidence.seen import Case
from harness._targets.law import Law
from harness._targets.table import jumps_of

_BLOCKS = " ▁▂▃▄▅▆▇█"
_BARS = 40
_PIECES = 8  # of each cell of the law's table
_MOST = 4  # coordinates
_SYMMETRIC = 0.01
# A rise or a dip of less than this share of the highest bar makes no peak.
_RIPPLE = 0.02


def portrait(case: Case) -> list[str]:
    target = case.target
    if isinstance(case, EstimatorCase):
        plain = case.estimand.plain
        spread = f", and plain Monte Carlo errs by about {plain**0.5:.3g}/√n" if plain else ""
        return [f"the true value is {case.estimand.value:.7g}{spread}"]
    if target.columns == 1:
        lines = [_numbers(target.law), _shape(target.law), _sketch(target.law)]
    else:
        views = target.views[: 1 if isinstance(case, ProcessCase) else min(target.columns, _MOST)]
        lines = [f"{view.name}: {_numbers(view.law)}" for view in views]
    if case.acceptance is not None:
        lines.append(f"{case.acceptance:.2%} of the proposals are accepted")
    return lines


def _masses(law: Law) -> tuple[Floats, Floats]:
    """Points, and the probability near each."""
    if law.atoms is not None:
        return law.atoms, np.diff(law.below(law.atoms), prepend=0)
    edges = law.table.edges
    fine = np.linspace(edges[:-1], edges[1:], _PIECES + 1).ravel()
    fine = np.unique(np.floor(fine) + 0.5 if law.whole else fine)
    masses = np.diff(law.below(fine)).clip(0)
    return fine[:-1] + np.diff(fine) / 2, masses / masses.sum()


def _width(law: Law) -> float:
    width = float(np.ptp(law.quantile(np.array([0.02, 0.98]))))
    return width if width > 1e-100 else 1.0  # all of that is one atom


def _shown(value: Any, law: Law) -> str:
    """To the law's own width, so that a mean of 0 is not shown as 3e-09."""
    width = max(law.scale, _width(law) / 1e3)
    decimals = max(4 - int(np.floor(np.log10(width))), 1)
    digits = max(4, int(np.log10(abs(value) / width + 1)) + 3)
    return f"{round(float(value), decimals) + 0.0:.{digits}g}"


def _numbers(law: Law) -> str:
    points, masses = _masses(law)
    mean = points @ masses
    sd = np.sqrt((points - mean) ** 2 @ masses)
    parts = []
    for order, (name, value) in enumerate([("mean", mean), ("sd", sd)], 1):
        # The table stops where 1e-9 of the law is left, and a heavy tail weighs more than that.
        about = "about " * (law.finite_moments < 1.8 * order)
        finite = law.finite_moments > 1.03 * order
        parts.append(f"{name} {about}{_shown(value, law)}" if finite else f"no finite {name}")
    low, median, high = (_shown(x, law) for x in law.quantile(np.array([0.01, 0.5, 0.99])))
    return f"{', '.join(parts)}, median {median}; 98% lies from {low} to {high}"


def _bars(law: Law) -> tuple[Floats, float, float]:
    tail = 0.001 if law.finite_moments > 4 else 0.03
    low, high = law.quantile(np.array([tail, 1 - tail]))
    low = law.low if low - law.low < law.scale else low
    high = law.high if law.high - high < law.scale else high
    if law.whole or (law.atoms is not None and (law.atoms == np.rint(law.atoms)).all()):
        step = np.ceil((high - low + 1) / _BARS)
        edges = np.arange(low - 0.5, high + step, step)
    else:
        edges = np.linspace(low, high, _BARS + 1)
        edges[0] = np.nextafter(low, -np.inf)
    return np.diff(law.below(edges)).clip(0), low, high


def _sketch(law: Law) -> str:
    masses, low, high = _bars(law)
    heights = np.ceil(masses / (masses.max() or 1) * (len(_BLOCKS) - 1) - 1e-6).astype(int)
    return f"{_shown(low, law)} {''.join(_BLOCKS[h] for h in heights)} {_shown(high, law)}"


def _shape(law: Law) -> str:
    shares = np.array([0.02, 0.1, 0.25])
    lower, upper = law.quantile(shares), law.quantile(1 - shares)
    if law.discrete:
        points, masses = _masses(law)
        apart = points - points @ masses
        lean = (apart**3 @ masses) / ((apart**2 @ masses) ** 1.5 or 1)
        symmetric = abs(lean) < _SYMMETRIC
    else:
        middles = (lower + upper) / 2 - (law.quantile(0.4999) + law.quantile(0.5001)) / 2
        lean, symmetric = middles.sum(), np.abs(middles).max() < _SYMMETRIC * law.scale
    words = ["symmetric" if symmetric else f"skewed to the {'right' if lean > 0 else 'left'}"]
    words.append(_peaks(_bars(law)[0]))
    if law.discrete:
        return ", ".join(["discrete", *words])
    atoms, masses = jumps_of(law.table)
    for atom, mass in list(zip(atoms[masses > 1e-3], masses[masses > 1e-3], strict=True))[:3]:
        words.append(f"an atom of {mass:.3g} at {_shown(atom, law)}")
    return ", ".join(words)


def _peaks(bars: Floats) -> str:
    ripple, peaks, rising, mark = _RIPPLE * bars.max(), 0, True, 0.0
    if np.ptp(bars) < ripple:
        return "flat"
    for height in [*bars, -np.inf]:
        if (height < mark - ripple) if rising else (height > mark + ripple):
            peaks, rising = peaks + rising, not rising
        mark = max(mark, height) if rising else min(mark, height)
    if peaks == 1 and bars.argmax() in (0, len(bars) - 1):
        return "rising" if bars.argmax() else "falling"
    return "one peak" if peaks == 1 else f"{peaks} peaks"
