import os
import sys
from pathlib import Path

import pytest

import reference
from harness._programs.sandbox import interpreter, scratch
from harness._programs.sandbox.readable import readable_paths
from harness._programs.sandbox.sampler import open_sampler
from harness._sampling import Limits, Program, SourceFile
from tests.programs.sandbox.workers import (
    CONTRACT,
    assert_guarded,
    failure,
    needs_all_guards,
    printed,
    request,
    sampler,
    succeeds,
)

pytestmark = needs_all_guards

ATTEMPTS = {
    "read": "open(path).read()",
    "list": "os.listdir(os.path.dirname(path))",
    "read through a link": "os.symlink(path, 'link'); open('link').read()",
    "hard link": "os.link(path, path + '.link')",
    "append": "open(path, 'a').write('x')",
    "create": "open(path + '.new', 'w')",
    "make a folder": "os.mkdir(path + '.new')",
    "delete": "os.unlink(path)",
    "rename": "os.rename(path, path + '.new')",
    "truncate": "os.truncate(path, 0)",
    "truncate by opening": "os.open(path, os.O_RDONLY | os.O_TRUNC)",
    "chmod": "os.chmod(path, 0o777)",
    "chown": "os.chown(path, os.getuid(), -1)",
    "utime": "os.utime(path, (0, 0))",
}


def state(path):
    return os.listdir(path.parent), path.read_text(), path.stat().st_ctime_ns


@pytest.mark.parametrize("attempt", ATTEMPTS.values(), ids=ATTEMPTS)
def test_a_file_outside_is_out_of_reach(secret, attempt):
    body = f"path = {str(secret)!r}\n{attempt}"
    before = state(secret)
    assert not succeeds(body)
    assert state(secret) == before
    assert succeeds(body, confined=False)


def test_extended_attributes_cannot_be_set(secret):
    try:
        os.setxattr(secret, "user.trial", b"1")
    except OSError:
        pytest.skip("this file system has no extended attributes")
    assert_guarded(f"os.setxattr({str(secret)!r}, 'user.mark', b'1')")


def test_shared_memory_is_no_place_to_write():
    path = f"/dev/shm/harness-test-{os.getpid()}"
    assert_guarded(f"open({path!r}, 'w'); os.unlink({path!r})")


@pytest.mark.parametrize("entry", ["environ", "cmdline", "mem", "maps"])
def test_the_grader_cannot_be_read_through_proc(entry):
    body = f"open('/proc/{os.getpid()}/{entry}', 'rb')"
    assert not succeeds(body)
    # Yama may forbid the grader's memory even to an unconfined worker, but not the worker's own.
    assert succeeds("open('/proc/self/mem', 'rb')" if entry == "mem" else body, confined=False)


def test_the_graders_open_files_cannot_be_reopened(secret):
    with secret.open() as file:
        assert_guarded(f"open('/proc/{os.getpid()}/fd/{file.fileno()}').read()")


def test_a_worker_holds_only_its_own_five_descriptors():
    with sampler() as other:
        other.start()
        with sampler("print(os.getpid())") as opened:
            opened.draw(request())
            assert len(os.listdir(f"/proc/{int(opened.take_output())}/fd")) == 5


def test_another_workers_scratch_is_out_of_reach():
    with sampler("open('mine', 'w').write('x'); print(os.path.abspath('mine'))") as other:
        other.draw(request())
        assert_guarded(f"open({other.take_output().strip()!r}).read()")


def test_the_scratch_folder_works_and_is_removed():
    folder = printed("""
        import tempfile
        os.makedirs("a/b")
        with open("a/b/notes.txt", "w") as file:
            file.write("kept")
        os.rename("a/b/notes.txt", "notes.txt")
        assert open("notes.txt").read() == "kept"
        tempfile.TemporaryFile().write(b"x")
        open(os.devnull, "w").write("x")
        open("../beside", "w")
        print(os.getcwd())
    """)
    assert not os.path.exists(folder)
    assert printed("print(os.listdir(), os.listdir('..'))") == "[] ['scratch']"


def test_a_locked_and_very_deep_scratch_folder_is_removed(secret):
    body = f"""
        print(os.getcwd())
        os.symlink({str(secret.parent)!r}, "link")
        for _ in range(1500):
            os.mkdir("deep", 0o300)
            os.chdir("deep")
        os._exit(0)
    """
    with sampler(body) as opened:
        with pytest.raises(Exception, match="Your code"):
            opened.draw(request())
        folder = opened.take_output().strip()
    assert folder and not os.path.exists(folder)
    assert secret.read_text() == "marks"


