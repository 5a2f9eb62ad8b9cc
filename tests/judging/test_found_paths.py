"""A process is found by its paths, under any name and in its author's own conventions."""

from tests.course.classes import by_id, harness, results, write

ASSIGNMENT = """\
[tasks.poisson_process]
cases = [{ rate = 2, horizon = 10 }]
draws = 8000
[tasks.markov_chain]
cases = [{ matrix = [[0.5, 0.4, 0.1], [0.3, 0.4, 0.3], [0.2, 0.3, 0.5]], start = 0 }]
draws = 8000
[tasks.brownian_motion]
cases = [{ horizon = 2, sigma = 1.5 }]
draws = 8000
[tasks.permutation]
cases = [{ size = 4 }]
hidden_cases = [{ size = 9 }]
draws = 8000
"""
HOMEWORK = """\
import numpy as np

lam, T = 2, 10
t = np.append(0, np.cumsum(np.random.exponential(1 / lam, 100)))
t = t[t <= T]

sums = np.cumsum([[0.5, 0.4, 0.1], [0.3, 0.4, 0.3], [0.2, 0.3, 0.5]], axis=1)
weather = [1]
for u in np.random.rand(100):
    weather.append(1 + np.searchsorted(sums[weather[-1] - 1], u))

def walks(T, sigma, steps, count):
    return np.cumsum(sigma * T / steps * np.random.randn(count, steps), axis=1)
W = walks(2, 1.5, 250, 20)

def mix(cards):
    return [cards[i] for i in np.argsort(np.random.rand(len(cards)))]
print(mix([3, 7, 8, 10, 11]))
"""


def test_scripts_tables_and_shuffles_are_found(tmp_path):
    write(tmp_path / "class", {"assignment.toml": ASSIGNMENT, "one.py": HOMEWORK})
    assert harness("grade", tmp_path / "class", "--out", tmp_path / "out", "--jobs", 1) == 0
    tasks = by_id(results(tmp_path / "out"))["one"]["tasks"]
    assert [(task["score"], task["slip"]) for task in tasks] == [
        (10, None),
        (10, None),
        (5, "variance_for_sd"),
        (10, None),
    ]
    assert tasks[-1]["called_as"] == "mix(cards=1 … size)"
