"""From a CDF, a density or the ratios of masses, to a table."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats

from harness._targets import closed_forms as laws
from harness._targets.adapt import as_target
from harness._targets.cdfs import from_cdf
from harness._targets.functions import interpolated
from harness._targets.hypergeometric import hypergeometric
from harness._targets.integration import integrated
from harness._targets.law import Law
from harness._targets.table import CELLS, FAR_TAIL, Table, tabulate

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=30)


def sizes(least, most):
    return st.floats(least, most).map(lambda power: 10.0**power)


LAWS = st.one_of(
    st.builds(laws.normal, st.floats(-1e9, 1e9), sizes(-4, 100)),
    st.builds(laws.beta, sizes(-2, 6), sizes(-2, 6)),
    st.builds(laws.pareto, sizes(-1, 3), sizes(-20, 20)),
    st.builds(laws.poisson, sizes(-3, 5)),
    st.builds(laws.geometric, sizes(-13, -0.1)),
    st.builds(laws.zero_inflated_exponential, st.floats(0.01, 0.99), sizes(-5, 5)),
)


@settings(seeded, max_examples=60)
@given(LAWS)
def test_a_table_is_exact_fine_and_reaches_both_tails(law):
    table = tabulate(law)
    assert (np.diff(table.edges) > 0).all() and (np.diff(table.cdf) >= 0).all()
    np.testing.assert_allclose(table.cdf, law.below(table.edges), atol=1e-12)
    assert max(table.cdf[0], 1 - table.cdf[-1]) <= 1.01 * FAR_TAIL
    narrowest = np.maximum(2 * np.spacing(np.abs(table.edges[1:])), law.whole)
    assert (np.diff(table.cdf)[np.diff(table.edges) > narrowest] <= 2 / CELLS).all()
    assert len(table.edges) < 3 * CELLS


@seeded
@given(sizes(-1, 1.5), sizes(-1, 1.5), st.floats(-5, 5), sizes(-2, 3))
def test_a_beta_density_integrates_to_its_cdf(a, b, low, width):
    def pdf(x):
        return ((x - low) / width) ** (a - 1) * ((low + width - x) / width) ** (b - 1)

    law, total = integrated(pdf, low, low + width)
    shares = np.array([1e-4, 0.01, 0.3, 0.5, 0.9, 1 - 1e-4])
    assert law.below(low + width * shares) == pytest.approx(special.betainc(a, b, shares), abs=2e-7)
    assert total == pytest.approx(width * special.beta(a, b), rel=1e-6)


@seeded
@given(sizes(-1, 2), st.floats(-100, 100), sizes(-1, 6))
def test_a_heavy_tailed_density_integrates_to_its_cdf(df, loc, scale):
    law, _ = integrated(
        lambda x: (1 + ((x - loc) / scale) ** 2 / df) ** (-(df + 1) / 2), -np.inf, np.inf
    )
    z = np.array([-1e70, -1e4, -3, 0.1, 2, 1e9, 1e70])
    assert law.below(loc + scale * z) == pytest.approx(special.stdtr(df, z), abs=1e-8)


FORMULAS = [lambda u: u, lambda u: u**2, math.sqrt, lambda u: u * u * (3 - 2 * u)]
FORMULAS += [lambda u: 2 / math.pi * math.asin(u)]


@seeded
@given(st.sampled_from(FORMULAS), st.integers(-50, 50), st.sampled_from([0.5, 1, 7, 300]))
def test_a_formula_is_read_on_its_support(formula, low, width):
    law = from_cdf(lambda x: formula((x - low) / width))
    inside = np.array([0.001, 0.4, 0.999])
    assert law.below(low + width * inside) == pytest.approx([*map(formula, inside)], abs=1e-9)
    outside = low + width * np.array([-9, -0.01, 1.01, 9])
    assert law.below(outside) == pytest.approx([0, 0, 1, 1], abs=1e-8)


@seeded
@given(st.data(), st.sampled_from([1, 30, 10**4, 2**60]))
def test_hypergeometric_masses_are_those_of_exact_arithmetic(data, total):
    good, drawn = data.draw(st.integers(0, total)), data.draw(st.integers(0, min(total, 40)))
    ways = [math.comb(good, k) * math.comb(total - good, drawn - k) for k in range(drawn + 1)]
    exact = np.cumsum([float(Fraction(count, sum(ways))) for count in ways])
    found = hypergeometric(total, good, drawn).below(np.arange(drawn + 1))
    assert found == pytest.approx(exact, abs=1e-11)


@pytest.mark.parametrize(
    "frozen",
    [
        stats.binom(4e6, 0.1),
        stats.nbinom(1.1e6, 0.3, loc=5),
        stats.poisson(2.6e5),
        stats.skellam(2e5, 1e5),
        stats.gamma(1e6, 3, 0.5),
        stats.ncx2(1e6, 2e6),
    ],
    ids=lambda frozen: frozen.dist.name,
)
def test_the_expansion_meets_scipy_where_it_takes_over(frozen):
    law = as_target(frozen).law
    x = frozen.mean() + frozen.std() * np.linspace(-4, 4, 17)
    assert law.density is None  # so it is not scipy's own
    assert law.below(x) == pytest.approx(frozen.cdf(x), abs=2e-9)


def test_zipfs_law_reaches_its_far_tail():
    law, frozen = as_target("zipf(1.2)").law, stats.zipf(1.2)
    assert law.below(np.arange(9)) == pytest.approx(frozen.cdf(np.arange(9)), abs=1e-12)
    assert law.table.cdf[-1] > 1 - 1e-8


def test_a_tail_is_left_where_a_numerical_cdf_gives_up():
    law = as_target(stats.jf_skew_t(0.3, 0.3)).law  # Student's t on 0.6 degrees of freedom
    assert law.table.cdf[0] < 1e-4
    assert law.table.cdf == pytest.approx(special.stdtr(0.6, law.table.edges), abs=1e-6)


def test_a_coarse_table_is_interpolated_closely():
    fine = tabulate(Law(stats.gamma(3).cdf, 0))
    bulk = (fine.cdf > 0.01) & (fine.cdf < 0.99)
    kept = ~bulk | (np.arange(len(bulk)) % 16 == 0)
    cdf = interpolated(Table(fine.edges[kept], fine.cdf[kept]), whole=False)
    assert np.abs(cdf(fine.edges) - fine.cdf).max() < 5e-6
