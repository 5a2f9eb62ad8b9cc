"""Whole results, and an argument that differs from call to call, through real workers."""

from contextlib import closing

import numpy as np
import pytest

from harness._contract import Contract
from harness._parts import IN_PARTS, PerCall, Tallied, parts_of
from harness._programs.sandbox.sampler import open_sampler
from harness._sampling import Limits, Program, Reply, Request, SamplerFailure, SourceFile

SOURCES = {
    "python": """
import numpy as np
def walk(form, f, start):
    x = f(start[0] + np.arange(start[1]))
    rows = [[each, -each] for each in x]
    return [list(x), {"x": x, "note": "text", "k": 7}, rows, (x, 7), {"a": 1.5, "se": 2}][form]
""",
    "r": """
walk <- function(form, f, start) {
  x <- f(start[1] + seq_len(start[2]) - 1)
  switch(form + 1, if (length(x)) x, list(x = x, note = "text", k = 7), cbind(x, -x), list(x, 7),
         c(a = 1.5, se = 2))
}
""",
}
VALUES = [2, 4, 6, 20, 22]
EXPECTED = [
    [("", VALUES)],
    [("x", VALUES), ("k", [7, 7, 7])],
    [("", [sign * value for value in VALUES for sign in (1, -1)])],
    [("", VALUES), ("", [7, 7, 7])],
    [("a", [1.5] * 3), ("se", [2] * 3)],
]


@pytest.mark.parametrize("language", SOURCES)
def test_each_call_has_its_own_start_and_comes_back_whole(language):
    path = "a.R" if language == "r" else "a.py"
    program = Program((SourceFile(path, language, SOURCES[language]),))
    contract = Contract(task="walk", function="walk", parameters=("form", "f", "start"))
    given = {
        "f": Tallied("2x", "lambda x: 2 * x", "function(x) 2 * x"),
        "start": PerCall(np.array([[1.0, 3], [5, 0], [10, 2]])),
    }
    with closing(open_sampler(program, contract, Limits())) as sampler:
        for form, expected in enumerate(EXPECTED):
            arguments = {**given, "form": form}
            reply = sampler.draw(
                Request(arguments=arguments, sizes=(9, 9, 9), seed=1, columns=IN_PARTS)
            )
            parts = parts_of(reply)
            assert [(part.label, part.values.tolist()) for part in parts] == expected
            assert parts[0].rows.tolist() == ([3, 0, 2] if form < 4 else [1, 1, 1])
            assert reply.proposed.tolist() == [3, 0, 2]


def test_garbled_results_are_refused_or_read_within_bounds():
    rng = np.random.default_rng(0)
    refused = 0
    for _ in range(300):
        values = np.array([2.0, 2, 1, 1, 1, 1, 10, 0.5, 0.6, 7] * 2)
        values[rng.integers(20)] = rng.choice([np.nan, np.inf, -1, 0, 3, 1e18])
        counts = np.array([10, 10])
        reply = Reply(values=values, counts=counts, extras=values, consumed=counts, proposed=counts)
        try:
            assert sum(part.values.size for part in parts_of(reply)) == 6
        except SamplerFailure:
            refused += 1
    assert 0 < refused < 300
