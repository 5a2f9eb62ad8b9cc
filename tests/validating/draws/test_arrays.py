import io
import sys

import numpy as np
import pytest

from harness import HarnessError
from harness._validating.draws.read import read_draws


def npy(array):
    saved = io.BytesIO()
    np.save(saved, array)
    return saved.getvalue()


@pytest.mark.parametrize("shape", [(6,), (6, 1), (1, 6), (1, 6, 1)])
def test_a_vector_is_mapped_and_not_copied(read, shape):
    draws = read(npy(np.arange(6, dtype=np.float32).reshape(shape)))
    assert not draws.values.flags.writeable  # only the mapped file is read-only
    assert draws.values.dtype == np.float32
    assert draws.values.tolist() == [0, 1, 2, 3, 4, 5]
    assert (draws.decimals, draws.digits) == (None, None)


def test_columns(read):
    table = np.array([[1, 2], [3, 4], [5, 6]])
    assert read(npy(table), columns=2).values.tolist() == table.tolist()
    assert read(npy(table.T), columns=2).values.tolist() == table.tolist()
    assert read(npy(table), column="2").values.tolist() == [2, 4, 6]
    named = np.array([(1, 2.5), (3, 4.5)], dtype=[("i", int), ("x", float)])
    assert read(npy(named), column="x").values.tolist() == [2.5, 4.5]


def test_other_types(read):
    assert read(npy(np.array([True, False]))).values.tolist() == [1, 0]
    swapped = read(npy(np.array([2**64 - 1], dtype=">u8"))).values
    assert swapped.dtype == np.uint64
    assert swapped.tolist() == [2**64 - 1]


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (npy(np.array([1, None], dtype=object)), "never unpickled"),
        (npy(np.array([1j])), "complex128"),
        (npy(np.array(["a"])), "real numbers"),
        (npy(np.zeros(100))[:-8], "incomplete"),
        (npy(np.zeros(0)), "no draws"),
        (npy(np.zeros((5, 3))), "3 columns"),
        (npy(np.zeros((5, 3, 2))), r"shape \(5, 3, 2\)"),
    ],
    ids=["objects", "complex", "text", "cut short", "empty", "table", "cube"],
)
def test_refusals(read, content, said):
    with pytest.raises(HarnessError, match=said):
        read(content)


def test_an_array_on_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(npy(np.array([0.5, 2])))))
    assert read_draws("-").values.tolist() == [0.5, 2]
