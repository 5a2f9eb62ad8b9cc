"""A real Dask scheduler and two real workers, on loopback."""

import json
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack

import pytest

from harness._course.scheduling import cluster
from harness._course.scheduling.jobs import Answer, decode
from harness._course.scheduling.versions import identity
from tests.course.classes import (
    ASLEEP,
    ASSIGNMENT,
    OWN_TASKS,
    PATIENCE_SECONDS,
    RECIPROCAL,
    RIGHT,
    RIGHT_POWER,
    alive,
    answer,
    descendants,
    harness,
    marks,
    report_files,
    results,
    start,
    wait_until,
    write,
)

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
# It pauses once in each worker, so that jobs are still under way when a Dask worker is lost.
PAUSES = answer(
    "if not hasattr(time, 'paused'): time.paused = time.sleep(0.3)",
    "return -np.log(1 - rng.random(n)) / rate",
)


@pytest.fixture
def dask(tmp_path):
    """The scheduler's address, and the workers. They start in a folder with none of our files."""
    (elsewhere := tmp_path / "elsewhere").mkdir()
    with ExitStack() as stack:

        def launch(role, *arguments):
            command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *LOOPBACK, *arguments]
            process = subprocess.Popen(command, cwd=elsewhere, stderr=subprocess.DEVNULL)
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process

        card = elsewhere / "scheduler.json"
        launch("scheduler", "--port", "0", "--scheduler-file", card)
        wait_until(lambda: card.exists() and card.read_text().rstrip().endswith("}"))
        address = json.loads(card.read_text())["address"]
        options = "--nthreads", "1", "--no-nanny", "--local-directory", elsewhere
        yield address, [launch("worker", address, *options) for _ in range(2)]


def test_the_report_is_that_of_a_local_run_though_a_worker_is_lost(tmp_path, monkeypatch, dask):
    address, (lost, survivor) = dask
    monkeypatch.chdir(tmp_path)  # so that no path in the call means anything to a worker
    assignment = "own_tasks = 'own.py'\n" + ASSIGNMENT + "[tasks.power]\ndraws = 10000"
    files = {f"pauses{number}.py": PAUSES for number in range(4)}
    files |= {"own.py": OWN_TASKS, "both.py": RIGHT + RIGHT_POWER, "wrong.py": RECIPROCAL}
    write(tmp_path / "class", {"assignment.toml": assignment, **files})

    run = start("grade", "class", "--out", "remote", "--scheduler", address)
    wait_until(lambda: run.poll() is not None or descendants(lost))
    assert run.poll() is None, run.communicate()
    assert descendants(run) == []
    orphans = descendants(lost)
    lost.kill()
    assert run.communicate(timeout=PATIENCE_SECONDS)[1] == ""
    assert run.returncode == 0
    wait_until(lambda: not alive(orphans + descendants(survivor)))

    assert harness("grade", "class", "--out", "local", "--jobs", 1) == 0
    assert report_files(tmp_path / "remote") == report_files(tmp_path / "local")
    run = results("remote")
    assert (marks(run)["both"], marks(run)["wrong"], marks(run)["pauses0"]) == (20, 5, 10)
    assert run["guards"]["separate process"]

    write(tmp_path, {"asleep.py": ASLEEP})
    run = start("grade", "asleep.py", "--out", "stopped", "--scheduler", address)
    wait_until(lambda: run.poll() is not None or descendants(survivor))
    run.send_signal(signal.SIGINT)
    assert run.communicate(timeout=PATIENCE_SECONDS) == ("", "harness: interrupted\n")
    assert alive(descendants(survivor)) == []


def test_a_worker_with_other_versions_is_refused():
    reply = cluster._call("run", [], identity() | {"numpy": "1.0"}, b"")
    assert f"it has numpy {identity()['numpy']}, not 1.0" in decode(reply, Answer).refusal


def test_an_absent_scheduler_is_one_line(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    write(tmp_path, {"a.py": RIGHT})
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # and never listens
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        assert harness("grade", tmp_path, "--out", tmp_path / "out", "--scheduler", address) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert f"cannot reach a Dask scheduler at {address}" in line
