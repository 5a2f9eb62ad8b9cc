"""Code that chooses its own size is run again until there are draws enough."""

from dataclasses import replace

import numpy as np
import pytest

from harness._judging.judge import judge_task
from harness._sampling import Found, Reply, SamplerFailure
from harness._tasks.catalogue import CATALOGUE

DRAWS = 10_000


class Script:
    """`run(rng)` gives one run's values. Its time is counted, so no real clock enters."""

    def __init__(self, run, seconds=0.0, seed=None):
        self.run, self.seconds, self.seed, self.left = run, seconds, seed, 30.0

    def start(self):
        return Found(called_as="x", own_size=True)

    def seconds_left(self):
        return max(self.left, 0)

    def take_output(self):
        return ""

    def draw(self, request):
        self.left -= self.seconds * len(request.sizes)
        if self.left < 0:
            raise SamplerFailure("timeout", "It ran out of time.")
        rng, seeded = np.random.default_rng(request.seed), self.seed is not None
        obeyed = seeded and not request.ignore_seeds
        runs = [
            self.run(np.random.default_rng(self.seed) if obeyed else rng) for _ in request.sizes
        ]
        counts = np.array([len(run) for run in runs])
        return Reply(
            values=np.concatenate(runs),
            counts=counts,
            extras=np.full(len(runs), np.nan),
            consumed=2 * counts,
            proposed=0 * counts,
            seeded="set.seed(1)" * seeded,
        )


def judged(run, task="exponential", case=None, **options):
    cases = [case or {"rate": 1.0}] if CATALOGUE[task].parameters else [{}]
    spec = replace(CATALOGUE[task], cases=cases, draws=DRAWS, required_method="any")
    return judge_task(spec, Script(run, **options), seed=1, with_plots=False)


def of_size(size, scale=1.0):
    return lambda rng: rng.exponential(scale, size)


@pytest.mark.parametrize("size", [1, 10, 1000, 200_000])
def test_any_size_has_the_power_of_a_function(size):
    right = judged(of_size(size))
    assert right.verdict == "pass" and right.draws >= DRAWS
    assert judged(of_size(size, 1.1)).slip == "scaled"


def test_runs_may_differ_in_size_and_be_empty():
    assert judged(lambda rng: rng.exponential(1, rng.integers(4))).verdict == "pass"


def test_small_runs_of_a_discrete_law_or_of_pairs_pass():
    coins = judged(lambda rng: 1 * (rng.random(3) < 0.04), "bernoulli", {"p": 0.04})
    assert coins.verdict == "pass"
    assert judged(lambda rng: rng.normal(size=1), "box_muller").verdict == "pass"


def test_a_fault_within_small_runs_still_shows():
    def mirrored(rng):
        u = rng.random(10)
        return -np.log(np.concatenate([u, 1 - u]))

    assert judged(mirrored).slip == "dependent_draws"


def test_an_empty_variable_is_held():
    result = judged(of_size(0))
    assert result.score is None and "no draws" in result.attention[0]


@pytest.mark.parametrize("size", [1, 30])
def test_a_seed_in_a_script_costs_neither_marks_nor_power(size):
    right = judged(of_size(size), seed=1)
    assert right.verdict == "pass" and right.draws >= DRAWS
    assert judged(of_size(size, 1.1), seed=1).slip == "scaled"


def test_a_few_draws_that_never_change_are_held():
    assert judged(lambda rng: np.random.default_rng(0).exponential(1, 30)).score is None


@pytest.mark.parametrize(("size", "seconds"), [(100, 1.0), (10_000, 12.0)])
def test_a_slow_script_passes_where_it_can(size, seconds):
    assert judged(of_size(size), seconds=seconds).verdict == "pass"
    assert judged(of_size(size, 2), seconds=seconds).verdict == "fail"
