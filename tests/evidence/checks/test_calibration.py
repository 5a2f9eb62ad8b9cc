"""A short version of studies/calibration.py."""

from collections import Counter

import pytest

from studies import calibration


@pytest.fixture(scope="module")
def counts():
    work = calibration.jobs(900, calibration.SMALL_SIZES, seed=0)
    return sum(map(calibration.run_job, work), Counter())


def test_no_check_is_suspicious_more_often_than_it_says(counts):
    frame = calibration.table(counts)
    assert len(frame.groupby(level=0)) >= 30
    assert calibration.too_high(frame) == []
    assert calibration.too_high(frame.groupby(level=0).sum()) == []
    # All together they must be near uniform too: a battery that is never suspicious has no power.
    assert 0.002 < frame[0.01].sum() / frame[1.0].sum() < 0.01


def test_the_study_would_notice():
    five_times_too_often = Counter({("a", "light", 1.0): 2000, ("a", "light", 0.01): 100})
    assert calibration.too_high(calibration.table(five_times_too_often))
