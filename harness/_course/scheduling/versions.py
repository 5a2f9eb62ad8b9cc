"""The software that a result depends on."""

import hashlib
import os
import platform
import re
import shutil
import subprocess
import sys
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

import harness


@cache
def versions() -> dict[str, str]:
    return {
        "sampler-harness": harness.__version__,
        "python": platform.python_version(),
        "numpy": version("numpy"),
        "scipy": version("scipy"),
    }


def r_version() -> str:
    """Empty where there is no R."""
    with suppress(OSError, subprocess.SubprocessError):
        if rscript := shutil.which("Rscript"):
            said = subprocess.run([rscript, "--version"], capture_output=True, timeout=30)
            if number := re.search(rb"\d+\.\d+\.\d+", said.stdout + said.stderr):
                return number[0].decode()
    return ""


@cache
def identity() -> dict[str, str]:
    """What two machines must share to give the same marks.

    The source is hashed because a checkout changes while its version number stays the same.
    """
    root = Path(harness.__file__).parent
    digest = hashlib.sha256()
    for path in sorted(root.rglob("*"), key=Path.as_posix):
        if "__pycache__" not in path.parts and not path.name.startswith(".") and path.is_file():
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return versions() | {
        "python": ".".join(platform.python_version_tuple()[:2]),
        "sampler-harness": f"{harness.__version__} (source {digest.hexdigest()[:12]})",
    }


def differences(theirs: dict[str, str], ours: dict[str, str]) -> str:
    return "; ".join(
        f"{name} {theirs.get(name)}, not {wanted}"
        for name, wanted in ours.items()
        if theirs.get(name) != wanted
    )


def installed_packages() -> list[str]:
    """Installing a package that a student imports must make their cached error stale."""
    names: set[str] = set()
    for folder in sys.path:
        with suppress(OSError):
            names.update(name for name in os.listdir(folder) if name.endswith(".dist-info"))
    return sorted(names)
