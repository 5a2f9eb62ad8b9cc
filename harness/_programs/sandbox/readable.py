"""Which files submitted code may read: the system's and the language's, less what is private."""

import os
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from contextlib import suppress
from glob import escape, glob

from harness._programs.sandbox.interpreter import ANSWERS, HARNESS, library_folders

# Not /usr, /etc or /opt as a whole: people keep their own work and their secrets there.
_SYSTEM = """
    /bin /lib /lib32 /lib64 /usr/bin /usr/lib /usr/lib32 /usr/lib64 /usr/libexec
    /usr/local/lib /usr/local/lib64 /usr/local/share/fonts /nix/store /gnu/store
    /usr/share/R /usr/share/fontconfig /usr/share/fonts /usr/share/locale /usr/share/matplotlib
    /usr/share/zoneinfo /var/cache/fontconfig
    /etc/R /etc/alternatives /etc/flexiblasrc /etc/flexiblasrc.d /etc/fonts /etc/ld.so.cache
    /etc/localtime /etc/matplotlibrc /etc/mime.types /etc/os-release /etc/timezone
    /dev/random /dev/urandom /dev/zero /proc/cpuinfo /proc/meminfo /proc/stat
    /sys/devices/system/cpu
"""

# Where, below a readable folder, another Python may have its own copy of the answers.
_COPIES = (ANSWERS, f"python*/*-packages/{ANSWERS}")


def readable_paths(extra: Iterable[str], private: Iterable[str]) -> list[str]:
    """Files and folders that together hold all that is needed, and nothing private.

    Landlock can only allow, so a folder with something private below it gives way to its other
    entries. The nearer rule wins: an interpreter inside the home folder stays readable.
    """
    roots = _existing([*_SYSTEM.split(), *_python_folders(), *extra])
    hidden = {os.path.realpath(path) for path in private}
    hidden |= _existing([os.path.dirname(HARNESS)]) - roots  # a checkout, with all its history
    for root in roots:
        for pattern in _COPIES:
            hidden |= _existing(glob(os.path.join(escape(root), pattern)))
    above_hidden = {folder for path in hidden for folder in _ancestors(path)}

    paths = []
    pending = sorted(roots)
    while pending:
        path = pending.pop()
        if path in hidden:
            continue
        if path not in above_hidden:
            paths.append(path)
            continue
        with suppress(OSError), os.scandir(path) as entries:
            # A link needs no rule: what it leads to is allowed or not in its own right.
            pending += [entry.path for entry in entries if not entry.is_symlink()]
    return sorted(set(paths))


def _python_folders() -> Iterator[str]:
    yield from library_folders()
    yield HARNESS
    yield sys.executable
    yield os.path.join(sys.prefix, "pyvenv.cfg")
    for prefix in (sys.prefix, sys.base_prefix):  # shared libraries, as conda installs them
        yield os.path.join(prefix, "lib")
    yield sysconfig.get_config_var("LIBDIR") or ""
    yield from os.environ.get("LD_LIBRARY_PATH", "").split(os.pathsep)
    # Some installers fill site-packages with links into a store of their own.
    for name in ("numpy", "scipy"):
        if file := getattr(sys.modules.get(name), "__file__", None):
            yield os.path.dirname(os.path.realpath(file))
    for folder in library_folders():
        for marker in glob(os.path.join(escape(folder), "*", "__init__.py")):
            package = os.path.dirname(marker)
            linked = os.path.islink(marker) or os.path.islink(package)
            if linked and os.path.basename(package) != ANSWERS:
                yield os.path.dirname(os.path.realpath(marker))


def _existing(paths: Iterable[str]) -> set[str]:
    return {os.path.realpath(p) for p in paths if os.path.isabs(p) and os.path.exists(p)}


def _ancestors(path: str) -> Iterator[str]:
    while (parent := os.path.dirname(path)) != path:
        yield parent
        path = parent