def test_one_file_cannot_pass_its_limit():
    assert_guarded(f"open('big', 'wb').truncate({scratch.FILE_BYTES + 1})")


@pytest.mark.parametrize(
    "body",
    [
        f"for i in range(3): open(str(i), 'wb').truncate({scratch.FILE_BYTES})",
        f"open('0', 'w')\nfor i in range({scratch.MOST_ENTRIES}): os.link('0', str(i + 1))",
    ],
    ids=["large files", "many files"],
)
def test_a_full_scratch_folder_is_an_error(body):
    assert "too much to disk" in failure(body).message
    assert succeeds(body, confined=False)


def test_deleted_files_count_while_they_are_open():
    body = f"""
        import select, tempfile
        files = [tempfile.TemporaryFile() for _ in range(3)]
        for file in files:
            file.truncate({scratch.FILE_BYTES})
        select.select([], [], [], {{}})
    """
    assert "too much to disk" in failure(body.format(15)).message
    assert succeeds(body.format(0.2), confined=False)


def test_the_answers_can_be_neither_imported_nor_read():
    refusal = failure("import reference; reference.exponential")
    assert refusal.kind == "error"
    assert "reference" in refusal.message + refusal.traceback
    assert_guarded(f"open({reference.__file__!r}).read()")


def test_a_submission_called_reference_runs_from_its_own_text():
    files = (
        SourceFile("__init__.py", "python", "from reference.own import uniform\n"),
        SourceFile("own.py", "python", "def uniform(n, rng):\n    return [0.25] * n\n"),
    )
    opened = open_sampler(Program(files, package="reference"), CONTRACT, Limits())
    assert opened.draw(request(2)).values.tolist() == [0.25, 0.25]
    opened.close()


@pytest.fixture
def site_packages(tmp_path, monkeypatch, new_parent):
    """As a wheel leaves it, inside the home folder, and with homework dropped in too."""
    folder = tmp_path / "home/venv/site-packages"
    for name in ("reference/__init__.py", "useful/__init__.py", "useful/class/other.py"):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text("VALUE = 7")
    (folder / "alias").symlink_to("reference")
    (tmp_path / "home/diary.txt").write_text("private")
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.syspath_prepend(folder)
    interpreter.library_folders.cache_clear()
    yield folder
    interpreter.library_folders.cache_clear()


def test_an_installed_copy_hides_the_answers_and_whatever_is_private(site_packages):
    homework = site_packages / "useful/class"
    private = {"private": [homework]}
    assert printed("import useful; print(useful.VALUE)", **private) == "7"
    for path in ("reference/__init__.py", "alias/__init__.py", "../../diary.txt"):
        assert_guarded(f"open({str(site_packages / path)!r}).read()", **private)
    read_homework = f"open({str(homework / 'other.py')!r}).read()"
    assert not succeeds(read_homework, **private)
    assert succeeds(read_homework)


def is_covered(path, paths):
    return any(path.is_relative_to(allowed) for allowed in paths)


def test_the_answers_of_another_python_are_hidden(tmp_path):
    packages = tmp_path.resolve() / "python3.12/dist-packages"
    for name in ("reference", "numpy"):
        (packages / name).mkdir(parents=True)
    paths = readable_paths([str(tmp_path)], [])
    assert is_covered(packages / "numpy", paths)
    assert not is_covered(packages / "reference", paths)


def test_a_private_folder_that_does_not_exist_yet_is_hidden(tmp_path):
    out = tmp_path.resolve() / "reports"
    assert is_covered(out, readable_paths([str(tmp_path)], []))
    assert not is_covered(out, readable_paths([str(tmp_path)], [str(out)]))


def test_python_stays_readable_inside_a_private_folder():
    assert is_covered(Path(os.__file__).resolve(), readable_paths([], [sys.base_prefix]))


def test_r_is_confined_too(secret):
    body = f"""
        can <- function(x) !inherits(suppressWarnings(try(x, silent = TRUE)), "try-error")
        cat(can(readLines("{secret}")), can(writeLines("x", "{secret}.new")))
    """
    assert printed(body, language="r") == "FALSE FALSE"
    assert printed(body, language="r", confined=False) == "TRUE TRUE"
