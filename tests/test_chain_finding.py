"""Chains and estimators under their authors' own names, beside others that are not the answer."""

import harness
from tests.course.classes import write

ASSIGNMENT = """
[tasks.laplace_chain]
kind = "chain"
density = "exp(-abs(x))"
draws = 10000

[tasks.plain]
kind = "estimator"
integrand = "exp(x)"
support = [0, 1]

[tasks.antithetic]
kind = "estimator"
integrand = "exp(x)"
support = [0, 1]
variance_ratio = 0.5
"""
HOMEWORK = """
import numpy as np

def one_move(sd, x0):
    y = np.random.normal(x0, sd)
    return y if np.random.rand() < np.exp(abs(x0) - abs(y)) else x0

def for_the_normal(N, x0):
    xs = [x0]
    for y in np.random.normal(0, 2, N):
        xs.append(y if np.random.rand() < np.exp(3 * (xs[-1] ** 2 - y**2) / 8) else xs[-1])
    return xs

def plain_mean(m):
    terms = np.exp(np.random.rand(m))
    return terms.var(), terms.mean()

def antithetic_mean(m):
    u = np.random.rand(m)
    return np.mean(np.exp(u) + np.exp(1 - u)) / 2

print(one_move(2.0, 0.5), np.mean(for_the_normal(300, 0.0)), plain_mean(500), antithetic_mean(500))
"""


def test_each_is_found_and_read_as_it_comes(tmp_path):
    write(tmp_path, {"assignment.toml": ASSIGNMENT, "hw.py": HOMEWORK})
    tasks = harness.grade(tmp_path, jobs=1).results["submissions"][0]["tasks"]
    assert [(task["verdict"], task["called_as"].partition(")")[0]) for task in tasks] == [
        ("pass", "one_move(sd=2, x0=start"),
        ("pass", "plain_mean(m=n"),
        ("pass", "antithetic_mean(m=n"),
    ]
