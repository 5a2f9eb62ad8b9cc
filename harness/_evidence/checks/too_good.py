"""A fit that is better than chance allows: a grid, strata, or a generator's whole period."""

import numpy as np
from scipy import special

from harness._arrays import Array, Floats
from harness._evidence.checks.draws import Sample
from harness._evidence.checks.evidence import UNREMARKABLE, Evidence, skipped
from harness._evidence.checks.fit import cell_counts, pooled_cells, resolutions
from harness._targets.grid import Grid

_RESOLUTIONS = (1 / 32, 1 / 2048)
# With this few cells one sample says little, so each call is also looked at on its own.
_FEW_CELLS = 16
_MOST_CALLS = 64


def tally(sample: Sample) -> Floats:
    """The calls' own chi-squares and degrees of freedom, summed, then the pooled counts."""
    separately = np.zeros(2)
    edges = sample.grid.edges
    if len(sample.counts) > 1 and len(edges) <= _FEW_CELLS:
        for call in sample.calls(sample.values, _MOST_CALLS):
            if not len(call):
                continue
            below = np.array([*(np.count_nonzero(call <= edge) for edge in edges), len(call)])
            separately += _pearson(below, sample.grid, resolutions(len(call), _RESOLUTIONS)[0])[:2]
    return np.concatenate([separately, sample.below])


def judge(tallied: Floats, grid: Grid) -> Evidence:
    below = tallied[2:]
    pooled = [_pearson(below, grid, least) for least in resolutions(below[-1], _RESOLUTIONS)]
    tried = [pair for pair in [*(one[:2] for one in pooled), tuple(tallied[:2])] if pair[1] > 0]
    if not tried:
        return skipped("too few draws to fill two cells")
    p, statistic, df = min((special.chdtr(df, value), value, df) for value, df in tried)
    bound = _lower_tail_bound(*pooled[0], below[-1]) if p < UNREMARKABLE and pooled[0][1] else 1.0

    def describe() -> str:
        if p > UNREMARKABLE:
            return "the counts are as uneven as chance makes them"
        return (
            f"counts stray from their expected values only {np.sqrt(statistic / df):.0%} as far "
            "as those of independent draws do"
        )

    return Evidence(min(p * len(tried), 1.0), describe, bound)


def _pearson(below: Array, grid: Grid, least: float) -> tuple[float, int, Floats]:
    ends, masses, _ = pooled_cells(grid, least)
    expected = below[-1] * masses
    if len(ends) < 2:
        return 0.0, 0, expected
    strays = np.abs(cell_counts(below, ends) - expected) + (0.5 if len(ends) <= _FEW_CELLS else 0)
    return float((strays**2 / expected).sum()), len(ends) - 1, expected


def _lower_tail_bound(statistic: float, df: int, expected: Floats, n: float) -> float:
    """Bound the chance of so small a statistic.

    The counts are independent Poissons given their sum, which costs a factor e·√n. Chernoff's
    method then applies, with each term at most the largest Poisson mass times a Gaussian sum.
    """
    tilt = (df + 1) / (2 * max(statistic, 1e-3))
    terms = np.log1p(np.sqrt(np.pi * expected / tilt)) - np.log(2 * np.pi * (expected - 1)) / 2
    return float(np.exp(min(1 + np.log(n) / 2 + tilt * statistic + terms.sum(), 0.0)))
