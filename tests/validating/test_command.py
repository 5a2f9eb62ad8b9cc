"""`harness check`."""

import io
import json
import os
import shlex
import shutil
import subprocess
import sys

import numpy as np
import pytest

from harness._cli import main
from harness._targets.literals import named_law

PYTHON = """\
import os
import numpy as np

def draw(n, rate):
    return -np.log(np.random.rand(n)) / rate

def chatty(n):
    print("from Python")
    os.write(1, b"from below Python\\n")
    return np.random.rand(n)

def broken(n):
    return 1 / 0

x = np.random.exponential(0.5, 2000)
"""
R = """\
draw.exp <- function(n, rate) -log(runif(n)) / rate
x <- rexp(2000, 2)
"""
RIGHT, WRONG = "expon(scale=0.5)", "expon(scale=0.7)"
needs_r = pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(PYTHON)
    (tmp_path / "mine.R").write_text(R)
    draws = np.random.default_rng(0).exponential(0.5, 4000)
    np.save("draws.npy", draws)
    np.savetxt("draws.csv", np.c_[draws, 1 + draws], delimiter=",", header="a,b", comments="")
    return tmp_path


def refuse_constant(name):
    raise AssertionError(f"{name} is not JSON")


@pytest.fixture
def checked(capfd):
    def run(*words):
        status = main(["check", *words, "--json"])
        return status, json.loads(capfd.readouterr().out, parse_constant=refuse_constant)

    return run


@pytest.mark.parametrize(
    "source",
    [
        "mine.py:draw --arg rate=4/2",
        "mine.py:x",
        "numpy.random:exponential --arg scale=0.5",
        "numpy.random:Generator.exponential --arg scale=0.5",
        pytest.param("mine.R:draw.exp --arg rate=2", marks=needs_r),
        pytest.param("mine.R:x", marks=needs_r),
        "draws.npy",
        "draws.csv --column a",
    ],
)
def test_every_source_right_and_wrong(source, checked):
    for target, expected in ((RIGHT, (0, "pass")), (WRONG, (1, "fail"))):
        status, result = checked(*source.split(), "--target", target, "--n", "4e3")
        assert (status, result["verdict"]) == expected
        assert result["format"] == 1
        assert any(one["status"] == "fail" for one in result["checks"]) == bool(status)


def test_standard_input(checked, monkeypatch):
    lines = "\n".join(map(str, np.load("draws.npy")))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(lines.encode("utf-16"))))
    status, result = checked("-", "--target", RIGHT)
    assert (status, result["draws"]) == (0, 4000)


def test_nothing_but_json_reaches_stdout(checked):
    assert checked("mine.py:chatty", "--target", "uniform", "--n", "1000")[0] == 0


def test_the_printed_command_repeats_the_run(checked):
    words = shlex.split("mine.py:draw --arg rate=2 --n 2000 --seed 7 --tolerance 1e-4 --target")
    first = checked(*words, WRONG)[1]
    assert checked(*shlex.split(first["repeat"])[2:])[1] == first


def test_a_sampler_that_raises_fails_with_its_traceback(checked):
    status, result = checked("mine.py:broken", "--target", RIGHT)
    assert (status, result["verdict"]) == (1, "error")
    assert "return 1 / 0" in result["traceback"]


def test_values_that_are_not_finite_fail_in_strict_json(checked):
    np.save("odd.npy", np.append(np.load("draws.npy"), [np.inf, np.nan]))
    assert checked("odd.npy", "--target", RIGHT)[0] == 1


def test_too_few_draws_are_no_verdict(checked):
    np.save("few.npy", np.load("draws.npy")[:20])
    status, result = checked("few.npy", "--target", RIGHT)
    assert (status, result["diagnosis"][0]["code"]) == (2, "too_few_draws")


@pytest.mark.parametrize("style", ["%.3g", "%.3f", "%.2e", "%.6g", "%.12f", "%.17g"])
@pytest.mark.parametrize(
    ("law", "other"),
    [
        ("norm(100, 1)", "norm(100, 1.2)"),
        ("norm(500, 50)", "norm(500, 60)"),
        ("gamma(0.05)", "gamma(0.08)"),
        ("poisson(1e4)", "poisson(1.003e4)"),
        ("dirichlet([1, 2, 3])", "dirichlet([1, 2.5, 3])"),
    ],
)
def test_printed_draws_are_allowed_their_rounding(law, other, style, checked):
    np.savetxt("printed.txt", named_law(law).rvs(size=6000, random_state=0), style)
    assert checked("printed.txt", "--target", law)[0] == 0
    if style in ("%.3g", "%.3f"):
        assert checked("printed.txt", "--target", other)[0] == 1


def test_rounding_to_too_few_digits_is_not_forgiven(checked, capfd):
    draws = np.random.default_rng(0).normal(size=6000)
    np.savetxt("whole.txt", draws, "%.0f")
    assert checked("whole.txt", "--target", "norm")[0] == 1
    np.savetxt("hidden.txt", 5 + draws / 1e4, "%.3f")
    assert main(["check", "hidden.txt", "--target", "norm(5, 1e-4)"]) == 2
    assert "write more digits" in capfd.readouterr().err


def test_a_page_replaces_only_an_earlier_checks(folder, capfd):
    words, page = ["check", "draws.npy", "--out", "out", "--target"], folder / "out/index.html"
    assert main([*words, RIGHT]) == 0
    assert main([*words, WRONG]) == 1
    assert "<svg" in page.read_text() and WRONG in page.read_text()
    page.write_text("a page of my own")
    assert main([*words, RIGHT]) == 2
    assert page.read_text() == "a page of my own"


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("mine.py", "say which function"),
        ("mine.py:drew", "did you mean 'draw'"),
        ("mine.py:draw", "--arg rate="),
        ("mine.py:draw --arg rate", "NAME=VALUE"),
        ("mine.py:draw --arg rate=1 --arg rate=2", "twice"),
        ("mine.py:draw --arg rate=open('x')", "not a literal"),
        ("mine.py:x --column a", "for a file of draws"),
        ("draws.npy --arg rate=2", "for a sampler"),
        ("draws.npy --n 2.5", "whole number"),
        ("draws.npy --out draws.csv", "is a file"),
        ("draws.csv", "--column"),
        ("absent.csv", "cannot read"),
    ],
)
def test_a_wrong_call_is_one_line_and_exit_2(words, cause, capfd):
    assert main(["check", *words.split(), "--target", RIGHT]) == 2
    printed = capfd.readouterr()
    assert not printed.out and cause in printed.err and printed.err.count("\n") == 1


@pytest.mark.skipif(sys.platform != "linux", reason="it reads Linux's measure of memory")
def test_draws_are_streamed_under_a_progress_bar():
    draws = 20_000_000
    script = (
        "import harness\n"
        f"for n in 2_000_000, {draws}:\n"
        "    harness.assert_samples(lambda n, rng: rng.random(n), 'uniform', n=n)\n"
        "    print(next(x.split()[1] for x in open('/proc/self/status') if 'VmHWM' in x))\n"
    )
    terminal, its_end = os.openpty()
    environment = os.environ | {"TERM": "xterm"}
    with subprocess.Popen(
        [sys.executable, "-c", script], stdout=subprocess.PIPE, stderr=its_end, env=environment
    ) as child:
        os.close(its_end)
        shown = b""
        with pytest.raises(OSError):  # the child has closed the terminal
            while True:
                shown += os.read(terminal, 4096)
        os.close(terminal)
        before, after = map(int, child.stdout.read().split())
    assert b"Drawing" in shown
    assert (after - before) * 1024 < 8 * draws / 4
