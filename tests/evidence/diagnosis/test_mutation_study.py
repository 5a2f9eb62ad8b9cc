"""The mutation study makes, sorts and counts its mutants rightly."""

import numpy as np
from scipy import stats

from harness._targets.adapt import as_target
from harness._tasks.catalogue import CATALOGUE
from studies.mutation import baselines, report
from studies.mutation.edits import mutants_of
from studies.mutation.equivalent import REASONS
from studies.mutation.grading import grade


def test_every_task_has_mutants_and_every_rule_still_covers_one():
    mutants = [mutant for task in CATALOGUE for mutant in mutants_of(task)]
    assert {mutant.task for mutant in mutants} == set(CATALOGUE)
    rules = [rule for rules in REASONS.values() for rule in rules]
    assert [rule for rule in rules if not any(map(rule.covers, mutants))] == []


def test_mutants_meet_their_fates_in_the_sandbox():
    fates = {
        "loc - scale": "passed",
        "tan(3.14 *": "caught",
        "scale + np.tan": "caught",
    }
    mutants = [next(one for one in mutants_of("cauchy") if piece in one.after) for piece in fates]
    graded = [grade(mutant, seed=0) for mutant in mutants]
    assert [one.fate for one in graded] == list(fates.values())
    assert [one.baselines["DKW band in every case, at 1e-6 in all"] for one in graded[1:]] == [
        False,
        True,
    ]
    assert "| **all** | 2 | 2 (100.0%) |" in "\n".join(report.lines(graded))


def test_the_baseline_is_scipys_test_where_that_is_valid_and_is_fair_at_atoms():
    rng = np.random.default_rng(0)
    draws = rng.normal(size=5_000)
    distance = baselines.scaled_distance(draws, 5_000, as_target(stats.norm()), seed=0)
    assert np.isclose(distance, stats.kstest(draws, stats.norm.cdf).statistic * 5_000**0.5)
    counts, target = rng.poisson(3, 5_000), as_target(stats.poisson(3))
    assert not baselines.dkw_rejects(baselines.scaled_distance(counts, 5_000, target, 1), 1)
    assert baselines.dkw_rejects(baselines.scaled_distance(counts + 1, 5_000, target, 1), 1)
