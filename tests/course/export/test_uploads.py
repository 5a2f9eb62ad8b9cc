import csv
import io
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from harness._cli import main
from harness._course.export.sheet import Sheet
from harness._results import TaskResult
from tests.course.export.sheets import CANVAS, MOODLE, marked, save_results

BLANK = ("", "", "")
ON_CANVAS = [marked("a", 20, "canvas", "101"), marked("b", 7.5, "canvas", "102")]
ON_MOODLE = [
    marked("a", 20, "moodle", "11", name="Élève Un", origin="Élève Un_11_assignsubmission_file_"),
    marked("b", 7.5, "moodle", "12", name="Student Two"),
]


@pytest.fixture
def export(tmp_path, monkeypatch, capsys):
    """Returns the filled sheet, or None after exit 2, and what was printed."""
    monkeypatch.chdir(tmp_path)

    def run(platform, sheet, submissions, *options, title="Homework 2"):
        data = sheet.encode() if isinstance(sheet, str) else sheet
        save_results(tmp_path / "reports", submissions, title)
        (tmp_path / "download.csv").write_bytes(data)
        status = main(["export", platform, "download.csv", *options])
        said, out = "".join(capsys.readouterr()), tmp_path / "reports" / f"{platform}.csv"
        assert (tmp_path / "download.csv").read_bytes() == data
        assert (status, out.exists()) in [(0, True), (2, False)]
        return out.read_bytes() if status == 0 else None, said

    return run


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    ("platform", "sheet", "submissions"),
    [("canvas", CANVAS, ON_CANVAS), ("moodle", MOODLE, ON_MOODLE)],
    ids=["canvas", "moodle"],
)
def test_only_the_marks_change(export, platform, sheet, submissions, encoding):
    filled, said = export(platform, sheet.format(*BLANK).encode(encoding), submissions)
    assert filled == sheet.format("20.00", "7.50", "").encode(encoding)
    assert "Rows with no submission, left alone (1):" in said


def test_semicolons_and_decimal_commas(export):
    sheet = "sep=;\nStudent;ID;HW (8)\nPoints Possible;;20,00\nUn, Élève;101;{}\nTwo, Student;102{}"
    filled, _ = export("canvas", sheet.format('""', ""), ON_CANVAS)
    assert filled.decode() == sheet.format('"20,00"', ";7,50")


def test_a_worksheet_in_another_language(export):
    sheet = (
        'ID,"Vollständiger Name",Matrikelnummer,Bewerter/in,Bewertung,Bestwertung,Änderbar\n'
        'Teilnehmer/in11,"Élève Un",501,,{},"20,00",Ja\n'
        'Teilnehmer/in12,"Student Two",502,,{},"20,00",Ja\n'
    )
    filled, _ = export("moodle", sheet.format("", ""), ON_MOODLE)
    assert filled.decode() == sheet.format('"20,00"', '"7,50"')


def test_a_column_must_be_chosen_when_several_could_be_meant(export):
    sheet = CANVAS.format(*BLANK)
    assert "'Quiz (7)', 'Homework 2 (8)'" in export("canvas", sheet, ON_CANVAS, title="")[1]
    assert "mean 'Homework 2 (8)'" in export("canvas", sheet, ON_CANVAS, "--column=Homwork 2")[1]
    assert export("canvas", sheet, ON_CANVAS, "--column=Current Score")[0] is None
    filled, _ = export("canvas", sheet, ON_CANVAS, "--column=8", title="")
    assert filled.decode() == CANVAS.format("20.00", "7.50", "")


@pytest.mark.parametrize("maximum", ["2.0E+01", "#REF!", ""])
def test_an_odd_maximum_does_not_send_the_marks_to_another_column(export, maximum):
    sheet = CANVAS.replace("5.00,20.00", f"20.00,{maximum}")
    filled, _ = export("canvas", sheet.format(*BLANK), ON_CANVAS)
    assert filled.decode() == sheet.format("20.00", "7.50", "")


def test_another_maximum_needs_a_decision(export):
    sheet = CANVAS.replace("20.00", "100.00")
    filled, said = export("canvas", sheet.format(*BLANK), ON_CANVAS)
    assert filled is None
    assert "out of 20 and the platform's maximum is 100" in said
    for option, marks in ("--scale", ("100.00", "37.50")), ("--no-scale", ("20.00", "7.50")):
        filled, said = export("canvas", sheet.format(*BLANK), ON_CANVAS, option)
        assert filled.decode() == sheet.format(*marks, "")
        assert "scaled" in said


