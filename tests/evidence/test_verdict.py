"""The staged retest, driven by checks whose p-values are given."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from harness._evidence import verdict
from harness._evidence.checks.draws import Draws
from harness._evidence.checks.evidence import Check, approximate, proven

BUDGET = 1e-8


def scripted(p_values, evidence=approximate, budget=BUDGET, most=4):
    """Each stage's draws are the p-value that the check then reports."""
    check = Check("scripted", "law", lambda draws: draws.values[0], lambda p: evidence(p, str))
    growths = []

    def draw(stage, growth):
        growths.append(growth)
        return [Draws.of(np.full(min(growth, most), p)) for p in p_values[stage : stage + 1]]

    experiment = verdict.Experiment([check], draw, budget)
    experiment.first_look()
    experiment.retest()
    experiment.settle(experiment.failed)
    return experiment, growths


@pytest.mark.parametrize(
    ("p_values", "status", "growths"),
    [
        ([0.002], "pass", [1]),
        ([1e-300, 0.5], "pass", [1, 1]),
        ([5e-4, 5e-4], "pass", [1, 4]),
        ([5e-4, 1e-5, 0.3], "pass", [1, 4, 4]),
        ([5e-4, 1e-20, 1e-5], "fail", [1, 4, 1]),
    ],
)
def test_only_repeated_suspicion_fails(p_values, status, growths):
    experiment, seen = scripted(p_values)
    assert (experiment.outcomes[0].status, seen) == (status, growths)


def test_a_proven_bound_fails_at_once_only_within_its_budget():
    assert scripted([1e-9], proven)[0].failed
    assert not scripted([9e-9, 0.5], proven)[0].failed


@pytest.mark.parametrize(("p_values", "most"), [([1e-300, 1e-300], 4), ([5e-4, 0.5], 2)])
def test_a_suspicion_that_is_not_retested_in_full_neither_fails_nor_clears(p_values, most):
    (outcome,) = scripted(p_values, most=most)[0].outcomes
    assert outcome.unsettled and outcome.status == "skip"


def test_a_short_retest_can_confirm():
    assert scripted([5e-4, 1e-5, 1e-5], most=1)[0].failed


@settings(derandomize=True, database=None, deadline=None)
@given(
    st.floats(1e-15, 0.5),
    st.integers(1, 1000),
    st.sampled_from([verdict.FIRST_LEVEL, verdict.EAGER_LEVEL]),
)
def test_the_levels_add_up_to_no_more_than_the_budget(budget, checks, first_level):
    first, retest = verdict.SAFETY * first_level, verdict.SAFETY * verdict.RETEST_LEVEL
    at_once = verdict.at_once_level(budget, checks)
    chain = first * retest ** verdict.retests_needed(budget, checks, first_level)
    assert checks * (at_once * (1 + first / (1 - retest)) + chain) <= budget * (1 + 1e-9)
    blocks, level = verdict.blocks_needed(budget, checks)
    assert checks * (at_once + (verdict.SAFETY * level) ** blocks) <= budget * (1 + 1e-9)
    assert level >= verdict.RETEST_LEVEL * (1 - 1e-9)


@pytest.mark.parametrize(
    ("p_values", "status"), [([1e-5] * 3, "fail"), ([1e-300, 1e-300, 0.1], "pass")]
)
def test_fixed_draws_must_be_suspicious_in_every_block(p_values, status):
    check = Check(
        "scripted", "law", lambda draws: [draws.values[0]], lambda ps: approximate(min(ps), str)
    )
    blocks = [[Draws.of(np.array([p]))] for p in p_values]
    assert verdict.judge_fixed([check], blocks, BUDGET)[0].status == status
