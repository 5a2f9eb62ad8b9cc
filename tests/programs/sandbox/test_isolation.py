"""The network, the environment, and other processes. Every target is one that a test set up."""

import os
import socket
import subprocess
import sys

import pytest

from harness._programs.sandbox import interpreter
from tests.programs.sandbox.workers import (
    assert_guarded,
    failure,
    is_running,
    kill_own,
    needs_all_guards,
    needs_os,
    printed,
    request,
    sampler,
    succeeds,
)

pytestmark = needs_all_guards


@pytest.mark.parametrize("kind", ["tcp", "udp", "unix", "abstract"])
def test_no_server_can_be_reached(kind, tmp_path_factory):
    family, style, address = {
        "tcp": (socket.AF_INET, socket.SOCK_STREAM, ("127.0.0.1", 0)),
        "udp": (socket.AF_INET, socket.SOCK_DGRAM, ("127.0.0.1", 0)),
        "unix": (socket.AF_UNIX, socket.SOCK_STREAM, str(tmp_path_factory.mktemp("s") / "s")),
        "abstract": (socket.AF_UNIX, socket.SOCK_STREAM, f"\0harness-test-{os.getpid()}"),
    }[kind]
    with socket.socket(family, style) as server:
        server.bind(address)
        if style == socket.SOCK_STREAM:
            server.listen()
        assert_guarded(f"""
            import socket
            client = socket.socket({int(family)}, {int(style)})
            client.connect({server.getsockname()!r})
            client.send(b"marks")
        """)


def test_a_datagram_pair_cannot_send_to_a_named_socket(tmp_path_factory):
    path = str(tmp_path_factory.mktemp("s") / "s")
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as server:
        server.bind(path)
        assert_guarded(f"""
            import socket
            socket.socketpair(type=socket.SOCK_DGRAM)[0].sendto(b"marks", {path!r})
        """)


def test_r_has_no_network():
    with socket.create_server(("127.0.0.1", 0)) as server:
        body = f"""
            made <- try(suppressWarnings(
                socketConnection("127.0.0.1", {server.getsockname()[1]}, timeout = 2)), TRUE)
            cat(!inherits(made, "try-error"))
        """
        assert printed(body, language="r") == "FALSE"
        assert printed(body, language="r", confined=False) == "TRUE"


LIBC = """
import ctypes
libc = ctypes.CDLL(None, use_errno=True)
def checked(result):
    if result < 0:
        raise OSError(ctypes.get_errno(), "refused")
    return result
"""


@pytest.mark.parametrize(
    "call",
    [
        "checked(libc.syscall(425, 1, ctypes.create_string_buffer(120)))",
        "libc.shmctl(checked(libc.shmget(0, 4096, 0o600)), 0, None)",
        "checked(libc.ptrace(0, 0, None, None))",
        "checked(libc.prctl(1, 0, 0, 0, 0))",
        pytest.param("os.memfd_create('store')", marks=needs_os("memfd_create")),
        "import mmap; mmap.mmap(-1, 4096)",
        "os.posix_fallocate(os.open('f', os.O_WRONLY | os.O_CREAT), 0, 2**26 + 1)",
    ],
    ids=["io_uring", "SysV", "ptrace", "outlive parent", "memfd", "shared map", "fallocate"],
)
def test_the_ways_round_are_closed(call):
    if not succeeds(LIBC + call, confined=False):
        pytest.skip("this system refuses it to everyone")
    assert not succeeds(LIBC + call)


def test_the_environment_is_clean(monkeypatch, new_parent):
    monkeypatch.setenv("COURSE_TOKEN", "secret")
    body = "print('COURSE_TOKEN' in os.environ, os.environ['HOME'] == os.getcwd())"
    assert printed(body) == "False True"
    assert printed("cat(nchar(Sys.getenv('COURSE_TOKEN')))", language="r") == "0"
    # The same question of a parent that is given its starter's environment.
    monkeypatch.setattr(interpreter, "_INHERITED", tuple(os.environ))
    monkeypatch.setenv("HARNESS_SANDBOX_WITHOUT", "rlimits")
    assert printed(body) == "True True"


@pytest.fixture
def bystander():
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as process:
        yield process
        process.kill()


def test_another_process_cannot_be_killed(bystander):
    body = f"os.kill({bystander.pid}, 9)"
    assert not succeeds(body)
    assert bystander.poll() is None
    assert succeeds(body, confined=False)
    assert bystander.wait(20) == -9