def test_what_is_left_alone_or_replaced_is_listed(export):
    submissions = [marked("a", None, "canvas", "101"), marked("b", 9, "canvas", "102")]
    submissions += [marked("c", 0, "canvas", "103", attention=["Only a PDF."])]
    submissions += [marked("dropped", 5, "canvas", "999"), marked("other", 5, "moodle", "101")]
    filled, said = export("canvas", CANVAS.format("", "EX", "4.00"), submissions)
    assert filled.decode() == CANVAS.format("", "EX", "0.00")
    assert "Not graded, left alone (1):\n  Un, Élève (101)" in said
    assert "Submissions with no row (2):\n  dropped\n  other" in said
    for remark in "(102): excused", "4.00 becomes 0.00", "(103): Only a PDF.":
        assert remark in said


def test_plain_files_match_by_login_or_name_unless_there_is_a_doubt(export):
    submissions = [marked("eleve_un", 1), marked("S2", 2), marked("s3", 3), marked("0003", 4)]
    filled, said = export("canvas", CANVAS.format(*BLANK), submissions)
    assert filled.decode() == CANVAS.format("1.00", "2.00", "")
    assert "eleve_un is taken to be Un, Élève (101), by name" in said
    assert "(103): s3, 0003" in said


def test_held_work_gets_no_mark_and_no_page(export, tmp_path):
    tasks = [TaskResult(task="a", verdict="pass", score=9)]
    tasks.append(TaskResult(task="b", verdict="error", score=None))
    held = marked("b", None, "moodle", "12", name="Student Two", tasks=tasks)
    filled, said = export("moodle", MOODLE.format("", "3.00", ""), [ON_MOODLE[0], held])
    assert filled.decode() == MOODLE.format("20.00", "3.00", "")
    assert "1 submission held for you" in said
    assert "Student Two (12): b; the earlier mark of 3.00 stays" in said
    assert len(zipfile.ZipFile(tmp_path / "reports" / "moodle-feedback.zip").namelist()) == 1


def test_the_platforms_traps_are_said(export):
    late = [marked("a", 18, "canvas", "101", late=True, late_penalty=2)]
    assert "count twice" in export("canvas", CANVAS.format(*BLANK), late)[1]
    assert "count twice" not in export("canvas", CANVAS.format(*BLANK), ON_CANVAS)[1]
    _, said = export(
        "moodle", MOODLE.format(*BLANK).replace("20.00", "10"), ON_MOODLE, "--no-scale"
    )
    assert "Upload the worksheet first" in said
    assert "which Moodle skips (1):\n  Élève Un" in said


def test_moodles_feedback_zip(export, tmp_path):
    export("moodle", MOODLE.format(*BLANK), ON_MOODLE)
    with zipfile.ZipFile(tmp_path / "reports" / "moodle-feedback.zip") as archive:
        assert {name: archive.read(name) for name in archive.namelist()} == {
            "Élève Un_11_assignsubmission_file_/feedback.html": b"page of a",
            "Student Two_12_assignsubmission_file/feedback.html": b"page of b",
        }


@pytest.mark.parametrize(
    ("platform", "sheet", "options", "said"),
    [
        ("canvas", CANVAS, ["--out", "./download.csv"], "never changed"),
        ("canvas", CANVAS, ["--out", "reports/results.json"], "part of the report"),
        ("canvas", CANVAS, ["--out", "download.csv/x.csv"], "cannot write"),
        ("canvas", CANVAS, ["--results", "absent"], "run `harness grade` first"),
        ("canvas", CANVAS.replace(",10", ",90"), [], "no submission in reports matches"),
        ("canvas", MOODLE, [], "no columns Student and ID"),
        ("canvas", "", [], "no table"),
        ("canvas", "PK\x03\x04", [], "workbook"),
        ("moodle", "Student,ID\nUn,101\n", [], "no column of identifiers"),
        ("moodle", MOODLE.replace("Maximum grade", "Scale"), [], "on a scale"),
    ],
    ids=range(10),
)
def test_wrong_calls_write_nothing(export, platform, sheet, options, said):
    filled, printed = export(platform, sheet.format(*BLANK), ON_CANVAS, *options)
    assert filled is None
    assert said in printed


seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)


@seeded
@given(st.lists(st.sampled_from([*b'a,;"\r\n \xe9\xff\x00\x81']), max_size=40).map(bytes))
def test_any_sheet_is_written_back_byte_for_byte(tail):
    data = b"a,b,c\n" * 20 + tail
    assert Sheet(data).to_bytes() == data


@seeded
@given(
    st.lists(st.lists(st.text('aé,;"\n', max_size=4), min_size=3, max_size=3), max_size=4),
    st.sampled_from(",;\t"),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_one_cell_changes_as_the_csv_module_sees_it(others, delimiter, quoting):
    rows = [["x", "y", "z"], ["1", "", "3"], *others]
    text = io.StringIO(newline="")
    csv.writer(text, delimiter=delimiter, quoting=quoting).writerows(rows)
    sheet = Sheet(text.getvalue().encode())
    sheet.put(sheet.rows[0], 1, "7,50")
    rows[1][1] = "7,50"
    filled = io.StringIO(sheet.to_bytes().decode(), newline="")
    assert list(csv.reader(filled, delimiter=delimiter)) == rows
