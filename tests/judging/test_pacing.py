"""Slow is not wrong. Time here is a count of the work asked for, so no real clock enters."""

import pytest

from harness._sampling import SamplerFailure
from tests.judging.judged import judged

RIGHT = "return -np.log(rng.random(n)) / rate"
SORTED = "return np.sort(-np.log(rng.random(n)) / rate)"


class Costly:
    def __init__(self, answer, cost, most=float("inf")):
        self.answer, self.cost, self.most, self.left = answer, cost, most, 30.0
        self.start, self.take_output = answer.start, answer.take_output

    def seconds_left(self):
        return self.left

    def draw(self, request):
        if max(request.sizes) > self.most:
            raise SamplerFailure("memory", "It ran out of memory.")
        self.left -= sum(map(self.cost, request.sizes))
        if self.left < 0:
            raise SamplerFailure("timeout", "It ran out of time.")
        return self.answer.draw(request)


def at_cost(body, cost, **options):
    return judged(
        "exponential", body, wrap=lambda answer: Costly(answer, cost, **options), draws=100_000
    )


COSTS = {
    "1 ms a draw": lambda n: 1e-3 * n,
    "10 ms a draw": lambda n: 0.01 * n,
    "a table built on every call": lambda n: 0.25,
    "a large table built on every call": lambda n: 1.5,
    "very quadratic": lambda n: 1e-6 * n * n,
    "quadratic": lambda n: 1e-7 * n * n,
    "mildly quadratic": lambda n: 5e-9 * n * n,
}


@pytest.mark.parametrize("cost", COSTS)
def test_a_slow_right_sampler_passes(cost):
    assert at_cost(RIGHT, COSTS[cost]).verdict == "pass"


def test_fewer_draws_give_a_coarser_statement():
    fast, slow = at_cost(RIGHT, lambda n: 0), at_cost(RIGHT, COSTS["1 ms a draw"])
    assert "100,000 draws" in fast.summary and "above 0.02 " in fast.summary
    assert "2,500 draws" in slow.summary and "above 0.13 " in slow.summary


def test_a_cost_for_each_call_does_not_cut_the_draws():
    assert "100,000 draws" in at_cost(RIGHT, COSTS["a table built on every call"]).summary


def test_a_slow_wrong_sampler_is_still_retested_to_the_end():
    assert at_cost(SORTED, COSTS["1 ms a draw"]).slip == "dependent_draws"


@pytest.mark.parametrize("cost", ["10 ms a draw", "a large table built on every call"])
def test_slowness_hides_no_wrong_scale(cost):
    assert at_cost(RIGHT + " * 1.25", COSTS[cost]).slip == "scaled"


@pytest.mark.parametrize("cost", [lambda n: 0.03 * n, lambda n: 9.0])
def test_too_slow_to_judge_is_held(cost):
    result = at_cost(RIGHT, cost)
    assert (result.verdict, result.score) == ("error", None) and result.attention


def test_a_call_that_never_ends_is_out_of_time():
    result = at_cost(RIGHT, lambda n: 99 * (n == 1))
    assert (result.verdict, result.score) == ("timeout", 0)


def test_recursion_on_n_gets_smaller_calls():
    body = "return [-math.log(rng.random()) / rate] + exponential(n - 1, rate, rng) if n else []"
    result = judged("exponential", body, draws=4000)
    assert result.verdict == "pass" and "recurses" in result.notes[0]
    assert judged("exponential", "return exponential(n, rate, rng)").verdict == "error"


def test_a_sure_failure_stops_the_draws():
    loop = "return [-math.log(rng.random()) * rate for _ in range(n)]"
    result = judged("exponential", loop, draws=100_000)
    assert result.slip == "reciprocal_parameter" and result.draws <= 20_000


def test_a_hungry_sampler_is_asked_for_less_at_once():
    result = at_cost(RIGHT, lambda n: 0, most=2000)
    assert result.verdict == "pass" and result.draws >= 300_000
    assert at_cost(RIGHT, lambda n: 0, most=100).verdict == "error"


def test_noise_in_short_timings_changes_nothing():
    stalls = iter([0.1, 0.1, 0.05])
    assert at_cost(RIGHT, lambda n: next(stalls, 0)) == at_cost(RIGHT, lambda n: 0)
