import os
import resource
import signal
from contextlib import contextmanager

import pytest

from harness._course.output.folder import Output
from harness._errors import HarnessError
from harness._results import RunResult, SubmissionResult, TaskResult
from tests.course.classes import marks, report_files, results, write


def publish(folder, *ids, score=1.0):
    task = TaskResult(task="exponential", verdict="pass", score=score, max_score=2.0)
    rows = [SubmissionResult(id=name, score=score, max_score=2.0, tasks=[task]) for name in ids]
    with Output(folder) as output:
        for name in ids:
            output.stage_page(name, f"key {score}", f"{name} {score}".encode())
        output.publish(RunResult(tasks=["exponential"], submissions=rows))


@contextmanager
def room_for_small_files_only():
    """As on a full disk, the pages are written and then a write fails part of the way through."""
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1000, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def test_our_stale_pages_go_and_other_files_stay(tmp_path):
    write(tmp_path, {"notes.txt": "mine", "students/mine.html": "mine"})
    publish(tmp_path, "stays", "left")
    publish(tmp_path, "stays")
    assert set(report_files(tmp_path)) == {
        *("index.html", "gradebook.csv", "checks.csv", "results.json", "students/stays.html"),
        *("notes.txt", "students/mine.html"),
    }


def test_stale_pages_go_even_if_our_list_of_them_is_damaged(tmp_path):
    publish(tmp_path, "stays", "left")
    (tmp_path / ".harness" / "pages.json").write_bytes(b"\xff")
    publish(tmp_path, "stays")
    assert os.listdir(tmp_path / "students") == ["stays.html"]


@pytest.mark.parametrize("name", ["gradebook.csv", "index.html", "results.json", "students/a.html"])
def test_another_file_of_the_same_name_is_not_overwritten(tmp_path, name):
    write(tmp_path, {name: "mine"})
    with pytest.raises(HarnessError, match="would be overwritten"):
        publish(tmp_path, "a")
    assert report_files(tmp_path) == {name: b"mine"}


def test_a_full_disk_leaves_the_last_report(tmp_path):
    publish(tmp_path, "a", "b")
    before = report_files(tmp_path)
    refused = pytest.raises(HarnessError, match="cannot write to .* last report there is unchanged")
    with refused, room_for_small_files_only():
        publish(tmp_path, "a", score=2.0)
    assert report_files(tmp_path) == before
    assert not (tmp_path / ".harness" / "staging").exists()


def test_a_rename_that_fails_is_undone_with_all_before_it(tmp_path):
    publish(tmp_path, "a", "b")
    write(tmp_path, {"students/c.html/in_the_way": ""})
    before = report_files(tmp_path)
    with pytest.raises(HarnessError, match="students/c.html"):
        publish(tmp_path, "a", "c", score=2.0)
    assert report_files(tmp_path) == before


def test_ctrl_c_among_the_renames_waits_for_the_last(tmp_path, monkeypatch):
    publish(tmp_path, "a", "b")
    rename = os.replace

    def interrupted(source, destination):
        signal.raise_signal(signal.SIGINT)
        rename(source, destination)

    monkeypatch.setattr(os, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        publish(tmp_path, "a", score=2.0)
    assert marks(results(tmp_path)) == {"a": 2}
    assert report_files(tmp_path / "students") == {"a.html": b"a 2.0"}


@pytest.mark.parametrize("out", ["file", "file/inside"])
def test_a_folder_that_cannot_be_made(tmp_path, out):
    write(tmp_path, {"file": "mine"})
    with pytest.raises(HarnessError, match="cannot write to"):
        publish(tmp_path / out, "a")


def test_a_failed_first_run_leaves_no_folder(tmp_path):
    with pytest.raises(KeyboardInterrupt), Output(tmp_path / "new" / "out"):
        raise KeyboardInterrupt
    assert os.listdir(tmp_path) == []


def test_two_runs_cannot_share_a_folder(tmp_path):
    with Output(tmp_path) as first:
        first.stage_page("a", "key", b"page")
        with pytest.raises(HarnessError, match="another run is writing"):
            publish(tmp_path, "b")
        first.publish(RunResult(submissions=[SubmissionResult(id="a")]))
    assert report_files(tmp_path / "students") == {"a.html": b"page"}


def test_a_page_is_reused_only_if_neither_it_nor_its_inputs_changed(tmp_path):
    publish(tmp_path, "a", "edited")
    write(tmp_path, {"students/edited.html": "scribbled on"})
    with Output(tmp_path) as output:
        assert output.has_page("a", "key 1.0")
        assert not output.has_page("a", "key 2.0")
        assert not output.has_page("edited", "key 1.0")
