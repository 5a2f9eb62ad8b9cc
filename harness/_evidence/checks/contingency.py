"""Tests of independence on tables of levels. The levels' shares come from the table itself."""

import math

import numpy as np
from scipy import special

from harness._arrays import Array, Floats
from harness._evidence.checks import binning
from harness._evidence.checks.draws import LEVELS
from harness._evidence.checks.evidence import UNREMARKABLE, Evidence, approximate, skipped

# With fewer expected in a cell, the chi-square tail is too thin at the levels used.
_LEAST_EXPECTED = 25
_TOO_FEW = "too few draws, or too few distinct values, to tell"
_SCORES = ("value", "distance from the middle")
_VISIBLE = 0.1  # a correlation worth quoting, though the chi-square may be the stronger evidence


def pair_table(first: Array, second: Array) -> Array:
    return binning.count(first * np.uint8(LEVELS) + second, LEVELS**2).reshape(LEVELS, -1)


def _merged(table: Array, most: int = LEVELS) -> Floats | None:
    """Pool neighbouring levels until every cell expects enough."""
    n = int(table.sum())
    if not n:
        return None
    needed = _LEAST_EXPECTED / n
    least = max(needed ** (1 / table.ndim), 0.8 / most if most < LEVELS else 0.0)
    for axis in range(table.ndim):
        others = tuple(other for other in range(table.ndim) if other != axis)
        margin = table.sum(axis=others)
        if margin.min() < least * n:
            starts = _pool(margin.tolist(), least * n)
            if len(starts) < 2:
                return None
            table = np.add.reduceat(table, starts, axis=axis)
    return table.astype(float)


def _pool(counts: list[int], least: float) -> list[int]:
    starts, held = [0], 0
    for level, count in enumerate(counts):
        held += count
        if held >= least:
            starts.append(level + 1)
            held = 0
    return starts[:-1]  # what is left over joins the last group


def _pearson(table: Floats) -> float:
    n = table.sum()
    weighted = table * table / table.sum(axis=0)
    return float(n * ((weighted.sum(axis=1) / table.sum(axis=1)).sum() - 1))


def _scores(shares: Floats) -> Floats:
    """Orthonormal scores of the levels: their rank, and its distance from the middle."""
    rank = shares.cumsum() - shares / 2 - 0.5
    linear = rank / np.sqrt(shares @ rank**2)
    if len(shares) == 2:
        return linear[None]
    square = linear**2 - 1 - (shares @ linear**3) * linear
    return np.array([linear, square / np.sqrt(shares @ square**2)])


def independence(counts: Array, first: str, second: str) -> Evidence:
    """Any dependence, by chi-square; and more sharply, that of values and of their squares."""
    table = _merged(counts)
    if table is None:
        return skipped(_TOO_FEW)
    n = table.sum()
    rows, columns = _scores(table.sum(axis=1) / n), _scores(table.sum(axis=0) / n)
    correlations = rows @ table @ columns.T / n
    row, column = np.unravel_index(np.abs(correlations).argmax(), correlations.shape)
    correlation = correlations[row, column]
    # Half the step that one pair can make, as a correction for continuity.
    step = np.abs(np.diff(rows[row])).max() * np.abs(np.diff(columns[column])).max() / 2
    sharp = 2 * correlations.size * special.ndtr(-(abs(correlation) * n - step) / np.sqrt(n))
    df = (table.shape[0] - 1) * (table.shape[1] - 1)
    broad = special.chdtrc(df, max(_pearson(table), 0.0)) if df > 1 else 1.0

    def describe() -> str:
        if min(sharp, broad) > UNREMARKABLE:
            return f"no link shows between {first} and {second}"
        if abs(correlation) < _VISIBLE and broad < sharp:
            how = f"in a pattern that no correlation shows: χ² = {_pearson(table):,.0f} on {df} df"
        elif row == column == 0:
            how = f"rank correlation {correlation:.3f}"
        else:
            how = f"{_SCORES[row]} against {_SCORES[column]}, rank correlation {correlation:.3f}"
        return f"{first} and {second} depend on each other ({how})"

    return approximate(2 * min(sharp, broad), describe)


def homogeneity(counts: Array) -> Evidence:
    """Do the rows, one a call, differ in their mean rank or their spread by more than chance?"""
    counts = counts[counts.sum(axis=1) > 0]
    if len(counts) < 2:
        return skipped("there is only one call to compare")
    sizes = counts.sum(axis=1)
    starts = _pool(counts.sum(axis=0).tolist(), _LEAST_EXPECTED * sizes.sum() / sizes.min())
    if len(starts) < 2:
        return skipped(_TOO_FEW)
    table = np.add.reduceat(counts, starts, axis=1)
    sums = table @ _scores(table.sum(axis=0) / sizes.sum()).T
    statistic, df = (sums**2 / sizes[:, None]).sum(), (len(sums) - 1) * sums.shape[1]
    p = special.chdtrc(df, statistic)
    found = "differ from each other more than chance allows" if p < UNREMARKABLE else "agree"
    return approximate(p, lambda: f"{len(sums):,} calls {found} (χ² = {statistic:,.0f} on {df} df)")


def three_way(counts: Array) -> Evidence:
    """Dependence among three draws that no two of them show."""
    tried = {}
    for most in (3, LEVELS):
        table = _merged(counts, most)
        if table is None or table.shape in tried:
            continue
        n = table.sum()
        pairs = [table.sum(axis=axis) for axis in range(3)]
        first, second, third = pairs[2].sum(axis=1), pairs[2].sum(axis=0), pairs[0].sum(axis=0)
        whole = n * (n * ((table * table) @ (1 / third) @ (1 / second) @ (1 / first)) - 1)
        statistic = max(whole - sum(map(_pearson, pairs)), 0.0)
        df = math.prod(size - 1 for size in table.shape)
        tried[table.shape] = (special.chdtrc(df, statistic), statistic, df)
    if not tried:
        return skipped(_TOO_FEW)
    p, statistic, df = min(tried.values())
    found = "depend on each other" if p < UNREMARKABLE else "show no link"
    return approximate(
        2 * p, lambda: f"three draws in a row {found} (χ² = {statistic:,.0f} on {df:,} df)"
    )


def worst(evidence: list[Evidence]) -> Evidence:
    """Several tests as one, by Bonferroni's bound."""
    applied = [(one.p, one) for one in evidence if one.p is not None]
    if not applied:
        return evidence[0]
    p, one = min(applied, key=lambda pair: pair[0])
    return approximate(p * len(applied), one.describe)
