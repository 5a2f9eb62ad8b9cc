"""Finding R from outside any worker, so that no submission has a say in whether it exists."""

import os
import subprocess
from dataclasses import dataclass
from functools import cache

from harness._programs.sandbox.interpreter import clean_environment

HOW_TO_INSTALL = (
    "This was not graded, because there is no working Rscript on the PATH. Install R (on Debian or "
    "Ubuntu: apt install r-base-core; elsewhere, see r-project.org) and grade again."
)

_WHERE = "writeLines(c('', '@', R.home('bin'), R.home(), R.home('share'), .libPaths()))"
_PATIENCE_SECONDS = 120


@dataclass(frozen=True)
class Installation:
    readable: tuple[str, ...]
    environment: tuple[tuple[str, str], ...]


def find_r() -> Installation | None:
    from harness._programs.r.process import find_rscript

    rscript = find_rscript()
    return _ask(os.path.abspath(rscript)) if rscript else None


@cache
def _ask(rscript: str) -> Installation | None:
    """R knows where its files are, even behind a wrapper and with packages in the home folder."""
    try:
        answer = subprocess.run(
            [rscript, "--no-init-file", "--default-packages=NULL", "-e", _WHERE],
            cwd=os.path.dirname(rscript),  # not a folder in which a student has left an .Renviron
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_PATIENCE_SECONDS,
            check=True,
        )
        lines = os.fsdecode(answer.stdout).splitlines()
        programs, home, share, *libraries = filter(None, lines[lines.index("@") + 1 :])
    except (OSError, ValueError, subprocess.SubprocessError):
        return None
    # R's home is usually PREFIX/lib/R, with the shared libraries that it needs beside it.
    above = os.path.dirname(home)
    beside = [above] if os.path.basename(above) in ("lib", "lib64") else []
    path = os.pathsep.join([programs, clean_environment()["PATH"]])
    return Installation(
        readable=(home, share, *libraries, *beside),
        environment=(("PATH", path), ("R_LIBS", os.pathsep.join(libraries))),
    )
