"""Single normals from a radius and an angle, where the angle makes no whole number of turns.

Pairs show a missing sliver of the circle. One coordinate does not: 3.14 for π moves its CDF by
0.00025, which takes some hundred million draws to see. The uniforms show it at once.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import product

import numpy as np
from scipy import special

from harness._arrays import Floats
from harness._judging.calls import Caller
from harness._judging.method import Breach
from harness._judging.steering import layouts
from harness._judging.steering.counting import is_law
from harness._judging.steering.derived import flipped
from harness._judging.steering.faint import LEAST
from harness._judging.steering.replays import Run, Steerer, Unsteerable

CHECK = "angle"
_SIZE = 4096  # so that one of the angles is still in its first quarter turn
_EXACT = 1e-6


def fault(caller: Caller) -> Breach | None:
    law = caller.case.target.law
    mean = float(law.quantile(0.5))
    sd = float(law.quantile(special.ndtr(1.0))) - mean
    if not sd > 0 or not is_law(law, lambda x: special.ndtr((x - mean) / sd)):
        return None
    with suppress(Unsteerable), np.errstate(all="ignore"):
        run = Steerer.of(caller, "angle").run(min(_SIZE, caller.call_size // 2 * 2))
        for span, error in _spans(run, mean, sd):
            if error > max(LEAST, caller.plan.precision.tolerance):
                return _breach(span, error)
    return None


def _spans(run: Run, mean: float, sd: float) -> Iterator[tuple[float, float]]:
    """The range of the angle that gives these very draws, and what it moves the CDF by."""
    pairs, z = len(run.uniforms) // 2, (run.values - mean) / sd
    if z.ndim > 1 or len(z) not in (pairs, 2 * pairs) or run.library:
        return
    firsts = [z] if len(z) == pairs else [z[::2], z[:pairs]]
    for first, layout, place, flip in product(firsts, layouts.OF_DRAWS, (0, 1), (False, True)):
        rows = run.uniforms[layout(run, 2)]
        wave = first / np.sqrt(-2 * np.log(flipped(rows[:, place], flip)))
        for phase in 0.0, np.pi / 2:  # a sine, and a cosine
            if span := _span(wave, rows[:, 1 - place], phase):
                yield span, abs(_time_above(phase + span) - _time_above(phase) - span / 2) / span


def _span(wave: Floats, v: Floats, phase: float) -> float:
    """The c for which sin(phase + c·v) is `wave`, or 0."""
    order = np.argsort(v)
    span = abs(float(np.arcsin(wave[order[0]])) - phase) / v[order[0]]
    # Each further angle, about twice as large, gives another digit or so.
    for at in order[2 ** np.arange(int(math.log2(len(v))))]:
        turn = phase + span * v[at]
        if abs(np.cos(turn)) > 0.3:
            span += (wave[at] - np.sin(turn)) / (v[at] * np.cos(turn))
    return span if np.abs(np.sin(phase + span * v) - wave).max() < _EXACT else 0.0


def _time_above(angle: float) -> float:
    """For how much of (0, angle) the sine is positive."""
    turns, rest = divmod(angle, 2 * math.pi)
    return turns * math.pi + min(rest, math.pi)


def _breach(span: float, error: float) -> Breach:
    facts = f"The angle runs up to {span:.6g}, not to 2π, which moves the CDF by {error:.2g}."
    if abs(span / (2 * math.pi) - 1) < 0.01:
        return Breach(CHECK, "rounded_pi", f"{facts} Use the language's own π.")
    return Breach(CHECK, "scaled", f"{facts} Sine and cosine take radians.")
