import pytest

from harness._evidence.diagnosis.codes import CODES
from harness._report import words
from tests.report.examples import failed, passed, submission, without_draws


@pytest.mark.parametrize(
    ("task", "state", "headline"),
    [
        (passed(), "pass", ""),
        (passed(score=0, computed_score=10), "pass", ""),
        (failed(), "part", CODES["reciprocal_parameter"]),
        (failed(score=10), "pass", ""),
        (failed(code="new_kind_of_slip", score=0), "fail", "New kind of slip"),
        (failed(diagnosis=[], score=10, computed_score=0), "fail", "The draws fail a check"),
        (without_draws("t", "error", "", traceback="x"), "error", "The code stopped with an error"),
        (without_draws("t", "error", "A string."), "error", "The code gave no usable draws"),
        (without_draws("t", "error", "No R.", score=None), "ungraded", ""),
        (without_draws("t", "error", "No R.", score=7, overridden=True), "manual", ""),
    ],
)
def test_state_and_headline_tell_what_was_found(task, state, headline):
    assert (words.state(task), words.headline(task)) == (state, headline)


@pytest.mark.parametrize(
    ("share", "text"),
    [(0, "0%"), (1e-7, "under 0.001%"), (0.0025, "0.25%"), (0.999, "over 99%"), (1, "100%")],
)
def test_only_none_and_all_read_as_0_and_100_percent(share, text):
    assert words.percent(share) == text


def test_points_drop_needless_digits():
    values = [0, 100, 7.5, 10 / 3, None]
    assert [words.points(value) for value in values] == ["0", "100", "7.5", "3.33", "–"]


def test_printable_keeps_layout_and_accents_but_no_controls():
    text = "\x1b[31mZoë\x1b[0m\r\n\t\x1b]0;title\x07\u202e\udce9"
    assert words.printable(text) == "Zoë\n\t\ufffd]0;title\ufffd\ufffd\ufffd"


def test_adjustments_name_the_penalty_and_the_override():
    assert words.adjustments(submission("a", passed(), late=True, late_penalty=1)) == [
        "Late: 1 point taken off."
    ]
    assert words.adjustments(submission("a", passed(), score=3, computed_score=10)) == [
        "The instructor set this total; the checks gave 10."
    ]
