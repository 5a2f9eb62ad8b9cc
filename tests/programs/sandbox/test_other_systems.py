"""What conda's Python and gVisor lack, taken away from a clean parent as it starts."""

import pytest

from harness._cli import main
from harness._course.breakdown import breakdown_note
from harness._programs.sandbox import guards, interpreter
from harness._results import SubmissionResult, TaskResult, held
from tests.programs.intake.making import PDF, R_CODE, write
from tests.programs.sandbox.workers import failure, needs_all_guards, succeeds

pytestmark = needs_all_guards

LACKING = """
import errno, os
from harness._programs.sandbox import linux, procfs
vars(os).pop("memfd_create", None)
def refusing(call, is_refused):
    def changed(*arguments):
        if is_refused(*arguments):
            raise OSError(errno.EINVAL, "Invalid argument")
        return call(*arguments)
    return changed
linux.syscall = refusing(linux.syscall, lambda number, mode, flags, program: flags)
linux._prctl = refusing(linux._prctl, lambda option, value: option in (1, 36))
"""


@pytest.fixture
def starting_with(monkeypatch, new_parent):
    original = interpreter.command

    def change(code):
        def command(*arguments):
            before = "from harness._programs.sandbox."
            return [
                part.replace(before, f"exec({code!r}); {before}") for part in original(*arguments)
            ]

        monkeypatch.setattr(interpreter, "command", command)
        monkeypatch.setattr(guards, "_refused_attempts", guards._refused_attempts.__wrapped__)

    return change


def test_what_a_system_lacks_only_switches_guards_off(starting_with):
    starting_with(LACKING)
    off = {name for name, holds in guards.guards_in_force().items() if not holds}
    assert "process limit" in off
    assert off <= {"process limit", "no signals outside"}
    assert not succeeds("import socket; socket.socket(socket.AF_UNIX)")


def test_a_binding_that_breaks_in_any_way_only_switches_guards_off(starting_with):
    starting_with("import pyseccomp; del pyseccomp.SyscallFilter")
    in_force = guards.guards_in_force()
    assert (in_force["no network"], in_force["no reading outside"]) == (False, True)


def test_a_worker_that_cannot_start_is_a_breakdown(starting_with):
    starting_with("raise SystemExit('no such luck')")
    task = held(TaskResult(task="a", verdict="error"), failure("").message)
    [note] = breakdown_note([SubmissionResult(id="s", tasks=[task])])
    assert "no such luck" in note
    graded = SubmissionResult(id="t", tasks=[TaskResult(task="a", verdict="fail")])
    assert not breakdown_note([SubmissionResult(id="s", tasks=[task]), graded])


def test_a_run_that_could_grade_nothing_says_so_first(monkeypatch, tmp_path, capsys):
    monkeypatch.setenv("PATH", str(tmp_path))
    folder = write(tmp_path / "class", {"a.R": R_CODE, "b.pdf": PDF})
    options = "--tasks", "exponential", "--jobs", "1", "--out", str(tmp_path / "out")
    assert main(["grade", str(folder), *options]) == 1
    assert capsys.readouterr().err.startswith("harness: error: NOTHING WAS GRADED")
