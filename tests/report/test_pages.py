import subprocess
import sys

from msgspec.structs import replace

from harness._report import pages
from tests.report.examples import (
    failed,
    hostile_class,
    run_of,
    small_class,
    submission,
    without_draws,
)


def test_a_students_page_goes_from_mark_to_mistake_to_plot_to_code():
    page = pages.student_page(run_of(), submission("one", failed()))
    landmarks = [
        'class="total">5<',
        "should average 0.40",
        'class="excess"',
        "np.log(u)",
        "p-value",
    ]
    places = [page.index(landmark) for landmark in landmarks]
    assert places == sorted(places)


def test_what_is_for_the_instructor_is_on_the_class_page_only():
    run = replace(small_class(), notes=["An override names nobody."])
    students = "".join(pages.student_page(run, one) for one in run.submissions[1:])
    for secret in "77.7", "Look.", "essay.pdf", "An override names nobody.", "Zoë":
        assert secret in pages.class_page(run)
        assert secret not in students


def test_overrides_comments_and_penalties_show_as_such():
    run = small_class()
    page = pages.student_page(run, run.submissions[2])
    assert "Late: 1.5 points taken off." in page
    assert "The instructor set this mark; the checks gave 5." in page
    assert "Nearly there." in page
    assert "Changed from 5 to 8. “Nearly there.”" in pages.class_page(run)


def test_an_override_of_what_was_not_graded_shows_too():
    run = run_of(submission("a", without_draws("t", "error", "No R.", score=7, overridden=True)))
    assert "The instructor set this mark." in pages.student_page(run, run.submissions[0])
    assert "Changed from not graded to 7." in pages.class_page(run)


def test_backticks_in_a_message_become_code():
    page = pages.check_page("", failed(summary="Is `a < b` true?"))
    assert "Is <code>a &lt; b</code> true?" in page


def test_not_graded_is_not_shown_as_zero():
    run = small_class()
    page = pages.student_page(run, run.submissions[3])
    assert "Not fully graded yet" in page
    assert "0 / 10" not in page


def test_a_class_with_nobody_graded_or_nobody_at_all_has_a_page():
    assert "1 not graded" in pages.class_page(run_of(small_class().submissions[3]))
    assert "Homework 2" in pages.class_page(run_of())


def test_half_a_character_in_a_file_name_can_be_written():
    run = hostile_class()
    one = replace(run.submissions[0], files=["caf\udce9.py"])
    assert "caf\ufffd.py".encode() in pages.student_page(run, one).encode()


def test_a_students_page_needs_no_heavy_library():
    code = "import sys, harness._report.pages; print({'numpy', 'pandas'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
