import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from harness._evidence.checks import binning
from harness._targets import closed_forms as laws
from harness._targets.grid import Precision, grid_for, pooled_edges

LAWS = [
    laws.STANDARD_NORMAL,
    laws.cauchy(1e6, 1e-3),
    laws.beta(0.1, 0.1),
    laws.pareto(0.01, 1),
    laws.poisson(1e9),
    laws.bernoulli(0.3),
    laws.bernoulli(1),
    laws.zero_inflated_exponential(0.9, 1e-30),
]
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=40)


@seeded
@given(
    st.sampled_from(LAWS), st.integers(0, 2**32), st.lists(st.floats(allow_nan=False), max_size=20)
)
def test_cells_are_those_of_a_binary_search(law, seed, wild):
    grid = grid_for(law, Precision())
    on_edges = [grid.edges, np.nextafter(grid.edges, np.inf), np.nextafter(grid.edges, -np.inf)]
    likely = law.quantile(np.random.default_rng(seed).random(40_000))
    values = np.concatenate([wild, likely, *on_edges])
    assert (binning.cells_of(values, grid) == grid.edges.searchsorted(values)).all()


@pytest.mark.parametrize("dtype", [np.float32, np.int64, np.uint64])
def test_other_types_are_binned_by_value(dtype, sampler_rng):
    grid = grid_for(laws.poisson(50), Precision())
    values = sampler_rng.poisson(50, 5000)
    assert (binning.cells_of(values.astype(dtype), grid) == grid.edges.searchsorted(values)).all()


@seeded
@given(st.sampled_from(LAWS), st.floats(1e-4, 0.4))
def test_every_pooled_cell_holds_enough(law, least):
    grid = grid_for(law, Precision())
    masses = np.diff(grid.cdf[pooled_edges(grid, least)], prepend=0, append=1)
    assert masses.min() >= least * (1 - 1e-9)