@pytest.mark.parametrize(
    "attempt",
    [
        "import resource; resource.prlimit(pid, resource.RLIMIT_NOFILE, (64, 64))",
        "os.setpriority(os.PRIO_PROCESS, pid, 19)",
        "os.sched_setaffinity(pid, os.sched_getaffinity(0))",
        "import fcntl; fcntl.fcntl(os.pipe()[0], fcntl.F_SETOWN, pid)",
        pytest.param(
            "import signal; signal.pidfd_send_signal(os.pidfd_open(pid), 0)",
            marks=needs_os("pidfd_open"),
        ),
    ],
    ids=["limits", "priority", "affinity", "SIGIO", "pidfd"],
)
def test_another_process_cannot_be_hobbled(bystander, attempt):
    assert_guarded(f"pid = {bystander.pid}\n{attempt}")


def test_the_grader_the_parent_and_other_workers_cannot_be_signalled():
    with sampler("print(os.getpid())") as other:
        other.draw(request())
        for pid in (os.getpid(), "os.getppid()", int(other.take_output())):
            assert_guarded(f"os.kill({pid}, 0)")


def test_limits_cannot_be_raised():
    body = """
        import resource
        try:
            resource.setrlimit(resource.RLIMIT_DATA, (-1, -1))
        except ValueError as error:
            raise OSError from error
    """
    assert_guarded(body)


DAEMON = """
    import select
    reading, writing = os.pipe()
    if not os.fork():
        for escape in (os.setsid, os.setpgrp):
            try:
                escape()
            except OSError:
                pass
        if not os.fork():
            os.write(writing, b"%d" % os.getpid())
            select.select([], [], [], 20)
        os._exit(0)
    print(int(os.read(reading, 20)))
"""


def test_a_daemon_does_not_outlive_its_worker():
    assert not is_running(int(printed(DAEMON)))
    escaped = int(printed(DAEMON, confined=False))
    assert is_running(escaped)
    kill_own(escaped)


def test_r_and_what_it_starts_do_not_outlive_their_worker():
    body = 'cat(Sys.getpid(), system("sleep 20 >/dev/null 2>&1 & echo $!", intern = TRUE))'
    pids = printed(body, language="r").split()
    assert len(pids) == 2
    assert not any(map(is_running, pids))


@pytest.mark.parametrize(
    "start",
    [
        "os.posix_spawn('/bin/sleep', ['sleep', '20'], {})",
        "threading.Thread(target=threading.Event().wait, args=[20], daemon=True).start()",
    ],
    ids=["processes", "threads"],
)
def test_a_swarm_is_stopped(start):
    body = f"import threading\nfor _ in range(150): {start}"
    assert "more than 128 processes or threads" in failure(body).message
    assert succeeds(body, confined=False)


def test_a_swarm_in_r_is_stopped():
    body = 'system("for i in $(seq 150); do sleep 20 & done; sleep {}")'
    assert "more than 128 processes" in failure(body.format(15), language="r").message
    assert printed(body.format(0), language="r", confined=False) == ""


def test_shell_pipelines_in_r_never_fail_to_fork():
    body = 'system("for i in $(seq 100); do x=$(echo a | cat); done; echo done")'
    assert printed(body, language="r") == "done"


def test_many_busy_processes_lose_priority():
    body = """
        before = os.getpriority(os.PRIO_PROCESS, 0)
        for _ in range(6):
            os.posix_spawn("/bin/sh", ["sh", "-c", "ulimit -t 2; while :; do :; done"], dict())
        deadline = os.times().elapsed + {}
        while os.getpriority(os.PRIO_PROCESS, 0) == before and os.times().elapsed < deadline:
            pass
        print(os.getpriority(os.PRIO_PROCESS, 0) > before)
    """
    if os.getpriority(os.PRIO_PROCESS, 0) > 0:
        pytest.skip("the tests themselves run at a low priority")
    assert printed(body.format(10)) == "True"
    assert printed(body.format(0.2), confined=False) == "False"


def test_right_homework_may_use_threads_asyncio_and_other_programs():
    body = """
        import asyncio, subprocess
        from concurrent.futures import ThreadPoolExecutor
        for _ in range(40):  # far more than the limit in all, but never at once
            with ThreadPoolExecutor(8) as pool:
                total = sum(pool.map(abs, range(-8, 0)))
        child = subprocess.Popen(["sleep", "20"])
        child.kill()
        print(total, asyncio.run(asyncio.sleep(0, "ran")), child.wait())
    """
    assert printed(body) == "36 ran -9"


def test_right_homework_may_use_installed_libraries():
    body = """
        import pandas, scipy.linalg, threadpoolctl
        threadpoolctl.threadpool_limits(1)
        pandas.DataFrame({"x": [1, 2]}).to_csv("table.csv")
        print(pandas.read_csv("table.csv").x.sum(), scipy.linalg.cholesky([[4.0]])[0, 0])
    """
    assert printed(body, memory_mb=200) == "3 2.0"
