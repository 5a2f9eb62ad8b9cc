import csv

import pytest

from harness._report import overview, tables
from tests.report.examples import (
    failed,
    hostile_class,
    large_class,
    passed,
    run_of,
    small_class,
    submission,
)


def written(write, run, folder):
    write(run, folder / "table.csv")
    with (folder / "table.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_gradebook_has_marks_penalties_and_overrides():
    book = tables.gradebook(small_class()).set_index("id")
    late = book.loc["late #2", ["score", "exponential", "mvn_cholesky", "late_penalty"]]
    assert late.tolist() == [6.5, 8, 0, 1.5]
    assert book.index[book["overridden"]].tolist() == ["late #2"]
    assert book.index[book["score"].isna()].tolist() == ["in_r"]


def test_not_graded_is_blank_and_no_answer_is_zero(tmp_path):
    rows = {row["id"]: row for row in written(tables.write_gradebook, small_class(), tmp_path)}
    assert (rows["in_r"]["score"], rows["in_r"]["exponential"]) == ("", "")
    assert (rows["pdf_only"]["score"], rows["pdf_only"]["exponential"]) == ("0", "0")


def test_the_file_tells_excel_that_it_is_utf8(tmp_path):
    assert written(tables.write_gradebook, small_class(), tmp_path)[0]["name"] == "Zoë Right"
    assert (tmp_path / "table.csv").read_bytes().startswith(b"\xef\xbb\xbfid,")


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1", "@SUM(A1)", "\t=1", ' =A1,"x"\n=2'])
def test_formulas_stay_text_in_cells_and_headers(text, tmp_path):
    [row] = written(tables.write_gradebook, hostile_class(text), tmp_path)
    assert {row[column] for column in ("id", "name", "platform_id", "comment")} == {"'" + text}
    assert row["'" + text] == "5"
    check = written(tables.write_checks, hostile_class(text), tmp_path)[0]
    assert {check[column] for column in ("id", "task", "check", "where", "detail")} == {"'" + text}


def test_checks_written_in_batches_match_the_table(tmp_path):
    run = large_class(250, 2)
    rows, table = written(tables.write_checks, run, tmp_path), tables.checks(run)
    assert len(rows) == sum(len(task.checks) for s in run.submissions for task in s.tasks)
    assert [[row["id"], row["check"]] for row in rows] == table[["id", "check"]].values.tolist()


def test_a_task_named_like_a_column_gets_its_own():
    book = tables.gradebook(run_of(submission("a", passed("score", score=3), passed())))
    assert (book["score"][0], book["score (task)"][0]) == (13, 3)


def test_an_empty_run_still_has_headers(tmp_path):
    assert written(tables.write_checks, run_of(), tmp_path) == []
    assert (tmp_path / "table.csv").read_text("utf-8-sig").startswith("id,task,verdict,check,")


def test_marks_and_pass_rates_leave_out_the_ungraded():
    marks = overview.marks(small_class())
    assert (marks.graded, marks.median, marks.full) == (4, 8.25, 1)
    assert [share for share, count in marks.spread.items() if count] == [0, 30, 50, 100]
    assert [(task.pass_rate, task.mean) for task in overview.tasks(small_class())] == [
        (0.25, 5.75),
        (0.25, 3.75),
    ]


def test_a_mistakes_example_is_one_that_kept_its_plot():
    [mistake] = overview.tasks(small_class())[0].mistakes
    assert (mistake.count, mistake.by.id) == (2, "late #2")


def test_the_typical_plot_is_one_that_shows_a_fault():
    right_law = failed(code="library_sampler", plots=passed().plots)
    run = run_of(submission("a", right_law), submission("b", right_law), submission("c", failed()))
    [task] = overview.tasks(run)
    assert ([m.count for m in task.mistakes], task.illustrated.by.id) == ([2, 1], "c")


def test_concerns_are_grouped_by_reason():
    concerns = {
        c.reason: (list(c.submissions), list(c.tasks)) for c in overview.concerns(small_class())
    }
    assert concerns == {
        "Look.": (["slip"], ["mvn_cholesky"]),
        "R is not installed.": (["in_r"], ["exponential", "mvn_cholesky"]),
        "It holds no code, only essay.pdf.": (["pdf_only"], []),
    }
