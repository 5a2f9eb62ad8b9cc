"""Running a few lines as the body of an otherwise right sampler."""

import os
import time
from contextlib import closing
from pathlib import Path
from textwrap import dedent, indent

import pytest

from harness._contract import Contract
from harness._programs.sandbox.guards import guards_in_force
from harness._programs.sandbox.sampler import open_sampler
from harness._sampling import Limits, Program, Request, SamplerFailure, SourceFile

CONTRACT = Contract(task="uniform", function="uniform", parameters=())

# The body starts on line 4.
PYTHON = """\
import os, sys
def uniform(n, rng):
    # the body
{}
    return rng.random(n)
"""
R = "uniform <- function(n) {{\n{}\n  runif(n)\n}}\n"


def needs(*guards):
    missing = [guard for guard in guards if not guards_in_force()[guard]]
    return pytest.mark.skipif(bool(missing), reason=f"this system lacks: {missing}")


def needs_os(function):
    return pytest.mark.skipif(not hasattr(os, function), reason=f"this Python lacks {function}")


needs_all_guards = needs(*guards_in_force())


def program(body="", language="python"):
    body = indent(dedent(body).strip("\n"), "    ")
    if language == "r":
        return Program((SourceFile("answer.R", "r", R.format(body)),))
    return Program((SourceFile("answer.py", "python", PYTHON.format(body)),))


def sampler(body="", *, language="python", seconds=20, memory_mb=1024, **options):
    limits = Limits(seconds=seconds, memory_mb=memory_mb)
    return closing(open_sampler(program(body, language), CONTRACT, limits, **options))


def request(*sizes, seed=1, **fields):
    return Request(arguments={}, sizes=sizes or (5,), seed=seed, **fields)


def printed(body, **options):
    """What the body prints. The sampler must go on to give its draws."""
    with sampler(body, **options) as opened:
        assert opened.draw(request(5)).values.shape == (5,)
        return opened.take_output().strip()


def failure(body, **options):
    with sampler(body, **options) as opened, pytest.raises(SamplerFailure) as caught:
        opened.draw(request(5))
    return caught.value


def succeeds(body, **options):
    """Whether the system lets the body through. Any error but an OSError fails the test."""
    attempt = indent(dedent(body).strip("\n"), "    ")
    outcome = printed(
        f"try:\n{attempt}\n    print('yes')\nexcept OSError:\n    print('no')", **options
    )
    return {"yes": True, "no": False}[outcome]


def assert_guarded(body, **options):
    assert not succeeds(body, **options)
    assert succeeds(body, confined=False, **options), "it fails even with the guards off"


def is_running(pid):
    try:
        state = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0]
    except OSError:
        return False
    return state != "Z"


def eventually(condition, seconds=20):
    deadline = time.monotonic() + seconds
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.01)
    return condition()


def kill_own(pid):
    if is_running(pid):
        os.kill(pid, 9)
