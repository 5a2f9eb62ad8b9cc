"""Which assignment, overrides and submissions a call means."""

import shlex
import shutil
from pathlib import Path

import pytest

from harness._course.inputs import read_inputs
from harness._course.marks.repeat import Repeater
from harness._course.options import Options
from harness._errors import HarnessError
from tests.course.classes import OWN_TASKS, RIGHT, write

OWN = {"assignment.toml": "own_tasks = 'own.py'", "own.py": OWN_TASKS}


def read(*paths, **options):
    return read_inputs(Options(paths=paths, **options))


def ids(inputs):
    return [submission.id for submission in inputs.submissions]


def test_the_instructors_files_and_reports_are_not_submissions(tmp_path):
    report = {"old/.harness/pages.json": "", "old/index.html": "", "new/notes.txt": ""}
    write(tmp_path, {"a.py": RIGHT, "overrides.toml": "", **OWN, **report})
    inputs = read(tmp_path, out=tmp_path / "new")
    assert ids(inputs) == ["a"]
    assert inputs.overrides_path == tmp_path / "overrides.toml"
    assert {tmp_path, tmp_path / "own.py", tmp_path / "new"} <= set(inputs.private)


def test_a_report_written_into_the_class_folder_itself(tmp_path):
    write(tmp_path, {"a.py": RIGHT, "index.html": "", "students/a.html": "", "checks.csv": ""})
    assert ids(read(tmp_path, out=tmp_path)) == ["a"]


def test_pages_never_go_among_the_submissions(tmp_path):
    write(tmp_path, {"students/a.py": RIGHT})
    with pytest.raises(HarnessError, match="choose another --out"):
        read(tmp_path / "students", out=tmp_path)


def test_a_file_takes_the_assignment_beside_it(tmp_path):
    write(tmp_path, {"a.py": RIGHT, "assignment.toml": "title = 'Beside'", "b.toml": "title = 'B'"})
    assert read(tmp_path / "a.py").assignment.settings.title == "Beside"
    assert read(tmp_path / "a.py", assignment=tmp_path / "b.toml").assignment.settings.title == "B"


def test_two_different_assignments_are_not_chosen_between(tmp_path):
    write(tmp_path, {"x/a.py": RIGHT, "x/assignment.toml": "seed = 1", "y/b.py": RIGHT})
    assert read(tmp_path / "x", tmp_path / "y").assignment.settings.seed == 1
    write(tmp_path, {"y/assignment.toml": "seed = 2"})
    with pytest.raises(HarnessError, match="choose one with --assignment"):
        read(tmp_path / "x", tmp_path / "y")


@pytest.mark.parametrize("where", [("class", "."), (".", "class")])
def test_a_zipped_class_keeps_its_assignment(tmp_path, where):
    write(tmp_path / "class", {"a.py": RIGHT, "b.py": RIGHT, "assignment.toml": "seed = 7"})
    shutil.make_archive(tmp_path / "all", "zip", tmp_path / where[0], where[1])
    inputs = read(tmp_path / "all.zip")
    assert (inputs.assignment.settings.seed, ids(inputs)) == (7, ["a", "b"])


def test_a_students_assignment_is_never_the_classs(tmp_path):
    write(tmp_path / "class", {"a/assignment.toml": "seed = 7", "a/a.py": RIGHT, "b.py": RIGHT})
    shutil.make_archive(tmp_path / "all", "zip", tmp_path / "class")
    assert read(tmp_path / "class").assignment.path is None
    assert read(tmp_path / "all.zip").assignment.path is None


def test_own_tasks_from_a_zip_or_a_submission_do_not_run(tmp_path):
    write(tmp_path / "a", {"__init__.py": RIGHT, **OWN})
    shutil.make_archive(tmp_path / "all", "zip", tmp_path / "a")
    for path in tmp_path / "a", tmp_path / "all.zip":
        with pytest.raises(HarnessError, match="run unconfined"):
            read(path)


@pytest.mark.parametrize(
    ("folder", "beside"),
    [("class/a/code", {"class/assignment.toml": ""}), ("A B_7_assignsubmission_file", {})],
)
def test_own_tasks_in_a_students_folder_run_only_when_named(tmp_path, folder, beside):
    write(tmp_path, beside)
    theirs = write(tmp_path / folder, {"hw.py": RIGHT, **OWN})
    for path in theirs, theirs / "hw.py":
        with pytest.raises(HarnessError, match="run unconfined"):
            read(path)
        assert read(path, assignment=theirs / "assignment.toml").assignment.own_tasks


def test_two_homeworks_in_one_folder_do_not_share_overrides(tmp_path):
    write(tmp_path, {"a.py": RIGHT, "hw2.toml": "", "overrides.toml": "late_penalty = 0.1"})
    inputs = read(tmp_path, assignment=tmp_path / "hw2.toml")
    assert inputs.overrides.late_penalty is None
    assert "overrides.toml was not applied" in inputs.notes[0]
    write(tmp_path, {"hw2.overrides.toml": "late_penalty = 0.2"})
    assert read(tmp_path, assignment=tmp_path / "hw2.toml").overrides.late_penalty == 0.2


def test_a_repeat_command_names_no_other_student(tmp_path):
    names = ["Student One.py", "-two.py", "three_1_11_a.py", "three_1_12_b.py", "four_2_13_a.py"]
    options = Options(paths=tuple(sorted(write(tmp_path, dict.fromkeys(names, RIGHT)).iterdir())))
    submissions = read_inputs(options).submissions
    assert len(submissions) == 4
    for submission in submissions:
        command = Repeater(options).command(submission, 5)
        paths = [Path(word) for word in shlex.split(command) if word.startswith(str(tmp_path))]
        assert submission in read(*paths).submissions
        assert not any(other.origin in command for other in submissions if other != submission)
