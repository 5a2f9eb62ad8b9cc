"""Small classes, and ways to grade them as a user does."""

import json
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil

from harness._cli import main

HARNESS = [sys.executable, "-m", "harness"]
ASSIGNMENT = "[tasks.exponential]\npoints = 10\ndraws = 10000\n"
OWN_TASKS = """\
from scipy import stats

import harness

print("an own task may print")
power = harness.Task(
    name="power",
    law="F(x) = x^a on (0, 1)",
    method="invert the CDF",
    cases=[{"a": 2.5}, {"a": 0.4}],
    target=lambda a: stats.powerlaw(a),
)
"""
PATIENCE_SECONDS = 120  # only so that a broken test ends


def answer(*body, name="exponential", arguments="n, rate, rng"):
    lines = "".join(f"    {line}\n" for line in body)
    return f"import os, time\nimport numpy as np\n\ndef {name}({arguments}):\n{lines}"


RIGHT = answer("return -np.log(1 - rng.random(n)) / rate")
RECIPROCAL = answer("return -np.log(1 - rng.random(n)) * rate")
LIBRARY = answer("return rng.exponential(1 / rate, n)")
ASLEEP = answer("time.sleep(600)")
RIGHT_POWER = answer("return rng.random(n) ** (1 / a)", name="power", arguments="n, a, rng")


def write(folder, files):
    for name, content in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder


def harness(*arguments):
    """The command line, in this process: only the grading processes are started."""
    return main([str(argument) for argument in arguments])


def start(*arguments, **options):
    command = [*HARNESS, *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen(command, **pipes, **options)


def results(out):
    def refuse(constant):
        raise AssertionError(f"{constant} is not JSON")

    return json.loads(Path(out, "results.json").read_bytes(), parse_constant=refuse)


def by_id(run):
    return {submission["id"]: submission for submission in run["submissions"]}


def marks(run):
    return {submission["id"]: submission["score"] for submission in run["submissions"]}


def report_files(out):
    """Everything that a reader of the report sees."""
    return {
        path.relative_to(out).as_posix(): path.read_bytes()
        for path in out.rglob("*")
        if path.is_file() and ".harness" not in path.parts
    }


def cache_entries(out):
    return {path: path.stat().st_mtime_ns for path in Path(out, ".harness", "cache").glob("*")}


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def descendants(process):
    return psutil.Process(process.pid).children(recursive=True)


def alive(processes):
    found = []
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            if process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                found.append(process)
    return found
