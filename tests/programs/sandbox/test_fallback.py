"""Systems that offer less, simulated by switching features off."""

import os
import socket

import numpy as np
import pytest

from harness import HarnessError
from harness._programs.sandbox.guards import guards_in_force
from tests.programs.sandbox.workers import (
    failure,
    needs_all_guards,
    printed,
    request,
    sampler,
    succeeds,
)

pytestmark = needs_all_guards

ALWAYS = {"separate process", "time limit", "output cap", "clean environment"}
FILES = {"no reading outside", "no writing outside", "scratch size limit"}
CALLS = {
    "no writing outside",
    "no network",
    "no signals outside",
    "process limit",
    "no process left behind",
}


@pytest.mark.parametrize(
    ("lacking", "lost"),
    [
        ("landlock>1", set()),
        ("landlock", FILES),
        ("landlock>4,referee", {"no signals outside", "process limit"}),
        ("landlock,seccomp", FILES | CALLS),
    ],
)
def test_the_guards_reported_are_those_that_hold(without, lacking, lost, secret):
    without(lacking)
    guards = guards_in_force()
    assert {name for name, holds in guards.items() if not holds} == lost
    with socket.create_server(("127.0.0.1", 0), backlog=4) as server:
        attempts = {
            "no reading outside": f"open({str(secret)!r}).read()",
            "no writing outside": f"open({str(secret)!r}, 'a')",
            "no network": f"import socket; socket.socket().connect({server.getsockname()})",
            "no signals outside": f"os.kill({os.getpid()}, 0)",
        }
        for guard, attempt in attempts.items():
            assert succeeds(attempt) != guards[guard], guard
    assert succeeds("import subprocess; subprocess.Popen(['sleep', '20']).kill()")
    assert failure("while True: pass", seconds=0.1).kind == "timeout"


def test_the_first_landlock_cannot_truncate_what_it_can_read(without, secret):
    """It has no right that covers truncation, so seccomp must."""
    without("landlock>1")
    readable = "open('own', 'w').write('x')\nos.open('own', os.O_RDONLY | os.O_TRUNC)"
    assert not succeeds(readable)
    assert not succeeds(f"os.truncate({str(secret)!r}, 0)")
    assert succeeds(readable, confined=False)


def test_r_runs_under_the_first_landlock(without):
    without("landlock>1")
    assert printed("cat(solve(matrix(4)))", language="r") == "0.25"


def test_a_spawned_worker_gives_the_same_draws_and_keeps_its_limits(without):
    body = "print('n is', n); print(os.getcwd())\nwhile n == 3: pass"
    with sampler(body) as forked:
        expected = forked.draw(request(100_000)).values
    without("fork")
    assert {name for name, holds in guards_in_force().items() if holds} == ALWAYS
    with sampler(body, seconds=0.5) as spawned:
        assert np.array_equal(spawned.draw(request(100_000)).values, expected)
        with pytest.raises(Exception, match="still running at line 5"):
            spawned.draw(request(3))
        said, folder, *_ = spawned.take_output().splitlines()
    assert said == "n is 100000"
    assert not os.path.exists(folder)


def test_a_spawned_worker_that_dies_is_an_error(without):
    without("fork")
    assert "exit code 3" in failure("os._exit(3)").message


def test_a_spawned_worker_runs_r(without):
    without("fork")
    assert printed("cat(1 + 1)", language="r") == "2"


def test_a_misspelt_feature_is_named(without):
    without("landlok")
    with pytest.raises(HarnessError, match="did you mean 'landlock'"):
        guards_in_force()
