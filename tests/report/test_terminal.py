import io

from rich.console import Console

from harness._evidence.diagnosis.codes import CODES
from harness._report import terminal
from tests.report.examples import failed, hostile_class, large_class, small_class


def lines(what, width=100):
    return [" ".join(line.split()) for line in terminal.as_text(what, width).splitlines()]


def test_class_summary_has_marks_mistakes_concerns_and_guards():
    assert {
        "5 submissions: median 8.25 of 20, 1 with full marks, 1 not graded.",
        "right 20 / 20",
        "in_r not graded",
        f"exponential 1 / 4 {CODES['reciprocal_parameter']} (2)",
        "pdf_only: It holds no code, only essay.pdf.",
        "Guards in force: files.",
        "Guards NOT in force: network.",
    } <= set(lines(terminal.class_summary(small_class())))


def test_a_large_class_fits_on_a_screen():
    assert len(lines(terminal.class_summary(large_class(200, 10)))) < 25


def test_feedback_has_the_mistake_the_error_and_the_judgement():
    assert {
        "◐ exponential Partly right, 8 / 10",
        "Your draws average 2.50; they should average 0.40.",
        "The instructor set this mark; the checks gave 5.",
        "Instructor's comment: Nearly there.",
        "NameError: chol",
        "late #2: 6.5 / 20",
        "Late: 1.5 points taken off.",
    } <= set(lines(terminal.feedback(small_class().submissions[2])))


def test_feedback_keeps_hidden_cases_hidden():
    assert "77.7" not in terminal.as_text(terminal.feedback(small_class().submissions[1]))


def test_check_summary_puts_failures_first():
    shown = lines(terminal.check_summary("mine", failed(score=0)))
    assert shown[0] == "✗ Failed mine (100,000 draws)"
    assert shown[4:7] == [
        "✗ ks < 1e-12 rate = 2.5: largest gap 0.59",
        "Passed: support.",
        "Skipped: acceptance.",
    ]


def test_the_command_to_repeat_is_never_wrapped():
    assert f"To repeat: {failed().repeat}" in lines(terminal.check_summary("", failed()), width=30)


def test_students_text_is_neither_markup_nor_an_escape():
    run = hostile_class("[/bold]:smile:\x1b[2J")
    [one] = run.submissions
    parts = terminal.feedback(one), terminal.check_summary(one.id, one.tasks[0])
    for part in (terminal.class_summary(run), *parts):
        text = terminal.as_text(part)
        assert "[/bold]:smile:" in text
        assert "\x1b" not in text


def test_an_ascii_terminal_gets_what_it_can_show():
    file = io.TextIOWrapper(io.BytesIO(), encoding="ascii")
    terminal.show(terminal.feedback(small_class().submissions[0]), Console(file=file))
    file.seek(0)
    assert "Zo? Right: 20 / 20" in file.read()
