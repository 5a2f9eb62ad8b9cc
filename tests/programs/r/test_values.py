"""What goes into a call, and what is read from its result, exactly."""

import numpy as np
import pytest

from tests.programs.r.programs import draw, failure_of


def test_arguments_are_doubles_vectors_and_matrices(r_sampler):
    sampler = r_sampler(
        """
        f <- function(n, size, i, m) {
          seen <- c(is.double(n), is.double(size), size, i, dim(m), m[1, 2])
          i[1] <<- 99
          seen
        }
        i <- 0
        """,
        parameters=("size", "i", "m"),
    )
    arguments = {"size": 2**40, "i": [0.1, 7], "m": [[1, 2, 3], [4, 5, 6]]}
    assert draw(sampler, 8, 8, arguments=arguments).values.tolist() == 2 * [
        *(1, 1, 2**40, 0.1, 7, 2, 3, 2)
    ]


def test_counts_are_as_returned_and_na_is_nan(r_sampler):
    reply = draw(r_sampler("f <- function(n, rate) c(1L, NA, 3L)[seq_len(n - 1)]"), 4, 1, 2)
    np.testing.assert_array_equal(reply.values + 0, [1, np.nan, 3, 1])
    assert reply.counts.tolist() == [3, 0, 1]


def test_a_reply_larger_than_one_part_comes_whole(r_sampler):
    reply = draw(r_sampler("f <- function(n, rate) seq_len(n)"), 2_200_000)
    np.testing.assert_array_equal(reply.values, np.arange(1, 2_200_001))


@pytest.mark.parametrize(
    "result",
    [
        "drop(cbind(1:n, -(1:n)))",
        "rbind(1:n, -(1:n))",
        "list(1:n, -(1:n))",
        "lapply(1:n, function(i) c(i, -i))",
        "data.frame(radius = 5, x = 1:n, y = -(1:n))",
        "drop(cbind(u = 0.5, x = 1:n, y = -(1:n)))",
        "complex(real = 1:n, imaginary = -(1:n))",
        "list(mean = c(0, 0), samples = cbind(1:n, -(1:n)))",
    ],
)
def test_small_calls_are_read_as_the_large_one_was(r_sampler, result):
    sampler = r_sampler(f"f <- function(n, rate) {result}")
    assert draw(sampler, 257, columns=2).values[-1].tolist() == [257, -257]
    reply = draw(sampler, 1, 2, columns=2)
    assert reply.values.tolist() == [[1, -1], [1, -1], [2, -2]]
    assert reply.counts.tolist() == [1, 2]


def test_flat_pairs_come_back_flat(r_sampler):
    reply = draw(r_sampler("f <- function(n, rate) 1:(2 * n)", flat_pairs=True), 3, 1, columns=2)
    assert reply.values.tolist() == [1, 2, 3, 4, 5, 6, 1, 2]
    assert reply.counts.tolist() == [6, 2]


@pytest.mark.parametrize(
    ("definition", "extras"),
    [
        ("function(n) list(4 * n, rep(0.5, n))", [4, 8]),
        ("function(n) list(x = rep(0.5, n), M = 4, theory = 0.3, acc.rate = 0.25)", [0.25, 0.25]),
        ("function(n) list(accepted = n, rejected = 3 * n, values = rep(0.5, n))", [4, 8]),
        ("function(n) list(x = rep(0.5, n), count = n + 1, total = 4 * n)", [4, 8]),
        ("function(n) list(x = rep(0.5, n), acceptance_rate = 25)", [0.25, 0.25]),
        ("function(n) replicate(n, c(x = 0.5, tries = 4))", [4, 8]),
        ("function(n) lapply(1:n, function(i) list(4, 0.5))", [4, 8]),
        ("function(n) list(draws = rep(0.5, n), proposals = runif(4 * n))", [4, 8]),
        ("function(n) list(x = runif(3 * n), y = rep(0.5, n), total = 4 * n)", [4, 8]),
        ("function(n) data.frame(draw = rep(0.5, n), tries = 4)", [4, 8]),
        ("function(n) list(sample = rep(0.5, n), mean = 0.5)", [np.nan, np.nan]),
        ("function() c(4, 0.5)", [4, 8]),
        ("function() structure(0.5, tries = 4)", [4, 8]),
    ],
)
def test_the_effort_of_a_rejection_sampler(r_sampler, definition, extras):
    sampler = r_sampler(f"f <- {definition}", parameters=(), rejection=True)
    draw(sampler, 257)
    reply = draw(sampler, 1, 2)
    assert reply.values.tolist() == [0.5, 0.5, 0.5]
    np.testing.assert_array_equal(reply.extras, extras)


def test_a_function_of_one_uniform_is_not_given_many(r_sampler):
    reply = draw(r_sampler("f <- function(u, rate) u + min(u)"), 5, record_uniforms=True)
    np.testing.assert_array_equal(reply.values, 2 * reply.uniforms)


@pytest.mark.parametrize(
    ("result", "columns", "said"),
    [
        ("for (i in 1:n) i", 1, "nothing (NULL)"),
        ('rep("heads", n)', 1, 'text, such as "heads"'),
        ("matrix(0, n, 3)", 2, "a 5 x 3 matrix, where a matrix with one row for each draw and 2"),
        ("list(a = 1:n, b = 1:n)", 1, "a list of a, b"),
    ],
)
def test_a_result_of_the_wrong_shape_is_described(r_sampler, result, columns, said):
    failure = failure_of(r_sampler(f"f <- function(n, rate) {result}"), columns=columns)
    assert failure.kind == "shape"
    assert said in failure.message
