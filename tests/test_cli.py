import subprocess
import sys

import pytest

from harness._cli import COMMANDS
from tests.course.classes import RIGHT, harness, start, write

HELP = """
import sys
from harness._cli import main
try:
    main(sys.argv[1:])
finally:
    heavy = {"numpy", "scipy", "pandas", "jinja2", "rich", "msgspec"} & set(sys.modules)
    assert not heavy, heavy
"""


@pytest.mark.parametrize("arguments", [["--help"], ["grade", "--help"], ["--version"]])
def test_help_imports_nothing_heavy(arguments):
    printed = subprocess.check_output([sys.executable, "-c", HELP, *arguments], text=True)
    assert printed.startswith(("usage: harness", "sampler-harness "))


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help(command, capsys):
    with pytest.raises(SystemExit) as raised:
        harness(command, "--help")
    assert raised.value.code == 0
    assert capsys.readouterr().out.startswith(f"usage: harness {command}")


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("grad", "unknown command 'grad'; did you mean 'grade'?"),
        ("grade", "required: PATH (see `harness grade --help`)"),
        ("grade absent", "absent: no such file or folder"),
        ("grade empty", "empty holds no submissions"),
        ("grade a.py --seed x", "--seed: invalid int value"),
        ("grade a.py --job 2", "unrecognized arguments: --job"),
        ("grade a.py --tasks exponental", "unknown task 'exponental'; did you mean 'exponential'?"),
        ("grade notes.py", "found no answer to any task"),
        ("grade a.py --assignment typo.toml", "typo.toml: tasks: unknown task 'poison'"),
        ("tasks poison", "did you mean 'poisson'?"),
    ],
)
def test_a_wrong_call_is_one_line_and_exit_2(tmp_path, monkeypatch, capfd, arguments, said):
    files = {"a.py": RIGHT, "notes.py": "x = 1", "typo.toml": "[tasks.poison]"}
    monkeypatch.chdir(write(tmp_path, files))
    (tmp_path / "empty").mkdir()
    assert harness(*arguments.split()) == 2
    printed, error = capfd.readouterr()
    assert printed == ""
    [line] = error.splitlines()
    assert said in line
    assert not (tmp_path / "reports" / "index.html").exists()


def test_a_students_numpy_in_the_current_folder_and_a_closed_pipe(tmp_path):
    process = start("tasks", cwd=write(tmp_path, {"numpy.py": "raise SystemExit('wrong numpy')"}))
    process.stdout.close()
    assert process.stderr.read() == ""
    assert process.wait() == 141


@pytest.mark.parametrize(
    "modules", ["harness._programs.sandbox.probe", "harness._course.run, harness._report.pages"]
)
def test_what_only_waits_for_the_judge_imports_no_numpy(modules):
    """A student waits through these imports, for one file."""
    code = f"import sys, {modules}; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
