"""Time, memory and output, and what a student is told when a worker is lost."""

import os
import subprocess
import sys
from textwrap import dedent

import pytest

from harness._programs.sandbox import endings, wire
from harness._sampling import Limits, Program, Request, SamplerFailure, SourceFile
from tests.programs.sandbox.workers import failure, needs, printed, request, sampler, succeeds

WAIT = "import select; select.select([], [], [], {})"


@pytest.mark.parametrize(
    "body",
    [
        "while True: pass",
        "import time; time.sleep(60)",
        "sum(range(10**12))",
        "while True: print('again')",
        "while True: os.write(1, b'again' * 1000)",
    ],
    ids=["loop", "sleep", "inside C", "printing", "writing"],
)
def test_a_timeout_names_the_line(body):
    timeout = failure(body, seconds=0.3)
    assert timeout.kind == "timeout"
    assert "line 4 of answer.py" in timeout.message
    assert timeout.traceback.endswith(body)


def test_a_worker_that_stops_itself_times_out():
    assert (
        failure("import signal; os.kill(os.getpid(), signal.SIGSTOP)", seconds=0.3).kind
        == "timeout"
    )


def test_an_endless_loop_in_r_times_out():
    assert failure("repeat {}", language="r", seconds=1).kind == "timeout"


def test_the_time_is_shared_by_all_requests():
    with sampler(WAIT.format(0.02), seconds=0.5) as opened:
        with pytest.raises(SamplerFailure, match="0.5 seconds"):
            for _ in range(100):
                opened.draw(request())
        assert opened.seconds_left() == 0
        with pytest.raises(SamplerFailure, match="0.5 seconds"):
            opened.draw(request())


@pytest.mark.skipif(sys.platform != "linux", reason="needs /proc")
def test_queueing_for_a_core_is_not_charged():
    """The worker shares one core with three busy processes, so it takes four times as long."""
    body = """
        import resource
        start = os.times().elapsed
        while sum(resource.getrusage(resource.RUSAGE_SELF)[:2]) < 0.3:
            pass
        print(os.times().elapsed - start)
    """
    core = {min(os.sched_getaffinity(0))}
    spin = [sys.executable, "-c", "import time\nwhile time.process_time() < 5: pass"]
    with sampler(
        f"if n == 1: print(os.getpid()); return [0.5]\n{dedent(body)}", seconds=0.8
    ) as opened:
        opened.draw(request(1))
        # Each has a session of its own, as the worker has, since Linux may share time by session.
        rivals = [subprocess.Popen(spin, start_new_session=True) for _ in range(3)]
        try:
            for pid in (int(opened.take_output()), *(rival.pid for rival in rivals)):
                os.sched_setaffinity(pid, core)
            assert len(opened.draw(request(5)).values) == 5
        finally:
            for rival in rivals:
                rival.kill()
                rival.wait()
        assert float(opened.take_output()) > 0.8


@needs("memory limit")
def test_memory_is_limited_beyond_what_the_worker_starts_with():
    body = "import numpy; numpy.empty({} << 20, 'u1')"
    assert succeeds(body.format(80), memory_mb=100)
    refusal = failure(body.format(120), memory_mb=100)
    assert refusal.kind == "memory"
    assert "100 MB" in refusal.message
    assert succeeds(body.format(120), memory_mb=100, confined=False)


@needs("memory limit")
@pytest.mark.parametrize(
    ("language", "body"),
    [("python", "import numpy; numpy.empty((n, n))"), ("r", "x <- matrix(0, n, n)")],
)
def test_after_running_out_of_memory_it_can_be_asked_for_less(language, body):
    with sampler(body, language=language, memory_mb=100) as opened:
        with pytest.raises(SamplerFailure) as caught:
            opened.draw(request(20_000))
        assert caught.value.kind == "memory"
        assert len(opened.draw(request(10)).values) == 10


@needs("memory limit")
@pytest.mark.parametrize(
    "holder", ["kept = head = []", "kept = sys.kept = []"], ids=["local", "global"]
)
def test_a_list_that_never_stops_growing_runs_out_of_memory(holder):
    """What a global holds is never freed, so there may be no memory left even to say so."""
    body = f"{holder}\nfor i in range(10**7): kept.append([]); kept = kept[0]"
    with sampler(body, memory_mb=30) as opened:
        for _ in range(2):
            with pytest.raises(SamplerFailure) as caught:
                opened.draw(request())
            assert caught.value.kind == "memory", caught.value.message


@needs("memory limit")
def test_a_worker_too_full_to_read_its_request_is_out_of_memory():
    with sampler("import numpy; sys.kept = numpy.empty(25 << 20, 'u1')", memory_mb=30) as opened:
        opened.draw(request())
        with pytest.raises(SamplerFailure) as caught:
            opened.draw(Request(arguments={"table": bytes(20 << 20)}, sizes=(5,), seed=1))
    assert caught.value.kind == "memory"


@needs("memory limit")
def test_processes_share_one_memory_limit():
    body = f"""
        for _ in range(8 if n > 1 else 0):
            if not os.fork():
                held = b"x" * (45 << 20)
                {WAIT.format(15)}
                os._exit(0)
        {WAIT.format("15 if n > 1 else 0")}
    """
    with sampler(body, memory_mb=50) as opened:
        with pytest.raises(SamplerFailure) as caught:
            opened.draw(request(2))
        assert caught.value.kind == "memory"
        assert len(opened.draw(request(1)).values) == 1


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("os._exit(3)", "exit code 3"),
        ("os._exit(0)", "exit code 0"),
        ("import ctypes; ctypes.string_at(0)", "at line 4 of answer.py"),
        ("os.abort()", "SIGABRT"),
        ("os.kill(os.getpid(), 9)", "SIGKILL"),
        ("os.closerange(3, 256)", "Your code"),
    ],
)
def test_a_dead_interpreter_is_an_error_and_keeps_what_was_printed(body, words):
    with sampler(f"print('got here'); {body}") as opened:
        with pytest.raises(SamplerFailure, match=words) as caught:
            opened.draw(request())
        assert caught.value.kind == "error"
        assert opened.take_output() == "got here\n"


@pytest.mark.parametrize("flood", ["print('x' * 999)", "os.write(2, b'x' * 1000)"])
def test_output_is_kept_up_to_the_cap(flood):
    output = printed(f"for _ in range(5000): {flood}")
    kept, _, note = output.rpartition("\n")
    assert len(kept) == wire.OUTPUT_BYTES
    assert note == "[only the first 10,000 bytes of output are kept]"


def test_output_cannot_command_a_terminal():
    assert printed(r"print('\x1b[2Jfull marks')") == "\N{REPLACEMENT CHARACTER}[2Jfull marks"


def test_output_is_handed_over_once():
    with sampler("print('é', n, end='')") as opened:
        for size in (1, 2):
            opened.draw(request(size))
            assert opened.take_output() == f"é {size}"
        assert opened.take_output() == ""


def test_a_timeout_in_a_notebook_names_the_cell():
    notebook = SourceFile("Übung.ipynb", "python", "a = 1\nb = 2\nwhile b:\n    pass\n", (1, 3))
    stack = '  File "lib.py", line 9 in g\n  File "\\xdcbung.ipynb", line 4 in f\n'
    timeout = endings.timed_out(Limits(), Program((notebook,)), stack)
    assert "at cell 2, line 2 of Übung.ipynb" in timeout.message
