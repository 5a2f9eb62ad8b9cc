"""What Linux says of a worker and the processes that it started, which share its group."""

import os
import sys
from collections.abc import Iterator
from contextlib import suppress


def members(group: int) -> list[int]:
    """Empty on other systems."""
    found = []
    for name in _listing("/proc") if sys.platform == "linux" else ():
        if name.isdecimal():
            with suppress(OSError):
                if os.getpgid(int(name)) == group:
                    found.append(int(name))
    return found


def threads(pid: int) -> list[str]:
    return _listing(f"/proc/{pid}/task")


def cpu_seconds(pid: int) -> float:
    """Its own, and that of the children that it has waited for."""
    return sum(map(int, _status_fields(f"/proc/{pid}/stat")[11:15])) / os.sysconf("SC_CLK_TCK")


def busy_threads(pid: int) -> int:
    """Those that are running, queueing for a core, or waiting for the disk."""
    return sum(
        _status_fields(f"/proc/{pid}/task/{thread}/stat")[:1] in ([b"R"], [b"D"])
        for thread in threads(pid)
    )


def sizes(pid: int | str, file: str, *names: bytes) -> int:
    """The sum, in bytes, of lines such as "RssAnon:  1024 kB"."""
    lines = _read(f"/proc/{pid}/{file}").splitlines()
    return 1024 * sum(int(line.split()[1]) for line in lines if line.startswith(names))


def open_files(pid: int) -> Iterator[os.stat_result]:
    for name in _listing(f"/proc/{pid}/fd"):
        with suppress(OSError):
            yield os.stat(f"/proc/{pid}/fd/{name}")


def own_descriptors() -> set[int]:
    """Without /proc, every number that could be in use."""
    listed = set(map(int, _listing("/proc/self/fd")))
    return listed or set(range(min(os.sysconf("SC_OPEN_MAX"), 2**16)))


def _status_fields(path: str) -> list[bytes]:
    # The fields follow the command's name, which is the process's own choice.
    return _read(path).rpartition(b")")[2].split()


def _read(path: str) -> bytes:
    try:
        with open(path, "rb", buffering=0) as file:
            return file.read()
    except OSError:  # it has just exited
        return b""


def _listing(path: str) -> list[str]:
    try:
        return os.listdir(path)
    except OSError:
        return []
