"""The forms in which draws come back."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from harness._programs.calling.results import Reader
from harness._sampling import SamplerFailure
from tests.programs.calling.running import IMPORTS, Answer, returning

TOP = """
import itertools, types, pandas as pd
from decimal import Decimal
from fractions import Fraction
import collections, dataclasses
@dataclasses.dataclass(slots=True)
class Slotted:
    first: object
    proposals: object
class Plain:
    def __init__(self, a, b): self.labels, self.samples = b, a
Named = collections.namedtuple('Named', 'M draws rejection_rate')
def column(n): return np.arange(n) + 0.5
def rows(n): return np.arange(2 * n).reshape(n, 2) + 0.5
"""
SIZES = (5, 1, 2, 3)


@pytest.mark.parametrize(
    "expression",
    [
        "list(column(n))",
        "tuple(column(n))",
        "(x for x in column(n))",
        "map(float, column(n))",
        "itertools.count(0.5)",
        "pd.Series(column(n))",
        "pd.DataFrame({'x': column(n)})",
        "column(n)[:, None]",
        "np.matrix(column(n))",
        "np.squeeze(column(n))",
        "column(n) + 0j",
        "np.ma.array(column(n))",
        "[Fraction(x) for x in column(n)]",
        "[Decimal(x) for x in column(n)]",
        "[x if i % 2 else np.array([x]) for i, x in enumerate(column(n))]",
        "{'samples': column(n), 'u': -column(n)}",
        "column(n), 0.25",
        "column(n), np.arange(n)",
        "['a'] * n, column(n), {'k': 1}",
        "np.full(n, 0.25), column(n)",
        "Slotted(column(n), 2.5)",
        "Plain(column(n), np.arange(n))",
    ],
)
def test_one_column(expression):
    reply = returning(expression, top=TOP).ask(*SIZES)
    assert reply.values.tolist() == [i + 0.5 for n in SIZES for i in range(n)]
    assert reply.counts.tolist() == list(SIZES)
    assert np.isnan(reply.extras).all()


@pytest.mark.parametrize(
    "expression",
    [
        "rows(n)",
        "rows(n).T",
        "rows(n).T.tolist()",
        "tuple(rows(n).T)",
        "tuple(map(tuple, rows(n)))",
        "zip(*rows(n).T)",
        "np.squeeze(rows(n))",
        "rows(n)[:, :, None]",
        "np.matrix(rows(n)).T",
        "pd.DataFrame(rows(n))",
        "{'x': rows(n)[:, 0], 'y': rows(n)[:, 1]}",
    ],
)
@pytest.mark.parametrize("task", ["disk_polar", "box_muller", "disk_rejection"])
def test_two_columns(expression, task):
    reply = returning(expression, task, TOP).ask(*SIZES, columns=2)
    assert reply.values.tolist() == [[2 * i + 0.5, 2 * i + 1.5] for n in SIZES for i in range(n)]
    assert np.isnan(reply.extras).all()


@pytest.mark.parametrize(
    ("task", "expression", "extras"),
    [
        ("gamma_rejection", "column(n), 3 * n", [15, 3, 6, 9]),
        ("gamma_rejection", "[list(column(n)), 3 * n]", [15, 3, 6, 9]),
        ("gamma_rejection", "0.8, column(n)", [0.8] * 4),
        ("gamma_rejection", "np.squeeze(column(n)), 3 * n", [15, 3, 6, 9]),
        ("gamma_rejection", "(x for x in column(n)), 0.8", [0.8] * 4),
        ("gamma_rejection", "column(n), n, 3 * n", [15, 3, 6, 9]),
        ("gamma_rejection", "column(n), [3] * n", [15, 3, 6, 9]),
        ("gamma_rejection", "{'M': 2, 'rate': 0.8, 'draws': column(n)}", [0.8] * 4),
        ("gamma_rejection", "types.SimpleNamespace(y=column(n), k=3 * n)", [15, 3, 6, 9]),
        ("gamma_rejection", "[(x, 3) for x in column(n)]", [15, 3, 6, 9]),
        ("gamma_rejection", "Slotted(column(n), 3 * n)", [15, 3, 6, 9]),
        ("gamma_rejection", "Named(1.3, column(n), 0.25)", [0.75] * 4),
        ("gamma_rejection", "column(n), 1.3, 0.5 * n * (n + 1)", [15, 1, 3, 6]),
        ("gamma_rejection", "column(n), {'M': 9, 'rejected': n}", [10, 2, 4, 6]),
        ("gamma_rejection", "dict(x=column(n), theoretical_rate=0.8, rate=50)", [0.5] * 4),
        ("gamma_rejection", "dict(x=column(n), accepted=n, mean_tries=2)", [0.5] * 4),
        ("gamma_rejection", "dict(x=column(n), iterations=1, k=3 * n)", [15, 3, 6, 9]),
        ("disk_rejection", "dict(points=rows(n), pi=3.1, total=3 * n)", [15, 3, 6, 9]),
        ("disk_rejection", "rows(n), 3 * n", [15, 3, 6, 9]),
        ("disk_rejection", "[rows(n), 3 * n]", [15, 3, 6, 9]),
        ("disk_rejection", "*rows(n).T, 0.8", [0.8] * 4),
        ("disk_rejection", "tuple(rows(n).T), 0.8", [0.8] * 4),
    ],
)
def test_a_rejection_samplers_tally(task, expression, extras):
    columns = 2 if task == "disk_rejection" else 1
    reply = returning(expression, task, TOP).ask(*SIZES, columns=columns)
    assert reply.values.ravel().tolist() == [i + 0.5 for n in SIZES for i in range(n * columns)]
    assert reply.extras.tolist() == extras


@pytest.mark.parametrize(
    ("task", "expression", "draw"),
    [
        ("gamma_rejection", "0.5, 3", 0.5),
        ("gamma_rejection", "3, 0.5", 0.5),
        ("gamma_rejection", "np.array([0.5]), 3", 0.5),
        ("gamma_rejection", "{'x': 0.5, 'tries': 3}", 0.5),
        ("disk_rejection", "0.5, 0.25, 3", [0.5, 0.25]),
        ("disk_rejection", "(0.5, 0.25), 3", [0.5, 0.25]),
    ],
)
def test_the_tries_of_single_draws_are_summed(task, expression, draw):
    answer = Answer(f"{IMPORTS}def {task}(): return {expression}", task)
    reply = answer.ask(4, 1, 2, columns=np.size(draw))
    assert (reply.values.tolist(), reply.extras.tolist()) == ([draw] * 7, [12, 3, 6])


@pytest.mark.parametrize(
    ("expression", "dtype", "values"),
    [
        ("np.array([True, False])", np.int64, [1, 0]),
        ("[2.0, 3.0]", np.float64, [2, 3]),
        ("np.array([0.1, 1], np.float32)", np.float32, [np.float32(0.1), 1]),
        ("[2**62 + 1, -1]", np.int64, [2**62 + 1, -1]),
        ("[2**64 - 1, 1]", np.uint64, [2**64 - 1, 1]),
        ("[10**400, 1]", np.float64, [np.inf, 1]),
    ],
)
def test_numbers_keep_their_type_and_every_bit(expression, dtype, values):
    reply = returning(expression).ask(2, 2)
    assert (reply.values.dtype, reply.values.tolist()) == (dtype, values * 2)


def test_a_mask_or_the_rejects_beside_the_draws_are_no_tally():
    for second in ("[True] * n + [False]", "-column(3)"):
        reply = returning(f"column(n), {second}", "gamma_rejection", TOP).ask(5)
        assert reply.counts[0] == 5 and np.isnan(reply.extras[0])


def test_a_wrong_count_is_neither_trimmed_nor_padded():
    assert returning("(0.5 for _ in range(n + 1))").ask(4, 1).counts.tolist() == [5, 2]
    assert returning("[0.5] * (n - 1)").ask(4, 1).counts.tolist() == [3, 0]


def test_flat_pairs_come_back_flat_only_where_they_are_accepted():
    reply = returning("rng.random(2 * n)", "box_muller").ask(3, 1, columns=2)
    assert (reply.values.shape, reply.counts.tolist()) == ((8,), [6, 2])
    assert returning("rng.random(2 * n)", "disk_polar").failure(3, columns=2).kind == "shape"


def test_a_buffer_that_is_filled_again_is_copied():
    reply = returning("rng.random(out=buffer)", top="buffer = np.empty(2)").ask(2, 2)
    assert len(set(reply.values)) == 4


def test_a_sampler_may_change_its_arguments():
    source = "def discrete(values, probs):\n    values += 1\n    return values[0]"
    reply = Answer(source, "discrete").ask(2, 1, arguments={"values": [4, 5], "probs": [0.5, 0.5]})
    assert reply.values.tolist() == [5, 5, 5]


@pytest.mark.parametrize(
    ("expression", "words"),
    [
        ("print(n)", "returned None"),
        ("[0.5, None, None]", "2 of the 3 values returned are None"),
        ("['0.5'] * n", "text, such as '0.5'"),
        ("[(-1) ** 0.5] * n", "complex"),
        ("rng.random((n, 3))", "should have shape (5,), but it returned an array of shape (5, 3)"),
        ("rng.random(9), rng.random(9)", "2 separate arrays"),
        ("[[1, 2], [3]]", "differ in length"),
        ("rng.random", "a function"),
        ("range(10**15)", "1,000,000,000,000,000 values"),
    ],
)
def test_what_is_not_draws_is_explained(expression, words):
    failure = returning(expression).failure()
    assert failure.kind == "shape"
    assert words in failure.message


NESTED = st.recursive(
    st.none() | st.floats() | st.integers() | st.text(max_size=2) | st.complex_numbers(),
    lambda inner: (
        st.lists(inner, max_size=4)
        | st.lists(inner, max_size=4).map(tuple)
        | st.dictionaries(st.sampled_from(["x", "rate", "y"]), inner)
    ),
    max_leaves=8,
)


@settings(derandomize=True, database=None, deadline=None, max_examples=400)
@given(NESTED, st.integers(1, 3), st.integers(1, 3), st.booleans(), st.booleans())
def test_any_result_is_read_as_rows_or_refused(result, n, columns, rejection, singly):
    reader = Reader(rejection=rejection)
    try:
        values, _ = (
            reader.read_each([result] * n, columns) if singly else reader.read(result, n, columns)
        )
    except SamplerFailure as failure:
        assert failure.kind == "shape"
        return
    assert values.shape[1:] == ((columns,) if columns > 1 else ())
    assert values.dtype in (np.float64, np.int64, np.uint64)
