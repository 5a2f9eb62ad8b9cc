"""Starting and stopping: threads, a killed grader, a killed parent, and a missing R."""

import os
import signal
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from harness._programs.sandbox import rscript, wire
from harness._programs.sandbox.sampler import open_sampler, shutdown
from harness._sampling import Limits, Program, SamplerFailure, SourceFile
from tests.programs.sandbox.workers import (
    CONTRACT,
    eventually,
    failure,
    is_running,
    needs_all_guards,
    printed,
    program,
    request,
    sampler,
)


def draws(seed, body=""):
    with sampler(body) as opened:
        return opened.draw(request(1000, seed=seed)).values


def test_threads_each_get_the_draws_that_they_would_get_alone():
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(draws, range(8)))
    assert np.array_equal(together, [draws(seed) for seed in range(8)])
    assert not np.array_equal(together[0], together[1])


def test_a_large_program_arrives_whole():
    assert printed(f"print(len('{'x' * 600_000}'))") == "600000"


@needs_all_guards
def test_closing_leaks_no_descriptor():
    def descriptors():
        return [len(os.listdir(f"/proc/{pid}/fd")) for pid in (os.getpid(), parent)]

    parent = int(printed("print(os.getppid())"))
    before = descriptors()
    for _ in range(5):
        draws(1)
        failure("os._exit(1)")
    assert eventually(lambda: all(np.less_equal(descriptors(), before)))


GRADER = """
from tests.programs.sandbox.workers import request, sampler
body = '''
    import subprocess
    if n == 1:
        print(os.getcwd(), os.getpid(), subprocess.Popen(["sleep", "30"]).pid)
        return [0.5]
    open("looping", "w")
    while os.times().user < 30:
        pass
'''
with sampler(body) as opened:
    opened.draw(request(1))
    print(opened.take_output(), end="", flush=True)
    opened.draw(request(2))
"""


@needs_all_guards
@pytest.mark.parametrize(
    ("number", "lacking"),
    [("SIGINT", ""), ("SIGKILL", ""), ("SIGKILL", "fork")],
)
def test_a_stopped_grader_leaves_nothing_behind(number, lacking, without, tmp_path):
    without(lacking)
    with subprocess.Popen(
        [sys.executable, "-c", GRADER],
        cwd=Path(__file__).parents[3],
        env=os.environ | {"TMPDIR": str(tmp_path)},
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as grader:
        folder, *pids = grader.stdout.readline().split()
        assert eventually(Path(folder, "looping").exists)
        assert [is_running(pid) for pid in pids] == [True, True]
        grader.send_signal(getattr(signal, number))
    assert eventually(lambda: not any(map(is_running, pids)), seconds=10)
    assert eventually(lambda: not os.listdir(tmp_path))


@needs_all_guards
def test_shutdown_from_another_thread_stops_a_worker_and_blames_no_one():
    body = "print(os.getcwd(), os.getpid(), os.getppid())\nwhile n > 1: open('looping', 'w')"
    with sampler(body) as opened, ThreadPoolExecutor(1) as pool:
        opened.draw(request(1))
        folder, *pids = opened.take_output().split()
        pending = pool.submit(opened.draw, request(2))
        assert eventually(Path(folder, "looping").exists)
        shutdown()
        assert not any(map(is_running, pids))
        assert not Path(folder).parents[1].exists()
        assert pending.exception().kind == "unavailable"


@needs_all_guards
def test_the_loss_of_the_parent_costs_no_marks():
    with sampler("print(os.getppid())") as opened:
        first = opened.draw(request()).values
        parent = int(opened.take_output())
        os.kill(parent, signal.SIGKILL)
        assert eventually(lambda: not is_running(parent))
        assert np.array_equal(opened.draw(request()).values, first)


def test_no_room_for_scratch_blames_no_one(new_parent, monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "absent"))
    refusal = failure("")
    assert refusal.kind == "unavailable"
    assert "absent" in refusal.message


def test_without_r_an_r_submission_is_not_graded(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    refusal = failure("", language="r")
    assert refusal.kind == "unavailable"
    assert "apt install" in refusal.message


def test_an_r_that_cannot_start_in_a_worker_blames_no_one(monkeypatch):
    broken = rscript.Installation(readable=(), environment=(("PATH", "/absent"),))
    monkeypatch.setattr(rscript, "find_r", lambda: broken)
    assert failure("", language="r", memory_mb=999).kind == "unavailable"


def test_an_r_file_that_fails_to_load_is_its_authors_error():
    source = SourceFile("a.R", "r", 'k <- quit("no")\nuniform <- function(n) k * runif(n)\n')
    with (
        closing(open_sampler(Program((source,)), CONTRACT, Limits())) as opened,
        pytest.raises(SamplerFailure) as caught,
    ):
        opened.draw(request())
    assert caught.value.kind == "error"


@pytest.mark.parametrize(("language", "other"), [("r", "python"), ("python", "r")])
def test_a_mixed_submission_is_run_in_the_language_that_answers(language, other):
    notes = SourceFile("notes.R" if other == "r" else "notes.py", other, "x = 1\n")
    mixed = Program((notes, *program("", language).files))
    with closing(open_sampler(mixed, CONTRACT, Limits())) as opened:
        assert len(opened.draw(request(3)).values) == 3


def test_scipy_is_loaded_only_when_needed_and_is_watched_however_it_is_imported():
    shutdown()
    assert printed("print('sci' + 'py.stats' in sys.modules)") == "False"
    roundabout = "__import__('importlib').import_module('sci' + 'py.stats').expon.rvs()"
    with sampler(roundabout) as opened:
        assert opened.draw(request(5)).library == {"exponential": "scipy.stats.expon.rvs"}


def test_the_status_that_asks_for_scipy_is_believed_only_once():
    assert f"exit code {wire.WANTS_SCIPY}" in failure(f"os._exit({wire.WANTS_SCIPY})").message
