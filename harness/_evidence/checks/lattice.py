"""Pairs on a few lines, or triples on a few planes: the mark of a poor congruential generator."""

import numpy as np

from harness._arrays import Array
from harness._evidence.checks.draws import Draws
from harness._evidence.checks.evidence import UNREMARKABLE, Evidence, approximate, skipped

# Bins along each axis, for pairs and for triples. Up to half as many lines or planes are seen.
# Sound 31-bit generators need over 600 planes; RANDU needs 15.
_BINS = {2: 512, 3: 64}
_FEWEST_DRAWS = 1000


def tally(draws: Draws) -> list[tuple[float, int, tuple[int, ...]]]:
    values = np.nan_to_num(draws.values.astype(float)).clip(0, 1 - 1e-12)
    if len(values) < _FEWEST_DRAWS:
        return []
    return [_strongest_wave(values, run, bins) for run, bins in _BINS.items()]


def _strongest_wave(values: Array, run: int, bins: int) -> tuple[float, int, tuple[int, ...]]:
    from scipy import fft  # faster than numpy's, and only this one task needs it

    levels = (values * bins).astype(np.intp)
    runs = len(values) - run + 1
    cells = np.ravel_multi_index([levels[i : i + runs] for i in range(run)], (bins,) * run)
    counts = np.bincount(cells, minlength=bins**run).reshape((bins,) * run)
    power = np.abs(fft.rfftn(counts.astype(np.float32))) ** 2 / runs
    for axis in range(run):
        # A wave along one axis is a fault of the law, and one at the highest frequency is real,
        # with a heavier tail than the rest.
        power[tuple(slice(None) if other == axis else 0 for other in range(run))] = 0
        power[(slice(None),) * axis + (bins // 2,)] = 0
    at = np.unravel_index(power.argmax(), power.shape)
    wave = tuple(int(k) if k <= bins // 2 else int(k) - bins for k in at)
    return power.size * float(np.exp(-float(power[at]))), run, wave


def judge(waves: list[tuple[float, int, tuple[int, ...]]]) -> Evidence:
    if not waves:
        return skipped("too few draws to tell")
    p, run, wave = min(waves)
    terms = " ".join(f"{k:+d}·u[i+{lag}]" for lag, k in enumerate(wave) if k).replace("+0]", "]")
    shape = "pairs crowd on lines" if run == 2 else "triples crowd on planes"
    return approximate(
        p * len(waves),
        lambda: (
            f"{shape}, where {terms} is constant modulo 1"
            if p < UNREMARKABLE
            else "none stands out"
        ),
    )
